use glam::{DVec2, DVec3, Vec3Swizzles};

use super::capture::Studio;
use super::flight::Controls;
use super::*;
use crate::graph::CameraMode;
use crate::suites::*;
use crate::{Document, Edit, Monitor, Value};

const SIZE: [u32; 2] = [160, 120];
const ROUGH: &str = r#""fractal": "ridged", "feature_size": 2500, "persistence": 0.6, "octaves": 11"#;

pub(super) fn renderer() -> &'static Arc<Renderer> {
    static RENDERER: OnceLock<Arc<Renderer>> = OnceLock::new();
    RENDERER.get_or_init(|| Renderer::new(Gpu::for_tests()).unwrap())
}

/// `settings` is a list such as `sea=true trees=0`.
fn viewed(graph: Graph, settings: &str) -> Graph {
    let mut document = Document::new(graph);
    for (setting, value) in settings.split_whitespace().map(|pair| pair.split_once('=').unwrap()) {
        document.apply(Edit::SetView { setting: setting.into(), value: Value::parse(value) }).unwrap();
    }
    document.graph().clone()
}

struct Stage {
    scene: Scene,
    view: View,
}

impl Stage {
    fn on(engine: Engine, subject: Subject) -> Self {
        let view = subject.graph.view();
        Self {
            scene: Scene::new(renderer(), &Arc::new(engine), subject, Quality::Low, &Monitor::default()).unwrap(),
            view,
        }
    }

    fn new(graph: Graph, settings: &str) -> Self {
        Self::on(fresh_cpu(1 << 25), Subject::new(viewed(graph, settings), "out".into()))
    }

    fn loaded(&self, lens: impl FnMut() -> Lens) -> Lens {
        self.scene.load_all(lens, &self.view, &Monitor::default()).unwrap()
    }

    fn lens(&self, camera: Camera) -> Lens {
        self.loaded(|| camera.lens(&self.scene, &self.view, SIZE))
    }

    fn draw(&self, lens: &Lens, selection: &Selection) -> Vec<[u8; 4]> {
        let (gpu, shot) =
            (Gpu::for_tests(), Shot { lens, view: &self.view, flight: None, time_s: 0.0, finish: Finish::Quick });
        let target = Target::new(gpu, SIZE).unwrap();
        renderer().draw(&self.scene, selection, &shot, &target).unwrap();
        gpu.read_texture(&target.picture).unwrap().as_chunks().0.to_vec()
    }

    fn through(&self, lens: Lens) -> Vec<[u8; 4]> {
        self.draw(&lens, &self.scene.select(&self.loaded(|| lens), &self.view))
    }

    fn picture(&self, camera: Camera) -> Vec<[u8; 4]> {
        self.through(self.lens(camera))
    }
}

fn camera(mode: CameraMode, target_m: [f64; 3], pitch_rad: f64, distance_m: f64) -> Camera {
    Camera { mode, target_m: target_m.into(), heading_rad: 0.6, pitch_rad, distance_m }
}

/// North up, with this many metres to a pixel.
fn map([east_m, south_m]: [f64; 2], pixel_m: f64) -> Camera {
    camera(CameraMode::Top, [east_m, 0.0, south_m], 0.0, pixel_m * 60.0 / 20.0_f64.to_radians().tan())
}

fn pixel(picture: &[[u8; 4]], x: usize, y: usize) -> [u8; 4] {
    picture[y * SIZE[0] as usize + x]
}

/// The share of the pixels that differ by more than `levels`.
fn share_changed(a: &[[u8; 4]], b: &[[u8; 4]], levels: u8) -> f64 {
    a.iter().zip(b).filter(|(a, b)| (0..3).any(|i| a[i].abs_diff(b[i]) > levels)).count() as f64 / a.len() as f64
}

#[test]
fn the_shaders_validate() {
    let draw = [Finish::Quick, Finish::Fine].map(pipelines::draw_wgsl);
    for wgsl in draw.into_iter().chain([pipelines::bake_wgsl(), pipelines::BLOOM_WGSL.to_owned()]) {
        crate::compute::validate_wgsl("render", &wgsl);
    }
    assert!(Part::default().bytes().len() <= PART_BYTES);
}

#[test]
fn from_the_top_north_is_up_and_the_sea_floods_what_lies_below_it() {
    let north_east = Ground::new(65, |x, y| if x > 8e3 && y < 8e3 { 300.0 } else { -50.0 });
    let is_blue = |settings| {
        let picture = Stage::new(north_east.alone(), settings).picture(map([8e3; 2], 100.0));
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
    let mut stage = Stage::new(wall.alone(), "shading=clay sun_elevation=20");
    for (azimuth_deg, side) in [(270.0, 1), (90.0, -1)] {
        stage.view.sun_azimuth_deg = azimuth_deg;
        let picture = stage.picture(map([8e3; 2], 40.0));
        let red = |offset: i32| pixel(&picture, (80 + side * offset) as usize, 60)[0];
        let dark = (12..79).take_while(|&offset| red(offset) < red(79).midpoint(red(25))).last().unwrap();
        let expected_m = 300.0 + 600.0 / 20.0_f64.to_radians().tan();
        assert!(red(25) + 40 < red(79) && (f64::from(dark) * 40.0 / expected_m - 1.0).abs() < 0.1, "{dark}");
    }
}

#[test]
fn no_sky_shows_through_the_ground_where_levels_meet_even_while_blocks_are_missing() {
    // Painted orange all over, so that any blue is sky.
    let nodes = format!(
        r#""land": (kind: "noise", params: {{{ROUGH}}}), "out": (kind: "normalize", params: {{"range": (0.6, 0.7)}}, inputs: {{"height": "land"}})"#
    );
    let (stage, monitor) = (Stage::new(graph(&nodes), "endless=true"), Monitor::default());
    let sky = |lens: &Lens, has_skirts: bool| {
        let mut selection = stage.scene.select(lens, &stage.view);
        selection.patches.iter_mut().filter(|_| !has_skirts).for_each(|patch| patch.skirts = 0);
        stage.draw(lens, &selection).iter().filter(|[r, _, b, _]| b > r).count()
    };
    let mut open_cracks = 0;
    for east_m in [3000.0, 9100.0, -20_500.0] {
        let looking_down = camera(CameraMode::Orbit, [east_m, 1400.0, 7000.0], 0.55, 1500.0);
        let lens = looking_down.lens(&stage.scene, &stage.view, SIZE);
        // The finest first, which leaves the largest steps between neighbours.
        while let Some(&key) = stage
            .scene
            .missing(&[lens], &stage.view)
            .iter()
            .min_by_key(|key| (key.level > stage.scene.extent.root_level, -key.level))
        {
            stage.scene.load(key, &stage.view, &monitor).unwrap();
            if key.level > 0 {
                assert_eq!(sky(&lens, true), 0);
                open_cracks += sky(&lens, false);
            }
        }
        let selection = stage.scene.select(&lens, &stage.view);
        let levels: std::collections::HashSet<_> =
            selection.patches.iter().map(|patch| patch.block.site.key.level).collect();
        assert!(levels.len() >= 3 && selection.culled > 0);
        assert!(sky(&lens, false) <= 1, "once all is loaded, morphing alone closes the borders");
    }
    assert!(open_cracks > 10, "the test must be able to see a crack");
}

#[test]
fn nothing_pops_when_a_level_takes_over() {
    let stage = Stage::new(single("noise", ROUGH), "shading=clay");
    let lens = stage.lens(camera(CameraMode::Orbit, [8e3, 1000.0, 8e3], 0.7, 3000.0));
    let range_m = stage.scene.select(&lens, &stage.view).range_cells * stage.scene.cell_m(2);
    let [before, after, later] =
        [1.001, 0.999, 0.6].map(|share| Lens { fixed_distance_m: Some(share * range_m), ..lens });
    let cells = [before, after].map(|lens| stage.scene.select(&stage.loaded(|| lens), &stage.view).finest_cell_m());
    assert_eq!(cells, [Some(31.25), Some(15.625)]);
    assert!(share_changed(&stage.through(before), &stage.through(after), 6) < 0.002);
    assert!(share_changed(&stage.through(before), &stage.through(later), 6) > 0.3);
}

#[test]
fn a_long_flight_keeps_memory_flat_and_returns_to_the_same_pixels() {
    let stage = Stage::new(single("noise", ""), "endless=true visibility=16000 trees=1 sea=true sea_level=-300");
    let at = |step: u32| camera(CameraMode::Orbit, [9000.0 * f64::from(step), 100.0, 500.0], 0.3, 900.0);
    let first = stage.picture(at(0));
    let bytes: Vec<usize> = (1..=24).map(|step| (stage.lens(at(step)), stage.scene.bytes()).1).collect();
    let most = |bytes: &[usize]| *bytes.iter().max().unwrap() as f64;
    assert!(most(&bytes[14..]) < 1.15 * most(&bytes[4..14]), "{bytes:?}");
    assert!(stage.scene.values(DVec2::new(0.0, 500.0)).is_none(), "the start has been dropped");
    assert!(stage.picture(at(0)) == first);
}

#[test]
fn ten_thousand_kilometres_out_looks_the_same_as_that_ground_at_home() {
    const FAR_M: f64 = 157.0 * 64_000.0;
    let picture = |origin_m: f64, offset_m: f64| {
        let graph = single("noise", &format!(r#"{ROUGH}, "origin": ({origin_m}, {origin_m})"#));
        let close = camera(CameraMode::Orbit, [offset_m + 100.3, 0.0, offset_m + 200.6], 0.3, 40.0);
        Stage::new(graph, "endless=true shading=clay").picture(close)
    };
    let at_home = picture(FAR_M, 0.0);
    assert!(share_changed(&at_home, &picture(0.0, FAR_M), 2) < 0.001);
    assert!(share_changed(&at_home, &picture(0.0, FAR_M + 0.25), 2) > 0.05, "a step that an f32 could not take there");
}

#[test]
fn trees_keep_their_places_as_the_camera_moves_and_the_level_changes() {
    let hill = Ground::new(65, |x, y| 0.1 * x + 0.02 * y);
    let stage = Stage::new(hill.alone(), "trees=1 tree_line=3000 snow_line=4000");
    let lens = |east_m: f64, distance_m: f64, focal_px: f64| Lens {
        fixed_distance_m: Some(distance_m),
        focal_px,
        ..stage.lens(map([east_m, 5000.0], 1.0))
    };
    let here = stage.through(lens(5000.0, 1000.0, 1e4));
    let moved: Vec<_> =
        stage.through(lens(5010.0, 1000.0, 1e4)).chunks(160).flat_map(|row| row[..150].to_vec()).collect();
    assert!(share_changed(&here.chunks(160).flat_map(|row| row[10..].to_vec()).collect::<Vec<_>>(), &moved, 6) < 0.01);
    // The ground's own colours depend on the level, so only the pixels of trees are compared.
    let bare = stage.through(lens(5000.0, 1000.0, 100.0));
    let of_trees = |picture: &[[u8; 4]]| -> Vec<_> {
        (0..here.len()).filter(|&i| here[i] != bare[i]).map(|i| picture[i]).collect()
    };
    let coarser = Subject { resolution: Some(1025), ..stage.scene.subject.clone() };
    let coarser = Stage::on(fresh_cpu(1 << 25), coarser).through(lens(5000.0, 1000.0, 1e4));
    assert!(of_trees(&here).len() > here.len() / 4 && share_changed(&of_trees(&here), &of_trees(&coarser), 6) < 0.02);
}

#[test]
fn the_plane_never_enters_the_ground_whatever_the_pilot_does() {
    let graph = single("noise", ROUGH);
    let stage = Stage::new(graph.clone(), "endless=true visibility=16000 clearance=30 speed=250");
    let Stage { scene, view } = &stage;
    let mut flight = Flight::start(camera(CameraMode::Fly, [0.0, -5000.0, 0.0], 0.0, 30.0), scene, view);
    let mut lowest_m = f64::MAX;
    for step in 0..240 {
        let dive = Controls { right: if step < 40 { 1.0 } else { 0.0 }, up: -1.0, faster: 1.0 };
        flight.advance(0.1, (step < 160).then_some(dive), scene, view);
        stage.loaded(|| (flight.keep_clear(scene, view), flight.camera().lens(scene, view, SIZE)).1);
        if step == 30 {
            assert!(flight.bank_rad > 0.6 && flight.heading_rad > 1.2, "it banks into a right turn");
        }
        // Against the graph itself, on a lattice that the scene does not use.
        let under = (flight.position_m.xz() / 1.6).round().as_ivec2();
        let ground = evaluate(cpu(), &graph, Request::new(10_001).window(Window::new(under.x, under.y, 1, 1)));
        lowest_m = lowest_m.min(flight.position_m.y - f64::from(ground.samples()[0]));
    }
    assert!((20.0..45.0).contains(&lowest_m), "{lowest_m}");
}

#[test]
fn the_autopilot_stays_over_a_world_that_ends() {
    let stage = Stage::new(single("noise", ""), "");
    stage.lens(map([8e3; 2], 200.0));
    let mut flight = Flight::start(Camera::saved_in(&stage.view), &stage.scene, &stage.view);
    for _ in 0..600 {
        flight.advance(1.0, None, &stage.scene, &stage.view);
        assert!((flight.position_m.xz() - 8e3).abs().max_element() < 8e3);
    }
}

#[test]
fn the_cursor_finds_the_ground_and_a_mask_is_draped_on_the_terrain_it_came_from() {
    let slope = Ground::new(65, |x, _| 0.25 * x);
    let stage = Stage::new(slope.through("spline_map", r#""points": [(0, 0), (1, 1)]"#), "");
    assert!(stage.scene.is_draped() && stage.scene.range_m == [0.0, 4000.0]);
    let lens = stage.lens(camera(CameraMode::Orbit, [6000.0, 1500.0, 9000.0], 0.8, 5000.0));
    let found_m = stage.scene.pick(&lens, DVec2::splat(0.5), &stage.view).unwrap();
    assert!(found_m.distance(DVec3::new(6000.0, 1500.0, 9000.0)) < 1.0);
    assert!((stage.scene.values(found_m.xz()).unwrap()[1] - 0.375).abs() < 1e-3);
}

#[test]
fn blocks_are_baked_in_place_from_the_gpus_buffers_and_look_like_the_cpus() {
    let (subject, engine) = (Subject::new(single("noise", ""), "out".into()), fresh_gpu(1 << 28));
    evaluate(&engine, &subject.graph, Request::new(257).window(Window::new(-40, -50, 400, 380)));
    let whole = Camera::saved_in(&subject.graph.view());
    let [from_gpu, from_cpu] = [engine, fresh_cpu(0)].map(|engine| Stage::on(engine, subject.clone()).picture(whole));
    assert!(share_changed(&from_gpu, &from_cpu, 3) < 0.001);
    assert!(share_changed(&from_cpu, &Stage::new(single("noise", r#""seed": 1"#), "").picture(whole), 3) > 0.1);
}

#[test]
fn a_picture_drawn_in_parts_equals_the_whole() {
    let graph = viewed(single("noise", ""), "sea=true sun_azimuth=34 sun_elevation=9");
    let camera = camera(CameraMode::Orbit, [8e3, 900.0, 8e3], 0.1, 9000.0);
    let capture = Capture {
        subject: Subject::new(graph, "out".into()),
        camera,
        size: [300, 170],
        quality: Quality::Medium,
        timing: VideoTiming::DEFAULT,
    };
    let [whole, parts] = [300, 128].map(|part_px| {
        let (engine, monitor) = (Arc::new(fresh_cpu(1 << 27)), Monitor::default());
        let pixels = Studio::new(&capture, renderer(), &engine, &monitor, part_px).unwrap().frame(0.0, 0.0).unwrap();
        pixels.chunks(3).map(|rgb| [rgb[0], rgb[1], rgb[2], 0]).collect::<Vec<_>>()
    });
    assert!(share_changed(&whole, &parts, 10) < 0.01);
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
            let stage = Stage::new(document.graph().clone(), settings);
            assert!(
                stage.picture(Camera::saved_in(&stage.view)).iter().all(|pixel| pixel[..3] != [0; 3]),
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
        let stage = Stage::new(Graph::from_ron(&text).unwrap(), "tree_line=3000 snow_line=5000 clouds=0");
        let pixels = stage.picture(camera(CameraMode::Top, [8e3, 500.0, 8e3], 0.0, 9e3));
        [30, 130].map(|x| pixels[60 * SIZE[0] as usize + x].map(i32::from))
    };
    let ([west, east], [unplanted, wooded]) = (picture(r#""trees": "none""#), picture(r#""trees": "east""#));
    assert!(west[0] > west[2] + 50 && east[2] > east[0] + 50, "{west:?} {east:?}");
    assert!(unplanted == west && wooded[2] < east[2] - 30, "{wooded:?}");
}

#[test]
fn a_scene_takes_over_baked_blocks_only_from_one_with_the_same_ground() {
    let stage = |amplitude_m: u32, gradient: &str, earlier: Option<&Stage>| {
        let nodes = format!(
            r#""out": (kind: "noise", params: {{"amplitude": {amplitude_m}}}),
            "paint": (kind: "color_ramp", params: {{"gradient": "{gradient}"}}, inputs: {{"height": "out"}})"#
        );
        let text = format!(r#"(format: 1, nodes: {{{nodes}}}, outputs: {{"height": "out", "color": "paint"}})"#);
        let mut stage = Stage::new(Graph::from_ron(&text).unwrap(), "");
        earlier.inspect(|earlier| stage.scene.inherit_from(&earlier.scene));
        let picture = stage.picture(Camera::saved_in(&stage.view));
        (stage, picture)
    };
    let baked = |stage: &Stage| Arc::clone(&stage.scene.block_at(DVec2::ZERO).unwrap().baked);
    let (first, _) = stage(900, "moon", None);
    for (amplitude_m, is_shared) in [(900, true), (2000, false)] {
        let (later, picture) = stage(amplitude_m, "mars", Some(&first));
        assert!(
            Arc::ptr_eq(&baked(&first), &baked(&later)) == is_shared && picture == stage(amplitude_m, "mars", None).1
        );
    }
}
