//! The `thermal` node. It runs sweeps of [`talus`](crate::nodes::shared::talus) on a grid of its own cell size, and
//! adds the change to its input. A sweep moves material by one cell, so the reach is bounded.

use crate::nodes::prelude::*;
use crate::nodes::shared::height_change;
use crate::nodes::shared::talus::{MAX_STABLE_RATE, Slide};

params! {
    /// Simulates thermal erosion, in which rock breaks off steep ground and piles up below as scree. No material is
    /// made or lost.
    ///
    /// Method: The thermal erosion of Musgrave and of Olsen, as in Fritz (2016).
    pub(crate) struct Thermal {
        /// The steepest slope on which loose material stays put.
        talus_angle_deg: f64 = 30.0, within(0.0, 89.0).slider(10.0, 60.0);
        /// How many time steps material slides for.
        iterations: u32 = 40, within(0.0, 500.0).slider(0.0, 200.0);
        /// The hardness of the lowest ground. At 1, nothing breaks off. A mask wired to the hardness input
        /// replaces this value and the next.
        hardness_low: f64 = 0.0, Limits::SHARE;
        /// The hardness of the highest ground.
        hardness_high: f64 = 0.0, Limits::SHARE;
        /// The cell size of the simulation's grid. Larger cells move material further. Finer detail is kept.
        cell_size_m: f64 = 31.25, within(0.01, 1e5).slider(4.0, 250.0).logarithmic() => role(Role::CellSize);
    }
}

const HARDNESS: Input = Input::optional_mask("hardness");

impl Node for Thermal {
    fn info() -> Info {
        let inputs = &[Input::HEIGHT, HARDNESS, Input::MASK];
        Info {
            name: "thermal",
            family: Family::Simulate,
            version: 1,
            gpu: true,
            inputs,
            outputs: &height_change::OUTPUTS,
        }
    }

    fn reach(&self) -> Reach {
        // Hardness that varies with height needs the range of the input over the whole world.
        if self.hardness_low == self.hardness_high { Reach::Local } else { Reach::World }
    }

    #[cfg(feature = "editor")]
    fn beyond_the_world(&self) -> Option<&'static str> {
        (self.reach() == Reach::World).then_some("measures its input only inside the world square")
    }

    fn has_timeline(&self) -> bool {
        true
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        // A working cell spans a whole number of the request's cells, so that resampling the change conserves it.
        let cell_m = grid.cell_m * (self.cell_size_m / grid.cell_m).round().max(1.0);
        let resampling = Resampling::from_lattice(cell_m, grid);
        let working = Grid { cell_m, window: resampling.source_window() };
        let [change] =
            cx.stage(&format!("change to frame {}", cx.frame), working, |working| Ok([self.change(cx, working)?]))?;
        height_change::output(cx, grid, &resampling.apply(cx, &change)?)
    }
}

impl Thermal {
    /// Returns the change in height on `grid`, up to the frame that `cx` asks for.
    fn change(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        // Sliding is a diffusion, so cells twice as wide cover the same time in a quarter of the sweeps.
        let cell_ratio = self.cell_size_m / grid.cell_m;
        let exact_sweeps = f64::from(self.iterations * cx.frame) / f64::from(FRAMES) * cell_ratio * cell_ratio;
        let sweeps = exact_sweeps.ceil() as u32;
        let padded = grid.padded(sweeps);
        let before = cx.pull(Input::HEIGHT, padded)?;
        let hardness = match cx.pull_optional(HARDNESS, padded)? {
            Some(mask) => mask,
            None if self.reach() == Reach::Local => cx.fill(padded.window, self.hardness_low as f32)?,
            None => cx.remap(
                &before,
                cx.input_range(Input::HEIGHT)?,
                [self.hardness_low as f32, self.hardness_high as f32],
            )?,
        };
        let slide = Slide {
            talus_m: (grid.cell_m * libm::tan(self.talus_angle_deg.to_radians())) as f32,
            // The sweeps were rounded up, so each is slowed to match.
            rate: MAX_STABLE_RATE * (exact_sweeps / f64::from(sweeps.max(1))) as f32,
            hardness_damping: 1.0,
            hardness_steepening: 0.0,
        };
        let mut height = before.clone();
        for sweep in 1..=sweeps {
            height = cx.run(slide, grid.window.grown((sweeps - sweep) as i32), [&height, &hardness])?;
            cx.progress(sweep as usize, sweeps as usize)?;
        }
        cx.add_scaled(&height.cropped(grid.window), -1.0, &before)
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    fn tower() -> Ground {
        Ground::new(257, |x, y| if (x - 8e3).hypot(y - 8e3) < 500.0 { 1200.0 } else { 0.0 })
    }

    #[test]
    fn material_is_conserved_on_every_grid_and_back_end() {
        let tower = tower();
        for (engine, resolution) in [(cpu(), 129), (cpu(), 257), (cpu(), 700), (gpu(), 257)] {
            let graph = tower.through("thermal", r#""cell_size": 62.5, "hardness_high": 0.7"#);
            let [before, after] =
                [&tower.alone(), &graph].map(|graph| evaluate(engine, graph, Request::new(resolution)));
            assert!(rms_difference(&before, &after) > 5.0);
            assert!(
                (mean(&after) / mean(&before) - 1.0).abs() < 2e-4,
                "{} at {resolution}",
                mean(&after) / mean(&before)
            );
        }
    }

    #[test]
    fn a_tower_settles_into_a_round_cone_at_the_talus_angle() {
        let field =
            heights(&tower().through("thermal", r#""cell_size": 160, "iterations": 500, "talus_angle": 35"#), 101);
        let talus = 35.0_f64.to_radians().tan();
        assert!((steepest_slope(&field) - talus).abs() < 0.05, "{}", steepest_slope(&field));
        // Both points lie five cells from the centre, one along an axis and one off it.
        assert!((at(&field, 55, 50) - at(&field, 53, 54)).abs() < 0.04 * at(&field, 50, 50));
    }

    #[test]
    fn gentle_slopes_and_hard_rock_stay_as_they_are() {
        let ramp = Ground::new(65, |x, y| 0.3 * x + 0.4 * y);
        assert_eq!(heights(&ramp.through("thermal", ""), 65).samples(), ramp.samples);
        let masked = graph(
            r#""in": (kind: "noise"), "one": (kind: "constant"),
            "out": (kind: "thermal", params: {"talus_angle": 5}, inputs: {"height": "in", "hardness": "one"})"#,
        );
        assert_eq!(heights(&masked, 129), heights(&single("noise", ""), 129));
    }

    #[test]
    fn hardness_by_height_spares_the_summit() {
        let summit = |params| heights(&tower().through("thermal", params), 257).range()[1];
        assert!(summit(r#""cell_size": 125, "hardness_high": 1"#) > summit(r#""cell_size": 125"#) + 100.0);
    }
}
