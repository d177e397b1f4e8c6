//! The `seamless` node, which makes its input repeat with the world's size as its period.
//!
//! Towards the east edge the input cross-fades into what lies one period to the west, and likewise from south to north.
//! Every node can be evaluated outside the world, so there is real ground to fade into.

use crate::compute::{Axis, Edge};
use crate::nodes::prelude::*;
use crate::nodes::shared::ramp::Ramp;

params! {
    /// Makes the world a tile that repeats without a seam: opposite edges match in height and slope.
    ///
    /// Method: Towards the east and south edges, the input fades into what lies just beyond the opposite edge.
    pub(crate) struct Seamless {
        /// The share of the world's width and length that the fade takes.
        blend: f64 = 0.3, within(0.01, 1.0);
    }
}

impl Node for Seamless {
    fn info() -> Info {
        let inputs = &[Input::HEIGHT, Input::MASK];
        Info { name: "seamless", family: Family::Filter, version: 1, gpu: true, inputs, outputs: &[Output::HEIGHT] }
    }

    fn reach(&self) -> Reach {
        Reach::Mapped
    }

    #[cfg(feature = "editor")]
    fn beyond_the_world(&self) -> Option<&'static str> {
        Some("repeats outside the world square")
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let periods = cx.world.size_m.map(|side_m| (side_m / grid.cell_m).round().clamp(1.0, 1e9) as i32);
        let window = grid.window;
        let pull = |part: Grid| cx.pull(Input::HEIGHT, part);
        let faded_eastwards = |part: Grid| self.cross_faded(cx, part, [periods[0], 0], &pull);
        let axes = periods.map(|period| Axis { scale: 1.0, edge: Edge::Wrap(period as u32) });
        let mut pieces = Vec::new();
        for [top, bottom] in split_at_seam(window.y, window.bottom(), periods[1]) {
            for [left, right] in split_at_seam(window.x, window.right(), periods[0]) {
                let repeat = Resampling::new(Window::between([left, top], [right, bottom]), axes);
                let faded =
                    self.cross_faded(cx, grid.with(repeat.source_window()), [0, periods[1]], &faded_eastwards)?;
                pieces.push(repeat.apply(cx, &faded)?);
            }
        }
        cx.stitch(window, &pieces.iter().collect::<Vec<_>>())
    }
}

/// Splits the columns or rows `first..end` where they wrap around, if they are fewer than a period. Left whole, a small
/// window across the seam would need the input from one side of the world to the other.
fn split_at_seam(first: i32, end: i32, period: i32) -> impl Iterator<Item = [i32; 2]> {
    let seam = if end - first < period { end.min(first + period - first.rem_euclid(period)) } else { end };
    [[first, seam], [seam, end]].into_iter().filter(|[first, end]| first < end)
}

impl Seamless {
    /// Returns `source`, fading towards the far edge into what lies one period back. The period is in cells, and is
    /// zero along the axis that does not fade.
    fn cross_faded(
        &self,
        cx: &Context<'_>,
        grid: Grid,
        [period_x, period_y]: [i32; 2],
        source: &dyn Fn(Grid) -> Result<Plane>,
    ) -> Result<Plane> {
        let window = grid.window;
        let fade_cells = (self.blend * f64::from(period_x + period_y)).max(1.0);
        let cells_to_edge = if period_x > 0 { period_x - window.right() } else { period_y - window.bottom() };
        if f64::from(cells_to_edge) > fade_cells {
            return source(grid);
        }
        let [per_column, per_row] = [period_x, period_y].map(|period| period.signum() as f32 / fade_cells as f32);
        let ramp = Ramp { anchor_x: period_x, anchor_y: period_y, at_anchor: 1.0, per_column, per_row, easing: 1.0 };
        let share = cx.run(ramp, window, [])?;
        let period_back = source(grid.with(Window { x: window.x - period_x, y: window.y - period_y, ..window }))?;
        cx.blend(&source(grid)?, &period_back.moved_to(window.x, window.y), &share)
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn opposite_edges_match_and_the_seam_is_no_steeper_than_the_rest() {
        let mut graph = chain(&[("noise", ""), ("seamless", "")]);
        graph.apply(crate::Edit::SetWorld(crate::World::new([16e3, 9.1e3], 1))).unwrap();
        let tile = heights(&graph, 200);
        let last_row = tile.grid().window.height as usize - 1;
        assert!((0..=last_row).all(|y| at(&tile, 0, y) == at(&tile, 199, y)));
        assert!((0..200).all(|x| at(&tile, x, 0) == at(&tile, x, last_row)));
        let seam = evaluate(cpu(), &graph, Request::new(200).window(Window::new(0, -1, 200, 2)));
        assert!(rms_step(&seam, 1) < 1.3 * rms_step(&tile, 1));
    }
}
