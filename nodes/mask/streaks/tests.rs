use std::f64::consts::TAU;

use crate::suites::*;

/// Returns the parameters that leave only one of the measures.
fn only(measure: &str) -> String {
    let weights = ["slope", "curvature", "flow", "sediment", "altitude", "noise", "patches"];
    weights.map(|name| format!(r#""{name}": {}, "#, u8::from(name == measure))).concat()
}

/// Evaluates a square of 1 km, whose middle is sample 32 and the middle of the world.
fn middle_of(graph: &Graph) -> Field {
    evaluate(cpu(), graph, Request::new(1025).window(Window::new(480, 480, 65, 65)))
}

#[test]
fn streaks_run_down_the_fall_line() {
    for (east, south) in [(1, 0), (0, 1), (1, 1)] {
        let hillside = Ground::new(17, |x, y| 0.3 * (x * f64::from(east) + y * f64::from(south)));
        let field = middle_of(&hillside.through("streaks", &only("noise")));
        let change_towards = |dx: i32, dy: i32| {
            let [here, there] = [(0, 0), (dx, dy)].map(|(x, y)| crop(&field, Window::new(482 + x, 482 + y, 60, 60)));
            rms_between(&here, &there)
        };
        let (along, across) = (change_towards(east, south), change_towards(-south, east));
        assert!(across > 1.5 * along, "{along} along and {across} across");
    }
}

#[test]
fn a_gully_is_lower_than_the_spur_beside_it() {
    // The gully runs down the middle column, and the spurs lie 16 samples to either side.
    let ribbed = Ground::new(513, |x, y| 0.4 * y - 30.0 * (TAU * x / 500.0).cos());
    for measure in ["curvature", "flow", "altitude"] {
        let field = middle_of(&ribbed.through("streaks", &only(measure)));
        assert!(at(&field, 32, 32) + 0.05 < at(&field, 48, 32), "{measure}");
    }
}

#[test]
fn a_scarp_is_high_and_sediment_lies_below_it_and_not_above() {
    let scarp = Ground::new(1025, |x, _| -0.1 * x - 80.0 * ((x - 8000.0) / 60.0).tanh());
    let [steep, loose] = ["slope", "sediment"].map(|measure| middle_of(&scarp.through("streaks", &only(measure))));
    assert!(at(&steep, 32, 32) > 0.8 && at(&steep, 2, 32) < 0.5);
    assert!(at(&loose, 42, 32) < 0.25 && at(&loose, 22, 32) >= 0.5);
}

#[test]
fn every_tenth_of_the_range_is_used_on_hills_and_on_mountains() {
    for amplitude_m in [150, 3000] {
        let ground = format!(r#""amplitude": {amplitude_m}, "feature_size": 2500"#);
        let graph = chain(&[("noise", &ground), ("streaks", "")]);
        let field = evaluate(cpu(), &graph, Request::new(513).window(Window::new(0, 0, 200, 200)));
        let mut counts = [0; 10];
        for &value in field.samples() {
            counts[((value * 10.0) as usize).min(9)] += 1;
        }
        assert!(counts.iter().all(|count| (400..8000).contains(count)), "{amplitude_m} m: {counts:?}");
    }
}

#[test]
fn a_wired_mask_lowers_the_ground_that_it_marks() {
    let stripe = Ground::new(513, |x, _| f64::from((x - 8000.0).abs() < 50.0));
    for input in ["flow", "sediment"] {
        let field = middle_of(&graph(&format!(
            r#""plain": (kind: "constant"), "stripe": (kind: "import", params: {{{}}}),
            "out": (kind: "streaks", params: {{{}}}, inputs: {{"height": "plain", "{input}": "stripe"}})"#,
            stripe.params(),
            only(input)
        )));
        assert!(at(&field, 32, 32) < 0.05 && at(&field, 10, 32) > 0.3, "{input}");
    }
}
