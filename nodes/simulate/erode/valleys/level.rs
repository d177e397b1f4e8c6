//! The state of one routed level, its settings, and how it is made from the level before.
//! [`cutting`](super::cutting) and [`floors`](super::floors) then erode it.

use super::LevelResult;
use crate::nodes::prelude::*;
use crate::nodes::shared::fractal::FractalNoise;
use crate::nodes::shared::map::Map;
use crate::nodes::simulate::erode::ladder::{APRON_CELLS, Ladder, MAX_ROUTED_LEVEL, RoutedInputs};
use crate::nodes::simulate::erode::rock;

/// The numbers that differ from one routed level to the next.
pub struct LevelSettings {
    /// How far the warp moves the level before, in cells of that level.
    warp_cells: f32,
    /// The size of the warp's bends, in cells of this level.
    warp_size_cells: f64,
    /// How many times water is routed.
    pub routings: usize,
    /// How many times the ground is cut after each routing.
    pub cuts_per_routing: usize,
    /// How fast a stream that drains one cell cuts.
    pub cutting_rate: f32,
    /// The steady slope at a stream's head, as a multiple of the mean slope around it.
    pub head_slope_gain: f32,
    /// How far sediment raises a large river's bed, at a `sediment` of 0.5.
    pub bed_rise_cells: f32,
}

/// The settings of levels 1 to 3. They were fitted to the landform statistics of real mountains.
const SETTINGS: [LevelSettings; MAX_ROUTED_LEVEL as usize] = [
    LevelSettings {
        warp_cells: 3.3,
        warp_size_cells: 9.0,
        routings: 4,
        cuts_per_routing: 2,
        cutting_rate: 0.13,
        head_slope_gain: 2.0,
        bed_rise_cells: 0.25,
    },
    LevelSettings {
        warp_cells: 0.9,
        warp_size_cells: 6.0,
        routings: 2,
        cuts_per_routing: 2,
        cutting_rate: 0.28,
        head_slope_gain: 1.9,
        bed_rise_cells: 0.42,
    },
    LevelSettings {
        warp_cells: 0.9,
        warp_size_cells: 6.0,
        routings: 1,
        cuts_per_routing: 3,
        cutting_rate: 0.21,
        head_slope_gain: 1.67,
        bed_rise_cells: 0.12,
    },
];

/// One of the noises that a level draws.
struct LevelNoise {
    /// Goes into the hash, so that each noise has a seed of its own.
    salt: i32,
    size_cells: f64,
    octaves: u32,
}

/// Roughens the ground.
const BUMPS: LevelNoise = LevelNoise { salt: 2, size_cells: 3.0, octaves: 1 };
/// Varies the hardness in broad beds.
const STRATA: LevelNoise = LevelNoise { salt: 3, size_cells: 20.0, octaves: 2 };
/// Varies the hardness in small patches.
const CRAGS: LevelNoise = LevelNoise { salt: 4, size_cells: 4.0, octaves: 1 };

/// How much those two noises shift the hardness.
const STRATA_VARIATION: f32 = 0.5;
const CRAG_VARIATION: f32 = 0.3;

/// The height of the bumps, as a share of the ground's rise over one cell. Level ground therefore stays smooth.
const ROUGHNESS: f32 = 0.8;
/// Slopes steeper than this get no rougher.
const MAX_ROUGHENED_SLOPE: f32 = 0.7;

/// Erosion fades out over this outer share of the apron.
const APRON_FADE_SHARE: f32 = 0.7;

/// One routed level while it is being eroded. Heights and depths are in metres.
pub struct Level<'a> {
    pub ladder: &'a Ladder<'a>,
    /// The level's place on the ladder, where 0 is the coarsest.
    pub number: u32,
    pub grid: Grid,
    /// The node's height input.
    pub input: Map,
    pub hardness: Map,
    pub rain: Map,
    /// Holds [`rock::exposure`], for the hardness before noise has varied it.
    exposure: Map,
    pub height: Map,
    pub sediment: Map,
    pub wear: Map,
}

impl<'a> Level<'a> {
    /// Returns a level whose ground is still the input.
    pub fn new(ladder: &'a Ladder<'a>, number: u32, inputs: RoutedInputs) -> Self {
        let RoutedInputs { height: input, hardness, rain } = inputs;
        let grid = ladder.routed_grid(number);
        let exposure = Map::from_fn(grid.window, |cell| rock::exposure(hardness[cell], rain[cell]));
        let height = input.clone();
        let sediment = Map::filled(input.window, 0.0);
        let wear = sediment.clone();
        Self { ladder, number, grid, input, hardness, rain, exposure, height, sediment, wear }
    }

    /// Returns this level's settings. Level 0 has none.
    pub fn settings(&self) -> &'static LevelSettings {
        &SETTINGS[self.number as usize - 1]
    }

    /// Returns how hard water works on this level.
    pub fn strength(&self) -> f32 {
        self.ladder.strength(self.number)
    }

    /// Samples `noise` on this level. That always runs on the CPU, so the back end cannot move a valley.
    fn sample_noise(&self, noise: LevelNoise) -> Result<Map> {
        let seed = math::hash(self.ladder.seed, self.number as i32, noise.salt);
        let fractal = FractalNoise::perlin(seed, noise.size_cells * self.grid.cell_m, noise.octaves, 1.0);
        Map::from_plane(&fractal.sample(&self.ladder.cx.on_cpu(), self.grid)?)
    }

    /// Makes a map of this level on all threads, by calling `value` with each sample's lattice point and index.
    pub fn make_map(&self, value: impl Fn(i32, i32, usize) -> f32 + Sync) -> Map {
        Map::in_parallel(self.ladder.cx, self.grid.window, value)
    }

    /// Returns the next level, before it is eroded. The residual is bent by a smooth warp, which hides the grid's
    /// directions, but the kept share of the input is not. The ground is then roughened, which keeps side valleys from
    /// running in parallel.
    pub fn refined(&self) -> Result<Self> {
        let ladder = self.ladder;
        let input_share = ladder.input_share();
        let mut next = Self::new(ladder, self.number + 1, ladder.routed_inputs(self.number + 1)?);
        let window = next.grid.window;

        let LevelSettings { warp_cells, warp_size_cells, .. } = *next.settings();
        let warp_noise = |salt| next.sample_noise(LevelNoise { salt, size_cells: warp_size_cells, octaves: 2 });
        let (east, south) = (warp_noise(0)?, warp_noise(1)?);
        let upsample_and_warp = |coarse: &Map| {
            next.make_map(|x, y, cell| {
                coarse.between(0.5 * x as f32 + warp_cells * east[cell], 0.5 * y as f32 + warp_cells * south[cell])
            })
        };
        let residual = Map::from_fn(self.grid.window, |cell| self.height[cell] - input_share * self.input[cell]);
        let [residual, sediment, wear] = [&residual, &self.sediment, &self.wear].map(upsample_and_warp);
        // Interpolation can overshoot below zero.
        next.sediment = Map::from_fn(window, |cell| max(sediment[cell], 0.0));
        next.wear = Map::from_fn(window, |cell| max(rock::INHERITED_WEAR_SHARE * wear[cell], 0.0));

        let smooth = Map::from_fn(window, |cell| residual[cell] + input_share * next.input[cell]);
        let bumps = next.sample_noise(BUMPS)?;
        let roughness = ROUGHNESS * min(next.strength(), 1.0);
        let max_rise_m = MAX_ROUGHENED_SLOPE * next.grid.cell_m as f32;
        next.height = next.make_map(|x, y, cell| {
            smooth[cell] + roughness * bumps[cell] * min(smooth.rise_per_cell(x, y), max_rise_m)
        });

        let strata = next.sample_noise(STRATA)?;
        let crags = next.sample_noise(CRAGS)?;
        next.hardness = Map::from_fn(window, |cell| {
            rock::varied_hardness(next.hardness[cell], STRATA_VARIATION * strata[cell] + CRAG_VARIATION * crags[cell])
        });
        Ok(next)
    }

    /// Takes back some of what has changed at larger scales since the ground was `uncut`. At a low maturity, this
    /// leaves the level adding only detail.
    pub fn restore_broad_shape(&mut self, uncut: &Map) -> Result<()> {
        const BROAD_SIGMA_CELLS: f64 = 2.0;
        let restored_share = 1.0 - self.ladder.coarse_strength_share();
        if restored_share > 0.0 {
            let change = Map::from_fn(uncut.window, |cell| self.height[cell] - uncut[cell]);
            let broad_change = change.blurred(self.ladder.cx, BROAD_SIGMA_CELLS)?;
            for (height, broad_change) in self.height.iter_mut().zip(broad_change.iter()) {
                *height -= restored_share * broad_change;
            }
        }
        Ok(())
    }

    /// Returns how fully erosion applies. That is 0 on rock that is wholly hard or dry, and falls to 0 across the
    /// apron.
    pub fn weight(&self) -> Map {
        let window = self.grid.window;
        let exposure = &self.exposure;
        let fade_cells = APRON_FADE_SHARE * (APRON_CELLS << self.number) as f32;
        let fade = |index: i32, first: i32, end: i32| {
            let cells_from_edge = (index - first).min(end - 1 - index);
            smooth_ramp(cells_from_edge as f32 / fade_cells)
        };
        self.make_map(|x, y, cell| {
            fade(x, window.x, window.right()) * fade(y, window.y, window.bottom()) * exposure[cell]
        })
    }

    /// Returns what the ladder keeps of this level.
    pub fn result(&self) -> LevelResult {
        let weight = self.weight();
        let input_share = self.ladder.input_share();
        let residual =
            Map::from_fn(weight.window, |cell| weight[cell] * (self.height[cell] - input_share * self.input[cell]));
        LevelResult { residual: residual.into_plane(), weight: weight.into_plane() }
    }
}
