//! Methods that several nodes use. A method that only one node uses lives beside that node.

pub(crate) mod anchor;
pub(crate) mod basis;
pub(crate) mod brush;
pub(crate) mod depth_mask;
pub(crate) mod drainage;
pub(crate) mod fractal;
pub(crate) mod gather;
pub(crate) mod gaussian;
pub(crate) mod height_change;
pub(crate) mod horizon;
pub(crate) mod loose;
pub(crate) mod map;
pub(crate) mod partition;
pub(crate) mod pchip;
pub(crate) mod plateaus;
pub(crate) mod playback;
pub(crate) mod polygon;
pub(crate) mod ramp;
pub(crate) mod rank_queue;
pub(crate) mod revolve;
pub(crate) mod runoff;
pub(crate) mod stencil;
pub(crate) mod steps;
pub(crate) mod survey;
pub(crate) mod talus;
pub(crate) mod world_grid;
