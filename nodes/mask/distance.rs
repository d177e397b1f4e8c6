//! The `distance` node: a Euclidean distance transform with a bounded reach.
//!
//! The *region* is where the input lies on the chosen side of the threshold. One pass finds the distance to it along
//! each row, to a fraction of a cell, and a second combines those down each column. The same is then done with the
//! axes swapped, because the first pass places an edge precisely only where that edge crosses its rows.

use crate::nodes::prelude::*;
use crate::nodes::shared::survey;

choice! {
    enum Side { Above = "above", Below = "below" }
}

params! {
    /// Measures how far each point lies from a river, a shore or any other part of its input. The mask falls from 1
    /// there to 0 at the reach, and the distance output is in metres.
    ///
    /// Method: A separable Euclidean distance transform, from where the contour crosses each row and column.
    pub(crate) struct Distance {
        /// Whether to measure from where the input is above the threshold, or from where it is below.
        side: Side = Side::Above;
        /// The input's value at the edge of that part: 0.5 for a mask, or a height.
        threshold: f64 = 0.5, within(-1e6, 1e6).slider(0.0, 1.0);
        /// The greatest distance that is measured.
        reach_m: f64 = 1500.0, within(0.01, 1e6).slider(20.0, 8000.0).logarithmic();
        /// The cell size for measuring. Anything narrower may be missed. It is at least a 256th of the reach.
        cell_size_m: f64 = 31.25, survey::SCALE => role(Role::CellSize);
    }
}

/// The cells grow to keep the reach within this many, because each sample's cost grows with that number.
const MAX_REACH_CELLS: f64 = 256.0;

const MASK: Output = Output::MASK;

impl Node for Distance {
    fn info() -> Info {
        const OUTPUTS: &[Output] = &[MASK, Output::number("distance")];
        let inputs = &[Input::HEIGHT];
        Info { name: "distance", family: Family::Mask, version: 1, gpu: true, inputs, outputs: OUTPUTS }
    }

    fn reach(&self) -> Reach {
        Reach::Mapped
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let cell_m = self.cell_size_m.max(self.reach_m / MAX_REACH_CELLS);
        let [distance] = survey::on_lattice(cx, "distance", grid, cell_m, |level| Ok([self.distance_m(cx, level)?]))?;
        let distance = cx.clamp(&distance, [0.0, self.reach_m as f32])?;
        if cx.output == MASK { cx.remap(&distance, [0.0, self.reach_m as f32], [1.0, 0.0]) } else { Ok(distance) }
    }
}

impl Distance {
    /// Returns the distance to the region, measured on `level` itself. It stops growing a little beyond the reach.
    fn distance_m(&self, cx: &Context<'_>, level: Grid) -> Result<Plane> {
        let radius = (self.reach_m / level.cell_m).ceil() as i32 + 2;
        let cell_m = level.cell_m as f32;
        let threshold = self.threshold as f32;
        let side = if self.side == Side::Above { 1.0 } else { -1.0 };
        let field = cx.pull(Input::HEIGHT, level.padded(radius as u32 + 1))?;
        let mut known_m = cx.fill(level.window, radius as f32 * cell_m)?;
        for [dx, dy] in [[1, 0], [0, 1]] {
            // The second pass runs along the other axis, so the first needs a margin along that one.
            let window = level.window.grown_by(dy * radius, dx * radius);
            let crossings = cx.run(Crossing { dx, dy, radius, threshold, side }, window, [&field])?;
            known_m = cx.run(Nearest { dx: dy, dy: dx, radius, cell_m }, level.window, [&crossings, &known_m])?;
        }
        Ok(known_m)
    }
}

/// Interpolating an edge divides by at least this, because the input may be level at the threshold.
const MIN_DIVISOR: f32 = 1e-20;
/// This is greater than any squared distance within the reach.
const FAR_CELLS_SQUARED: f32 = 1e9;

kernel! {
    /// Writes the distance in cells to the region, looking both ways along the axis (`dx`, `dy`) for up to `radius`
    /// cells. `side` is 1 if the region lies above the threshold, and -1 if it lies below.
    struct Crossing { dx: i32, dy: i32, radius: i32, threshold: f32, side: f32 }
    shader ["nodes/distance_crossing.wgsl"], reads [field], writes 1, constants [MIN_DIVISOR]
}

impl Kernel<1, 1> for Crossing {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [field]: [PlaneView<'_>; 1], [out]: [&mut [f32]; 1]) {
        out.fill(self.radius as f32);
        for step in -self.radius..=self.radius {
            let [there, before] =
                [step, step - step.signum()].map(|step| field.beside(row, step * self.dx, step * self.dy));
            for ((out, there), before) in out.iter_mut().zip(there).zip(before) {
                let excess = self.side * (there - self.threshold);
                let rise = self.side * (there - before);
                // The edge lies this share of a cell back from `there`, by linear interpolation.
                let back = excess / max(rise, max(excess, MIN_DIVISOR));
                let cells = max(step.abs() as f32 - back, 0.0);
                math::overwrite(out, min(*out, if excess >= 0.0 { cells } else { *out }));
            }
        }
    }
}

kernel! {
    /// Writes the distance in metres to the nearest of the `crossings` within `radius` cells along the axis (`dx`,
    /// `dy`), or `known_m` if that is less.
    struct Nearest { dx: i32, dy: i32, radius: i32, cell_m: f32 }
    shader ["nodes/distance_nearest.wgsl"], reads [crossings, known_m], writes 1, constants [FAR_CELLS_SQUARED]
}

impl Kernel<2, 1> for Nearest {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [crossings, known_m]: [PlaneView<'_>; 2], [out]: [&mut [f32]; 1]) {
        // Until the last loop, `out` holds the least squared distance in cells.
        out.fill(FAR_CELLS_SQUARED);
        for step in -self.radius..=self.radius {
            for (out, cells) in out.iter_mut().zip(crossings.beside(row, step * self.dx, step * self.dy)) {
                math::overwrite(out, min(*out, cells * cells + (step * step) as f32));
            }
        }
        for (out, &known_m) in out.iter_mut().zip(known_m.under(row)) {
            *out = min(out.sqrt() * self.cell_m, known_m);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn from_a_point_and_from_a_circle_it_is_the_straight_line() {
        let from_centre_m = |x: f64, y: f64| (x - 5e3).hypot(y - 9e3);
        for (radius_m, tolerance_m) in [(0.0, 0.01), (1234.0, 35.0)] {
            let params = format!(r#""side": "below", "threshold": {radius_m}, "reach": 4000, "cell_size": 125"#);
            let funnel = Ground::new(129, from_centre_m);
            let expected = Ground::new(129, |x, y| (from_centre_m(x, y) - radius_m).clamp(0.0, 4000.0));
            let field = evaluate_port(cpu(), &funnel.through("distance", &params), "out.distance", Request::new(129));
            assert_close(field.samples(), &expected.samples, tolerance_m);
        }
    }
}
