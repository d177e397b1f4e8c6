//! Tests of editing, reading and saving a graph.

use super::*;
use crate::suites::graph;

fn connect(from: &str, node: &str, input: &str) -> Edit {
    Edit::Connect { from: from.into(), node: node.into(), input: input.into() }
}

fn set(node: &str, param: &str, value: impl Into<Value>) -> Edit {
    Edit::Set { node: node.into(), param: param.into(), value: value.into() }
}

fn problems(text: &str) -> Vec<String> {
    match Graph::from_ron(text) {
        Ok(graph) => graph.problems().iter().map(ToString::to_string).collect(),
        Err(error) => vec![error.to_string()],
    }
}

#[test]
fn refused_edits_give_the_reason_and_change_nothing() {
    let mut document = Document::open("example:base_and_detail").unwrap();
    document.apply(Edit::Add { node: "tint".into(), kind: "color_ramp".into(), at: [0.0; 2] }).unwrap();
    let before = document.graph().clone();
    for (edit, reason) in [
        (connect("result", "detail", "height"), r#"a cycle: "result" cannot feed "detail""#),
        (connect("detail", "detail", "mask"), "cannot feed itself"),
        (connect("tint", "detail", "height"), r#"takes a height, but "tint" is a color"#),
        (connect("base.hieght", "detail", "height"), r#"did you mean "height"?"#),
        (connect("base", "result", "c"), "the choices are a, b, mask"),
        (set("rough", "octaves", 2.5), "must be a whole number"),
        (set("rough", "amplitude", f64::NAN), "must be from 0 to 1000000 m, not NaN"),
        (set("rough", "feature_size", 0.0), "must be from 0.01"),
        (set("weight", "points", &[[0.5, 0.0], [0.5, 1.0]][..]), "rising x"),
        (Edit::Rename { node: "base".into(), to: "rough".into() }, "already a node"),
        (Edit::Rename { node: "base".into(), to: "a.b".into() }, "has a dot"),
        (Edit::Move { node: "base".into(), at: [f32::NAN, 0.0] }, "NaN"),
        (Edit::SetOutput { name: "../up".into(), link: Some("base".into()) }, "letters"),
        (Edit::SetWorld(World::new([0.0, 5.0], 1)), "world's size"),
    ] {
        let error = document.apply_all([set("base", "seed", 9), edit]).unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
        assert_eq!(*document.graph(), before);
    }
}

#[test]
fn every_edit_can_be_undone_and_redone() {
    let mut document = Document::open("example:base_and_detail").unwrap();
    let mut states = vec![document.graph().clone()];
    for edit in [
        Edit::Add { node: "soft".into(), kind: "blur".into(), at: [1.0, 2.0] },
        connect("rough", "soft", "height"),
        connect("soft", "detail", "height"),
        set("soft", "radius", 30),
        Edit::Reset { node: "rough".into(), param: "amplitude".into() },
        Edit::Rename { node: "result".into(), to: "final".into() },
        Edit::Move { node: "base".into(), at: [7.0, 7.0] },
        Edit::Disconnect { node: "scaled".into(), input: "b".into() },
        Edit::SetOutput { name: "soft".into(), link: Some("soft".into()) },
        Edit::Remove { node: "soft".into() },
        Edit::SetWorld(World::new([5.0, 6.0], 7)),
        Edit::SetBuild { setting: "resolution".into(), value: 77.0.into() },
    ] {
        document.apply(edit).unwrap();
        assert_ne!(states.last(), Some(document.graph()));
        states.push(document.graph().clone());
    }
    assert_eq!(
        document.graph().outputs().map(|(name, link)| (name, &*link.node)).collect::<Vec<_>>(),
        [("height", "final"), ("color", "stone"), ("trees", "woods"), ("surface", "shore")]
    );
    for state in states.iter().rev() {
        assert_eq!(document.graph(), state);
        document.undo();
    }
    assert!(!document.is_modified());
    for state in &states {
        assert_eq!(document.graph(), state);
        document.redo();
    }
}

#[test]
fn a_gesture_is_one_step_and_an_edit_that_changes_nothing_is_none() {
    let mut document = Document::new(graph(r#""n": (kind: "noise")"#));
    document.apply(set("n", "octaves", 8)).unwrap();
    assert!(!document.can_undo());
    (1..5).for_each(|octaves| document.continue_gesture([set("n", "octaves", octaves)]).unwrap());
    document.end_gesture();
    document.continue_gesture([set("n", "octaves", 6)]).unwrap();
    for expected in [4, 8] {
        document.undo();
        assert_eq!(document.graph().param("n", "octaves"), Some(&Value::Integer(expected)));
    }
}

const MISWRITTEN: &str = r#"// About the graph.
(
    format: 1,
    nodes: {
        // About the node.
        "a": (kind: "niose", params: {"shape": Ring(radius: 3, /* why */ gaps: [1, 2])}, inputs: {"x": "b.y"}),
        "b": (kind: "noise", params: {
            "octave": 3,
            "basis": "perlim",
            "amplitude": NaN,
        }, colour: Some("red")),
        "c": (kind: "blur", inputs: {"height": "d", "masc": "b"}),
        "d": (kind: "blur", inputs: {"height": "c", "mask": "gone"}),
        "e": (kind: "import", params: {"path": "nowhere.png"}),
    },
    outputs: {"height": "c.flow"},
    weather: (rain: 2),
)"#;

#[test]
fn every_problem_is_listed_with_its_line_node_and_cause() {
    assert_eq!(
        problems(MISWRITTEN),
        [
            r#"line 6: node "a": unknown kind "niose"; did you mean "noise"?"#,
            r#"line 8: node "b": unknown parameter "octave"; did you mean "octaves"?"#,
            r#"line 9: node "b": unknown basis "perlim"; did you mean "perlin"?"#,
            r#"line 10: node "b": "amplitude" must be from 0 to 1000000 m, not NaN"#,
            r#"line 11: node "b": unknown field "colour"; the choices are kind, params, inputs, at, bypass"#,
            r#"line 12: node "c": unknown input "masc"; did you mean "mask"?"#,
            r#"line 13: node "d": a cycle: "c" cannot feed "d", because it depends on it"#,
            r#"line 13: node "d": input "mask": unknown node "gone"; the choices are a, b, c, d, e"#,
            r#"line 14: node "e": nowhere.png: no such file"#,
            r#"line 16: output "height": node "c": unknown output "flow"; the choices are height"#,
            r#"line 17: unknown field "weather"; the choices are format, world, nodes, outputs, build, view, groups, notes, snapshots"#,
        ]
    );
}

#[test]
fn what_is_not_understood_survives_editing_and_saving() {
    let mut document = Document::new(Graph::from_ron(MISWRITTEN).unwrap());
    document.apply_all([set("b", "seed", 4), Edit::Rename { node: "c".into(), to: "z".into() }]).unwrap();
    let text = document.graph().to_ron();
    for kept in [
        "// About the graph.\n(",
        "// About the node.\n        \"a\"",
        r#""shape": Ring(radius: 3, /* why */ gaps: [1, 2]),"#,
        r#"{"x": "b.y"}"#,
        r#""octave": 3,"#,
        r#""basis": "perlim","#,
        r#""amplitude": NaN,"#,
        r#"colour: Some("red"),"#,
        r#"{"height": "z", "mask": "gone"}"#,
        r#"{"height": "z.flow"}"#,
        "weather: (rain: 2),",
    ] {
        assert!(text.contains(kept), "{kept} is not in {text}");
    }
    assert_eq!(Graph::from_ron(&text).unwrap().to_ron(), text);
}

#[test]
fn faults_of_structure_stop_the_file_from_opening() {
    for (text, expected) in [
        ("", "the file is empty"),
        ("(format: 2, nodes: 5)", "line 1: format 2 is newer than this Orogeny reads (format 1)"),
        ("(nodes: {})", r#"no "format""#),
        ("(format: 1,\nnodes: {\n\"a\": (kind: \"noise\")\n\"b\": ()})", "line 4: not valid RON"),
        ("(format: 1, nodes: {\"a\": (kind: \"noise\"),\n\"a\": (kind: \"blur\")})", r#"line 2: "a" is given twice"#),
        (
            r#"(format: 1, nodes: {"a": (kind: "noise", params: {"seed": 1, "seed": 2})})"#,
            r#"node "a": "seed" is given twice"#,
        ),
        (r#"(format: 1, nodes: {"a": (kind: "noise", params: (seed: 1))})"#, r#"must be written {"name": value"#),
        (r#"(format: 1, nodes: {"a": (params: {})})"#, r#"node "a": it has no "kind""#),
        ("(format: 1,\n\nworld: (size: (0, 5)))", "line 3: the world's size must be from 1"),
        ("(format: 1, world: (seed: -1))", "from 0 up"),
        (&format!("(format: 1, x: {})", "[".repeat(100_000)), "nested too deeply"),
    ] {
        let error = Graph::from_ron(text).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn whole_numbers_serve_for_floats_and_unplaced_nodes_get_room() {
    let graph = graph(
        r#""a": (kind: "noise", params: {"feature_size": 4000}, at: (10, 20)), "b": (kind: "noise"),
        "c": (kind: "combine", inputs: {"a": "a", "b": "b"})"#,
    );
    assert_eq!(graph.param("a", "feature_size"), Some(&Value::Float(4000.0)));
    let [a, b, c] = ["a", "b", "c"].map(|name| graph.node(name).unwrap().at);
    assert!(a == [10.0, 20.0] && b[1] > 160.0 && c[0] > b[0] + 200.0, "{a:?} {b:?} {c:?}");
}

#[test]
fn saving_elsewhere_keeps_paths_leading_to_the_same_file_through_undo() {
    let root = tempfile::tempdir().unwrap();
    let (first, second) = (root.path().join("a/g.ron"), root.path().join("b/c/g.ron"));
    [&first, &second].iter().for_each(|file| std::fs::create_dir_all(file.parent().unwrap()).unwrap());
    std::fs::write(root.path().join("a/dem.r32"), [0; 16]).unwrap();
    let original = r#"(format: 1, nodes: {"i": (kind: "import", params: {"path": "dem.r32"})})"#;
    std::fs::write(&first, original).unwrap();

    let mut document = Document::open(&first).unwrap();
    document.apply(set("i", "band", 2)).unwrap();
    assert!(document.save(root.path().join("missing/g.ron")).is_err() && document.is_modified());
    assert!(document.save(root.path().join("a/dem.r32")).is_err());
    document.save(&second).unwrap();
    assert_eq!((document.path(), document.is_modified()), (Some(&*second), false));
    assert_eq!(Graph::open(&second).unwrap().param("i", "path"), Some(&"../../a/dem.r32".into()));
    document.undo();
    assert_eq!(document.graph().problems(), []);
    assert_eq!(std::fs::read_to_string(&first).unwrap(), original);
}

#[test]
fn files_open_in_any_line_ending_and_unicode_encoding() {
    let file = tempfile::Builder::new().suffix(".ron").tempfile().unwrap();
    let text = example_text("alpine").unwrap();
    let utf16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in
        [text.replace('\n', "\r\n").into(), text.replace('\n', "\r").into(), format!("\u{feff}{text}").into(), utf16]
    {
        std::fs::write(&file, bytes).unwrap();
        assert_eq!(Graph::open(&file).unwrap(), Graph::from_ron(text).unwrap());
    }
    std::fs::write(&file, b"(\n// caf\xe9\n)").unwrap();
    assert!(Graph::open(&file).unwrap_err().to_string().contains("line 2 is not UTF-8"));
}

#[test]
fn a_bad_build_setting_is_kept_and_reported() {
    let graph = Graph::from_ron("(format: 1, build: (resolution: 9000000))").unwrap();
    assert!(graph.problems()[0].cause.contains("1048577") && graph.to_ron().contains("9000000"));
}
