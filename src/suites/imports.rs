//! Reads the source to check that imports point one way, both between the top modules and inside them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use petgraph::graph::DiGraph;

/// Each of these modules may use only those before it.
const LAYERS: [&str; 11] =
    ["error", "field", "compute", "formats", "node", "nodes", "graph", "eval", "export", "render", "editor"];

/// Returns the files at or below `path`, without those of tests.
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

/// Returns the text of a file without its comments and tests.
fn code(path: &Path) -> String {
    let text = std::fs::read_to_string(path).unwrap();
    let lines = text.lines().take_while(|line| !line.ends_with("mod tests {"));
    lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n")
}

/// Returns the name that follows `prefix`, such as `crate::`, in each path that has it.
fn names_after<'a>(prefix: &str, code: &'a str) -> Vec<&'a str> {
    let named = code.split(prefix).skip(1).flat_map(|rest| match rest.strip_prefix('{') {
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
        names_after("crate::", "use crate::{Engine, graph::Edit};").into_iter().map(layer_of).collect::<Vec<_>>(),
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
            for name in names_after("crate::", &code) {
                assert!(layer_of(name) <= Some(own), "{path:?} uses {name}");
            }
            let mentions = |names: &[&str]| words(&code).any(|word| names.contains(&word));
            assert!(layer == "editor" || !mentions(&["eframe", "egui", "rfd"]), "{path:?}");
            assert!(path.starts_with(root.join("src/editor/canvas")) || !mentions(&["egui_node_graph2"]), "{path:?}");
        }
    }
}

/// Returns the groups of files in a top module that import one another in a circle. A subfolder counts as one file, and
/// `mod` stands for what `mod.rs` itself defines.
fn circles_in(folder: &Path) -> Vec<Vec<String>> {
    let stem = |path: &Path| path.file_stem().unwrap().to_str().unwrap().to_owned();
    let mut files = DiGraph::<String, ()>::new();
    let mut index_of = BTreeMap::new();
    for entry in folder.read_dir().unwrap() {
        let name = stem(&entry.unwrap().path());
        index_of.entry(name.clone()).or_insert_with(|| files.add_node(name));
    }

    // A name that `mod.rs` only imports or re-exports belongs to the file that it comes from.
    let mod_rs = code(&folder.join("mod.rs"));
    let mut home_of: BTreeMap<&str, _> = index_of.iter().map(|(name, index)| (name.as_str(), *index)).collect();
    let mut own_words = Vec::new();
    for statement in mod_rs.split(';') {
        if !words(statement).any(|word| word == "use" || word == "mod") {
            own_words.extend(words(statement));
        } else if let Some((_, paths)) = statement.split_once("use ") {
            let mut home = None;
            for word in words(paths) {
                home = index_of.get(word).or(home);
                home_of.extend(home.map(|home| (word, *home)));
            }
        }
    }
    for home in own_words.into_iter().filter_map(|word| home_of.get(word)) {
        files.update_edge(index_of["mod"], *home, ());
    }

    for path in sources(folder.to_owned()).into_iter().filter(|path| *path != folder.join("mod.rs")) {
        let inner_path = path.strip_prefix(folder).unwrap();
        let depth = inner_path.iter().count() - usize::from(inner_path.ends_with("mod.rs"));
        let (user, code) = (index_of[&stem(Path::new(inner_path.iter().next().unwrap()))], code(&path));
        for prefix in ["super::".repeat(depth), format!("crate::{}::", stem(folder))] {
            for name in names_after(&prefix, &code) {
                files.update_edge(user, home_of.get(name).copied().unwrap_or(index_of["mod"]), ());
            }
        }
    }
    let groups = petgraph::algo::tarjan_scc(&files).into_iter().filter(|group| group.len() > 1);
    groups.map(|group| group.into_iter().map(|index| files[index].clone()).collect()).collect()
}

#[test]
fn a_circle_through_a_re_export_is_found() {
    let folder = tempfile::tempdir().unwrap();
    let files = [
        ("mod.rs", "mod a; mod b; mod c; pub use a::A; pub struct Own(A);"),
        ("a.rs", "use super::b::B;"),
        ("b.rs", "use super::{Own, c::C};"),
        ("c.rs", ""),
    ];
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    let mut circles = circles_in(folder.path());
    circles.iter_mut().for_each(|circle| circle.sort());
    assert_eq!(circles, [["a", "b", "mod"]]);
}

#[test]
fn the_files_of_formats_export_and_render_import_one_another_in_no_circle() {
    let circles = ["formats", "export", "render"]
        .map(|name| circles_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(name)));
    assert!(circles.iter().all(Vec::is_empty), "{circles:?}");
}
