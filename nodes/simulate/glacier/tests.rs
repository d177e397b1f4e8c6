use super::bowls::{Bowl, Envelope};
use super::margin::signed_distance;
use super::shallow_ice::{Climate, FlowLaw, IceSheet};
use super::steady_state::steady_depth;
use crate::compute::test_back_ends;
use crate::field::Grid;
use crate::nodes::shared::map::Map;
use crate::suites::*;

const NO_MASS_BALANCE: Climate = Climate { equilibrium_line_m: 0.0, snowfall: 0.0 };

fn volume(depth: &Map) -> f64 {
    depth.iter().map(|&depth_m| f64::from(depth_m)).sum()
}

#[test]
fn a_dome_spreads_as_halfars_solution_does() {
    let (deformation, height_m, radius_m, cell_m) = (2.85e-5, 300.0_f64, 5000.0_f64, 250.0);
    let start_years = (7.0_f64 / 4.0).powi(3) * radius_m.powi(4) / (18.0 * deformation * height_m.powi(7));
    let window = Window::new(-30, -30, 61, 61);
    // The dome's age is given as a multiple of `start_years`.
    let dome = |age: f64| {
        Map::from_points(window, |x, y| {
            let reach = f64::from(x).hypot(y.into()) * cell_m / (radius_m * age.powf(1.0 / 18.0));
            (height_m * age.powf(-1.0 / 9.0) * (1.0 - reach.powf(4.0 / 3.0)).max(0.0).powf(3.0 / 7.0)) as f32
        })
    };
    let law = FlowLaw { deformation: deformation as f32, sliding: 0.0 };
    let mut sheet = IceSheet::new(law, cell_m as f32, &Map::filled(window, 0.0), &dome(1.0));
    let steps = 9000;
    (0..steps).for_each(|_| sheet.step(NO_MASS_BALANCE, (9.0 * start_years / f64::from(steps)) as f32));

    let (actual, expected) = (sheet.depth(), dome(10.0));
    let misplaced = volume(&Map::from_fn(window, |i| (actual[i] - expected[i]).abs())) / volume(&expected);
    assert!((actual.at(0, 0) / expected.at(0, 0) - 1.0).abs() < 0.005 && misplaced < 0.01);
    // Both points lie 20 cells out, where the margin started: one along an axis and one off it.
    assert_close(&[actual.at(20, 0), actual.at(12, 16)], &[expected.at(20, 0); 2], 5.0);
}

#[test]
fn ice_is_conserved_on_a_rough_bed_with_a_cliff() {
    let window = Window::new(-20, -20, 41, 41);
    let bed = Map::from_points(window, |x, y| {
        let cliff_m = if x > 3 { 200.0 } else { 0.0 };
        2.0 * (x * x + y * y) as f32 + 30.0 * (x as f32).sin() * (0.7 * y as f32).cos() + cliff_m
    });
    let start = Map::from_points(window, |x, y| if (x - 6).abs() < 5 && y.abs() < 5 { 80.0 } else { 0.0 });
    let mut sheet = IceSheet::new(FlowLaw::VALLEY_GLACIER, 100.0, &bed, &start);
    (0..6000).for_each(|_| sheet.step(NO_MASS_BALANCE, 2e-4));
    let end = sheet.depth();
    assert!(end.at(1, 0) > 20.0);
    assert!((volume(&end) / volume(&start) - 1.0).abs() < 1e-4);
}

#[test]
fn a_steady_glacier_melts_as_much_as_it_gains() {
    let grid = Grid { cell_m: 100.0, window: Window::new(0, 0, 81, 81) };
    let cone = Map::from_points(grid.window, |x, y| 1000.0 - 30.0 * ((x - 40) as f32).hypot((y - 40) as f32));
    let climate = Climate { equilibrium_line_m: 500.0, snowfall: 1.0 };
    let depth = steady_depth(&test_back_ends()[0], grid, &cone, climate).unwrap();
    let net_balance = |counts: &dyn Fn(i32, i32) -> bool| {
        let balance = |x, y| f32::from(counts(x, y)) * climate.mass_balance(cone.at(x, y) + depth.at(x, y));
        volume(&Map::from_points(grid.window, balance))
    };
    let has_ice = |x: i32, y: i32| depth.at(x, y) > 0.0;
    let gain = net_balance(&|x, y| cone.at(x, y) + depth.at(x, y) > 500.0);
    let on_the_ice = net_balance(&has_ice);
    // The bare cells next to the ice melt what reaches them, which is less than they could.
    let with_its_rim =
        net_balance(&|x, y| has_ice(x - 1, y) || has_ice(x + 1, y) || has_ice(x, y - 1) || has_ice(x, y + 1));
    assert!(gain > 500.0 && (0.0..0.2 * gain).contains(&on_the_ice) && (-0.2 * gain..0.0).contains(&with_its_rim));
}

#[test]
fn the_distance_to_a_round_margin_is_measured_from_its_radius() {
    let window = Window::new(0, 0, 31, 31);
    let from_centre = |x: i32, y: i32| (x as f32 - 15.3).hypot(y as f32 - 14.6);
    let distance = signed_distance(&Map::from_points(window, |x, y| 81.0 - from_centre(x, y).powi(2)), 4);
    assert_close(&distance, &Map::from_points(window, |x, y| (9.0 - from_centre(x, y)).clamp(-4.0, 4.0)), 0.06);
}

#[test]
fn the_envelope_is_the_lowest_of_its_bowls() {
    let window = Window::new(0, 0, 150, 37);
    let random = |item: usize, draw: usize| crate::compute::math::uniform(1, item, draw) as f32;
    let bowl = |i: usize| Bowl {
        centre_m: [1500.0 * random(i, 0), 370.0 * random(i, 1)],
        floor_m: 100.0 * random(i, 2),
        radius_m: 200.0,
    };
    let bowls: Vec<Bowl> = (0..40).map(bowl).collect();
    let [east, south] = [0, 1].map(|axis| Map::from_points(window, |x, y| 10.0 * [x, y][axis] as f32));
    let envelope = Envelope::new(&test_back_ends()[0], &bowls, [&east, &south], Map::filled(window, 70.0)).unwrap();
    let lowest = Map::from_fn(window, |i| {
        let squared_m2 = |bowl: &Bowl| (east[i] - bowl.centre_m[0]).powi(2) + (south[i] - bowl.centre_m[1]).powi(2);
        bowls.iter().map(|bowl| bowl.floor_m + squared_m2(bowl) / 400.0).fold(70.0, f32::min)
    });
    assert_close(&envelope.height, &lowest, 1e-3);
}

/// The fields below have this resolution, and so this cell size.
const RESOLUTION: u32 = 401;
const CELL_M: f64 = 40.0;
/// The valley's middle lies in this column.
const AXIS: usize = 200;
/// A side valley joins it in this row.
const JUNCTION: usize = 150;

/// Returns the height of a V-shaped valley that falls southwards, between two ridges.
fn valley(east_m: f64, south_m: f64) -> f64 {
    let aside_m = (east_m - 8000.0).abs();
    2400.0 - 0.12 * south_m + 0.6 * aside_m.min(4000.0 - aside_m)
}

/// Evaluates one output of a `glacier` with its equilibrium line at 2500 m.
fn glaciated(ground: &Ground, params: &str, output: &str) -> Field {
    let graph = ground.through("glacier", &format!(r#""equilibrium_line": 2500, "cell_size": 100, {params}"#));
    evaluate_port(cpu(), &graph, &format!("out.{output}"), Request::new(RESOLUTION))
}

fn ground(height: impl Fn(f64, f64) -> f64) -> Ground {
    Ground::new(RESOLUTION as usize, height)
}

/// Returns the RMS error of the best fit of `a + b |x|^power` to a section whose middle sample is at x = 0.
fn misfit_m(section: &[f32], power: i32) -> f64 {
    let centred = |values: Vec<f64>| {
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        values.into_iter().map(|value| value - mean).collect::<Vec<_>>()
    };
    let shape = centred((0..section.len()).map(|i| (i.abs_diff(section.len() / 2) as f64).powi(power)).collect());
    let heights = centred(section.iter().map(|&height_m| height_m.into()).collect());
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let unexplained = dot(&heights, &heights) - dot(&heights, &shape).powi(2) / dot(&shape, &shape);
    (unexplained.max(0.0) / section.len() as f64).sqrt()
}

#[test]
fn a_glaciated_section_is_nearer_a_parabola_than_a_v() {
    let ground = ground(valley);
    let after = glaciated(&ground, r#""moraine_height": 0"#, "height");
    // The mean over 2 km of the valley leaves out the buttresses of its walls.
    let section = |field: &Field| -> Vec<f32> {
        (AXIS - 12..=AXIS + 12).map(|x| (100..150).map(|y| at(field, x, y)).sum::<f32>() / 50.0).collect()
    };
    let (before, after) = (section(&heights(&ground.alone(), RESOLUTION)), section(&after));
    assert!(misfit_m(&before, 1) < 0.1 && misfit_m(&after, 2) < 0.25 * misfit_m(&after, 1));
    assert!(after[12] < before[12] - 50.0);
}

#[test]
fn a_tributary_hangs_above_its_trunk() {
    // The side valley meets the trunk at its own level, and climbs eastwards at an even slope.
    let slope = 0.2;
    let side_valley = |east_m: f64, south_m: f64| {
        let beyond_the_head_m = (east_m - 10_200.0).max(0.0);
        let aside_m = (south_m - JUNCTION as f64 * CELL_M).hypot(beyond_the_head_m);
        valley(8000.0, JUNCTION as f64 * CELL_M) + slope * (east_m - 8000.0) + 0.6 * aside_m
    };
    let ground = ground(|east_m, south_m| match east_m > 8000.0 {
        true => (valley(8000.0, south_m) + 0.6 * (east_m - 8000.0).min(3000.0)).min(side_valley(east_m, south_m)),
        false => valley(east_m, south_m),
    });
    let after = glaciated(&ground, r#""moraine_height": 0, "cirque_size": 0"#, "height");
    let floor_m = |x: usize| (JUNCTION - 4..=JUNCTION + 4).map(|y| at(&after, x, y)).fold(f32::MAX, f32::min);
    let slope_between = |from: usize, to: usize| f64::from(floor_m(to) - floor_m(from)) / ((to - from) as f64 * CELL_M);
    let upper_slope = slope_between(AXIS + 25, AXIS + 40);
    let mouth_slope = (AXIS..AXIS + 20).map(|x| slope_between(x, x + 3)).fold(0.0, f64::max);
    // This is how far above the trunk's floor the tributary would arrive, if it kept to its old slope.
    let hang_m = (slope_between(AXIS, AXIS + 25) - slope) * 25.0 * CELL_M;
    assert!(hang_m > 50.0 && mouth_slope > 2.0 * upper_slope);
}

#[test]
fn a_valley_head_becomes_a_level_floor_under_a_steep_wall() {
    // The valley climbs evenly to a ridge that lies 4 km south of the world's edge.
    let ground =
        ground(|east_m, south_m| 3000.0 - 0.35 * (south_m - 4000.0).abs() + 0.3 * (east_m - 8000.0).abs().min(700.0));
    let slopes = |params: &str| {
        let after = glaciated(&ground, params, "height");
        let slope_at = |y: usize| f64::from(at(&after, AXIS, y) - at(&after, AXIS, y + 4)) / (4.0 * CELL_M);
        [(95..110).map(slope_at).fold(0.0, f64::max), (105..125).map(slope_at).fold(1.0, f64::min)]
    };
    let [headwall, floor] = slopes(r#""moraine_height": 0"#);
    assert!(headwall > 0.7 && floor < 0.15);
}

#[test]
fn moraine_lies_at_the_former_margin() {
    let ground = ground(valley);
    let former_ice = glaciated(&ground, r#""retreat": 0"#, "ice");
    let [ice, moraine] = ["ice", "moraine"].map(|output| glaciated(&ground, r#""retreat": 0.6"#, output));
    let heaped =
        [40, 0].map(|height| glaciated(&ground, &format!(r#""retreat": 0.6, "moraine_height": {height}"#), "height"));
    let snout = (0..RESOLUTION as usize).rfind(|&y| at(&former_ice, AXIS, y) > 0.0).unwrap();
    for y in snout - 15..snout - 5 {
        let margin = (AXIS..AXIS + 40).find(|&x| at(&former_ice, x, y) == 0.0).unwrap();
        let rubble_m = |x: usize| at(&heaped[0], x, y) - at(&heaped[1], x, y);
        let crest = (AXIS..AXIS + 40).max_by(|&a, &b| rubble_m(a).total_cmp(&rubble_m(b))).unwrap();
        assert!(crest.abs_diff(margin) <= 1 && rubble_m(crest) > 3.0 && at(&moraine, crest, y) > 0.5, "in row {y}");
        assert_eq!([at(&ice, AXIS, y), at(&moraine, AXIS, y), at(&moraine, margin + 7, y)], [0.0; 3]);
    }
}

#[test]
fn ice_smooths_the_gullies_under_it_has_a_smooth_surface_and_spares_the_rest() {
    let gullied = ground(|east_m, south_m| valley(east_m, south_m) + if south_m % 120.0 == 0.0 { -8.0 } else { 4.0 });
    let [bed, ice] = ["height", "ice"].map(|output| glaciated(&gullied, r#""retreat": 0"#, output));
    let before = heights(&gullied.alone(), RESOLUTION);
    // This is the mean depth of the gullies along the valley's middle.
    let gullies_m = |height: &dyn Fn(usize) -> f32| {
        (60..90).step_by(3).map(|y| 0.5 * (height(y - 1) + height(y + 1)) - height(y)).sum::<f32>() / 10.0
    };
    assert!(gullies_m(&|y| at(&before, AXIS, y)) > 11.0 && gullies_m(&|y| at(&bed, AXIS, y)) < 3.0);
    assert!(at(&ice, AXIS, 75) > 50.0 && gullies_m(&|y| at(&bed, AXIS, y) + at(&ice, AXIS, y)).abs() < 0.1);
    let lowland = Window::new(0, 380, RESOLUTION, 21);
    assert_eq!(crop(&bed, lowland), crop(&before, lowland));
}

#[test]
fn a_line_above_the_summits_gives_no_ice_and_no_change() {
    let graph = chain(&[("noise", ""), ("glacier", r#""equilibrium_line": 1500, "cell_size": 125"#)]);
    assert_eq!(heights(&graph, 300).samples(), heights(&single("noise", ""), 300).samples());
    for output in ["out.ice", "out.moraine"] {
        assert_eq!(evaluate_port(cpu(), &graph, output, Request::new(300)).range(), [0.0; 2]);
    }
}

#[test]
fn a_full_retreat_and_an_empty_mask_each_leave_no_ice() {
    assert_eq!(glaciated(&ground(valley), r#""retreat": 1"#, "ice").range(), [0.0; 2]);
    let masked = graph(
        r#""in": (kind: "noise"), "none": (kind: "constant", params: {"value": 0}),
        "out": (kind: "glacier", params: {"cell_size": 250}, inputs: {"height": "in", "mask": "none"})"#,
    );
    for output in ["out.ice", "out.moraine"] {
        assert_eq!(evaluate_port(cpu(), &masked, output, Request::new(65)).range(), [0.0; 2]);
    }
}
