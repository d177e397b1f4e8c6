//! Grids and sampled fields. This layer uses no other.

mod grid;
mod window;

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

pub use grid::{Grid, MAX_RESOLUTION, World};
pub use window::Window;

/// Samples on a grid: metres for a height, 0 to 1 for a mask or a colour channel.
#[derive(Clone)]
pub struct Field {
    grid: Grid,
    samples: SharedSamples,
    meaning: Meaning,
    layer_names: Vec<String>,
}

/// What an output's samples stand for, which decides how they are shown and written.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Meaning {
    Terrain,
    /// A number about the ground, which the viewport paints on it.
    Measure,
    /// sRGB, with alpha.
    Paint,
    /// A unit vector in the first three channels.
    Normal,
    /// Four shares that sum to 1.
    Weights,
    /// The weight of each layer of a surface, from the bottom up. They sum to 1.
    Surface,
}

/// Samples with a shared owner. That is often the cache's own buffer, which saves a copy.
pub(crate) type SharedSamples = Arc<dyn Deref<Target = [f32]> + Send + Sync>;

impl PartialEq for Field {
    fn eq(&self, other: &Self) -> bool {
        self.grid == other.grid && self.samples() == other.samples()
    }
}

impl fmt::Debug for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Field").field("grid", &self.grid).field("range", &self.range()).finish_non_exhaustive()
    }
}

impl Field {
    pub(crate) fn new(grid: Grid, samples: SharedSamples, meaning: Meaning) -> Self {
        debug_assert_eq!(samples.len() % grid.window.area(), 0);
        Self { grid, samples, meaning, layer_names: Vec::new() }
    }

    pub(crate) fn with_layer_names(self, layer_names: Vec<String>) -> Self {
        Self { layer_names, ..self }
    }

    pub(crate) fn meaning(&self) -> Meaning {
        self.meaning
    }

    /// Returns the grid that the samples lie on.
    pub fn grid(&self) -> Grid {
        self.grid
    }

    /// Returns the rows from north to south, each from west to east. Several channels come one after another.
    pub fn samples(&self) -> &[f32] {
        &self.samples
    }

    /// Returns 1 for a height or a mask, and 4 for a colour. A surface has one for each layer, which holds its weight.
    pub fn channels(&self) -> usize {
        self.samples.len() / self.grid.window.area()
    }

    /// Returns the names of a surface's layers in the order of its channels, which is from the bottom up. Any other
    /// field has none.
    pub fn layer_names(&self) -> &[String] {
        &self.layer_names
    }

    /// Returns the lowest and the highest sample.
    pub fn range(&self) -> [f32; 2] {
        sample_range(&self.samples)
    }
}

/// Maps a float's bits to an integer of the same order, and back. NaN sorts beyond the infinities.
#[inline(always)]
pub(crate) fn ordered_bits(bits: i32) -> i32 {
    bits ^ ((bits >> 31) as u32 >> 1) as i32
}

/// Returns the lowest and highest of `samples`. If any is NaN, so is one of the two.
#[inline(always)]
pub(crate) fn sample_range(samples: &[f32]) -> [f32; 2] {
    let (mut low, mut high) = (i32::MAX, i32::MIN);
    for sample in samples {
        let key = ordered_bits(sample.to_bits() as i32);
        low = low.min(key);
        high = high.max(key);
    }
    [low, high].map(|key| f32::from_bits(ordered_bits(key) as u32))
}
