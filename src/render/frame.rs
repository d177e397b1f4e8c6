//! The numbers that a frame's shaders read: the light of the sky, and where each patch lies from the eye. Everything
//! is taken relative to the eye in double precision here, so the shaders never see a large coordinate.

use glam::{DVec2, IVec2, Mat4, Vec2, Vec3, Vec3Swizzles, Vec4};

use super::block::{BLOCK_CELLS, Block};
use super::camera::direction;
use super::quadtree::{PATCH_CELLS, Patch, Selection};
use super::scene::visibility_m;
use super::uniforms::uniforms;
use super::{Scene, Shot};
use crate::compute::math::{lerp, smooth_ramp};
use crate::graph::{Shading, View};
use crate::node::Paint;

/// The sea level of a view without a sea.
pub(super) const NO_SEA_M: f32 = -1e20;
/// The shading of a scene with a mask draped on it, after those of [`Shading`].
pub(super) const DRAPED: i32 = 4;
pub(super) const TREE_SPACING_M: f64 = 9.0;
const TREE_HEIGHT_M: f64 = 18.0;
const MOST_TREE_RANGE_M: f64 = 6000.0;
/// Trees are placed by the first level with a cell under this.
const TREE_SITE_CELL_M: f64 = 16.0;
/// The width and the turn of each layer of the ground's patterns, and the width of each layer of stone.
const LAYERS: [(f64, f64); 4] = [(6100.0, 0.3), (530.0, 1.25), (43.0, 2.3), (4.7, 0.75)];
const STONES_M: [f64; 2] = [310.0, 37.0];

uniforms! {
    struct Frame {
        to_clip: Mat4,
        from_clip: Mat4,
        plane: Mat4,
        /// The cosine and sine of each layer's turn over its width, and the eye's place in it.
        layers: [Vec4; 4],
        /// The eye's place in each layer of stone, and one over its width.
        stones: [Vec4; 2],
        /// The world's corners from the eye.
        world_m: Vec4,
        eye_m: Vec3,
        toward_sun: Vec3,
        sun: Vec3,
        zenith: Vec3,
        horizon: Vec3,
        glow: Vec3,
        ambient: Vec3,
        range_m: Vec2,
        sun_slope: f32,
        clouds: f32,
        fog_per_m: f32,
        fog_base_m: f32,
        fog_height_m: f32,
        /// Zero unless the world is endless.
        per_far_m: f32,
        fixed_distance_m: f32,
        sea_level_m: f32,
        shelf_m: f32,
        wall_m: f32,
        tree_line_m: f32,
        /// From the tree line to the snow line.
        belt_m: f32,
        trees: f32,
        tree_range_m: f32,
        contour_m: f32,
        cover_is_water: f32,
        cover_is_marks: f32,
        /// The water is the graph's own, and not a film of rain.
        has_banks: f32,
        /// The graph has a color output, and a trees output.
        has_color: f32,
        has_trees: f32,
        time_s: f32,
        stride: i32,
        shading: i32,
        is_map: i32,
    }
}

uniforms! {
    /// One patch. Cells are counted from its block's north-west corner.
    struct Part {
        corner: IVec2,
        /// From the cell that the eye is in to the block's first.
        cells_from_eye: IVec2,
        eye_in_cell_m: Vec2,
        /// Where the world ends.
        last_cell: Vec2,
        corner_in_parent: Vec2,
        /// The first square of the trees' lattice that touches the patch, and its corner.
        first_tree: IVec2,
        first_tree_cell: Vec2,
        /// The block's corner, and its cell, in cells of the block that places the trees.
        corner_in_site: Vec2,
        site_scale: f32,
        tree_columns: i32,
        cell_m: f32,
        morph_start_m: f32,
        morph_per_m: f32,
        least_morph: f32,
        skirt_m: f32,
        walls: u32,
        level: i32,
    }
}

/// The bottom of the walls of a world that ends.
pub(super) fn wall_m(scene: &Scene) -> f32 {
    scene.range_m[0] - 0.015 * scene.size_m().max_element() as f32
}

/// The least of 1, 2 and 5 times a power of ten that is no less than `value`.
pub(crate) fn round_step(value: f64) -> f64 {
    let decade = 10.0_f64.powf(value.log10().floor());
    [1.0, 2.0, 5.0].into_iter().find(|step| step * decade >= value).unwrap_or(10.0) * decade
}

impl Frame {
    pub fn new(scene: &Scene, shot: &Shot<'_>) -> Self {
        let Shot { lens, view, .. } = *shot;
        let ([to_clip, from_clip], [low_m, high_m], eye_m) = (lens.matrices(), scene.range_m, lens.eye_m);
        let is_natural = view.shading == Shading::Natural && !scene.is_draped();
        let sea_level_m = if view.sea && is_natural { view.sea_level_m as f32 } else { NO_SEA_M };
        let (shore_m, side_m) = (low_m.max(sea_level_m), scene.size_m().max_element());
        // Low hills stay green to their tops; only real mountains reach the snow.
        let relief_m = (high_m - shore_m).max(100.0);
        let scale_m = relief_m / lerp(0.3, 1.0, smooth_ramp((relief_m - 200.0) / 1900.0));
        let [tree_line_m, snow_line_m] = [(view.tree_line_m, 0.36), (view.snow_line_m, 0.66)]
            .map(|(set_m, share)| if set_m == 0.0 { shore_m + share * scale_m } else { set_m as f32 });
        let belt_m = (snow_line_m - tree_line_m).max(0.1 * scale_m);
        let [start_m, end_m] = scene.end_m().map_or([-1e20, 1e20].map(Vec2::splat), |end_m| {
            [DVec2::ZERO, end_m].map(|corner_m| (corner_m - eye_m.xz()).as_vec2())
        });
        let layer = |(width_m, turn_rad): (f64, f64)| {
            let turn = DVec2::from_angle(turn_rad) / width_m;
            let place = DVec2::new(eye_m.xz().dot(turn), eye_m.xz().dot(turn.perp())).fract_gl();
            glam::DVec4::new(turn.x, turn.y, place.x, place.y).as_vec4()
        };
        let (has_color, has_own_trees) = (scene.layers.color.is_some(), scene.layers.trees.is_some());
        // Woods of the viewport's own choosing would not suit the graph's colours.
        let trees = if has_color && !has_own_trees { 0.0 } else { view.trees };
        let has_trees = is_natural && trees > 0.0;
        let tree_range_m = (TREE_HEIGHT_M * lens.focal_px / scene.preset.least_tree_px).min(MOST_TREE_RANGE_M);
        Self {
            to_clip,
            from_clip,
            plane: shot.flight.map_or(Mat4::IDENTITY, |flight| flight.seen_from(eye_m)),
            layers: LAYERS.map(layer),
            stones: STONES_M.map(|width_m| (eye_m / width_m).fract_gl().extend(1.0 / width_m).as_vec4()),
            world_m: Vec4::new(start_m.x, start_m.y, end_m.x, end_m.y),
            eye_m: eye_m.as_vec3(),
            range_m: scene.range_m.into(),
            fog_per_m: if lens.is_map { 0.0 } else { 2.0 / visibility_m(view, side_m) as f32 },
            fog_base_m: shore_m,
            fog_height_m: relief_m.max(2000.0) * 0.7,
            per_far_m: scene.far_m(view).map_or(0.0, |far_m| 1.0 / far_m as f32),
            fixed_distance_m: lens.fixed_distance_m.unwrap_or(0.0) as f32,
            sea_level_m,
            shelf_m: 0.06 * side_m as f32,
            wall_m: wall_m(scene),
            tree_line_m: snow_line_m - belt_m,
            belt_m,
            trees: trees as f32,
            has_color: has_color.into(),
            has_trees: has_own_trees.into(),
            tree_range_m: if has_trees { tree_range_m as f32 } else { 0.0 },
            contour_m: round_step(f64::from(high_m - low_m).max(1e-3) / 40.0) as f32,
            cover_is_water: (scene.paint == Some(Paint::Water)).into(),
            cover_is_marks: (scene.paint == Some(Paint::Marks)).into(),
            has_banks: matches!(scene.layers.cover, super::subject::Cover::Water(_)).into(),
            time_s: (shot.time_s % 3600.0) as f32,
            stride: scene.preset.stride,
            shading: if scene.is_draped() { DRAPED } else { view.shading as i32 },
            is_map: lens.is_map.into(),
            ..Self::daylight(view)
        }
    }

    /// Sunlight reddens with the air that it crosses, and the sky takes its colours from that.
    fn daylight(view: &View) -> Self {
        let toward_sun = direction(view.sun_azimuth_deg.to_radians(), -view.sun_elevation_deg.to_radians()).as_vec3();
        let height = toward_sun.y;
        let air_mass = 1.0 / (height.max(0.0) + 0.035 * (-11.0 * height.max(0.0)).exp());
        let clear = (-air_mass * Vec3::new(0.028, 0.065, 0.14)).exp();
        let (day, noon) = (0.06 + 0.94 * smooth_ramp((height + 0.12) / 0.4), smooth_ramp(height / 0.35));
        let zenith = day * Vec3::new(0.05, 0.125, 0.31).lerp(Vec3::new(0.035, 0.14, 0.43), noon);
        let horizon = day * Vec3::new(0.5, 0.44, 0.52).lerp(Vec3::new(0.44, 0.58, 0.8), noon);
        Self {
            toward_sun,
            sun: 3.1 * clear * smooth_ramp(1.0 + height / 0.03),
            zenith,
            horizon,
            glow: clear * lerp(1.5, 0.45, noon) * smooth_ramp(1.0 + height / 0.11),
            // The eye opens up at dusk.
            ambient: (0.62 * zenith + 0.42 * horizon) / day.sqrt() * lerp(1.4, 1.0, noon),
            sun_slope: (height / toward_sun.xz().length().max(1e-3)),
            clouds: view.clouds as f32,
            ..Self::default()
        }
    }
}

/// The trees of one patch.
pub(super) struct Grove<'a> {
    /// The block that decides where they stand.
    pub site: &'a Block,
    pub candidates: u32,
}

impl Part {
    pub fn new<'a>(
        scene: &Scene,
        shot: &Shot<'_>,
        frame: &Frame,
        selection: &Selection,
        patch: &'a Patch,
    ) -> (Self, Option<Grove<'a>>) {
        let (site, eye_m) = (&patch.block.site, shot.lens.eye_m.xz());
        let (first, cell_m) = (site.key.first_cell(), site.cell_m);
        let in_cells = |metres: DVec2| (metres / cell_m - first.as_dvec2()).as_vec2();
        let eye_cell = (eye_m / cell_m).floor();
        let [morph_start_m, morph_end_m] = selection.morph_m(cell_m);
        let skirt_m = site.parent.as_ref().map_or(site, |parent| &parent.site).range_m[0] - 16.0 * cell_m as f32;
        let mut part = Self {
            corner: patch.place * PATCH_CELLS - first,
            cells_from_eye: (first.as_dvec2() - eye_cell).as_ivec2(),
            eye_in_cell_m: (eye_m - eye_cell * cell_m).as_vec2(),
            last_cell: site.end_m.map_or(Vec2::splat(1e9), in_cells),
            corner_in_parent: ((site.key.place & 1) * BLOCK_CELLS / 2).as_vec2(),
            cell_m: cell_m as f32,
            morph_start_m: morph_start_m as f32,
            morph_per_m: site.parent.as_ref().map_or(0.0, |_| 1.0 / (morph_end_m - morph_start_m) as f32),
            least_morph: patch.least_morph,
            skirt_m: site.end_m.map_or(skirt_m, |_| skirt_m.max(frame.wall_m)),
            walls: patch.walls,
            level: site.key.level,
            ..Self::default()
        };
        let distance_m = if shot.lens.is_map { frame.fixed_distance_m.into() } else { patch.distance_m };
        let may_have_trees = distance_m < frame.tree_range_m.into()
            && site.range_m[1] > frame.sea_level_m
            && (scene.layers.trees.is_some() || site.range_m[0] < frame.tree_line_m + 0.7 * frame.belt_m);
        let is_fine = |block: &&Block| {
            block.site.cell_m < TREE_SITE_CELL_M
                || block.site.key.level == scene.finest_level && cell_m < 4.0 * TREE_SITE_CELL_M
        };
        let ancestors = std::iter::successors(Some(&*patch.block), |block| block.site.parent.as_deref());
        let Some(placer) = ancestors.take_while(is_fine).last().filter(|_| may_have_trees) else { return (part, None) };
        let [first_tree, last_tree] = [patch.place, patch.place + 1]
            .map(|corner| ((corner * PATCH_CELLS).as_dvec2() * cell_m / TREE_SPACING_M).floor().as_ivec2());
        let (squares, site_scale) = (last_tree - first_tree + 1, cell_m / placer.site.cell_m);
        (part.first_tree, part.tree_columns, part.site_scale) = (first_tree, squares.x, site_scale as f32);
        part.first_tree_cell = in_cells(first_tree.as_dvec2() * TREE_SPACING_M);
        part.corner_in_site = (first.as_dvec2() * site_scale - placer.site.key.first_cell().as_dvec2()).as_vec2();
        (part, Some(Grove { site: placer, candidates: squares.element_product() as u32 }))
    }
}
