//! The `crags` node, which builds outcrops from blocks of bedded, jointed rock.
//!
//! A *block* is a convex solid whose top is a bedding plane and whose sides are joints. A *tier* is a lattice of blocks
//! of one size, each set into the ground that the larger tiers left. The new ground is the highest block at each point,
//! so its faces are plane and its edges sharp, and a ledge ends where its blocks do.
//!
//! [`outcrops`] decides where rock is exposed, [`placing`] sets the blocks along the [`beds`], and [`stacking`] lays them
//! on the ground. The largest tiers stand on a smooth copy of the input that is the same at every resolution, so the
//! outcrops keep their outlines from the preview to the build.

mod beds;
mod outcrops;
mod placing;
mod shape;
mod stacking;
#[cfg(test)]
mod tests;

use self::beds::Beds;
use self::outcrops::Outcrops;
use self::placing::Blocks;
use self::stacking::Surface;
use crate::nodes::prelude::*;

params! {
    /// Breaks steep and convex ground into outcrops of bedded, jointed rock, with ledges, buttresses and clefts. The
    /// broad shape and the summits stay where they are. The rock output marks the outcrops.
    ///
    /// Method: Tiers of ever smaller convex blocks, bounded by bedding planes and three sets of joints, are set into
    /// the ground along the outcrops of the beds.
    pub(crate) struct Crags {
        /// The slope at which about half of the ground is bare. Ribs and hard beds are bare on gentler slopes too.
        exposure_angle_deg: f64 = 36.0, within(1.0, 85.0).slider(10.0, 60.0);
        /// The width of the largest buttresses. Smaller blocks break them up, down to a few decimetres.
        block_size_m: f64 = 96.0, within(1.0, 1e4).slider(10.0, 300.0).logarithmic();
        /// How far the blocks stand out. At 1 the largest ledges lie flat along their beds.
        strength: f64 = 0.9, within(0.05, 1.0);
        /// The mean thickness of the thickest beds. Smaller blocks follow thinner beds within them.
        bed_thickness_m: f64 = 80.0, within(0.1, 1e4).slider(5.0, 300.0).logarithmic();
        /// How steeply the beds dip.
        dip_deg: f64 = 20.0, within(0.0, 75.0);
        /// The way that the beds dip, clockwise from north. The joints turn with it.
        dip_direction_deg: f64 = 120.0, Limits::BEARING;
        /// How far folds lift and lower the beds.
        folding_m: f64 = 80.0, within(0.0, 1e4).slider(0.0, 500.0);
        /// Picks other beds and blocks.
        seed: Seed = Seed(0);
    }
}

const ROCK: Output = Output::mask("rock");

/// The blocks of each tier are this many times as small as those of the last.
const TIER_RATIO: f64 = 2.5;
/// No tier's blocks lie closer together than this.
const MIN_SPACING_M: f64 = 0.35;
/// This many of the first tiers are *broad*: they stand on the smooth ground, and outline the outcrops.
const BROAD_TIERS: usize = 2;
/// The strength of the first tiers, as shares of the node's. Later ones repeat the last. Small blocks are the weaker, so
/// that the faces of large ones still read as planes.
const TIER_STRENGTHS: [f64; 4] = [1.0, 0.9, 0.75, 0.6];
/// The first tiers grow to their whole relief between these exposures, and later ones repeat the last. Large blocks keep
/// to the heart of an outcrop and small ones reach beyond it, so its edge is made of whole blocks.
const TIER_EXPOSURES: [[f32; 2]; 3] = [[0.2, 1.4], [-0.3, 0.6], [-0.7, -0.3]];
/// No block of the first tiers stands further out of the ground than this many spacings, and later ones repeat the last.
/// Large blocks must keep the skyline. Small ones need more, because on a cliff a given rise is only a thin flake.
const TIER_MAX_RISES: [f32; 3] = [0.3, 0.3, 0.6];

/// A tier fades into the heights as its spacing grows between these numbers of cells. Below that it would alias.
const HEIGHT_FADE_CELLS: [f64; 2] = [2.0, 4.0];
/// A broad tier shows in the mask much sooner, so that a preview has the outlines of the build.
const OUTLINE_FADE_CELLS: [f64; 2] = [0.8, 1.2];

/// One lattice of blocks.
#[derive(Clone, Copy)]
struct Tier {
    /// The distance between neighbouring blocks, which is also the unit of their shapes.
    spacing_m: f64,
    /// The share of the blocks' relief that is added to the ground.
    strength: f64,
    /// The relief grows from nothing between these two exposures.
    exposures: [f32; 2],
    /// The furthest that a block stands out of the ground, in spacings.
    max_rise: f32,
    beds: Beds,
}

impl Node for Crags {
    fn info() -> Info {
        let (inputs, outputs) = (&[Input::HEIGHT, Input::MASK], &[Output::HEIGHT, ROCK]);
        Info { name: "crags", family: Family::Nature, version: 1, gpu: true, inputs, outputs }
    }

    fn reach(&self) -> Reach {
        Reach::Local
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let tiers = self.tiers(cx);
        let [for_height, for_rock] =
            [HEIGHT_FADE_CELLS, OUTLINE_FADE_CELLS].map(|broad_fade| visibilities(&tiers, grid.cell_m, broad_fade));
        // On a fine grid the two outputs see the same tiers, and share the work.
        let (label, visibilities) =
            if cx.output == ROCK && for_rock != for_height { ("outlines", for_rock) } else { ("crags", for_height) };
        let [height, rock] = cx.stage(label, grid, |grid| {
            let blocks = self.place_blocks(cx, grid, &tiers[..visibilities.len()])?;
            let Surface { height, rock } = self.surface(cx, grid, &blocks, &visibilities)?.0;
            Ok([height, rock])
        })?;
        if cx.output != ROCK {
            return Ok(height);
        }
        // The engine applies the mask to the heights alone, and rock must not be marked where they did not change.
        match cx.pull_optional(Input::MASK, grid)? {
            Some(mask) => cx.blend(&cx.fill(grid.window, 0.0)?, &rock, &mask),
            None => Ok(rock),
        }
    }
}

impl Crags {
    /// Returns every tier, from the largest. There are always more than the broad ones.
    fn tiers(&self, cx: &Context<'_>) -> Vec<Tier> {
        let thickest = Beds::thickest(self, cx.seed(self.seed));
        let tier = |index: usize| {
            let shrinkage = libm::pow(TIER_RATIO, index as f64);
            Tier {
                spacing_m: self.block_size_m / shrinkage,
                strength: self.strength * or_last(TIER_STRENGTHS, index),
                exposures: or_last(TIER_EXPOSURES, index),
                max_rise: or_last(TIER_MAX_RISES, index),
                beds: thickest.thinned(shrinkage, index),
            }
        };
        let is_wanted = |(index, tier): &(usize, Tier)| *index <= BROAD_TIERS || tier.spacing_m >= MIN_SPACING_M;
        (0..).map(tier).enumerate().take_while(is_wanted).map(|(_, tier)| tier).collect()
    }

    /// Places every block of `tiers` that bears on `grid`. Each tier is set into the whole relief of those before it,
    /// sampled on a lattice of its own, so a block is the same whatever grid is asked for.
    fn place_blocks(&self, cx: &Context<'_>, grid: Grid, tiers: &[Tier]) -> Result<Vec<Blocks>> {
        // A tier must cover the ground that the next smaller one is set into, so the windows are found from the last.
        let mut windows = Vec::new();
        let mut covered = grid;
        for tier in tiers.iter().rev() {
            let window = stacking::blocks_over(covered, tier.spacing_m);
            covered = placing::footing(tier, window);
            windows.push(window);
        }
        let mut placed = Vec::new();
        for (tier, window) in tiers.iter().zip(windows.into_iter().rev()) {
            let (ground, outcrops) =
                self.surface(cx, placing::footing(tier, window), &placed, &vec![1.0; placed.len()])?;
            placed.push(Blocks::place(cx, *tier, window, &ground, &outcrops.exposure)?);
            cx.check_cancelled()?;
        }
        Ok(placed)
    }

    /// Returns the ground on `grid` with `tiers` of blocks on it, and the survey that it was built from.
    fn surface(
        &self,
        cx: &Context<'_>,
        grid: Grid,
        tiers: &[Blocks],
        visibilities: &[f64],
    ) -> Result<(Surface, Outcrops)> {
        let outcrops = Outcrops::survey(cx, self, grid)?;
        let stack = |surface: Surface, (blocks, &visibility): (&Blocks, &f64)| {
            surface.stack(cx, grid, blocks, &outcrops.exposure, visibility)
        };
        let mut tiers = tiers.iter().zip(visibilities);
        let smooth = Surface { height: outcrops.smooth.clone(), rock: cx.fill(grid.window, 0.0)? };
        let broad = tiers.by_ref().take(BROAD_TIERS).try_fold(smooth, stack)?;
        let planing = self.strength * visibilities.get(BROAD_TIERS - 1).unwrap_or(&0.0);
        let detailed = outcrops.restore_detail(cx, &broad, &cx.pull(Input::HEIGHT, grid)?, planing)?;
        Ok((tiers.try_fold(detailed, stack)?, outcrops))
    }
}

/// Returns the entry at `index`, or the last if the list is shorter.
fn or_last<T: Copy, const N: usize>(list: [T; N], index: usize) -> T {
    list[index.min(N - 1)]
}

/// Returns how much of each tier a grid shows, from 0 to 1. The list ends with the last tier that shows at all.
fn visibilities(tiers: &[Tier], cell_m: f64, broad_fade_cells: [f64; 2]) -> Vec<f64> {
    let visibility = |(index, tier): (usize, &Tier)| {
        let [hidden, whole] = if index < BROAD_TIERS { broad_fade_cells } else { HEIGHT_FADE_CELLS };
        ((tier.spacing_m / cell_m - hidden) / (whole - hidden)).min(1.0)
    };
    tiers.iter().enumerate().map(visibility).take_while(|&visibility| visibility > 0.0).collect()
}
