//! Every example is a test.

use super::*;
use crate::graph::EXAMPLES;

#[test]
fn every_file_in_graphs_is_an_example() {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/graphs")).unwrap();
    assert_eq!(files.count(), EXAMPLES.len());
}

fn examples() -> impl Iterator<Item = (&'static str, Graph)> {
    EXAMPLES.iter().map(|(name, _)| (*name, Graph::open(format!("example:{name}")).unwrap()))
}

#[test]
fn each_is_sound_coloured_and_annotated_and_between_them_they_use_every_kind() {
    let mut unused: Vec<&str> = crate::nodes::kinds().iter().map(|kind| kind.name).collect();
    for (name, graph) in examples() {
        assert_eq!(graph.problems(), []);
        assert!(graph.output("color").is_some() && graph.view().distance_m > 0.0 && !graph.notes.is_empty(), "{name}");
        let used: Vec<_> = graph.outputs().flat_map(|(_, link)| graph.upstream(&link.node).unwrap()).collect();
        assert!(graph.nodes().all(|node| used.iter().any(|own| own.name == node.name)), "{name} has an idle node");
        unused.retain(|kind| used.iter().all(|node| node.kind_name != *kind));
    }
    assert_eq!(unused, [""; 0]);
}

#[test]
fn each_is_the_same_in_preview_build_and_on_the_gpu() {
    for (name, graph) in examples() {
        let (height, cpu, gpu) = (graph.output("height").unwrap().to_string(), fresh_cpu(1 << 29), fresh_gpu(1 << 28));
        let [preview, build] =
            [513, 1025].map(|resolution| evaluate_port(&cpu, &graph, &height, Request::new(resolution)));
        assert!(relief(&build) > 100.0, "{name}");
        assert!(rms_between(preview.samples(), &every_nth(&build, 2)) < 0.01 * relief(&build), "{name}");
        for (output, link) in graph.outputs() {
            let [on_cpu, on_gpu] =
                [&cpu, &gpu].map(|engine| evaluate_port(engine, &graph, &link.to_string(), Request::new(513)));
            let (difference, span) = (rms_difference(&on_cpu, &on_gpu), relief(&on_cpu));
            assert!(difference < 0.005 * span, "{name}: {output} differs by {difference} of {span}");
        }
    }
}
