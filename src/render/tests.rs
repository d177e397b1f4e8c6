//! Tests of the renderer on the quick path. They measure what its pictures show, and need no reference pictures.

use std::sync::{Arc, OnceLock};

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::camera::Camera;
use super::capture::{Capture, CaptureRenderer, VideoTiming};
use super::draw::draw;
use super::flight::{Flight, FlightControls};
use super::frame::DrawParams;
use super::layouts::PATCH_STRIDE_BYTES;
use super::projection::Projection;
use super::quality::{Quality, ShadingPath};
use super::renderer::Renderer;
use super::scene::Scene;
use super::selection::Selection;
use super::subject::Subject;
use super::target::RenderTarget;
use super::uniforms::PatchUniforms;
use crate::compute::Gpu;
use crate::graph::{CameraMode, ViewSettings};
use crate::suites::*;
use crate::{Document, Edit, Monitor, Value};

const SIZE: [u32; 2] = [160, 120];
const ROUGH_NOISE: &str = r#""fractal": "ridged", "feature_size": 2500, "persistence": 0.6, "octaves": 11"#;

pub(super) fn renderer() -> &'static Arc<Renderer> {
    static RENDERER: OnceLock<Arc<Renderer>> = OnceLock::new();
    RENDERER.get_or_init(|| Renderer::new(Gpu::for_tests()).unwrap())
}

/// Returns the graph with its view changed. `settings` is a list such as `sea=true trees=0`.
pub(super) fn with_view(graph: Graph, settings: &str) -> Graph {
    let mut document = Document::new(graph);
    for (setting, value) in settings.split_whitespace().map(|pair| pair.split_once('=').unwrap()) {
        document.apply(Edit::SetView { setting: setting.into(), value: Value::parse(value) }).unwrap();
    }
    document.graph().clone()
}

/// A scene at the lowest quality, and the view to draw it in.
struct Fixture {
    scene: Scene,
    view: ViewSettings,
}

impl Fixture {
    fn with_engine(engine: Engine, subject: Subject) -> Self {
        let view = subject.graph.view();
        Self {
            scene: Scene::new(renderer(), &Arc::new(engine), subject, Quality::Low, &Monitor::default()).unwrap(),
            view,
        }
    }

    /// Shows the node "out" of a graph, with these settings of the view.
    fn new(graph: Graph, settings: &str) -> Self {
        Self::with_engine(fresh_cpu(1 << 25), Subject::new(with_view(graph, settings), "out".into()))
    }

    fn load_all(&self, projection: impl FnMut() -> Projection) -> Projection {
        self.scene.load_all(projection, &self.view, &Monitor::default()).unwrap()
    }

    /// Loads all that a camera sees, and returns its projection.
    fn projection(&self, camera: Camera) -> Projection {
        self.load_all(|| camera.projection(&self.scene, &self.view, SIZE))
    }

    fn draw(&self, projection: &Projection, selection: &Selection) -> Vec<[u8; 4]> {
        let gpu = Gpu::for_tests();
        let params = DrawParams { projection, view: &self.view, flight: None, time_s: 0.0, path: ShadingPath::Quick };
        let target = RenderTarget::new(gpu, SIZE).unwrap();
        draw(&self.scene, selection, &params, 0..1, &target).unwrap();
        gpu.read_texture(&target.picture).unwrap().as_chunks().0.to_vec()
    }

    /// Loads all that a projection sees, and returns the picture as RGBA pixels.
    fn picture_through(&self, projection: Projection) -> Vec<[u8; 4]> {
        self.draw(&projection, &self.scene.select(&self.load_all(|| projection), &self.view))
    }

    fn picture(&self, camera: Camera) -> Vec<[u8; 4]> {
        self.picture_through(self.projection(camera))
    }
}

fn camera(mode: CameraMode, target_m: [f64; 3], pitch_rad: f64, distance_m: f64) -> Camera {
    Camera { mode, target_m: target_m.into(), heading_rad: 0.6, pitch_rad, distance_m }
}

/// Returns the top camera, centred on a position and with this many metres to a pixel.
fn map_camera([east_m, south_m]: [f64; 2], pixel_m: f64) -> Camera {
    camera(CameraMode::Top, [east_m, 0.0, south_m], 0.0, pixel_m * 60.0 / 20.0_f64.to_radians().tan())
}

fn pixel(picture: &[[u8; 4]], x: usize, y: usize) -> [u8; 4] {
    picture[y * SIZE[0] as usize + x]
}

/// Returns the share of the pixels in which a channel differs by more than `levels` out of 255.
fn share_changed(a: &[[u8; 4]], b: &[[u8; 4]], levels: u8) -> f64 {
    a.iter().zip(b).filter(|(a, b)| (0..3).any(|i| a[i].abs_diff(b[i]) > levels)).count() as f64 / a.len() as f64
}

#[test]
fn the_shaders_validate() {
    for (name, wgsl) in super::shaders::all_modules() {
        crate::compute::validate_wgsl(name, &wgsl);
    }
}

#[test]
fn a_patchs_uniforms_fit_their_place_in_the_buffer() {
    assert!(PatchUniforms::default().bytes().len() <= PATCH_STRIDE_BYTES);
}

#[test]
fn from_the_top_north_is_up_and_the_sea_floods_what_lies_below_it() {
    let north_east = Ground::new(65, |x, y| if x > 8e3 && y < 8e3 { 300.0 } else { -50.0 });
    let is_blue = |settings| {
        let picture = Fixture::new(north_east.alone(), settings).picture(map_camera([8e3; 2], 100.0));
        [(40, 30), (120, 30), (40, 90), (120, 90)]
            .map(|(x, y)| pixel(&picture, x, y))
            .map(|[r, g, b, _]| b > g && b > r)
    };
    assert_eq!(is_blue("sea=true"), [true, false, true, true]);
    assert_eq!(is_blue("sea=true sea_level=-80"), [false; 4]);
}

#[test]
fn a_shadow_is_as_long_as_the_height_over_the_suns_slope_and_follows_the_sun() {
    let wall = Ground::new(513, |x, _| if (x - 8e3).abs() < 300.0 { 600.0 } else { 0.0 });
    let mut fixture = Fixture::new(wall.alone(), "shading=clay sun_elevation=20");
    for (azimuth_deg, side) in [(270.0, 1), (90.0, -1)] {
        fixture.view.sun_azimuth_deg = azimuth_deg;
        let picture = fixture.picture(map_camera([8e3; 2], 40.0));
        let red = |offset: i32| pixel(&picture, (80 + side * offset) as usize, 60)[0];
        let dark = (12..79).take_while(|&offset| red(offset) < red(79).midpoint(red(25))).last().unwrap();
        let expected_m = 300.0 + 600.0 / 20.0_f64.to_radians().tan();
        assert!(red(25) + 40 < red(79) && (f64::from(dark) * 40.0 / expected_m - 1.0).abs() < 0.1, "{dark}");
    }
}

#[test]
fn no_sky_shows_through_the_ground_where_levels_meet_even_while_blocks_are_missing() {
    // A mask is draped on the ground and colours it orange all over, so any blue pixel is sky.
    let nodes = format!(
        r#""land": (kind: "noise", params: {{{ROUGH_NOISE}}}),
        "out": (kind: "normalize", params: {{"range": (0.6, 0.7)}}, inputs: {{"height": "land"}})"#
    );
    let (fixture, monitor) = (Fixture::new(graph(&nodes), "endless=true"), Monitor::default());
    let sky = |projection: &Projection, has_skirts: bool| {
        let mut selection = fixture.scene.select(projection, &fixture.view);
        selection.patches.iter_mut().filter(|_| !has_skirts).for_each(|patch| patch.skirts = 0);
        fixture.draw(projection, &selection).iter().filter(|[r, _, b, _]| b > r).count()
    };
    let mut open_cracks = 0;
    for east_m in [3000.0, 9100.0, -20_500.0] {
        let looking_down = camera(CameraMode::Orbit, [east_m, 1400.0, 7000.0], 0.55, 1500.0);
        let projection = looking_down.projection(&fixture.scene, &fixture.view, SIZE);
        // After the roots, the finest blocks are loaded first, which leaves the largest steps between neighbours.
        while let Some(&key) = fixture
            .scene
            .find_missing_and_evict_unused(&[projection], &fixture.view)
            .iter()
            .min_by_key(|key| (key.level > fixture.scene.quadtree.extent.root_level, -key.level))
        {
            fixture.scene.load_block(key, &fixture.view, &monitor).unwrap();
            if key.level > 0 {
                assert_eq!(sky(&projection, true), 0);
                open_cracks += sky(&projection, false);
            }
        }
        let selection = fixture.scene.select(&projection, &fixture.view);
        let levels: std::collections::HashSet<_> =
            selection.patches.iter().map(|patch| patch.block.info.key.level).collect();
        assert!(levels.len() >= 3 && selection.culled > 0);
        assert!(sky(&projection, false) <= 1, "once all is loaded, morphing alone closes the borders");
    }
    assert!(open_cracks > 10, "the test must be able to see a crack");
}

#[test]
fn nothing_pops_when_a_level_takes_over() {
    let fixture = Fixture::new(single("noise", ROUGH_NOISE), "shading=clay");
    let projection = fixture.projection(camera(CameraMode::Orbit, [8e3, 1000.0, 8e3], 0.7, 3000.0));
    let range_m = fixture.scene.select(&projection, &fixture.view).range_cells * fixture.scene.quadtree.cell_m(2);
    let [before, after, later] =
        [1.001, 0.999, 0.6].map(|share| Projection { fixed_distance_m: Some(share * range_m), ..projection });
    let cells = [before, after]
        .map(|projection| fixture.scene.select(&fixture.load_all(|| projection), &fixture.view).finest_cell_m());
    assert_eq!(cells, [Some(31.25), Some(15.625)]);
    assert!(share_changed(&fixture.picture_through(before), &fixture.picture_through(after), 6) < 0.002);
    assert!(share_changed(&fixture.picture_through(before), &fixture.picture_through(later), 6) > 0.3);
}

#[test]
fn a_long_flight_keeps_memory_flat_and_returns_to_the_same_pixels() {
    let fixture = Fixture::new(single("noise", ""), "endless=true visibility=16000 trees=1 sea=true sea_level=-300");
    let at = |step: u32| camera(CameraMode::Orbit, [9000.0 * f64::from(step), 100.0, 500.0], 0.3, 900.0);
    let first = fixture.picture(at(0));
    let bytes: Vec<usize> = (1..=24)
        .map(|step| {
            fixture.projection(at(step));
            fixture.scene.block_bytes()
        })
        .collect();
    let most = |bytes: &[usize]| *bytes.iter().max().unwrap() as f64;
    assert!(most(&bytes[14..]) < 1.15 * most(&bytes[4..14]), "{bytes:?}");
    assert!(fixture.scene.ground_at(DVec2::new(0.0, 500.0)).is_none(), "the start has been dropped");
    assert!(fixture.picture(at(0)) == first);
}

#[test]
fn ten_thousand_kilometres_out_looks_the_same_as_that_ground_at_home() {
    const FAR_M: f64 = 157.0 * 64_000.0;
    let picture = |origin_m: f64, offset_m: f64| {
        let graph = single("noise", &format!(r#"{ROUGH_NOISE}, "origin": ({origin_m}, {origin_m})"#));
        let close = camera(CameraMode::Orbit, [offset_m + 100.3, 0.0, offset_m + 200.6], 0.3, 40.0);
        Fixture::new(graph, "endless=true shading=clay").picture(close)
    };
    let at_home = picture(FAR_M, 0.0);
    assert!(share_changed(&at_home, &picture(0.0, FAR_M), 2) < 0.001);
    let moved = share_changed(&at_home, &picture(0.0, FAR_M + 0.25), 2);
    assert!(moved > 0.01, "a move too small for an f32 that far out must show, but changed {moved}");
}

#[test]
fn trees_keep_their_places_as_the_camera_moves_and_the_level_changes() {
    let hill = Ground::new(65, |x, y| 0.1 * x + 0.02 * y);
    let fixture = Fixture::new(hill.alone(), "trees=1 tree_line=3000 snow_line=4000");
    let projection = |east_m: f64, distance_m: f64, focal_px: f64| Projection {
        fixed_distance_m: Some(distance_m),
        focal_px,
        ..fixture.projection(map_camera([east_m, 5000.0], 1.0))
    };
    let here = fixture.picture_through(projection(5000.0, 1000.0, 1e4));
    let moved: Vec<_> = fixture
        .picture_through(projection(5010.0, 1000.0, 1e4))
        .chunks(160)
        .flat_map(|row| row[..150].to_vec())
        .collect();
    assert!(share_changed(&here.chunks(160).flat_map(|row| row[10..].to_vec()).collect::<Vec<_>>(), &moved, 6) < 0.01);
    // The ground's own colours depend on the level, so only the pixels of trees are compared.
    let bare = fixture.picture_through(projection(5000.0, 1000.0, 100.0));
    let of_trees = |picture: &[[u8; 4]]| -> Vec<_> {
        (0..here.len()).filter(|&i| here[i] != bare[i]).map(|i| picture[i]).collect()
    };
    let coarser = Subject { resolution: Some(1025), ..fixture.scene.subject.clone() };
    let coarser = Fixture::with_engine(fresh_cpu(1 << 25), coarser).picture_through(projection(5000.0, 1000.0, 1e4));
    assert!(of_trees(&here).len() > here.len() / 4 && share_changed(&of_trees(&here), &of_trees(&coarser), 6) < 0.02);
}

#[test]
fn the_plane_never_enters_the_ground_whatever_the_pilot_does() {
    let graph = single("noise", ROUGH_NOISE);
    let fixture = Fixture::new(graph.clone(), "endless=true visibility=16000 clearance=30 speed=250");
    let Fixture { scene, view } = &fixture;
    let mut flight = Flight::start(camera(CameraMode::Fly, [0.0, -5000.0, 0.0], 0.0, 30.0), scene, view);
    let mut lowest_m = f64::MAX;
    for step in 0..240 {
        let dive = FlightControls { right: if step < 40 { 1.0 } else { 0.0 }, up: -1.0, throttle: 1.0 };
        flight.advance(0.1, (step < 160).then_some(dive), scene, view);
        fixture.load_all(|| {
            flight.lift_to_clearance(scene, view);
            flight.chase_camera().projection(scene, view, SIZE)
        });
        if step == 30 {
            assert!(flight.bank_rad > 0.6 && flight.heading_rad > 1.2, "it banks into a right turn");
        }
        // The height is checked against the graph itself, on a lattice that the scene does not use.
        let under = (flight.position_m.xz() / 1.6).round().as_ivec2();
        let ground = evaluate(cpu(), &graph, Request::new(10_001).window(Window::new(under.x, under.y, 1, 1)));
        lowest_m = lowest_m.min(flight.position_m.y - f64::from(ground.samples()[0]));
    }
    assert!((20.0..45.0).contains(&lowest_m), "{lowest_m}");
}

#[test]
fn the_walkers_eye_is_at_head_height_over_ground_or_sea_and_inside_the_world() {
    let slope = Ground::new(65, |x, _| 0.25 * x);
    let fixture = Fixture::new(slope.through("blur", r#""radius": 1"#), "sea=true sea_level=1000");
    let assert_eye = |walker: Camera, expected_m: [f64; 3]| {
        let eye_m = fixture.projection(walker).eye_m;
        assert!(eye_m.distance(expected_m.into()) < 0.2, "{eye_m}");
    };
    let walker = camera(CameraMode::Walk, [6010.0, -300.0, 9000.0], 0.4, 0.0);
    assert_eye(walker, [6010.0, 1504.2, 9000.0]);
    assert_eye(camera(CameraMode::Walk, [2000.0, 9e3, 9e4], 0.0, 5000.0), [2000.0, 1001.7, 15_999.9]);
    // Ten seconds of a video cover 14 m.
    let eastwards = Camera { heading_rad: 90.0_f64.to_radians(), ..walker };
    assert_eye(eastwards.later_in_video(10.0, 0.5), [6024.0, 1507.7, 9000.0]);
}

#[test]
fn the_autopilot_stays_over_a_world_that_ends() {
    let fixture = Fixture::new(single("noise", ""), "");
    fixture.projection(map_camera([8e3; 2], 200.0));
    let mut flight = Flight::start(Camera::saved_in(&fixture.view), &fixture.scene, &fixture.view);
    for _ in 0..600 {
        flight.advance(1.0, None, &fixture.scene, &fixture.view);
        assert!((flight.position_m.xz() - 8e3).abs().max_element() < 8e3);
    }
}

#[test]
fn the_cursor_finds_the_ground_and_a_mask_is_draped_on_the_terrain_it_came_from() {
    let slope = Ground::new(65, |x, _| 0.25 * x);
    let fixture = Fixture::new(slope.through("spline_map", r#""points": [(0, 0), (1, 1)]"#), "");
    assert!(fixture.scene.is_draped() && fixture.scene.range_m == [0.0, 4000.0]);
    let projection = fixture.projection(camera(CameraMode::Orbit, [6000.0, 1500.0, 9000.0], 0.8, 5000.0));
    let found_m = fixture.scene.pick(&projection, DVec2::splat(0.5), &fixture.view).unwrap();
    assert!(found_m.distance(DVec3::new(6000.0, 1500.0, 9000.0)) < 1.0);
    assert!((fixture.scene.ground_at(found_m.xz()).unwrap().cover - 0.375).abs() < 1e-3);
}

#[test]
fn blocks_are_baked_in_place_from_the_gpus_buffers_and_look_like_the_cpus() {
    let (subject, engine) = (Subject::new(single("noise", ""), "out".into()), fresh_gpu(1 << 28));
    evaluate(&engine, &subject.graph, Request::new(257).window(Window::new(-40, -50, 400, 380)));
    let whole = Camera::saved_in(&subject.graph.view());
    let [from_gpu, from_cpu] =
        [engine, fresh_cpu(0)].map(|engine| Fixture::with_engine(engine, subject.clone()).picture(whole));
    assert!(share_changed(&from_gpu, &from_cpu, 3) < 0.001);
    assert!(share_changed(&from_cpu, &Fixture::new(single("noise", r#""seed": 1"#), "").picture(whole), 3) > 0.1);
}

#[test]
fn a_picture_drawn_in_regions_equals_the_whole() {
    let graph = with_view(single("noise", ""), "sea=true sun_azimuth=34 sun_elevation=9");
    let camera = camera(CameraMode::Orbit, [8e3, 900.0, 8e3], 0.1, 9000.0);
    let capture = Capture {
        subject: Subject::new(graph, "out".into()),
        camera,
        size: [300, 170],
        quality: Quality::Medium,
        timing: VideoTiming::DEFAULT,
    };
    let [whole, regions] = [300, 128].map(|region_px| {
        let (engine, monitor) = (Arc::new(fresh_cpu(1 << 27)), Monitor::default());
        let pixels = CaptureRenderer::new(&capture, renderer(), &engine, &monitor, region_px)
            .unwrap()
            .render_rgb(0.0, 0.0)
            .unwrap();
        pixels.chunks(3).map(|rgb| [rgb[0], rgb[1], rgb[2], 0]).collect::<Vec<_>>()
    });
    // The sea mirrors a smaller picture of the whole, so the outlines of its reflections may move by a pixel.
    let (changed, changed_in_the_sky) =
        (share_changed(&whole, &regions, 10), share_changed(&whole[..12_000], &regions[..12_000], 10));
    assert!(changed < 0.03 && changed_in_the_sky < 0.005, "{changed} {changed_in_the_sky}");
}

#[test]
fn odd_worlds_and_views_are_drawn() {
    for (size_m, settings) in [
        ([1.0, 1.0], "sea=true"),
        ([1e8, 1.0], "shading=height"),
        ([700.0, 9000.0], "shading=wireframe"),
        ([1e8; 2], "endless=true visibility=1"),
    ] {
        for kind in ["constant", "noise"] {
            let mut document = Document::new(single(kind, ""));
            document.apply(Edit::SetWorld(crate::World::new(size_m, 1))).unwrap();
            let fixture = Fixture::new(document.graph().clone(), settings);
            assert!(
                fixture.picture(Camera::saved_in(&fixture.view)).iter().all(|pixel| pixel[..3] != [0; 3]),
                "{size_m:?}"
            );
        }
    }
}

#[test]
fn the_color_output_paints_the_ground_where_it_says_and_the_trees_output_plants_them() {
    let picture = |outputs: &str| {
        let nodes = r##""out": (kind: "constant", params: {"value": 500}), "none": (kind: "constant", params: {"value": 0}),
            "east": (kind: "gradient", params: {"start": (7900, 0), "end": (8100, 0), "range": (0, 1)}),
            "paint": (kind: "color_ramp", params: {"gradient": [(0, "#d02020"), (1, "#2020d0")]}, inputs: {"height": "east"})"##;
        let text =
            format!(r#"(format: 1, nodes: {{{nodes}}}, outputs: {{"height": "out", "color": "paint", {outputs}}})"#);
        let fixture = Fixture::new(Graph::from_ron(&text).unwrap(), "tree_line=3000 snow_line=5000 clouds=0");
        let pixels = fixture.picture(camera(CameraMode::Top, [8e3, 500.0, 8e3], 0.0, 9e3));
        [30, 130].map(|x| pixels[60 * SIZE[0] as usize + x].map(i32::from))
    };
    let ([west, east], [unplanted, wooded]) = (picture(r#""trees": "none""#), picture(r#""trees": "east""#));
    assert!(west[0] > west[2] + 50 && east[2] > east[0] + 50, "{west:?} {east:?}");
    assert!(unplanted == west && wooded[2] < east[2] - 30, "{wooded:?}");
}

#[test]
fn a_scene_takes_over_baked_blocks_only_from_one_with_the_same_ground() {
    let fixture = |amplitude_m: u32, gradient: &str, earlier: Option<&Fixture>| {
        let nodes = format!(
            r#""out": (kind: "noise", params: {{"amplitude": {amplitude_m}}}),
            "paint": (kind: "color_ramp", params: {{"gradient": "{gradient}"}}, inputs: {{"height": "out"}})"#
        );
        let text = format!(r#"(format: 1, nodes: {{{nodes}}}, outputs: {{"height": "out", "color": "paint"}})"#);
        let mut fixture = Fixture::new(Graph::from_ron(&text).unwrap(), "");
        earlier.inspect(|earlier| fixture.scene.reuse_bakes_of(&earlier.scene));
        let picture = fixture.picture(Camera::saved_in(&fixture.view));
        (fixture, picture)
    };
    let baked = |fixture: &Fixture| Arc::clone(&fixture.scene.block_at(DVec2::ZERO).unwrap().baked);
    let (first, _) = fixture(900, "moon", None);
    for (amplitude_m, is_shared) in [(900, true), (2000, false)] {
        let (later, picture) = fixture(amplitude_m, "mars", Some(&first));
        assert!(
            Arc::ptr_eq(&baked(&first), &baked(&later)) == is_shared && picture == fixture(amplitude_m, "mars", None).1
        );
    }
}
