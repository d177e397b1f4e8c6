//! Reads our rasters back with GDAL and ffmpeg, and compares them with the samples.

use crate::shell::{Shell, assert_close, numbers};

#[test]
fn heights_come_back_in_metres_and_the_right_way_round() {
    let shell = Shell::with_land();
    let land = shell.floats("land.r32");
    // The tilt rises 1000 m to the south-east, four fifths of it eastwards.
    assert!(land[128] - land[0] > 500.0 && land[128] - land[64 * 129] > 300.0 && land[0] < 0.0);
    for extension in ["tif", "asc", "exr", "png", "r16", "raw"] {
        let name = format!("out.{extension}");
        let report = shell.json(&format!("build land.ron --backend cpu --resolution 129 -o {name} --json"));
        shell.write("out.hdr", "NROWS 65\nNCOLS 129\nNBITS 16\nBYTEORDER I\nPIXELTYPE UNSIGNEDINT\n");
        let (read, range) = (shell.band(&name, 1), numbers(&report["range"]));
        if ["tif", "asc", "exr"].contains(&extension) {
            assert_eq!(read, land, "{name}");
            continue;
        }
        let step_m = (range[1] - range[0]) / 65_535.0;
        let heights: Vec<f32> = read.iter().map(|&level| (range[0] + f64::from(level) * step_m) as f32).collect();
        assert_close(&heights, &land, 0.51 * step_m as f32, &name);
        let peak = land.iter().copied().fold(f32::MIN, f32::max);
        assert!(range[1] as f32 == peak && read.contains(&65_535.0), "the peak is neither rounded nor lowered");
    }
    for name in ["out.tif", "out.asc"] {
        assert_eq!(numbers(&shell.gdal_info(name)["geoTransform"]), [-25.0, 50.0, 0.0, 3225.0, 0.0, -50.0]);
    }
}

#[test]
fn maps_are_the_same_in_every_format() {
    let shell = Shell::with_land();
    for format in ["png", "tif", "exr"] {
        shell.succeeds(&format!("build land.ron --backend cpu --resolution 129 --map-format {format} --out-dir ."));
    }
    let scaled =
        |name: &str, band, white: f32| shell.band(name, band).iter().map(|level| level / white).collect::<Vec<_>>();
    assert_eq!(shell.band("steep.tif", 1), shell.band("steep.exr", 1));
    assert_close(&scaled("steep.png", 1, 65_535.0), &shell.band("steep.tif", 1), 1e-5, "mask");
    for (name, bands) in [("color", 3), ("normal", 3), ("splat", 4)] {
        for band in 1..=bands {
            let mut shares = scaled(&format!("{name}.png"), band, 255.0);
            assert_eq!(shares, scaled(&format!("{name}.tif"), band, 255.0));
            if name == "color" {
                shares.iter_mut().for_each(|srgb| *srgb = ((*srgb + 0.055) / 1.055).powf(2.4));
            }
            assert_close(&shares, &shell.band(&format!("{name}.exr"), band), 0.005, name);
        }
    }
    let splat = image::open(shell.path("splat.png")).unwrap().into_rgba8();
    assert!(splat.pixels().all(|weights| weights.0.map(u32::from).iter().sum::<u32>() == 255));
    shell.fails("build land.ron --node paint -o paint.r32", 1, "is a color");
}

#[test]
fn clipping_is_counted() {
    let shell = Shell::with_land();
    let outside = shell.floats("land.r32").iter().filter(|height| !(-0.003..=320.577).contains(*height)).count();
    for tiles in ["", "--tiles 1x1"] {
        let report = shell
            .json(&format!("build land.ron --backend cpu --resolution 129 --range 0,320.574 {tiles} -o a.png --json"));
        assert!(outside > 0 && report["clipped_samples"] == outside && numbers(&report["range"]) == [0.0, 320.574]);
    }
}
