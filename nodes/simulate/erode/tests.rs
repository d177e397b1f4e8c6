//! Tests what `erode` does to the land as a whole: that it drains, keeps its broad shape and heeds its parameters.

use crate::nodes::shared::drainage::Drainage;
use crate::nodes::shared::map::Map;
use crate::suites::*;

/// Returns a graph that erodes the default noise with `params`.
fn eroded(params: &str) -> Graph {
    chain(&[("noise", ""), ("erode", params)])
}

/// Returns the mean depth of the water that the ground's pits would hold.
fn ponding_m(field: &Field) -> f64 {
    let height = Map::from_fn(field.grid().window, |cell| field.samples()[cell]);
    let filled = Drainage::new(&crate::compute::test_back_ends()[0], &height).unwrap().fill_pits(&height);
    filled.iter().zip(height.iter()).map(|(filled, height)| f64::from(filled - height)).sum::<f64>()
        / height.len() as f64
}

/// Returns Pearson's correlation between two fields.
fn correlation(a: &Field, b: &Field) -> f64 {
    let centred = |field: &Field| {
        let mean = mean(field);
        field.samples().iter().map(|&sample| f64::from(sample) - mean).collect::<Vec<_>>()
    };
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let (a, b) = (centred(a), centred(b));
    dot(&a, &b) / (dot(&a, &a) * dot(&b, &b)).sqrt()
}

#[test]
fn the_build_has_the_previews_valleys_and_the_very_same_masks() {
    let engine = fresh_cpu(1 << 29);
    let graph = eroded("");
    for link in ["out", "out.flow", "out.wear", "out.deposit"] {
        let [preview, build] =
            [513, 2049].map(|resolution| evaluate_port(&engine, &graph, link, Request::new(resolution)));
        let tolerance = if link == "out" { 0.005 } else { 1e-6 };
        assert!(rms_between(preview.samples(), &every_nth(&build, 4)) < tolerance * relief(&build), "{link}");
    }
}

#[test]
fn the_land_drains_and_its_high_ground_mostly_stays_where_it_was() {
    let mut correlations = Vec::new();
    for seed in 0..5 {
        let noise = format!(r#""seed": {seed}"#);
        let [before, after] =
            [single("noise", &noise), chain(&[("noise", &noise), ("erode", "")])].map(|graph| heights(&graph, 513));
        assert!(ponding_m(&after) < 0.02 * ponding_m(&before));
        // New valleys cut through the hills, so only the broad shapes are compared.
        let blur = ("blur", r#""radius": 1250"#);
        let [before, after] = [&[("noise", &*noise), blur][..], &[("noise", &noise), ("erode", ""), blur]]
            .map(|links| heights(&chain(links), 129));
        correlations.push(correlation(&before, &after));
    }
    assert!(correlations.iter().all(|&correlation| correlation > 0.5));
    assert!(correlations.iter().sum::<f64>() / 5.0 > 0.75);
}

#[test]
fn without_strength_rain_or_soft_rock_nothing_changes() {
    let before = heights(&single("noise", ""), 513);
    let dry = graph(
        r#""in": (kind: "noise"), "none": (kind: "constant", params: {"value": 0}),
        "out": (kind: "erode", inputs: {"height": "in", "rainfall": "none"})"#,
    );
    for graph in [eroded(r#""strength": 0"#), eroded(r#""hardness": 1"#), dry] {
        assert_close(heights(&graph, 513).samples(), before.samples(), 0.01);
    }
}

#[test]
fn more_strength_cuts_deeper_and_more_sediment_buries_more() {
    let mask = |params, link| mean(&evaluate_port(cpu(), &eroded(params), link, Request::new(513)));
    assert!(mask(r#""strength": 2"#, "out.wear") > 1.2 * mask(r#""strength": 0.5"#, "out.wear"));
    assert!(mask(r#""sediment": 1"#, "out.deposit") > 1.5 * mask(r#""sediment": 0"#, "out.deposit"));
}

#[test]
fn at_no_maturity_a_coarse_import_keeps_its_shape_and_gains_finer_detail() {
    let coarse = heights(&eroded(""), 129);
    let dem = Ground::new(129, |x, y| at(&coarse, (x / 125.0).round() as usize, (y / 125.0).round() as usize).into());
    let [before, after] = [dem.alone(), dem.through("erode", r#""maturity": 0"#)].map(|graph| heights(&graph, 1025));
    let total_curvature = |field: &Field| {
        field
            .samples()
            .chunks(1025)
            .flat_map(|row| row.windows(3))
            .map(|h| f64::from(h[0] - 2.0 * h[1] + h[2]).abs())
            .sum::<f64>()
    };
    assert!(rms_difference(&before, &after) < 0.01 * relief(&before));
    assert!(total_curvature(&after) > 3.0 * total_curvature(&before));
}

#[test]
fn sediment_lies_on_gentle_ground_and_rivers_run_in_low_ground() {
    let engine = fresh_cpu(1 << 28);
    let graph = eroded("");
    let [height, flow, deposit] =
        ["out", "out.flow", "out.deposit"].map(|link| evaluate_port(&engine, &graph, link, Request::new(513)));
    let samples = height.samples();
    // This averages `value` over the cells where `mask` reaches `threshold`.
    let mean_where = |mask: &Field, threshold: f32, value: &dyn Fn(usize) -> f32| {
        let cells: Vec<usize> = (0..samples.len() - 513).filter(|&i| mask.samples()[i] >= threshold).collect();
        cells.iter().map(|&i| f64::from(value(i))).sum::<f64>() / cells.len() as f64
    };
    let southward_slope = |i: usize| (samples[i + 513] - samples[i]).abs();
    assert!(mean_where(&deposit, 0.5, &southward_slope) < 0.4 * mean_where(&deposit, 0.0, &southward_slope));
    assert!(mean_where(&flow, 0.6, &|i| samples[i]) < mean(&height) - 0.08 * relief(&height));
}
