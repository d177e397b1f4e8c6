//! Vectorised loops over the maps of one patch. They run on one thread, because whole patches run side by side.

// Each loop copies its formula, so the compiler can see that writing a sample does not change the formula's numbers.
#![allow(clippy::redundant_locals)]

use std::array;

use crate::compute::Cpu;
use crate::nodes::prelude::*;
use crate::nodes::shared::map::Map;

/// A sample and its eight neighbours.
#[derive(Clone, Copy)]
pub struct Around {
    pub centre: f32,
    /// West, east, north and south.
    pub sides: [f32; 4],
    /// North-west, south-east, north-east and south-west, so that opposite corners are next to each other.
    pub corners: [f32; 4],
}

impl Around {
    /// Returns the steepest rise over one cell, by central differences.
    #[inline(always)]
    pub fn rise(self) -> f32 {
        let [west, east, north, south] = self.sides;
        0.5 * length(east - west, south - north)
    }

    /// Returns the steepest drop over one cell, by upwind differences. Unlike [`Self::rise`], it is not zero on a
    /// crest. The mean of the estimates along the axes and along the diagonals favours neither.
    #[inline(always)]
    pub fn drop(self) -> f32 {
        let drop = |a: f32, b: f32| max(self.centre - min(a, b), 0.0);
        let ([a, b, c, d], [e, f, g, h]) = (self.sides, self.corners);
        0.5 * (length(drop(a, b), drop(c, d)) + std::f32::consts::FRAC_1_SQRT_2 * length(drop(e, f), drop(g, h)))
    }

    /// Returns how far a binomial blur would move the sample.
    #[inline(always)]
    pub fn smoothing(self) -> f32 {
        let sum =
            |[a, b, c, d]: [f32; 4]| ((a - self.centre) + (b - self.centre)) + ((c - self.centre) + (d - self.centre));
        0.125 * sum(self.sides) + 0.0625 * sum(self.corners)
    }

    /// Interpolates quadratically to a place that is at most a cell east and south of the centre.
    #[inline(always)]
    pub fn shifted(self, east_cells: f32, south_cells: f32) -> f32 {
        let ([west, east, north, south], [north_west, south_east, north_east, south_west]) = (self.sides, self.corners);
        let parabola = |a: f32, b: f32, c: f32, at: f32| b + 0.5 * at * ((c - a) + at * ((a - b) + (c - b)));
        let above = parabola(north_west, north, north_east, east_cells);
        let below = parabola(south_west, south, south_east, east_cells);
        parabola(above, parabola(west, self.centre, east, east_cells), below, south_cells)
    }

    /// Returns the lowest of the neighbours.
    #[inline(always)]
    pub fn lowest(self) -> f32 {
        let lowest = |[a, b, c, d]: [f32; 4]| min(min(a, b), min(c, d));
        min(lowest(self.sides), lowest(self.corners))
    }

    /// Returns the same samples upside down.
    #[inline(always)]
    pub fn negated(self) -> Self {
        let negated = |[a, b, c, d]: [f32; 4]| [-a, -b, -c, -d];
        Self { centre: -self.centre, sides: negated(self.sides), corners: negated(self.corners) }
    }
}

#[inline(always)]
pub fn length(x: f32, y: f32) -> f32 {
    (x * x + y * y).sqrt()
}

/// Makes a map by a formula. `each!(sweeper, |a, b| a + b)` adds the maps called `a` and `b`, sample by sample.
macro_rules! each {
    ($sweeper:expr, |$($map:ident),+| $value:expr) => {
        $sweeper.each([$(&$map),+], #[inline(always)] move |[$($map),+]| $value)
    };
}
pub(super) use each;

/// Works like [`each`]. The formula's first name stands for the samples [`Around`] each point of `source`.
macro_rules! stencil {
    ($sweeper:expr, $source:expr, |$around:ident $(, $map:ident)*| $value:expr) => {
        $sweeper.stencil(&$source, [$(&$map),*], #[inline(always)] move |$around, [$($map),*]| $value)
    };
}
pub(super) use stencil;

/// Works like [`stencil`], and stores the result in `source`, whose rim stays as it is.
macro_rules! update {
    ($sweeper:expr, $source:expr, |$around:ident $(, $map:ident)*| $value:expr) => {
        $sweeper.update(&mut $source, [$(&$map),*], #[inline(always)] move |$around, [$($map),*]| $value)
    };
}
pub(super) use update;

/// Runs loops with the processor's widest vectors. Mark each closure `#[inline(always)]`.
#[derive(Clone, Copy)]
pub struct Sweeper<'a>(pub &'a Cpu);

impl Sweeper<'_> {
    /// Makes a map from the samples that `inputs`, which share a window, have at each point.
    #[inline(always)]
    pub fn each<const N: usize>(self, inputs: [&Map; N], value: impl Fn([f32; N]) -> f32 + Copy) -> Map {
        let mut result = Map::filled(inputs[0].window, 0.0);
        self.0.vectorised(
            #[inline(always)]
            || {
                let value = value;
                let out = &mut result[..];
                let inputs: [&[f32]; N] = array::from_fn(|input| &inputs[input][..out.len()]);
                for (cell, out) in out.iter_mut().enumerate() {
                    *out = value(samples_at(&inputs, cell));
                }
            },
        );
        result
    }

    /// Works like [`Self::each`], and also gives `value` the column and row, counted from the window's corner.
    #[inline(always)]
    pub fn each_at<const N: usize>(
        self,
        window: Window,
        inputs: [&Map; N],
        value: impl Fn([i32; 2], [f32; N]) -> f32 + Copy,
    ) -> Map {
        let mut result = Map::filled(window, 0.0);
        let width = result.width();
        self.0.vectorised(
            #[inline(always)]
            || {
                let value = value;
                for (row, out) in result.chunks_exact_mut(width).enumerate() {
                    let inputs: [&[f32]; N] = array::from_fn(|input| &inputs[input][row * width..][..out.len()]);
                    for (column, out) in out.iter_mut().enumerate() {
                        *out = value([column as i32, row as i32], samples_at(&inputs, column));
                    }
                }
            },
        );
        result
    }

    /// Works like [`Self::each`], and also gives `value` the neighbours in `source`. The rim, which lacks some, repeats
    /// the results next to it.
    #[inline(always)]
    pub fn stencil<const N: usize>(
        self,
        source: &Map,
        inputs: [&Map; N],
        value: impl Fn(Around, [f32; N]) -> f32 + Copy,
    ) -> Map {
        let mut result = Map::filled(source.window, 0.0);
        let (width, cells) = (source.width(), source.len());
        self.0.vectorised(
            #[inline(always)]
            || {
                let value = value;
                // The rows are taken as one long run. What that gives at their ends is replaced below.
                let out = &mut result[width + 1..cells - width - 1];
                let run = |row: usize, column: usize| &source[row * width + column..][..out.len()];
                let sides = [run(1, 0), run(1, 2), run(0, 1), run(2, 1)];
                let corners = [run(0, 0), run(2, 2), run(0, 2), run(2, 0)];
                let centre = run(1, 1);
                let inputs: [&[f32]; N] = array::from_fn(|input| &inputs[input][width + 1..][..out.len()]);
                for (cell, out) in out.iter_mut().enumerate() {
                    let around = Around {
                        centre: centre[cell],
                        sides: samples_at(&sides, cell),
                        corners: samples_at(&corners, cell),
                    };
                    *out = value(around, samples_at(&inputs, cell));
                }
            },
        );
        for row in result.chunks_exact_mut(width) {
            (row[0], row[width - 1]) = (row[1], row[width - 2]);
        }
        result.copy_within(width..2 * width, 0);
        result.copy_within(cells - 2 * width..cells - width, cells - width);
        result
    }

    /// Works like [`Self::stencil`], for a new value of `source` itself. The rim keeps its old one.
    #[inline(always)]
    pub fn update<const N: usize>(
        self,
        source: &mut Map,
        inputs: [&Map; N],
        value: impl Fn(Around, [f32; N]) -> f32 + Copy,
    ) {
        let mut result = self.stencil(source, inputs, value);
        for cell in rim(source.window) {
            result[cell] = source[cell];
        }
        *source = result;
    }
}

#[inline(always)]
fn samples_at<const N: usize>(inputs: &[&[f32]; N], cell: usize) -> [f32; N] {
    let mut samples = [0.0; N];
    for (sample, input) in samples.iter_mut().zip(inputs) {
        *sample = input[cell];
    }
    samples
}

/// Returns the cells of a window's outermost rows and columns.
pub fn rim(window: Window) -> impl Iterator<Item = usize> {
    let (width, cells) = (window.width as usize, window.area());
    let row_ends = (width..cells - width).step_by(width).flat_map(move |first| [first, first + width - 1]);
    (0..width).chain(cells - width..cells).chain(row_ends)
}
