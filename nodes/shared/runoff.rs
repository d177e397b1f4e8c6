//! The state and the ports that `hydraulic` and `shallow_water`, the two grid simulations of running water, have in
//! common. The other nodes that move water borrow its rainfall input and its limit on the grid.

use super::height_change;
use super::map::Map;
use super::world_grid::WorldGrid;
use crate::nodes::prelude::*;

/// A mask of how much of the rain falls on each cell.
pub(crate) const RAINFALL: Input = Input::optional_mask("rainfall");
pub(crate) const INPUTS: &[Input] = &[Input::HEIGHT, RAINFALL, Input::MASK];
pub(crate) const OUTPUTS: &[Output] = &[Output::HEIGHT, Output::WEAR, Output::DEPOSIT, Output::WATER];

/// Water is simulated or routed on at most this many cells along a side of the world.
pub(crate) const MAX_CELLS: u32 = 2048;

/// The state of a simulation. Its planes cover the world's grid and a rim of one cell around it, and whatever reaches
/// the rim has left the world. All but `rainfall` are in metres.
#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub(crate) struct Runoff {
    pub initial_ground: Plane,
    pub ground: Plane,
    /// The depth of the water.
    pub water: Plane,
    /// The sediment that the water carries, as the depth that it would have if it settled.
    pub load: Plane,
    /// The rainfall mask, from 0 to 1.
    pub rainfall: Plane,
}

impl Memo for Runoff {
    fn bytes(&self) -> usize {
        5 * self.ground.bytes()
    }
}

impl Runoff {
    /// Returns the state before any rain has fallen on `ground`.
    pub fn dry(compute: &Compute<'_>, ground: &Map, rainfall: &Map) -> Result<Self> {
        let ground = compute.resident(&with_draining_rim(ground))?;
        let zeros = compute.fill(ground.window(), 0.0)?;
        let rainfall = compute.clamp(&rainfall.padded(1), [0.0, 1.0])?;
        Ok(Self { initial_ground: ground.clone(), ground, water: zeros.clone(), load: zeros, rainfall })
    }

    /// Pulls the node's inputs onto `world`, and returns the dry state.
    pub fn from_inputs(cx: &Context<'_>, world: &WorldGrid) -> Result<Self> {
        Self::dry(cx, &world.pull(cx, Input::HEIGHT, 0.0)?, &world.pull(cx, RAINFALL, 1.0)?)
    }

    /// Returns the depth of the water, resampled to `grid`.
    fn water_depth(&self, cx: &Context<'_>, world: &WorldGrid, grid: Grid) -> Result<Plane> {
        world.resample_clamped(cx, &Map::from_plane(&self.water.cropped(world.grid.window))?, grid, f32::MAX)
    }

    /// Returns the one of [`OUTPUTS`] that `cx` asks for. The load settles where it is, so no material goes missing.
    pub fn output(&self, cx: &Context<'_>, world: &WorldGrid, grid: Grid) -> Result<Plane> {
        if cx.output == Output::WATER {
            return self.water_depth(cx, world, grid);
        }
        let ground_change = cx.add_scaled(&self.ground.cropped(world.grid.window), -1.0, &self.initial_ground)?;
        let change = Map::from_plane(&cx.add_scaled(&ground_change, 1.0, &self.load)?)?;
        height_change::output_with_burial(cx, world, grid, &Map::from_plane(&self.initial_ground)?, &change)
    }

    /// Returns the water for the viewport while the simulation is being played. It is opaque at a depth of `opaque_at`.
    pub fn overlay(&self, cx: &Context<'_>, world: &WorldGrid, grid: Grid, opaque_at: f32) -> Result<Option<Overlay>> {
        if cx.frame >= FRAMES {
            return Ok(None);
        }
        Ok(Some(Overlay { plane: self.water_depth(cx, world, grid)?, opaque_at, style: OverlayStyle::Water }))
    }
}

/// Returns `ground` with a rim of one cell. Where the ground falls towards its edge the rim carries on the slope, so
/// that water can leave the world. Elsewhere the rim is level with the edge.
fn with_draining_rim(ground: &Map) -> Plane {
    let world = ground.window;
    let height = |x: i32, y: i32| {
        let [edge_x, edge_y] = [x.clamp(world.x, world.right() - 1), y.clamp(world.y, world.bottom() - 1)];
        let edge = ground.at(x, y);
        let inner = ground.at(2 * edge_x - x, 2 * edge_y - y);
        min(edge, edge + (edge - inner))
    };
    Map::from_points(world.grown(1), height).into_plane()
}

/// Fixtures and measures for the tests of both simulations.
#[cfg(test)]
pub(crate) mod tests {
    use super::*;

    /// Returns a rough bowl of 64 cells a side, out of which nothing can run.
    pub fn bowl() -> Map {
        Map::from_points(Window::new(0, 0, 64, 64), |x, y| {
            let rough = 4.0 * math::signed_unit(math::hash(1, x, y));
            0.6 * ((x - 32).pow(2) + (y - 32).pow(2)) as f32
                + if (6..58).contains(&x) && (6..58).contains(&y) { rough } else { 0.0 }
        })
    }

    /// Returns a rainfall mask that covers only the middle of the bowl, and the number of cells that it covers.
    pub fn shower() -> (Map, f64) {
        (Map::from_points(bowl().window, |x, y| f32::from((12..52).contains(&x) && (12..52).contains(&y))), 1600.0)
    }

    pub fn total(plane: &Plane) -> f64 {
        plane.to_vec().unwrap().into_iter().map(f64::from).sum()
    }

    /// Returns the sum of the changes in height, and how much material is neither in the ground nor in the water.
    pub fn moved_and_missing(state: &Runoff) -> [f64; 2] {
        let [before, after] = [&state.initial_ground, &state.ground].map(|plane| plane.to_vec().unwrap());
        let moved = before.iter().zip(&after).map(|(before, after)| f64::from((after - before).abs())).sum();
        [moved, total(&state.initial_ground) - total(&state.ground) - total(&state.load)]
    }
}
