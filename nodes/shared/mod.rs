//! Methods that several nodes use.

pub(crate) mod basis;
pub(crate) mod depth_mask;
pub(crate) mod fractal;
pub(crate) mod gaussian;
pub(crate) mod pchip;
pub(crate) mod plateaus;
pub(crate) mod polygon;
pub(crate) mod talus;
