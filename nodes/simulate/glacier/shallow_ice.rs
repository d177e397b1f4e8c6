//! The shallow-ice equation, in metres and years:
//!
//! ```text
//! dh/dt = b + div(D grad s),    D = (deformation h⁵ + sliding h³) |grad s|²
//! ```
//!
//! `h` is the ice's depth, `s` its surface, and `b` the *mass balance*, which is snowfall less melt. The scheme is
//! explicit, with one flux across each face between two cells.

use super::grids::extrapolated;
use crate::nodes::prelude::*;
use crate::nodes::shared::map::Map;

/// The mass balance rises by this many metres a year for each metre above the equilibrium line, up to a limit.
const ACCUMULATION_GRADIENT: f32 = 0.005;
const MAX_ACCUMULATION_M_PER_YEAR: f32 = 2.0;
/// It falls by this much for each metre below the line.
const ABLATION_GRADIENT: f32 = 0.007;

/// The equation holds only for gentle slopes, so ice on a steeper one is no more fluid than on this.
const MAX_SLOPE: f32 = 2.0;

/// The depth at a face is at most this many times that of the cell uphill, so a bare cliff feeds no ice to its foot.
const MAX_FACE_DEPTH_RATIO: f32 = 1.5;

/// A cell gains at most this much in a step. Its time step was chosen for the depth that it had before.
const MAX_GAIN_M: f32 = 10.0;

/// The ice's surface falls at least this steeply across the world's edge, so that ice leaves and never enters.
const OUTFLOW_SLOPE: f32 = 0.05;

#[derive(Clone, Copy)]
pub(super) struct Climate {
    pub equilibrium_line_m: f32,
    /// Multiplies the whole mass balance.
    pub snowfall: f32,
}

impl Climate {
    /// Returns the depth of ice that a surface at this height gains in a year.
    #[inline(always)]
    pub fn mass_balance(self, surface_m: f32) -> f32 {
        let above_m = surface_m - self.equilibrium_line_m;
        let accumulation = min(ACCUMULATION_GRADIENT * above_m, MAX_ACCUMULATION_M_PER_YEAR);
        // The ablation's gradient is the steeper, so it gives the lesser value just where it applies.
        self.snowfall * min(accumulation, ABLATION_GRADIENT * above_m)
    }
}

/// The two coefficients of the equation.
#[derive(Clone, Copy)]
pub(super) struct FlowLaw {
    pub deformation: f32,
    pub sliding: f32,
}

impl FlowLaw {
    /// This is stiffer than pure ice, to stand for the drag of a valley's walls, which the equation leaves out.
    pub const VALLEY_GLACIER: Self = Self { deformation: 1e-5, sliding: 0.5 };

    /// Returns the ice's mean speed in metres a year, divided by the slope.
    #[inline(always)]
    fn mobility(self, depth_m: f32, slope_squared: f32) -> f32 {
        let depth_squared = depth_m * depth_m;
        (self.deformation * depth_squared + self.sliding) * depth_squared * min(slope_squared, MAX_SLOPE * MAX_SLOPE)
    }

    /// Returns the volume that passes each metre of a glacier's width in a year.
    pub fn flux(self, depth_m: f32, slope: f32) -> f32 {
        self.mobility(depth_m, slope * slope) * depth_m * slope
    }
}

/// What crosses the faces on one side of a row of cells.
struct Faces {
    /// The depth that crosses eastwards or southwards in a year.
    transfer: Vec<f32>,
    /// How quickly the transfer responds to a change of depth, per year. It limits the time step.
    response: Vec<f32>,
}

/// Ice on a bed. Its maps have a rim of one cell around the world, through which ice leaves.
pub(super) struct IceSheet {
    law: FlowLaw,
    cell_m: f32,
    bed: Map,
    depth: Map,
    surface: Map,
    /// The faces to the east, north and south of the row that is being advanced.
    faces: [Faces; 3],
}

impl IceSheet {
    pub fn new(law: FlowLaw, cell_m: f32, bed: &Map, depth: &Map) -> Self {
        let bed = extrapolated(bed, 1);
        let faces = [(); 3].map(|()| Faces { transfer: vec![0.0; bed.width()], response: vec![0.0; bed.width()] });
        let depth = Map::from_points(bed.window, |x, y| depth.at(x, y));
        Self { law, cell_m, surface: bed.clone(), bed, depth, faces }
    }

    /// Returns the ice's depth, without the rim.
    pub fn depth(&self) -> Map {
        Map::from_points(self.depth.window.grown(-1), |x, y| self.depth.at(x, y))
    }

    /// Advances every cell by `years`, or by less where that would be unstable.
    ///
    /// A short step is thus true to time, and conserves ice. With a long one, thin ice runs ahead of thick, which
    /// reaches the same steady state in far fewer steps.
    pub fn step(&mut self, climate: Climate, years: f32) {
        self.set_rim();
        for ((surface, bed), depth) in self.surface.iter_mut().zip(self.bed.iter()).zip(self.depth.iter()) {
            *surface = bed + depth;
        }
        let (width, rows) = (self.bed.width(), self.bed.window.height as usize);
        let inner = width - 2;
        self.find_faces(2, 1, inner, [width, 1]);
        for row in 1..rows - 1 {
            let first = row * width + 1;
            self.faces.swap(1, 2);
            self.find_faces(0, first - 1, inner + 1, [1, width]);
            self.find_faces(2, first, inner, [width, 1]);
            let [east, north, south] = &self.faces;
            let sides = [(east, 0), (east, 1), (north, 0), (south, 0)];
            let [from_west, to_east, from_north, to_south] =
                sides.map(|(faces, skip)| &faces.transfer[skip..][..inner]);
            let responses = sides.map(|(faces, skip)| &faces.response[skip..][..inner]);
            let (depth, surface) = (&mut self.depth[first..][..inner], &self.surface[first..][..inner]);
            for i in 0..inner {
                let inflow = (from_west[i] - to_east[i]) + (from_north[i] - to_south[i]);
                let response = (responses[0][i] + responses[1][i]) + (responses[2][i] + responses[3][i]);
                let gain_m = (climate.mass_balance(surface[i]) + inflow) / max(response, 1.0 / years);
                depth[i] = max(depth[i] + min(gain_m, MAX_GAIN_M), 0.0);
            }
        }
    }

    /// Fills `self.faces[side]` for `count` cells from the index `first`. The cell beyond each face lies `across`
    /// further on in the maps, and the next cell along the face lies `along` further on.
    fn find_faces(&mut self, side: usize, first: usize, count: usize, [across, along]: [usize; 2]) {
        let (law, per_cell) = (self.law, 1.0 / self.cell_m);
        let [near_depth, far_depth] = [first, first + across].map(|start| &self.depth[start..][..count]);
        let pair = |start: usize| [&self.surface[start..][..count], &self.surface[start + across..][..count]];
        let ([near, far], before, after) = (pair(first), pair(first - along), pair(first + along));
        let Faces { transfer, response } = &mut self.faces[side];
        let (transfer, response) = (&mut transfer[..count], &mut response[..count]);
        for i in 0..count {
            let fall = (near[i] - far[i]) * per_cell;
            let tilt = ((after[0][i] - before[0][i]) + (after[1][i] - before[1][i])) * (0.25 * per_cell);
            let (near_m, far_m) = (near_depth[i], far_depth[i]);
            let uphill_m = if fall > 0.0 { near_m } else { far_m };
            let depth_m = min(0.5 * (near_m + far_m), MAX_FACE_DEPTH_RATIO * uphill_m);
            let mobility = law.mobility(depth_m, fall * fall + tilt * tilt) * per_cell;
            transfer[i] = mobility * depth_m * fall;
            // The flux goes as the cube of the slope, and as about the fourth power of the depth.
            response[i] = mobility * (3.0 * depth_m * per_cell + 4.0 * fall.abs());
        }
    }

    /// Gives each cell of the rim the depth of its inner neighbour, or as much less as lets ice flow out.
    fn set_rim(&mut self) {
        let (width, rows) = (self.bed.width(), self.bed.window.height as usize);
        let last_row = (rows - 1) * width;
        let sides = (1..rows - 1).flat_map(|row| {
            let [west, east] = [row * width, (row + 1) * width - 1];
            [(west, west + 1), (east, east - 1)]
        });
        let ends = (0..width).flat_map(|x| [(x, x + width), (last_row + x, last_row + x - width)]);
        sides.chain(ends).for_each(|(rim, inner)| {
            let spare_fall_m = self.bed[inner] - self.bed[rim] - OUTFLOW_SLOPE * self.cell_m;
            self.depth[rim] = max(self.depth[inner] + min(spare_fall_m, 0.0), 0.0);
        });
    }
}
