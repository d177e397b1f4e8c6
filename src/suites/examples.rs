//! Tests of the example graphs. Each example has its own, so that one failure hides no other.

use super::*;
use crate::graph::EXAMPLES;

macro_rules! test_examples {
    ($($name:ident),+) => {
        const TESTED: &[&str] = &[$(stringify!($name)),+];

        $(mod $name {
            #[test]
            fn it_is_sound_coloured_and_annotated() {
                super::it_is_sound_coloured_and_annotated(&super::open(stringify!($name)));
            }

            #[test]
            fn it_is_the_same_in_preview_and_build_and_on_the_gpu() {
                super::it_is_the_same_in_preview_and_build_and_on_the_gpu(&super::open(stringify!($name)));
            }
        })+
    };
}

test_examples! {
    alpine, badlands, base_and_detail, canyon, crater_field, dune_sea, endless, farmland, first_steps, fjord_coast,
    imported, rain, soft_hills, tectonic_range, volcanic_island
}

fn open(name: &str) -> Graph {
    Graph::open(format!("example:{name}")).unwrap()
}

fn it_is_sound_coloured_and_annotated(graph: &Graph) {
    assert_eq!(graph.problems(), []);
    assert!(graph.output("color").is_some() && graph.view().distance_m > 0.0 && !graph.notes.is_empty());
    assert!(graph.surface_layers(graph.output("surface").unwrap()).unwrap().len() >= 4);
    let used: Vec<_> = graph.outputs().flat_map(|(_, link)| graph.upstream(&link.node).unwrap()).collect();
    for node in graph.nodes() {
        assert!(used.iter().any(|own| own.name == node.name), "no output uses {}", node.name);
    }
}

fn it_is_the_same_in_preview_and_build_and_on_the_gpu(graph: &Graph) {
    let (height, cpu, gpu) = (graph.output("height").unwrap().to_string(), fresh_cpu(1 << 29), fresh_gpu(1 << 28));
    let [preview, build] = [513, 1025].map(|resolution| evaluate_port(&cpu, graph, &height, Request::new(resolution)));
    assert!(relief(&build) > 100.0);
    assert!(rms_between(preview.samples(), &every_nth(&build, 2)) < 0.01 * relief(&build));
    for (output, link) in graph.outputs() {
        let [on_cpu, on_gpu] =
            [&cpu, &gpu].map(|engine| evaluate_port(engine, graph, &link.to_string(), Request::new(513)));
        let (difference, span) = (rms_difference(&on_cpu, &on_gpu), relief(&on_cpu));
        assert!(difference < 0.005 * span, "{output} differs by {difference} of {span}");
    }
}

#[test]
fn every_file_in_graphs_is_an_example_and_is_tested() {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/graphs")).unwrap();
    assert_eq!([files.count(), TESTED.len()], [EXAMPLES.len(); 2]);
}

#[test]
fn between_them_the_examples_use_every_kind() {
    let graphs: Vec<Graph> = TESTED.iter().map(|name| open(name)).collect();
    let is_used = |kind: &str| graphs.iter().flat_map(Graph::nodes).any(|node| node.kind_name == kind);
    let unused: Vec<&str> = crate::nodes::kinds().iter().map(|kind| kind.name).filter(|kind| !is_used(kind)).collect();
    assert_eq!(unused, [""; 0]);
}
