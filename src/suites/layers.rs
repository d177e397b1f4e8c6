//! Each module uses only those below it.

use std::path::{Path, PathBuf};

const LAYERS: [&str; 11] =
    ["error", "field", "compute", "formats", "node", "nodes", "graph", "eval", "export", "render", "editor"];

fn sources(path: PathBuf) -> Vec<PathBuf> {
    let Ok(entries) = path.read_dir() else { return vec![path] };
    entries
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.file_stem().unwrap() != "tests")
        .flat_map(sources)
        .collect()
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').filter(|word| !word.is_empty())
}

/// Without its comments and tests.
fn code(path: &Path) -> String {
    let text = std::fs::read_to_string(path).unwrap();
    let lines = text.lines().take_while(|line| !line.ends_with("mod tests {"));
    lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n")
}

/// The first word of each path that starts at the crate's root.
fn roots(code: &str) -> Vec<&str> {
    let named = code.split("crate::").skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(list) => list.split(';').next().unwrap().split(',').collect(),
        None => vec![rest],
    });
    named.filter_map(|path| words(path).next()).collect()
}

#[test]
fn imports_point_one_way_and_only_the_editor_knows_its_toolkit() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let library = code(&root.join("src/lib.rs"));
    let exports: Vec<Vec<&str>> =
        library.split("pub use ").skip(1).map(|rest| words(rest.split(';').next().unwrap()).collect()).collect();
    let layer_of = |name: &str| {
        let module = exports.iter().find(|export| export.contains(&name)).map_or(name, |export| export[0]);
        LAYERS.iter().chain(&["cli", "benchmarks"]).position(|layer| *layer == module)
    };
    assert_eq!(
        roots("use crate::{Engine, graph::View};").into_iter().map(layer_of).collect::<Vec<_>>(),
        [Some(7), Some(6)]
    );
    for (own, layer) in LAYERS.into_iter().enumerate() {
        let place = match layer {
            "error" => "src/error.rs".into(),
            "nodes" => "nodes".into(),
            _ => format!("src/{layer}"),
        };
        for path in sources(root.join(place)) {
            let code = code(&path);
            for name in roots(&code) {
                assert!(layer_of(name) <= Some(own), "{path:?} uses {name}");
            }
            let mentions = |names: &[&str]| words(&code).any(|word| names.contains(&word));
            assert!(layer == "editor" || !mentions(&["eframe", "egui", "rfd"]), "{path:?}");
            assert!(path.starts_with(root.join("src/editor/canvas")) || !mentions(&["egui_node_graph2"]), "{path:?}");
        }
    }
}
