//! The `warp` node, which reads its input at positions that noise has moved.

use glam::{DMat2, DVec2};

use crate::nodes::prelude::*;
use crate::nodes::shared::fractal::FractalNoise;
use crate::nodes::shared::gather::Mapping;

params! {
    /// Pushes the ground sideways, so that straight edges wander and round forms grow lobes.
    ///
    /// Method: Domain warping: the input is read at an offset that two fractal noises give.
    pub(crate) struct Warp {
        /// The furthest that a point can move along either axis. Most move about a fifth as far.
        reach_m: f64 = 1800.0, within(0.0, 1e5).slider(0.0, 6000.0);
        /// The width of the largest bends.
        feature_size_m: f64 = 3000.0, Limits::LENGTH;
        /// How ragged the bends are.
        roughness: f64 = 0.4, within(0.0, 0.8);
        /// Picks other bends.
        seed: Seed = Seed(0);
    }
}

impl Node for Warp {
    fn info() -> Info {
        let inputs = &[Input::HEIGHT, Input::MASK];
        Info { name: "warp", family: Family::Filter, version: 1, gpu: true, inputs, outputs: &[Output::HEIGHT] }
    }

    fn reach(&self) -> Reach {
        Reach::Mapped
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let offset_m = |axis: i32| {
            let plain =
                FractalNoise::perlin(math::hash(cx.seed(self.seed), axis, 0), self.feature_size_m, 7, self.reach_m);
            FractalNoise { persistence: self.roughness, ..plain }.sample(cx, grid)
        };
        let identity = Mapping { source_cell_m: grid.cell_m, rotation: DMat2::IDENTITY, shift: DVec2::ZERO };
        identity.gather(cx, grid.window, [&offset_m(0)?, &offset_m(1)?])
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn points_move_but_never_beyond_the_reach() {
        let eastings = Ground::new(129, |x, _| x);
        let moved = heights(&eastings.through("warp", r#""reach": 500"#), 129);
        assert_close(moved.samples(), &eastings.samples, 500.0);
        assert!(rms_between(moved.samples(), &eastings.samples) > 50.0);
        assert_eq!(heights(&eastings.through("warp", r#""reach": 0"#), 129).samples(), eastings.samples);
    }
}
