//! Builds from files of every format that are cut short or corrupted, under a limit on memory and time.

use std::io::Write;
use std::process::Command;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::shell::{LAND, Shell};

/// Builds from a file of `bytes`, and returns whether that succeeded. Any ending but success or a plain error panics.
fn builds_from(shell: &Shell, name: &str, bytes: &[u8]) -> bool {
    shell.write(name, bytes);
    let capped =
        r#"ulimit -v 3000000; ulimit -t 20; exec "$0" build "$1" --backend cpu --threads 1 --resolution 17 -o out.r32"#;
    let output =
        Command::new("sh").args(["-c", capped, crate::PROGRAM, name]).current_dir(shell.path("")).output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    let is_refused = output.status.code() == Some(1) && message.starts_with("error: ");
    assert!(
        (is_refused || output.status.success()) && !message.contains("panicked"),
        "{name}: {}: {message}",
        output.status
    );
    assert!(is_refused || shell.floats("out.r32").iter().all(|height| height.is_finite()), "{name}");
    !is_refused
}

fn zipped(name: &str, bytes: &[u8]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
    archive.write_all(bytes).unwrap();
    archive.finish().unwrap().into_inner()
}

#[test]
fn damage_gives_an_error_and_never_a_panic_or_a_hang() {
    let shell = Shell::with_land();
    for name in ["a.png", "a.exr", "a.asc"] {
        shell.succeeds(&format!("build land.ron --backend cpu --resolution 33 -o {name}"));
    }
    for (options, name) in [
        ("-ot Byte -scale", "a.jpg"),
        ("-ot Int16 -co COMPRESS=LZW -co PREDICTOR=2", "a.tif"),
        ("-co COMPRESS=DEFLATE -co PREDICTOR=3 -co TILED=YES -co BLOCKXSIZE=32 -co BLOCKYSIZE=32", "b.tif"),
        ("-co COMPRESS=ZSTD -co BIGTIFF=YES -a_srs EPSG:32611", "c.tif"),
    ] {
        shell.tool(&format!("gdal_translate -q {options} land.tif {name}"));
    }
    shell.write("N01E001.hgt", vec![1; 2 * 1201 * 1201]);
    shell.write("a.zip", zipped("N01E001.hgt", &shell.read("N01E001.hgt")));
    shell.write("a.orogeny", zipped("graph.ron", LAND.as_bytes()));
    shell.write("a.r32", &shell.read("land.r32")[..4 * 89 * 89]);
    shell.write("a.r16", &shell.read("land.r32")[..2 * 89 * 89]);
    for name in
        "a.png a.exr a.asc a.jpg a.tif b.tif c.tif land.tif N01E001.hgt a.zip a.r32 a.r16 land.ron a.orogeny".split(' ')
    {
        let whole = shell.read(name);
        assert!(builds_from(&shell, name, &whole), "{name}");
        let config = Config {
            rng_seed: RngSeed::Fixed(7),
            failure_persistence: None,
            max_shrink_iters: 0,
            ..Config::with_cases(40)
        };
        // Headers and directories lie at the two ends of a file, so those get most of the damage.
        let place = prop_oneof![0..300_usize, 0..whole.len(), whole.len() - 300..whole.len()];
        let damage =
            (0..whole.len() - 20, prop::collection::vec((place, prop_oneof![any::<u8>(), Just(255), Just(0)]), 1..5));
        let outcome = TestRunner::new(config).run(&damage, |(kept, changes)| {
            // A raw file has no header, so one that is cut to a smaller square is valid.
            let is_a_smaller_square =
                name.starts_with("a.r") && [2, 4].iter().any(|bytes| bytes * (kept / bytes).isqrt().pow(2) == kept);
            assert!(!builds_from(&shell, name, &whole[..kept]) || is_a_smaller_square, "{name} cut to {kept} bytes");
            // Most formats have no checksum, so a changed file may build. It only must not crash or hang.
            let mut changed = whole.clone();
            changes.into_iter().for_each(|(place, byte)| changed[place] = byte);
            builds_from(&shell, name, &changed);
            Ok(())
        });
        outcome.unwrap();
    }
}
