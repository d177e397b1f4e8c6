//! The work that `benches/flight.rs` and `benches/latency.rs` time. It lives here because it needs private types.

use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use super::camera::Camera;
use super::draw::draw;
use super::flight::Flight;
use super::frame::DrawParams;
use super::projection::Projection;
use super::quality::Quality;
use super::renderer::Renderer;
use super::scene::Scene;
use super::streamer::Streamer;
use super::subject::Subject;
use super::target::RenderTarget;
use super::viewpoint::Viewpoint;
use crate::compute::Adapter;
use crate::graph::ViewSettings;
use crate::{Engine, EngineOptions, Error, Graph, Monitor, Result};

const SIZE_PX: [u32; 2] = [1280, 720];
const QUALITY: Quality = Quality::Low;
const BASELINE_FRAMES: usize = 3;
/// The baseline draws a level this much coarser than the flight's finest, to fit in memory. That favours the baseline.
const BASELINE_LEVELS_COARSER: i32 = 2;

/// The measurements of one frame.
pub struct Timing {
    /// The time from the start of the frame's work until the GPU has finished it.
    pub ms: f64,
    /// The number of the terrain's triangles.
    pub triangles: usize,
    /// The number of blocks that the frame wanted and did not have.
    pub missing_blocks: usize,
}

/// The frames that [`fly`] drew.
pub struct FlightTimings {
    /// Every frame of the flight.
    pub flight: Vec<Timing>,
    /// A few of the same views, with one level of detail everywhere and no culling.
    pub baseline: Vec<Timing>,
}

fn height_subject(graph: &Graph) -> Result<Subject> {
    let link = graph.output("height").ok_or_else(|| Error::invalid("the graph has no height output"))?;
    Ok(Subject::new(graph.clone(), link.clone()))
}

fn saved_viewpoint(view: ViewSettings) -> Viewpoint {
    Viewpoint { camera: Camera::saved_in(&view), flight: None, view, size_px: SIZE_PX }
}

/// Flies over a graph in real time, while blocks load in the background as they do in the editor.
pub fn fly(graph: &Graph, duration: Duration) -> Result<FlightTimings> {
    let gpu = Arc::new(Adapter::find()?.open()?);
    let (engine, renderer) = (Arc::new(Engine::sharing(&EngineOptions::default(), &gpu)?), Renderer::new(&gpu)?);
    let (view, target) = (graph.view(), RenderTarget::new(&gpu, SIZE_PX)?);
    let timed_draw = |scene: &Scene, projection: &Projection, flight: &Flight, start: Instant| -> Result<Timing> {
        let path = QUALITY.shading_path();
        let params = DrawParams { projection, view: &view, flight: Some(flight), time_s: flight.time_s, path };
        let selection = scene.select(projection, &view);
        let triangles = draw(scene, &selection, &params, 0..1, &target)?;
        gpu.finish()?;
        Ok(Timing { ms: start.elapsed().as_secs_f64() * 1e3, triangles, missing_blocks: selection.missing.len() })
    };

    let streamer = Streamer::start(&renderer, &engine, || {})?;
    let mut viewpoint = saved_viewpoint(view.clone());
    streamer.set_viewpoint(&viewpoint);
    streamer.request(height_subject(graph)?, QUALITY);
    let scene = wait_for_scene(&streamer)?;
    let mut flight = Flight::start(viewpoint.camera, &scene, &view);
    // The first frame compiles the shaders, so it is not counted.
    timed_draw(&scene, &viewpoint.projection(&scene), &flight, Instant::now())?;
    let (take_off, mut flight_timings, mut route) = (Instant::now(), Vec::new(), Vec::new());
    while take_off.elapsed() < duration {
        let start = Instant::now();
        flight.advance(take_off.elapsed().as_secs_f64() - flight.time_s, None, &scene, &view);
        viewpoint.flight = Some(flight);
        streamer.set_viewpoint(&viewpoint);
        let projection = viewpoint.projection(&scene);
        flight_timings.push(timed_draw(&scene, &projection, &flight, start)?);
        route.push((flight, projection));
    }
    drop(streamer);

    let scene = Scene::new(&renderer, &engine, scene.subject.clone(), QUALITY, &Monitor::default())?;
    let cell_m = scene.quadtree.cell_m(scene.quadtree.finest_level - BASELINE_LEVELS_COARSER);
    let mut baseline = Vec::new();
    for (flight, projection) in route.iter().step_by(route.len().div_ceil(BASELINE_FRAMES).max(1)) {
        // At this distance the level is drawn, and has not begun to morph.
        let distance_m = 0.6 * scene.select(projection, &view).range_cells * cell_m;
        let projection = Projection { fixed_distance_m: Some(distance_m), culls: false, ..*projection };
        scene.load_all(|| projection, &view, &Monitor::default())?;
        // The first frame preshades the new blocks, so it is not counted.
        timed_draw(&scene, &projection, flight, Instant::now())?;
        baseline.push(timed_draw(&scene, &projection, flight, Instant::now())?);
    }
    Ok(FlightTimings { flight: flight_timings, baseline })
}

/// Waits until the streamer has no work left, and returns its last scene.
fn wait_for_scene(streamer: &Streamer) -> Result<Arc<Scene>> {
    let mut scene = None;
    while streamer.progress().is_some() {
        scene = streamer.poll().transpose()?.or(scene);
        std::thread::sleep(Duration::from_millis(10));
    }
    scene.ok_or_else(|| Error::invalid("no scene was loaded"))
}

/// Loads scenes as the viewport does, without a window. It shows the whole world at a resolution of 1025.
pub struct Preview {
    streamer: Streamer,
    notifications: mpsc::Receiver<()>,
}

/// How long a [`Preview`] took to load a graph.
pub struct PreviewLatency {
    /// The time until a first, coarse picture could be drawn.
    pub first_picture_ms: f64,
    /// The time until the finished picture could be drawn.
    pub finished_ms: f64,
}

impl Preview {
    /// Creates a preview that evaluates with `engine`, and bakes its blocks on the default adapter.
    pub fn new(engine: Engine) -> Result<Self> {
        let renderer = Renderer::new(&Arc::new(Adapter::find()?.open()?))?;
        let (sender, notifications) = mpsc::channel();
        let streamer = Streamer::start(&renderer, &Arc::new(engine), move || _ = sender.send(()))?;
        streamer.set_viewpoint(&saved_viewpoint(Graph::default().view()));
        Ok(Self { streamer, notifications })
    }

    /// Loads the height output of a graph, and returns how long that took.
    pub fn show(&self, graph: &Graph) -> Result<PreviewLatency> {
        let start = Instant::now();
        let elapsed_ms = || start.elapsed().as_secs_f64() * 1e3;
        self.streamer.request(Subject { resolution: Some(1025), ..height_subject(graph)? }, QUALITY);
        let mut first_picture_ms = None;
        while self.streamer.progress().is_some() {
            _ = self.notifications.recv_timeout(Duration::from_millis(1));
            if self.streamer.poll().transpose()?.is_some() {
                first_picture_ms.get_or_insert_with(elapsed_ms);
            }
        }
        let first_picture_ms = first_picture_ms.ok_or_else(|| Error::invalid("no scene was loaded"))?;
        Ok(PreviewLatency { first_picture_ms, finished_ms: elapsed_ms() })
    }
}
