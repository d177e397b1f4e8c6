//! Applies each game engine's documented formula to the files that we write for it. No engine is run.

use serde_json::Value;

use crate::shell::{Shell, assert_close, numbers};

/// Returns a tile as the engine would import it: its heights in metres, north row first, and its north-west corner in
/// metres east and south. `import` is the contents of `import.json`, and `tile` is the tile's entry in it.
fn as_imported(shell: &Shell, target: &str, import: &Value, tile: &Value) -> (Vec<f32>, [f64; 2]) {
    let (file, size) = (format!("{target}/{}", tile["file"].as_str().unwrap()), numbers(&import["resolution"]));
    match target {
        "unreal" => {
            let (scale, position) = (numbers(&import["scale"]), numbers(&tile["location"]));
            assert!((scale[0] * (size[0] - 1.0) / 100.0 - numbers(&import["size_m"])[0]).abs() < 1e-6);
            let height = |level| (((f64::from(level) - 32_768.0) / 128.0 * scale[2] + position[2]) / 100.0) as f32;
            (shell.levels(&file).into_iter().map(height).collect(), [position[0] / 100.0, position[1] / 100.0])
        }
        "unity" => {
            let (extent, position) = (numbers(&import["terrain_size"]), numbers(&tile["position"]));
            let height = |&level| (f64::from(level) / 65_535.0 * extent[1] + position[1]) as f32;
            (shell.levels(&file).rchunks(size[0] as usize).flatten().map(height).collect(), [position[0], 0.0])
        }
        "godot" => {
            let pixels = shell.tool(&format!("ffprobe -v error -show_entries stream=pix_fmt {file}"));
            assert!(pixels.contains("gbrpf32") && size.iter().all(|side| side % 256.0 == 0.0), "{pixels}");
            let position = numbers(&tile["import_position"]);
            (shell.band(&file, 1), [position[0], position[2]])
        }
        _ => {
            let (extent, position) = (numbers(&import["dimensions"]), numbers(&tile["location"]));
            assert!(import["midlevel"] == 0.0 && import["strength"] == 1.0);
            (shell.band(&file, 1), [position[0] - extent[0] / 2.0, -position[1] - extent[1] / 2.0])
        }
    }
}

#[test]
fn each_engine_gets_the_heights_back_within_one_grey_level_whole_or_in_tiles() {
    for (target, resolution, tiles) in [
        ("unreal", 253, ""),
        ("unreal", 253, "--tiles 2x1 --format r16"),
        ("unity", 129, ""),
        ("unity", 129, "--tiles 2x1"),
        ("godot", 256, ""),
        ("godot", 511, "--tiles 2x1"),
        ("blender", 101, ""),
        ("blender", 101, "--tiles 2x2"),
    ] {
        let (shell, call) = (Shell::with_land(), format!("build land.ron --backend cpu --resolution {resolution}"));
        shell.succeeds(&format!("{call} -o true.r32"));
        shell.succeeds(&format!("{call} --target {target} {tiles} --out-dir {target}"));
        let import: Value = serde_json::from_slice(&shell.read(&format!("{target}/import.json"))).unwrap();
        let (range, width) = (numbers(&import["range_m"]), numbers(&import["resolution"])[0] as usize);
        assert!(range[0] < -100.0);
        let (truth, cell_m) = (shell.floats("true.r32"), 6400.0 / (resolution - 1) as f64);
        for tile in import["tiles"].as_array().unwrap_or(&vec![import.clone()]) {
            let (heights, corner_m) = as_imported(&shell, target, &import, tile);
            let [x, y] = corner_m.map(|metres| (metres / cell_m).round() as usize);
            for (row, true_row) in heights.chunks(width).zip(truth.chunks(resolution).skip(y)) {
                assert_close(row, &true_row[x..][..width], (range[1] - range[0]) as f32 / 65_535.0, target);
            }
        }
    }
}

#[test]
fn unreal_gets_epics_scale_and_a_weight_map_for_each_layer() {
    let shell = Shell::with_land();
    let report = shell.json("build land.ron --target unreal --range 0,4207 --out-dir out --json");
    assert!((numbers(&report["import"]["scale"])[2] - 821.68).abs() < 0.02);
    assert_eq!(numbers(&report["resolution"]), [1009.0, 505.0]);
    let layers = ["red", "green", "blue", "alpha"]
        .map(|name| image::open(shell.path(&format!("out/splat_{name}.png"))).unwrap());
    let weight = |layer: &image::DynamicImage, index: usize| u32::from(layer.as_luma8().unwrap().as_raw()[index]);
    assert!((0..1009 * 505).all(|index| layers.iter().map(|layer| weight(layer, index)).sum::<u32>() == 255));
    assert!(report["notes"].to_string().contains("directx"));
}

#[test]
fn a_size_or_format_that_does_not_fit_is_refused_with_those_that_do() {
    let shell = Shell::with_land();
    for (flags, nearest) in [
        ("--target unreal --resolution 1025", "1009 and 2017"),
        ("--target unity --resolution 1000", "513 and 1025"),
        ("--target godot --resolution 1025", "1024 and 1280"),
        ("--tiles 4x2 --resolution 1000", "997 and 1001"),
        ("--target unity --format exr", "takes heights as raw"),
    ] {
        shell.fails(&format!("build land.ron {flags} --out-dir out"), 1, nearest);
    }
}

#[test]
fn a_tile_built_alone_gets_its_own_position_and_the_range_of_water_starts_at_zero() {
    let call =
        "build example:canyon --backend cpu --resolution 65 --tiles 2x2 --tile 1,1 --target unity --out-dir out --json";
    let import = &Shell::new().json(call)["import"];
    assert!(
        import["file"] == "height_x1_y1.raw" && import["position"][0] == 8000.0 && import["ranges"]["water"][0] == 0.0
    );
}
