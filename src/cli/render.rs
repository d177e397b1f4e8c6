//! `orogeny render`

use std::path::PathBuf;
use std::sync::Arc;

use clap::{Args, ValueEnum};

use super::flags::{EngineFlags, GraphFlags};
use super::progress::with_progress;
use super::say;
use crate::compute::Adapter;
use crate::export::check_destination;
use crate::formats::{png, write_atomically};
use crate::render::{self, Camera, Terrain};
use crate::{Engine, Error, Request, Result};

/// More samples than this would not show in a picture.
const MAX_RESOLUTION: u32 = 4097;

#[derive(Args)]
pub(super) struct Render {
    #[command(flatten)]
    graph: GraphFlags,
    /// The picture to write, a .png
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Its size in pixels
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = parse_size)]
    size: [u32; 2],
    /// Where it is seen from
    #[arg(long, value_enum, default_value_t = View::Orbit)]
    camera: View,
    #[command(flatten)]
    engine: EngineFlags,
}

#[derive(Clone, Copy, ValueEnum)]
enum View {
    /// From above and to one side, as the editor opens
    Orbit,
    /// Straight down, with north at the top
    Top,
}

fn parse_size(text: &str) -> Result<[u32; 2], String> {
    let size =
        text.split_once(['x', 'X']).and_then(|(width, height)| Some([width.parse().ok()?, height.parse().ok()?]));
    size.filter(|size| !size.contains(&0)).ok_or_else(|| "write it as WIDTHxHEIGHT, such as 1920x1080".into())
}

impl Render {
    pub fn run(&self) -> Result<()> {
        let graph = self.graph.graph()?;
        let link = self.graph.link(&graph)?;
        if !self.output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")) {
            return Err(Error::file(&self.output, "a picture is written as .png"));
        }
        check_destination(&graph, &self.output)?;
        let resolution = self.graph.resolution.unwrap_or(graph.build_resolution().min(MAX_RESOLUTION));
        if resolution > MAX_RESOLUTION {
            return Err(Error::Invalid(format!(
                "the resolution of a picture's terrain is at most {MAX_RESOLUTION}, not {resolution}"
            )));
        }
        let gpu = Arc::new(Adapter::find()?.open()?);
        let engine = Engine::sharing(&self.engine.options(), &gpu)?;
        let camera = match self.camera {
            View::Orbit => Camera::default(),
            View::Top => Camera::top(),
        };
        let pixels = with_progress(|monitor| {
            let terrain = Terrain::evaluate(&engine, &graph, &link, &Request::new(resolution).monitor(monitor))?;
            monitor.set_activity("drawing");
            render::still(&gpu, &terrain, &camera, self.size)
        })?;
        write_atomically(&self.output, |file| png::encode_rgba8(file, &pixels, self.size))?;
        say(&format!("wrote {}: {} × {} pixels", self.output.display(), self.size[0], self.size[1]));
        Ok(())
    }
}
