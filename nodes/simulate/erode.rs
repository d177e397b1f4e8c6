//! The `erode` node. Both of its methods work up a *ladder* of levels, each with half the cell size of the one before.
//! The world and the feature size fix the ladder, so no level depends on the resolution being built, and finer levels
//! only add detail. On level 0, the coarsest, a river network settles to a steady state ([`network`]).
//!
//! The method [`layered`] has a module of its own. In the method `gullies`:
//!
//! - [`valleys`]: the next one to three levels cut valleys and fill their floors. These and level 0 are the *routed*
//!   levels, which route water over the whole world, on the CPU.
//! - [`gullies`]: all later levels are the *fine* levels. They cut gullies with stencils of bounded reach, on either
//!   back end and in any window.
//! - [`ladder`] sizes the levels and makes the outputs from them.
//!
//! A share of the input is kept at every scale. The *residual* is the eroded height less that share. Only the residual
//! is warped and resampled, so what is kept of the input stays sharp and in place.

mod gullies;
mod kernels;
mod ladder;
mod layered;
mod network;
mod prepare;
mod presets;
mod rock;
mod valleys;

use self::ladder::{ErosionLayer, Ladder};
use self::layered::{Aspect, Layered};
use crate::nodes::prelude::*;

choice! {
    pub(crate) enum Method { Gullies = "gullies", Layered = "layered" }
}

const LAYERED: (&str, &str) = ("method", "layered");

params! {
    /// Erodes the ground with rivers, rain and rockfall. This gives branching valleys, sharp ridges, gullied slopes and
    /// filled valley floors. The same valleys stand in the same places at every resolution. The rock, scree, soil and
    /// alluvium outputs say what the ground is made of, and add up to 1. The stream output marks the beds of streams.
    ///
    /// Method: The stream power law on a coarse grid, then erosion on ever finer ones. The layered method cuts through
    /// bedded and jointed rock, heaps talus at its angle of repose, and lets rivers meander by Howard and Knutson's model.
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
        /// The layered method holds up close, with cliffs, talus, streams and floodplains. The gullies method is quicker,
        /// and has one kind of rock and no streams.
        method: Method = Method::Gullies => for_a_new_node(|_| Method::Layered);
        /// How much soil covers the rock. At 0 the slopes are bare, and at 1 they are all smooth and rounded.
        soil: f64 = 0.4, Limits::SHARE => only_with(LAYERED);
        /// How much harder the hard beds are than the soft ones. Near 1 they stand as cliffs between benches.
        cliffs: f64 = 0.5, Limits::SHARE => only_with(LAYERED);
        /// How closely gullies furrow the slopes. Near 1 they make badlands.
        gullying: f64 = 0.5, Limits::SHARE => only_with(LAYERED);
        /// How rivers cross their floodplains. At 0 they braid, and at 1 they wind in loops.
        meanders: f64 = 0.5, Limits::SHARE => only_with(LAYERED);
        /// The width of a stream that drains a square kilometre. It grows with the square root of the area drained.
        river_width_m: f64 = 4.5, within(0.1, 100.0).slider(1.0, 20.0).logarithmic() => only_with(LAYERED);
        /// The height from one thick, hard bed to the next. Thinner beds lie between them.
        bed_thickness_m: f64 = 140.0, within(0.1, 1e5).slider(10.0, 600.0).logarithmic() => only_with(LAYERED);
        /// How steeply the beds are tilted. Level beds make mesas, and steep ones make long ridges.
        dip_deg: f64 = 14.0, within(0.0, 75.0) => only_with(LAYERED);
        /// The direction in which the beds go down, clockwise from north. The joints are turned with it.
        dip_direction_deg: f64 = 120.0, Limits::BEARING => only_with(LAYERED);
    }
}

const HARDNESS: Input = Input::optional_mask("hardness");
const RAINFALL: Input = Input::optional_mask("rainfall");

const ROCK: Output = Output::mask("rock");
const SCREE: Output = Output::mask("scree");
const SOIL: Output = Output::mask("soil");
const ALLUVIUM: Output = Output::mask("alluvium");
const STREAM: Output = Output::mask("stream");

impl Node for Erode {
    fn info() -> Info {
        const OUTPUTS: &[Output] =
            &[Output::HEIGHT, Output::FLOW, Output::WEAR, Output::DEPOSIT, ROCK, SCREE, SOIL, ALLUVIUM, STREAM];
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
        Some(match self.method {
            Method::Gullies => "routes rivers only inside the world square; beyond it, it cuts only gullies",
            Method::Layered => "has streams and floodplains only inside the world square",
        })
    }

    fn runs_on_gpu(&self) -> bool {
        self.method == Method::Gullies
    }

    fn is_slow(&self) -> bool {
        true
    }

    fn world_bytes(&self, _: World, _resolution: u32) -> u64 {
        if self.method == Method::Layered { layered::WORLD_BYTES } else { ladder::ROUTED_BYTES }
    }

    fn has_timeline(&self) -> bool {
        true
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let aspect = match cx.output {
            Output::HEIGHT if cx.frame < FRAMES => return self.height_while_playing(cx, grid),
            Output::HEIGHT => Aspect::Height,
            Output::FLOW => Aspect::Flow,
            Output::WEAR => Aspect::Wear,
            Output::DEPOSIT => Aspect::Deposit,
            ROCK => Aspect::Rock,
            SCREE => Aspect::Scree,
            SOIL => Aspect::Soil,
            ALLUVIUM => Aspect::Alluvium,
            _ => Aspect::Stream,
        };
        self.output(cx, aspect, grid)
    }

    fn overlay(&self, cx: &Context<'_>, grid: Grid) -> Result<Option<Overlay>> {
        if cx.frame == FRAMES {
            return Ok(None);
        }
        // Only the upper half of the flow mask, which holds the larger rivers, is painted.
        let rivers = cx.remap(&self.output(cx, Aspect::Flow, grid)?, [0.5, 1.0], [0.0, 1.0])?;
        Ok(Some(Overlay { plane: rivers, opaque_at: 1.0, style: OverlayStyle::Water }))
    }
}

impl Erode {
    fn output(&self, cx: &Context<'_>, aspect: Aspect, grid: Grid) -> Result<Plane> {
        match self.method {
            Method::Gullies => gullied_output(&Ladder::new(self, cx), aspect, grid),
            Method::Layered => Layered::new(self, cx).output(aspect, grid),
        }
    }

    /// Returns the ground at a frame of the timeline, which climbs the ladder by fading from each keyframe into the
    /// next. Keyframe 0 is the input, and keyframe `n + 1` is level `n`.
    fn height_while_playing(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        const FINE_LEVELS_SHOWN: u32 = 2;
        let (ladder, layered) = (Ladder::new(self, cx), Layered::new(self, cx));
        let keyframe_height = |keyframe: u32| match (keyframe.checked_sub(1), self.method) {
            (None, _) => cx.pull(Input::HEIGHT, grid),
            (Some(level), Method::Gullies) => ladder.height_up_to(level, grid),
            (Some(level), Method::Layered) => layered.output_up_to(level, Aspect::Height, grid),
        };
        let last_whole_level = if self.method == Method::Layered { layered.traced_level() } else { ladder.last_routed };
        let last_keyframe = last_whole_level + FINE_LEVELS_SHOWN + 1;
        // This counts keyframes in units of 1 / FRAMES.
        let position = last_keyframe * cx.frame;
        let keyframe = position / FRAMES;
        let fade = cx.fill(grid.window, (position % FRAMES) as f32 / FRAMES as f32)?;
        cx.blend(&keyframe_height(keyframe)?, &keyframe_height(keyframe + 1)?, &fade)
    }
}

/// Returns an output of the `gullies` method. That method keeps only the depths of wear and sediment, so its materials
/// follow from those: sediment is alluvium, worn ground is rock, the rest is soil, and there is no scree.
fn gullied_output(ladder: &Ladder<'_>, aspect: Aspect, grid: Grid) -> Result<Plane> {
    /// The stream mask rises from 0 to 1 between these values of the flow mask.
    const STREAM_FLOWS: [f32; 2] = [0.4, 0.6];
    let cx = ladder.cx;
    let off_the_alluvium =
        |mask: &Plane| cx.blend(mask, &cx.fill(grid.window, 0.0)?, &ladder.layer_mask(ErosionLayer::Sediment, grid)?);
    match aspect {
        Aspect::Height => ladder.height(grid),
        Aspect::Flow => ladder.flow_mask(grid),
        Aspect::Wear => ladder.layer_mask(ErosionLayer::Wear, grid),
        Aspect::Deposit | Aspect::Alluvium => ladder.layer_mask(ErosionLayer::Sediment, grid),
        Aspect::Rock => off_the_alluvium(&ladder.layer_mask(ErosionLayer::Wear, grid)?),
        Aspect::Soil => {
            off_the_alluvium(&cx.remap(&ladder.layer_mask(ErosionLayer::Wear, grid)?, [0.0, 1.0], [1.0, 0.0])?)
        }
        Aspect::Scree => cx.fill(grid.window, 0.0),
        Aspect::Stream => cx.clamp(&cx.remap(&ladder.flow_mask(grid)?, STREAM_FLOWS, [0.0, 1.0])?, [0.0, 1.0]),
    }
}

#[cfg(test)]
mod tests;
