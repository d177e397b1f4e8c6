//! Reads a surface's stack of layers from the graph, without evaluating anything.

use std::collections::HashSet;

use petgraph::Direction;
use petgraph::visit::EdgeRef;

use super::{Graph, GraphNode, Link};
use crate::material::Appearance;
use crate::node::{ALBEDO_NAME, Input, Layer, MAX_LAYERS, PortType, TextureFiles};
use crate::{Error, Problem, Result};

impl Graph {
    /// Returns the layers of the surface that `link` names, from the bottom up. Their files are located, and their
    /// names differ even if case is ignored.
    pub(crate) fn surface_layers(&self, link: &Link) -> Result<Vec<Layer>> {
        let mut layers: Vec<Layer> =
            self.layer_nodes(link)?.into_iter().filter_map(|node| self.layer_of(node)).collect();
        make_names_unique(&mut layers);
        Ok(layers)
    }

    /// Returns the nodes that make the layers of the surface that `link` names, from the bottom up.
    pub(crate) fn layer_nodes(&self, link: &Link) -> Result<Vec<&GraphNode>> {
        let on_node = |cause: String| Error::Node { name: link.node.clone(), cause };
        let port_type = self.port(link)?.port_type;
        if port_type != PortType::Surface {
            return Err(on_node(format!("it gives a {}, not a surface", port_type.name())));
        }
        let stack: Vec<&GraphNode> = self.stack_from(self.node(&link.node)?).collect();
        let problems: Vec<_> = stack.iter().flat_map(|node| self.node_problems(node)).collect();
        if !problems.is_empty() {
            return Err(Error::Graph(problems));
        }
        let nodes: Vec<&GraphNode> = stack.into_iter().rev().filter(|node| !node.is_bypassed).collect();
        if nodes.is_empty() {
            return Err(on_node("every layer of this surface is bypassed".into()));
        }
        Ok(nodes)
    }

    /// Returns the layer that `node` lays, if it lays one, with its files located.
    fn layer_of(&self, node: &GraphNode) -> Option<Layer> {
        let mut layer = node.instance()?.layer()?;
        if layer.name.is_empty() {
            layer.name = layer.material.name();
        }
        for path in layer.files.paths_mut() {
            *path = self.locate(&path.to_string_lossy());
        }
        Some(layer)
    }

    /// Names each of `node`'s texture files that is missing or unreadable. These are not among [`Self::problems`],
    /// because the layer does without them.
    pub(crate) fn texture_problems(&self, node: &GraphNode) -> Vec<Problem> {
        let layer = self.layer_of(node).filter(|layer| !node.is_bypassed && layer.files != TextureFiles::default());
        let causes = layer.into_iter().flat_map(|layer| Appearance::of(&layer).problems);
        causes.map(|cause| self.problem(node.line, Some(&node.name), cause)).collect()
    }

    pub(crate) fn is_surface(&self, link: &Link) -> bool {
        self.port(link).is_ok_and(|port| port.port_type == PortType::Surface)
    }

    /// Refuses the first layer of a stack that is one too many.
    pub(super) fn check_stack_height(&self, node: &GraphNode) -> Result<(), String> {
        if node.is_bypassed || !node.declared_inputs().contains(&Input::UNDER) {
            return Ok(());
        }
        let layers_under = self.stack_from(node).skip(1).filter(|layer| !layer.is_bypassed).take(MAX_LAYERS + 1);
        if layers_under.count() == MAX_LAYERS {
            return Err(format!(
                "a surface holds at most {MAX_LAYERS} layers, and that many already lie under this one"
            ));
        }
        Ok(())
    }

    /// Visits `top` and then each node under it. It follows wires alone, so a cycle in a file cannot trap it.
    fn stack_from<'a>(&'a self, top: &'a GraphNode) -> impl Iterator<Item = &'a GraphNode> {
        std::iter::successors(Some(top), |node| {
            let mut wires = self.dag.edges_directed(*self.by_name.get(&node.name)?, Direction::Incoming);
            wires.find(|wire| wire.weight().name == Input::UNDER.name).map(|wire| &*self.dag[wire.source()])
        })
    }
}

/// Adds `_2`, `_3` and so on to a name that a lower layer has, or that the baked albedo's file needs.
fn make_names_unique(layers: &mut [Layer]) {
    let asked_for: HashSet<String> = layers.iter().map(|layer| layer.name.to_lowercase()).collect();
    let mut taken = HashSet::from([ALBEDO_NAME.to_owned()]);
    for layer in layers {
        if !taken.insert(layer.name.to_lowercase()) {
            let mut numbered = (2_u32..).map(|number| format!("{}_{number}", layer.name));
            let take = |name: &String| !asked_for.contains(&name.to_lowercase()) && taken.insert(name.to_lowercase());
            layer.name = numbered.find(take).unwrap_or_default();
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    /// Returns a stack with a layer of each of these names. The top one is the node `out`.
    fn stack(names: &[&str]) -> Graph {
        let layer = |(index, name): (usize, &&str)| {
            let node = if index + 1 == names.len() { "out".to_owned() } else { format!("n{index}") };
            let under = index.checked_sub(1).map(|below| format!(r#""under": "n{below}""#)).unwrap_or_default();
            format!(r#""{node}": (kind: "layer", params: {{"name": {name:?}}}, inputs: {{{under}}}),"#)
        };
        graph(&names.iter().enumerate().map(layer).collect::<String>())
    }

    fn refusal(graph: &Graph) -> String {
        graph.surface_layers(&"out".into()).unwrap_err().to_string()
    }

    #[test]
    fn no_two_layers_would_share_a_file() {
        let layers = stack(&["", "Granite", "granite_2", "", "ALBEDO"]).surface_layers(&"out".into()).unwrap();
        let names: Vec<&str> = layers.iter().map(|layer| &*layer.name).collect();
        assert_eq!(names, ["granite", "Granite_3", "granite_2", "granite_4", "ALBEDO_2"]);
    }

    #[test]
    fn a_name_that_is_unsafe_in_a_file_name_is_refused() {
        for name in ["../up", "a\\b", "a:b", "dot.", " ", "end ", &"x".repeat(33)] {
            assert!(refusal(&stack(&[name])).contains("letters, digits"), "{name}");
        }
    }

    #[test]
    fn only_the_seventeenth_layer_is_blamed() {
        assert_eq!(heights(&stack(&[""; 16]), 2).channels(), 16);
        let too_tall = stack(&[""; 19]);
        let blamed: Vec<_> = too_tall.problems().into_iter().map(|problem| problem.node).collect();
        assert_eq!(blamed, [Some("n16".into())]);
        assert!(refusal(&too_tall).contains("at most 16 layers"));
    }

    #[test]
    fn a_surface_is_wired_only_to_a_surface_and_never_to_itself() {
        for (nodes, cause) in [
            (r#""a": (kind: "noise"), "out": (kind: "layer", inputs: {"under": "a"})"#, "takes a surface"),
            (r#""a": (kind: "layer"), "out": (kind: "layer", inputs: {"mask": "a"})"#, "is a surface"),
            (
                r#""a": (kind: "layer", inputs: {"under": "out"}), "out": (kind: "layer", inputs: {"under": "a"})"#,
                "cycle",
            ),
            (r#""out": (kind: "noise")"#, "not a surface"),
        ] {
            assert!(refusal(&graph(nodes)).contains(cause), "{nodes}");
        }
    }
}
