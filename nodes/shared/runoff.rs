//! The state and the outputs that the two grid simulations of running water have in common.

use super::map::Map;
use super::world_grid::{WorldGrid, with_outfall};
use crate::nodes::prelude::*;

pub(crate) const RAINFALL: Input = Input::optional_mask("rainfall");
pub(crate) const INPUTS: &[Input] = &[Input::HEIGHT, RAINFALL, Input::MASK];
pub(crate) const OUTPUTS: &[Output] = &[Output::HEIGHT, Output::WEAR, Output::DEPOSIT, Output::WATER];

pub(crate) const MOST_CELLS: u32 = 2048;

/// Depths in metres, on the world's grid and a rim around it. What reaches the rim has left the world.
#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub(crate) struct Runoff {
    pub first_ground: Plane,
    pub ground: Plane,
    pub water: Plane,
    /// The sediment that the water carries.
    pub load: Plane,
    pub rainfall: Plane,
}

impl Memo for Runoff {
    fn bytes(&self) -> usize {
        5 * self.ground.bytes()
    }
}

impl Runoff {
    pub fn dry(compute: &Compute<'_>, ground: &Map, rainfall: &Map) -> Result<Self> {
        let ground = compute.resident(&with_outfall(ground))?;
        let none = compute.fill(ground.window(), 0.0)?;
        let rainfall = compute.clamp(&rainfall.padded(1), [0.0, 1.0])?;
        Ok(Self { first_ground: ground.clone(), ground, water: none.clone(), load: none, rainfall })
    }

    pub fn start(cx: &Context<'_>, world: &WorldGrid) -> Result<Self> {
        Self::dry(cx, &world.pull(cx, Input::HEIGHT, 0.0)?, &world.pull(cx, RAINFALL, 1.0)?)
    }

    fn water_on(&self, cx: &Context<'_>, world: &WorldGrid, grid: Grid) -> Result<Plane> {
        world.spread_within(cx, &Map::from_plane(&self.water.cropped(world.grid.window))?, grid, f32::MAX)
    }

    /// One of [`OUTPUTS`]. The load is put down where it is, so that no material goes missing.
    pub fn output(&self, cx: &Context<'_>, world: &WorldGrid, grid: Grid) -> Result<Plane> {
        if cx.output == Output::WATER {
            return self.water_on(cx, world, grid);
        }
        let cut = cx.add_scaled(&self.ground.cropped(world.grid.window), -1.0, &self.first_ground)?;
        let change = Map::from_plane(&cx.add_scaled(&cut, 1.0, &self.load)?)?;
        world.moved_output(cx, grid, &Map::from_plane(&self.first_ground)?, &change)
    }

    /// The water, while the simulation is being played.
    pub fn overlay(&self, cx: &Context<'_>, world: &WorldGrid, grid: Grid, opaque_at: f32) -> Result<Option<Overlay>> {
        let paint = |plane| Overlay { plane, opaque_at, paint: Paint::Water };
        (cx.frame < FRAMES).then(|| self.water_on(cx, world, grid).map(paint)).transpose()
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;

    /// A rough bowl of 64 cells a side, out of which nothing can run.
    pub fn bowl() -> Map {
        Map::from_points(Window::new(0, 0, 64, 64), |x, y| {
            let rough = 4.0 * math::signed_unit(math::hash(1, x, y));
            0.6 * ((x - 32).pow(2) + (y - 32).pow(2)) as f32
                + if (6..58).contains(&x) && (6..58).contains(&y) { rough } else { 0.0 }
        })
    }

    /// Rain on the middle of the bowl alone, and the cells it covers.
    pub fn shower() -> (Map, f64) {
        (Map::from_points(bowl().window, |x, y| f32::from((12..52).contains(&x) && (12..52).contains(&y))), 1600.0)
    }

    pub fn total(plane: &Plane) -> f64 {
        plane.to_vec().unwrap().into_iter().map(f64::from).sum()
    }

    /// The material that has moved, and how much of it cannot be accounted for.
    pub fn moved_and_missing(state: &Runoff) -> [f64; 2] {
        let [before, after] = [&state.first_ground, &state.ground].map(|plane| plane.to_vec().unwrap());
        let moved = before.iter().zip(&after).map(|(before, after)| f64::from((after - before).abs())).sum();
        [moved, total(&state.first_ground) - total(&state.ground) - total(&state.load)]
    }
}
