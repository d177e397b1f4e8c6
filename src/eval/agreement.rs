//! Compares a GPU's results with the CPU's. Drivers have faults, and wrong terrain is worse than slow terrain.

use std::fmt::{self, Display};

use super::engine::Engine;
use super::request::Request;
use crate::field::{Field, Window, World};
use crate::graph::{Edit, Graph, Link};
use crate::node::{Input, Kind, ParamType, PortType, Role};
use crate::{Error, Result};

/// How far the GPU may be from the CPU, as a share of the relief, RMS.
const TOLERANCE: f64 = 1e-4;
/// A simulation feeds its rounding errors into its next step, so it is allowed more.
const SIMULATION_TOLERANCE: f64 = 5e-3;

/// Simulations work on cells of a size in metres, so a small world keeps them quick.
const WORLD_SIDE_M: f64 = 3000.0;

/// Between them, these nodes use integer hashes, tables, workgroup memory, a reduction and a long batch of kernels.
const SMALL_GRAPH: &str = r#"(
    format: 1,
    world: (size: (1500, 1500), seed: 1),
    nodes: {
        "noise": (kind: "noise", params: {"feature_size": 700, "amplitude": 400}),
        "blur": (kind: "blur", params: {"radius": 20}, inputs: {"height": "noise"}),
        "normalize": (kind: "normalize", inputs: {"height": "blur"}),
        "thermal": (kind: "thermal", params: {"iterations": 10}, inputs: {"height": "noise"}),
    },
)"#;

/// How far one output on the GPU is from the same output on the CPU.
pub(crate) struct Difference {
    pub output: Link,
    /// The RMS difference, as a share of the relief. For a mask or a colour, it is a share of the range from 0 to 1.
    pub share: f64,
    pub tolerance: f64,
}

impl Difference {
    pub fn is_tolerable(&self) -> bool {
        self.share <= self.tolerance
    }
}

impl Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { output, share, tolerance } = self;
        write!(f, "{output} differs from the CPU's result by {share:.1e} of its range, and {tolerance:.0e} is allowed")
    }
}

/// One engine on each back end.
pub(crate) struct Comparison<'a> {
    pub on_cpu: &'a Engine,
    pub on_gpu: &'a Engine,
}

impl Comparison<'_> {
    /// Compares a few nodes, which is quick enough to do at start-up. Returns the difference that is furthest from its
    /// tolerance.
    pub fn of_a_small_graph(&self) -> Result<Difference> {
        let graph = Graph::from_ron(SMALL_GRAPH)?;
        worst_of(graph.node_names().map(|node| self.of_node(&graph, node, &Request::new(100))))
    }

    /// Compares every output of a new node of `kind`, and returns the worst.
    pub fn of_kind(&self, kind: &Kind) -> Result<Difference> {
        let graph = graph_around(kind, World::new([WORLD_SIDE_M; 2], 1))?;
        // The window is off the origin and the resolution is not 2^n + 1, so that signs and resampling are tried too.
        self.of_node(&graph, kind.name, &Request::new(200).window(Window::new(-21, 40, 190, 131)))
    }

    fn of_node(&self, graph: &Graph, node: &str, request: &Request) -> Result<Difference> {
        let kind = graph.node(node)?.kind().map_err(Error::Invalid)?;
        let tolerance = gpu_tolerance(kind);
        worst_of(kind.outputs.iter().map(|port| {
            let output = Link::from(format!("{node}.{}", port.name).as_str());
            let expected = self.on_cpu.evaluate(graph, &output, request)?.field;
            let actual = self.on_gpu.evaluate(graph, &output, request)?.field;
            let [lowest, highest] = expected.range();
            // Flat ground has no relief to measure by, so it is given a metre.
            let range = if port.port_type == PortType::Height { f64::from(highest - lowest).max(1.0) } else { 1.0 };
            Ok(Difference { output, share: rms_difference(&expected, &actual) / range, tolerance })
        }))
    }
}

/// Returns how far the GPU's result for `kind` may be from the CPU's, as a share of the relief, RMS.
pub(crate) fn gpu_tolerance(kind: &Kind) -> f64 {
    if kind.is_a_simulation() { SIMULATION_TOLERANCE } else { TOLERANCE }
}

fn worst_of(differences: impl Iterator<Item = Result<Difference>>) -> Result<Difference> {
    let differences: Vec<Difference> = differences.collect::<Result<_>>()?;
    let worst = differences.into_iter().max_by(|a, b| (a.share / a.tolerance).total_cmp(&(b.share / b.tolerance)));
    worst.ok_or_else(|| Error::invalid("there is no output to compare"))
}

fn rms_difference(a: &Field, b: &Field) -> f64 {
    let squares = a.samples().iter().zip(b.samples()).map(|(a, b)| (f64::from(*a) - f64::from(*b)).powi(2));
    (squares.sum::<f64>() / a.samples().len() as f64).sqrt()
}

/// Returns a graph with a new node of `kind`, which is named after the kind and has noise on its required inputs.
pub(crate) fn graph_around(kind: &Kind, world: World) -> Result<Graph> {
    let sources = r#""in": (kind: "noise"), "in color": (kind: "color_ramp", inputs: {"height": "in"}),
        "in mask": (kind: "noise", params: {"amplitude": 1}), "in surface": (kind: "layer")"#;
    let mut graph = Graph::from_ron(&format!("(format: 1, nodes: {{{sources}}})"))?;
    let node = || kind.name.to_owned();
    graph.apply(Edit::SetWorld(world))?;
    graph.apply(Edit::Add { node: node(), kind: node(), at: [0.0; 2] })?;
    // A layer does no work unless it has a mask and lies on another.
    let is_a_layer = kind.inputs.contains(&Input::UNDER);
    for input in kind.inputs.iter().filter(|input| !input.optional || is_a_layer) {
        let from = match input.port_type {
            PortType::Height => "in",
            PortType::Mask => "in mask",
            PortType::Color => "in color",
            PortType::Surface => "in surface",
        };
        graph.apply(Edit::Connect { from: from.into(), node: node(), input: input.name.into() })?;
    }
    for param in &kind.params {
        let is_path = param.param_type == ParamType::Path && param.role != Some(Role::Appearance);
        let value = if is_path { "example:massif.png".into() } else { param.new_node_value(world) };
        graph.apply(Edit::Set { node: node(), param: param.name.into(), value })?;
    }
    Ok(graph)
}
