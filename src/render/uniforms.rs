//! The structs that the shaders read. A uniform cannot hold a `bool`, so each flag is a number that is 0 or 1.

use glam::{IVec2, IVec4, Mat4, Vec2, Vec3, Vec4};

use super::uniform_struct::uniform_struct;
use crate::node::MAX_LAYERS;

/// The `sea_level_m` of a view without a sea.
pub(super) const NO_SEA_M: f32 = -1e20;
/// Textures repeat a whole number of times in this length. The shaders can therefore place them from a position that
/// wraps round, and stays precise however far the eye travels.
pub(super) const WRAP_M: f64 = 8192.0;
/// The `shading` of a scene with a field draped on it. It follows the values of [`crate::graph::Shading`].
pub(super) const DRAPED_SHADING: i32 = 4;

uniform_struct! {
    /// What bake.wgsl needs to know about a block. Cells are counted from the block's north-west corner.
    struct BakeUniforms {
        /// The index of the block's first sample in the buffer of heights (x), and the length of a row there (y).
        height_addressing: IVec2,
        /// The same for the buffer of the cover.
        cover_addressing: IVec2,
        /// The world's north-west corner (xy) and south-east corner (zw), in cells.
        world_bounds: Vec4,
        /// The horizontal unit vector towards the sun.
        toward_sun: Vec2,
        /// The quarter of its parent that the block covers, as 0 or 1 on each axis.
        quadrant: IVec2,
        cell_m: f32,
        /// The factor for the cover's samples. It is 0 if there is no cover.
        cover_scale: f32,
        /// 1 if the cover is water that stands on the ground, and 0 if it only colours the ground.
        cover_has_depth: f32,
        /// How far the block looks for its horizon.
        horizon_search_cells: f32,
        /// The distance from which the block's children cannot see the horizon, and inherit it.
        far_horizon_cells: f32,
        /// The factor by which the distance grows at each step of that search.
        step_growth: f32,
        cells_per_quad: i32,
        is_root: i32,
    }
}

uniform_struct! {
    /// What pack_maps.wgsl needs to know about the planes of one slice.
    struct PackUniforms {
        /// For each plane, the index of the block's first sample in its buffer, and the length of a row there.
        first_index: IVec4,
        row_length: IVec4,
        slice: i32,
        /// The channels after so many are set to 0.
        planes: i32,
    }
}

uniform_struct! {
    /// What is the same for a whole frame. Positions are in metres from the eye, unless their comment says otherwise.
    struct FrameUniforms {
        to_clip: Mat4,
        from_clip: Mat4,
        /// The matrix of the whole picture, in which water looks for what it mirrors.
        to_mirror_clip: Mat4,
        aircraft_transform: Mat4,
        /// The matrix into the sun's view, in metres: to the right (x), up (y) and towards the sun (z).
        to_sun: Mat4,
        /// For each cascade of the shadow map: one over half of its width, and its centre in units of that half.
        cascades_per_m: Vec4,
        cascade_centres_x: Vec4,
        cascade_centres_y: Vec4,
        /// See [`super::scene::Scene::shadow_reach_m`].
        shadow_reach_m: Vec3,
        /// See [`super::trees::clutter_by_layer`].
        grass_by_layer: Mat4,
        stones_by_layer: Mat4,
        ferns_by_layer: Mat4,
        /// For each layer of the ground texture: its u axis in repeats per metre (xy), and the eye's uv (zw).
        noise_layers: [Vec4; 3],
        /// For each layer of the surface: its mean albedo (rgb), and how far the graph's color output moves that (a).
        layer_colors: [Vec4; MAX_LAYERS],
        /// For each layer of the surface: its first slice among the materials, plus a half if it is rock (x), and the
        /// repeats in a metre of its close, wide and broad textures (yzw).
        layer_textures: [Vec4; MAX_LAYERS],
        /// The world's north-west corner (xy) and south-east corner (zw).
        world_bounds_m: Vec4,
        /// The eye's own position in the world.
        eye_m: Vec3,
        /// The same, less a whole number of [`WRAP_M`] on each axis.
        wrapped_eye_m: Vec3,
        toward_sun: Vec3,
        /// These four are those of [`super::daylight::Daylight`].
        sun_color: Vec3,
        sky_color: Vec3,
        sky_gradient: Vec3,
        cloud_sun_color: Vec3,
        /// The air's extinction at the height `haze_base_m`.
        extinction_per_m: Vec3,
        /// The horizontal unit vector towards the sun.
        sun_heading: Vec2,
        /// The eye's coordinates in the clouds' noise.
        eye_in_clouds: Vec2,
        /// The heights of the lowest and the highest ground.
        height_range_m: Vec2,
        /// The tangent of the sun's elevation.
        sun_slope: f32,
        /// The value of their noise above which there are clouds.
        cloud_threshold: f32,
        cloud_repeats_per_m: f32,
        /// How far the clouds' base lies above the eye.
        cloud_base_m: f32,
        has_cloud_shadows: f32,
        haze_base_m: f32,
        /// The rise over which the air thins by a factor of e.
        haze_height_m: f32,
        /// One over the distance to which an endless world is drawn, or 0 if the world ends.
        inverse_far_m: f32,
        /// See [`super::projection::Projection::fixed_distance_m`]. It is 0 if there is none.
        fixed_distance_m: f32,
        sea_level_m: f32,
        /// The width of the strip along the world's edge in which the sea deepens into the open sea.
        shelf_width_m: f32,
        /// The height at which the cut sides of the world end.
        wall_bottom_m: f32,
        tree_line_m: f32,
        /// The rise from the tree line to the snow line.
        alpine_belt_m: f32,
        /// How much of the land below the tree line is wooded.
        tree_cover: f32,
        /// The distances to which trees and clutter are drawn one by one.
        tree_range_m: f32,
        clutter_range_m: f32,
        /// A [`crate::graph::Species`].
        species: i32,
        contour_interval_m: f32,
        cover_is_water: f32,
        cover_is_marks: f32,
        /// Whether the water is the graph's water output, which has sandy banks, and not a simulation's overlay.
        has_water_output: f32,
        has_color_output: f32,
        has_trees_output: f32,
        time_s: f32,
        /// The width of a pixel at a distance of one metre.
        pixel_per_m: f32,
        /// This differs from one sample to the next, from 0 to 1.
        dither_offset: f32,
        /// The places of these in a block's maps.
        trees_slice: i32,
        first_weight_slice: i32,
        cells_per_quad: i32,
        /// A [`crate::graph::Shading`], or [`DRAPED_SHADING`].
        shading: i32,
        is_map: i32,
    }
}

uniform_struct! {
    /// What differs from one patch to the next. Cells are counted from the north-west corner of the patch's block.
    struct PatchUniforms {
        /// The patch's north-west corner.
        first_cell: IVec2,
        /// The offset from the cell that the eye is in to the block's corner.
        cells_from_eye: IVec2,
        /// The eye's offset from the corner of the cell that it is in.
        eye_in_cell_m: Vec2,
        /// The world's south-east corner.
        last_cell: Vec2,
        /// The block's corner, in its parent's cells.
        corner_in_parent: Vec2,
        /// These six are the fields of the [`super::trees::Candidates`] for trees and for clutter.
        tree_groups: IVec4,
        clutter_groups: IVec4,
        first_tree_cell: Vec2,
        first_clutter_cell: Vec2,
        tree_groupings: i32,
        clutter_groupings: i32,
        /// The block's corner, in cells of the block that places the trees.
        corner_in_placement: Vec2,
        /// The width of this block's cell, in cells of the block that places the trees.
        placement_scale: f32,
        cell_m: f32,
        /// The distance at which the patch starts to morph into its parent.
        morph_start_m: f32,
        morph_per_m: f32,
        min_morph: f32,
        skirt_bottom_m: f32,
        /// The bin into which the fine path sorts the pixels of the patch's block.
        block_bin: f32,
        /// One bit for each side that is a wall of the world: north, east, south and west.
        walls: u32,
        level: i32,
    }
}
