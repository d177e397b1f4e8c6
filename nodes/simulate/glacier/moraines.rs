//! Heaps a ridge of rubble along the ice's margin at each halt in its retreat. Ice gives up its load only where it
//! melts, so the ridges run from the equilibrium line down both sides of a tongue and meet around its snout.

use super::Glacier;
use super::carving::Carving;
use super::flowlines::Catchments;
use super::grids::{Grids, blur, ramp, resample, slopes};
use super::ice_cover::{FILM_M, OUTLINE_SIGMA_CELLS};
use super::margin::signed_distance;
use super::shallow_ice::Climate;
use super::steady_state::steady_depth;
use crate::nodes::prelude::*;
use crate::nodes::shared::fractal::FractalNoise;
use crate::nodes::shared::map::Map;

/// A time when the ice stood still for long enough to build a moraine.
pub(super) struct Halt {
    /// How much of the whole retreat had happened.
    pub retreat_share: f32,
    /// The moraine's height, as a share of the `moraine_height` parameter.
    height_share: f32,
}

pub(super) const HALTS: [Halt; 3] = [
    Halt { retreat_share: 0.0, height_share: 1.0 },
    Halt { retreat_share: 0.45, height_share: 0.75 },
    Halt { retreat_share: 0.8, height_share: 0.9 },
];

/// A moraine comes to its full height between these heights below the equilibrium line.
const MELT_ZONE_M: [f32; 2] = [-30.0, 120.0];
/// It does so too between these mean depths of the ice around it, as small glaciers carry little rubble.
const NEARBY_DEPTHS_M: [f32; 2] = [6.0, 22.0];
const NEARBY_SIGMA_M: f64 = 150.0;
/// Rubble stays on the second of these slopes, and all slides off the first.
const RESTING_SLOPES: [f32; 2] = [0.85, 0.4];
/// A stream with a catchment between these sizes cuts a gap in a moraine, which would otherwise dam it.
const BREACHING_CATCHMENTS_M2: [f32; 2] = [4e5, 1.5e6];
const BREACH_SIGMA_M: f64 = 40.0;
/// A low ridge dams nothing on a steep floor. So this share of it is left in the gap, for each unit of slope.
const SILL_PER_SLOPE: f32 = 1.2;

/// The flanks are this many times as wide as the ridge is high. The inner one leant on the ice, and is the steeper.
const INNER_FLANK_RATIO: f32 = 2.7;
const OUTER_FLANK_RATIO: f32 = 4.5;
/// The crest is rounded over this distance.
const CREST_RADIUS_M: f32 = 3.0;

/// The supply of rubble varies over this distance, down to this share of the most.
const SUPPLY_FEATURE_SIZE_M: f64 = 700.0;
const MIN_SUPPLY: f32 = 0.45;
/// These values of noise give the least supply and the most.
const SUPPLY_NOISE_RANGE: [f32; 2] = [-0.4, 0.2];

/// Noise makes the ridges hummocky. At its extremes it moves a crest this far, and changes its height by this share.
const HUMMOCK_SIZE_M: f64 = 120.0;
const HUMMOCK_OCTAVES: u32 = 4;
const HUMMOCK_SHIFT_M: f32 = 20.0;
const HUMMOCK_HEIGHT_SHARE: f32 = 0.6;

/// The distance from the margin is measured as far as the ridge's foot, within these limits.
const REACH_LIMITS_CELLS: [i32; 2] = [3, 48];

/// The mask rises from 0 to 1 between these depths of rubble.
const MASK_DEPTHS_M: [f32; 2] = [0.5, 5.0];

/// The moraine of one halt, on the ice's grid.
#[derive(serde::Serialize, serde::Deserialize)]
struct Ridge {
    /// The distance from the margin in metres, which is positive under the ice.
    distance: Map,
    /// The height that the crest would have, if the margin ran here.
    crest: Map,
    /// The most that `crest` can be.
    full_height_m: f32,
}

/// The moraines of all the [`HALTS`], oldest first.
#[derive(serde::Serialize, serde::Deserialize)]
pub(super) struct Moraines(Vec<Ridge>);

impl Memo for Moraines {
    fn bytes(&self) -> usize {
        self.0.iter().map(|ridge| ridge.distance.bytes() + ridge.crest.bytes()).sum()
    }
}

impl Moraines {
    pub fn new(cx: &Context<'_>, node: &Glacier, grids: &Grids, carving: &Carving) -> Result<Self> {
        let (compute, grid, bed) = (&cx.compute, grids.ice.grid, carving.bed(1.0));
        let footing = footing(compute, grid, &bed, cx.seed(node.seed))?;
        cx.progress(6, 10)?;
        let mut ridges = HALTS.map(|_| None);
        compute.cpu.for_each(HALTS.iter().zip(&mut ridges).collect(), &|(halt, ridge)| {
            let climate = node.climate(carving.summit_m, halt.retreat_share * node.retreat as f32);
            let height_m = halt.height_share * node.moraine_height_m as f32;
            *ridge = Some(Ridge::new(compute, grid, &bed, &footing, climate, height_m));
        });
        ridges.into_iter().flatten().collect::<Result<_>>().map(Self)
    }

    /// Returns the depth of rubble on `grid` that the first `halts` have left.
    pub fn depth(&self, cx: &Context<'_>, grids: &Grids, grid: Grid, halts: usize, seed: u32) -> Result<Plane> {
        let hummocks = FractalNoise::perlin(seed, HUMMOCK_SIZE_M, HUMMOCK_OCTAVES, 1.0).sample(cx, grid)?;
        self.0[..halts].iter().try_fold(cx.fill(grid.window, 0.0)?, |older, ridge| {
            let distance = resample(cx, &ridge.distance, grids.ice.grid.cell_m, grid)?;
            let crest = grids.ice.resample(cx, &ridge.crest, grid)?;
            cx.run(
                HeapRidge { full_height_m: ridge.full_height_m },
                grid.window,
                [&older, &distance, &crest, &hummocks],
            )
        })
    }
}

/// Returns the mask of the ground that rubble of this depth covers.
pub(super) fn mask(compute: &Compute<'_>, depth: &Plane) -> Result<Plane> {
    compute.clamp(&compute.remap(depth, MASK_DEPTHS_M, [0.0, 1.0])?, [0.0, 1.0])
}

/// Returns the share of a moraine that would be built and last at each place: none on a steep wall, and little in a stream's way.
fn footing(compute: &Compute<'_>, grid: Grid, bed: &Map, seed: u32) -> Result<Map> {
    let cell_m = grid.cell_m;
    // A line that is one cell wide keeps about this share of its value when it is blurred.
    let blurred_peak = min(0.4 * (cell_m / BREACH_SIGMA_M) as f32, 0.8);
    let catchment_m2 = Catchments::new(compute, bed, cell_m, seed)?.area_m2;
    let streams = Map::from_fn(bed.window, |i| ramp(catchment_m2[i], BREACHING_CATCHMENTS_M2));
    let streams = blur(compute, &streams, cell_m, BREACH_SIGMA_M)?;
    let slope = slopes(bed, cell_m).blurred(compute, OUTLINE_SIGMA_CELLS)?;
    let noise = FractalNoise::perlin(!seed, SUPPLY_FEATURE_SIZE_M, 2, 1.0).sample(&compute.on_cpu(), grid)?.to_vec()?;
    Ok(Map::from_fn(bed.window, |i| {
        let supply = lerp(MIN_SUPPLY, 1.0, ramp(noise[i], SUPPLY_NOISE_RANGE));
        let unbreached = lerp(saturate(SILL_PER_SLOPE * slope[i]), 1.0, ramp(streams[i], [blurred_peak, 0.0]));
        supply * ramp(slope[i], RESTING_SLOPES) * unbreached
    }))
}

impl Ridge {
    fn new(
        compute: &Compute<'_>,
        grid: Grid,
        bed: &Map,
        footing: &Map,
        climate: Climate,
        height_m: f32,
    ) -> Result<Self> {
        let (window, cell_m) = (grid.window, grid.cell_m as f32);
        let depth = steady_depth(compute, grid, bed, climate)?.blurred(compute, OUTLINE_SIGMA_CELLS)?;
        let foot_cells = ((OUTER_FLANK_RATIO * height_m + HUMMOCK_SHIFT_M) / cell_m).ceil() as i32;
        let reach_cells = foot_cells.clamp(REACH_LIMITS_CELLS[0], REACH_LIMITS_CELLS[1]);
        let distance_cells = signed_distance(&Map::from_fn(window, |i| depth[i] - FILM_M), reach_cells);
        // On very small cells the reach limits the ridge, whose foot must lie within it.
        let height_m = min(height_m, max(reach_cells as f32 * cell_m - HUMMOCK_SHIFT_M, 0.0) / OUTER_FLANK_RATIO);
        let nearby_depth = blur(compute, &depth, grid.cell_m, NEARBY_SIGMA_M)?;
        let crest = Map::from_fn(window, |i| {
            let melting = ramp(climate.equilibrium_line_m - bed[i], MELT_ZONE_M);
            height_m * footing[i] * melting * ramp(nearby_depth[i], NEARBY_DEPTHS_M)
        });
        Ok(Self { distance: Map::from_fn(window, |i| distance_cells[i] * cell_m), crest, full_height_m: height_m })
    }
}

kernel! {
    /// Heaps one ridge, and returns the greater of its depth and `older`.
    struct HeapRidge { full_height_m: f32 }
    shader ["nodes/glacier_moraine.wgsl"], reads [older, from_margin, crest, hummocks], writes 1,
    constants [INNER_FLANK_RATIO, OUTER_FLANK_RATIO, CREST_RADIUS_M, HUMMOCK_SHIFT_M, HUMMOCK_HEIGHT_SHARE]
}

impl Kernel<4, 1> for HeapRidge {
    #[inline(always)]
    fn row(&self, row: Row<'_>, inputs: [PlaneView<'_>; 4], [out]: [&mut [f32]; 1]) {
        let [older, from_margin, crest, hummocks] = inputs;
        let (older, from_margin) = (older.under(row), from_margin.under(row));
        let (crest, hummocks, out) = (crest.under(row), hummocks.under(row), &mut out[..row.len]);
        for i in 0..row.len {
            let crest_m = crest[i] * (1.0 + HUMMOCK_HEIGHT_SHARE * hummocks[i]);
            let inwards_m = from_margin[i] + HUMMOCK_SHIFT_M * hummocks[i];
            let aside_m = (inwards_m * inwards_m + CREST_RADIUS_M * CREST_RADIUS_M).sqrt() - CREST_RADIUS_M;
            // A ridge that dies out narrows only by half, so it ends as a low swell and not as a thread.
            let ratio = if inwards_m > 0.0 { INNER_FLANK_RATIO } else { OUTER_FLANK_RATIO };
            let flank_m = max(ratio * 0.5 * (crest[i] + self.full_height_m), 1e-6);
            let nearness = max(1.0 - aside_m / flank_m, 0.0);
            out[i] = max(crest_m * nearness * nearness, older[i]);
        }
    }
}
