//! Starts a patch, by doubling the level before.

use super::Patch;
use crate::nodes::prelude::*;
use crate::nodes::shared::map::Map;
use crate::nodes::simulate::erode::layered::ground::{Ground, bareness};
use crate::nodes::simulate::erode::layered::pyramid::Spline;
use crate::nodes::simulate::erode::layered::recipe::{Recipe, Salt};
use crate::nodes::simulate::erode::layered::site::Site;
use crate::nodes::simulate::erode::layered::structure::Structure;
use crate::nodes::simulate::erode::layered::sweep::{each, stencil};

/// The warp of level 1 reads this many cells further into level 0.
pub const MAX_WARP_COARSE_CELLS: i32 = 2;

/// Scree is this much smoother than soil, and bare rock this much rougher.
const SCREE_SMOOTHNESS: f32 = 0.75;
const ROCK_ROUGHNESS: f32 = 0.25;

impl<'a> Patch<'a> {
    pub(super) fn refined(site: Site<'a>, coarse: &Ground, kept: Map, hardness: Map) -> Self {
        let (sweeper, window, cell_m) = (site.sweeper, site.window, site.cell_m());
        let cover = sweeper.doubled(&coarse.cover, window, Spline::CatmullRom);
        let [scree, runoff, wear] =
            [&coarse.scree, &coarse.runoff, &coarse.wear].map(|map| sweeper.doubled(map, window, Spline::Basis));
        // Where rock has broken through, what later gathers on it is no longer the old scree.
        let scree = each!(sweeper, |scree, cover| scree * (1.0 - bareness(cover + 0.2 * cell_m, 2.0 * cell_m)));
        let variation =
            site.field(Salt::Unevenness, 0, |octave| if octave < (site.level - 1).min(6) { 0.46 } else { 0.0 });
        let unevenness = each!(sweeper, |variation, scree, cover| {
            min(0.52 * math::exp2(variation), 2.0) * (1.0 - SCREE_SMOOTHNESS * scree)
                + ROCK_ROUGHNESS * bareness(cover, cell_m)
        });

        let (coarse_height, coarse_kept) = (&coarse.height, &coarse.kept);
        let residual = each!(sweeper, |coarse_height, coarse_kept| coarse_height - coarse_kept);
        let residual = doubled_and_bent(site, &residual, &unevenness);
        let mut height = each!(sweeper, |residual, kept| residual + kept);
        let mean_slope = sweeper.blurred(&stencil!(sweeper, height, |ground| ground.rise() / cell_m), 2);
        let rock = Structure::new(site);
        // Scree hides the beds, and soil muffles them.
        let cover_share = Recipe::settings(site.level).cover_share * saturate(site.level as f32 - 3.5);
        let muffling = 0.8 * (1.0 - site.recipe.cliffs);
        // Young plains and lakes have no slope to wear back, and stay level.
        let youth = site.recipe.youth();
        let showing = each!(sweeper, |scree, cover, mean_slope| {
            let hidden = cover_share * (1.0 - bareness(cover, 3.0 * cell_m)) * lerp(muffling, 1.0, scree);
            (1.0 - hidden) * lerp(1.0, saturate(8.0 * mean_slope), youth)
        });
        rock.bench(&mut height, &showing);
        Self {
            site,
            settings: Recipe::settings(site.level),
            ground: Ground { height, kept, cover, scree, runoff, wear },
            rock,
            hardness,
            mean_slope,
            unevenness,
            fixed: Map::filled(window, 0.0),
            outlets: Map::filled(window, 0.0),
            least_height: Map::filled(window, f32::MIN),
        }
    }
}

/// Doubles `coarse` through a smooth warp, which hides the directions of its grid and puts bends in its ridges.
fn doubled_and_bent(site: Site<'_>, coarse: &Map, unevenness: &Map) -> Map {
    let sweeper = site.sweeper;
    let warp_cells = site.share() * Recipe::settings(site.level).warp_cells;
    let amplitudes = [0.0, 1.0, 1.7, if site.level == 1 { 0.0 } else { 2.9 }].map(|amplitude| amplitude * warp_cells);
    let [east, south] = [Salt::WarpEast, Salt::WarpSouth].map(|salt| site.noise(salt, &amplitudes));
    if site.level == 1 {
        // The rivers of level 0 run only along its grid, so they are bent further than a stencil can reach.
        let limit = MAX_WARP_COARSE_CELLS as f32 - 0.5;
        let local = Map::new(Window { x: 0, y: 0, ..coarse.window }, coarse.to_vec());
        let place =
            |index: i32, first: i32, shift: f32| 0.5 * (index - 2 * first) as f32 + (0.5 * shift).clamp(-limit, limit);
        return Map::from_fn(site.window, |cell| {
            let [x, y] = east.point(cell);
            local.between(place(x, coarse.window.x, east[cell]), place(y, coarse.window.y, south[cell]))
        });
    }
    let doubled = sweeper.doubled(coarse, site.window, Spline::CatmullRom);
    stencil!(sweeper, doubled, |ground, east, south, unevenness| {
        ground.shifted(min(max(unevenness * east, -1.0), 1.0), min(max(unevenness * south, -1.0), 1.0))
    })
}
