//! `orogeny render`, which draws a picture or a video of the terrain without a window.

use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::flags::{EngineFlags, GraphFlags};
use super::progress::with_progress;
use super::say;
use crate::compute::Adapter;
use crate::graph::CameraMode;
use crate::node::{ParamValue, Value};
use crate::render::{Camera, Capture, Quality, Subject, VideoTiming};
use crate::{Document, Edit, Engine, Graph, Result};

#[derive(Args)]
pub(super) struct Render {
    #[command(flatten)]
    graph: GraphFlags,
    /// The picture (.png, .jpg) or the video (.mp4, .mpg) to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Its size in pixels
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = parse_size)]
    size: [u32; 2],
    /// In a video, orbit circles its target once, fly follows the autopilot and walk goes forwards [default: the graph's own]
    #[arg(long, value_parser = camera_parser())]
    camera: Option<CameraMode>,
    /// The length of a video
    #[arg(long, default_value_t = VideoTiming::DEFAULT.seconds)]
    seconds: f64,
    /// A video's frames a second
    #[arg(long, default_value_t = VideoTiming::DEFAULT.fps)]
    fps: f64,
    /// How much detail is drawn
    #[arg(long, value_enum, default_value_t = Quality::High)]
    quality: Quality,
    /// Override a setting of the graph's view, such as sun_elevation=10; may be given many times
    #[arg(long, value_name = "SETTING=VALUE", value_parser = parse_setting)]
    view: Vec<Edit>,
    #[command(flatten)]
    engine: EngineFlags,
}

fn camera_parser() -> impl TypedValueParser<Value = CameraMode> {
    PossibleValuesParser::new(["orbit", "free", "top", "fly", "walk"])
        .map(|name| CameraMode::from_value(&name.as_str().into()).unwrap_or(CameraMode::Orbit))
}

fn parse_size(text: &str) -> Result<[u32; 2], String> {
    super::flags::parse_pair(text, &['x', 'X'])
        .filter(|size| !size.contains(&0))
        .ok_or_else(|| "write it as WIDTHxHEIGHT, such as 1920x1080".into())
}

fn parse_setting(text: &str) -> Result<Edit, String> {
    let (setting, text) = text.split_once('=').ok_or("write it as SETTING=VALUE, such as sea=true")?;
    let is_bare_pair = text.contains(',') && !text.starts_with('(');
    let value = Value::parse(&if is_bare_pair { format!("({text})") } else { text.to_owned() });
    Ok(Edit::SetView { setting: setting.to_owned(), value })
}

impl Render {
    pub fn run(&self) -> Result<()> {
        let mut document = Document::new(self.graph.graph()?);
        document.apply_all(self.view.iter().cloned())?;
        let graph = document.graph();
        let camera = self.camera_for(graph);
        let subject =
            Subject { resolution: self.graph.resolution, ..Subject::new(graph.clone(), self.graph.link(graph)?) };
        let timing = VideoTiming { seconds: self.seconds, fps: self.fps };
        let capture = Capture { subject, camera, size: self.size, quality: self.quality, timing };
        let gpu = Arc::new(Adapter::find()?.open()?);
        let engine = Arc::new(Engine::sharing(&self.engine.options(), &gpu)?);
        let report = with_progress(|monitor| capture.write_despite_faults(gpu, engine, &self.output, monitor))?;
        say(&format!("wrote {report}"));
        Ok(())
    }

    /// Returns the graph's camera, adapted to the kind that `--camera` asks for.
    fn camera_for(&self, graph: &Graph) -> Camera {
        let saved = Camera::saved_in(&graph.view());
        let Some(mode) = self.camera.filter(|&mode| mode != saved.mode) else { return saved };
        let mut camera = Camera { mode, ..saved };
        if mode == CameraMode::Walk {
            let overrides = |name: &str| {
                self.view.iter().any(|edit| matches!(edit, Edit::SetView { setting, .. } if setting == name))
            };
            if !overrides("pitch") {
                camera.pitch_rad = 0.0;
            }
            if saved.distance_m == 0.0 && !overrides("target") {
                // The saved camera frames the whole world, and so looks at its middle.
                [camera.target_m.x, camera.target_m.z] = graph.world().size_m.map(|side_m| 0.5 * side_m);
            }
        } else if mode == CameraMode::Top || matches!(saved.mode, CameraMode::Fly | CameraMode::Walk) {
            // The saved place does not suit this kind of camera, so it frames the whole world.
            camera = Camera { mode, ..Camera::saved_in(&Graph::default().view()) };
        }
        camera
    }
}
