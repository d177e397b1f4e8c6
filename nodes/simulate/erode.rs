//! Erosion up a ladder of grids, each with half the cell of the last. The world and the feature size fix the ladder,
//! so no level depends on the resolution being built, and finer levels only add detail.
//!
//! - [`network`]: on the coarsest level, a river network settles to a steady state.
//! - [`valleys`]: the next few levels route water over the whole world, cut valleys and fill their floors.
//! - [`gullies`]: all finer levels do the same with stencils of bounded reach, on either back end and in any window.

mod gullies;
mod kernels;
mod ladder;
mod network;
mod rock;
mod valleys;

use self::ladder::Ladder;
use crate::nodes::prelude::*;

params! {
    /// Rivers, rain and rockfall: branching valleys, sharp ridges, gullied flanks and filled floors. The same valleys
    /// stand in the same places at every resolution.
    ///
    /// Method: The stream power law on a coarse grid, then routed and local erosion on ever finer ones.
    pub(crate) struct Erode {
        /// How deeply water cuts. At 0 the ground is left as it is.
        strength: f64 = 1.0, within(0.0, 4.0).slider(0.0, 2.0);
        /// How far rivers have reshaped the land. Near 0 an imported or drawn shape is kept and only gains gullies;
        /// at 1 little is left of it but where the high ground lies.
        maturity: f64 = 0.8, Limits::SHARE;
        /// About the distance between neighbouring valleys. It is held between a half and a 32nd of the world.
        feature_size_m: f64 = 2000.0, Limits::LENGTH.slider(500.0, 8000.0);
        /// Hard rock stands steeper and is cut less; at 1 it is not touched. A hardness mask takes its place.
        hardness: f64 = 0.5, Limits::SHARE;
        /// How much of what is cut stays, as valley floors and fans.
        sediment: f64 = 0.5, Limits::SHARE;
        /// Picks another course for the rivers.
        seed: Seed = Seed(0);
    }
}

const HARDNESS: Input = Input::optional_mask("hardness");
const RAINFALL: Input = Input::optional_mask("rainfall");

impl Node for Erode {
    fn info() -> Info {
        const OUTPUTS: &[Output] = &[Output::HEIGHT, Output::FLOW, Output::WEAR, Output::DEPOSIT];
        let inputs = &[Input::HEIGHT, HARDNESS, RAINFALL, Input::MASK];
        Info { name: "erode", family: Family::Simulate, version: 1, gpu: true, inputs, outputs: OUTPUTS }
    }

    fn reach(&self) -> Reach {
        Reach::World
    }

    #[cfg(feature = "editor")]
    fn beyond_the_world(&self) -> Option<&'static str> {
        Some("routes rivers only inside the world square; beyond it, it cuts only gullies")
    }

    fn is_slow(&self) -> bool {
        true
    }

    fn world_bytes(&self, _: World, _resolution: u32) -> u64 {
        ladder::ROUTED_BYTES
    }

    fn has_timeline(&self) -> bool {
        true
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let ladder = Ladder::new(self, cx);
        match cx.output {
            Output::HEIGHT if cx.frame < FRAMES => {
                // Playing climbs the ladder, fading from each level into the next.
                let rung = (ladder.last_routed + 3) * cx.frame;
                let view = |rung: u32| {
                    rung.checked_sub(1).map_or_else(|| cx.pull(Input::HEIGHT, grid), |level| ladder.height(level, grid))
                };
                let share = cx.fill(grid.window, (rung % FRAMES) as f32 / FRAMES as f32)?;
                cx.blend(&view(rung / FRAMES)?, &view(rung / FRAMES + 1)?, &share)
            }
            Output::HEIGHT => ladder.height(u32::MAX, grid),
            Output::FLOW => ladder.flow(grid),
            Output::WEAR => ladder.depth_mask(1, 0.5, grid),
            _ => ladder.depth_mask(0, 0.15, grid),
        }
    }

    fn overlay(&self, cx: &Context<'_>, grid: Grid) -> Result<Option<Overlay>> {
        if cx.frame == FRAMES {
            return Ok(None);
        }
        let ladder = Ladder::new(self, cx);
        let rivers = cx.remap(&ladder.flow(grid)?, [0.5, 1.0], [0.0, 1.0])?;
        Ok(Some(Overlay { plane: rivers, opaque_at: 1.0, paint: Paint::Water }))
    }
}

#[cfg(test)]
mod tests;
