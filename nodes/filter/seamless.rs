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
        // A window is cut where it wraps, or one at the edge would need the whole world.
        let spans = |first: i32, end: i32, period: i32| {
            let cut = if end - first < period { end.min(first + period - first.rem_euclid(period)) } else { end };
            [[first, cut], [cut, end]].into_iter().filter(|[first, end]| first < end)
        };
        let (window, mut pieces) = (grid.window, Vec::new());
        for [top, bottom] in spans(window.y, window.bottom(), periods[1]) {
            for [left, right] in spans(window.x, window.right(), periods[0]) {
                let axes = periods.map(|period| Axis { scale: 1.0, edge: Edge::Wrap(period as u32) });
                let repeat = Resampling::new(Window::between([left, top], [right, bottom]), axes);
                let across = |part: Grid| self.faded(cx, part, [periods[0], 0], &|part| cx.pull(Input::HEIGHT, part));
                pieces.push(
                    repeat.apply(cx, &self.faded(cx, grid.with(repeat.source_window()), [0, periods[1]], &across)?)?,
                );
            }
        }
        cx.stitch(window, &pieces.iter().collect::<Vec<_>>())
    }
}

impl Seamless {
    /// `source`, fading into itself as it is one period back. The period runs along one axis.
    fn faded(
        &self,
        cx: &Context<'_>,
        grid: Grid,
        [x, y]: [i32; 2],
        source: &dyn Fn(Grid) -> Result<Plane>,
    ) -> Result<Plane> {
        let (window, fade_cells) = (grid.window, (self.blend * f64::from(x + y)).max(1.0));
        let to_the_edge = if x > 0 { x - window.right() } else { y - window.bottom() };
        if f64::from(to_the_edge) > fade_cells {
            return source(grid);
        }
        let [per_column, per_row] = [x, y].map(|period| period.signum() as f32 / fade_cells as f32);
        let share = cx.run(Ramp { x, y, per_column, per_row, first: 1.0, easing: 1.0 }, window, [])?;
        let back = source(grid.with(Window { x: window.x - x, y: window.y - y, ..window }))?;
        cx.blend(&source(grid)?, &back.moved_to(window.x, window.y), &share)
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
