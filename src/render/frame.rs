//! Works out the uniforms that are the same for a whole frame.
//!
//! Positions are made relative to the eye here, in double precision, so the shaders never see a large coordinate.

use glam::{DVec2, DVec3, DVec4, Mat4, Vec2, Vec3, Vec3Swizzles, Vec4};

use super::daylight::extinction_per_m;
use super::flight::Flight;
use super::patch::MAX_PLACEMENT_CELL_M;
use super::projection::{Projection, direction};
use super::quality::ShadingPath;
use super::scene::Scene;
use super::trees::with_cascades;
use super::uniforms::{DRAPED_SHADING, FrameUniforms, NO_SEA_M, WRAP_M};
use crate::compute::math::{lerp, smooth_ramp};
use crate::graph::ViewSettings;
use crate::node::OverlayStyle;

const TYPICAL_TREE_HEIGHT_M: f64 = 18.0;
const MAX_TREE_RANGE_M: f64 = 9000.0;
const TYPICAL_CLUTTER_HEIGHT_M: f64 = 0.27;
const MAX_CLUTTER_RANGE_M: f64 = 100.0;
/// For each layer of the ground texture: the metres after which it repeats, and its rotation in radians.
const NOISE_LAYERS: [(f64, f64); 3] = [(6100.0, 0.3), (530.0, 1.25), (43.0, 2.3)];
/// The width after which the clouds repeat.
const CLOUD_REPEAT_M: f64 = 22_000.0;
/// How far the clouds lie above the highest ground, as a share of that width.
const CLOUD_CLEARANCE_SHARE: f64 = 0.05;
/// The clouds' speed towards the east and the south.
const WIND_M_PER_S: DVec2 = DVec2::new(11.0, -4.0);
/// The shaders' clock starts again after this time, so that an `f32` keeps it precise.
const CLOCK_PERIOD_S: f64 = 3600.0;
/// The height shading draws at most about this many contours.
const MAX_CONTOURS: f64 = 40.0;

/// Everything that a frame depends on, besides its scene.
#[derive(Clone, Copy)]
pub(crate) struct DrawParams<'a> {
    pub projection: &'a Projection,
    pub view: &'a ViewSettings,
    /// The aircraft to draw, if any.
    pub flight: Option<&'a Flight>,
    /// The time that moves the ripples and the clouds.
    pub time_s: f64,
    pub path: ShadingPath,
}

/// Rounds up to 1, 2 or 5 times a power of ten.
pub(crate) fn round_step(value: f64) -> f64 {
    let decade = 10.0_f64.powf(value.log10().floor());
    [1.0, 2.0, 5.0].into_iter().find(|step| step * decade >= value).unwrap_or(10.0) * decade
}

pub(super) fn frame_uniforms(scene: &Scene, params: &DrawParams<'_>) -> FrameUniforms {
    let DrawParams { projection, view, .. } = *params;
    let (eye_m, [low_m, high_m]) = (projection.eye_m, scene.range_m);
    let side_m = scene.world_size_m().max_element();
    let sea_level_m = if view.sea && scene.is_natural(view) { view.sea_level_m as f32 } else { NO_SEA_M };
    let lowest_land_m = low_m.max(sea_level_m);
    let relief_m = (high_m - lowest_land_m).max(100.0);
    let [tree_line_m, alpine_belt_m] = tree_line_and_alpine_belt_m(view, lowest_land_m, relief_m);
    let [north_west_m, south_east_m] = match scene.world_end_m() {
        Some(end_m) => [DVec2::ZERO, end_m].map(|corner_m| (corner_m - eye_m.xz()).as_vec2()),
        None => [Vec2::splat(-1e20), Vec2::splat(1e20)],
    };
    let (has_color_output, has_trees_output) = (scene.sources.color.is_some(), scene.sources.trees.is_some());
    let frame = FrameUniforms {
        to_clip: projection.to_clip.as_mat4(),
        from_clip: projection.to_clip.inverse().as_mat4(),
        aircraft_transform: params.flight.map_or(Mat4::IDENTITY, |flight| flight.model_transform(eye_m)),
        noise_layers: NOISE_LAYERS.map(|(width_m, rotation_rad)| noise_layer(width_m, rotation_rad, eye_m)),
        wrapped_eye_m: eye_m.rem_euclid(DVec3::splat(WRAP_M)).as_vec3(),
        pixel_per_m: 1.0 / projection.focal_px as f32,
        layer_colors: scene.surface.layer_colors,
        layer_textures: scene.surface.layer_textures,
        world_bounds_m: Vec4::from((north_west_m, south_east_m)),
        eye_m: eye_m.as_vec3(),
        height_range_m: scene.range_m.into(),
        haze_base_m: lowest_land_m,
        haze_height_m: relief_m.max(2000.0),
        inverse_far_m: scene.quadtree.far_m(view).map_or(0.0, |far_m| 1.0 / far_m as f32),
        fixed_distance_m: projection.fixed_distance_m.unwrap_or(0.0) as f32,
        sea_level_m,
        shelf_width_m: 0.06 * side_m as f32,
        wall_bottom_m: scene.quadtree.wall_bottom_m,
        tree_line_m,
        alpine_belt_m,
        contour_interval_m: round_step(f64::from(high_m - low_m).max(1e-3) / MAX_CONTOURS) as f32,
        cover_is_water: (scene.overlay_style == Some(OverlayStyle::Water)).into(),
        cover_is_marks: (scene.overlay_style == Some(OverlayStyle::Marks)).into(),
        has_water_output: scene.sources.has_water_output().into(),
        has_color_output: has_color_output.into(),
        has_trees_output: has_trees_output.into(),
        time_s: (params.time_s % CLOCK_PERIOD_S) as f32,
        trees_slice: has_color_output.into(),
        first_weight_slice: i32::from(has_color_output) + i32::from(has_trees_output),
        cells_per_quad: scene.quadtree.preset.cells_per_quad,
        shading: if scene.is_draped() { DRAPED_SHADING } else { view.shading as i32 },
        is_map: projection.is_map.into(),
        ..sky_uniforms(scene, params)
    };
    with_plants(frame, scene, params)
}

/// Returns `frame` with the uniforms of the plants set.
fn with_plants(frame: FrameUniforms, scene: &Scene, params: &DrawParams<'_>) -> FrameUniforms {
    let DrawParams { projection, view, path, .. } = *params;
    let (tree_cover, quadtree) = (scene.tree_cover(view), &scene.quadtree);
    let is_fine_enough = quadtree.cell_m(quadtree.finest_level) < MAX_PLACEMENT_CELL_M;
    let range_m = |is_shown: bool, height_m: f64, max_m: f64| {
        let range_m = (height_m * projection.focal_px / quadtree.preset.smallest_tree_px).min(max_m);
        if is_shown && is_fine_enough { range_m as f32 } else { 0.0 }
    };
    let has_clutter = path == ShadingPath::Fine && scene.is_natural(view) && !projection.is_map;
    let [grass_by_layer, stones_by_layer, ferns_by_layer] = scene.surface.clutter_by_layer;
    let frame = FrameUniforms {
        tree_cover: tree_cover as f32,
        tree_range_m: range_m(tree_cover > 0.0, TYPICAL_TREE_HEIGHT_M, MAX_TREE_RANGE_M),
        clutter_range_m: range_m(has_clutter, TYPICAL_CLUTTER_HEIGHT_M, MAX_CLUTTER_RANGE_M),
        species: view.species as i32,
        shadow_reach_m: scene.shadow_reach_m(view).as_vec3(),
        grass_by_layer,
        stones_by_layer,
        ferns_by_layer,
        ..frame
    };
    with_cascades(frame, projection, view)
}

/// Returns uniforms in which only the sun, the air and the clouds are set.
fn sky_uniforms(scene: &Scene, params: &DrawParams<'_>) -> FrameUniforms {
    let DrawParams { projection, view, .. } = *params;
    let daylight = scene.daylight(view);
    let toward_sun = direction(view.sun_azimuth_deg.to_radians(), -view.sun_elevation_deg.to_radians());
    let (rayleigh_per_m, haze_per_m) = extinction_per_m(daylight.weather.visibility_m);
    // Haze and the clouds' shadows would only get in the way on a map, and in a shading that explains the terrain.
    let has_weather = scene.is_natural(view) && !projection.is_map;
    // Over a vast world, clouds of their real size would be a fine pattern that repeats.
    let cloud_repeat_m = CLOUD_REPEAT_M.max(0.5 * scene.world_size_m().max_element());
    let cloud_base_m = f64::from(scene.range_m[1]) + CLOUD_CLEARANCE_SHARE * cloud_repeat_m;
    // The quick path shades its land only once, so there the clouds stand still with their shadows.
    let drift_m = if params.path == ShadingPath::Fine { WIND_M_PER_S * params.time_s } else { DVec2::ZERO };
    FrameUniforms {
        toward_sun: toward_sun.as_vec3(),
        sun_heading: direction(view.sun_azimuth_deg.to_radians(), 0.0).xz().as_vec2(),
        sun_slope: (toward_sun.y / toward_sun.xz().length().max(1e-3)) as f32,
        sun_color: daylight.sun_color,
        sky_color: daylight.sky_color,
        sky_gradient: daylight.sky_gradient,
        cloud_sun_color: daylight.cloud_sun_color,
        extinction_per_m: if has_weather { rayleigh_per_m + haze_per_m } else { Vec3::ZERO },
        eye_in_clouds: ((projection.eye_m.xz() - drift_m) / cloud_repeat_m).fract_gl().as_vec2(),
        cloud_threshold: cloud_threshold(view.clouds as f32),
        cloud_repeats_per_m: 1.0 / cloud_repeat_m as f32,
        cloud_base_m: (cloud_base_m - projection.eye_m.y) as f32,
        has_cloud_shadows: has_weather.into(),
        ..FrameUniforms::default()
    }
}

/// Returns the value of the clouds' noise above which they hide this share of the sky. The noise is normal, so this is
/// nearly a logit. Clouds that are seen from the side hide more sky than they cover ground, which the offset allows for.
fn cloud_threshold(share: f32) -> f32 {
    let share = share.clamp(1e-4, 0.99);
    0.59 + 0.115 * ((1.0 - share) / share).ln()
}

/// Returns the height of the tree line, and the rise from there to the snow line. A setting of 0 stands for a line that
/// suits the terrain. The tree line is lowered if it would come too close to the snow line.
fn tree_line_and_alpine_belt_m(view: &ViewSettings, lowest_land_m: f32, relief_m: f32) -> [f32; 2] {
    // The lines are placed as if low hills were over three times as high, so that only real mountains reach the snow.
    let scale_m = relief_m / lerp(0.3, 1.0, smooth_ramp((relief_m - 200.0) / 1900.0));
    let line_m =
        |setting_m: f64, share: f32| if setting_m == 0.0 { lowest_land_m + share * scale_m } else { setting_m as f32 };
    let snow_line_m = line_m(view.snow_line_m, 0.66);
    let belt_m = (snow_line_m - line_m(view.tree_line_m, 0.36)).max(0.1 * scale_m);
    [snow_line_m - belt_m, belt_m]
}

/// Returns one element of [`FrameUniforms::noise_layers`].
fn noise_layer(width_m: f64, rotation_rad: f64, eye_m: DVec3) -> Vec4 {
    let u_axis = DVec2::from_angle(rotation_rad) / width_m;
    let eye_uv = DVec2::new(eye_m.xz().dot(u_axis), eye_m.xz().dot(u_axis.perp())).fract_gl();
    DVec4::from((u_axis, eye_uv)).as_vec4()
}
