//! What `benches/flight.rs` and `benches/latency.rs` time.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{Camera, Flight, Gaze, Lens, Quality, Renderer, Scene, Shot, Streamer, Subject, Target};
use crate::compute::Adapter;
use crate::{Engine, EngineOptions, Error, Graph, Monitor, Result};

const SIZE: [u32; 2] = [1280, 720];
const QUALITY: Quality = Quality::Low;
const BASELINE_VIEWS: usize = 3;
/// The baseline's one level is this many coarser than the flight's finest, to fit in memory. That flatters it.
const BASELINE_COARSER_BY: i32 = 2;

/// One frame, drawn and waited for.
pub struct Timing {
    /// From the start of its work to its last pixel.
    pub ms: f64,
    /// Of the terrain.
    pub triangles: usize,
    /// The blocks it wanted and did not have.
    pub pending: usize,
}

/// Flies `example:endless` in real time, with blocks loading in the background as they do in the editor. Then draws
/// some of the same views with one level of detail everywhere and no culling. Returns the frames of both.
pub fn fly(duration: Duration) -> Result<[Vec<Timing>; 2]> {
    let gpu = Arc::new(Adapter::find()?.open()?);
    let (engine, renderer) = (Arc::new(Engine::sharing(&EngineOptions::default(), &gpu)?), Renderer::new(&gpu)?);
    let graph = Graph::open("example:endless")?;
    let (view, target) = (graph.view(), Target::new(&gpu, SIZE)?);
    let link = graph.output("height").cloned().ok_or_else(|| Error::invalid("the example has no height"))?;
    let draw = |scene: &Scene, lens: &Lens, flight: &Flight, start: Instant| {
        let shot = Shot { lens, view: &view, flight: Some(flight), time_s: flight.time_s, finish: QUALITY.finish() };
        let selection = scene.select(lens, &view);
        let triangles = renderer.draw(scene, &selection, &shot, &target)?;
        gpu.finish().map(|()| Timing {
            ms: start.elapsed().as_secs_f64() * 1e3,
            triangles,
            pending: selection.missing.len(),
        })
    };

    let streamer = Streamer::start(&renderer, &engine, || {})?;
    let mut gaze = Gaze { camera: Camera::saved_in(&view), flight: None, view: view.clone(), size: SIZE };
    streamer.look(&gaze);
    streamer.request(Subject::new(graph, link), QUALITY);
    let mut scene = None;
    while streamer.progress().is_some() {
        scene = streamer.poll().transpose()?.or(scene);
        std::thread::sleep(Duration::from_millis(10));
    }
    let scene = scene.ok_or_else(|| Error::invalid("no scene was loaded"))?;
    let mut flight = Flight::start(gaze.camera, &scene, &view);
    // The first frame compiles the shaders.
    draw(&scene, &gaze.lens(&scene), &flight, Instant::now())?;
    let (take_off, mut frames, mut path) = (Instant::now(), Vec::new(), Vec::new());
    while take_off.elapsed() < duration {
        let start = Instant::now();
        flight.advance(take_off.elapsed().as_secs_f64() - flight.time_s, None, &scene, &view);
        gaze.flight = Some(flight);
        streamer.look(&gaze);
        let lens = gaze.lens(&scene);
        frames.push(draw(&scene, &lens, &flight, start)?);
        path.push((flight, lens));
    }
    drop(streamer);

    let scene = Scene::new(&renderer, &engine, scene.subject.clone(), QUALITY, &Monitor::default())?;
    let baseline = |(flight, lens): &(Flight, Lens)| {
        let cell_m = scene.cell_m(scene.finest_level - BASELINE_COARSER_BY);
        let distance_m = 0.6 * scene.select(lens, &view).range_cells * cell_m;
        let lens = Lens { fixed_distance_m: Some(distance_m), culls: false, ..*lens };
        scene.load_all(|| lens, &view, &Monitor::default())?;
        // The first frame also paints the new blocks.
        draw(&scene, &lens, flight, Instant::now())?;
        draw(&scene, &lens, flight, Instant::now())
    };
    Ok([frames, path.iter().step_by(path.len().div_ceil(BASELINE_VIEWS).max(1)).map(baseline).collect::<Result<_>>()?])
}

/// The viewport's loading, with no window: a 1025² preview that is seen whole.
pub struct Preview {
    streamer: Streamer,
    news: std::sync::mpsc::Receiver<()>,
}

impl Preview {
    /// Blocks are baked by whatever adapter there is.
    pub fn new(engine: Engine) -> Result<Self> {
        let (renderer, (notify, news)) =
            (Renderer::new(&Arc::new(Adapter::find()?.open()?))?, std::sync::mpsc::channel());
        let (streamer, view) =
            (Streamer::start(&renderer, &Arc::new(engine), move || _ = notify.send(()))?, Graph::default().view());
        streamer.look(&Gaze { camera: Camera::saved_in(&view), flight: None, view, size: SIZE });
        Ok(Self { streamer, news })
    }

    /// The milliseconds until the first picture of `graph` can be drawn, and until the finished one can.
    pub fn show(&self, graph: &Graph) -> Result<[f64; 2]> {
        let link = graph.output("height").cloned().ok_or_else(|| Error::invalid("the graph has no height"))?;
        let (start, mut first) = (Instant::now(), None);
        self.streamer.request(Subject { resolution: Some(1025), ..Subject::new(graph.clone(), link) }, QUALITY);
        while self.streamer.progress().is_some() {
            _ = self.news.recv_timeout(Duration::from_millis(1));
            first = first.or(self.streamer.poll().transpose()?.map(|_| start.elapsed()));
        }
        Ok([first.unwrap_or_default(), start.elapsed()].map(|time| time.as_secs_f64() * 1e3))
    }
}
