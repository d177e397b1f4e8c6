//! Orogeny's engine: load a terrain graph, edit it, evaluate it and export the result.
//!
//! ```
//! use orogeny::{Document, Edit, Engine, EngineOptions, Request, World};
//!
//! let mut document = Document::open("example:alpine")?;
//! document.apply(Edit::SetWorld(World::new([16_000.0, 8_000.0], 42)))?;
//! let graph = document.graph();
//!
//! let engine = Engine::new(&EngineOptions::default())?;
//! let height = graph.output("height").expect("the example has one");
//! let field = engine.evaluate(graph, height, &Request::new(129))?.field;
//! assert_eq!(field.samples().len(), 129 * 65);
//!
//! # let folder = tempfile::tempdir().unwrap();
//! # let path = folder.path().join("alpine.png");
//! let written = orogeny::export(&field, path, None)?;
//! println!("black is {} m and white is {} m", written.range[0], written.range[1]);
//! # Ok::<(), orogeny::Error>(())
//! ```

// Each module uses only those above it.
mod error;

mod field;

mod compute;

mod formats;

mod node;

#[path = "../nodes/mod.rs"]
mod nodes;

mod graph;

mod eval;

mod export;

mod render;

#[cfg(feature = "editor")]
mod editor;

mod cli;

#[cfg(test)]
mod suites;

const VERSION: &str = env!("CARGO_PKG_VERSION");

#[doc(hidden)]
pub use cli::run_command_line;
pub use error::{Error, Problem, Result};
pub use eval::{Backend, Engine, EngineOptions, Evaluation, Monitor, NodeReport, Request};
pub use export::{Exported, export};
pub use field::{Field, Grid, MAX_RESOLUTION, Window, World};
pub use graph::{Document, Edit, Graph, Link};
pub use node::Value;

/// What `benches/` needs of the inside. It is no part of the API.
#[doc(hidden)]
pub mod benchmarks {
    #[cfg(feature = "editor")]
    pub use crate::editor::benchmark::canvas_frame_ms;
    pub use crate::render::benchmark::{Timing, fly};
}
