//! Every example is a test.

use super::*;
use crate::graph::EXAMPLES;

#[test]
fn every_file_in_graphs_is_an_example() {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/graphs")).unwrap();
    assert_eq!(files.count(), EXAMPLES.len());
}

#[test]
fn each_is_sound_has_relief_and_is_the_same_in_preview_build_and_on_the_gpu() {
    for (name, _) in EXAMPLES {
        let graph = Graph::open(format!("example:{name}")).unwrap();
        assert_eq!(graph.problems(), []);
        let (link, engine) = (graph.output("height").unwrap().to_string(), fresh_cpu(1 << 29));
        let [preview, build] =
            [513, 1025].map(|resolution| evaluate_port(&engine, &graph, &link, Request::new(resolution)));
        assert!(relief(&build) > 300.0, "{name}");
        assert!(rms_between(preview.samples(), &every_nth(&build, 2)) < 0.01 * relief(&build), "{name}");
        let on_gpu = evaluate_port(&fresh_gpu(1 << 28), &graph, &link, Request::new(513));
        assert!(rms_difference(&preview, &on_gpu) < 0.005 * relief(&build), "{name}");
    }
}
