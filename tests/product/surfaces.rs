//! Tests of the files that a surface is written as.

use image::{GrayImage, RgbImage, Rgba, RgbaImage, imageops};
use serde_json::json;

use crate::shell::Shell;

/// Seven layers on an oblong world, whose masks overlap.
const SEVEN_LAYERS: &str = r##"(
    format: 1,
    world: (size: (1280, 640), seed: 3),
    nodes: {
        "land": (kind: "noise", params: {"feature_size": 500, "amplitude": 200}),
        "steep": (kind: "select_slope", params: {"range": (30, 90)}, inputs: {"height": "land"}),
        "patches": (kind: "noise", params: {"feature_size": 150, "amplitude": 1, "seed": 1}),
        "ridges": (kind: "noise", params: {"fractal": "ridged", "feature_size": 300, "amplitude": 1, "seed": 2}),
        "east": (kind: "gradient", params: {"start": (0, 0), "end": (1280, 0), "range": (0, 1)}),
        "south": (kind: "gradient", params: {"start": (0, 0), "end": (0, 640), "range": (0, 1)}),
        "paint": (kind: "color_ramp", inputs: {"height": "patches"}),
        "a": (kind: "layer", params: {"material": "soil"}),
        "b": (kind: "layer", params: {"material": "grass"}, inputs: {"under": "a", "mask": "patches"}),
        "c": (kind: "layer", params: {"material": "sand", "range": (0.4, 0.1)}, inputs: {"under": "b", "mask": "east"}),
        "d": (kind: "layer", params: {"material": "soil", "name": "Old peat", "tint": "#201008ff", "opacity": 0.6},
            inputs: {"under": "c", "mask": "ridges"}),
        "e": (kind: "layer", params: {"material": "granite"}, inputs: {"under": "d", "mask": "steep"}),
        "f": (kind: "layer", params: {"material": "grass", "opacity": 0.1}, inputs: {"under": "e"}),
        "g": (kind: "layer", params: {"material": "snow", "range": (0.3, 0)}, inputs: {"under": "f", "mask": "south"}),
    },
    outputs: {"height": "land", "color": "paint", "ground": "g"},
)"##;
const LAYERS: [&str; 7] = ["soil", "grass", "sand", "Old peat", "granite", "grass_2", "snow"];
const BUILD: &str = "build land.ron --backend cpu";

fn with_seven_layers() -> Shell {
    let shell = Shell::new();
    shell.write("land.ron", SEVEN_LAYERS);
    shell
}

fn grey(shell: &Shell, name: &str) -> GrayImage {
    image::open(shell.path(name)).unwrap().as_luma8().expect("8-bit grey").clone()
}

fn rgba(shell: &Shell, name: &str) -> RgbaImage {
    image::open(shell.path(name)).unwrap().to_rgba8()
}

fn weights(shell: &Shell, folder: &str) -> [GrayImage; 7] {
    LAYERS.map(|layer| grey(shell, &format!("{folder}/ground_{layer}.png")))
}

fn mean(bytes: &[u8]) -> f64 {
    bytes.iter().map(|&byte| f64::from(byte)).sum::<f64>() / bytes.len() as f64 / 255.0
}

#[test]
fn seven_layers_sum_to_255_and_cover_the_same_shares_at_513_and_2049() {
    let shell = with_seven_layers();
    let [coarse, fine] = [513, 2049].map(|resolution| {
        shell.succeeds(&format!("{BUILD} --resolution {resolution} --out-dir ."));
        let weights = weights(&shell, ".");
        let sum = |index: usize| weights.iter().map(|layer| u32::from(layer.as_raw()[index])).sum::<u32>();
        assert!(weights[0].width() == resolution && (0..weights[0].len()).all(|index| sum(index) == 255));
        weights.map(|layer| mean(&layer))
    });
    for ((layer, coarse), fine) in LAYERS.iter().zip(coarse).zip(fine) {
        assert!(fine > 0.01 && (coarse - fine).abs() < 0.002, "{layer} covers {coarse} and then {fine}");
    }
    // The snow fades linearly over the northern three tenths, and a tenth of what it leaves is the upper grass.
    assert!((fine[6] - 0.15).abs() < 0.001 && (fine[5] - 0.085).abs() < 0.002, "{fine:?}");
}

#[test]
fn tiles_equal_the_whole_and_only_those_that_would_change_are_built_again() {
    let (shell, call) = (with_seven_layers(), format!("{BUILD} --resolution 513"));
    shell.succeeds(&format!("{call} --out-dir whole"));
    let tiled = format!("{call} --tiles 4x2 --out-dir tiles --json");
    shell.succeeds(&format!("{tiled} --tile 3,1"));
    assert_eq!(shell.json(&tiled)["reused_files"], 10);
    for name in LAYERS.iter().chain(&["albedo"]) {
        let whole = rgba(&shell, &format!("whole/ground_{name}.png"));
        for (x, y) in (0..8).map(|tile| (tile % 4, tile / 4)) {
            let part = imageops::crop_imm(&whole, 128 * x, 128 * y, 129, 129).to_image();
            assert!(rgba(&shell, &format!("tiles/ground_{name}_x{x}_y{y}.png")) == part, "{name} at {x},{y}");
        }
    }
    let rebuilt_per_tile =
        |flags: &str| (80 - shell.json(&format!("{tiled} {flags}"))["reused_files"].as_u64().unwrap()) / 8;
    assert_eq!(rebuilt_per_tile("--set b.tint=\"#ff0000\""), 1);
    let with_texture = "--set b.albedo_file=own.png";
    for (red, expected) in [(200, 1), (200, 0), (100, 1)] {
        RgbImage::from_pixel(8, 8, [red, 0, 0].into()).save(shell.path("own.png")).unwrap();
        assert_eq!(rebuilt_per_tile(with_texture), expected);
    }
    assert_eq!(rebuilt_per_tile(&format!("{with_texture} --set paint.gradient=desert")), 2);
    assert_eq!(rebuilt_per_tile(&format!("{with_texture} --set paint.gradient=desert --set f.opacity=0.2")), 8);
}

#[test]
fn the_least_memory_that_is_accepted_gives_the_same_bytes() {
    let (shell, call) = (with_seven_layers(), format!("{BUILD} --resolution 1025"));
    let refusal = shell.command(&format!("{call} --memory 20MiB --out-dir tight")).output().unwrap();
    let message = String::from_utf8(refusal.stderr).unwrap();
    let needed: u32 = message.split_once("needs about ").unwrap().1.split(' ').next().unwrap().parse().unwrap();
    shell.succeeds(&format!("{call} --memory {needed}MiB --out-dir tight"));
    shell.succeeds(&format!("{call} --out-dir ample"));
    for name in LAYERS.iter().chain(&["albedo"]) {
        assert!(shell.read(&format!("tight/ground_{name}.png")) == shell.read(&format!("ample/ground_{name}.png")));
    }
}

#[test]
fn each_engine_finds_every_weight_and_texture_where_import_json_says() {
    let shell = with_seven_layers();
    shell.write("land.ron", SEVEN_LAYERS.replace("(1280, 640)", "(1280, 1280)"));
    for (target, resolution, fifth_file, fifth_channel) in [
        ("unreal", 127, "ground_granite.png", "grey"),
        ("unity", 129, "ground_splat1.png", "red"),
        ("godot", 256, "ground_splat1.png", "red"),
        ("blender", 100, "ground_granite.png", "grey"),
    ] {
        let call = format!("{BUILD} --resolution {resolution}");
        shell.succeeds(&format!("{call} --out-dir plain"));
        shell.succeeds(&format!("{call} --target {target} --out-dir {target}"));
        let import: serde_json::Value = serde_json::from_slice(&shell.read(&format!("{target}/import.json"))).unwrap();
        let layers = import["surfaces"][0]["layers"].as_array().unwrap();
        assert_eq!((&layers[4]["file"], &layers[4]["channel"]), (&json!(fifth_file), &json!(fifth_channel)));
        assert_eq!((layers.len(), &layers[3]["material"], &layers[3]["color"]), (7, &json!("soil"), &json!("#201008")));
        let open = |file: &serde_json::Value| rgba(&shell, &format!("{target}/{}", file.as_str().unwrap()));
        for (layer, expected) in layers.iter().zip(weights(&shell, "plain")) {
            let channel = ["red", "green", "blue", "alpha"].iter().position(|name| layer["channel"] == *name);
            let weight: Vec<u8> = open(&layer["file"]).pixels().map(|pixel| pixel[channel.unwrap_or(0)]).collect();
            assert!(weight == *expected.as_raw(), "{target}: {layer}");
            for texture in ["albedo", "normal", "roughness", "height"] {
                assert_eq!(open(&layer["textures"][texture]).dimensions(), (512, 512));
            }
        }
    }
    assert!(rgba(&shell, "unity/ground_splat1.png").pixels().all(|pixel| pixel[3] == 0));
    assert!(!shell.path("plain/ground_materials").exists());
    let [directx, opengl] =
        ["unreal", "unity"].map(|target| rgba(&shell, &format!("{target}/ground_materials/granite_normal.png")));
    let is_mirrored = |(a, b): (&Rgba<u8>, &Rgba<u8>)| a[0] == b[0] && a[1].abs_diff(255 - b[1]) <= 1;
    assert!(directx != opengl && directx.pixels().zip(opengl.pixels()).all(is_mirrored));
}

#[test]
fn the_albedo_mixes_the_layers_and_the_color_output_in_linear_light() {
    let shell = Shell::new();
    shell.write(
        "land.ron",
        r##"(format: 1, nodes: {
            "land": (kind: "constant"),
            "paint": (kind: "color_ramp", params: {"gradient": [(0, "#00ff0066")]}, inputs: {"height": "land"}),
            "red": (kind: "layer", params: {"tint": "#ff0000", "color_strength": 0}),
            "blue": (kind: "layer", params: {"tint": "#0000ff", "color_strength": 0.5, "opacity": 0.75}, inputs: {"under": "red"}),
        }, outputs: {"height": "land", "color": "paint", "surface": "blue"})"##,
    );
    shell.succeeds(&format!("{BUILD} --resolution 9 --out-dir ."));
    // The cells are too wide to show any texture. Linear red is 0.25, green 0.75 × 0.2, and blue 0.75 × 0.8.
    assert!(rgba(&shell, "surface_albedo.png").pixels().all(|pixel| pixel.0 == [137, 108, 203, 255]));

    let report = shell.json(&format!("{BUILD} --resolution 9 --node blue -o alone.png --json"));
    assert!(report["notes"][0].as_str().unwrap().contains("baked albedo"));
    shell.succeeds(&format!("{BUILD} --resolution 9 -o land.glb"));
    shell.tool("assimp extract land.glb map.png");
    for file in ["alone.png", "map_img0.png"] {
        assert_eq!(shell.read(file), shell.read("surface_albedo.png"), "{file}");
    }
}

#[test]
fn a_bundle_carries_a_texture_and_one_that_is_missing_or_damaged_is_named_but_stops_nothing() {
    let shell = Shell::new();
    let layer = r##""own": (kind: "layer", params: {"albedo_file": "moss.png", "tint": "#33669900"})"##;
    shell.write("land.ron", format!(r#"(format: 1, nodes: {{{layer}}}, outputs: {{"surface": "own"}})"#));
    RgbImage::from_pixel(8, 8, [40, 90, 20].into()).save(shell.path("moss.png")).unwrap();
    orogeny::Document::open(shell.path("land.ron")).unwrap().save(shell.path("land.orogeny")).unwrap();
    let build = |graph: &str| {
        let report = shell.json(&format!("build {graph} --backend cpu --resolution 3 --out-dir . --json"));
        (report["notes"].to_string(), rgba(&shell, "surface_albedo.png")[(1, 1)].0)
    };

    shell.write("moss.png", "not a picture");
    let damaged = build("land.ron --set own.tint=\"#336699\"");
    std::fs::remove_file(shell.path("moss.png")).unwrap();
    for (notes, albedo) in [damaged, build("land.ron --set own.tint=\"#336699\"")] {
        assert!(notes.contains("moss.png") && notes.contains("own") && albedo == [0x33, 0x66, 0x99, 255], "{notes}");
    }
    let check = shell.command("check land.ron").output().unwrap();
    assert!(check.status.success() && String::from_utf8_lossy(&check.stderr).contains("moss.png"));
    assert_eq!(build("land.orogeny"), ("[]".into(), [40, 90, 20, 255]));
}

#[test]
fn a_surface_that_cannot_be_written_is_refused_with_the_cause() {
    let shell = with_seven_layers();
    for (flags, cause) in [
        ("--node g -o a.r16", "png, tif or exr"),
        ("--node g --out-dir out", "cannot stand for the height"),
        ("--set b.name=../up --out-dir out", "letters, digits"),
        ("--set b.material=gras --out-dir out", "did you mean \"grass\""),
        ("--set b.albedo_file=ground_snow.png --out-dir .", "imports this file"),
    ] {
        shell.write("ground_snow.png", "a file of the user's");
        shell.fails(&format!("{BUILD} --resolution 9 {flags}"), 1, cause);
    }
    shell.write("land.ron", SEVEN_LAYERS.replace(r#""color": "paint""#, r#""Ground_Snow": "steep""#));
    shell.fails(&format!("{BUILD} --resolution 9 --out-dir out"), 1, "two outputs would both be written here");
}
