//! Chooses the patches to draw, by walking a quadtree from its coarsest level.
//!
//! A patch is split in four where its children's cells would be wider on screen than the preset's `cell_px`. Towards
//! the distance at which that happens, the children morph onto their parent's mesh. Levels therefore meet without a
//! crack, and change without a pop.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use std::time::{Duration, Instant};

use glam::{DVec2, DVec3, DVec4, IVec2, Vec3Swizzles};

use super::block::Block;
use super::block_cache::BlockCache;
use super::block_key::{BLOCK_CELLS, BLOCK_PATCHES, BlockKey, PATCH_CELLS};
use super::extent::{Extent, visibility_m};
use super::projection::Projection;
use super::quality::Preset;
use super::selection::{Patch, Selection};
use crate::graph::ViewSettings;

/// The steps to a patch's neighbours in the north, east, south and west.
const SIDES: [IVec2; 4] = [IVec2::NEG_Y, IVec2::X, IVec2::Y, IVec2::NEG_X];
/// The shortest range of a level. A shorter one would leave it no room to morph beyond the edge of its children.
const MIN_RANGE_CELLS: f64 = 400.0;
/// The longest range of a level, which bounds the memory that a huge picture takes.
const MAX_RANGE_CELLS: f64 = 3000.0;
/// How far trees may stick out of their patch's bounding box.
const TREE_MARGIN_M: f64 = 30.0;
/// How long a block that has just been loaded takes to morph out of its parent.
pub(super) const FADE_TIME: Duration = Duration::from_millis(400);

/// The shape of a scene's quadtree. Its blocks are in a [`BlockCache`].
pub(super) struct Quadtree {
    pub world_size_m: DVec2,
    pub extent: Extent,
    pub finest_level: i32,
    pub preset: Preset,
    /// The height at which the walls, the cut sides of a world that ends, stop.
    pub wall_bottom_m: f32,
}

impl Quadtree {
    pub fn cell_m(&self, level: i32) -> f64 {
        self.world_size_m.max_element() / f64::from(BLOCK_CELLS) * 0.5_f64.powi(level)
    }

    /// Returns the side of a block of this level.
    pub fn block_m(&self, level: i32) -> f64 {
        self.cell_m(level) * f64::from(BLOCK_CELLS)
    }

    /// Returns how far from the eye an endless world is drawn, or `None` if the world ends.
    pub fn far_m(&self, view: &ViewSettings) -> Option<f64> {
        let root_m = self.block_m(self.extent.root_level);
        self.extent.is_endless.then(|| visibility_m(view, self.world_size_m.max_element()).min(root_m))
    }

    /// Chooses the patches to draw from the blocks in `cache`, and marks the blocks that it visits as used.
    /// A patch outside the view is chosen too if `shadow_reach_m` carries the shadows of its trees into it.
    pub fn select(
        &self,
        cache: &mut BlockCache,
        projection: &Projection,
        view: &ViewSettings,
        shadow_reach_m: DVec3,
    ) -> Selection {
        cache.tick();
        let [x, y, _, w] = [0, 1, 2, 3].map(|row| projection.to_clip.row(row));
        let range_cells = (projection.focal_px / self.preset.cell_px).clamp(MIN_RANGE_CELLS, MAX_RANGE_CELLS);
        let mut traversal = Traversal {
            tree: self,
            projection,
            cache,
            sea_level_m: if view.sea { view.sea_level_m } else { f64::MIN },
            far_m: self.far_m(view).unwrap_or(f64::MAX),
            frustum: if projection.culls { vec![w + x, w - x, w + y, w - y] } else { vec![] },
            shadow_reach_m,
            now: Instant::now(),
            known_missing: HashSet::new(),
            selection: Selection { range_cells, ..Selection::default() },
        };
        for index in self.root_patches(projection, view) {
            if let Some(root) = traversal.block_or_note_missing(self.extent.root_level, index) {
                traversal.visit(&root, index);
            }
        }

        let mut selection = traversal.selection;
        add_skirts(&mut selection.patches);
        selection.patches.sort_by(|a, b| a.distance_m.total_cmp(&b.distance_m));
        let distance_cells = |key: &BlockKey| {
            let centre = (key.index.as_dvec2() + 0.5) * f64::from(BLOCK_CELLS);
            (centre - projection.eye_m.xz() / self.cell_m(key.level)).length() as u64
        };
        selection.missing.sort_by_key(|key| (key.level, distance_cells(key)));
        selection
    }

    /// Returns the indices of the coarsest patches: those of the world square, or else those in sight of the eye.
    fn root_patches(&self, projection: &Projection, view: &ViewSettings) -> impl Iterator<Item = IVec2> {
        let patch_m = self.cell_m(self.extent.root_level) * f64::from(PATCH_CELLS);
        let patch_at = |offset_m: f64| ((projection.eye_m.xz() + offset_m) / patch_m).floor().as_ivec2();
        let (first, last) = match self.far_m(view) {
            Some(far_m) => (patch_at(-far_m), patch_at(far_m)),
            None => (IVec2::ZERO, IVec2::splat(BLOCK_PATCHES - 1)),
        };
        (first.y..=last.y).flat_map(move |y| (first.x..=last.x).map(move |x| IVec2::new(x, y)))
    }
}

/// The state of one walk through the quadtree.
struct Traversal<'a> {
    tree: &'a Quadtree,
    projection: &'a Projection,
    cache: &'a mut BlockCache,
    sea_level_m: f64,
    far_m: f64,
    /// The frustum's four sides relative to the eye, with their normals pointing inwards.
    frustum: Vec<DVec4>,
    shadow_reach_m: DVec3,
    now: Instant,
    known_missing: HashSet<BlockKey>,
    selection: Selection,
}

impl Traversal<'_> {
    /// Returns the block that holds a patch. If that is not loaded, it is added to the missing blocks.
    fn block_or_note_missing(&mut self, level: i32, patch_index: IVec2) -> Option<Arc<Block>> {
        let key = BlockKey { level, index: patch_index.div_euclid(IVec2::splat(BLOCK_PATCHES)) };
        let block = self.cache.touch(key);
        if block.is_none() && self.known_missing.insert(key) {
            self.selection.missing.push(key);
        }
        block
    }

    /// Culls a patch, splits it, or adds it to the selection.
    fn visit(&mut self, block: &Arc<Block>, index: IVec2) {
        let (info, eye_m) = (&block.info, self.projection.eye_m);
        let side_m = info.cell_m * f64::from(PATCH_CELLS);
        let world_end_m = info.world_end_m.unwrap_or(DVec2::MAX);
        let start_m = index.as_dvec2() * side_m;
        let end_m = (start_m + side_m).min(world_end_m);
        let is_on_edge = [start_m.y <= 0.0, end_m.x >= world_end_m.x, end_m.y >= world_end_m.y, start_m.x <= 0.0];
        let walls = if info.world_end_m.is_some() { side_bits(is_on_edge) } else { 0 };

        // The bounding box is relative to the eye.
        let [low_m, high_m] = info.range_m.map(|height_m| f64::from(height_m).max(self.sea_level_m));
        let mut box_min = DVec3::new(start_m.x, low_m, start_m.y) - eye_m;
        let box_max = DVec3::new(end_m.x, high_m, end_m.y) - eye_m;
        let nearest = DVec3::ZERO.max(box_min).min(box_max);
        if start_m.cmpge(world_end_m).any() || nearest.xz().length() > self.far_m {
            return;
        }
        if walls != 0 {
            box_min.y = f64::from(self.tree.wall_bottom_m) - eye_m.y;
        }
        // The patch may morph towards its parent's heights, and its children may stand out further than it does.
        let margin = DVec3::Y * (4.0 * info.cell_m * f64::from(self.tree.preset.cells_per_quad)) + TREE_MARGIN_M;
        let reach_m = self.shadow_reach_m;
        if self.is_outside_frustum(
            box_min - margin + reach_m.min(DVec3::ZERO),
            box_max + margin + reach_m.max(DVec3::ZERO),
        ) {
            self.selection.culled += 1;
            return;
        }

        let age = info.fade_start.map_or(FADE_TIME, |start| self.now.saturating_duration_since(start));
        let min_morph = (1.0 - age.div_duration_f32(FADE_TIME)).max(0.0);
        let distance_m = nearest.length();
        let children_range_m = self.selection.range_cells * info.cell_m / 2.0;
        // The children morph towards this patch's own mesh, so they wait until it has faded in. They load meanwhile.
        if self.projection.fixed_distance_m.unwrap_or(distance_m) < children_range_m
            && info.key.level < self.tree.finest_level
            && let Some(child) = self.block_or_note_missing(info.key.level + 1, index * 2)
            && min_morph == 0.0
        {
            for offset in [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE] {
                self.visit(&child, index * 2 + offset);
            }
            return;
        }
        self.selection.patches.push(Patch { block: Arc::clone(block), index, distance_m, min_morph, skirts: 0, walls });
    }

    /// Returns whether a box lies wholly behind one of the frustum's sides.
    fn is_outside_frustum(&self, box_min: DVec3, box_max: DVec3) -> bool {
        self.frustum.iter().any(|side| {
            let innermost_corner = DVec3::select(side.truncate().cmpgt(DVec3::ZERO), box_max, box_min);
            side.dot(innermost_corner.extend(1.0)) < 0.0
        })
    }
}

/// Packs one flag for each of [`SIDES`] into the lowest four bits.
fn side_bits(flags: [bool; 4]) -> u32 {
    (0..4).map(|side| u32::from(flags[side]) << side).sum()
}

/// Gives a skirt to every side of a patch whose neighbour does not have exactly the same vertices.
fn add_skirts(patches: &mut [Patch]) {
    let min_morphs: HashMap<_, _> =
        patches.iter().map(|patch| ((patch.block.info.key.level, patch.index), patch.min_morph)).collect();
    for patch in patches {
        let level = patch.block.info.key.level;
        let may_crack = |step: IVec2| min_morphs.get(&(level, patch.index + step)) != Some(&patch.min_morph);
        patch.skirts = side_bits(SIDES.map(may_crack));
    }
}
