//! The 3D view of the terrain, with its toolbar, captions and tools. It redraws only when something has changed.

mod captions;
mod handles;
mod label;
mod map;
mod panel;
mod picture;
mod sketching;
mod state;
mod statistics;
mod steering;
mod terrain_view;
mod toolbar;

pub use picture::RegisterTexture;
pub use state::{Viewport, explain};
