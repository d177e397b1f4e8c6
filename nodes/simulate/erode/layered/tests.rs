//! Tests the landforms of the `layered` method against what is known of real ones.

use crate::World;
use crate::nodes::shared::drainage::Drainage;
use crate::nodes::shared::map::Map;
use crate::suites::*;

/// A graph that ends in a `layered` node called `out`, and an engine that keeps its patches between outputs.
struct Land {
    graph: Graph,
    engine: Engine,
}

impl Land {
    /// Erodes `source`, which is a kind and its parameters, on a square world. Further nodes may follow in `more`.
    fn new(side_m: f64, (kind, source): (&str, &str), params: &str, more: &str) -> Self {
        let mut document = crate::Document::new(graph(&format!(
            r#""in": (kind: "{kind}", params: {{{source}}}),
            "out": (kind: "erode", params: {{"method": "layered", {params}}}, inputs: {{"height": "in"}}), {more}"#
        )));
        document.apply(crate::Edit::SetWorld(World::new([side_m; 2], 1))).unwrap();
        Self { graph: document.graph().clone(), engine: fresh_cpu(1 << 29) }
    }

    /// Erodes mountains on a 4 km world, with valleys to suit it.
    fn mountains(params: &str, more: &str) -> Self {
        Self::new(4000.0, ("noise", r#""feature_size": 3000, "amplitude": 900"#), params, more)
    }

    fn map(&self, link: &str, request: Request) -> Map {
        let field = evaluate_port(&self.engine, &self.graph, link, request);
        Map::new(field.grid().window, field.samples().to_vec())
    }

    fn whole(&self, link: &str, resolution: u32) -> Map {
        self.map(link, Request::new(resolution))
    }
}

fn slopes_deg(height: &Map, cell_m: f32) -> Map {
    Map::from_points(height.window, |x, y| (height.rise_per_cell(x, y) / cell_m).atan().to_degrees())
}

/// Returns the samples of `values` where `mask` is over `threshold`, in rising order.
fn sorted_where(values: &Map, mask: &Map, threshold: f32) -> Vec<f32> {
    let mut chosen: Vec<f32> =
        (0..values.len()).filter(|&cell| mask[cell] > threshold).map(|cell| values[cell]).collect();
    assert!(chosen.len() > 200, "only {} samples are in the mask", chosen.len());
    chosen.sort_by(f32::total_cmp);
    chosen
}

fn percentile(sorted: &[f32], percent: usize) -> f32 {
    sorted[(sorted.len() - 1) * percent / 100]
}

fn average(map: &Map) -> f32 {
    (map.iter().map(|&sample| f64::from(sample)).sum::<f64>() / map.len() as f64) as f32
}

/// Returns how far each sample lies from the mean of its four neighbours.
fn roughness(height: &Map) -> Map {
    Map::from_points(height.window, |x, y| {
        let around = height.at(x - 1, y) + height.at(x + 1, y) + height.at(x, y - 1) + height.at(x, y + 1);
        (0.25 * around - height.at(x, y)).abs()
    })
}

/// A bed that climbed anywhere would hold a pond behind the climb.
#[test]
fn no_streams_bed_climbs() {
    let land = Land::mountains("", "");
    for resolution in [513, 1025] {
        let [height, stream, flow] = ["out", "out.stream", "out.flow"].map(|link| land.whole(link, resolution));
        let filled = Drainage::new(&crate::compute::test_back_ends()[0], &height).unwrap().fill_pits(&height);
        let pond_m = Map::from_fn(height.window, |cell| filled[cell] - height[cell]);
        let channel = Map::from_fn(height.window, |cell| stream[cell] * f32::from(flow[cell] > 0.45));
        let ponds_m = sorted_where(&pond_m, &channel, 0.7);
        assert!(
            percentile(&ponds_m, 99) < 0.02 && percentile(&ponds_m, 100) < 0.5,
            "{:?}",
            [90, 99, 100].map(|percent| percentile(&ponds_m, percent))
        );
    }
}

#[test]
fn every_stream_runs_unbroken_to_the_edge_of_the_world() {
    let stream = Land::mountains("", "").whole("out.stream", 1025);
    let is_wet = |cell: usize| stream[cell] > 0.12;
    let mut is_reached = vec![false; stream.len()];
    let mut frontier: Vec<usize> = super::sweep::rim(stream.window).filter(|&cell| is_wet(cell)).collect();
    while let Some(cell) = frontier.pop() {
        if !std::mem::replace(&mut is_reached[cell], true) {
            let [x, y] = stream.point(cell);
            frontier.extend(
                (0..9).map(|step| stream.nearest(x + step % 3 - 1, y + step / 3 - 1)).filter(|&next| is_wet(next)),
            );
        }
    }
    let (wet, stranded) = ((0..stream.len()).filter(|&cell| is_wet(cell)), |cell: &usize| !is_reached[*cell]);
    assert!(wet.clone().count() > 10_000);
    assert_eq!(wet.filter(stranded).count(), 0);
}

#[test]
fn a_stream_that_drains_a_square_kilometre_is_about_river_width_wide() {
    // A plane valley drains to one stream along its middle, which has no floor to wander on.
    let valley = Ground::new(65, |east, south| 0.4 * (east - 8000.0).abs() - 0.25 * south);
    let land =
        Land::new(16_000.0, ("import", &valley.params()), r#""maturity": 0, "sediment": 0, "river_width": 2"#, "");
    // The valley is a V that points upstream, so the area is a triangle at first, and then grows by the world's width.
    for (south_m, area_km2) in [(3000.0_f32, 3.0_f32 * 3.0 * 1.6), (12_000.0, 16.0 * (12.0 - 2.5))] {
        let window = Window::new(2048 - 24, (south_m / 3.906_25) as i32 - 60, 48, 120);
        let [stream, flow] = ["out.stream", "out.flow"].map(|link| land.map(link, Request::new(4097).window(window)));
        let wet_cells = (0..stream.len()).filter(|&cell| stream[cell] > 0.85 && flow[cell] > 0.7).count();
        let (width_m, expected_m) = (3.906_25 * wet_cells as f32 / 120.0, 2.0 * area_km2.sqrt());
        assert!((0.6..1.5).contains(&(width_m / expected_m)), "{width_m} m, not {expected_m} m");
    }
}

#[test]
fn flow_and_rivers_find_the_same_courses() {
    let more = r#""flow": (kind: "flow", inputs: {"height": "out"}), "rivers": (kind: "rivers", params: {"width": 5}, inputs: {"height": "out"})"#;
    let land = Land::new(8000.0, ("noise", ""), "", more);
    let stream = land.whole("out.stream", 513);
    // Both nodes route on cells of 31 m, which is two of these.
    let near_a_stream = Map::from_points(stream.window, |x, y| {
        (0..25).map(|step| stream.at(x + step % 5 - 2, y + step / 5 - 2)).fold(0.0, f32::max)
    });
    for (link, threshold) in [("flow.area", 1.0), ("rivers.water", 0.5)] {
        let nearness = sorted_where(&near_a_stream, &land.whole(link, 513), threshold);
        let share = nearness.iter().filter(|&&nearness| nearness > 0.5).count() as f32 / nearness.len() as f32;
        assert!(share > 0.9, "{link}: {share}");
    }
}

#[test]
fn talus_stands_at_its_angle_of_repose_below_a_cliff() {
    let cliff = Ground::new(513, |_, south| 400.0 * ((8000.0 - south) / 200.0 + 0.5).clamp(0.0, 1.0) - 0.03 * south);
    let land = Land::new(16_000.0, ("import", &cliff.params()), r#""maturity": 0.3, "soil": 0.1"#, "");
    let request = || Request::new(4097).window(Window::new(1800, 1950, 400, 200));
    let [height, scree, rock] = ["out", "out.scree", "out.rock"].map(|link| land.map(link, request()));
    let slopes = slopes_deg(&height, 3.906_25);
    let on_scree = sorted_where(&slopes, &scree, 0.9);
    assert!(
        (percentile(&on_scree, 50) - 34.0).abs() < 3.0 && percentile(&on_scree, 90) < 40.0,
        "{:?}",
        [10, 50, 90].map(|percent| percentile(&on_scree, percent))
    );
    // Benches are bare rock too, so the cliff is only the rock that is steep.
    let cliff = Map::from_fn(rock.window, |cell| rock[cell] * f32::from(slopes[cell] > 50.0));
    let [scree_m, cliff_m] = [&scree, &cliff].map(|mask| percentile(&sorted_where(&height, mask, 0.9), 50));
    assert!(cliff_m > scree_m + 50.0, "{cliff_m} against {scree_m}");
}

#[test]
fn a_hard_bed_makes_a_cliff_where_it_crops_out() {
    // The ground falls to the south at 24°, and the beds dip to the east at 10°.
    let hillside = Ground::new(65, |_, south| -0.45 * south);
    let cliffs_of = |cliffs: f64| {
        let params = format!(
            r#""maturity": 0.35, "cliffs": {cliffs}, "soil": 0.2, "gullying": 0.2, "dip": 10, "dip_direction": 90, "bed_thickness": 200"#
        );
        let land = Land::new(16_000.0, ("import", &hillside.params()), &params, "");
        let height = land.map("out", Request::new(2049).window(Window::new(900, 900, 200, 300)));
        let slopes = slopes_deg(&height, 7.8125);
        (Map::from_fn(height.window, |cell| f32::from(slopes[cell] > 60.0)), height)
    };
    let (is_cliff, height) = cliffs_of(1.0);
    assert!(
        average(&is_cliff) > 0.015 && average(&cliffs_of(0.0).0) < 0.1 * average(&is_cliff),
        "{}",
        average(&is_cliff)
    );
    // This sorts the ground into beds 20 m thick, on a guess of the dip, and measures how much the cliffs keep to some.
    let banding = |dip_deg: f32| {
        let mut beds = std::collections::BTreeMap::<i32, [f32; 2]>::new();
        for cell in 0..height.len() {
            let level_m = height[cell] + 7.8125 * height.point(cell)[0] as f32 * dip_deg.to_radians().tan();
            let [cliffs, cells] = beds.entry((level_m / 20.0).floor() as i32).or_default();
            (*cliffs, *cells) = (*cliffs + is_cliff[cell], *cells + 1.0);
        }
        beds.values().map(|[cliffs, cells]| cliffs * cliffs / cells).sum::<f32>()
    };
    let best_deg = (-20..=30).map(|dip_deg| dip_deg as f32).max_by(|a, b| banding(*a).total_cmp(&banding(*b))).unwrap();
    assert!((best_deg - 10.0).abs() <= 3.0 && banding(best_deg) > 1.5 * banding(0.0), "{best_deg}");
}

#[test]
fn the_four_materials_add_up_to_one_and_each_lies_where_it_should() {
    let land = Land::mountains("", "");
    let materials = ["out.rock", "out.scree", "out.soil", "out.alluvium"].map(|link| land.whole(link, 1025));
    assert!(
        (0..materials[0].len()).all(|cell| (materials.iter().map(|mask| mask[cell]).sum::<f32>() - 1.0).abs() < 1e-5)
    );
    let height = land.whole("out", 1025);
    let (slopes, roughness) = (slopes_deg(&height, 3.906_25), roughness(&height));
    let [rock, scree, soil, alluvium] =
        materials.each_ref().map(|mask| percentile(&sorted_where(&slopes, mask, 0.9), 50));
    assert!(rock > scree && scree > soil && soil > 2.0 * alluvium, "{rock}, {scree}, {soil}, {alluvium}");
    let [rock, _, soil, _] = materials.each_ref().map(|mask| percentile(&sorted_where(&roughness, mask, 0.9), 50));
    assert!(rock > 1.5 * soil, "{rock} against {soil}");
}

#[test]
fn the_materials_add_up_to_one_between_levels_and_with_either_method() {
    for method in ["gullies", "layered"] {
        let mut land = Land::mountains("", "");
        land.graph = Graph::from_ron(&land.graph.to_ron().replace("layered", method)).unwrap();
        let materials = ["out.rock", "out.scree", "out.soil", "out.alluvium"].map(|link| land.whole(link, 200));
        let worst = (0..materials[0].len())
            .map(|cell| (materials.iter().map(|mask| mask[cell]).sum::<f32>() - 1.0).abs())
            .fold(0.0, f32::max);
        assert!(worst < 1e-4, "{method}: {worst}");
    }
}

#[test]
fn every_level_down_to_a_quarter_of_a_metre_adds_detail_and_sharpens_the_masks() {
    let land = Land::mountains(r#""soil": 0.2"#, "");
    let close_up = |link: &str, resolution: u32| {
        let per_64_m = (resolution - 1) * 64 / 4000;
        land.map(
            link,
            Request::new(resolution).window(Window::new(
                resolution as i32 / 2,
                resolution as i32 / 2,
                per_64_m + 1,
                per_64_m + 1,
            )),
        )
    };
    // On ground that was only interpolated, the roughness would fall to a quarter as the cell is halved.
    let [coarse_m, fine_m] = [8193, 16_385].map(|resolution| average(&roughness(&close_up("out", resolution))));
    assert!(fine_m > 0.35 * coarse_m, "{fine_m} after {coarse_m}");
    // An edge that was only interpolated would blur over the same metres on every level.
    let blurred_share = |resolution: u32| {
        let rock =
            land.map("out.rock", Request::new(resolution).window(Window::new(0, 0, resolution / 4, resolution / 4)));
        rock.iter().filter(|weight| (0.1..0.9).contains(*weight)).count() as f32 / rock.len() as f32
    };
    assert!(blurred_share(2049) < 0.7 * blurred_share(257));
}

#[test]
fn it_is_the_same_in_preview_and_build_and_so_is_the_share_of_each_material() {
    let land = Land::new(16_000.0, ("noise", ""), "", "");
    let [preview, build] = [513, 2049].map(|resolution| evaluate(&land.engine, &land.graph, Request::new(resolution)));
    assert!(rms_between(preview.samples(), &every_nth(&build, 4)) < 0.005 * relief(&build));
    for link in ["out.rock", "out.scree", "out.soil", "out.alluvium"] {
        let [preview, build] = [513, 2049].map(|resolution| average(&land.whole(link, resolution)));
        assert!((preview - build).abs() < 0.08, "{link}: {preview} and {build}");
    }
}

#[test]
fn at_no_maturity_it_keeps_the_shape_and_adds_only_what_is_finer() {
    // The valleys and the ribs between them all drain to the west, so no stream has a ridge to cut through.
    let hills = Ground::new(513, |east, south| {
        0.3 * east + 120.0 * (south / 260.0 + (east / 900.0).sin()).sin() + 10.0 * (south / 45.0).sin()
    });
    let land = Land::new(16_000.0, ("import", &hills.params()), r#""maturity": 0"#, "");
    let [before, after] =
        ["in", "out"].map(|link| land.map(link, Request::new(4097).window(Window::new(1000, 1000, 400, 400))));
    let change = Map::from_fn(before.window, |cell| after[cell] - before[cell]);
    let broad_change = change.blurred(&crate::compute::test_back_ends()[0], 8.0).unwrap();
    let [low_m, high_m] = crate::field::sample_range(&before);
    let relief_m = f64::from(high_m - low_m);
    let rms = |map: &Map| rms_between(map, &vec![0.0; map.len()]);
    assert!(
        rms(&change) < 0.01 * relief_m && rms(&broad_change) < 0.005 * relief_m,
        "{} and {}",
        rms(&change),
        rms(&broad_change)
    );
    assert!(average(&roughness(&after)) > 2.0 * average(&roughness(&before)));
}

#[test]
fn at_a_low_maturity_a_crater_keeps_its_rim() {
    let crater = Ground::new(257, |east, south| {
        0.05 * east - 300.0 * (1.0 - (east - 8000.0).hypot(south - 8000.0) / 700.0).max(0.0)
    });
    let height = Land::new(16_000.0, ("import", &crater.params()), r#""maturity": 0.2"#, "").whole("out", 513);
    let filled = Drainage::new(&crate::compute::test_back_ends()[0], &height).unwrap().fill_pits(&height);
    // The rim's lowest point is 265 m above the crater's bottom, and this maturity levels a fifth of that.
    assert!(filled.at(256, 256) - height.at(256, 256) > 150.0);
}

/// An import is mirrored beyond the world, so this valley is a closed basin 800 m deep unless water leaves at the edge.
#[test]
fn an_imported_valley_keeps_its_river_all_the_way_to_the_edge() {
    let valley = Ground::new(65, |east, south| 0.3 * (east - 8000.0).abs() - 0.05 * south);
    let land = Land::new(16_000.0, ("import", &valley.params()), r#""maturity": 0.05"#, "");
    let [stream, flow] = ["out.stream", "out.flow"].map(|link| land.whole(link, 513));
    for y in [200, 400, 511] {
        assert!((236..276).any(|x| stream.at(x, y) > 0.5 && flow.at(x, y) > 0.9), "in row {y}");
    }
}

#[test]
fn young_ground_is_not_buried_at_the_worlds_edge() {
    // The ground falls to the east edge, and is mirrored there into a slope that would drain back into the world.
    let slope = Ground::new(129, |east, south| 60.0 * (south / 500.0).sin() - 0.3 * east);
    let land = Land::new(16_000.0, ("import", &slope.params()), r#""maturity": 0.15"#, "");
    let [before, after] = ["in", "out"].map(|link| land.whole(link, 513));
    let rise_m = super::sweep::rim(before.window).map(|cell| after[cell] - before[cell]).fold(0.0, f32::max);
    assert!(rise_m < 80.0, "{rise_m}");
}

#[test]
fn at_no_maturity_a_plain_stays_level_to_within_the_depth_of_its_rivers() {
    let height = Land::new(16_000.0, ("constant", r#""value": 0"#), r#""maturity": 0"#, "").whole("out", 513);
    let [low_m, high_m] = crate::field::sample_range(&height);
    assert!(low_m > -10.0 && high_m < 3.0, "{low_m} to {high_m}");
}

#[test]
fn without_strength_or_soft_rock_nothing_changes() {
    for params in [r#""strength": 0"#, r#""hardness": 1"#] {
        let land = Land::mountains(params, "");
        assert_close(&land.whole("out", 129), &land.whole("in", 129), 1e-3);
    }
}

#[test]
fn masks_of_hardness_and_rain_spare_their_ground_and_no_other() {
    let halves = r#""west": (kind: "gradient", params: {"start": (1900, 0), "end": (2100, 0), "range": (1, 0)})"#;
    for (input, spared_column, eroded_column) in [("hardness", 30, 100), ("rainfall", 100, 30)] {
        let mut land = Land::mountains("", halves);
        let mut document = crate::Document::new(land.graph);
        document.apply(crate::Edit::Connect { from: "west".into(), node: "out".into(), input: input.into() }).unwrap();
        land.graph = document.graph().clone();
        let [before, after] = ["in", "out"].map(|link| land.whole(link, 129));
        let change_m = |x: i32| (0..129).map(|y| (after.at(x, y) - before.at(x, y)).abs()).fold(0.0, f32::max);
        assert!(change_m(spared_column) < 1e-3 && change_m(eroded_column) > 30.0, "{input}");
    }
}

#[test]
fn beyond_the_world_there_are_rock_and_gullies_and_no_border() {
    let land = Land::mountains("", "");
    let strip = |link: &str, x: i32| land.map(link, Request::new(513).window(Window::new(x, 0, 512, 513)));
    let [inside_m, outside_m] = [0, 2000].map(|x| average(&roughness(&strip("out", x))));
    assert!((0.5..2.0).contains(&(outside_m / inside_m)), "{outside_m} against {inside_m}");
    assert!(
        average(&strip("out.rock", 2000)) > 0.02
            && average(&strip("out.wear", 2000)) > 0.5 * average(&strip("out.wear", 0))
    );
    // A border, or a seam between two patches, would be one column much rougher or smoother than those near it.
    let roughness = roughness(&strip("out", 400));
    let column = |x: i32| (0..513).map(|y| roughness.at(x, y)).sum::<f32>();
    for x in 420..890 {
        let ratio = 2.0 * column(x) / (column(x - 16) + column(x + 16));
        assert!((0.5..2.0).contains(&ratio), "column {x}: {ratio}");
    }
}

#[test]
fn a_meandering_river_is_longer_and_a_braided_one_wider() {
    let valley = Ground::new(129, |east, south| {
        0.1 * ((east - 8000.0).abs() - 600.0).max(0.0) + 0.002 * (east - 8000.0).abs() - 0.003 * south
    });
    let river = |meanders: f64| {
        let params = format!(r#""maturity": 0.3, "sediment": 0.8, "river_width": 2, "meanders": {meanders}"#);
        let land = Land::new(16_000.0, ("import", &valley.params()), &params, "");
        let request = || Request::new(2049).window(Window::new(874, 1200, 300, 600));
        let [stream, flow] = ["out.stream", "out.flow"].map(|link| land.map(link, request()));
        // The channel's area goes with its length, and that of the whole bed with its width too.
        let channel = flow.iter().filter(|&&flow| flow > 0.93).count() as f32;
        (channel, stream.iter().sum::<f32>())
    };
    let ((braided_channel, braided_bed), (winding_channel, winding_bed)) = (river(0.0), river(1.0));
    assert!(winding_channel > 1.3 * braided_channel, "{winding_channel} against {braided_channel}");
    assert!(braided_bed / braided_channel > 1.3 * winding_bed / winding_channel);
}

#[test]
fn it_plays_from_the_input_to_the_result() {
    let land = Land::mountains("", "");
    let [start, middle, end] = [0, 20, 40].map(|frame| land.map("out", Request::new(129).frame(frame)));
    assert!(start[..] == land.whole("in", 129)[..] && end[..] == land.whole("out", 129)[..]);
    assert!(rms_between(&middle, &end) < 0.5 * rms_between(&start, &end) && middle[..] != end[..]);
}
