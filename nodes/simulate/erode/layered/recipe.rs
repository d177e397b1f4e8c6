//! The node's parameters in the form that the levels use, and the settings that differ from level to level.

use crate::nodes::prelude::*;

/// What every patch and stream of one node is made from. The fields without a comment are the node's parameters.
#[derive(Clone, Copy)]
pub struct Recipe {
    pub seed: u32,
    /// The cell of level 0.
    pub coarsest_cell_m: f64,
    /// The level on which streams are traced over the whole world.
    pub traced_level: i32,
    pub strength: f32,
    pub maturity: f32,
    pub sediment: f32,
    pub soil: f32,
    pub cliffs: f32,
    pub gullying: f32,
    pub meanders: f32,
    pub river_width_m: f32,
    pub bed_thickness_m: f64,
    pub dip_deg: f64,
    pub dip_direction_deg: f64,
}

/// The random fields. Each has a seed of its own.
#[derive(Clone, Copy)]
pub enum Salt {
    Beds,
    Blocks,
    Folds,
    JointBends,
    RockPatches,
    Dissection,
    Unevenness,
    WarpEast,
    WarpSouth,
    Bumps,
    Steering,
    Dither,
    Bluffs,
    Notches,
    Grain,
    Rubble,
    Ragged,
    Swales,
    Bends,
    Rivers,
    Luck,
}

/// The numbers that differ from one level to the next. Lengths are in the level's own cells.
pub struct LevelSettings {
    /// How many times water is routed. More steps give the same depth of cut, in better developed gullies.
    pub steps: usize,
    /// The largest basin that is drained. A coarse level drains large ones, so that later levels widen the gap to a valley.
    pub max_basin_cells: usize,
    /// How far the level before is bent.
    pub warp_cells: f32,
    /// The height of the bumps that seed new gullies, as a share of the rise over one cell.
    pub bumps: f32,
    /// A factor on the relief of the rock's blocks, and on the grain of the surface.
    pub roughness: f32,
    /// How far water is led off the line of steepest descent.
    pub steering: f32,
    /// How deeply gullies cut, for each cell in the square root of the area that they drain.
    pub cutting: f32,
    /// The square root of the area, in cells, beyond which a gully cuts no faster.
    pub max_root_area: f32,
    /// How deeply rivers sink into gentle country, which gives their valleys sides.
    pub deepening_cells: f32,
    /// How far weathering moves a slope back.
    pub retreat_cells: f32,
    /// Loose ground stands up to this many times as steep as the country around it.
    pub steepening: f32,
    /// How much soil and scree matter. Cells of the coarsest levels are too large for either.
    pub cover_share: f32,
}

const COARSEST: LevelSettings = LevelSettings {
    steps: 4,
    max_basin_cells: 2500,
    warp_cells: 0.54,
    bumps: 0.08,
    roughness: 0.0,
    steering: 0.1,
    cutting: 0.3,
    max_root_area: 4.0,
    deepening_cells: 0.0,
    retreat_cells: 1.25,
    steepening: 1.35,
    cover_share: 0.0,
};

const FINEST: LevelSettings = LevelSettings {
    steps: 2,
    max_basin_cells: 300,
    warp_cells: 0.17,
    bumps: 0.1,
    roughness: 1.35,
    steering: 0.28,
    cutting: 0.11,
    max_root_area: 8.0,
    deepening_cells: 0.0,
    retreat_cells: 0.28,
    steepening: 1.7,
    cover_share: 1.0,
};

/// The settings from level 1 on. Later levels use the last. They were fitted to the statistics of real mountains at
/// 90 m and of lidar at 5 m, and by eye.
const SETTINGS: [LevelSettings; 7] = [
    COARSEST,
    LevelSettings { warp_cells: 0.14, bumps: 0.1, cutting: 0.38, deepening_cells: 1.2, ..COARSEST },
    LevelSettings {
        warp_cells: 0.3,
        roughness: 0.5,
        steering: 0.18,
        bumps: 0.14,
        cutting: 0.64,
        deepening_cells: 1.2,
        retreat_cells: 0.48,
        cover_share: 1.0,
        ..COARSEST
    },
    LevelSettings {
        steps: 4,
        warp_cells: 0.1,
        bumps: 0.06,
        cutting: 0.28,
        deepening_cells: 0.8,
        roughness: 0.55,
        ..FINEST
    },
    LevelSettings { steps: 3, warp_cells: 0.11, bumps: 0.06, roughness: 0.65, ..FINEST },
    LevelSettings { steps: 3, roughness: 1.0, ..FINEST },
    FINEST,
];

impl Recipe {
    pub fn cell_m(&self, level: i32) -> f64 {
        libm::ldexp(self.coarsest_cell_m, -level)
    }

    pub fn seed(&self, salt: Salt) -> u32 {
        math::hash(self.seed, salt as i32, 0)
    }

    pub fn settings(level: i32) -> &'static LevelSettings {
        &SETTINGS[(level as usize).clamp(1, SETTINGS.len()) - 1]
    }

    /// Returns the share of the input's own detail that is kept.
    pub fn input_share(&self) -> f32 {
        /// From this maturity on, the input only says where the high ground lies.
        const LOST_AT_MATURITY: f32 = 0.74;
        max(1.0 - self.maturity / LOST_AT_MATURITY, 0.0)
    }

    /// Returns 1 at no maturity, and 0 from the maturity at which every level is eroded in full.
    pub fn youth(&self) -> f32 {
        const FULL_MATURITY: f32 = 0.7;
        max(1.0 - self.maturity / FULL_MATURITY, 0.0)
    }

    /// Returns the depth of the deepest basin that rivers drain. Young ones have not had the time to breach a deep one, so
    /// a crater or a lake's bed keeps its rim.
    pub fn max_breach_m(&self) -> f32 {
        let age = self.maturity * self.maturity;
        self.cell_m(self.traced_level) as f32 * (0.4 + 100.0 * age * age)
    }

    /// Returns the gentlest slope of a stream. Over a whole world it adds up to many metres, which young ground is spared.
    pub fn min_stream_slope(&self) -> f32 {
        0.0005 * max(1.0 - self.youth(), 0.02)
    }

    /// Returns how far the rivers carry more than they can move, from 0 to 1. They then fill their valleys, and do not sink.
    pub fn overload(&self) -> f32 {
        saturate(2.0 * self.sediment - 1.0)
    }

    /// Returns how fully `level` is eroded, from 0 to 1. The lower the maturity, the finer the first level that is
    /// touched, so young ground keeps its shape and gains only what is finer.
    pub fn level_share(&self, level: i32) -> f32 {
        /// At no maturity, the share rises from 0 at the first of these levels to 1 at the second.
        const YOUNGEST_LEVELS: [f32; 2] = [3.5, 6.0];
        let [first, last] = YOUNGEST_LEVELS;
        let level = level as f32 + (last - 0.5) * (1.0 - self.youth());
        saturate((level - first) / (last - first)) * min(self.strength, 1.0)
    }
}
