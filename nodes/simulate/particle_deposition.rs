//! Shankel's particle deposition: grains are dropped one at a time, and each rolls until no neighbour is far enough
//! below it.

use std::sync::Arc;

use crate::node::Position;
use crate::nodes::prelude::*;
use crate::nodes::shared::map::Map;
use crate::nodes::shared::playback::{simulate, steps_in};
use crate::nodes::shared::world_grid::WorldGrid;

params! {
    /// A volcano, built of grains that are dropped around a wandering vent and roll to rest.
    ///
    /// Method: Shankel's particle deposition, as in Murphy (2016).
    pub(crate) struct ParticleDeposition {
        /// Where the vent starts.
        position_m: Position = Position([8000.0, 8000.0]) => for_a_new_node(Position::centre_of);
        /// How many grains are dropped.
        grains: u32 = 300_000, within(0.0, 1e7).slider(10_000.0, 1e6).logarithmic();
        /// How much one grain raises its cell.
        grain_height_m: f64 = 10.0, within(0.0, 1000.0).slider(1.0, 40.0);
        /// The slope that the stickiest grains rest on. Others roll further, which makes the flanks hollow.
        talus_angle_deg: f64 = 36.0, within(1.0, 80.0).slider(10.0, 60.0);
        /// How far the vent strays. Further gives a chain of hills.
        wander_m: f64 = 700.0, within(0.0, 1e6).slider(0.0, 8000.0);
        /// The share of the pile's height that collapses into a crater.
        caldera: f64 = 0.15, within(0.0, 0.5);
        /// The width of a grain; at most 1024 span the world.
        cell_size_m: f64 = 100.0, WorldGrid::CELL_SIZE => role(Role::CellSize);
        /// Picks another path for the vent.
        seed: Seed = Seed(0);
    }
}

/// With the knight's moves among them, a pile comes out round and not as a pyramid.
const ROLLS: [[i32; 2]; 16] = [
    [1, 0],
    [2, 1],
    [1, 1],
    [1, 2],
    [0, 1],
    [-1, 2],
    [-1, 1],
    [-2, 1],
    [-1, 0],
    [-2, -1],
    [-1, -1],
    [-1, -2],
    [0, -1],
    [1, -2],
    [1, -1],
    [2, -1],
];

/// The vent moves straight between this many places.
const VENT_STOPS: f64 = 12.0;

#[derive(Clone, serde::Serialize, serde::Deserialize)]
struct Heap {
    /// The ground with the grains on it. It has a rim two cells wide, where a grain leaves the world.
    surface: Map,
    pile: Map,
}

impl Memo for Heap {
    fn bytes(&self) -> usize {
        2 * self.surface.bytes()
    }
}

impl Node for ParticleDeposition {
    fn info() -> Info {
        const OUTPUTS: &[Output] = &[Output::HEIGHT, Output::DEPOSIT];
        let inputs = &[Input::OPTIONAL_HEIGHT, Input::MASK];
        Info { name: "particle_deposition", family: Family::Simulate, version: 1, gpu: false, inputs, outputs: OUTPUTS }
    }

    fn reach(&self) -> Reach {
        Reach::World
    }

    fn is_slow(&self) -> bool {
        true
    }

    fn world_bytes(&self, world: World, _resolution: u32) -> u64 {
        40 * WorldGrid::sample_count(world, self.cell_size_m, 1024)
    }

    fn has_timeline(&self) -> bool {
        true
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let world = WorldGrid::new(cx, self.cell_size_m, 1024)?;
        let mut pile = self.run(cx, &world)?.pile.blurred(cx, 0.7)?;
        let top_m = pile.iter().copied().fold(0.0, max);
        // The summit is turned inside out, over the last frames.
        let rim_m = top_m * (1.0 - self.caldera as f32 * saturate((cx.frame + 4) as f32 / 4.0 - FRAMES as f32 / 4.0));
        pile.iter_mut().for_each(|depth| *depth = min(*depth, 2.0 * rim_m - *depth));
        let pile = world.resample_clamped(cx, &pile, grid, f32::MAX)?;
        match cx.output {
            Output::HEIGHT => cx.add_scaled(&cx.pull_or(Input::HEIGHT, grid, 0.0)?, 1.0, &pile),
            _ => cx.clamp(&cx.remap(&pile, [0.0, rim_m], [0.0, 1.0])?, [0.0, 1.0]),
        }
    }
}

impl ParticleDeposition {
    fn run(&self, cx: &Context<'_>, world: &WorldGrid) -> Result<Arc<Heap>> {
        let (seed, cell_m) = (cx.seed(self.seed), world.grid.cell_m);
        let start = || {
            let surface = Map::from_plane(&world.pull(cx, Input::HEIGHT, 0.0)?.padded(2))?;
            Ok(Heap { surface, pile: Map::filled(world.grid.window, 0.0) })
        };
        let rises_m = ROLLS.map(|[x, y]| {
            (f64::from(x * x + y * y).sqrt() * cell_m * libm::tan(self.talus_angle_deg.to_radians())) as f32
        });
        simulate(cx, start, |heap, frame| {
            for grain in steps_in(frame, self.grains) {
                if grain % 4096 == 0 {
                    cx.check_cancelled()?;
                }
                let at = [0, 1].map(|axis| {
                    self.drop_point_m(seed, grain, axis) / cell_m
                        + 2.0 * (math::uniform(seed, grain as usize, axis) - 0.5)
                });
                let luck = math::uniform(seed, grain as usize, 2) as f32;
                let grip = 0.12 + 0.88 * luck * (2.0 - luck);
                heap.roll(
                    at.map(|cells| cells.round() as i32),
                    rises_m.map(|rise| rise * grip),
                    self.grain_height_m as f32,
                    math::hash(seed, grain as i32, 3),
                );
            }
            Ok(())
        })
    }

    /// The vent ends where it started, so that the summit stands there.
    fn drop_point_m(&self, seed: u32, grain: u32, axis: usize) -> f64 {
        let time = f64::from(grain) / f64::from(self.grains) * VENT_STOPS;
        let stop = |index: f64| {
            if index == 0.0 || index >= VENT_STOPS - 2.0 {
                0.0
            } else {
                2.0 * math::uniform(!seed, index as usize, axis) - 1.0
            }
        };
        let (before, after) = (stop(time.floor()), stop(time.floor() + 1.0));
        self.position_m.0[axis] + self.wander_m * (before + (after - before) * time.fract())
    }
}

impl Heap {
    /// `rises_m` is the most that the grain can stand above each neighbour.
    fn roll(&mut self, [mut x, mut y]: [i32; 2], rises_m: [f32; 16], height_m: f32, mut luck: u32) {
        let (world, width) = (self.pile.window, self.surface.width() as isize);
        while (0..world.right()).contains(&x) && (0..world.bottom()).contains(&y) {
            let cell = self.surface.window.index(x, y);
            luck = luck.wrapping_mul(0x2c92_77b5).wrapping_add(0xac56_4b05);
            // An odd stride visits all sixteen, in an order that favours no direction.
            let mut ways = (0..16).map(|turn| ((luck >> 28) + turn * (luck >> 24 | 1)) as usize % 16);
            let drop_m = |[dx, dy]: [i32; 2]| {
                self.surface[cell] - self.surface[cell.wrapping_add_signed(dy as isize * width + dx as isize)]
            };
            let Some(way) = ways.find(|&way| drop_m(ROLLS[way]) > rises_m[way]) else {
                self.surface[cell] += height_m;
                self.pile[world.index(x, y)] += height_m;
                return;
            };
            (x, y) = (x + ROLLS[way][0], y + ROLLS[way][1]);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    fn volcano(params: &str) -> Field {
        heights(&single("particle_deposition", &format!(r#""grains": 60000, "wander": 0, {params}"#)), 161)
    }

    #[test]
    fn the_pile_has_the_volume_of_its_grains_is_round_and_no_steeper_than_its_talus() {
        let field = volcano(r#""caldera": 0"#);
        assert!((mean(&field) * 161.0 * 161.0 / (60_000.0 * 10.0) - 1.0).abs() < 1e-4);
        // A grain that lands on the steepest slope adds its own height to it.
        assert!(
            steepest_slope(&field) < 36.0_f64.to_radians().tan() + 10.0 / 100.0
                && at(&field, 80, 80) > 0.97 * field.range()[1]
        );
        let ring = [(95, 80), (80, 65), (89, 92), (68, 71)].map(|(x, y)| at(&field, x, y));
        assert_close(&ring, &[ring[0]; 4], 0.03 * field.range()[1]);
    }

    #[test]
    fn a_caldera_mirrors_the_summit() {
        let (whole, collapsed) = (volcano(r#""caldera": 0"#), volcano(r#""caldera": 0.25"#));
        let rim = 0.75 * whole.range()[1];
        assert!(
            (at(&collapsed, 80, 80) - (2.0 * rim - at(&whole, 80, 80))).abs() < 0.01 && collapsed.range()[1] <= rim
        );
    }
}
