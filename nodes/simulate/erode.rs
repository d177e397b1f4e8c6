//! The `erode` node. It works up a *ladder* of levels, each with half the cell size of the one before. The world and
//! the feature size fix the ladder, so no level depends on the resolution being built, and finer levels only add
//! detail.
//!
//! - [`network`]: on level 0, the coarsest, a river network settles to a steady state.
//! - [`valleys`]: the next one to three levels cut valleys and fill their floors. These and level 0 are the *routed*
//!   levels, which route water over the whole world, on the CPU.
//! - [`gullies`]: all later levels are the *fine* levels. They cut gullies with stencils of bounded reach, on either
//!   back end and in any window.
//!
//! [`ladder`] sizes the levels and makes the outputs from them.
//!
//! A share of the input is kept at every scale. The *residual* is the eroded height less that share. Only the residual
//! is warped and resampled, so what is kept of the input stays sharp and in place.

mod gullies;
mod kernels;
mod ladder;
mod network;
mod prepare;
mod presets;
mod rock;
mod valleys;

use self::ladder::{ErosionLayer, Ladder};
use crate::nodes::prelude::*;

params! {
    /// Erodes the ground with rivers, rain and rockfall. This gives branching valleys, sharp ridges, gullied slopes and
    /// filled valley floors. The same valleys stand in the same places at every resolution.
    ///
    /// Method: The stream power law on a coarse grid, then routed and local erosion on ever finer ones.
    pub(crate) struct Erode {
        /// How deeply water cuts. At 0 the ground is left as it is.
        strength: f64 = 1.0, within(0.0, 4.0).slider(0.0, 2.0);
        /// How far rivers have reshaped the land. Near 0, an imported or drawn shape is kept and only gains gullies. At
        /// 1, little is left of it except where the high ground lies.
        maturity: f64 = 0.8, Limits::SHARE;
        /// The rough distance between neighbouring valleys. It is held between a 32nd and a half of the world's size.
        feature_size_m: f64 = 2000.0, Limits::LENGTH.slider(500.0, 8000.0);
        /// How hard the rock is. Hard rock stands steeper and is cut less, and at 1 it is not touched. A mask wired to
        /// the hardness input replaces this value.
        hardness: f64 = 0.5, Limits::SHARE;
        /// How much sediment the rivers leave behind, as valley floors and fans.
        sediment: f64 = 0.5, Limits::SHARE;
        /// Each seed gives the rivers different courses.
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

    fn presets() -> &'static [Preset] {
        presets::PRESETS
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
            Output::HEIGHT if cx.frame < FRAMES => height_while_playing(&ladder, grid),
            Output::HEIGHT => ladder.height(grid),
            Output::FLOW => ladder.flow_mask(grid),
            Output::WEAR => ladder.layer_mask(ErosionLayer::Wear, grid),
            _ => ladder.layer_mask(ErosionLayer::Sediment, grid),
        }
    }

    fn overlay(&self, cx: &Context<'_>, grid: Grid) -> Result<Option<Overlay>> {
        if cx.frame == FRAMES {
            return Ok(None);
        }
        let ladder = Ladder::new(self, cx);
        // Only the upper half of the flow mask, which holds the larger rivers, is painted.
        let rivers = cx.remap(&ladder.flow_mask(grid)?, [0.5, 1.0], [0.0, 1.0])?;
        Ok(Some(Overlay { plane: rivers, opaque_at: 1.0, style: OverlayStyle::Water }))
    }
}

/// Returns the ground at a frame of the timeline, which climbs the ladder by fading from each keyframe into the next.
/// Keyframe 0 is the input, and keyframe `n + 1` is level `n`.
fn height_while_playing(ladder: &Ladder<'_>, grid: Grid) -> Result<Plane> {
    const FINE_LEVELS_SHOWN: u32 = 2;
    let cx = ladder.cx;
    let keyframe_height = |keyframe: u32| match keyframe.checked_sub(1) {
        None => cx.pull(Input::HEIGHT, grid),
        Some(level) => ladder.height_up_to(level, grid),
    };
    let last_keyframe = ladder.last_routed + FINE_LEVELS_SHOWN + 1;
    // This counts keyframes in units of 1 / FRAMES.
    let position = last_keyframe * cx.frame;
    let keyframe = position / FRAMES;
    let fade = cx.fill(grid.window, (position % FRAMES) as f32 / FRAMES as f32)?;
    cx.blend(&keyframe_height(keyframe)?, &keyframe_height(keyframe + 1)?, &fade)
}

#[cfg(test)]
mod tests;
