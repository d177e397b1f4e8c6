//! Finds everything that is wrong with a graph, as far as that is possible without evaluating it.

use super::edit::check_output_name;
use super::read::{GRAPH_FIELDS, NODE_FIELDS, WORLD_FIELDS};
use super::{BuildSettings, Graph, GraphNode, ViewSettings};
use crate::error::unknown;
use crate::formats::{Format, color_image_format, open_input};
use crate::node::{PortType, Role};
use crate::{Error, Link, Problem, Result};

/// The outputs that the viewport knows by name, each with the type that it needs.
pub(crate) const SHOWN_OUTPUTS: [(&str, PortType); 5] = [
    ("height", PortType::Height),
    ("water", PortType::Height),
    ("trees", PortType::Mask),
    ("color", PortType::Color),
    ("surface", PortType::Surface),
];

impl Graph {
    /// Returns every problem, in the order of the file. Imported files are looked for, but not read.
    pub fn problems(&self) -> Vec<Problem> {
        let mut problems = Vec::new();
        for (fields, known) in [(&self.unknown_fields, GRAPH_FIELDS), (&self.unknown_world_fields, WORLD_FIELDS)] {
            let unknown_field = |name| unknown("field", name, known.iter().copied());
            problems.extend(fields.iter().map(|field| self.problem(field.line, None, unknown_field(&field.name))));
        }
        let view = self.view.iter().map(|setting| (setting.line, ViewSettings::accept(&setting.name, &setting.value)));
        let build =
            self.build.iter().map(|setting| (setting.line, BuildSettings::accept(&setting.name, &setting.value)));
        for (line, outcome) in view.chain(build) {
            problems.extend(outcome.err().map(|cause| self.problem(line, None, cause)));
        }
        problems.extend(self.nodes().flat_map(|node| self.node_problems(node)));
        for output in &self.outputs {
            let is_of_unknown_kind = self.node(&output.value.node).is_ok_and(|node| node.kind().is_err());
            let bad_link = self.port(&output.value).err().filter(|_| !is_of_unknown_kind);
            let causes = bad_link.map(|error| format!("output \"{}\": {error}", output.name));
            let causes = causes.into_iter().chain(check_output_name(&output.name).err());
            problems.extend(causes.map(|cause| self.problem(output.line, None, cause)));
        }
        problems.sort_by_key(|problem| problem.line.unwrap_or(usize::MAX));
        problems
    }

    /// Returns the output of this name, if it is one of [`SHOWN_OUTPUTS`] and has the type that it needs.
    pub(crate) fn shown_output(&self, name: &str) -> Option<&Link> {
        let (_, needed) = SHOWN_OUTPUTS.into_iter().find(|(shown, _)| *shown == name)?;
        self.output(name).filter(|link| self.port(link).is_ok_and(|port| port.port_type.connects_to(needed)))
    }

    /// Returns what stops nothing, but is probably not meant.
    pub(crate) fn warnings(&self) -> Vec<Problem> {
        let unshown = self.outputs.iter().filter(|output| self.shown_output(&output.name).is_none());
        let of_outputs = unshown.filter_map(|output| {
            let (name, needed) = SHOWN_OUTPUTS.into_iter().find(|(shown, _)| *shown == output.name)?;
            let (given, needed) = (self.port(&output.value).ok()?.port_type.name(), needed.name());
            let cause = format!("output \"{name}\" is a {given}, and the viewport shows it only if it is a {needed}");
            Some(self.problem(output.line, None, cause))
        });
        self.nodes().flat_map(|node| self.texture_problems(node)).chain(of_outputs).collect()
    }

    /// Refuses a graph that has a mistake anywhere. It accepts nodes that are only unfinished, with an input unwired or
    /// a file missing, because those stop only the nodes that depend on them.
    pub(crate) fn check_well_formed(&self) -> Result<()> {
        let problems = self.problems();
        if problems.iter().all(|problem| problem.unfinished) { Ok(()) } else { Err(Error::Graph(problems)) }
    }

    /// Returns the problems with one node's kind, parameters, files and inputs.
    pub(crate) fn node_problems(&self, node: &GraphNode) -> Vec<Problem> {
        let problem = |line: Option<usize>, cause| self.problem(line.or(node.line), Some(&node.name), cause);
        let unfinished = |line, cause| Problem { unfinished: true, ..problem(line, cause) };
        let mut problems: Vec<Problem> = node
            .unknown_fields
            .iter()
            .map(|field| problem(field.line, unknown("field", &field.name, NODE_FIELDS)))
            .collect();
        let kind = match node.kind() {
            Ok(kind) => kind,
            Err(cause) => return [problem(None, cause)].into_iter().chain(problems).collect(),
        };
        for param in &node.params {
            let refusal = kind.param(&param.name).and_then(|declared| declared.accept(&param.value)).err();
            problems.extend(refusal.map(|cause| problem(param.line, cause)));
        }
        for (index, written) in node.imported_paths() {
            let path = self.locate(written);
            let is_a_color_image = kind.params[index].role == Some(Role::ColorImage);
            let format_of = if is_a_color_image { color_image_format } else { Format::to_read };
            let cause = match written {
                "" => Some(format!("no file is chosen: set \"{}\"", node.params[index].name)),
                _ => open_input(&path).and_then(|_| format_of(&path)).err().map(|error| error.to_string()),
            };
            problems.extend(cause.map(|cause| unfinished(node.params[index].line, cause)));
        }
        let inputs = self.inputs(node);
        for input in &inputs {
            let cycle = || {
                let is_loose = node.loose_inputs.iter().any(|loose| loose.name == input.name);
                let (from, to) =
                    (self.index(&input.value.node).ok().filter(|_| is_loose)?, self.index(&node.name).ok()?);
                self.check_acyclic(from, to).err().map(|error| error.to_string())
            };
            let cause = self.check_wire(&input.value, node, &input.name).err().or_else(cycle);
            problems.extend(cause.map(|cause| problem(input.line, cause)));
        }
        problems.extend(self.check_stack_height(node).err().map(|cause| problem(None, cause)));
        let unwired =
            kind.inputs.iter().filter(|port| !port.optional && inputs.iter().all(|input| input.name != port.name));
        problems.extend(unwired.map(|port| unfinished(None, format!("input \"{}\" is not wired", port.name))));
        problems.retain(|problem| !(problem.unfinished && node.is_bypassed));
        problems
    }

    pub(super) fn problem(&self, line: Option<usize>, node: Option<&str>, cause: String) -> Problem {
        Problem { source: self.origin.source.clone(), line, node: node.map(str::to_owned), cause, unfinished: false }
    }
}

#[cfg(test)]
mod tests {
    use crate::Graph;

    #[test]
    fn an_output_that_the_viewport_cannot_show_is_a_warning_and_no_problem() {
        let text =
            r#"(format: 1, nodes: {"a": (kind: "noise")}, outputs: {"height": "a", "trees": "a", "surface": "a"})"#;
        let graph = Graph::from_ron(text).unwrap();
        let causes: Vec<_> = graph.warnings().into_iter().map(|warning| warning.cause).collect();
        assert_eq!(causes, [r#"output "surface" is a height, and the viewport shows it only if it is a surface"#]);
        assert!(graph.problems().is_empty());
    }
}
