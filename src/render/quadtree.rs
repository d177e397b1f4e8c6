//! Choosing the patches to draw. A patch is split where its children's cells would be wider on screen than the preset
//! allows. Towards the distance at which that happens, each vertex morphs onto its parent's mesh, so levels meet
//! without a crack and change without a pop.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use std::time::{Duration, Instant};

use glam::{DVec2, DVec3, DVec4, IVec2, Vec3Swizzles};

use super::block::{BLOCK_CELLS, Block, BlockKey};
use super::scene::Blocks;
use super::{Lens, Scene};
use crate::graph::View;

pub(super) const PATCH_CELLS: i32 = 64;
/// North, east, south and west.
const SIDES: [IVec2; 4] = [IVec2::NEG_Y, IVec2::X, IVec2::Y, IVec2::NEG_X];
/// How far a split patch's children can reach beyond their range, in their cells: its diagonal, and some relief.
const OVERHANG_CELLS: f64 = 300.0;
/// A level's range is at least this, so that it has room to morph beyond the next one's overhang.
const LEAST_RANGE_CELLS: f64 = 400.0;
/// Beyond this a picture gains no detail, which bounds the memory that a huge one takes.
const MOST_RANGE_CELLS: f64 = 3000.0;
/// What trees may stand out beyond their patch.
const TREE_ROOM_M: f64 = 30.0;
const FADE_TIME: Duration = Duration::from_millis(400);

pub(super) struct Patch {
    pub block: Arc<Block>,
    /// Among all the patches of its level.
    pub place: IVec2,
    pub distance_m: f64,
    /// Above zero while its block is growing out of its parent.
    pub least_morph: f32,
    /// One bit for each side that needs a skirt, and for each that is a wall of the world.
    pub skirts: u32,
    pub walls: u32,
}

#[derive(Default)]
pub(crate) struct Selection {
    /// The nearest first.
    pub(super) patches: Vec<Patch>,
    pub culled: usize,
    /// The coarsest first.
    pub missing: Vec<BlockKey>,
    /// A level is drawn up to this many of its cells away.
    pub(super) range_cells: f64,
}

impl Selection {
    #[cfg(any(feature = "editor", test))]
    pub fn drawn(&self) -> usize {
        self.patches.len()
    }

    /// Whether the same view would look different a moment later.
    #[cfg(feature = "editor")]
    pub fn is_fading(&self) -> bool {
        self.patches.iter().any(|patch| patch.least_morph > 0.0)
    }

    /// The finest cell that is drawn.
    #[cfg(any(feature = "editor", test))]
    pub fn finest_cell_m(&self) -> Option<f64> {
        self.patches.iter().map(|patch| patch.block.site.cell_m).reduce(f64::min)
    }

    /// The distances between which a level with this cell morphs into its parent.
    pub(super) fn morph_m(&self, cell_m: f64) -> [f64; 2] {
        let start_cells = (0.5 * (self.range_cells + OVERHANG_CELLS)).max(0.7 * self.range_cells);
        [start_cells * cell_m, 0.99 * self.range_cells * cell_m]
    }
}

struct Walk<'a> {
    scene: &'a Scene,
    lens: &'a Lens,
    blocks: &'a mut Blocks,
    sea_m: f64,
    far_m: f64,
    frustum: Vec<DVec4>,
    now: Instant,
    asked: HashSet<BlockKey>,
    selection: Selection,
}

pub(super) fn select(scene: &Scene, lens: &Lens, view: &View) -> Selection {
    let blocks = &mut *scene.blocks.lock();
    blocks.clock += 1;
    let [x, y, _, w] = [0, 1, 2, 3].map(|row| lens.to_clip.row(row));
    let range_cells = (lens.focal_px / scene.preset.cell_px).clamp(LEAST_RANGE_CELLS, MOST_RANGE_CELLS);
    let far_m = scene.far_m(view);
    let mut walk = Walk {
        scene,
        lens,
        blocks,
        sea_m: if view.sea { view.sea_level_m } else { f64::MIN },
        far_m: far_m.unwrap_or(f64::MAX),
        frustum: if lens.culls { vec![w + x, w - x, w + y, w - y] } else { vec![] },
        now: Instant::now(),
        asked: HashSet::new(),
        selection: Selection { range_cells, ..Selection::default() },
    };
    let level = scene.extent.root_level;
    let patch_m = scene.cell_m(level) * f64::from(PATCH_CELLS);
    let [first, last] = far_m.map_or([IVec2::ZERO, IVec2::splat(BLOCK_CELLS / PATCH_CELLS - 1)], |far_m| {
        [-far_m, far_m].map(|reach_m| ((lens.eye_m.xz() + reach_m) / patch_m).floor().as_ivec2())
    });
    for place in (first.y..=last.y).flat_map(|y| (first.x..=last.x).map(move |x| IVec2::new(x, y))) {
        if let Some(root) = walk.block(level, place) {
            walk.visit(&root, place);
        }
    }
    let mut selection = walk.selection;
    add_skirts(&mut selection.patches);
    selection.patches.sort_by(|a, b| a.distance_m.total_cmp(&b.distance_m));
    let distance = |key: &BlockKey| {
        ((key.place.as_dvec2() + 0.5) * f64::from(BLOCK_CELLS) - lens.eye_m.xz() / scene.cell_m(key.level)).length()
            as u64
    };
    selection.missing.sort_by_key(|key| (key.level, distance(key)));
    selection
}

impl Walk<'_> {
    /// The block that holds a patch. One that is not loaded is noted as missing.
    fn block(&mut self, level: i32, patch: IVec2) -> Option<Arc<Block>> {
        let key = BlockKey { level, place: patch.div_euclid(IVec2::splat(BLOCK_CELLS / PATCH_CELLS)) };
        let Some((block, used)) = self.blocks.loaded.get_mut(&key) else {
            self.selection.missing.extend(self.asked.insert(key).then_some(key));
            return None;
        };
        *used = self.blocks.clock;
        Some(Arc::clone(block))
    }

    fn visit(&mut self, block: &Arc<Block>, place: IVec2) {
        let (site, eye_m) = (&block.site, self.lens.eye_m);
        let side_m = site.cell_m * f64::from(PATCH_CELLS);
        let (start_m, end_m) = (place.as_dvec2() * side_m, site.end_m.unwrap_or(DVec2::MAX));
        let stop_m = (start_m + side_m).min(end_m);
        let ends = [start_m.y <= 0.0, stop_m.x >= end_m.x, stop_m.y >= end_m.y, start_m.x <= 0.0];
        let walls = site.end_m.map_or(0, |_| (0..4).map(|side| u32::from(ends[side]) << side).sum());
        // It may be morphing towards its parent's heights, and its children may stand out further.
        let [low_m, high_m] = site.range_m.map(|height_m| f64::from(height_m).max(self.sea_m));
        let slack_m = 4.0 * site.cell_m * f64::from(self.scene.preset.stride);
        let low = DVec3::new(start_m.x, low_m, start_m.y) - eye_m;
        let high = DVec3::new(stop_m.x, high_m, stop_m.y) - eye_m;
        let nearest = DVec3::ZERO.max(low).min(high);
        if start_m.cmpge(end_m).any() || nearest.xz().length() > self.far_m {
            return;
        }
        let room = DVec3::new(0.0, slack_m, 0.0) + TREE_ROOM_M;
        let bottom = if walls == 0 { low } else { low.with_y(f64::from(super::frame::wall_m(self.scene)) - eye_m.y) };
        let is_outside = |plane: &DVec4| {
            plane.dot(DVec3::select(plane.truncate().cmpgt(DVec3::ZERO), high + room, bottom - room).extend(1.0)) < 0.0
        };
        if self.frustum.iter().any(is_outside) {
            self.selection.culled += 1;
            return;
        }
        let age = site.arrived.map_or(FADE_TIME, |arrived| self.now.saturating_duration_since(arrived));
        let least_morph = (1.0 - age.div_duration_f32(FADE_TIME)).max(0.0);
        let distance_m = self.lens.fixed_distance_m.unwrap_or(nearest.length());
        let is_near = distance_m < self.selection.range_cells * site.cell_m / 2.0;
        // Its children morph towards its own mesh, so they wait until it has become that.
        if is_near
            && site.key.level < self.scene.finest_level
            && let Some(child) = self.block(site.key.level + 1, place * 2).filter(|_| least_morph == 0.0)
        {
            return [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE]
                .into_iter()
                .for_each(|step| self.visit(&child, place * 2 + step));
        }
        let distance_m = nearest.length();
        self.selection.patches.push(Patch {
            block: Arc::clone(block),
            place,
            distance_m,
            least_morph,
            skirts: 0,
            walls,
        });
    }
}

/// A side needs no skirt where its neighbour has the very same vertices.
fn add_skirts(patches: &mut [Patch]) {
    let drawn: HashMap<_, _> =
        patches.iter().map(|patch| ((patch.block.site.key.level, patch.place), patch.least_morph)).collect();
    for patch in patches {
        let is_open =
            |step: IVec2| drawn.get(&(patch.block.site.key.level, patch.place + step)) != Some(&patch.least_morph);
        patch.skirts = (0..4).map(|side| u32::from(is_open(SIDES[side])) << side).sum();
    }
}
