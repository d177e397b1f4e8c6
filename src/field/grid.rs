//! The world, and the lattices laid over it.

use super::Window;
use crate::{Error, Result};

/// The most samples a build may have along the world's longer side.
pub const MAX_RESOLUTION: u32 = 1_048_577;

/// Lattice indices stay below this, so that sums of two never overflow.
const MAX_INDEX: i64 = 1 << 30;

/// The piece of ground a graph describes.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct World {
    /// The extent from west to east, and from north to south.
    pub size_m: [f64; 2],
    /// A number that is mixed into every node's own seed.
    pub seed: u64,
}

impl Default for World {
    fn default() -> Self {
        Self { size_m: [16_000.0; 2], seed: 1 }
    }
}

impl World {
    pub(crate) const SIDE_LIMITS_M: [f64; 2] = [1.0, 1e8];

    /// Makes a world of this size and seed.
    pub fn new(size_m: [f64; 2], seed: u64) -> Self {
        Self { size_m, seed }
    }

    pub(crate) fn check(&self) -> Result<()> {
        let [least, most] = Self::SIDE_LIMITS_M;
        match self.size_m.iter().find(|side| !(least..=most).contains(*side)) {
            Some(side) => Err(Error::Invalid(format!("the world's size must be from {least} to {most} m, not {side}"))),
            None => Ok(()),
        }
    }

    pub(crate) fn longer_side_m(&self) -> f64 {
        self.size_m[0].max(self.size_m[1])
    }

    /// Returns the grid of the whole world with `resolution` samples along its longer side, edge to edge.
    pub fn grid(&self, resolution: u32) -> Result<Grid> {
        self.check()?;
        if !(2..=MAX_RESOLUTION).contains(&resolution) {
            return Err(Error::Invalid(format!("the resolution must be from 2 to {MAX_RESOLUTION}, not {resolution}")));
        }
        let cell_m = self.longer_side_m() / f64::from(resolution - 1);
        let [width, height] = self.size_m.map(|side_m| ((side_m / cell_m).round() as u32).max(1) + 1);
        Ok(Grid { cell_m, window: Window::new(0, 0, width, height) })
    }
}

/// A window on the lattice of one cell size. Point (x, y) lies `x * cell_m` east and `y * cell_m` south of the
/// world's north-west corner.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Grid {
    /// The distance between neighbouring samples.
    pub cell_m: f64,
    /// The lattice points that are sampled.
    pub window: Window,
}

impl Grid {
    pub(crate) fn check(&self) -> Result<()> {
        let Window { x, y, width, height } = self.window;
        if width == 0 || height == 0 {
            return Err(Error::Invalid(format!("a window of {width} × {height} samples is empty")));
        }
        let within = |first: i32, count: u32| i64::from(first).abs() + i64::from(count) < MAX_INDEX;
        if !(within(x, width) && within(y, height)) {
            return Err(Error::Invalid(format!(
                "the window at ({x}, {y}) reaches more than 2^30 cells from the world"
            )));
        }
        Ok(())
    }

    pub(crate) fn with(self, window: Window) -> Self {
        Self { window, ..self }
    }

    /// Returns the grid with a margin of at least `cells`. The margin is rounded up, so that one cached window serves
    /// many positions of a slider.
    pub(crate) fn padded(self, cells: u32) -> Self {
        self.with(self.window.grown(cells.next_multiple_of(16) as i32))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn samples_span_the_world_and_the_shorter_side_rounds() {
        let grid = World::new([1000.0, 333.0], 0).grid(101).unwrap();
        assert_eq!((grid.cell_m, grid.window), (10.0, Window::new(0, 0, 101, 34)));
        assert_eq!(World::new([1.0, 1000.0], 0).grid(2).unwrap().window, Window::new(0, 0, 2, 2));
    }

    #[test]
    fn absurd_sizes_are_refused_by_name() {
        for side in [0.0, -5.0, f64::NAN, f64::INFINITY] {
            assert!(World::new([100.0, side], 0).grid(9).unwrap_err().to_string().contains("world's size"));
        }
        for resolution in [0, 1, u32::MAX] {
            assert!(World::default().grid(resolution).unwrap_err().to_string().contains("resolution"));
        }
    }
}
