//! The `particle_deposition` node, after Shankel. Grains are dropped one at a time around a moving point, the *vent*.
//! Each rolls downhill until no neighbour lies far enough below it, and raises the cell where it stops.

use std::sync::Arc;

use crate::node::Position;
use crate::nodes::prelude::*;
use crate::nodes::shared::map::Map;
use crate::nodes::shared::playback::{simulate, steps_in};
use crate::nodes::shared::world_grid::WorldGrid;

params! {
    /// Builds a volcano from grains that are dropped around a wandering vent and roll to rest.
    ///
    /// Method: Shankel's particle deposition, as in Murphy (2016).
    pub(crate) struct ParticleDeposition {
        /// Where the vent starts.
        position_m: Position = Position([8000.0, 8000.0]) => for_a_new_node(Position::centre_of);
        /// How many grains are dropped.
        grains: u32 = 300_000, within(0.0, 1e7).slider(10_000.0, 1e6).logarithmic();
        /// How much one grain raises its cell.
        grain_height_m: f64 = 10.0, within(0.0, 1000.0).slider(1.0, 40.0);
        /// The slope that the stickiest grains rest on. Others roll further, which makes the flanks concave.
        talus_angle_deg: f64 = 36.0, within(1.0, 80.0).slider(10.0, 60.0);
        /// How far the vent strays from where it starts. A long distance gives a chain of hills.
        wander_m: f64 = 700.0, within(0.0, 1e6).slider(0.0, 8000.0);
        /// The share of the pile's height that collapses into a crater.
        caldera: f64 = 0.15, within(0.0, 0.5);
        /// The width of a grain, and the cell size of the simulation's grid, which has at most 1024 cells a side.
        cell_size_m: f64 = 100.0, WorldGrid::CELL_SIZE => role(Role::CellSize);
        /// Each seed gives the vent a different path.
        seed: Seed = Seed(0);
    }
}

/// The simulation's grid has at most this many cells along a side of the world.
const MAX_CELLS: u32 = 1024;

/// The offsets that a grain can roll by. The knight's moves among them make a pile round, and not a pyramid.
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

/// The longest roll spans this many cells along an axis.
const MAX_ROLL_CELLS: i32 = 2;

/// The vent's path has this many straight legs.
const VENT_LEGS: f64 = 12.0;
/// For this many legs at the end, the vent rests where it started, so that the summit stands there.
const RESTING_LEGS: f64 = 2.0;

/// Grains land in a square of this side around the vent.
const SCATTER_CELLS: f64 = 2.0;

/// A grain's *friction* is the share of the talus slope on which it can rest. It is at least `MIN_FRICTION`, and at
/// most 1.
const MIN_FRICTION: f32 = 0.12;
const FRICTION_RANGE: f32 = 0.88;

/// The pile is blurred by this much, to hide single grains.
const BLUR_SIGMA_CELLS: f64 = 0.7;

/// The caldera collapses over this many frames at the end of the timeline.
const COLLAPSE_FRAMES: u32 = 4;

const GRAINS_PER_CANCEL_CHECK: u32 = 4096;

/// The state of the simulation.
#[derive(Clone, serde::Serialize, serde::Deserialize)]
struct Heap {
    /// The ground with the grains on it. It reaches [`MAX_ROLL_CELLS`] beyond the world, so that grains can roll out.
    surface: Map,
    /// The depth of the grains alone.
    pile: Map,
}

impl Memo for Heap {
    fn bytes(&self) -> usize {
        2 * self.surface.bytes()
    }
}

/// A grain that is about to be dropped.
struct Grain {
    /// The lattice point where it lands.
    start: [i32; 2],
    /// The largest drop along each of [`ROLLS`] at which it stays put.
    max_drops_m: [f32; 16],
    height_m: f32,
    /// Seeds the order in which it tries its rolls.
    seed: u32,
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
        const BYTES_PER_SAMPLE: u64 = 40;
        BYTES_PER_SAMPLE * WorldGrid::sample_count(world, self.cell_size_m, MAX_CELLS)
    }

    fn has_timeline(&self) -> bool {
        true
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let world = WorldGrid::new(cx, self.cell_size_m, MAX_CELLS)?;
        let mut pile = self.run(cx, &world)?.pile.blurred(cx, BLUR_SIGMA_CELLS)?;
        let top_m = pile.iter().copied().fold(0.0, max);
        let rim_m = top_m * (1.0 - self.caldera as f32 * collapsed_share(cx.frame));
        // Whatever stands above the crater's rim is mirrored below it.
        pile.iter_mut().for_each(|depth_m| *depth_m = min(*depth_m, 2.0 * rim_m - *depth_m));
        let pile = world.resample_clamped(cx, &pile, grid, f32::MAX)?;
        match cx.output {
            Output::HEIGHT => cx.add_scaled(&cx.pull_or(Input::HEIGHT, grid, 0.0)?, 1.0, &pile),
            _ => cx.clamp(&cx.remap(&pile, [0.0, rim_m], [0.0, 1.0])?, [0.0, 1.0]),
        }
    }
}

/// Returns how far the caldera has collapsed by `frame`, from 0 to 1.
fn collapsed_share(frame: u32) -> f32 {
    saturate(frame.saturating_sub(FRAMES - COLLAPSE_FRAMES) as f32 / COLLAPSE_FRAMES as f32)
}

impl ParticleDeposition {
    /// Returns the simulation's state at the frame that `cx` asks for.
    fn run(&self, cx: &Context<'_>, world: &WorldGrid) -> Result<Arc<Heap>> {
        let seed = cx.seed(self.seed);
        let cell_m = world.grid.cell_m;
        let start = || {
            let surface = Map::from_plane(&world.pull(cx, Input::HEIGHT, 0.0)?.padded(MAX_ROLL_CELLS))?;
            Ok(Heap { surface, pile: Map::filled(world.grid.window, 0.0) })
        };
        let talus_slope = libm::tan(self.talus_angle_deg.to_radians());
        let talus_drops_m = ROLLS.map(|[x, y]| (f64::from(x * x + y * y).sqrt() * cell_m * talus_slope) as f32);
        simulate(cx, start, |heap, frame| {
            for number in steps_in(frame, self.grains) {
                if number % GRAINS_PER_CANCEL_CHECK == 0 {
                    cx.check_cancelled()?;
                }
                heap.drop_grain(&self.grain(seed, number, cell_m, talus_drops_m));
            }
            Ok(())
        })
    }

    /// Makes the grain that has this `number`. `talus_drops_m` is the drop along each of [`ROLLS`] at the talus angle.
    fn grain(&self, seed: u32, number: u32, cell_m: f64, talus_drops_m: [f32; 16]) -> Grain {
        let random = |draw: usize| math::uniform(seed, number as usize, draw);
        let start = [0, 1].map(|axis| {
            let position_cells = self.vent_m(seed, number, axis) / cell_m + SCATTER_CELLS * (random(axis) - 0.5);
            position_cells.round() as i32
        });
        // The curve u (2 - u) gives most grains a high friction, so only a few roll far.
        let u = random(2) as f32;
        let friction = MIN_FRICTION + FRICTION_RANGE * u * (2.0 - u);
        Grain {
            start,
            max_drops_m: talus_drops_m.map(|drop_m| drop_m * friction),
            height_m: self.grain_height_m as f32,
            seed: math::hash(seed, number as i32, 3),
        }
    }

    /// Returns the vent's position along `axis`, at the time when the grain with this `number` is dropped.
    fn vent_m(&self, seed: u32, number: u32, axis: usize) -> f64 {
        // This gives the offset at which a leg starts, as a share of `wander_m`.
        let waypoint = |leg: f64| {
            let is_at_start = leg == 0.0 || leg >= VENT_LEGS - RESTING_LEGS;
            if is_at_start { 0.0 } else { 2.0 * math::uniform(!seed, leg as usize, axis) - 1.0 }
        };
        let legs_done = f64::from(number) / f64::from(self.grains) * VENT_LEGS;
        let before = waypoint(legs_done.floor());
        let after = waypoint(legs_done.floor() + 1.0);
        self.position_m.0[axis] + self.wander_m * (before + (after - before) * legs_done.fract())
    }
}

impl Heap {
    /// Rolls `grain` until it comes to rest or leaves the world.
    fn drop_grain(&mut self, grain: &Grain) {
        let world = self.pile.window;
        let width = self.surface.width() as isize;
        let [mut x, mut y] = grain.start;
        let mut random_bits = grain.seed;
        while (0..world.right()).contains(&x) && (0..world.bottom()).contains(&y) {
            // A linear congruential generator picks the first roll to try, and a stride through the rest. An odd stride
            // visits all sixteen, in an order that favours no direction.
            random_bits = random_bits.wrapping_mul(0x2c92_77b5).wrapping_add(0xac56_4b05);
            let first = random_bits >> 28;
            let stride = random_bits >> 24 | 1;
            let mut rolls = (0..16).map(|attempt| (first + attempt * stride) as usize % 16);

            let cell = self.surface.window.index(x, y);
            let drop_m = |[dx, dy]: [i32; 2]| {
                self.surface[cell] - self.surface[cell.wrapping_add_signed(dy as isize * width + dx as isize)]
            };
            let Some(roll) = rolls.find(|&roll| drop_m(ROLLS[roll]) > grain.max_drops_m[roll]) else {
                self.surface[cell] += grain.height_m;
                self.pile[world.index(x, y)] += grain.height_m;
                return;
            };
            let [dx, dy] = ROLLS[roll];
            x += dx;
            y += dy;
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
