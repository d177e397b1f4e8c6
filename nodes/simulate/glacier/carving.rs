//! Cuts the troughs and cirques out of the input, and scours the ground that lay under thick ice.
//!
//! The input is split into a blurred, *broad* ground and the *detail* that is left. The bowls replace the broad ground.
//! Their floors lose nearly all of the detail, and their high walls keep most of it.

use super::bowls::{Bowl, Envelope};
use super::grids::{Grids, MARGIN_CELLS, blur, ramp, regrid, resample};
use super::steady_state::steady_depth;
use super::{Glacier, flowlines};
use crate::nodes::prelude::*;
use crate::nodes::shared::basis::Basis;
use crate::nodes::shared::fractal::FractalNoise;
use crate::nodes::shared::map::Map;
use crate::nodes::shared::world_grid::check_bounded;

/// The blur that separates the detail from the broad ground.
const DETAIL_SIGMA_M: f64 = 75.0;

/// Ice wears away up to this share of the detail, between these depths.
const MAX_SCOUR: f32 = 0.8;
const SCOURING_DEPTHS_M: [f32; 2] = [20.0, 110.0];

/// A bowl loses these shares of the detail on its floor and on its wall, which are these heights above the floor.
const FLOOR_AND_WALL_SMOOTHING: [f32; 2] = [0.85, 0.2];
const FLOOR_AND_WALL_RISES_M: [f32; 2] = [10.0, 220.0];

/// A bowl that passes this far above the broad ground has no effect, and from half as far it has its whole effect.
const CLEARANCE_M: f32 = 150.0;

/// The bowls are pushed sideways by noise, so that their walls have buttresses and their rims are not arcs.
const WARP_FEATURE_SIZE_M: f64 = 700.0;
const WARP_OCTAVES: u32 = 5;
const WARP_AMPLITUDE_M: f64 = 70.0;

/// The bowls are blurred by this much, or a ridge that crosses the grid at a slant would be a row of beads.
const CREST_SIGMA_CELLS: f64 = 0.7;

/// Where a bowl meets fully scoured ground, the edge is rounded over this difference in height.
const SCOURED_ROUNDING_M: f32 = 40.0;

/// What the ice did to the ground at its greatest extent.
#[derive(serde::Serialize, serde::Deserialize)]
pub(super) struct Carving {
    /// The height of the input's highest point on the ice's grid.
    pub summit_m: f32,
    /// The input on the ice's grid, and how much lower it is once carved.
    ground: Map,
    removed: Map,
    /// The broad ground, with its margin.
    broad: Map,
    /// How far the bowls lie below the broad ground, on the fine grid. It is negative where they pass above.
    cut: Map,
    /// The share of the detail that is lost in the bowls, and the share that is lost outside them.
    smoothing: Map,
    scour: Map,
}

impl Memo for Carving {
    fn bytes(&self) -> usize {
        [&self.ground, &self.removed, &self.broad, &self.cut, &self.smoothing, &self.scour]
            .map(Memo::bytes)
            .iter()
            .sum()
    }
}

impl Carving {
    pub fn new(cx: &Context<'_>, node: &Glacier, grids: &Grids) -> Result<Self> {
        let grid @ Grid { cell_m, window } = grids.ice.grid;
        let resolution = window.width.max(window.height);
        let padded = Map::from_plane(&cx.pull_pinned(Input::HEIGHT, grid.padded(MARGIN_CELLS), resolution)?)?;
        check_bounded(&padded, Input::HEIGHT)?;
        let ground = Map::from_points(window, |x, y| padded.at(x, y));
        let broad = blur(cx, &padded, cell_m, DETAIL_SIGMA_M)?;
        let summit_m = ground.iter().copied().fold(f32::MIN, max);
        cx.progress(1, 10)?;

        let depth = steady_depth(cx, grid, &ground, node.climate(summit_m, 0.0))?;
        cx.progress(3, 10)?;
        let bowls = flowlines::bowls(cx, node, cell_m, &ground, &depth)?;
        let [cut, rise] = cut_and_rise(cx, grids, &bowls, &broad, cx.seed(node.seed))?;
        cx.progress(5, 10)?;

        let depth = blur(cx, &depth, cell_m, DETAIL_SIGMA_M)?;
        let scour = Map::from_fn(window, |i| MAX_SCOUR * ramp(depth[i], SCOURING_DEPTHS_M));
        let coarse_cut = regrid(cx, &cut, grids.fine.grid.cell_m, grid)?;
        let smoothing = Map::from_fn(window, |i| {
            let [on_floor, on_wall] = FLOOR_AND_WALL_SMOOTHING;
            let in_bowl = lerp(on_floor, on_wall, ramp(rise[i], FLOOR_AND_WALL_RISES_M));
            max(in_bowl * ramp(-coarse_cut[i], [CLEARANCE_M, 0.5 * CLEARANCE_M]), scour[i])
        });
        let removed = Map::from_points(window, |x, y| {
            let i = window.index(x, y);
            removed_m(ground[i] - broad.at(x, y), coarse_cut[i], smoothing[i], scour[i])
        });
        Ok(Self { summit_m, ground, removed, broad, cut, smoothing, scour })
    }

    /// Returns the bed on the ice's grid, once this share of the carving is done.
    pub fn bed(&self, carved_share: f32) -> Map {
        Map::from_fn(self.ground.window, |i| self.ground[i] - carved_share * self.removed[i])
    }

    /// Returns `input`, which lies on `grid`, once this share of the carving is done.
    pub fn cut_from(&self, cx: &Context<'_>, grids: &Grids, grid: Grid, input: &Plane, share: f32) -> Result<Plane> {
        let broad = resample(cx, &self.broad, grids.ice.grid.cell_m, grid)?;
        let cut = grids.fine.resample(cx, &self.cut, grid)?;
        let smoothing = grids.ice.resample(cx, &self.smoothing, grid)?;
        let scour = grids.ice.resample(cx, &self.scour, grid)?;
        cx.run(CarveBed { share }, grid.window, [input, &broad, &cut, &smoothing, &scour])
    }
}

/// Returns how far the bowls lie below the broad ground, on the fine grid, and above their floors, on the ice's grid.
fn cut_and_rise(compute: &Compute<'_>, grids: &Grids, bowls: &[Bowl], broad: &Map, seed: u32) -> Result<[Map; 2]> {
    let fine @ Grid { cell_m, window } = grids.fine.grid;
    let warped = |axis: usize| -> Result<Map> {
        let seed = math::hash(seed, axis as i32, 0);
        let noise = FractalNoise::perlin(seed, WARP_FEATURE_SIZE_M, WARP_OCTAVES, WARP_AMPLITUDE_M);
        // Perlin noise would line the bumps up with the grid.
        let noise = FractalNoise { basis: Basis::Simplex, ..noise };
        let push_m = Map::from_plane(&noise.sample(&compute.on_cpu(), fine)?)?;
        Ok(Map::in_parallel(compute, window, |x, y, i| [x, y][axis] as f32 * cell_m as f32 + push_m[i]))
    };
    let broad = regrid(compute, broad, grids.ice.grid.cell_m, fine)?;
    let ceiling = Map::from_fn(window, |i| broad[i] + CLEARANCE_M);
    let Envelope { height, rise } = Envelope::new(compute, bowls, [&warped(0)?, &warped(1)?], ceiling)?;
    let cut = Map::from_fn(window, |i| broad[i] - height[i]).blurred(compute, CREST_SIGMA_CELLS)?;
    Ok([cut, regrid(compute, &rise, cell_m, grids.ice.grid)?])
}

/// Returns the depth that is taken off the input: the greater of what a bowl takes and what scouring takes.
#[inline(always)]
fn removed_m(detail_m: f32, cut_m: f32, smoothing: f32, scour: f32) -> f32 {
    let (by_bowl_m, by_scour_m) = (cut_m + smoothing * detail_m, scour * detail_m);
    let rounding_m = SCOURED_ROUNDING_M * scour;
    let overlap_m = max(rounding_m - (by_bowl_m - by_scour_m).abs(), 0.0);
    max(by_bowl_m, by_scour_m) + 0.25 * overlap_m * overlap_m / max(rounding_m, 1e-6)
}

kernel! {
    /// Lowers `height` by the share `share` of [`removed_m`].
    struct CarveBed { share: f32 }
    shader ["nodes/glacier_carve.wgsl"], reads [height, broad, cut, smoothing, scour], writes 1,
    constants [SCOURED_ROUNDING_M]
}

impl Kernel<5, 1> for CarveBed {
    #[inline(always)]
    fn row(&self, row: Row<'_>, inputs: [PlaneView<'_>; 5], [out]: [&mut [f32]; 1]) {
        let [height, broad, cut, smoothing, scour] = inputs;
        let (height, broad, cut) = (height.under(row), broad.under(row), cut.under(row));
        let (smoothing, scour, out) = (smoothing.under(row), scour.under(row), &mut out[..row.len]);
        for i in 0..row.len {
            out[i] = height[i] - self.share * removed_m(height[i] - broad[i], cut[i], smoothing[i], scour[i]);
        }
    }
}
