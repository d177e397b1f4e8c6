//! A window of samples in main memory, for work that no kernel can do because it visits cells in an order of its own,
//! such as flooding a terrain or rolling grains down it.

use std::ops::{Deref, DerefMut};

use crate::nodes::prelude::*;

/// The samples of a window, row by row. Unlike a [`Plane`], it is never on the GPU and can be changed in place. It
/// derefs to a slice, so `map[index]` is a sample.
#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub(crate) struct Map {
    pub window: Window,
    values: Vec<f32>,
}

impl Map {
    /// Wraps `values`. It panics unless there is one for each sample of `window`.
    pub fn new(window: Window, values: Vec<f32>) -> Self {
        assert_eq!(values.len(), window.area(), "the values must fill the window");
        Self { window, values }
    }

    pub fn into_plane(self) -> Plane {
        Plane::on_host(self.window, self.values)
    }

    pub fn filled(window: Window, value: f32) -> Self {
        Self { window, values: vec![value; window.area()] }
    }

    /// Makes a map by calling `value` with each sample's index.
    #[inline(always)]
    pub fn from_fn(window: Window, mut value: impl FnMut(usize) -> f32) -> Self {
        // A plain loop vectorises where a collected iterator does not.
        let mut map = Self::filled(window, 0.0);
        for (index, out) in map.values.iter_mut().enumerate() {
            *out = value(index);
        }
        map
    }

    /// Makes a map by calling `value` with each sample's lattice point.
    pub fn from_points(window: Window, mut value: impl FnMut(i32, i32) -> f32) -> Self {
        let points = (window.y..window.bottom()).flat_map(|y| (window.x..window.right()).map(move |x| (x, y)));
        Self { window, values: points.map(|(x, y)| value(x, y)).collect() }
    }

    /// Makes a map on all threads, by calling `value` with each sample's lattice point and index.
    pub fn in_parallel(compute: &Compute<'_>, window: Window, value: impl Fn(i32, i32, usize) -> f32 + Sync) -> Self {
        const BAND_ROWS: usize = 16;
        let mut map = Self::filled(window, 0.0);
        let width = map.width();
        compute.cpu.for_each(map.chunks_mut(BAND_ROWS * width).enumerate().collect(), &|(band, rows)| {
            for (row, values) in (band * BAND_ROWS..).zip(rows.chunks_mut(width)) {
                for (column, out) in values.iter_mut().enumerate() {
                    *out = value(window.x + column as i32, window.y + row as i32, row * width + column);
                }
            }
        });
        map
    }

    /// Copies a plane's samples, reading them back if they are on the GPU.
    pub fn from_plane(plane: &Plane) -> Result<Self> {
        Ok(Self { window: plane.window(), values: plane.to_vec()? })
    }

    pub fn to_plane(&self) -> Plane {
        Plane::on_host(self.window, self.values.clone())
    }

    /// Copies the samples of `window`, which must lie inside the map's.
    pub fn cropped(&self, window: Window) -> Self {
        let mut values = Vec::with_capacity(window.area());
        for y in window.y..window.bottom() {
            values.extend_from_slice(&self.values[self.window.index(window.x, y)..][..window.width as usize]);
        }
        Self { window, values }
    }

    pub fn width(&self) -> usize {
        self.window.width as usize
    }

    /// Returns the lattice point of the sample at `index`.
    pub fn point(&self, index: usize) -> [i32; 2] {
        [self.window.x + (index % self.width()) as i32, self.window.y + (index / self.width()) as i32]
    }

    /// Returns the index of a lattice point, or of the nearest one inside the window.
    #[inline(always)]
    pub fn nearest(&self, x: i32, y: i32) -> usize {
        let window = self.window;
        window.index(x.max(window.x).min(window.right() - 1), y.max(window.y).min(window.bottom() - 1))
    }

    /// Returns the sample at a lattice point, or the nearest one inside the window.
    #[inline(always)]
    pub fn at(&self, x: i32, y: i32) -> f32 {
        self.values[self.nearest(x, y)]
    }

    /// Returns the value at a position in cells, by Catmull-Rom interpolation of the 4 × 4 samples around it.
    pub fn between(&self, x: f32, y: f32) -> f32 {
        let weights = |t: f32| {
            let u = 1.0 - t;
            [-0.5 * t * u * u, 1.0 + t * t * (1.5 * t - 2.5), 1.0 + u * u * (1.5 * u - 2.5), -0.5 * u * t * t]
        };
        // This rounds down, except that a negative whole number goes one lower and gets a fraction of 1.
        let [column, row] = [x, y].map(|at| at as i32 - i32::from(at < 0.0));
        let (column_weights, row_weights) = (weights(x - column as f32), weights(y - row as f32));
        let columns = [-1, 0, 1, 2].map(|step| self.nearest(column + step, self.window.y));
        let along_row = |y: i32| {
            let values = &self.values[self.nearest(self.window.x, y)..];
            column_weights.iter().zip(columns).map(|(weight, column)| weight * values[column]).sum::<f32>()
        };
        (row - 1..).zip(row_weights).map(|(y, weight)| weight * along_row(y)).sum()
    }

    /// Returns the rise over one cell in the steepest direction, by central differences.
    #[inline(always)]
    pub fn rise_per_cell(&self, x: i32, y: i32) -> f32 {
        let (east, south) = (self.at(x + 1, y) - self.at(x - 1, y), self.at(x, y + 1) - self.at(x, y - 1));
        0.5 * (east * east + south * south).sqrt()
    }

    /// Returns the map as a plane that is `margin` cells larger on every side, with its edge samples repeated.
    pub fn padded(&self, margin: i32) -> Plane {
        let window = self.window.grown(margin);
        let mut values = Vec::with_capacity(window.area());
        for y in window.y..window.bottom() {
            let row = &self.values[self.nearest(window.x, y)..][..self.width()];
            values.resize(values.len() + margin as usize, row[0]);
            values.extend_from_slice(row);
            values.resize(values.len() + margin as usize, row[row.len() - 1]);
        }
        Plane::on_host(window, values)
    }

    /// Returns the map after a Gaussian blur. That always runs on the CPU, so the back end cannot change its bits.
    pub fn blurred(&self, compute: &Compute<'_>, sigma_cells: f64) -> Result<Self> {
        let padded = self.padded(Compute::gaussian_margin(sigma_cells) as i32);
        Self::from_plane(&compute.on_cpu().gaussian(&padded, self.window, sigma_cells)?)
    }
}

impl Deref for Map {
    type Target = [f32];

    fn deref(&self) -> &[f32] {
        &self.values
    }
}

impl DerefMut for Map {
    fn deref_mut(&mut self) -> &mut [f32] {
        &mut self.values
    }
}

impl Memo for Map {
    fn bytes(&self) -> usize {
        size_of_val(&self.values[..])
    }
}
