//! The library's `export` writes what the command line writes.

use orogeny::{Backend, Engine, EngineOptions, Field, Graph, Request, export};

use crate::shell::{LAND, Shell};

const RESOLUTION: u32 = 65;

/// Returns a folder that holds `land.ron`, and that graph's output of this name, evaluated through the library.
fn evaluate(output: &str) -> (Shell, Field) {
    let shell = Shell::new();
    shell.write("land.ron", LAND);
    let graph = Graph::open(shell.path("land.ron")).unwrap();
    let mut options = EngineOptions::default();
    options.backend = Backend::Cpu;
    let engine = Engine::new(&options).unwrap();
    let evaluation = engine.evaluate(&graph, graph.output(output).unwrap(), &Request::new(RESOLUTION)).unwrap();
    (shell, evaluation.field)
}

/// Checks that ffmpeg reads the first `channel_count` channels of an output back from an EXR exactly as they were.
fn assert_exr_holds_the_samples(output: &str, channel_count: usize) {
    let (shell, field) = evaluate(output);
    export(&field, shell.path("map.exr"), None).unwrap();
    let channels = field.samples().chunks(field.samples().len() / 4);
    for (band, channel) in (1..=channel_count).zip(channels) {
        assert!(shell.band("map.exr", band) == channel, "channel {band} of {output} was changed");
    }
    // A conversion of colours leaves 0 and 1 as they are, so the map must have values between them.
    assert!(field.samples().iter().any(|sample| (0.1..0.9).contains(sample)));
}

#[test]
fn a_splat_map_keeps_its_weights_in_an_exr() {
    assert_exr_holds_the_samples("splat", 4);
}

#[test]
fn a_normal_map_is_not_converted_like_a_colour_in_an_exr() {
    assert_exr_holds_the_samples("normal", 3);
}

#[test]
fn every_output_has_the_command_lines_bytes_in_every_format() {
    let (of_one_channel, of_several) = ("png r16 raw r32 tif exr asc", "png tif exr");
    for (output, node, range, extensions) in [
        ("height", "land", None, of_one_channel),
        // A build writes a mask from 0 to 1, where the library's default is the field's own range.
        ("steep", "steep", Some([0.0, 1.0]), of_one_channel),
        ("color", "paint", None, of_several),
        ("normal", "normal", None, of_several),
        ("splat", "splat", None, of_several),
    ] {
        let (shell, field) = evaluate(output);
        for extension in extensions.split(' ') {
            let (built, exported) = (format!("built.{extension}"), format!("exported.{extension}"));
            shell.succeeds(&format!("build land.ron --backend cpu --resolution {RESOLUTION} --node {node} -o {built}"));
            export(&field, shell.path(&exported), range).unwrap();
            assert!(shell.read(&exported) == shell.read(&built), "{output} as {extension}");
        }
    }
}

#[test]
fn a_format_with_one_channel_refuses_a_splat_map() {
    let (shell, field) = evaluate("splat");
    let message = export(&field, shell.path("splat.r32"), None).unwrap_err().to_string();
    assert!(message.contains("is a splat map") && !shell.path("splat.r32").exists(), "{message}");
}
