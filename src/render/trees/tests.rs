//! Tests of the plants on the fine path. They measure what its pictures show.

use std::sync::Arc;

use glam::{DVec2, DVec3, Vec3};

use crate::Monitor;
use crate::compute::Gpu;
use crate::graph::{CameraMode, ViewSettings};
use crate::render::camera::Camera;
use crate::render::draw::draw;
use crate::render::frame::DrawParams;
use crate::render::projection::{PictureRegion, Projection};
use crate::render::quality::{Quality, ShadingPath};
use crate::render::scene::Scene;
use crate::render::subject::Subject;
use crate::render::target::RenderTarget;
use crate::render::tests::renderer;
use crate::suites::*;

const SIDE_PX: usize = 128;
/// The middle of a level world that is 1024 m wide, and whose ground is at a height of 0.
const MIDDLE_M: DVec3 = DVec3::new(512.0, 0.0, 512.0);
/// A trees output that plants a grove of a few trees in the middle.
const GROVE: &str = r#"(kind: "shape", params: {"form": "dome", "position": (512, 512), "radius": 14, "height": 1})"#;
const EVERYWHERE: &str = r#"(kind: "constant", params: {"value": 1})"#;

struct Plain {
    scene: Scene,
    view: ViewSettings,
}

impl Plain {
    fn new(trees: &str, settings: &str) -> Self {
        let text = format!(
            r#"(format: 1, world: (size: (1024, 1024)), outputs: {{"height": "out", "trees": "trees"}},
            nodes: {{"out": (kind: "constant", params: {{"value": 0}}), "trees": {trees}}},
            view: (clouds: 0, tree_line: 3000, snow_line: 4000, visibility: 1000000, {settings}))"#
        );
        let graph = Graph::from_ron(&text).unwrap();
        let view = graph.view();
        let subject = Subject { resolution: Some(257), ..Subject::new(graph, "out".into()) };
        let engine = Arc::new(fresh_cpu(1 << 25));
        Self { scene: Scene::new(renderer(), &engine, subject, Quality::Medium, &Monitor::default()).unwrap(), view }
    }

    /// Returns a projection towards the north, with as much detail as a large picture has.
    fn projection(&self, mode: CameraMode, target_m: DVec3, pitch_rad: f64, span_m: f64) -> Projection {
        let distance_m = 0.5 * span_m / (0.5 * self.view.field_of_view_deg).to_radians().tan();
        let camera = Camera { mode, target_m, heading_rad: 0.0, pitch_rad, distance_m };
        Projection { focal_px: 4000.0, ..camera.projection(&self.scene, &self.view, [SIDE_PX as u32; 2]) }
    }

    fn picture(&self, projection: Projection) -> Vec<Vec3> {
        let (Self { scene, view }, gpu) = (self, Gpu::for_tests());
        let projection = &scene.load_all(|| projection, view, &Monitor::default()).unwrap();
        let params = DrawParams { projection, view, flight: None, time_s: 0.0, path: ShadingPath::Fine };
        let target = RenderTarget::new(gpu, [SIDE_PX as u32; 2]).unwrap();
        draw(scene, &scene.select(projection, view), &params, 0..4, &target).unwrap();
        let bytes = gpu.read_texture(&target.picture).unwrap();
        bytes.chunks(4).map(|pixel| Vec3::new(pixel[0].into(), pixel[1].into(), pixel[2].into())).collect()
    }

    /// Returns the pixels that the trees darken, counted to the right and upwards from the picture's middle.
    fn darkened_pixels(&mut self, projection: Projection) -> Vec<DVec2> {
        let wooded = self.picture(projection);
        let trees = std::mem::replace(&mut self.view.trees, 0.0);
        let bare = self.picture(projection);
        self.view.trees = trees;
        let place = |index: usize| DVec2::new((index % SIDE_PX) as f64, (index / SIDE_PX) as f64) + 0.5;
        let darkened = (0..bare.len()).filter(|&index| wooded[index].y < 0.85 * bare[index].y);
        darkened.map(|index| (place(index) - 0.5 * SIDE_PX as f64) * DVec2::new(1.0, -1.0)).collect()
    }
}

#[test]
fn a_trees_shadow_is_as_long_as_its_height_over_the_suns_slope() {
    let mut plain = Plain::new(GROVE, r#"species: "conifer", sun_azimuth: 270, field_of_view: 10"#);
    // From the south, the trees are seen at half a metre to a pixel.
    let eye_height_m = 10.0;
    let from_south = plain.projection(CameraMode::Orbit, MIDDLE_M + DVec3::Y * eye_height_m, 0.0, 64.0);
    let silhouette = plain.darkened_pixels(from_south);
    for elevation_deg in [15.0_f64, 30.0] {
        plain.view.sun_elevation_deg = elevation_deg;
        let shadow_m =
            |pixel: &DVec2| 0.5 * pixel.x + (eye_height_m + 0.5 * pixel.y) / elevation_deg.to_radians().tan();
        let expected_m = silhouette.iter().filter(|pixel| pixel.y > 0.0).map(shadow_m).fold(0.0, f64::max);
        let map = plain.projection(CameraMode::Top, MIDDLE_M + DVec3::X * 60.0, 0.0, 128.0);
        let tip_m = plain.darkened_pixels(map).iter().map(|pixel| 60.0 + pixel.x).fold(0.0, f64::max);
        assert!(expected_m > 30.0 && (tip_m / expected_m - 1.0).abs() < 0.08, "{tip_m} {expected_m}");
    }
}

#[test]
fn trees_outside_a_region_of_the_picture_still_shade_it() {
    let mut plain = Plain::new(GROVE, r#"species: "broadleaf", sun_azimuth: 270, sun_elevation: 8"#);
    // The shadows reach the right half of the picture from patches that lie wholly to the left of the picture.
    let whole = plain.projection(CameraMode::Orbit, MIDDLE_M + DVec3::X * 70.0, 1.5, 64.0);
    let shifted = whole.cropped(PictureRegion { corner: DVec2::new(0.5, 0.0), ..PictureRegion::WHOLE });
    let in_whole = plain.darkened_pixels(whole).iter().filter(|pixel| pixel.x > 0.0).count();
    let in_region = plain.darkened_pixels(shifted).iter().filter(|pixel| pixel.x < 0.0).count();
    assert!(in_whole > 300 && in_whole.abs_diff(in_region) < in_whole / 50, "{in_whole} {in_region}");
}

#[test]
fn the_far_canopy_has_the_mean_colour_of_the_trees_that_it_stands_for() {
    for species in ["conifer", "broadleaf"] {
        let mut plain = Plain::new(EVERYWHERE, &format!(r#"species: "{species}""#));
        for azimuth_deg in [20.0, 90.0, 160.0] {
            plain.view.sun_azimuth_deg = azimuth_deg;
            let projection = plain.projection(CameraMode::Orbit, MIDDLE_M, 0.6, 160.0);
            // At the shorter focal length, every tree is out of range.
            let [trees, canopy] = [4000.0, 40.0].map(|focal_px| {
                let picture = plain.picture(Projection { focal_px, ..projection });
                picture.iter().map(|pixel| pixel.powf(2.2)).sum::<Vec3>().powf(1.0 / 2.2)
            });
            assert!((canopy / trees - 1.0).abs().max_element() < 0.15, "{species} {azimuth_deg}: {}", canopy / trees);
        }
    }
}

#[test]
fn grass_stands_up_from_a_meadow_but_not_from_a_beach() {
    let hidden_sky = |sea_level_m: f64| {
        let plain = Plain::new(GROVE, &format!("trees: 0, sea: true, sea_level: {sea_level_m:?}"));
        let walker = plain.projection(CameraMode::Walk, MIDDLE_M, 0.0, 1.0);
        let picture = plain.picture(Projection { eye_m: MIDDLE_M + DVec3::Y * 0.1, ..walker });
        picture[..SIDE_PX * (SIDE_PX / 2 - 2)].iter().filter(|pixel| pixel.y > 1.1 * pixel.z).count()
    };
    assert!(hidden_sky(-100.0) > 200);
    assert_eq!(hidden_sky(-0.2), 0);
}
