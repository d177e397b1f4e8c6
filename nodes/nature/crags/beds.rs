//! Dipping, folded beds of uneven thickness and hardness.
//!
//! A point's *bed height* is its height above a dipping plane, in mean beds. Far from the origin that is a large number,
//! so the plane's part is worked out in `f64` for each column and row, and handed over as whole beds and a fraction.

use super::Crags;
use crate::nodes::prelude::*;
use crate::nodes::shared::fractal::FractalNoise;

/// The top of a bed lies up to this share of a bed from its even place. Under a half, the beds stay in order.
pub(super) const BED_JITTER: f32 = 0.35;
/// Bed heights are held within this many beds of the plane, beyond which an `f32` cannot tell one from the next.
pub(super) const MAX_BEDS: f32 = 4e6;

/// Folds are this many of the largest blocks wide.
const FOLD_WIDTH_BLOCKS: f64 = 18.0;

/// One series of beds.
#[derive(Clone, Copy)]
pub(super) struct Beds {
    pub thickness_m: f64,
    /// The way that the beds dip, clockwise from north.
    pub direction_rad: f64,
    /// How far a bedding plane rises for each metre east and south.
    pub gradient: [f64; 2],
    /// Picks the beds, and the blocks that they break into.
    pub seed: u32,
    folds: FractalNoise,
}

impl Beds {
    pub fn thickest(crags: &Crags, seed: u32) -> Self {
        let direction_rad = crags.dip_direction_deg.to_radians();
        let (east, north) = libm::sincos(direction_rad);
        let dip = libm::tan(crags.dip_deg.to_radians());
        let folds = FractalNoise::perlin(seed, FOLD_WIDTH_BLOCKS * crags.block_size_m, 2, crags.folding_m);
        Self { thickness_m: crags.bed_thickness_m, direction_rad, gradient: [-east * dip, north * dip], seed, folds }
    }

    /// Returns the series of a tier, whose beds are parallel to these and `shrinkage` times as thin.
    pub fn thinned(self, shrinkage: f64, tier: usize) -> Self {
        Self { thickness_m: self.thickness_m / shrinkage, seed: self.seed.wrapping_add(tier as u32), ..self }
    }

    /// Returns how far the folds lower the beds, in metres.
    pub fn folds(&self, compute: &Compute<'_>, grid: Grid) -> Result<Plane> {
        self.folds.sample(compute, grid)
    }

    /// Returns the dipping plane's part of the bed height, for each column of `grid` and then each row. An entry is two
    /// words: whole beds, which wrap around, and a fraction.
    pub fn table(&self, grid: Grid) -> Table {
        let Grid { cell_m, window } = grid;
        let beds = |axis: usize| move |index: i32| -self.gradient[axis] * f64::from(index) * cell_m / self.thickness_m;
        let entries = (window.x..window.right()).map(beds(0)).chain((window.y..window.bottom()).map(beds(1)));
        entries.flat_map(|beds| [beds.floor() as i64 as u32, ((beds - beds.floor()) as f32).to_bits()]).collect()
    }
}

/// Where a point lies between the tops of two beds.
pub(super) struct InBed {
    /// The distance from the lower top to the upper, in mean beds.
    pub thickness: f32,
    /// How far up that distance the point lies, from 0 to 1.
    pub share: f32,
    /// The hardness at the lower top and at the upper, from -1 to 1.
    pub hardness: [f32; 2],
}

/// Finds the bed at sample `i` of `row`, whose table is a [`Beds::table`]. `height_beds` is the rest of the bed height:
/// the point's height and the folds, in mean beds. The GPU's twin is shaders/nodes/crags_beds.wgsl.
#[inline(always)]
pub(super) fn bed_at(row: Row<'_>, i: usize, height_beds: f32, seed: u32) -> InBed {
    let column_entry = 2 * ((row.x - row.window.x) as usize + i);
    let row_entry = 2 * (row.window.width as usize + (row.y - row.window.y) as usize);
    let whole = row.table[column_entry].wrapping_add(row.table[row_entry]) as i32;
    let fraction = row.floats()[column_entry + 1] + row.floats()[row_entry + 1];
    let beds = min(max(height_beds + fraction, -MAX_BEDS), MAX_BEDS);

    let random = |bed: f32, draw: i32| math::signed_unit(math::hash(seed, whole.wrapping_add(bed as i32), draw));
    let top = |bed: f32| bed + BED_JITTER * random(bed, 0);
    let nearest = (beds + 0.5).floor();
    let below = if beds < top(nearest) { nearest - 1.0 } else { nearest };
    let thickness = 1.0 + BED_JITTER * (random(below + 1.0, 0) - random(below, 0));
    InBed { thickness, share: (beds - top(below)) / thickness, hardness: [random(below, 1), random(below + 1.0, 1)] }
}
