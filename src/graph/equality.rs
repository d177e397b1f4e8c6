//! Compares two graphs. They are equal exactly when [`Graph::to_ron`] would give both the same text.
//!
//! Every edit makes this comparison, so it looks at the data and does not write the text. It ignores what is not
//! saved: line numbers, the graph's origin, and the order of the DAG's own storage. Each struct is taken apart in
//! full, so that a new field does not compile until it is compared or ignored here.

use std::sync::Arc;

use petgraph::Direction;
use petgraph::stable_graph::NodeIndex;
use petgraph::visit::EdgeRef;

use super::{Entry, Graph, GraphNode, Group, Note, Snapshot};
use crate::field::World;
use crate::node::Value;

/// Two graphs are equal if they would be saved alike.
impl PartialEq for Graph {
    fn eq(&self, other: &Self) -> bool {
        let Self {
            world: World { size_m, seed },
            order,
            outputs,
            build,
            view,
            unknown_fields,
            unknown_world_fields,
            comment,
            groups,
            notes,
            snapshots,
            // The nodes and wires in the DAG are reached through `order`.
            dag: _,
            by_name: _,
            origin: _,
        } = self;
        size_m.map(f64::to_bits) == other.world.size_m.map(f64::to_bits)
            && *seed == other.world.seed
            && all_pairs(order, &other.order, |&a, &b| same_node(&self.dag[a], &other.dag[b]))
            && all_pairs(order, &other.order, |&a, &b| same_inputs(self, a, other, b))
            && same_entries(outputs, &other.outputs, PartialEq::eq)
            && same_entries(build, &other.build, same_value)
            && same_entries(view, &other.view, same_value)
            && same_entries(unknown_fields, &other.unknown_fields, PartialEq::eq)
            && same_entries(unknown_world_fields, &other.unknown_world_fields, PartialEq::eq)
            && *comment == other.comment
            && groups.keys().eq(other.groups.keys())
            && groups.values().zip(other.groups.values()).all(|(a, b)| same_group(a, b))
            && all_pairs(notes, &other.notes, same_note)
            && all_pairs(snapshots, &other.snapshots, same_snapshot)
    }
}

/// Returns whether the lists have the same length, and `is_same` holds for the two items at each index.
fn all_pairs<T>(a: &[T], b: &[T], is_same: impl Fn(&T, &T) -> bool) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_same(a, b))
}

fn same_entries<T>(a: &[Entry<T>], b: &[Entry<T>], is_same: impl Fn(&T, &T) -> bool) -> bool {
    all_pairs(a, b, |Entry { name, value, line: _ }, b| *name == b.name && is_same(value, &b.value))
}

/// Compares values as they are written. Unlike `==`, this finds that NaN equals NaN and that 0.0 differs from -0.0.
fn same_value(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Float(a), Value::Float(b)) => a.to_bits() == b.to_bits() || a.is_nan() && b.is_nan(),
        (Value::Tuple(a), Value::Tuple(b)) | (Value::List(a), Value::List(b)) => all_pairs(a, b, same_value),
        (Value::Raw(text), other) | (other, Value::Raw(text)) => *text == other.to_string(),
        _ => a == b,
    }
}

/// Compares positions or sizes on the canvas by their bits, because a file keeps the sign of a zero or a NaN.
fn same_pair(a: &[f32; 2], b: &[f32; 2]) -> bool {
    a.map(f32::to_bits) == b.map(f32::to_bits)
}

/// Compares everything about two nodes except their inputs.
fn same_node(a: &Arc<GraphNode>, b: &Arc<GraphNode>) -> bool {
    let GraphNode { name, kind_name, params, at, is_bypassed, unknown_fields, comment, loose_inputs: _, line: _ } =
        &**a;
    // An edited graph shares every node that the edit did not touch with the graph before it.
    Arc::ptr_eq(a, b)
        || *name == b.name
            && *kind_name == b.kind_name
            && same_entries(params, &b.params, same_value)
            && same_pair(at, &b.at)
            && *is_bypassed == b.is_bypassed
            && same_entries(unknown_fields, &b.unknown_fields, PartialEq::eq)
            && *comment == b.comment
}

fn same_inputs(graph_a: &Graph, a: NodeIndex, graph_b: &Graph, b: NodeIndex) -> bool {
    let (node_a, node_b) = (&graph_a.dag[a], &graph_b.dag[b]);
    let are_stored_alike = stored_wires(graph_a, a).eq(stored_wires(graph_b, b))
        && same_entries(&node_a.loose_inputs, &node_b.loose_inputs, PartialEq::eq);
    // The same links may be stored in another order, or be loose in only one graph. Sorting them is slower.
    are_stored_alike || same_entries(&graph_a.inputs(node_a), &graph_b.inputs(node_b), PartialEq::eq)
}

/// Returns the input, the source node and the source port of each wire into `node`, in the DAG's own order.
fn stored_wires(graph: &Graph, node: NodeIndex) -> impl Iterator<Item = (&str, &str, Option<&str>)> {
    graph.dag.edges_directed(node, Direction::Incoming).map(|edge| {
        let wire = edge.weight();
        (wire.name.as_str(), graph.dag[edge.source()].name.as_str(), wire.value.as_deref())
    })
}

fn same_group(Group { members, exposed, inputs, outputs, at }: &Group, b: &Group) -> bool {
    (members, exposed, inputs, outputs) == (&b.members, &b.exposed, &b.inputs, &b.outputs) && same_pair(at, &b.at)
}

fn same_note(Note { text, at, size, group }: &Note, b: &Note) -> bool {
    (text, group) == (&b.text, &b.group)
        && same_pair(at, &b.at)
        && all_pairs(size.as_slice(), b.size.as_slice(), same_pair)
}

fn same_snapshot(Snapshot { name, thumbnail, graph }: &Snapshot, b: &Snapshot) -> bool {
    *name == b.name
        && (Arc::ptr_eq(thumbnail, &b.thumbnail) || *thumbnail == b.thumbnail)
        && (Arc::ptr_eq(graph, &b.graph) || *graph == b.graph)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use crate::{Edit, Graph, Value, World};

    /// A graph file, in pieces. Each piece has several spellings, some of which are saved alike.
    const PIECES: &[&[&str]] = &[
        &["", "\n\n", "// About the graph.\n"],
        &["(format: 1, world: ("],
        &["", "size: (16000, 16000),", "size: (16000, 900),"],
        &["", "seed: 1,", "seed: 2,"],
        &["", "tilt: 1,", "tilt: 2,", "spin: 1,"],
        &["), nodes: {\n"],
        &["", "// About the node.\n"],
        &[r#""a": (kind: "noise", params: {"#],
        &["", r#""amplitude": 0,"#, r#""amplitude": 0.0,"#, r#""amplitude": -0.0,"#, r#""amplitude": NaN,"#],
        &["", r#""odd": (1, 2),"#, r#""odd": (1,2),"#, r#""even": (1, 2),"#],
        &["},"],
        &["at: (0, 0),", "at: (-0.0, 0),", "at: (0, 5),"],
        &["", "bypass: false,", "bypass: true,"],
        &["", "tint: 1,", "tint: 2,"],
        &[r#"), "b": (kind: "spline_map", at: (0, 0), params: {"#],
        &[
            "",
            r#""points": [(0, 0), (1, 1)]"#,
            r#""points": [(0, -0.0), (1, 1)]"#,
            r#""points": [(0, 0), (0.5, 1), (1, 1)]"#,
        ],
        &["}, inputs: {"],
        &[
            r#""height": "a""#,
            r#""height": "a.height""#,
            r#""height": "c""#,
            r#""height": "gone""#,
            r#""mask": "a""#,
            "",
        ],
        &[r#"}), "c": (kind: "combine", at: (0, 0), inputs: {"#],
        &[r#""a": "a", "b": "b""#, r#""b": "b", "a": "a""#, r#""a": "b", "b": "a""#],
        &["}),"],
        &[
            r#""d": (kind: "x", at: (0, 0)), "e": (kind: "x", at: (0, 0))"#,
            r#""e": (kind: "x", at: (0, 0)), "d": (kind: "x", at: (0, 0))"#,
            r#""d": (kind: "y", at: (0, 0)), "e": (kind: "x", at: (0, 0))"#,
            r#""d": (kind: "x", at: (0, 0))"#,
        ],
        &["},"],
        &["", "outputs: {},", r#"outputs: {"height": "a"},"#, r#"outputs: {"height": "b"},"#],
        &["", "build: (),", "build: (resolution: 1025),", "build: (tile_rows: 1),", "build: (resolution: 65),"],
        &["", "view: (sea: false),", "view: (sea_level: 0),", "view: (sea_level: -0.0),"],
        &["", "weather: 1,", "weather: 2,"],
        &["groups: {"],
        &[r#""g": ("#, r#""h": ("#],
        &["", "members: [],", r#"members: ["a"],"#],
        &["", r#"exposed: ["a.seed"],"#, r#"inputs: ["a.seed"],"#, r#"outputs: ["a.seed"],"#],
        &["", "at: (0, 0),", "at: (-0.0, 0),", "at: (NaN, 0),", "at: (-NaN, 0),"],
        &[")}, notes: [("],
        &[r#"text: "x","#, r#"text: "y","#],
        &["at: (0, 0),", "at: (0, -0.0),", "at: (0, NaN),"],
        &["", "size: None,", "size: (9, 9),", "size: (9, NaN),"],
        &["", r#"group: "g","#],
        &[")], snapshots: {"],
        &[r#""s": ("#, r#""t": ("#],
        &["", r#"thumbnail: "","#, r#"thumbnail: "ff","#],
        &["graph: (format: 1)", "graph: (format: 1, nodes: {})", "graph: (format: 1, world: (seed: 2))"],
        &[")})"],
    ];

    fn spelled(choices: &[usize]) -> Graph {
        let pieces = PIECES.iter().zip(choices).map(|(spellings, choice)| spellings[choice % spellings.len()]);
        Graph::from_ron(&pieces.collect::<String>()).unwrap()
    }

    /// Returns one of a small set of edits, so that many runs of them end where they began.
    fn edit([action, node, other, value]: [usize; 4]) -> Edit {
        let [node, other] = [node, other].map(|choice| ["a", "b", "c", "gone"][choice % 4].to_owned());
        let (number, input) = ([0.0, -0.0, 5.0][value % 3], ["a", "b", "height"][value % 3].to_owned());
        match action % 13 {
            0 => Edit::Add { node, kind: "noise".into(), at: [0.0; 2] },
            1 => Edit::Remove { node },
            2 => Edit::Rename { node, to: other },
            3 => Edit::Move { node, at: [number as f32, 0.0] },
            4 => Edit::Set { node, param: "amplitude".into(), value: number.into() },
            5 => Edit::Reset { node, param: "amplitude".into() },
            6 => Edit::Bypass { node, is_bypassed: value % 2 == 0 },
            7 => Edit::Connect { from: other.as_str().into(), node, input },
            8 => Edit::Disconnect { node, input },
            9 => Edit::SetOutput { name: "height".into(), link: (value % 2 == 0).then(|| node.as_str().into()) },
            10 => Edit::SetWorld(World::new([16e3; 2], value as u64 % 3)),
            11 => Edit::SetBuild { setting: "resolution".into(), value: Value::Integer([65, 1025][value % 2]) },
            _ => Edit::SetView { setting: "sea_level".into(), value: number.into() },
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 32, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn files_that_differ_in_one_piece_are_equal_exactly_when_they_are_saved_alike(
            choices in prop::collection::vec(0_usize..60, PIECES.len()),
        ) {
            let first = spelled(&choices);
            let first_text = first.to_ron();
            for (piece, spellings) in PIECES.iter().enumerate() {
                for spelling in 0..spellings.len() {
                    let mut choices = choices.clone();
                    choices[piece] = spelling;
                    let second = spelled(&choices);
                    prop_assert_eq!(first == second, first_text == second.to_ron(), "with {}", spellings[spelling]);
                }
            }
        }

        #[test]
        fn edited_graphs_are_equal_exactly_when_they_are_saved_alike(
            choices in prop::collection::vec(0_usize..60, PIECES.len()),
            edits in prop::collection::vec(prop::array::uniform4(0_usize..156), 30),
        ) {
            let mut graph = spelled(&choices);
            let mut states = Vec::new();
            for choice in edits {
                let mut edited = graph.clone();
                if edited.apply(edit(choice)).is_ok() {
                    graph = edited;
                }
                // A reopened graph shares no nodes with the original, and may store its wires in another order.
                let reopened = Graph::from_ron(&graph.to_ron()).unwrap();
                states.extend([graph.clone(), reopened].map(|state| (state.to_ron(), state)));
            }
            for (text_a, a) in &states {
                for (text_b, b) in &states {
                    prop_assert_eq!(a == b, text_a == text_b, "{}\n{}", text_a, text_b);
                }
            }
        }
    }
}
