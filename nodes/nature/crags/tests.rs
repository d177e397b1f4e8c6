//! Tests of `crags` on ground whose right answer follows from its geometry.

use crate::suites::*;

/// A window of 512 m at 2 m a cell, in the middle of the world.
fn close_up() -> Request {
    Request::new(8001).window(Window::new(3872, 3872, 257, 257))
}

/// Returns a plane that rises northwards at 45°.
fn south_face() -> Ground {
    Ground::new(65, |_, y| 8e3 - y)
}

/// Returns how far `crags` moves each sample of its input.
fn change(graph: &Graph, request: fn() -> Request) -> Vec<f32> {
    let [after, before] = ["out", "n0"].map(|link| evaluate_port(cpu(), graph, link, request()));
    after.samples().iter().zip(before.samples()).map(|(after, before)| after - before).collect()
}

fn rms(values: impl Iterator<Item = f32>) -> f64 {
    let values: Vec<f32> = values.collect();
    assert!(values.len() > 100, "only {} samples", values.len());
    rms_between(&values, &vec![0.0; values.len()])
}

const MOUNTAINS: (&str, &str) = ("noise", r#""feature_size": 2000, "amplitude": 1500"#);

#[test]
fn level_and_gentle_ground_get_no_rock() {
    for gradient in [0.0, 0.25] {
        let ground = Ground::new(65, |x, _| 900.0 + gradient * x);
        let graph = ground.through("crags", "");
        assert!(change(&graph, close_up).iter().all(|&change_m| change_m == 0.0));
        assert_eq!(evaluate_port(cpu(), &graph, "out.rock", close_up()).range(), [0.0, 0.0]);
    }
}

#[test]
fn blurred_by_the_size_of_a_block_the_ground_stays_within_a_sixth_of_that_size() {
    // The blur pulls its input on cells of 16 m, so the ground is read at 4 m and averaged here.
    let request = || Request::new(4001).window(Window::new(0, 0, 768, 768));
    let change = change(&chain(&[MOUNTAINS, ("crags", "")]), request);
    let weights: Vec<f32> = (-72..=72_i16).map(|i| (-f32::from(i * i) / (2.0 * 24.0 * 24.0)).exp()).collect();
    let total = weights.iter().sum::<f32>().powi(2);
    let blurred = |corner: usize| {
        let term = |i: usize| weights[i % 145] * weights[i / 145] * change[corner + i / 145 * 768 + i % 145];
        (0..145 * 145).map(term).sum::<f32>() / total
    };
    let blurred: Vec<f32> = (0..26 * 26).map(|i| blurred(i / 26 * 24 * 768 + i % 26 * 24)).collect();
    assert_close(&blurred, &[0.0; 26 * 26], 16.0);
    let (broad_m, whole_m) = (rms(blurred.into_iter()), rms(change.into_iter()));
    assert!(whole_m > 8.0 && broad_m < 3.2, "{broad_m} of {whole_m}");
}

#[test]
fn a_summit_keeps_its_place_and_its_height() {
    let cone = Ground::new(1025, |x, y| 3000.0 - (x - 8e3).hypot(y - 8e3));
    for seed in 0..6 {
        let peak = evaluate(cpu(), &cone.through("crags", &format!(r#""seed": {seed}"#)), close_up());
        let highest = peak.samples().iter().position(|&height| height == peak.range()[1]).unwrap();
        let moved_m = 2.0 * ((highest % 257) as f32 - 128.0).hypot((highest / 257) as f32 - 128.0);
        assert!(moved_m <= 10.0 && (peak.range()[1] - 3000.0).abs() < 4.0, "{moved_m} m, {:?}", peak.range());
    }
}

#[test]
fn ledges_run_where_the_beds_meet_the_slope() {
    // On the face z = -y, a bed z = -x tan(dip) crops out along y = x tan(dip), and its mirror image if it dips west.
    let face = south_face();
    for (dip_deg, direction_deg, expected_deg) in [(0, 90, 0), (25, 90, 25), (25, 270, -25), (40, 90, 40)] {
        let params =
            format!(r#""dip": {dip_deg}, "dip_direction": {direction_deg}, "folding": 0, "bed_thickness": 120"#);
        let request = || Request::new(2001).window(Window::new(800, 800, 400, 400));
        let change = change(&face.through("crags", &params), request);
        // The relief is most like itself 320 m further along a ledge.
        let unlikeness = |angle_deg: &i32| {
            let (south, east) = f64::from(*angle_deg).to_radians().sin_cos();
            let shift = (40.0 * south).round() as isize * 400 + (40.0 * east).round() as isize;
            let points = (40..360).flat_map(|y| (0..360).map(move |x| y * 400 + x));
            (1e6 * rms(points.map(|i: usize| change[i.wrapping_add_signed(shift)] - change[i]))) as u64
        };
        let found_deg = (-89..90).min_by_key(unlikeness).unwrap();
        assert!((found_deg - expected_deg).abs() <= 3, "{found_deg}° with {params}");
    }
}

#[test]
fn the_rock_mask_is_where_the_ground_changed() {
    let graph = chain(&[MOUNTAINS, ("crags", "")]);
    let request = || Request::new(8001).window(Window::new(0, 0, 600, 600));
    let (change, rock) = (change(&graph, request), evaluate_port(cpu(), &graph, "out.rock", request()));
    let changes_at = |mask: f32| change.iter().zip(rock.samples()).filter(move |(_, rock)| **rock == mask);
    assert!(changes_at(0.0).count() > 30_000 && changes_at(0.0).all(|(change_m, _)| *change_m == 0.0));
    let moved = changes_at(1.0).filter(|(change_m, _)| change_m.abs() > 0.1).count();
    assert!(moved > 30_000 && moved * 100 > changes_at(1.0).count() * 95);
}

#[test]
fn the_mask_input_confines_the_rock_mask_too() {
    let graph = graph(&format!(
        r#""in": (kind: "noise", params: {{{}}}), "none": (kind: "constant", params: {{"value": 0}}),
        "free": (kind: "crags", inputs: {{"height": "in"}}),
        "out": (kind: "crags", inputs: {{"height": "in", "mask": "none"}})"#,
        MOUNTAINS.1
    ));
    let most_rock = |link| evaluate_port(cpu(), &graph, link, close_up()).range()[1];
    assert_eq!([most_rock("free.rock"), most_rock("out.rock")], [1.0, 0.0]);
}

#[test]
fn blocks_under_two_cells_wide_are_left_out_and_a_fine_grid_has_decimetres_of_detail() {
    let face = south_face();
    let graph = face.through("crags", "");
    assert!(change(&graph, || Request::new(321)).iter().all(|&change_m| change_m == 0.0));
    // Larger blocks have plane faces, so most second differences over 0.25 m would be zero without the smallest.
    let fine = change(&graph, || Request::new(64_001).window(Window::new(32_000, 32_000, 256, 256)));
    let bends = fine.windows(3).filter(|three| (three[0] - 2.0 * three[1] + three[2]).abs() > 0.02).count();
    assert!(bends > fine.len() / 3, "{bends}");
}

/// The tests of every kind use grids that are too coarse for the small tiers.
#[test]
fn the_small_tiers_agree_between_windows_and_back_ends_ten_thousand_kilometres_out() {
    let graph = chain(&[MOUNTAINS, ("crags", r#""exposure_angle": 15"#)]);
    let (whole, part) = (Window::new(-40_000_000, 40_000_000, 200, 200), Window::new(-39_999_931, 40_000_057, 41, 30));
    let on = |engine: &Engine, link, window| evaluate_port(engine, &graph, link, Request::new(64_001).window(window));
    for engine in [cpu(), gpu()] {
        assert!(bits(on(engine, "out", part).samples()) == bits(&crop(&on(engine, "out", whole), part)));
    }
    let expected = on(cpu(), "out", whole);
    assert!(rms_difference(&expected, &on(cpu(), "n0", whole)) > 0.5);
    let error_m = rms_difference(&expected, &on(gpu(), "out", whole));
    assert!(error_m < 1e-4 * relief(&expected), "off by {error_m} in {}", relief(&expected));
}
