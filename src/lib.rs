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
//!
//! # Streaming chunks
//!
//! A resolution fixes a lattice, and a [`Window`] picks any part of it, inside the world square or far outside. A sample
//! has the same bits in every window, so chunks that share an edge need no stitching. Threads may share an [`Engine`].
//!
//! ```
//! use orogeny::{Engine, EngineOptions, Graph, Request, Window};
//!
//! const CELLS: i32 = 64;
//! const SIDE: usize = CELLS as usize + 1;
//!
//! let graph = Graph::open("example:endless")?;
//! let height = graph.output("height").expect("the example has one");
//! let engine = Engine::new(&EngineOptions::default())?;
//! // The world is 64 km wide, so these samples are 8 m apart.
//! let lattice = Request::new(8001);
//! let chunk = |east: i32, south: i32| {
//!     let window = Window::new(east * CELLS, south * CELLS, SIDE as u32, SIDE as u32);
//!     engine.evaluate(&graph, height, &lattice.clone().window(window)).map(|done| done.field)
//! };
//!
//! // A player walks south, 500 km from the origin.
//! let mut behind = chunk(1000, -3)?;
//! for south in -2..2 {
//!     let ahead = chunk(1000, south)?;
//!     assert_eq!(ahead.grid().cell_m, 8.0);
//!     assert_eq!(ahead.samples()[..SIDE], behind.samples()[SIDE * (SIDE - 1)..]);
//!     behind = ahead;
//! }
//! # Ok::<(), orogeny::Error>(())
//! ```
//!
//! A [`Monitor`] cancels a chunk that is no longer wanted. With `default-features = false`, nothing needs a desktop.

// Each module uses only those above it.
mod error;

mod field;

mod compute;

mod formats;

mod node;

mod material;

#[path = "../nodes/mod.rs"]
mod nodes;

mod graph;

mod eval;

mod export;

mod render;

#[cfg(feature = "editor")]
mod editor;

mod cli;

#[doc(hidden)]
pub mod benchmarks;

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
