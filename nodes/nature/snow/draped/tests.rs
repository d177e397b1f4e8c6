//! Tests of draped snow on ground whose right answer follows from its geometry.

use std::f64::consts::TAU;

use crate::suites::*;
use crate::{Document, Edit, World};

/// Snow that neither melts nor drifts.
const COLD_AND_STILL: &str = r#""snow_line": -9000, "drifting": 0"#;

/// Returns one output of draped snow on a world of `width_m`, with 257 samples a side. `height` takes metres.
fn draped(width_m: f64, height: impl Fn(f64, f64) -> f64, params: &str, port: &str) -> Field {
    let ground = Ground::new(257, |x, y| height(x * width_m / 16e3, y * width_m / 16e3));
    let mut document = Document::new(ground.through("snow", &format!(r#""method": "draped", {params}"#)));
    document.apply(Edit::SetWorld(World::new([width_m; 2], 0))).unwrap();
    evaluate_port(cpu(), document.graph(), &format!("out.{port}"), Request::new(257))
}

#[test]
fn treads_of_two_metres_are_covered_and_the_risers_between_them_are_bare() {
    // Cells are 0.25 m. Each step is a tread of 8 cells and then a riser of 4 that climbs 4 m, so the mean slope is 53°.
    let stairs = |x: f64, _| 4.0 * ((x / 3.0).floor() + (x % 3.0 - 2.0).max(0.0));
    let params = format!(r#""depth": 0.5, {COLD_AND_STILL}"#);
    let [cover, depth] = ["cover", "depth"].map(|port| draped(64.0, stairs, &params, port));
    for lip in (48..200).step_by(12) {
        assert!((3..=7).all(|cell| at(&cover, lip + cell, 128) == 1.0), "the tread at {lip}");
        assert!((10..=12).all(|cell| at(&cover, lip + cell, 128) == 0.0), "the riser at {lip}");
        // The snow on a tread is a wedge that is no steeper than the talus angle.
        let wedge_m = |cell: usize| 0.25 * cell as f32 * 38_f32.to_radians().tan();
        assert!((0..=8).all(|cell| at(&depth, lip + cell, 128) <= wedge_m(cell) + 1e-3));
    }
}

#[test]
fn a_plane_keeps_all_its_snow_below_the_angle_and_none_well_above_it_on_any_grid_and_at_any_bearing() {
    for (width_m, bearing_rad) in [(128.0, 0.0), (128.0, 0.8), (1000.0, 2.0), (16e3, 3.9), (16e3, 0.0_f64)] {
        for (slope_deg, expected_m) in [(37.0, 2.0), (45.0_f64, 0.0)] {
            let plane = |x: f64, y: f64| {
                let [east, south] = [x, y].map(|along| along - width_m / 2.0);
                slope_deg.to_radians().tan() * (east * bearing_rad.cos() + south * bearing_rad.sin())
            };
            let depth = draped(width_m, plane, &format!(r#""depth": 2, {COLD_AND_STILL}"#), "depth");
            assert_close(&[at(&depth, 128, 128)], &[expected_m], 0.01);
        }
    }
}

#[test]
fn it_is_deeper_in_a_gully_than_on_a_rib_and_in_the_lee_than_to_windward() {
    // Ribs lie 128 cells apart, with one at column 128. The wind is from the west.
    let ribs = |x: f64, _| 8.0 * (TAU * x / 128.0).cos();
    let depth = draped(256.0, ribs, r#""depth": 2, "snow_line": -9000, "drifting": 0.75"#, "depth");
    let [windward, rib, lee, gully] = [96, 128, 160, 192].map(|column| at(&depth, column, 128));
    assert!(rib == 0.0 && gully > 4.0 && windward < 1.5 && lee > 2.5, "{windward}, {rib}, {lee}, {gully}");
}

#[test]
fn its_surface_keeps_only_the_share_of_small_bumps_that_a_gaussian_passes() {
    let bumps = |x: f64, _| 0.5 * (TAU * x / 8.0).cos();
    let surface = draped(128.0, bumps, &format!(r#""depth": 2, {COLD_AND_STILL}"#), "height");
    let amplitude_m = 0.5 * (-0.5 * (TAU * 2.5 / 8.0).powi(2)).exp() as f32;
    assert_close(&[at(&surface, 128, 128), at(&surface, 136, 128)], &[2.0 + amplitude_m, 2.0 - amplitude_m], 0.003);
}

#[test]
fn none_lies_below_the_line_and_the_lowest_is_in_the_gullies() {
    // Row 128 is at the snow line, and the gullies of column 64 and the ribs of column 80 run straight down the slope.
    let slope = |x: f64, y: f64| 0.4 * y - 6.0 * (TAU * x / 128.0).cos();
    let params = r#""depth": 2, "snow_line": 204.8, "melt_zone": 150, "sun_lift": 0, "drifting": 0.75"#;
    let [depth, cover] = ["depth", "cover"].map(|port| draped(1024.0, slope, params, port));
    for (x, y) in (0..257 * 257).map(|i| (i % 257, i / 257)) {
        let is_below = slope(4.0 * x as f64, 4.0 * y as f64) <= 204.8;
        assert!(!is_below || at(&depth, x, y) == 0.0 && at(&cover, x, y) == 0.0, "at {x}, {y}");
    }
    let first_snow = |column| (0..257).find(|&row| at(&depth, column, row) > 0.0).unwrap();
    assert!(first_snow(64) < 150 && first_snow(80) > first_snow(64) + 30);
}

#[test]
fn it_reaches_lower_on_the_shaded_side() {
    let ridge = |_, y: f64| 2000.0 - 0.25 * (y - 8e3).abs();
    let depth = draped(16e3, ridge, r#""depth": 2, "snow_line": 1000, "melt_zone": 500, "sun_lift": 400"#, "depth");
    // Both lie at 1250 m, half way through the melt zone, on slopes whose sine is 0.2425.
    let expected = [-1.0, 1.0].map(|sunny: f32| (2.0 - 5.0 * (0.5 + sunny * 0.8 * 0.2425).powi(2)).max(0.0));
    assert_close(&[at(&depth, 128, 80), at(&depth, 128, 176)], &expected, 0.01);
}

/// The tests of every kind try this method only on coarse grids, where it runs one sweep.
#[test]
fn on_a_fine_grid_it_agrees_between_windows_back_ends_and_resolutions() {
    let graph = chain(&[("noise", r#""feature_size": 2000"#), ("snow", r#""method": "draped", "depth": 2"#)]);
    let (whole, part) = (Window::new(900, -100, 240, 240), Window::new(969, -7, 41, 30));
    let on = |engine: &Engine, window| evaluate(engine, &graph, Request::new(16_001).window(window));
    for engine in [cpu(), gpu()] {
        assert!(bits(on(engine, part).samples()) == bits(&crop(&on(engine, whole), part)));
    }
    let expected = on(cpu(), whole);
    assert!(rms_difference(&expected, &on(gpu(), whole)) < 1e-4 * relief(&expected));
    let [preview, build] = [513, 2049].map(|resolution| heights(&graph, resolution));
    assert!(rms_between(preview.samples(), &every_nth(&build, 4)) < 0.01 * relief(&build));
}
