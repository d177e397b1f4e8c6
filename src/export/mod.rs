//! Turns a graph into files: a single one, a folder of them, a set for a game engine, or tiles.
//!
//! A *build* is one such run. Each output that it writes is a *product*, which is one file or one file for each tile.

mod bands;
mod build;
mod destination;
pub(crate) mod farm;
mod json_file;
mod layout;
mod manifest;
mod memory;
mod memory_limit;
pub(crate) mod mesh;
mod products;
mod raster;
mod report;
mod surface;
mod target;

pub(crate) use build::{Build, BuildScope};
pub(crate) use destination::{Destination, check_destination};
#[cfg(feature = "editor")]
pub(crate) use layout::Layout;
pub(crate) use memory::Memory;
pub(crate) use raster::check_range;
pub use raster::{Exported, export};

#[cfg(test)]
mod tests;
