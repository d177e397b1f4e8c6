//! The structure of the rock, which gives it a hardness at every point in three dimensions. The hardness is looked up
//! again wherever the ground has been cut to, so gullies meet hard beds and ridges are capped by them.
//!
//! The beds dip and are folded. They come in *series* of three thicknesses, each a stack of slabs with one hard bed in
//! every slab. On each level, thinner beds and two sets of upright joints also cut the rock into blocks.

use super::recipe::Salt;
use super::site::Site;
use crate::nodes::prelude::*;
use crate::nodes::shared::map::Map;

/// The thickness of each series' slabs as a share of `bed_thickness`, and how much its hard beds add to the hardness.
const SERIES: [(f64, f32); 3] = [(1.0, 0.75), (0.303, 0.35), (0.103, 0.25)];

/// The hard bed takes about this share of its slab.
const HARD_SHARE: f32 = 0.3;
/// How much that share changes from place to place, which breaks cliffs off.
const HARD_SHARE_VARIATION: f32 = 0.1;

/// The size of a block across the beds, and across each set of joints, in cells.
const BLOCK_CELLS: [f64; 3] = [1.4, 3.1, 17.0];
/// The bearing across each set of joints, from the direction of the dip.
const JOINT_TURNS_DEG: [f64; 2] = [101.0, 12.0];

/// Counts evenly spaced planes from a patch's corner. The whole planes before that corner are counted apart, so that
/// the count keeps its precision far from the world.
#[derive(Clone, Copy)]
struct Planes {
    before: i32,
    at_corner: f32,
    per_cell: [f32; 2],
    per_m: f32,
}

impl Planes {
    /// Going a metre east or south crosses the planes by the metres in `gradient`.
    fn new(grid: Grid, gradient: [f64; 2], spacing_m: f64) -> Self {
        let per_cell = gradient.map(|component| component * grid.cell_m / spacing_m);
        let corner = per_cell[0] * f64::from(grid.window.x) + per_cell[1] * f64::from(grid.window.y);
        Self {
            before: corner.floor() as i64 as i32,
            at_corner: (corner - corner.floor()) as f32,
            per_cell: per_cell.map(|count| count as f32),
            per_m: (1.0 / spacing_m) as f32,
        }
    }

    /// Returns the number of the slab that lies `shift_m` beyond a point, and how far through it that is.
    #[inline(always)]
    fn slab(self, [column, row]: [i32; 2], shift_m: f32) -> (i32, f32) {
        /// Adding this rounds to an integer and leaves it in the low bits.
        const ROUNDER: f32 = 12_582_912.0;
        let count =
            self.at_corner + self.per_cell[0] * column as f32 + self.per_cell[1] * row as f32 + self.per_m * shift_m;
        let rounded = (count - 0.5) + ROUNDER;
        let whole = (rounded.to_bits() as i32).wrapping_sub(ROUNDER.to_bits() as i32);
        (self.before.wrapping_add(whole), saturate(count - (rounded - ROUNDER)))
    }
}

/// A place in a slab, and that slab's hard bed. All are shares of the slab's thickness, from its base.
struct InSlab {
    place: f32,
    bed_middle: f32,
    bed_half: f32,
}

#[derive(Clone, Copy)]
struct Series {
    planes: Planes,
    seed: u32,
    /// The share of a slab over which hardness changes, which is most of a cell.
    softness: f32,
}

impl Series {
    #[inline(always)]
    fn at(self, point: [i32; 2], height_m: f32, patch: f32) -> InSlab {
        let (slab, place) = self.planes.slab(point, height_m);
        let bits = math::hash(self.seed, slab, 0);
        let own_share = HARD_SHARE * (1.0 + 0.7 * math::signed_unit(bits));
        let share = own_share + HARD_SHARE_VARIATION * patch * (1.0 + math::signed_unit(bits << 16));
        let bed_half = 0.5 * min(max(share, 0.0), 0.8);
        InSlab { place, bed_middle: 0.5 + 0.7 * (0.5 - bed_half) * math::signed_unit(bits << 8), bed_half }
    }

    /// Returns 1 in a hard bed and 0 outside one. Beds too thin for the level give their mean.
    #[inline(always)]
    fn hardness(self, point: [i32; 2], height_m: f32, patch: f32) -> f32 {
        let InSlab { place, bed_middle, bed_half } = self.at(point, height_m, patch);
        let sharpness = 1.0 / self.softness;
        let inside =
            saturate((bed_half - (place - bed_middle).abs()) * sharpness + 0.5) * saturate(2.0 * bed_half * sharpness);
        lerp(inside, 2.0 * bed_half, saturate(2.0 * self.softness - 1.0))
    }

    /// Returns how far a point must rise for the hard bed to stand `steepening` times as steep. The soft beds give up
    /// the slope that it gains, and those above it give up the most, which leaves a bench on top of the cliff.
    #[inline(always)]
    fn benching_m(self, point: [i32; 2], height_m: f32, patch: f32, steepening: f32) -> f32 {
        let InSlab { place, bed_middle, bed_half } = self.at(point, height_m, patch);
        let (foot, brink) = (bed_middle - bed_half, bed_middle + bed_half);
        let gain = 2.0 * bed_half * (1.0 - 1.0 / steepening);
        let (old_foot, old_brink) = (foot + 0.3 * gain, brink - 0.7 * gain);
        let below = foot * min(place / old_foot, 1.0);
        let within = (brink - foot) * saturate((place - old_foot) / max(old_brink - old_foot, 1e-6));
        let above = (1.0 - brink) * max((place - old_brink) / (1.0 - old_brink), 0.0);
        (below + within + above - place) / self.planes.per_m
    }
}

/// The rock under one patch.
pub struct Structure<'a> {
    site: Site<'a>,
    series: [Series; 3],
    block_planes: [Planes; 3],
    /// The height by which folds shift the beds.
    folds_m: Map,
    /// How far the joints bend sideways.
    bends_m: Map,
    /// Makes the rock harder in some places than in others, mostly from -2 to 2.
    pub patches: Map,
}

impl<'a> Structure<'a> {
    pub fn new(site: Site<'a>) -> Self {
        /// Folds tilt the beds by this slope in each octave, and by more where they dip.
        const FOLDING: f32 = 0.006;
        const FOLDING_PER_DEGREE: f32 = 0.0014;
        const JOINT_BENDING: f32 = 0.13;
        let (recipe, grid) = (site.recipe, site.grid());
        let direction = |turn_deg: f64| {
            let bearing = (recipe.dip_direction_deg + turn_deg).to_radians();
            [libm::sin(bearing), -libm::cos(bearing)]
        };
        let dip = direction(0.0).map(|part| part * libm::tan(recipe.dip_deg.to_radians()));
        let series = |index: usize| {
            let thickness_m = recipe.bed_thickness_m * SERIES[index].0;
            let softness = (0.7 * grid.cell_m / thickness_m).clamp(0.002, 1.0) as f32;
            Series {
                planes: Planes::new(grid, dip, thickness_m),
                seed: math::hash(recipe.seed(Salt::Beds), index as i32, 0),
                softness,
            }
        };
        let across = [dip, direction(JOINT_TURNS_DEG[0]), direction(JOINT_TURNS_DEG[1])];
        let folding = FOLDING + FOLDING_PER_DEGREE * recipe.dip_deg as f32;
        Self {
            site,
            series: [0, 1, 2].map(series),
            block_planes: [0, 1, 2].map(|set| Planes::new(grid, across[set], BLOCK_CELLS[set] * grid.cell_m)),
            folds_m: site.field(Salt::Folds, -2, |octave| folding * recipe.cell_m(octave) as f32),
            bends_m: site
                .field(Salt::JointBends, site.level - 4, |octave| JOINT_BENDING * recipe.cell_m(octave) as f32),
            patches: site.field(Salt::RockPatches, -1, |octave| 0.5 * math::pow(0.85, octave.max(0) as f32)),
        }
    }

    /// Returns the hardness of the beds where they meet the ground, less that of average rock. It runs from -0.3 to 0.7.
    pub fn bed_hardness(&self, height: &Map) -> Map {
        let [thick, middle, thin] = self.series;
        self.site.sweeper.each_at(
            height.window,
            [height, &self.folds_m, &self.patches],
            #[inline(always)]
            move |point, [height_m, fold_m, patch]| {
                let height_m = height_m + fold_m;
                let hardness = SERIES[0].1 * thick.hardness(point, height_m, patch)
                    + SERIES[1].1 * middle.hardness(point, height_m, patch)
                    + SERIES[2].1 * (thin.hardness(point, height_m, patch) - HARD_SHARE);
                saturate(hardness) - HARD_SHARE
            },
        )
    }

    /// Wears the soft beds back from under the hard ones, to the profile that steady retreat would leave: cliffs between
    /// benches. Each series does that over the three levels that first resolve it, and water works on it in between.
    /// `showing` is the share of that which shows through the cover.
    pub fn bench(&self, height: &mut Map, showing: &Map) {
        /// At the most `cliffs`, a level makes the thickest hard beds steeper by this share.
        const MAX_STEEPENING: f32 = 1.9;
        /// A series is benched most on the level where its slabs are 2 to this power cells thick.
        const PEAK_OCTAVE: f32 = 2.7;
        let (site, cliffs) = (self.site, self.site.recipe.cliffs);
        for (series, (_, weight)) in self.series.into_iter().zip(SERIES) {
            let octave = -math::log2(series.planes.per_m * site.cell_m());
            let fit = saturate(2.0 - (octave - PEAK_OCTAVE).abs());
            // Benches are as large as their beds, so young ground is spared them as it is spared that size of valley.
            let share = site.recipe.level_share(site.level - max(octave - 1.5, 0.0) as i32);
            let steepening = 1.0 + MAX_STEEPENING * cliffs * cliffs.sqrt() * fit * share * weight / SERIES[0].1;
            if steepening > 1.0 {
                *height = site.sweeper.each_at(
                    height.window,
                    [&*height, &self.folds_m, &self.patches, showing],
                    #[inline(always)]
                    move |point, [height_m, fold_m, patch, showing]| {
                        height_m + showing * series.benching_m(point, height_m + fold_m, patch, steepening)
                    },
                );
            }
        }
    }

    /// Returns how much harder than average each block is, from about -1 to 1. The blocks are a few cells across, so each
    /// level has smaller ones. Each bed shifts its joints, as courses of bricks do.
    pub fn block_hardness(&self, height: &Map) -> Map {
        /// The parts of the hardness that a block shares with its bed and with its slice between two joints, and its own.
        const PARTS: [f32; 3] = [0.7, 0.3, 0.35];
        let (seed, [beds, close_joints, wide_joints]) = (self.site.seed(Salt::Blocks), self.block_planes);
        let blocks = self.site.sweeper.each_at(
            height.window,
            [height, &self.folds_m, &self.bends_m],
            #[inline(always)]
            move |point, [height_m, fold_m, bend_m]| {
                let bed_bits = math::hash(seed, beds.slab(point, height_m + fold_m).0, 0);
                let (slice, _) =
                    close_joints.slab(point, bend_m + math::signed_unit(bed_bits << 12) * (0.2 / close_joints.per_m));
                let slice_bits = math::hash(seed, slice, 1);
                let (block, _) =
                    wide_joints.slab(point, math::signed_unit(slice_bits << 12) * (0.5 / wide_joints.per_m) - bend_m);
                PARTS[0] * math::signed_unit(bed_bits)
                    + PARTS[1] * math::signed_unit(slice_bits)
                    + PARTS[2] * math::signed_unit(math::hash(bed_bits, slice, block))
            },
        );
        self.site.sweeper.softened(&blocks)
    }
}
