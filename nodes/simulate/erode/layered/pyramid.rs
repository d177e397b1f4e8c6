//! Moves the maps of a patch between levels, and builds blurs and noise from that.

use super::sweep::{Sweeper, stencil};
use crate::nodes::prelude::*;
use crate::nodes::shared::map::Map;

/// How a map is doubled in resolution.
#[derive(Clone, Copy, PartialEq)]
pub enum Spline {
    /// Passes through the samples, and overshoots a little.
    CatmullRom,
    /// Smooths the samples, and stays within their range.
    Basis,
}

impl Spline {
    /// Returns the value at the sample `b`. Summing differences keeps level ground exactly level.
    #[inline(always)]
    fn on(self, a: f32, b: f32, c: f32) -> f32 {
        b + if self == Self::Basis { 0.125 } else { 0.0 } * ((a - b) + (c - b))
    }

    /// Returns the value halfway from `b` to `c`.
    #[inline(always)]
    fn between(self, a: f32, b: f32, c: f32, d: f32) -> f32 {
        b + (0.5 * (c - b) + if self == Self::Basis { 0.0 } else { -0.0625 } * ((a - b) + (d - c)))
    }

    #[inline(always)]
    fn between_rows(self, out: &mut [f32], [a, b, c, d]: [&[f32]; 4], is_halfway: bool) {
        let columns = out.iter_mut().zip(a).zip(b).zip(c).zip(d);
        if is_halfway {
            for ((((out, &a), &b), &c), &d) in columns {
                *out = self.between(a, b, c, d);
            }
        } else {
            for ((((out, &a), &b), &c), _) in columns {
                *out = self.on(a, b, c);
            }
        }
    }

    #[inline(always)]
    fn along_row(self, pairs: &mut [[f32; 2]], row: &[f32]) {
        for ((((pair, &a), &b), &c), &d) in pairs.iter_mut().zip(row).zip(&row[1..]).zip(&row[2..]).zip(&row[3..]) {
            *pair = [self.on(a, b, c), self.between(a, b, c, d)];
        }
    }
}

/// Returns the window of the next coarser level from which `window` is doubled.
pub fn halved(window: Window) -> Window {
    Window::between([(window.x >> 1) - 1, (window.y >> 1) - 1], [(window.right() >> 1) + 3, (window.bottom() >> 1) + 3])
}

impl Sweeper<'_> {
    /// Blurs `map` with the 3 × 3 binomial filter.
    pub fn softened(self, map: &Map) -> Map {
        stencil!(self, map, |map| map.centre + map.smoothing())
    }

    /// Blurs `map` by halving it `halvings` times and doubling it again. The sigma is about 0.7 × 2 ^ `halvings` cells.
    pub fn blurred(self, map: &Map, halvings: u32) -> Map {
        if halvings == 0 {
            return map.clone();
        }
        let soft = self.softened(map);
        let coarse = Map::from_points(halved(map.window), |x, y| soft.at(2 * x, 2 * y));
        self.doubled(&self.blurred(&coarse, halvings - 1), map.window, Spline::Basis)
    }

    /// Resamples `coarse`, which must cover [`halved`] of `window`, to the next finer level.
    pub fn doubled(self, coarse: &Map, window: Window, spline: Spline) -> Map {
        let source = halved(window);
        let (width, source_width) = (window.width as usize, source.width as usize);
        let mut values = Vec::with_capacity(window.area());
        let mut between_rows = vec![0.0; source_width];
        let mut pairs = vec![[0.0; 2]; source_width - 3];
        self.0.vectorised(
            #[inline(always)]
            || {
                for y in window.y..window.bottom() {
                    let row = |step: i32| &coarse[coarse.window.index(source.x, (y >> 1) + step)..][..source_width];
                    spline.between_rows(&mut between_rows, [row(-1), row(0), row(1), row(2)], y & 1 == 1);
                    spline.along_row(&mut pairs, &between_rows);
                    values.extend_from_slice(&pairs.as_flattened()[(window.x & 1) as usize..][..width]);
                }
            },
        );
        Map::new(window, values)
    }

    /// Returns noise on a window of `level`. It has an octave for each level from `coarsest` to `level`, whose standard
    /// deviation `amplitude` gives. An octave is the same on every finer level. That of `level` itself is white noise,
    /// and twice as strong, because nothing has smoothed it yet.
    pub fn noise(self, seed: u32, window: Window, level: i32, coarsest: i32, amplitude: &dyn Fn(i32) -> f32) -> Map {
        /// Uniform numbers that are scaled by this have a standard deviation of 1 once the spline has smoothed them.
        const GAIN: f32 = 3.5;
        let coarser = if level > coarsest {
            self.doubled(&self.noise(seed, halved(window), level - 1, coarsest, amplitude), window, Spline::Basis)
        } else {
            Map::filled(window, 0.0)
        };
        let (seed, gain) = (math::hash(seed, level, 0), GAIN * amplitude(level));
        if gain == 0.0 {
            return coarser;
        }
        self.each_at(
            window,
            [&coarser],
            #[inline(always)]
            move |[column, row], [sum]| {
                sum + gain * math::signed_unit(math::hash(seed, window.x + column, window.y + row))
            },
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compute::test_back_ends;

    #[test]
    fn catmull_rom_doubling_reproduces_a_cubic_in_any_window() {
        let cubic = |x: f32, y: f32| 0.01 * x * x * x - x * y + 0.5 * y * y;
        for window in [Window::new(-7, 4, 20, 9), Window::new(2, -3, 1, 2)] {
            let coarse = Map::from_points(halved(window), |x, y| cubic(2.0 * x as f32, 2.0 * y as f32));
            let fine = Sweeper(test_back_ends()[0].cpu).doubled(&coarse, window, Spline::CatmullRom);
            crate::suites::assert_close(&fine, &Map::from_points(window, |x, y| cubic(x as f32, y as f32)), 1e-4);
        }
    }
}
