//! Tests of the fine path: its surfaces, its light and its water. They measure what its pictures show.

use std::ops::Range;
use std::sync::Arc;

use glam::Vec3;

use super::camera::Camera;
use super::draw::draw;
use super::frame::DrawParams;
use super::quality::{Quality, ShadingPath};
use super::scene::Scene;
use super::subject::Subject;
use super::target::RenderTarget;
use super::tests::{renderer, with_view};
use crate::Monitor;
use crate::compute::Gpu;
use crate::suites::*;

const SIDE_PX: usize = 128;
const LEVEL: &str = r#""out": (kind: "constant", params: {"value": 100})"#;
/// Without these, the light would vary across level ground.
const PLAIN_VIEW: &str = "clouds=0 trees=0 sun_elevation=50";

/// Returns the view of a map whose pixels are this wide.
fn map(pixel_m: f64) -> String {
    format!("camera=top distance={}", pixel_m * SIDE_PX as f64 / 2.0 / 20.0_f64.to_radians().tan())
}

/// A picture in sRGB, from 0 to 255.
struct Picture(Vec<Vec3>);

impl Picture {
    /// Draws a graph whose height is the node "out".
    fn of(nodes: &str, outputs: &str, view: &str) -> Self {
        Self::drawn(nodes, outputs, view, 0.0, &[0, 2])
    }

    /// Draws the samples between each of `stops` and the next in a frame of their own.
    fn drawn(nodes: &str, outputs: &str, view: &str, time_s: f64, stops: &[u32]) -> Self {
        let text = format!(r#"(format: 1, nodes: {{{nodes}}}, outputs: {{"height": "out", {outputs}}})"#);
        let graph = with_view(Graph::from_ron(&text).unwrap(), &format!("{PLAIN_VIEW} {view}"));
        let (view, monitor, size) = (&graph.view(), &Monitor::default(), [SIDE_PX as u32; 2]);
        let (engine, subject) = (Arc::new(fresh_cpu(1 << 26)), Subject::new(graph.clone(), "out".into()));
        let scene = Scene::new(renderer(), &engine, subject, Quality::Medium, monitor).unwrap();
        let projection =
            &scene.load_all(|| Camera::saved_in(view).projection(&scene, view, size), view, monitor).unwrap();
        let params = DrawParams { projection, view, flight: None, time_s, path: ShadingPath::Fine };
        let target = RenderTarget::new(Gpu::for_tests(), size).unwrap();
        for pair in stops.windows(2) {
            draw(&scene, &scene.select(projection, view), &params, pair[0]..pair[1], &target).unwrap();
        }
        let bytes = Gpu::for_tests().read_texture(&target.picture).unwrap();
        Self(bytes.chunks(4).map(|rgba| Vec3::from([0, 1, 2].map(|channel| f32::from(rgba[channel])))).collect())
    }

    fn part(&self, columns: Range<usize>, rows: Range<usize>) -> Vec<Vec3> {
        rows.flat_map(|row| self.0[row * SIDE_PX..][columns.clone()].to_vec()).collect()
    }

    fn mean(&self, columns: Range<usize>, rows: Range<usize>) -> Vec3 {
        mean(&self.part(columns, rows))
    }

    /// Returns the mean difference in green between the picture and itself, moved by so many pixels.
    fn change_over(&self, right: usize, down: usize) -> f32 {
        let moved = self.part(right..SIDE_PX, down..SIDE_PX);
        difference(&self.part(0..SIDE_PX - right, 0..SIDE_PX - down), &moved)
    }
}

fn mean(pixels: &[Vec3]) -> Vec3 {
    pixels.iter().sum::<Vec3>() / pixels.len() as f32
}

fn difference(a: &[Vec3], b: &[Vec3]) -> f32 {
    a.iter().zip(b).map(|(a, b)| (a.y - b.y).abs()).sum::<f32>() / a.len() as f32
}

fn imported(ground: &Ground) -> String {
    format!(r#""out": (kind: "import", params: {{{}}})"#, ground.params())
}

/// Adds the node "top", a surface of one layer.
fn covered(nodes: &str, params: &str) -> String {
    format!(r#"{nodes}, "top": (kind: "layer", params: {{{params}}})"#)
}

const SURFACE: &str = r#""surface": "top""#;

#[test]
fn each_of_sixteen_layers_shows_where_its_mask_puts_it() {
    let tints = ["#c02020", "#20c020", "#2020c0"];
    let layer = |index: usize| {
        let under = index.checked_sub(1).map(|below| format!(r#""under": "l{below}""#)).unwrap_or_default();
        let (tint, start_m) = (tints[index % 3], 1000 * index as i32);
        format!(
            r#", "l{index}": (kind: "layer", params: {{"material": "sand", "tint": "{tint}", "range": ({}, {start_m})}},
            inputs: {{"mask": "east", {under}}})"#,
            start_m - 50
        )
    };
    let east = r#""east": (kind: "gradient", params: {"start": (0, 0), "end": (16000, 0), "range": (0, 16000)})"#;
    let nodes = format!("{LEVEL}, {east}{}", (0..16).map(layer).collect::<String>());
    let picture = Picture::of(&nodes, r#""surface": "l15""#, &map(125.0));
    for index in 0..16 {
        let color = picture.mean(8 * index + 2..8 * index + 6, 30..100);
        assert!(color[index % 3] > 150.0 && color.element_sum() - color[index % 3] < 130.0, "{index}: {color}");
    }
}

#[test]
fn where_two_layers_interlock_each_wins_about_the_share_that_its_weight_says() {
    let layers = r##""under": (kind: "layer", params: {"material": "scree", "tint": "#c02020"}),
        "top": (kind: "layer", params: {"material": "grass", "tint": "#2020c0", "opacity": 0.3}, inputs: {"under": "under"})"##;
    let pixels = Picture::of(&format!("{LEVEL}, {layers}"), SURFACE, &map(1.0)).0;
    let share = |is: fn(&&Vec3) -> bool| pixels.iter().filter(is).count() as f32 / pixels.len() as f32;
    let (upper, pure) = (share(|color| color.z > color.x), share(|color| (color.z - color.x).abs() > 60.0));
    assert!((0.18..0.42).contains(&upper) && pure > 0.5, "{upper} {pure}");
}

#[test]
fn the_color_output_tints_the_ground_and_keeps_its_detail() {
    let paint = r##""paint": (kind: "color_ramp", params: {"gradient": [(0, "#506090")]}, inputs: {"height": "out"})"##;
    let nodes = covered(&format!("{LEVEL}, {paint}"), r#""material": "scree", "color_strength": 1"#);
    let bare = Picture::of(&nodes, SURFACE, &map(0.05));
    for outputs in [r#""color": "paint", "surface": "top""#, r#""color": "paint""#] {
        let tinted = Picture::of(&nodes, outputs, &map(0.05));
        assert!(mean(&tinted.0).z > mean(&tinted.0).x + 40.0);
        assert!(tinted.change_over(3, 0) > 0.6 * bare.change_over(3, 0) && bare.change_over(3, 0) > 8.0);
    }
}

#[test]
fn a_layer_whose_file_is_missing_shows_its_tint() {
    let nodes = covered(LEVEL, r##""albedo_file": "no_such_file.png", "tint": "#20c020""##);
    let picture = Picture::of(&nodes, SURFACE, &map(1.0));
    assert!(mean(&picture.0).y > 2.0 * mean(&picture.0).x, "{}", mean(&picture.0));
}

/// Returns a surface of random grey squares, eight to a side of a texture that repeats every 4 m.
fn under_random_squares(nodes: &str, folder: &tempfile::TempDir) -> String {
    let grey = |x: u32, y: u32| image::Luma([crate::compute::math::hash(1, x as i32 / 16, y as i32 / 16) as u8]);
    let path = folder.path().join("squares.png");
    image::GrayImage::from_fn(128, 128, grey).save(&path).unwrap();
    covered(nodes, &format!(r#""albedo_file": {path:?}, "texture_size": 4"#))
}

#[test]
fn a_texture_does_not_repeat_at_its_own_size() {
    let folder = tempfile::tempdir().unwrap();
    let picture = Picture::of(&under_random_squares(LEVEL, &folder), SURFACE, &map(0.25));
    // A plain repeat would not change at all over 16 pixels.
    let (repeat, other) = (picture.change_over(16, 0), picture.change_over(21, 0));
    assert!(other > 20.0 && repeat > 0.65 * other, "{repeat} {other}");
}

#[test]
fn a_texture_is_as_fine_up_a_cliff_as_along_it() {
    let folder = tempfile::tempdir().unwrap();
    let cliff = r#""out": (kind: "gradient", params: {"start": (0, 8100), "end": (0, 7900), "range": (0, 1600)})"#;
    let view = "altitude=800 heading=0 pitch=7 distance=16 sun_azimuth=180";
    let picture = Picture::of(&under_random_squares(cliff, &folder), SURFACE, view);
    // A texture that was projected from above would be eight times as long as it is wide.
    let (along, up) = (picture.change_over(2, 0), picture.change_over(0, 2));
    assert!(along > 5.0 && (0.75..1.33).contains(&(up / along)), "{along} {up}");
}

#[test]
fn a_picture_that_is_refined_frame_by_frame_equals_one_that_is_drawn_at_once() {
    let hills = r#""out": (kind: "noise")"#;
    let [coarse, refined, at_once] =
        [&[0, 1][..], &[0, 1, 2, 4], &[0, 4]].map(|stops| Picture::drawn(hills, "", "", 0.0, stops));
    assert!(refined.0 == at_once.0);
    assert!(refined.change_over(1, 0) < 0.95 * coarse.change_over(1, 0), "more samples smooth its edges");
}

#[test]
fn the_floor_of_a_groove_gets_the_share_of_the_sky_that_it_sees() {
    // Between walls of slope s that share is 1 / sqrt(1 + s²). The sun has set, and the ground is too dark to bounce.
    let groove = Ground::new(513, |x, _| 2.0 * ((x - 8e3).abs() - 40.0).clamp(0.0, 3000.0));
    let nodes = covered(&imported(&groove), r##""material": "snow", "tint": "#606060""##);
    let picture = Picture::of(&nodes, SURFACE, &format!("{} sun_elevation=-3 sun_azimuth=0", map(20.0)));
    let level = Picture::of(
        &covered(LEVEL, r##""material": "snow", "tint": "#606060""##),
        SURFACE,
        &format!("{} sun_elevation=-3", map(20.0)),
    );
    let ratio = light(picture.mean(63..65, 20..100).z) / light(level.mean(63..65, 20..100).z);
    assert!((ratio * 5.0_f32.sqrt() - 1.0).abs() < 0.25, "{ratio}");
}

/// Undoes sRGB and the tone curve of tone_mapping.wgsl.
fn light(byte: f32) -> f32 {
    let shown = ((byte / 255.0 + 0.055) / 1.055).powf(2.4);
    let (a, b, c) = (1.06 - shown, 0.075 - 0.62 * shown, -0.095 * shown);
    (-b + (b * b - 4.0 * a * c).sqrt()) / (2.0 * a)
}

#[test]
fn the_sky_is_blue_at_noon_and_glows_red_towards_a_setting_sun() {
    let sky = |sun: &str| Picture::of(LEVEL, "", &format!("altitude=900 distance=10 heading=250 pitch=-18 {sun}"));
    let (noon, sunset) = (sky("sun_elevation=70").mean(0..128, 0..30), sky("sun_elevation=1").mean(0..128, 105..118));
    assert!(noon.z > noon.y && noon.y > noon.x && sunset.x > sunset.y && sunset.y > sunset.z + 30.0, "{noon} {sunset}");
}

#[test]
fn clouds_shade_a_part_of_the_land() {
    let land = |clouds: f64| {
        let view = format!("pitch=89 distance=20000 clouds={clouds}");
        Picture::of(&covered(LEVEL, r#""material": "sand""#), SURFACE, &view).0
    };
    let shaded = land(0.0).iter().zip(land(0.6)).filter(|(clear, cloudy)| cloudy.y < clear.y - 20.0).count();
    assert!((0.15..0.6).contains(&(shaded as f32 / (SIDE_PX * SIDE_PX) as f32)), "{shaded}");
}

#[test]
fn water_mirrors_a_hill_as_far_below_its_shore_as_it_rises_above() {
    let hill = Ground::new(513, |x, y| if x < 8e3 && y < 7000.0 { 150.0 } else { -80.0 });
    let nodes = covered(&imported(&hill), r##""material": "snow", "tint": "#e02020""##);
    let view = "sea=true altitude=20 heading=0 pitch=0 distance=10 sun_azimuth=180";
    let picture = Picture::of(&nodes, SURFACE, view);
    let red_rows = |columns: Range<usize>, rows: Range<usize>| {
        rows.filter(|&row| picture.mean(columns.clone(), row..row + 1).dot(Vec3::new(1.0, 0.0, -1.0)) > 0.0).count()
    };
    // The shore is 1 km away, where the hill is 26 pixels high, and lies three pixels below the horizon.
    let (above, below) = (red_rows(10..50, 0..68), red_rows(10..50, 68..128));
    assert!((24..29).contains(&above) && (15..32).contains(&below), "{above} {below}");
    assert_eq!(red_rows(80..120, 0..128), 0);
}

#[test]
fn water_darkens_with_depth_and_wets_its_margin() {
    let beach = r#""out": (kind: "gradient", params: {"start": (7900, 0), "end": (8100, 0), "range": (-10, 10)})"#;
    let picture = Picture::of(&covered(beach, r#""material": "sand""#), SURFACE, &format!("{} sea=true", map(1.0)));
    let green_at = |height_m: f32| {
        let column = (64.0 + 10.0 * height_m) as usize;
        picture.mean(column..column + 1, 0..128).y
    };
    assert!(green_at(-6.0) + 5.0 < green_at(-3.0) && green_at(-3.0) + 5.0 < green_at(-1.3));
    assert!(green_at(0.2) + 15.0 < green_at(2.0));
}

#[test]
fn a_river_carries_its_ripples_downhill_at_the_speed_of_mannings_formula() {
    // Water 1 m deep on a slope of 1% runs at 2 m/s, which is four pixels in this time.
    let river = r#""out": (kind: "gradient", params: {"start": (7000, 0), "end": (9000, 0), "range": (20, 0)}),
        "depth": (kind: "constant", params: {"value": 1})"#;
    let nodes = covered(river, r##""tint": "#000000""##);
    let view = format!("{} sun_elevation=75", map(0.05));
    let [before, after] = [0.4, 0.5]
        .map(|time_s| Picture::drawn(&nodes, r#""water": "depth", "surface": "top""#, &view, time_s, &[0, 2]));
    let mismatch = |shift: usize| difference(&before.part(10..110, 0..128), &after.part(shift..shift + 100, 0..128));
    let best = (0..20).min_by(|&a, &b| mismatch(a).total_cmp(&mismatch(b))).unwrap();
    assert!((13..=15).contains(&best), "{best}");
}
