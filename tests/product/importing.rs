//! Imports elevation files that GDAL and other programs made from a terrain of ours.

use std::io::Write;

use orogeny::Graph;
use serde_json::Value;

use crate::shell::{LAND, Shell, assert_close};

/// Imports a file of `size` samples into a world that needs no resampling, and returns the heights and the build's
/// notes. `params` holds further parameters of the import node, as RON.
fn import(shell: &Shell, name: &str, size: [u32; 2], params: &str) -> (Vec<f32>, String) {
    let [width, height] = size.map(|samples| 50 * (samples - 1));
    let node = format!(r#""in": (kind: "import", params: {{"path": "{name}", {params}}})"#);
    shell.write("in.ron", format!("(format: 1, world: (size: ({width}, {height})), nodes: {{{node}}})"));
    let report = shell.json(&format!("build in.ron --backend cpu --node in --resolution {} -o in.r32 --json", size[0]));
    (shell.floats("in.r32"), report["notes"].to_string())
}

fn world_size_m(shell: &Shell, name: &str) -> [f64; 2] {
    Graph::open(shell.path(name)).unwrap().world().size_m
}

#[test]
fn every_form_of_geotiff_has_gdals_values() {
    let shell = Shell::with_land();
    let tiled = "-co TILED=YES -co BLOCKXSIZE=48 -co BLOCKYSIZE=32";
    for options in [
        "-ot Byte -scale",
        "-ot Int16 -co COMPRESS=LZW -co PREDICTOR=2",
        "-ot Int16 -co ENDIANNESS=BIG -co COMPRESS=DEFLATE -co PREDICTOR=2",
        "-ot Int16 -scale 0 1 0 10 -a_scale 0.1 -a_offset 25",
        "-ot UInt16 -co COMPRESS=PACKBITS",
        "-ot Int32 -co BIGTIFF=YES",
        "-ot UInt32 -co COMPRESS=ZSTD -co BLOCKYSIZE=7",
        "-ot Int64 -co BIGTIFF=YES -co ENDIANNESS=BIG",
        "-co NBITS=16",
        "-co COMPRESS=DEFLATE -co PREDICTOR=3",
        "-co COMPRESS=LZW -co PREDICTOR=2",
        "-co ENDIANNESS=BIG",
        "-ot Float64 -co COMPRESS=ZSTD -co PREDICTOR=3",
        "-of COG",
    ] {
        for layout in ["", tiled] {
            let layout = if options.contains("COG") || options.contains("BLOCK") { "" } else { layout };
            shell.tool(&format!("gdal_translate -q {options} {layout} land.tif made.TIF"));
            assert_close(&import(&shell, "made.TIF", [129, 65], "").0, &shell.band("made.TIF", 1), 1e-3, options);
        }
    }
    for interleave in ["PIXEL", "BAND"] {
        for bands in [2, 3, 5] {
            let others = "-b 1 ".repeat(bands - 1);
            let options =
                format!("-b 1 {others} -scale_2 0 1 5 7 -co INTERLEAVE={interleave} -co COMPRESS=LZW {tiled}");
            shell.tool(&format!("gdal_translate -q {options} land.tif many.tif"));
            assert!(import(&shell, "many.tif", [129, 65], "").1.contains(&format!("band 1 of {bands}")));
            let second = import(&shell, "many.tif", [129, 65], r#""band": 2"#).0;
            assert_close(&second, &shell.band("many.tif", 2), 1e-3, &options);
        }
    }
    shell.fails("build many.tif --set import.band=6 -o out.r32", 1, "there is no band 6: the file has 5");
    shell.tool("gdal_translate -q -a_ullr 0 0 6450 3250 land.tif south_up.tif");
    let upright: Vec<f32> = shell.floats("land.r32").rchunks(129).flatten().copied().collect();
    assert_eq!(import(&shell, "south_up.tif", [129, 65], "").0, upright);
}

#[test]
fn a_zstd_tiff_has_exactly_the_values_of_an_uncompressed_one() {
    let shell = Shell::with_land();
    let three_bands = "-b 1 -b 1 -b 1 -scale_2 0 1 5 7";
    for (samples, predictors, band) in [
        ("-ot Byte -scale -co PHOTOMETRIC=MINISWHITE".to_owned(), 1..=2, 1),
        ("-ot Int16 -co ENDIANNESS=BIG".to_owned(), 1..=2, 1),
        ("-ot Float32".to_owned(), 1..=3, 1),
        ("-ot Float64 -co BIGTIFF=YES -co ZSTD_LEVEL=22".to_owned(), 3..=3, 1),
        (format!("{three_bands} -co INTERLEAVE=PIXEL"), 2..=3, 2),
        (format!("{three_bands} -co INTERLEAVE=BAND"), 3..=3, 2),
    ] {
        let params = format!(r#""band": {band}"#);
        shell.tool(&format!("gdal_translate -q {samples} land.tif plain.tif"));
        let expected = import(&shell, "plain.tif", [129, 65], &params).0;
        for predictor in predictors {
            for layout in ["-co BLOCKYSIZE=7", "-co TILED=YES -co BLOCKXSIZE=48 -co BLOCKYSIZE=32"] {
                let options = format!("{samples} -co COMPRESS=ZSTD -co PREDICTOR={predictor} {layout}");
                shell.tool(&format!("gdal_translate -q {options} land.tif zstd.tif"));
                assert!(import(&shell, "zstd.tif", [129, 65], &params).0 == expected, "{options}");
            }
        }
    }
}

#[test]
fn pictures_and_raw_files_span_their_range() {
    let shell = Shell::with_land();
    let (narrow, wide, rgb) = ("-ot Byte -scale", "-ot UInt16 -scale -600 1000 0 65535", "-b 1 -b 1 -b 1");
    for (name, options, white, tolerance) in [
        ("a.png", narrow.to_owned(), 255, 1e-3),
        ("b.png", wide.to_owned(), 65_535, 0.01),
        ("c.png", format!("{narrow} {rgb}"), 255, 1e-3),
        ("d.png", format!("{wide} {rgb} -b 1"), 65_535, 0.01),
        ("e.png", format!("{narrow} -b 1 -b 1"), 255, 1e-3),
        ("f.png", "-ot Byte -scale -600 1000 0 15 -co NBITS=4".into(), 15, 1e-3),
        ("g.JPG", narrow.to_owned(), 255, 2.01),
        ("h.tiff", format!("{wide} -co PROFILE=BASELINE"), 65_535, 0.01),
    ] {
        shell.tool(&format!("gdal_translate -q -a_nodata none {options} land.tif {name}"));
        let (heights, notes) = import(&shell, name, [129, 65], &format!(r#""range": (0, {white})"#));
        assert_close(&heights, &shell.band(name, 1), tolerance, name);
        assert_eq!(notes.contains("smooth in keep_edges"), white < 256, "{name}: {notes}");
    }
    shell.tool(&format!("gdal_translate -q -of EHdr {wide} land.tif oblong.r16"));
    shell.fails("build oblong.r16 -o out.r32", 1, "16770 bytes are 8385 samples");
    shell.fails("build oblong.r16 -o out.r32", 1, "129 × 65");
    let heights = import(&shell, "oblong.r16", [129, 65], r#""width": 129, "range": (-600, 1000)"#).0;
    assert_close(&heights, &shell.floats("land.r32"), 0.013, "r16");
    shell.tool("ffmpeg -v error -f rawvideo -pix_fmt grayf32le -s 129x65 -i land.r32 -compression zip1 made.exr");
    assert_eq!(import(&shell, "made.exr", [129, 65], "").0, shell.floats("land.r32"));
}

#[test]
fn terrarium_and_mapbox_tiles_are_recognised_and_decoded() {
    let shell = Shell::new();
    for (name, first, second, heights) in [
        ("Terrarium", [137, 219, 68], [127, 156, 0], [2523.2656, -100.0]),
        ("Mapbox", [1, 134, 160], [2, 0, 7], [0.0, 3107.9]),
    ] {
        image::RgbImage::from_raw(2, 2, [first, second, second, first].concat())
            .unwrap()
            .save(shell.path("t.png"))
            .unwrap();
        let (decoded, notes) = import(&shell, "t.png", [2, 2], "");
        assert!(decoded[..2] == heights && notes.contains(name), "{decoded:?} {notes}");
    }
}

#[test]
fn no_mark_for_no_data_becomes_a_height() {
    let shell = Shell::with_land();
    let (land, is_void) =
        (shell.floats("land.r32"), |i: usize| (40..48).contains(&(i % 129)) && (9..15).contains(&(i / 129)));
    for mark in ["nan", "-9999", "-3.4028235e+38", "0"] {
        let text: String =
            (0..land.len()).map(|i| if is_void(i) { format!("{mark} ") } else { format!("{} ", land[i]) }).collect();
        shell.write(
            "holed.asc",
            format!("ncols 129\nnrows 65\nxllcorner 0\nyllcorner 0\ncellsize 50\nNODATA_value {mark}\n{text}"),
        );
        shell.tool("gdal_translate -q -ot Float32 holed.asc holed.tif");
        for name in ["holed.asc", "holed.tif"] {
            let (filled, notes) = import(&shell, name, [129, 65], "");
            assert!(notes.contains("0.57% of it has no data"), "{mark} {name}: {notes}");
            shell.succeeds(&format!("build {name} --backend cpu --node import.voids -o voids.r32"));
            for (i, void) in shell.floats("voids.r32").into_iter().enumerate() {
                assert_eq!(void, f32::from(is_void(i)));
                assert!((filled[i] - land[i]).abs() <= 60.0 * void, "{mark} {name}: {} for {}", filled[i], land[i]);
            }
        }
    }
}

#[test]
fn a_georeference_sizes_the_world_and_is_kept() {
    let shell = Shell::with_land();
    // At 60° on WGS 84, a degree has 55,800 m of longitude and 111,412 m of latitude.
    for (place, size_m) in [
        ("-a_srs EPSG:32611 -a_ullr 400000 3801950 403870 3800000", [3840.0, 1920.0]),
        ("-a_srs EPSG:2229 -a_ullr 6000000 2006500 6012900 2000000", [3901.448, 1950.724]),
        ("-a_srs EPSG:4326 -a_ullr 10 60.0325 10.258 59.9675", [0.256 * 55_800.0, 0.064 * 111_412.0]),
    ] {
        shell.tool(&format!("gdal_translate -q {place} land.tif placed.tif"));
        let found_m = world_size_m(&shell, "placed.tif");
        assert!((0..2).all(|axis| (found_m[axis] / size_m[axis] - 1.0).abs() < 1e-5), "{place}: {found_m:?}");
        if place.contains("4326") {
            continue;
        }
        shell.succeeds("build placed.tif --backend cpu -o again.tif");
        let [before, after] = ["placed.tif", "again.tif"].map(|name| shell.gdal_info(name));
        let corners = |info: &Value| {
            crate::shell::numbers(&info["geoTransform"]).into_iter().map(|number| number as f32).collect::<Vec<_>>()
        };
        assert_eq!((corners(&before), &before["coordinateSystem"]), (corners(&after), &after["coordinateSystem"]));
        assert_eq!(shell.band("again.tif", 1), shell.floats("land.r32"));
    }
}

#[test]
fn an_srtm_tile_reads_alike_plain_and_zipped() {
    let shell = Shell::with_land();
    let place = "-a_srs EPSG:4326 -a_ullr -72.000416667 60.000416667 -70.999583333 58.999583333";
    shell.tool(&format!("gdal_translate -q -ot Int16 -outsize 1201 1201 {place} land.tif N59W072.hgt"));
    let mut archive = zip::ZipWriter::new(std::fs::File::create(shell.path("tile.hgt.zip")).unwrap());
    archive.start_file("N59W072.hgt", zip::write::SimpleFileOptions::default()).unwrap();
    archive.write_all(&shell.read("N59W072.hgt")).unwrap();
    archive.finish().unwrap();
    for name in ["N59W072.hgt", "tile.hgt.zip"] {
        assert_eq!(import(&shell, name, [1201; 2], "").0, shell.band("N59W072.hgt", 1));
        let [width_m, height_m] = world_size_m(&shell, name);
        assert!((width_m / height_m - 59.5_f64.to_radians().cos()).abs() < 2e-3 && (height_m - 111_404.0).abs() < 5.0);
    }
}

/// Returns `text` in the encodings and line endings that editors use. `comment` starts a comment in its format.
fn as_people_save_it(text: &str, comment: &str) -> Vec<Vec<u8>> {
    let utf16 = |text: String, to_bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(to_bytes).collect();
    let windows = text.replace('\n', "\r\n");
    vec![
        format!("\u{feff}{windows}").into(),
        text.replace('\n', "\r").into(),
        format!("{comment} é\n\n{}", text.replace('\n', &format!("  {comment} note\n\n"))).into(),
        utf16(format!("\u{feff}{windows}"), u16::to_le_bytes),
        utf16(format!("\u{feff}{text}"), u16::to_be_bytes),
        utf16(windows, u16::to_le_bytes),
    ]
}

#[test]
fn graphs_and_grids_read_the_same_however_they_were_saved() {
    let shell = Shell::with_land();
    let builds_the_land = |name: &str| {
        let status = shell.command("build --backend cpu --resolution 129 -o out.r32").arg(name).output().unwrap();
        assert!(status.status.success() && shell.read("out.r32") == shell.read("land.r32"), "{status:?}");
    };
    shell.tool("gdal_translate -q -co SIGNIFICANT_DIGITS=9 land.tif land.asc");
    let grid = String::from_utf8(shell.read("land.asc")).unwrap();
    let more = [grid.to_uppercase().into(), grid.replace('.', ",").into(), grid.replace(" -", "\n-").into()];
    std::fs::create_dir(shell.path("Mes cartes")).unwrap();
    for (name, forms) in [
        ("Mes cartes/île 1.RON", as_people_save_it(LAND, "//")),
        ("Mes cartes/Höhe 1.ASC", [as_people_save_it(&grid, "#"), more.into()].concat()),
    ] {
        for bytes in forms {
            shell.write(name, bytes);
            builds_the_land(name);
        }
    }
    let node = r#""in": (kind: "import", params: {"path": ".\\mes cartes\\Höhe 1.asc"})"#;
    shell.write(
        "windows.ron",
        format!(r#"(format: 1, world: (size: (6400, 3200)), nodes: {{{node}}}, outputs: {{"height": "in"}})"#),
    );
    builds_the_land("windows.ron");
}

#[test]
fn what_is_past_a_limit_is_refused_before_it_is_allocated() {
    let shell = Shell::new();
    let nodes: String = (0..20_001).map(|index| format!(r#""n{index}": (kind: "constant"),"#)).collect();
    for (name, text, cause) in [
        ("vast.asc", "ncols 3000000\nnrows 2\ncellsize 1\n1".to_owned(), "the limit is 2097152 a side"),
        ("claim.asc", "ncols 30000\nnrows 30000\ncellsize 1\n1".into(), "cannot hold"),
        ("many.ron", format!("(format: 1, nodes: {{{nodes}}})"), "20000"),
        (
            "deep.ron",
            format!(r#"(format: 1, nodes: {{"a": (kind: "noise", params: {{"seed": {}"#, "[".repeat(100_000)),
            "deep.ron",
        ),
        ("out.ron", LAND.replace(r#""steep": "steep""#, r#""../steep": "steep""#), "../steep"),
    ] {
        shell.write(name, text);
        shell.fails(&format!("build {name} --out-dir out"), 1, cause);
    }
    assert!(!shell.path("steep.png").exists());
}

#[test]
fn feet_alpha_masks_and_sidecars_are_heeded_or_noted() {
    let shell = Shell::with_land();
    let land = shell.floats("land.r32");
    shell.tool("gdal_translate -q -a_srs EPSG:32632+6360 land.tif feet.tif");
    let in_metres: Vec<f32> = land.iter().map(|feet| feet * (1200.0 / 3937.0)).collect();
    assert_close(&import(&shell, "feet.tif", [129, 65], "").0, &in_metres, 1e-3, "a vertical system in feet");
    for interleave in ["PIXEL", "BAND"] {
        // This extent starts ten columns west of the terrain, and those become transparent.
        let options = format!("-dstalpha -co INTERLEAVE={interleave} -te -525 -25 5925 3225 -tr 50 50");
        shell.tool(&format!("gdalwarp -q -overwrite {options} land.tif alpha.tif"));
        shell.succeeds("build alpha.tif --backend cpu --node import.voids -o voids.r32");
        assert!(shell.floats("voids.r32").iter().enumerate().all(|(i, &void)| void == f32::from(i % 129 < 10)));
    }
    shell.tool("gdal_translate -q -b 1 -mask 2 --config GDAL_TIFF_INTERNAL_MASK YES alpha.tif masked.tif");
    assert!(import(&shell, "masked.tif", [129, 65], "").1.contains("its mask was not read"));
    for (options, name, width_m) in [
        ("-a_srs EPSG:2229", "feet.asc", 6400.0 * 1200.0 / 3937.0),
        ("-a_srs EPSG:4326 -a_ullr 0 68.125 32.25 51.875", "degrees.asc", 32.0 * 55_800.0),
        ("-co PROFILE=BASELINE -co TFW=YES", "beside.tif", 6400.0),
    ] {
        shell.tool(&format!("gdal_translate -q {options} land.tif {name}"));
        assert!((world_size_m(&shell, name)[0] / width_m - 1.0).abs() < 1e-5, "{name}");
    }
    shell.tool("gdal_translate -q -a_srs EPSG:3857 -a_ullr 0 8401950 3870 8400000 land.tif mercator.tif");
    for source in ["mercator.tif", "land.r32 --set import.width=129"] {
        shell.succeeds(&format!("build {source} --backend cpu -o again.r32"));
        assert_close(&shell.floats("again.r32"), &land, 1e-3, source);
    }
}
