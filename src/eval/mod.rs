//! Evaluation. A request asks for one output on one grid, and each node pulls what it needs from upstream, through the
//! cache. Start reading at `engine`, then `plan` and `run`.

mod agreement;
mod branches;
mod cache;
mod channels;
mod engine;
mod files;
mod held_memos;
mod monitor;
mod node_host;
mod plan;
mod request;
mod run;
mod setup;
mod store;
mod timing;
mod verdict;

#[cfg(test)]
pub(crate) use agreement::gpu_tolerance;
pub(crate) use agreement::{Comparison, Difference, graph_around};
pub use engine::Engine;
pub(crate) use engine::{identity, world_bytes};
pub(crate) use held_memos::HeldMemos;
pub use monitor::Monitor;
pub use request::{Backend, EngineOptions, Evaluation, NodeReport, Request};
pub(crate) use verdict::GpuVerdict;

#[cfg(test)]
mod tests;
