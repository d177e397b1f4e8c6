//! Writes a graph file. It has one parameter to a line, in a stable order, so that edits make small diffs.
//!
//! Whatever is written here must also be compared in `equality.rs`.

use super::{Entry, FORMAT, Graph, GraphNode, Link, Snapshot};
use crate::node::Value;

impl Graph {
    /// Returns the text of the graph's file, with every parameter written out.
    pub fn to_ron(&self) -> String {
        let mut lines = self.comment.clone();
        lines.push(format!("(\n    format: {FORMAT},"));
        let world = [format!("size: {}", Value::from(self.world.size_m)), format!("seed: {}", self.world.seed)];
        lines.push(format!(
            "    world: ({}),",
            joined(world.into_iter().chain(self.unknown_world_fields.iter().map(field)))
        ));
        lines.push("    nodes: {".into());
        for node in self.nodes() {
            self.write_node(node, &mut lines);
        }
        lines.push(format!("    }},\n    outputs: {},", links(&self.outputs)));
        for (name, settings) in
            [("build", &self.build), ("view", &self.view)].into_iter().filter(|(_, settings)| !settings.is_empty())
        {
            lines.push(format!("    {name}: ("));
            lines.extend(settings.iter().map(|setting| format!("        {},", field(setting))));
            lines.push("    ),".into());
        }
        let mut write_list = |opening: &str, items: Vec<String>, closing: &str| {
            if !items.is_empty() {
                lines.push(format!(
                    "    {opening}\n{}    {closing},",
                    items.iter().map(|item| format!("        {item},\n")).collect::<String>()
                ));
            }
        };
        write_list(
            "groups: {",
            self.groups.iter().map(|(name, group)| format!("{}: {}", quoted(name), on_one_line(group))).collect(),
            "}",
        );
        write_list("notes: [", self.notes.iter().map(on_one_line).collect(), "]");
        let snapshot = |snapshot: &Snapshot| {
            format!(
                "{}: (thumbnail: {}, graph: {})",
                quoted(&snapshot.name),
                quoted(&snapshot.thumbnail),
                snapshot.graph.to_ron().trim_end()
            )
        };
        write_list("snapshots: {", self.snapshots.iter().map(snapshot).collect(), "}");
        lines.extend(self.unknown_fields.iter().map(|unknown| format!("    {},", field(unknown))));
        lines.push(")\n".into());
        lines.join("\n")
    }

    fn write_node(&self, node: &GraphNode, lines: &mut Vec<String>) {
        lines.extend(node.comment.iter().map(|line| format!("        {line}")));
        lines.push(format!("        {}: (", quoted(&node.name)));
        let mut fields = vec![format!("kind: {},", quoted(&node.kind_name))];
        if !node.params.is_empty() {
            fields.push("params: {".into());
            fields.extend(node.params.iter().map(|param| format!("    {}: {},", quoted(&param.name), param.value)));
            fields.push("},".into());
        }
        let inputs = self.inputs(node);
        if !inputs.is_empty() {
            fields.push(format!("inputs: {},", links(&inputs)));
        }
        fields.extend(node.is_bypassed.then(|| "bypass: true,".to_owned()));
        fields.push(format!("at: ({:?}, {:?}),", node.at[0], node.at[1]));
        fields.extend(node.unknown_fields.iter().map(|unknown| format!("{},", field(unknown))));
        lines.extend(fields.iter().map(|field| format!("            {field}")));
        lines.push("        ),".into());
    }
}

fn on_one_line(value: &impl serde::Serialize) -> String {
    let spaced = ron::ser::PrettyConfig::new().depth_limit(0);
    // Plain data always serialises.
    super::notes::ron_with_implicit_some().to_string_pretty(value, spaced).unwrap_or_default()
}

fn quoted(text: &str) -> String {
    Value::from(text).to_string()
}

fn joined(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

/// Returns `name: value`, as a field of a RON struct is written.
fn field<T: std::fmt::Display>(field: &Entry<T>) -> String {
    // RON needs a prefix on names such as `a.b`.
    let prefix =
        if field.name.contains(['.', '+', '-']) || field.name.starts_with(char::is_numeric) { "r#" } else { "" };
    format!("{prefix}{}: {}", field.name, field.value)
}

/// Returns the links as a RON map on one line.
pub(super) fn links(links: &[Entry<Link>]) -> String {
    format!(
        "{{{}}}",
        joined(links.iter().map(|link| format!("{}: {}", quoted(&link.name), quoted(&link.value.to_string()))))
    )
}
