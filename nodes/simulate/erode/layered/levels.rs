//! Makes the patches that a window of a level needs, from the cache as far as possible.

use std::sync::Arc;

use parking_lot::Mutex;

use super::ground::{Ground, MAPS};
use super::patch::{self, Inputs};
use super::site::Site;
use super::streams::Streams;
use super::tiling::{Tiling, blend_into};
use super::{HARDNESS, Layered, RAINFALL};
use crate::compute::try_array;
use crate::field::SharedSamples;
use crate::nodes::prelude::*;
use crate::nodes::shared::map::Map;

/// The patches of one level around some window, row by row. Each has the part that is used, and its maps there.
pub struct Patches(Vec<(Window, [SharedSamples; MAPS])>);

impl Patches {
    /// Blends the patches on `window`, which they must cover.
    pub fn ground(&self, window: Window) -> Ground {
        Ground::from_maps(std::array::from_fn(|index| {
            let mut map = Map::filled(window, 0.0);
            self.0.iter().for_each(|(kept, maps)| blend_into(&mut map, *kept, &maps[index]));
            map
        }))
    }
}

/// The level before the one that is being made.
enum Source {
    /// Level 0, which is not cut into patches.
    Whole(Box<Ground>),
    Patches(Patches),
}

impl Layered<'_> {
    /// Returns the patches that cover `window` of `level`, which is 1 or more.
    pub(super) fn patches(&self, level: i32, window: Window) -> Result<Patches> {
        let cell_m = self.recipe.cell_m(level);
        Grid { cell_m, window }.check()?;
        let tiling = Tiling::new(self.cx.world, cell_m);
        let label = |patch: [i32; 2]| format!("patch {patch:?} of level {level}");
        let names = tiling.patches_in(window);
        let mut found: Vec<_> =
            names.iter().map(|&patch| self.cx.pinned_stage(&label(patch), tiling.kept_window(patch))).collect();
        let missing: Vec<[i32; 2]> =
            names.iter().zip(&found).filter(|(_, found)| found.is_none()).map(|(&patch, _)| patch).collect();
        let mut made = self.erode(level, tiling, &missing)?.into_iter();
        let mut patches = Vec::with_capacity(names.len());
        for (&patch, found) in names.iter().zip(&mut found) {
            let Some(planes) = found.take().or_else(|| made.next()) else { return Err(crate::Error::Cancelled) };
            self.cx.keep_pinned_stage(&label(patch), &planes);
            patches.push((tiling.kept_window(patch), try_array(|index| planes[index].shared())?));
        }
        Ok(Patches(patches))
    }

    /// Erodes `patches` side by side, and returns the part of each that is used.
    fn erode(&self, level: i32, tiling: Tiling, patches: &[[i32; 2]]) -> Result<Vec<Vec<Plane>>> {
        let windows = patches.iter().map(|&patch| tiling.eroded_window(patch));
        let Some(all) = windows.reduce(|a, b| {
            Window::between([a.x.min(b.x), a.y.min(b.y)], [a.right().max(b.right()), a.bottom().max(b.bottom())])
        }) else {
            return Ok(Vec::new());
        };
        let streams: Option<Arc<Streams>> = (level > self.recipe.traced_level).then(|| self.streams()).transpose()?;
        let source = match level {
            1 => Source::Whole(Box::new(self.base_ground(patch::source_window(all))?)),
            _ => Source::Patches(self.patches(level - 1, patch::source_window(all))?),
        };
        let input_share = self.recipe.input_share();
        let height = if input_share > 0.0 { self.pull(Input::HEIGHT, level, all)? } else { None };
        let [hardness, rain] = [self.pull(HARDNESS, level, all)?, self.pull(RAINFALL, level, all)?];
        self.report_progress(level)?;

        let (compute, sweeper, recipe, usual_hardness) =
            (self.cx.compute, self.sweeper(), &self.recipe, self.node.hardness as f32);
        let results: Vec<Mutex<Option<Vec<Plane>>>> = patches.iter().map(|_| Mutex::default()).collect();
        compute.cpu.for_each(patches.iter().zip(&results).collect(), &|(&patch, result)| {
            if compute.check_cancelled().is_err() {
                return;
            }
            let window = tiling.eroded_window(patch);
            let input = |map: &Option<Map>, usual: f32| {
                map.as_ref().map_or_else(|| Map::filled(window, usual), |map| map.cropped(window))
            };
            let kept = sweeper.each([&input(&height, 0.0)], |[height_m]| input_share * height_m);
            let inputs = Inputs { kept, hardness: input(&hardness, usual_hardness), rain: input(&rain, 1.0) };
            let coarse = match &source {
                Source::Whole(ground) => {
                    Ground::from_maps(ground.maps().map(|map| map.cropped(patch::source_window(window))))
                }
                Source::Patches(patches) => patches.ground(patch::source_window(window)),
            };
            let ground = patch::erode(Site { sweeper, recipe, level, window }, &coarse, inputs, streams.as_deref());
            *result.lock() = Some(ground.maps().map(|map| map.cropped(tiling.kept_window(patch)).into_plane()).into());
        });
        compute.check_cancelled()?;
        Ok(results.into_iter().filter_map(Mutex::into_inner).collect())
    }
}
