//! What is asked of an engine, and what it answers.

use std::sync::Arc;

use super::held_memos::HeldMemos;
use super::monitor::Monitor;
use crate::field::{Field, Grid, Window};
use crate::node::FRAMES;
use crate::{Graph, Result};

/// A larger request is computed in windows, which bounds the memory that its intermediate results take.
const MAX_WINDOW_SAMPLES: usize = 5_000_000;

/// Where nodes are computed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
#[non_exhaustive]
pub enum Backend {
    /// A hardware GPU if there is one, and otherwise the CPU.
    #[default]
    Auto,
    /// The CPU, which gives the same bytes on every machine. The exception is the `fourier` node at a
    /// resolution above 513, whose last bits depend on the processor.
    Cpu,
    /// Any adapter, even a software one. If it fails its first comparison with the CPU, the CPU is used in its place; see
    /// [`Engine::new`](super::Engine::new).
    Gpu,
}

impl Backend {
    /// Returns the name as the command line spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Cpu => "cpu",
            Self::Gpu => "gpu",
        }
    }
}

/// How to set up an [`Engine`](super::Engine). Start from the default and change what you need.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct EngineOptions {
    /// Where nodes are computed.
    pub backend: Backend,
    /// The number of CPU threads. By default there is one for each core.
    pub threads: Option<usize>,
    /// The most memory that cached results may take.
    pub cache_bytes: usize,
}

impl Default for EngineOptions {
    fn default() -> Self {
        Self { backend: Backend::Auto, threads: None, cache_bytes: 1 << 30 }
    }
}

/// What part of the world to evaluate, and how finely.
#[derive(Debug, Clone)]
pub struct Request {
    pub(super) resolution: u32,
    pub(super) window: Option<Window>,
    /// If this is set, it is the cell size, and the resolution matters only to nodes that read the whole world.
    pub(super) cell_m: Option<f64>,
    pub(super) frame: u32,
    pub(super) draft_cell_m: Option<f64>,
    pub(super) monitor: Monitor,
    pub(super) max_window_samples: usize,
    pub(super) held_memos: Option<Arc<HeldMemos>>,
}

impl Request {
    /// Asks for the whole world, with `resolution` samples along its longer side.
    pub fn new(resolution: u32) -> Self {
        Self {
            resolution,
            window: None,
            cell_m: None,
            frame: FRAMES,
            draft_cell_m: None,
            monitor: Monitor::default(),
            max_window_samples: MAX_WINDOW_SAMPLES,
            held_memos: None,
        }
    }

    /// Asks for only this window of the same lattice. It may lie outside the world.
    #[must_use]
    pub fn window(self, window: Window) -> Self {
        Self { window: Some(window), ..self }
    }

    /// If the node asked for is a simulation, only this many of its [`FRAMES`] are run.
    pub(crate) fn frame(self, frame: u32) -> Self {
        Self { frame: frame.min(FRAMES), ..self }
    }

    /// Asks for a draft, in which no node works on cells finer than this. It only resembles the true result.
    pub(crate) fn draft(self, draft_cell_m: Option<f64>) -> Self {
        Self { draft_cell_m, ..self }
    }

    /// Makes this one of the many requests of a build, which all use the same memos.
    pub(crate) fn in_build(self, max_window_samples: usize, held_memos: &Arc<HeldMemos>) -> Self {
        Self { max_window_samples, held_memos: Some(Arc::clone(held_memos)), ..self }
    }

    /// Asks for `grid`, which may be on any lattice.
    pub(crate) fn on(self, grid: Grid) -> Self {
        Self { window: Some(grid.window), cell_m: Some(grid.cell_m), ..self }
    }

    /// Reports to `monitor`, and stops when it is cancelled.
    #[must_use]
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    pub(super) fn grid(&self, graph: &Graph) -> Result<Grid> {
        let whole = graph.world().grid(self.resolution)?;
        let grid = Grid { cell_m: self.cell_m.unwrap_or(whole.cell_m), window: self.window.unwrap_or(whole.window) };
        grid.check()?;
        Ok(grid)
    }
}

/// The work one node did for a request.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct NodeReport {
    /// The node's name.
    pub name: String,
    /// Its kind.
    pub kind: &'static str,
    /// Where it ran.
    pub backend: Backend,
    /// Its own time, without its inputs'.
    pub ms: f64,
    /// The samples it computed.
    pub samples: usize,
}

/// The answer to a request.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Evaluation {
    /// The samples.
    pub field: Field,
    /// The nodes that had work to do, upstream first. One served from the cache is not listed.
    pub nodes: Vec<NodeReport>,
}
