//! Traces a *flowline* down the middle of each valley, and strings [`Bowl`]s along those that carried ice.
//!
//! Eroding each cell by its own sliding speed would only sharpen a V, because the shallow-ice equation leaves out the
//! sideways stress that spreads a real glacier's wear over its whole bed. So the flux sets a trough's size, and its
//! section is the parabola that such wear leads to. A tributary has less flux than its trunk, is cut less, and hangs.

use super::Glacier;
use super::bowls::Bowl;
use super::grids::{blur, ramp, slopes};
use super::shallow_ice::FlowLaw;
use crate::nodes::prelude::*;
use crate::nodes::shared::drainage::Drainage;
use crate::nodes::shared::map::Map;

/// Flowlines follow the ground after this much blur, and start where this area drains to one cell.
const ROUTING_SIGMA_M: f64 = 65.0;
const HEAD_CATCHMENT_M2: f32 = 3e5;
/// Slopes are varied at random by up to this share, or flowlines would follow the grid across even ground.
const ROUTING_JITTER: f32 = 0.3;
/// The mean length of a step from one cell to the next.
const STEP_CELLS: f32 = 1.2;

/// A trough's *size* is a length that sets both its depth and its width. This is the size at the reference flux.
const SIZE_AT_REFERENCE_FLUX_M: f32 = 155.0;
const REFERENCE_FLUX_M2_PER_YEAR: f32 = 2000.0;
/// A valley that drains a square kilometre gets a trough of at most this size, however much ice crosses over it.
const MAX_SIZE_AT_ONE_KM2_M: f32 = 145.0;
/// The size grows as this power of the flux, and its limit as this power of the catchment.
const SIZE_EXPONENT: f32 = 0.35;
/// The flux is averaged over this width.
const FLUX_SIGMA_M: f64 = 90.0;
/// A trough dies out between these depths of ice, and none is smaller than [`MIN_SIZE_M`].
const CARVING_DEPTHS_M: [f32; 2] = [0.0, 12.0];
const MIN_SIZE_M: f32 = 15.0;
/// A flowline comes to its full size between these lengths, as a short one would leave a lone scoop.
const TROUGH_LENGTHS_M: [f32; 2] = [150.0, 500.0];
/// A trough's depth, and the radius of curvature of its floor, are these multiples of its size.
const DEPTH_PER_SIZE: f32 = 0.5;
const RADIUS_PER_SIZE: f32 = 2.4;

/// Ice spreads over a plain and cuts no trough in it. A flowline is *confined* between these mean slopes of the ground
/// around it, or else between these catchments.
const CONFINING_SLOPES: [f32; 2] = [0.2, 0.45];
const CONFINING_CATCHMENTS_M2: [f32; 2] = [1e6, 8e6];
const CONFINEMENT_SIGMA_M: f64 = 200.0;

/// A carved floor falls at least this steeply, so that it holds no lake.
const MIN_FLOOR_SLOPE: f32 = 0.015;

/// A cirque's floor has this slope. Its length, its greatest deepening and its radius are shares of the cirque's size.
const CIRQUE_FLOOR_SLOPE: f32 = 0.08;
const CIRQUE_LENGTH_SHARE: f32 = 0.75;
const CIRQUE_DEEPENING_SHARE: f32 = 0.22;
const CIRQUE_RADIUS_SHARE: f32 = 0.4;
/// A cirque comes to its full size between these heights above the equilibrium line, these lengths of its valley as
/// shares of the cirque's size, and these sizes of trough.
const CIRQUE_HEIGHTS_M: [f32; 2] = [-200.0, 100.0];
const CIRQUE_VALLEY_SHARES: [f32; 2] = [0.25, 0.75];
const CIRQUE_TROUGH_SIZES_M: [f32; 2] = [10.0, 50.0];

/// A flowline's course, size and floor are smoothed along it by these widths.
const COURSE_SIGMA_M: f32 = 170.0;
const SIZE_SIGMA_M: f32 = 260.0;
const FLOOR_SIGMA_M: f32 = 130.0;

/// Where the water of each cell goes, and how much ground drains through it.
pub(super) struct Catchments {
    /// Lists every cell, each after the one that it drains to.
    order: Vec<usize>,
    downstream: Vec<Option<usize>>,
    pub area_m2: Map,
}

impl Catchments {
    pub fn new(compute: &Compute<'_>, ground: &Map, cell_m: f64, seed: u32) -> Result<Self> {
        let ground = blur(compute, ground, cell_m, ROUTING_SIGMA_M)?;
        let drainage = Drainage::new(compute, &ground)?;
        let downstream_of = |cell: usize| {
            let jitter = |direction| math::signed_unit(math::hash(seed, cell as i32, direction as i32));
            let bias = std::array::from_fn(|direction| 1.0 + ROUTING_JITTER * jitter(direction));
            drainage.steepest_direction(&ground, cell, bias).map(|direction| drainage.neighbour(cell, direction))
        };
        let downstream: Vec<Option<usize>> = (0..ground.len()).map(downstream_of).collect();
        let mut area_m2 = Map::filled(ground.window, (cell_m * cell_m) as f32);
        for cell in drainage.outlets_first().rev() {
            if let Some(next) = downstream[cell] {
                area_m2[next] += area_m2[cell];
            }
        }
        Ok(Self { order: drainage.outlets_first().collect(), downstream, area_m2 })
    }

    /// Returns the cells of each flowline, from its mouth up to its head. At a fork a line goes on up the larger
    /// branch. Each line comes after the one that it joins.
    fn flowlines(&self) -> Vec<Vec<usize>> {
        let cells = || self.order.iter().copied().filter(|&cell| self.area_m2[cell] >= HEAD_CATCHMENT_M2);
        let mut main_branch: Vec<Option<usize>> = vec![None; self.order.len()];
        for (cell, next) in cells().filter_map(|cell| Some((cell, self.downstream[cell]?))) {
            if main_branch[next].is_none_or(|other| self.area_m2[cell] > self.area_m2[other]) {
                main_branch[next] = Some(cell);
            }
        }
        let mouths = cells().filter(|&cell| self.downstream[cell].is_none_or(|next| main_branch[next] != Some(cell)));
        mouths.map(|mouth| std::iter::successors(Some(mouth), |&cell| main_branch[cell]).collect()).collect()
    }
}

/// Returns the bowls whose union is what ice of this `depth` cuts out of `ground`.
pub(super) fn bowls(cx: &Context<'_>, node: &Glacier, cell_m: f64, ground: &Map, depth: &Map) -> Result<Vec<Bowl>> {
    let catchments = Catchments::new(cx, ground, cell_m, cx.seed(node.seed))?;
    let sizes = trough_sizes(cx, cell_m, ground, depth, &catchments.area_m2)?;
    let step_m = STEP_CELLS * cell_m as f32;
    let mut floors = ground.clone();
    let mut bowls = Vec::new();
    for cells in catchments.flowlines() {
        let along = |sigma_m: f32, value: &dyn Fn(usize) -> f32| {
            smoothed(cells.iter().map(|&cell| value(cell)).collect(), sigma_m / step_m)
        };
        let [east_m, south_m] =
            [0, 1].map(|axis| along(COURSE_SIGMA_M, &|cell| ground.point(cell)[axis] as f32 * cell_m as f32));
        let length_share = ramp(cells.len() as f32 * step_m, TROUGH_LENGTHS_M);
        let size_m = along(SIZE_SIGMA_M, &|cell| length_share * sizes[cell]);
        let ground_m = along(FLOOR_SIGMA_M, &|cell| ground[cell]);
        let bowl = |i: usize| Bowl {
            centre_m: [east_m[i], south_m[i]],
            floor_m: ground_m[i] - DEPTH_PER_SIZE * node.trough_depth as f32 * size_m[i],
            radius_m: RADIUS_PER_SIZE * node.trough_width as f32 * max(size_m[i], MIN_SIZE_M),
        };
        let mut line: Vec<Bowl> = (0..cells.len()).map(bowl).collect();
        let head = cells.len() - 1;
        let cirque_share = ramp(ground_m[head] - node.equilibrium_line_m as f32, CIRQUE_HEIGHTS_M)
            * ramp(size_m[head], CIRQUE_TROUGH_SIZES_M);
        hollow_cirque(&mut line, step_m, node.cirque_size_m as f32, cirque_share);

        let mut below_m = catchments.downstream[cells[0]].map_or(f32::MIN, |junction| floors[junction]);
        for (i, bowl) in line.iter_mut().enumerate() {
            bowl.floor_m = max(bowl.floor_m, min(below_m + MIN_FLOOR_SLOPE * step_m, ground_m[i]));
            below_m = bowl.floor_m;
            floors[cells[i]] = bowl.floor_m;
        }
        for i in (0..=head).filter(|&i| size_m[i] > MIN_SIZE_M) {
            // Bowls a whole cell apart would leave ripples on the floor.
            bowls.push(line[i]);
            bowls.extend(line.get(i + 1).map(|next| line[i].halfway_to(next)));
        }
    }
    Ok(bowls)
}

/// Returns the size of the trough that a flowline through each cell would have.
fn trough_sizes(compute: &Compute<'_>, cell_m: f64, ground: &Map, depth: &Map, catchment_m2: &Map) -> Result<Map> {
    let window = ground.window;
    let ice_slope = slopes(&Map::from_fn(window, |i| ground[i] + depth[i]), cell_m);
    let flux = Map::from_fn(window, |i| FlowLaw::VALLEY_GLACIER.flux(depth[i], ice_slope[i]));
    let flux = blur(compute, &flux, cell_m, FLUX_SIGMA_M)?;
    let mean_slope = blur(compute, &slopes(ground, cell_m), cell_m, CONFINEMENT_SIGMA_M)?;
    let grown = |ratio: f32| math::pow(max(ratio, 1e-9), SIZE_EXPONENT);
    Ok(Map::from_fn(window, |i| {
        let by_flux_m = SIZE_AT_REFERENCE_FLUX_M * grown(flux[i] / REFERENCE_FLUX_M2_PER_YEAR);
        let by_catchment_m = MAX_SIZE_AT_ONE_KM2_M * grown(catchment_m2[i] / 1e6);
        let confinement = max(ramp(mean_slope[i], CONFINING_SLOPES), ramp(catchment_m2[i], CONFINING_CATCHMENTS_M2));
        min(by_flux_m, by_catchment_m) * confinement * ramp(depth[i], CARVING_DEPTHS_M)
    }))
}

/// Levels and widens the top of `line` into a cirque, back from a lip that stays where it is.
fn hollow_cirque(line: &mut [Bowl], step_m: f32, size_m: f32, share: f32) {
    let head = line.len() - 1;
    let steps = ((CIRQUE_LENGTH_SHARE * size_m / step_m).round() as usize).min(head);
    if steps == 0 {
        return;
    }
    let share = share * ramp(head as f32 * step_m / size_m, CIRQUE_VALLEY_SHARES);
    let lip_m = line[head - steps].floor_m;
    for (step, bowl) in line[head - steps..].iter_mut().enumerate() {
        let excess_m = bowl.floor_m - (lip_m + CIRQUE_FLOOR_SLOPE * step as f32 * step_m);
        bowl.floor_m -= share * min(max(excess_m, 0.0), CIRQUE_DEEPENING_SHARE * size_m);
        let widening = share * smooth_ramp(2.0 * step as f32 / steps as f32);
        bowl.radius_m = max(bowl.radius_m, widening * CIRQUE_RADIUS_SHARE * size_m);
    }
}

/// Blurs `values` by about `sigma_steps`, and leaves the first and the last as they are.
fn smoothed(mut values: Vec<f32>, sigma_steps: f32) -> Vec<f32> {
    const MAX_PASSES: usize = 400;
    // Each pass adds a variance of half a step squared.
    for _ in 0..((2.0 * sigma_steps * sigma_steps).round() as usize).min(MAX_PASSES) {
        let mut before = values[0];
        for i in 1..values.len() - 1 {
            let mean = 0.25 * (before + values[i + 1]) + 0.5 * values[i];
            before = std::mem::replace(&mut values[i], mean);
        }
    }
    values
}
