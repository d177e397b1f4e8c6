//! The `glacier` node. It plays out one ice age on a grid over the whole world:
//!
//! 1. Ice grows above the equilibrium line and flows by [`shallow_ice`], to the [`steady_state`] of that climate.
//! 2. Its flux sizes a trough along each valley's [`flowlines`], with a cirque at the head. They are unions of
//!    [`bowls`], and [`carving`] cuts them out of the input.
//! 3. The ice retreats over the carved bed, and leaves [`moraines`] at the margins where it halts.
//! 4. What is left is the [`ice_cover`].
//!
//! Only smooth fields are kept on that grid. Every sharp edge is made from them on the grid that is asked for.

mod bowls;
mod carving;
mod flowlines;
mod grids;
mod ice_cover;
mod margin;
mod moraines;
mod shallow_ice;
mod steady_state;
mod timeline;

use std::sync::Arc;

use self::carving::Carving;
use self::grids::Grids;
use self::ice_cover::IceCover;
use self::moraines::Moraines;
use self::shallow_ice::Climate;
use self::timeline::Moment;
use crate::nodes::prelude::*;
use crate::nodes::shared::world_grid::WorldGrid;

params! {
    /// Grows glaciers on the high ground and lets them flow. They carve cirques, U-shaped troughs and hanging valleys,
    /// and leave moraines as they retreat. The height is the bare bed: add the ice to it for the glaciers' surface.
    ///
    /// Method: The shallow-ice equation, solved from coarse to fine as in Argudo et al. (2020). The ice's flux sizes
    /// parabolic troughs along the valleys.
    pub(crate) struct Glacier {
        /// Above this height, more snow falls than melts at the coldest time. Put it near the middle of the terrain's
        /// heights. Lower, the ice fills every valley; above the summits there is none.
        equilibrium_line_m: f64 = 200.0, Limits::HEIGHT;
        /// How far the line has since risen towards the highest summit. At 0 the glaciers still reach their outermost
        /// moraines, and at 1 they have melted.
        retreat: f64 = 0.3, Limits::SHARE;
        /// How much snow falls and melts. More makes the ice thicker and its troughs larger.
        snowfall: f64 = 1.0, within(0.1, 10.0).slider(0.25, 4.0).logarithmic();
        /// How deeply the ice cuts its troughs. Deeper ones leave their side valleys hanging higher.
        trough_depth: f64 = 1.0, within(0.0, 4.0).slider(0.0, 2.0);
        /// How wide the troughs are. Wider ones cut more off the spurs, and leave narrower ridges.
        trough_width: f64 = 1.0, within(0.1, 4.0).slider(0.4, 2.0);
        /// The rough width of the bowls at the heads of the valleys. At 0 there are none.
        cirque_size_m: f64 = 800.0, within(0.0, 5000.0).slider(0.0, 1500.0);
        /// The height of the largest moraines.
        moraine_height_m: f64 = 40.0, within(0.0, 100.0).slider(0.0, 80.0);
        /// The cell size of the ice's grid, which has at most 512 cells a side. The bed is carved four times as finely.
        cell_size_m: f64 = 62.5, WorldGrid::CELL_SIZE
            => role(Role::CellSize) => for_a_new_node(Grids::cell_size_for);
        /// Each seed gives the walls and moraines different bumps.
        seed: Seed = Seed(0);
    }
}

/// The depth of the ice that is left, above the `height` output.
const ICE: Output = Output::number("ice");
const MORAINE: Output = Output::mask("moraine");

/// The viewport paints ice of this depth as opaque.
const OPAQUE_ICE_M: f32 = 10.0;

impl Node for Glacier {
    fn info() -> Info {
        const OUTPUTS: &[Output] = &[Output::HEIGHT, ICE, MORAINE];
        let inputs = &[Input::HEIGHT, Input::MASK];
        Info { name: "glacier", family: Family::Simulate, version: 1, gpu: false, inputs, outputs: OUTPUTS }
    }

    fn reach(&self) -> Reach {
        Reach::World
    }

    fn is_slow(&self) -> bool {
        true
    }

    fn world_bytes(&self, world: World, _resolution: u32) -> u64 {
        Grids::peak_bytes(world, self.cell_size_m)
    }

    fn has_timeline(&self) -> bool {
        true
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let ice_age = IceAge::new(self, cx)?;
        match cx.output {
            Output::HEIGHT => ice_age.height(grid),
            ICE => masked(cx, grid, ice_age.ice(grid)?),
            _ => masked(cx, grid, moraines::mask(cx, &ice_age.moraine_depth(grid)?)?),
        }
    }

    fn overlay(&self, cx: &Context<'_>, grid: Grid) -> Result<Option<Overlay>> {
        if cx.frame == FRAMES {
            return Ok(None);
        }
        let plane = masked(cx, grid, IceAge::new(self, cx)?.ice(grid)?)?;
        Ok(Some(Overlay { plane, opaque_at: OPAQUE_ICE_M, style: OverlayStyle::Water }))
    }
}

/// Confines ice or moraine to the `mask` input. The engine does that only for the height.
fn masked(cx: &Context<'_>, grid: Grid, plane: Plane) -> Result<Plane> {
    match cx.pull_optional(Input::MASK, grid)? {
        Some(mask) => cx.blend(&cx.fill(grid.window, 0.0)?, &plane, &mask),
        None => Ok(plane),
    }
}

/// One node's ice age, at the frame that is asked for. Each part is computed only if an output needs it.
struct IceAge<'a> {
    node: &'a Glacier,
    cx: &'a Context<'a>,
    grids: Grids,
    carving: Arc<Carving>,
    moment: Moment,
}

impl<'a> IceAge<'a> {
    fn new(node: &'a Glacier, cx: &'a Context<'a>) -> Result<Self> {
        let grids = Grids::new(cx, node.cell_size_m)?;
        let carving = cx.once(MemoScope::Pinned, "carving", || Carving::new(cx, node, &grids))?;
        Ok(Self { node, cx, grids, carving, moment: Moment::at(cx.frame, node.retreat as f32) })
    }

    fn height(&self, grid: Grid) -> Result<Plane> {
        let input = self.cx.pull(Input::HEIGHT, grid)?;
        let bed = self.carving.cut_from(self.cx, &self.grids, grid, &input, self.moment.carved_share)?;
        self.cx.add_scaled(&bed, 1.0, &self.moraine_depth(grid)?)
    }

    fn moraine_depth(&self, grid: Grid) -> Result<Plane> {
        let Self { node, cx, grids, carving, moment } = self;
        let moraines = cx.once(MemoScope::Pinned, "moraines", || Moraines::new(cx, node, grids, carving))?;
        moraines.depth(cx, grids, grid, moment.halts_reached, cx.seed(node.seed))
    }

    fn ice(&self, grid: Grid) -> Result<Plane> {
        let Self { node, cx, grids, carving, moment } = self;
        let cover = cx.once(MemoScope::Pinned, &format!("ice at frame {}", cx.frame), || {
            let climate = node.climate(carving.summit_m, moment.warmth);
            IceCover::new(cx, grids.ice.grid, &carving.bed(moment.carved_share), climate)
        })?;
        cover.depth_above(cx, grids, grid, &self.height(grid)?)
    }
}

impl Glacier {
    /// Returns the climate whose equilibrium line has risen by the share `warmth` of the way to the summit.
    fn climate(&self, summit_m: f32, warmth: f32) -> Climate {
        let coldest_m = self.equilibrium_line_m as f32;
        Climate {
            equilibrium_line_m: lerp(coldest_m, max(coldest_m, summit_m), warmth),
            snowfall: self.snowfall as f32,
        }
    }
}

#[cfg(test)]
mod tests;
