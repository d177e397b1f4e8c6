//! Works out what the shaders need to draw one patch and to scatter its plants.

use glam::{DVec3, Vec2, Vec3Swizzles};

use super::block::Block;
use super::block_key::{BLOCK_CELLS, PATCH_CELLS};
use super::projection::Projection;
use super::scene::Scene;
use super::selection::{Patch, Selection};
use super::trees::{CLUTTER_SPACING_M, Candidates, PatchPlace, TREE_SPACING_M};
use super::uniforms::{FrameUniforms, PatchUniforms};

/// The coarsest level with a cell smaller than this decides where trees stand.
const PLACEMENT_CELL_M: f64 = 16.0;
/// If a scene has no such level, its finest level decides, as long as its cell is smaller than this.
pub(super) const MAX_PLACEMENT_CELL_M: f64 = 4.0 * PLACEMENT_CELL_M;
/// How far a skirt hangs below the lowest ground of the parent block.
const SKIRT_DEPTH_CELLS: f32 = 16.0;

/// A patch that is ready to draw.
pub(super) struct PreparedPatch<'a> {
    pub patch: &'a Patch,
    pub uniforms: PatchUniforms,
    /// The block that decides where the trees stand: the patch's own, or an ancestor.
    pub placement_block: &'a Block,
    pub trees: Candidates,
    pub clutter: Candidates,
}

impl<'a> PreparedPatch<'a> {
    pub fn new(
        patch: &'a Patch,
        scene: &Scene,
        selection: &Selection,
        projection: &Projection,
        frame: &FrameUniforms,
    ) -> Self {
        let (info, eye_m) = (&patch.block.info, projection.eye_m.xz());
        let (block_corner, cell_m) = (info.key.first_cell(), info.cell_m);
        let eye_cell = (eye_m / cell_m).floor();
        let [morph_start_m, morph_end_m] = selection.morph_range_m(cell_m);
        let [lowest_m, _] = info.parent.as_ref().map_or(info.range_m, |parent| parent.info.range_m);
        let skirt_bottom_m = lowest_m - SKIRT_DEPTH_CELLS * cell_m as f32;
        let uniforms = PatchUniforms {
            first_cell: patch.index * PATCH_CELLS - block_corner,
            cells_from_eye: (block_corner.as_dvec2() - eye_cell).as_ivec2(),
            eye_in_cell_m: (eye_m - eye_cell * cell_m).as_vec2(),
            last_cell: info.world_end_m.map_or(Vec2::splat(1e9), |end_m| info.to_cells(end_m).as_vec2()),
            corner_in_parent: (info.key.quadrant() * BLOCK_CELLS / 2).as_vec2(),
            cell_m: cell_m as f32,
            morph_start_m: morph_start_m as f32,
            morph_per_m: if info.parent.is_some() { 1.0 / (morph_end_m - morph_start_m) as f32 } else { 0.0 },
            min_morph: patch.min_morph,
            // A skirt must not show below the walls.
            skirt_bottom_m: info.world_end_m.map_or(skirt_bottom_m, |_| skirt_bottom_m.max(frame.wall_bottom_m)),
            walls: patch.walls,
            level: info.key.level,
            ..PatchUniforms::default()
        };
        let (trees, clutter) = Default::default();
        let mut prepared = Self { patch, uniforms, placement_block: &patch.block, trees, clutter };
        if let Some(placement_block) = placement_block(&patch.block, scene) {
            prepared.add_plants(placement_block, scene, projection, frame);
        }
        prepared
    }

    /// Returns two opposite corners of a box in the world that holds the patch and its skirts, however it morphs.
    pub fn bounding_box_m(&self, frame: &FrameUniforms) -> [DVec3; 2] {
        let info = &self.patch.block.info;
        let [_, parent_high_m] = info.parent.as_ref().map_or(info.range_m, |parent| parent.info.range_m);
        let low_m = self.uniforms.skirt_bottom_m.min(info.range_m[0]).max(frame.sea_level_m);
        let high_m = info.range_m[1].max(parent_high_m).max(frame.sea_level_m);
        [(self.patch.index, low_m), (self.patch.index + 1, high_m)].map(|(corner, height_m)| {
            let corner_m = corner.as_dvec2() * f64::from(PATCH_CELLS) * info.cell_m;
            DVec3::new(corner_m.x, height_m.into(), corner_m.y)
        })
    }

    fn add_plants(
        &mut self,
        placement_block: &'a Block,
        scene: &Scene,
        projection: &Projection,
        frame: &FrameUniforms,
    ) {
        let (info, placement) = (&self.patch.block.info, &placement_block.info);
        let [low_m, high_m] = info.range_m;
        // The tree line wanders, so some trees stand well above it.
        let highest_tree_m = frame.tree_line_m + 0.7 * frame.alpine_belt_m;
        if high_m <= frame.sea_level_m {
            return;
        }
        let Patch { index, distance_m, .. } = *self.patch;
        let place = PatchPlace { index, block_corner: info.key.first_cell(), cell_m: info.cell_m, distance_m };
        if scene.sources.trees.is_some() || low_m < highest_tree_m {
            self.trees = Candidates::of(place, projection, TREE_SPACING_M, frame.tree_range_m.into());
        }
        self.clutter = Candidates::of(place, projection, CLUTTER_SPACING_M, frame.clutter_range_m.into());
        self.placement_block = placement_block;
        let scale = info.cell_m / placement.cell_m;
        let corner_in_placement = info.key.first_cell().as_dvec2() * scale - placement.key.first_cell().as_dvec2();
        self.uniforms = PatchUniforms {
            tree_groups: self.trees.groups,
            first_tree_cell: self.trees.first_cell,
            tree_groupings: self.trees.groupings,
            clutter_groups: self.clutter.groups,
            first_clutter_cell: self.clutter.first_cell,
            clutter_groupings: self.clutter.groupings,
            corner_in_placement: corner_in_placement.as_vec2(),
            placement_scale: scale as f32,
            ..self.uniforms
        };
    }
}

/// Returns the coarsest of a block and its ancestors that is fine enough to place trees.
fn placement_block<'a>(block: &'a Block, scene: &Scene) -> Option<&'a Block> {
    let is_fine_enough = |block: &&Block| {
        let is_finest = block.info.key.level == scene.quadtree.finest_level;
        block.info.cell_m < if is_finest { MAX_PLACEMENT_CELL_M } else { PLACEMENT_CELL_M }
    };
    std::iter::successors(Some(block), |block| block.info.parent.as_deref()).take_while(is_fine_enough).last()
}
