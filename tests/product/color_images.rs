//! Colour images that other programs wrote: as the input of `color_import`, and of `orogeny ramp`.

use crate::shell::{Shell, assert_close};

const GRAPH: &str = r#"(format: 1, nodes: {"photo": (kind: "color_import", params: {"path": "photo.png"})})"#;

/// Returns a shell with a graph, and the photograph that it imports, which has 65 × 65 pixels.
fn with_photograph() -> Shell {
    let shell = Shell::new();
    shell.write("graph.ron", GRAPH);
    shell.tool("ffmpeg -v error -f lavfi -i rgbtestsrc=size=65x65,format=rgba,geq=r=3*X:g=250-3*Y:b=X+Y:a=255-Y -frames:v 1 photo.png");
    shell
}

#[test]
fn every_format_gives_the_pixels_that_gdal_reads() {
    let shell = with_photograph();
    for (name, options, bands, tolerance) in [
        ("copy.png", "-ot UInt16 -scale 0 255 0 65535", 4, 0.0),
        ("strips.tif", "", 4, 0.0),
        (
            "tiles.tif",
            "-co TILED=YES -co BLOCKXSIZE=32 -co BLOCKYSIZE=32 -co COMPRESS=ZSTD -co INTERLEAVE=BAND",
            4,
            0.0,
        ),
        ("deep.tif", "-b 1 -b 2 -b 3 -ot UInt16 -scale 0 255 0 65535", 3, 0.0),
        ("infrared.tif", "-colorinterp_4 undefined -co PHOTOMETRIC=RGB", 3, 0.0),
        ("chance.tif", "-b 1 -b 2 -b 3 -a_nodata 250", 3, 0.0),
        ("lossy.jpg", "-b 1 -b 2 -b 3 -co QUALITY=100", 3, 6.0),
    ] {
        shell.tool(&format!("gdal_translate -q {options} photo.png {name}"));
        shell.succeeds(&format!("build graph.ron --node photo --set photo.path={name} --resolution 65 -o out.png"));
        for band in 1..=bands {
            assert_close(&shell.band("out.png", band), &shell.band("photo.png", band), tolerance, name);
        }
    }
}

#[test]
fn the_printed_ramp_can_be_set_and_paints_with_the_photographs_colours() {
    let shell = Shell::new();
    shell.tool("ffmpeg -v error -f lavfi -i color=0x4d5f30:size=8x8,format=rgb24 -frames:v 1 grass.png");
    let ramp = shell.succeeds("ramp grass.png").replace(' ', "");
    shell.write(
        "graph.ron",
        r#"(format: 1, nodes: {"land": (kind: "noise"), "tint": (kind: "color_ramp", inputs: {"height": "land"})})"#,
    );
    shell.succeeds(&format!("build graph.ron --node tint --set tint.gradient={ramp} --resolution 8 -o out.png"));
    for band in 1..=3 {
        assert_eq!(shell.band("out.png", band), shell.band("grass.png", band));
    }
}

#[test]
fn a_bad_image_is_named_with_its_fault() {
    let shell = with_photograph();
    shell.tool("gdal_translate -q -b 1 -b 2 -b 3 photo.png photo.jpg");
    shell.tool("gdal_translate -q -b 1 -ot Float32 photo.png floats.tif");
    for extension in ["png", "jpg"] {
        let whole = shell.read(&format!("photo.{extension}"));
        shell.write(&format!("half.{extension}"), &whole[..whole.len() * 3 / 4]);
    }
    shell.write("empty.png", "");
    shell.write("words.tif", "These are words.");
    for (name, cause) in [
        ("missing.png", "no such file"),
        ("empty.png", "the file is empty"),
        ("half.png", "it is not a readable PNG"),
        ("half.jpg", "the JPEG is cut short"),
        ("words.tif", "it is not a readable TIFF"),
        ("floats.tif", "a TIFF of Gray(32) cannot be read as colour"),
        ("graph.ron", "a colour image's name must end in one of png"),
    ] {
        let build = format!("build graph.ron --node photo --set photo.path={name} --resolution 9 -o out.png");
        for call in [format!("ramp {name}"), build] {
            shell.fails(&call, 1, &format!("{name}: {cause}"));
        }
    }
}
