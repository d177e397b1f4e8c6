//! Sets the blocks of one tier into the ground. Lengths are in spacings of the tier, unless their names say otherwise.
//!
//! A block starts near its lattice point, and moves up or down the slope to the top of the nearest bed. Blocks therefore
//! stand in rows along the outcrops of the beds, and those of a hard bed join up into a ledge.

use super::Tier;
use super::beds::{BED_JITTER, MAX_BEDS, bed_at};
use super::shape::*;
use super::stacking::Surface;
use crate::nodes::prelude::*;

/// A block starts up to this far from its lattice point, along each axis.
const START_SCATTER: f32 = 0.45;
/// It ends no further away than this. Under 1, it stays within the footing that is sampled for it.
const MAX_OFFSET: f32 = 0.7;
/// Blocks change from one bed's top to the next over this share of the bed, so that rounding cannot flip one.
const BED_SWITCH_SHARE: f32 = 0.25;
/// This is added to the squared gradient across the beds. Where the ground lies along them, no move would reach a top.
const ALONG_BEDS_DAMPING: f32 = 0.1;

/// The lip of an average block stands this far out of ground that crosses the beds at a gradient of 1.
const MEAN_LIP: f32 = 0.08;
/// The hardest beds add this much to that, and the softest take it away.
const HARDNESS_LIP: f32 = 0.12;
/// Each block adds or takes away up to this much more.
const LIP_SCATTER: f32 = 0.06;
/// The lip is in proportion to the gradient across the beds plus this, so that slabs on a dip slope have edges too.
const SLAB_GRADIENT: f32 = 0.3;
/// Gradients across the beds above this raise the lip no further.
const MAX_LIP_GRADIENT: f32 = 1.0;
/// At an exposure of 0, the lip of every block lies this deep.
const BURIAL: f32 = 0.12;
/// Each unit of exposure below 0 sinks it by this much more.
const SINKING: f32 = 0.5;
/// On ground steeper than this gradient, the corners of the blocks jut out far enough to raise its mean height.
const JUTTING_GRADIENT: f32 = 0.8;
/// To make up for that, they are set this much deeper for each unit of gradient above it.
const JUTTING_DEPTH: f32 = 0.18;
/// That depth stops growing at this, or small blocks would not break the faces of large ones.
const MAX_JUT: f32 = 0.1;
/// The sides gain this share of the gradient across the beds, which keeps them steeper than the ground.
const SIDE_STEEPENING: f32 = 0.85;
/// Dividing by a gradient divides by at least this.
const MIN_GRADIENT: f32 = 0.01;

/// The blocks of one tier, with one sample for each in every plane.
pub(super) struct Blocks {
    pub tier: Tier,
    /// The height of the top at the block's centre, in metres.
    pub top: Plane,
    /// How far the centre lies east and south of the lattice point.
    pub offset: [Plane; 2],
    /// What is added to the fall of the sides.
    pub steepening: Plane,
}

/// Returns the grid on which the ground is needed to place the blocks of `window`. It has two cells to a spacing.
pub(super) fn footing(tier: &Tier, window: Window) -> Grid {
    let window = Window::new(2 * window.x, 2 * window.y, 2 * window.width - 1, 2 * window.height - 1);
    Grid { cell_m: tier.spacing_m / 2.0, window: window.grown(2) }
}

impl Blocks {
    /// Places the blocks of `window`. `ground` and `exposure` are on its [`footing`].
    pub fn place(cx: &Context<'_>, tier: Tier, window: Window, ground: &Surface, exposure: &Plane) -> Result<Self> {
        let (Tier { spacing_m, beds, .. }, lattice) = (tier, Grid { cell_m: tier.spacing_m, window });
        let [[first_east, first_south], [second_east, second_south], [third_east, third_south]] =
            joint_normals(beds.direction_rad);
        let place = PlaceBlocks {
            spacing_m: spacing_m as f32,
            beds_per_m: (1.0 / beds.thickness_m) as f32,
            bed_east: beds.gradient[0] as f32,
            bed_south: beds.gradient[1] as f32,
            first_east,
            first_south,
            second_east,
            second_south,
            third_east,
            third_south,
            seed: beds.seed,
        };
        let inputs = [&ground.height, &ground.rock, exposure, &beds.folds(cx, lattice)?];
        let [top, east, south, steepening] = cx.run_with(place, window, inputs, &beds.table(lattice))?;
        Ok(Self { tier, top, offset: [east, south], steepening })
    }
}

kernel! {
    /// Writes the planes of [`Blocks`]. `folds` and the table of the beds are on the blocks' lattice, and the other
    /// inputs on their footing.
    struct PlaceBlocks {
        spacing_m: f32,
        beds_per_m: f32,
        bed_east: f32,
        bed_south: f32,
        first_east: f32,
        first_south: f32,
        second_east: f32,
        second_south: f32,
        third_east: f32,
        third_south: f32,
        seed: u32,
    }
    shader ["nodes/crags_beds.wgsl", "nodes/crags_shape.wgsl", "nodes/crags_place.wgsl"],
    reads [height, rock, exposure, folds], writes 4,
    constants [
        BED_JITTER, MAX_BEDS,
        JOINT_SCATTER, HALF_WIDTH, HALF_LENGTH, SIZE_SCATTER, SIDE_FALL, FALL_SCATTER, TILT_SCATTER, DRAW_TILT,
        DRAW_PLACE, START_SCATTER, MAX_OFFSET, BED_SWITCH_SHARE, ALONG_BEDS_DAMPING, MEAN_LIP, HARDNESS_LIP,
        LIP_SCATTER, SLAB_GRADIENT, MAX_LIP_GRADIENT, BURIAL, SINKING,
        JUTTING_GRADIENT, JUTTING_DEPTH, MAX_JUT, SIDE_STEEPENING, MIN_GRADIENT
    ]
}

#[inline(always)]
fn dot(a: [f32; 2], b: [f32; 2]) -> f32 {
    a[0] * b[0] + a[1] * b[1]
}

/// Interpolates the footing's `height` at an `offset` from a block's lattice point.
#[inline(always)]
fn height_at(height: PlaneView<'_>, block: [i32; 2], offset: [f32; 2]) -> f32 {
    let [east, south] = offset.map(|offset| 2.0 * offset);
    let (x, y) = (2 * block[0] + east.floor() as i32, 2 * block[1] + south.floor() as i32);
    let along = |pair: &[f32]| pair[0] + (pair[1] - pair[0]) * (east - east.floor());
    let (north_m, south_m) = (along(height.span(x, y, 2)), along(height.span(x, y + 1, 2)));
    north_m + (south_m - north_m) * (south - south.floor())
}

impl Kernel<4, 4> for PlaceBlocks {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [height, rock, exposure, folds]: [PlaneView<'_>; 4], outputs: [&mut [f32]; 4]) {
        let [top, offset_east, offset_south, steepening] = outputs;
        let footing = Row { x: 2 * row.x, y: 2 * row.y, len: 2 * row.len - 1, ..row };
        let [[_, north, _], [west, own, east], [_, south, _]] = height.around(footing);
        let (rock, exposure, folds) = (rock.under(footing), exposure.under(footing), folds.under(row));
        for i in 0..row.len {
            let (block, at) = ([row.x + i as i32, row.y], 2 * i);
            let ground = [(east[at] - west[at]) / self.spacing_m, (south[at] - north[at]) / self.spacing_m];
            let across_beds = [ground[0] - self.bed_east, ground[1] - self.bed_south];
            let [start_east, start_south, luck] = block_randoms(self.seed, block, DRAW_PLACE);
            let start = [START_SCATTER * start_east, START_SCATTER * start_south];

            let start_m = own[at] + folds[i] + self.spacing_m * dot(across_beds, start);
            let bed = bed_at(row, i, start_m * self.beds_per_m, self.seed);
            let upper = smooth_ramp(0.5 + (bed.share - 0.5) / BED_SWITCH_SHARE);
            let climb = (upper - bed.share) * bed.thickness / (self.beds_per_m * self.spacing_m);
            let step = climb / (dot(across_beds, across_beds) + ALONG_BEDS_DAMPING);
            let offset = [0, 1].map(|axis| min(max(start[axis] + step * across_beds[axis], -MAX_OFFSET), MAX_OFFSET));

            let tilt = top_gradient(self.seed, block, [self.bed_east, self.bed_south]);
            let across_top = [ground[0] - tilt[0], ground[1] - tilt[1]];
            let gradient = max(dot(across_top, across_top).sqrt(), MIN_GRADIENT);
            let mut nearest_edge = MIN_GRADIENT;
            for joint in block_joints!(self, block) {
                nearest_edge = max(nearest_edge, joint.distance(across_top) / joint.half_width);
            }
            // The ground falls this far below the top on its way from the centre to the lip.
            let fall_to_lip = gradient * gradient / nearest_edge;
            let hardness = lerp(bed.hardness[0], bed.hardness[1], upper);
            let bare_lip = (MEAN_LIP + HARDNESS_LIP * hardness + LIP_SCATTER * luck)
                * (min(gradient, MAX_LIP_GRADIENT) + SLAB_GRADIENT);
            let exposed = lerp(min(exposure[at], 1.0), 1.0, rock[at]);
            let lip = lerp(-BURIAL, bare_lip, max(exposed, 0.0)) + SINKING * min(exposed, 0.0);
            let jut = min(JUTTING_DEPTH * max(dot(ground, ground).sqrt() - JUTTING_GRADIENT, 0.0), MAX_JUT);

            top[i] = height_at(height, block, offset) + self.spacing_m * (lip - jut - fall_to_lip);
            [offset_east[i], offset_south[i]] = offset;
            steepening[i] = SIDE_STEEPENING * gradient;
        }
    }
}
