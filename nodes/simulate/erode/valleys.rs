//! The levels that route water over the whole world: each refines the last, cuts valleys and fills their floors.
//!
//! Slopes are relaxed towards those of the stream power law. That deepens valleys and also raises ridges, which
//! interpolation has rounded, until rockfall leaves them sharp. Cutting alone gives blunt, lumpy hills.

use super::ladder::{APRON_CELLS, Ladder};
use super::{network, rock};
use crate::nodes::prelude::*;
use crate::nodes::shared::drainage::{Drainage, FlowShares, NEIGHBOURS, area_mask, direction_jitter};
use crate::nodes::shared::fractal::FractalNoise;
use crate::nodes::shared::map::Map;

struct Recipe {
    /// The warp between the level before and this: its reach in cells of that, and its size in cells of this.
    warp_cells: f32,
    warp_size_cells: f64,
    /// Water is routed this many times, and cuts so many times after each.
    rounds: usize,
    cuts: usize,
    rate: f32,
    /// The slope at a stream's head, beside the mean slope around it.
    head_gain: f32,
    /// How far sediment raises a river's bed, in cells.
    bed_cells: f32,
}

/// For levels 1 to 3, fitted to the landform statistics of real mountains.
const RECIPES: [Recipe; 3] = [
    Recipe { warp_cells: 3.3, warp_size_cells: 9.0, rounds: 4, cuts: 2, rate: 0.13, head_gain: 2.0, bed_cells: 0.25 },
    Recipe { warp_cells: 0.9, warp_size_cells: 6.0, rounds: 2, cuts: 2, rate: 0.28, head_gain: 1.9, bed_cells: 0.42 },
    Recipe { warp_cells: 0.9, warp_size_cells: 6.0, rounds: 1, cuts: 3, rate: 0.21, head_gain: 1.67, bed_cells: 0.12 },
];

/// A stream's slope goes as its area to the power of minus this.
const CONCAVITY: f32 = 0.336;

/// What the routed levels leave. Every plane is zero at its edges.
#[derive(serde::Serialize, serde::Deserialize)]
pub struct Valleys {
    /// For each level: the height less the kept share of the input, and how fully erosion applies.
    pub levels: Vec<[Plane; 2]>,
    /// Of sediment and of wear, on the last level.
    pub depths: [Plane; 2],
    /// The last level's height, rainfall and weight, from which its flow is found if that is asked for.
    ground: [Map; 3],
}

impl Valleys {
    pub fn flow(&self, ladder: &Ladder<'_>) -> Result<Plane> {
        let [height, rain, weight] = &self.ground;
        let area = Streams::over(ladder, height, rain, 3)?.area;
        let flow = area_mask(ladder.cx, &area, [2.0, 0.25 * area.len() as f32]);
        Ok(Map::from_fn(flow.window, |cell| flow[cell] * weight[cell]).to_plane())
    }
}

impl Memo for Valleys {
    fn bytes(&self) -> usize {
        self.levels.iter().flatten().chain(&self.depths).map(Plane::bytes).sum::<usize>() + 3 * self.ground[0].bytes()
    }
}

struct Level<'a> {
    ladder: &'a Ladder<'a>,
    number: u32,
    grid: Grid,
    input: Map,
    hardness: Map,
    rain: Map,
    exposure: Map,
    height: Map,
    sediment: Map,
    wear: Map,
}

struct Streams {
    drainage: Drainage,
    shares: Vec<FlowShares>,
    /// In cells.
    area: Map,
}

impl Streams {
    fn over(ladder: &Ladder<'_>, height: &Map, rain: &Map, squarings: u32) -> Result<Self> {
        let (drainage, seed) = (Drainage::new(ladder.cx, height)?, ladder.seed);
        let shares = drainage.flow_shares(ladder.cx, height, squarings, |cell| direction_jitter(seed, 0.6, cell));
        Ok(Self { area: drainage.accumulate(&shares, rain.clone()), drainage, shares })
    }
}

pub fn carve(ladder: &Ladder<'_>) -> Result<Valleys> {
    let inputs = ladder.pinned(0)?;
    let settled = network::settle(ladder, &inputs)?;
    let mut level = Level::new(ladder, 0, inputs);
    level.height = Map::from_fn(settled.window, |cell| lerp(level.input[cell], settled[cell], ladder.maturity()));
    let mut levels = vec![level.faded()];
    while level.number < ladder.last_routed {
        ladder.cx.progress(1 << (2 * level.number), 4 << (2 * ladder.last_routed))?;
        level = level.refined()?;
        let start = level.height.clone();
        level.erode()?;
        level.keep_broad_shape(&start)?;
        levels.push(level.faded());
    }
    let weight = level.weight();
    let depths =
        [&level.sediment, &level.wear].map(|map| Map::from_fn(map.window, |cell| map[cell] * weight[cell]).to_plane());
    Ok(Valleys { levels, depths, ground: [level.height, level.rain, weight] })
}

impl<'a> Level<'a> {
    fn new(ladder: &'a Ladder<'a>, number: u32, [input, hardness, rain]: [Map; 3]) -> Self {
        let (grid, none) = (ladder.routed_grid(number), Map::filled(input.window, 0.0));
        let exposure = Map::from_fn(grid.window, |cell| rock::exposure(hardness[cell], rain[cell]));
        Self {
            ladder,
            number,
            grid,
            height: input.clone(),
            input,
            hardness,
            rain,
            exposure,
            sediment: none.clone(),
            wear: none,
        }
    }

    fn recipe(&self) -> &'static Recipe {
        &RECIPES[self.number as usize - 1]
    }

    fn noise(&self, stream: i32, size_cells: f64, octaves: u32) -> Result<Map> {
        let seed = math::hash(self.ladder.seed, self.number as i32, stream);
        let noise = FractalNoise::perlin(seed, size_cells * self.grid.cell_m, octaves, 1.0);
        Map::from_plane(&noise.sample(&self.ladder.cx.on_cpu(), self.grid)?)
    }

    /// `value` takes a lattice point and its index.
    fn map(&self, value: impl Fn(i32, i32, usize) -> f32 + Sync) -> Map {
        Map::in_parallel(self.ladder.cx, self.grid.window, value)
    }

    /// The next level. What erosion has made is bent by a smooth warp, which hides the grid's directions, and
    /// roughened, which keeps side valleys from running in parallel. The input's share is not bent.
    fn refined(&self) -> Result<Self> {
        let (ladder, keep) = (self.ladder, self.ladder.keep());
        let mut next = Self::new(ladder, self.number + 1, ladder.pinned(self.number + 1)?);
        let Recipe { warp_cells, warp_size_cells, .. } = *next.recipe();
        let (east, south) = (next.noise(0, warp_size_cells, 2)?, next.noise(1, warp_size_cells, 2)?);
        let bent = |coarse: &Map| {
            next.map(|x, y, i| {
                coarse.between(0.5 * x as f32 + warp_cells * east[i], 0.5 * y as f32 + warp_cells * south[i])
            })
        };
        let made = Map::from_fn(self.grid.window, |cell| self.height[cell] - keep * self.input[cell]);
        let [made, sediment, wear] = [&made, &self.sediment, &self.wear].map(bent);
        next.sediment = Map::from_fn(made.window, |cell| max(sediment[cell], 0.0));
        next.wear = Map::from_fn(made.window, |cell| max(0.5 * wear[cell], 0.0));

        let smooth = Map::from_fn(made.window, |cell| made[cell] + keep * next.input[cell]);
        let (bumps, strata, crags) = (next.noise(2, 3.0, 1)?, next.noise(3, 20.0, 2)?, next.noise(4, 4.0, 1)?);
        let (roughness, steepest) = (0.8 * min(ladder.vigour(next.number), 1.0), 0.7 * next.grid.cell_m as f32);
        next.height =
            next.map(|x, y, cell| smooth[cell] + roughness * bumps[cell] * min(smooth.rise_per_cell(x, y), steepest));
        next.hardness =
            Map::from_fn(made.window, |cell| rock::varied(next.hardness[cell], 0.5 * strata[cell] + 0.3 * crags[cell]));
        Ok(next)
    }

    fn erode(&mut self) -> Result<()> {
        let (vigour, recipe) = (self.ladder.vigour(self.number), self.recipe());
        if vigour == 0.0 {
            return Ok(());
        }
        let Self { height, hardness, .. } = &*self;
        let mean_rise = self.map(|x, y, _| height.rise_per_cell(x, y)).blurred(self.ladder.cx, 4.0)?;
        // Strength beyond the usual makes streams settle at gentler slopes, and so cut deeper.
        let gain = recipe.head_gain / max(vigour, 1.0).sqrt();
        let head_rise = Map::from_fn(height.window, |cell| gain * mean_rise[cell] * (0.5 + hardness[cell]));
        let steepest = 1.2 * self.grid.cell_m as f32;
        for round in 0..recipe.rounds {
            let streams = Streams::over(self.ladder, &self.height, &self.rain, 1)?;
            if round == 0 {
                self.fill_floors(&streams, 0.0)?;
            }
            let (area, hardness) = (&streams.area, &self.hardness);
            let power = Map::from_fn(area.window, |i| {
                recipe.rate * vigour * min(area[i], 100.0).sqrt() * rock::erodibility(hardness[i])
            });
            let balanced = self.map(|_, _, i| {
                min(head_rise[i] * math::pow(max(area[i], 1.0), -CONCAVITY), steepest * (0.5 + hardness[i]))
            });
            for _ in 0..recipe.cuts {
                self.relax(&streams, &power, &balanced);
                self.slide()?;
            }
            if round + 1 == recipe.rounds {
                self.fill_floors(&streams, recipe.bed_cells)?;
            }
        }
        Ok(())
    }

    /// On young ground a level adds only detail, so what it changed at larger scales is taken back.
    fn keep_broad_shape(&mut self, start: &Map) -> Result<()> {
        let youth = 1.0 - self.ladder.ripeness();
        if youth > 0.0 {
            let broad =
                Map::from_fn(start.window, |cell| self.height[cell] - start[cell]).blurred(self.ladder.cx, 2.0)?;
            self.height.iter_mut().zip(broad.iter()).for_each(|(height, broad)| *height -= youth * broad);
        }
        Ok(())
    }

    /// Moves each cell towards standing `balanced` above those it drains to. Implicit, from the outlets up.
    fn relax(&mut self, Streams { drainage, shares, .. }: &Streams, power: &Map, balanced: &Map) {
        let mut cuts = Map::filled(power.window, 0.0);
        for cell in drainage.outlets_first().filter(|&cell| !drainage.is_outlet(cell)) {
            let (own, mut drop, mut weight) = (self.height[cell], 0.0, 0.0);
            for (way, share) in shares[cell].iter().enumerate() {
                let pull = share * (1.0 / NEIGHBOURS[way].distance_cells);
                drop += pull * (own - self.height[drainage.neighbour(cell, way)]);
                weight += pull;
            }
            // A pit is left for sediment to fill.
            cuts[cell] =
                if drop < 0.0 { 0.0 } else { (drop - balanced[cell]) * (power[cell] / (1.0 + power[cell] * weight)) };
            self.height[cell] = own - cuts[cell];
        }
        for ((cut, wear), sediment) in cuts.iter().zip(self.wear.iter_mut()).zip(self.sediment.iter_mut()) {
            *wear += max(cut - *sediment, 0.0);
            *sediment = max(*sediment - cut.abs(), 0.0);
        }
    }

    fn slide(&mut self) -> Result<()> {
        let (compute, window) = (self.ladder.cx.on_cpu(), self.grid.window);
        let kernel = rock::rockfall(self.grid.cell_m, self.number, self.ladder.vigour(self.number));
        let hardness = self.hardness.padded(2);
        let once = compute.run(kernel, window.grown(1), [&self.height.padded(2), &hardness])?;
        self.height = Map::from_plane(&compute.run(kernel, window, [&once, &hardness])?)?;
        Ok(())
    }

    /// Sediment builds a graded surface from the outlets up: gentle along big rivers, and steeper in the fans of small
    /// ones. Ground below it, pits included, is buried.
    fn fill_floors(&mut self, Streams { drainage, shares, area }: &Streams, bed_cells: f32) -> Result<()> {
        let (cx, cell_m, supply) = (self.ladder.cx, self.grid.cell_m as f32, self.ladder.node.sediment as f32);
        // Catchments are counted in cells of level 0, so that every level aims at the same surface.
        let per_cell = 1.0 / (1 << (2 * self.number)) as f32;
        let catchment = |cell: usize| max(area[cell] * per_cell, 0.25);
        let (height, wear, broad) = (&self.height, &self.wear, self.height.blurred(cx, 2.0)?);
        let rise = self.map(|x, y, cell| {
            let graded = (0.03 + 0.24 * supply) * cell_m * math::pow(catchment(cell), -0.184);
            // Sediment stands no steeper than the country that sheds it.
            min(graded, 0.5 * broad.rise_per_cell(x, y) + 0.002 * cell_m * min(wear[cell], 1.0))
        });
        let mut floor = Map::from_fn(height.window, |cell| {
            let depth_m = min(2.0 * supply * bed_cells * cell_m, 2.0 * max(broad[cell] - height[cell], 0.0));
            height[cell] + depth_m * saturate(catchment(cell) / 2.9 - 0.5)
        });
        for cell in drainage.outlets_first().filter(|&cell| !drainage.is_outlet(cell)) {
            let below = |way: usize| {
                floor[drainage.neighbour(cell, way)] - floor[cell] + rise[cell] * NEIGHBOURS[way].distance_cells
            };
            floor[cell] += max((0..8).map(|way| shares[cell][way] * below(way)).sum(), 0.0);
        }

        let share = min(self.ladder.vigour(self.number), 1.0);
        let laid = Map::from_fn(floor.window, |cell| share * (floor[cell] - height[cell]));
        let (filled, sediment) = (Map::from_fn(floor.window, |cell| height[cell] + laid[cell]), &self.sediment);
        // What has been cut into hills since it was laid counts as rock.
        self.sediment =
            self.map(|x, y, cell| (sediment[cell] + laid[cell]) * rock::flatness(floor.rise_per_cell(x, y) / cell_m));
        // Smoothing the floors takes out the creases between fans.
        let (smooth, cover) = (filled.blurred(cx, 1.0)?, self.sediment.blurred(cx, 0.7)?);
        self.height = Map::from_fn(floor.window, |cell| {
            let is_gentle = smooth_ramp(1.5 - (smooth[cell] - filled[cell]).abs() / (0.08 * cell_m));
            lerp(filled[cell], smooth[cell], smooth_ramp(cover[cell] / (0.15 * cell_m)) * is_gentle * share)
        });
        Ok(())
    }

    /// How fully erosion applies: not on rock that is wholly hard or dry, and ever less across the apron.
    fn weight(&self) -> Map {
        let (window, apron, exposure) = (self.grid.window, (APRON_CELLS << self.number) as f32, &self.exposure);
        let fade =
            |index: i32, first: i32, end: i32| smooth_ramp((index - first).min(end - 1 - index) as f32 / (0.7 * apron));
        self.map(|x, y, cell| fade(x, window.x, window.right()) * fade(y, window.y, window.bottom()) * exposure[cell])
    }

    fn faded(&self) -> [Plane; 2] {
        let (weight, keep) = (self.weight(), self.ladder.keep());
        [
            Map::from_fn(weight.window, |cell| weight[cell] * (self.height[cell] - keep * self.input[cell])).to_plane(),
            weight.to_plane(),
        ]
    }
}
