//! A whole grid in main memory, for serial work such as flooding and rolling grains.

use std::ops::{Deref, DerefMut};

use crate::nodes::prelude::*;

#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub(crate) struct Map {
    pub window: Window,
    values: Vec<f32>,
}

impl Map {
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

    /// `value` takes an index.
    #[inline(always)]
    pub fn from_fn(window: Window, mut value: impl FnMut(usize) -> f32) -> Self {
        // A plain loop, which vectorises where a collected iterator does not.
        let mut map = Self::filled(window, 0.0);
        for (index, out) in map.values.iter_mut().enumerate() {
            *out = value(index);
        }
        map
    }

    /// `value` takes a lattice point.
    pub fn from_points(window: Window, mut value: impl FnMut(i32, i32) -> f32) -> Self {
        let points = (window.y..window.bottom()).flat_map(|y| (window.x..window.right()).map(move |x| (x, y)));
        Self { window, values: points.map(|(x, y)| value(x, y)).collect() }
    }

    /// `value` takes a lattice point and its index.
    pub fn in_parallel(compute: &Compute<'_>, window: Window, value: impl Fn(i32, i32, usize) -> f32 + Sync) -> Self {
        const BAND_ROWS: usize = 16;
        let (mut map, width) = (Self::filled(window, 0.0), window.width as usize);
        compute.cpu.for_each(map.chunks_mut(BAND_ROWS * width).enumerate().collect(), &|(band, rows)| {
            for (row, values) in (band * BAND_ROWS..).zip(rows.chunks_mut(width)) {
                for (column, out) in values.iter_mut().enumerate() {
                    *out = value(window.x + column as i32, window.y + row as i32, row * width + column);
                }
            }
        });
        map
    }

    pub fn from_plane(plane: &Plane) -> Result<Self> {
        Ok(Self { window: plane.window(), values: plane.to_vec()? })
    }

    pub fn plane(&self) -> Plane {
        Plane::on_host(self.window, self.values.clone())
    }

    pub fn width(&self) -> usize {
        self.window.width as usize
    }

    /// The lattice point of an index.
    pub fn point(&self, index: usize) -> [i32; 2] {
        [self.window.x + (index % self.width()) as i32, self.window.y + (index / self.width()) as i32]
    }

    /// The index of a lattice point, or of the nearest one inside.
    #[inline(always)]
    pub fn nearest(&self, x: i32, y: i32) -> usize {
        let window = self.window;
        window.index(x.max(window.x).min(window.right() - 1), y.max(window.y).min(window.bottom() - 1))
    }

    #[inline(always)]
    pub fn at(&self, x: i32, y: i32) -> f32 {
        self.values[self.nearest(x, y)]
    }

    /// Catmull-Rom interpolation, at a position in cells.
    pub fn between(&self, x: f32, y: f32) -> f32 {
        let weights = |t: f32| {
            let u = 1.0 - t;
            [-0.5 * t * u * u, 1.0 + t * t * (1.5 * t - 2.5), 1.0 + u * u * (1.5 * u - 2.5), -0.5 * u * t * t]
        };
        let [column, row] = [x, y].map(|at| at as i32 - i32::from(at < 0.0));
        let (across, down) = (weights(x - column as f32), weights(y - row as f32));
        let columns = [-1, 0, 1, 2].map(|step| self.nearest(column + step, self.window.y));
        let line = |y: i32| {
            let values = &self.values[self.nearest(self.window.x, y)..];
            across.iter().zip(columns).map(|(weight, column)| weight * values[column]).sum::<f32>()
        };
        (row - 1..).zip(down).map(|(y, weight)| weight * line(y)).sum()
    }

    /// The length of the gradient, in height for each cell.
    #[inline(always)]
    pub fn steepness(&self, x: i32, y: i32) -> f32 {
        let (east, south) = (self.at(x + 1, y) - self.at(x - 1, y), self.at(x, y + 1) - self.at(x, y - 1));
        0.5 * (east * east + south * south).sqrt()
    }

    /// With its edges carried on for `margin` more cells.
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
