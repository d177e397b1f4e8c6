//! Fritz's plate tectonics: rigid plates collide, and each contact raises an RMP range.

mod plates;

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::DVec2;

use self::plates::{Event, History};
use crate::nodes::prelude::*;
use crate::nodes::shared::map::Map;
use crate::nodes::shared::partition;
use crate::nodes::shared::plateaus::{self, Edges, Plateau};
use crate::nodes::shared::polygon::Polygon;
use crate::nodes::shared::world_grid::WorldGrid;

params! {
    /// Plate tectonics. The world breaks into rigid plates that drift and collide: ranges rise where they press
    /// together, in proportion to the force, and rifts open where they part.
    ///
    /// Method: The plate tectonics of Fritz (2016), with rapier2d's rigid bodies.
    pub(crate) struct Tectonics {
        /// How many plates there are.
        plates: u32 = 7, within(2.0, 64.0).slider(2.0, 24.0);
        /// The height of the range that is pressed hardest. Where ranges meet, they add up.
        height_m: f64 = 1700.0, Limits::RELIEF;
        /// About how far a range's foot lies from its crest.
        range_width_m: f64 = 2600.0, Limits::LENGTH.slider(500.0, 10_000.0);
        /// The depth of the rift that opens widest.
        rift_depth_m: f64 = 400.0, Limits::RELIEF.slider(0.0, 2000.0);
        /// How much the plates differ in height.
        plate_relief_m: f64 = 250.0, Limits::RELIEF.slider(0.0, 2000.0);
        /// How much boundaries are bent.
        waviness: f64 = 0.5, Limits::SHARE;
        /// Picks other plates and other currents.
        seed: Seed = Seed(0);
    }
}

/// The relief is built on this many cells, and interpolated beyond that.
const CELLS: u32 = 512;

/// The strongest range is raised in about this many plateaus.
const PLATEAUS: f64 = 40.0;

const UPLIFT: Output = Output::mask("uplift");
const PLATES: Output = Output::mask("plates");
const BOUNDARIES: Output = Output::mask("boundaries");

impl Node for Tectonics {
    fn info() -> Info {
        const OUTPUTS: &[Output] = &[Output::HEIGHT, UPLIFT, PLATES, BOUNDARIES];
        let inputs = &[Input::OPTIONAL_HEIGHT, Input::MASK];
        Info { name: "tectonics", family: Family::Simulate, version: 1, gpu: true, inputs, outputs: OUTPUTS }
    }

    fn reach(&self) -> Reach {
        Reach::World
    }

    fn is_slow(&self) -> bool {
        true
    }

    fn world_bytes(&self, world: World, _resolution: u32) -> u64 {
        60 * WorldGrid::sample_count(world, 0.0, CELLS)
    }

    fn has_timeline(&self) -> bool {
        true
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let crust = Crust::new(self, cx)?;
        match cx.output {
            Output::HEIGHT => cx.add_scaled(
                &cx.pull_or(Input::HEIGHT, grid, 0.0)?,
                1.0,
                &crust.world.resample(cx, &*crust.relief()?, grid)?,
            ),
            UPLIFT => crust.world.resample_clamped(cx, &*crust.uplift()?, grid, 1.0),
            PLATES => crust.world.resample_clamped(cx, &*crust.levels()?, grid, 1.0),
            _ => crust.world.resample_clamped(cx, &*crust.boundaries(0, 6.0)?, grid, 1.0),
        }
    }

    fn overlay(&self, cx: &Context<'_>, grid: Grid) -> Result<Option<Overlay>> {
        if cx.frame == FRAMES {
            return Ok(None);
        }
        let crust = Crust::new(self, cx)?;
        let plane = crust.world.resample(cx, &*crust.boundaries(cx.frame, 1.5)?, grid)?;
        Ok(Some(Overlay { plane, opaque_at: 1.0, paint: Paint::Marks }))
    }
}

/// The fields of one frame. All are bent by the same warp, so the masks fit the relief.
struct Crust<'a> {
    node: &'a Tectonics,
    cx: &'a Context<'a>,
    world: WorldGrid,
    history: Arc<History>,
    seed: u32,
}

impl<'a> Crust<'a> {
    fn new(node: &'a Tectonics, cx: &'a Context<'a>) -> Result<Self> {
        let seed = cx.seed(node.seed);
        let history = cx.once(MemoScope::Pinned, "drift", || {
            plates::drift(cx, cx.world.size_m.into(), node.plates as usize, seed)
        })?;
        Ok(Self { node, cx, world: WorldGrid::new(cx, 0.0, CELLS)?, history, seed })
    }

    fn raised(&self, plateaus: &[Plateau], softness: f64) -> Result<Map> {
        let plate_m = (self.cx.world.size_m[0] * self.cx.world.size_m[1] / f64::from(self.node.plates)).sqrt();
        let edges = Edges {
            softness,
            waviness_m: 0.7 * self.node.waviness * plate_m,
            bend_size_m: 0.8 * plate_m,
            anchor: None,
            seed: self.seed,
        };
        Map::from_plane(&plateaus::raise(self.cx, self.world.grid, plateaus, &edges)?)
    }

    /// The events up to this frame, scaled so that the border with the most of them all ends up at 1.
    fn folded(&self, events: &[Event], width_m: f64, stream: i32) -> Result<Map> {
        let mut totals: BTreeMap<[usize; 2], f64> = BTreeMap::new();
        events.iter().for_each(|event| *totals.entry(event.plates).or_default() += event.amount);
        let most = totals.values().copied().fold(f64::MIN_POSITIVE, f64::max);
        // Amounts gather on each border until they are worth a plateau.
        let mut owed: BTreeMap<[usize; 2], (f64, usize)> = BTreeMap::new();
        let mut plateaus = Vec::new();
        for event in events.iter().filter(|event| event.frame < self.cx.frame) {
            let (amount, raised) = owed.entry(event.plates).or_insert((0.5, 0));
            *amount += PLATEAUS * event.amount / most;
            while *amount >= 1.0 {
                // A stride with no factor in common with 16 mixes small and large polygons from the start.
                let spacing_m =
                    partition::spacing_m(width_m.max(4.0 * self.world.grid.cell_m), (5 + 7 * *raised) % 16, 16);
                let polygons = partition::cells_along(
                    event.along,
                    spacing_m,
                    math::hash(self.seed, plateaus.len() as i32, stream),
                );
                plateaus.push(Plateau { polygons, height_m: 1.0 / PLATEAUS, crest: event.along });
                (*amount, *raised) = (*amount - 1.0, *raised + 1);
            }
        }
        self.raised(&plateaus, 0.9)
    }

    fn kept(&self, name: &str, frame: u32, make: impl Fn() -> Result<Map>) -> Result<Arc<Map>> {
        self.cx.once(MemoScope::Pinned, &format!("{name} in frame {frame}"), make)
    }

    fn uplift(&self) -> Result<Arc<Map>> {
        self.kept("uplift", self.cx.frame, || self.folded(&self.history.collisions, self.node.range_width_m, 0))
    }

    fn relief(&self) -> Result<Arc<Map>> {
        self.kept("relief", self.cx.frame, || {
            self.cx.progress(1, 8)?;
            let (uplift, levels) = (self.uplift()?, self.levels()?.blurred(self.cx, 16.0)?);
            self.cx.progress(2, 3)?;
            let rifts = self.folded(&self.history.rifts, 0.6 * self.node.range_width_m, 1)?;
            let [height_m, depth_m, relief_m] =
                [self.node.height_m, self.node.rift_depth_m, self.node.plate_relief_m].map(|m| m as f32);
            Ok(Map::from_fn(uplift.window, |cell| {
                height_m * uplift[cell] - depth_m * rifts[cell] + relief_m * levels[cell]
            }))
        })
    }

    /// Each plate in a frame, with `inset_cells` taken off its sides. The outer ones reach on beyond the world, where
    /// the warp may look.
    fn outlines(&self, frame: u32, inset_cells: f64, height: impl Fn(usize) -> f64) -> Vec<Plateau> {
        let (sites, size_m) = (&self.history.sites, DVec2::from(self.cx.world.size_m));
        let beyond = Polygon::rectangle(-DVec2::splat(size_m.max_element()), size_m + size_m.max_element());
        let plateau = |(index, &site): (usize, &DVec2)| {
            let inset = beyond.voronoi_cell(site, sites).inset(inset_cells * self.world.grid.cell_m);
            let moved = Polygon(
                inset
                    .0
                    .iter()
                    .map(|&corner| self.history.moves[frame as usize][index].transform_point2(corner))
                    .collect(),
            );
            Plateau {
                polygons: [moved].into_iter().filter(|moved| moved.0.len() >= 3).collect(),
                height_m: height(index),
                crest: [site; 2],
            }
        };
        sites.iter().enumerate().map(plateau).collect()
    }

    /// Each plate has its own level, evenly spaced up to 1.
    fn levels(&self) -> Result<Arc<Map>> {
        let count = self.history.plates.len() as f64;
        self.kept("levels", 0, || self.raised(&self.outlines(0, 0.5, |index| (index + 1) as f64 / count), 0.0))
    }

    fn boundaries(&self, frame: u32, half_width_cells: f64) -> Result<Arc<Map>> {
        self.kept(&format!("boundaries of {half_width_cells}"), frame, || {
            let inside = self
                .raised(&self.outlines(frame, half_width_cells, |_| 1.0), 0.0)?
                .blurred(self.cx, half_width_cells / 3.0)?;
            Ok(Map::from_fn(inside.window, |cell| saturate(1.0 - inside[cell])))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compute::test_back_ends;
    use crate::suites::*;

    #[test]
    fn plates_tile_the_world_collide_along_their_borders_and_stay_within_the_beams() {
        for (seed, count) in (0..12).zip([2, 3, 7, 20].into_iter().cycle()) {
            let size_m = DVec2::new(16e3, 9e3);
            let history = plates::drift(&test_back_ends()[0], size_m, count, seed).unwrap();
            assert!((history.plates.iter().map(Polygon::area).sum::<f64>() / 144e6 - 1.0).abs() < 1e-9);
            assert!(
                history
                    .plates
                    .iter()
                    .all(|plate| plate.edges().all(|(a, b)| plate.0.iter().all(|&c| (b - a).perp_dot(c - a) > -1e-3)))
            );
            assert!(count < 7 || !history.collisions.is_empty() && !history.rifts.is_empty());
            for Event { plates: [a, b], along, .. } in &history.collisions {
                let (first, second) = (history.sites[*a], history.sites[*b]);
                assert!(
                    along.iter().all(|&p| (p - first.midpoint(second)).dot((second - first).normalize()).abs() < 250.0)
                );
            }
            for (plate, moved) in history.plates.iter().zip(&history.moves[FRAMES as usize]) {
                assert!(plate.0.iter().all(|&corner| {
                    ((moved.transform_point2(corner) - size_m / 2.0).abs() - size_m / 2.0).max_element() < 400.0
                }));
            }
        }
    }

    #[test]
    fn ranges_lie_along_the_boundaries_and_reach_their_height() {
        for seed in 0..3 {
            let (graph, engine) =
                (single("tectonics", &format!(r#""range_width": 1200, "seed": {seed}"#)), fresh_cpu(1 << 27));
            let [uplift, boundaries] =
                ["out.uplift", "out.boundaries"].map(|link| evaluate_port(&engine, &graph, link, Request::new(513)));
            // Within half a range's width.
            let is_near_a_boundary = |&(x, y): &(usize, usize)| {
                let around = |middle: usize| middle.saturating_sub(19)..(middle + 20).min(513);
                around(x).any(|x| around(y).any(|y| at(&boundaries, x, y) > 0.5))
            };
            let points = (0..513 * 513).step_by(7).map(|i| (i % 513, i / 513));
            let crests: Vec<_> = points.clone().filter(|&(x, y)| at(&uplift, x, y) > 0.95).collect();
            assert!(crests.len() > 50 && crests.iter().all(is_near_a_boundary));
            assert!(points.filter(is_near_a_boundary).count() < 513 * 513 / 7 / 2);
        }
    }
}
