//! Tests of the commands, their flags and their error messages.

use std::fs;

use serde_json::{Value, json};

use crate::shell::{ERODED, Shell};

/// A graph that imports a heightmap and adds detail to it.
const PIPELINE: &str = r#"(
    format: 1,
    world: (size: (60000.0, 60000.0), seed: 7),
    nodes: {
        "dem": (kind: "import", params: {"path": "dem.png", "range": (400, 4800)}, at: (0.0, 0.0)),
        "crags": (kind: "noise", params: {"feature_size": 3000, "amplitude": 400}),
        "fine": (kind: "high_pass", inputs: {"height": "crags"}),
        "share": (kind: "spline_map", inputs: {"height": "dem"}),
        "part": (kind: "combine", params: {"mode": "multiply"}, inputs: {"a": "fine", "b": "share"}),
        "sum": (kind: "combine", inputs: {"a": "dem", "b": "part"}),
        "scree": (kind: "thermal", inputs: {"height": "sum"}),
    },
    outputs: {"talus": "scree.deposit", "height": "sum"},
)"#;

/// Returns a folder with [`PIPELINE`] as `maps/graph.ron`, and the heightmap that it imports.
fn with_pipeline() -> Shell {
    let shell = Shell::new();
    fs::create_dir(shell.path("maps")).unwrap();
    fs::write(shell.path("maps/graph.ron"), PIPELINE).unwrap();
    shell.succeeds("build example:alpine --resolution 100 -o maps/dem.png");
    shell
}

#[test]
fn an_imported_base_with_added_detail_builds_alike_on_both_back_ends() {
    let shell = with_pipeline();
    for backend in ["cpu", "gpu"] {
        let report =
            shell.json(&format!("build maps/graph.ron --resolution 257 --backend {backend} -o {backend}.r32 --json"));
        assert_eq!((&report["backend"], &report["resolution"]), (&json!(backend), &json!([257, 257])));
        assert_eq!(report["files"], json!([format!("{backend}.r32")]));
        let nodes = report["nodes"].as_array().unwrap();
        assert!(nodes.len() == 6 && nodes.iter().all(|node| node["backend"] == backend && node["kind"].is_string()));
        let nodes_ms: f64 = nodes.iter().map(|node| node["ms"].as_f64().unwrap()).sum();
        assert!(nodes_ms <= report["evaluate_ms"].as_f64().unwrap() && report["write_ms"].is_f64());
    }
    assert!(shell.floats("cpu.r32").iter().zip(shell.floats("gpu.r32")).all(|(cpu, gpu)| (cpu - gpu).abs() < 0.05));
}

#[test]
fn a_png_spans_its_range_and_decodes_to_the_heights() {
    let shell = Shell::new();
    shell.succeeds("build example:alpine --resolution 65 -o exact.r32");
    for range in ["", "--range -500,9000.5"] {
        let report = shell.json(&format!("build example:alpine --resolution 65 -o out.png --json {range}"));
        let [low, high] = [0, 1].map(|end| report["range"][end].as_f64().unwrap());
        let levels = shell.levels("out.png");
        assert_eq!(levels.contains(&0) && levels.contains(&65_535), range.is_empty());
        for (level, height) in levels.into_iter().zip(shell.floats("exact.r32")) {
            assert!(((f64::from(height) - low) / (high - low) * 65_535.0 - f64::from(level)).abs() <= 0.5001);
        }
    }
}

#[test]
fn a_heightmap_is_a_source_and_converts_without_loss() {
    let shell = Shell::new();
    let levels: Vec<u16> = (0..35 * 12).map(|i| (i * 7919 % 65_536) as u16).collect();
    image::ImageBuffer::<image::Luma<u16>, _>::from_raw(35, 12, levels.clone())
        .unwrap()
        .save(shell.path("in.png"))
        .unwrap();
    shell.succeeds("build in.png --set import.range=0,65535 --range 0,65535 -o out.png");
    assert_eq!(shell.levels("out.png"), levels);
    shell.fails("build in.png -o in.png", 1, "imports this file");
}

#[test]
fn out_dir_gets_every_output_and_overrides_take_effect() {
    let shell = with_pipeline();
    let report = shell.json("build maps/graph.ron --resolution 33 --out-dir out/new --json");
    assert_eq!(report["files"].as_array().unwrap().len(), 2);
    assert!(["height", "talus"].iter().all(|name| shell.levels(&format!("out/new/{name}.png")).len() == 33 * 33));

    let crags = |flags: &str| {
        shell.succeeds(&format!(
            "build maps/graph.ron --resolution 65 --backend cpu --node crags.height -o n.r32 {flags}"
        ));
        shell.floats("n.r32")
    };
    let plain = crags("");
    assert_eq!(crags("--seed 7 --threads 1 --memory 64MiB"), plain);
    assert_eq!(crags("--set crags.amplitude=800"), plain.iter().map(|height| 2.0 * height).collect::<Vec<_>>());
    assert!(crags("--seed 8") != plain && crags("--set crags.basis=value") != plain);
}

#[test]
fn a_preset_equals_setting_its_values_and_any_set_overrules_it() {
    let shell = Shell::new();
    shell.write("eroded.ron", ERODED);
    let build = |flags: &str| {
        shell.succeeds(&format!("build eroded.ron --resolution 17 --backend cpu -o out.r32 {flags}"));
        shell.floats("out.r32")
    };
    let presets = shell.json("nodes erode --json")[0]["presets"].take();
    let name = presets[0]["name"].as_str().unwrap();
    let as_flags = |preset: &Value| {
        let values = preset["values"].as_object().unwrap().iter();
        values.map(|(param, value)| format!("--set worn.{param}={value}")).collect::<Vec<_>>().join(" ")
    };
    let with_preset = build(&format!("--preset worn={name}"));
    assert_eq!(with_preset, build(&as_flags(&presets[0])));
    let overruled = build(&format!("{} --preset worn={name}", as_flags(&presets[1])));
    assert!(overruled != with_preset && overruled == build(&as_flags(&presets[1])));

    let names: Vec<&str> = presets.as_array().unwrap().iter().map(|preset| preset["name"].as_str().unwrap()).collect();
    for (choice, code, cause) in [
        ("worn=moon", 1, &*names.join(", ")),
        ("hills=moon", 1, r#"the kind "noise" has none"#),
        ("wron=moon", 1, r#"unknown node "wron""#),
        ("worn", 2, "NODE=NAME"),
    ] {
        shell.fails(&format!("build eroded.ron -o out.r32 --preset {choice}"), code, cause);
    }
}

#[test]
fn build_needs_no_adapter_and_the_gpu_back_end_says_that_it_does() {
    let shell = Shell::new();
    let without_adapter =
        |line| shell.command(line).env("VK_DRIVER_FILES", "none").env("VK_ICD_FILENAMES", "none").output().unwrap();
    let built = without_adapter("build example:alpine --resolution 9 -o a.r32 --json");
    assert!(built.status.success());
    if cfg!(target_os = "linux") {
        assert_eq!(serde_json::from_slice::<Value>(&built.stdout).unwrap()["backend"], "cpu");
        let refused = without_adapter("build example:alpine -o a.r32 --backend gpu");
        assert!(
            refused.status.code() == Some(1) && String::from_utf8_lossy(&refused.stderr).contains("adapter was found")
        );
    }
}

#[test]
fn the_reference_and_the_examples_are_listed() {
    let shell = Shell::new();
    let kinds = shell.json("nodes --json");
    let blur = kinds.as_array().unwrap().iter().find(|kind| kind["kind"] == "blur").unwrap();
    assert_eq!(blur["inputs"][1], json!({"name": "mask", "type": "mask", "optional": true}));
    assert_eq!(blur["outputs"], json!([{"name": "height", "type": "height"}]));
    let keys: Vec<&String> = blur["params"][0].as_object().unwrap().keys().collect();
    assert_eq!(keys, ["name", "type", "default", "new_node", "min", "max", "unit", "choices", "help", "only_with"]);
    assert!(shell.succeeds("nodes noise").contains("feature_size = 6000.0"));
    for name in shell.succeeds("examples").lines() {
        fs::write(shell.path("copy.ron"), shell.succeeds(&format!("examples {name}"))).unwrap();
        shell.succeeds("check copy.ron");
    }
}

#[test]
fn bad_input_is_named_and_leaves_the_old_file() {
    let shell = with_pipeline();
    fs::write(shell.path("kept.png"), "old").unwrap();
    fs::write(shell.path("typo.ron"), PIPELINE.replace("high_pass", "highpass")).unwrap();
    fs::write(shell.path("cut.png"), &fs::read(shell.path("maps/dem.png")).unwrap()[..900]).unwrap();
    for (line, code, cause) in [
        ("check typo.ron", 1, r#"typo.ron:7: node "fine": unknown kind "highpass"; did you mean "high_pass"?"#),
        ("check typo.ron", 1, r#"typo.ron:5: node "dem": dem.png: no such file"#),
        ("build typo.ron --node crags -o kept.png", 1, "highpass"),
        ("build gone.ron -o kept.png", 1, "gone.ron: no such file"),
        ("build maps -o kept.png", 1, "it is a folder"),
        ("build cut.png -o kept.png", 1, "cut.png: it is not a readable PNG"),
        ("build example:alpin -o kept.png", 1, r#"did you mean "alpine"?"#),
        ("build maps/graph.ron --node crag -o kept.png", 1, r#"did you mean "crags"?"#),
        ("build maps/graph.ron --set crags.amplitude=NaN -o kept.png", 1, "not NaN"),
        ("build maps/graph.ron --resolution 1 -o kept.png", 2, "from 2 to 1048577"),
        ("build maps/graph.ron --resolution 4000000000 -o kept.png", 2, "from 2 to 1048577"),
        ("build maps/graph.ron -o out.bmp", 1, "not a heightmap format"),
        ("build maps/graph.ron -o nowhere/out.png", 1, "there is no folder"),
        ("render example:alpine --resolution 9 --size 99999x10 -o kept.png", 1, "pixels"),
        ("nodes niose", 1, r#"did you mean "noise"?"#),
        ("build maps/graph.ron", 2, "--out-dir"),
        ("build maps/graph.ron --range 5,5 -o kept.png", 2, "the lower first"),
        ("build maps/graph.ron --set amplitude -o kept.png", 2, "NODE.PARAM=VALUE"),
        ("build maps/graph.ron --threads 0 -o kept.png", 2, "--threads"),
        ("biuld maps/graph.ron", 2, r#"did you mean "build"?"#),
    ] {
        shell.fails(line, code, cause);
    }
    assert_eq!(fs::read(shell.path("kept.png")).unwrap(), b"old");
    #[cfg(target_os = "linux")]
    shell.fails(
        "example:alpine",
        1,
        if cfg!(feature = "editor") { "cannot open a window" } else { "without the editor" },
    );
}

#[test]
fn bench_times_every_kind_or_a_graphs_nodes_on_each_back_end() {
    let shell = with_pipeline();
    let list = shell.json("bench maps/graph.ron --resolution 33 --json");
    let timed = |backend: &str| {
        list.as_array()
            .unwrap()
            .iter()
            .filter(|row| row["backend"] == backend && row["ms"].as_f64() > Some(0.0))
            .count()
    };
    assert!([timed("cpu"), timed("gpu")] == [7, 7] && list[0]["name"] == "dem" && list[0]["kind"] == "import");
    let kinds = |line| shell.json(line).as_array().unwrap().iter().map(|row| row["kind"].clone()).collect::<Vec<_>>();
    assert_eq!(kinds("bench --resolution 9 --backend cpu --json"), kinds("nodes --json"));
}
