//! Describes an export or a capture apart from its window, so that a new process can start it again after a GPU fault.

use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::compute::Gpu;
use crate::export::{Build, Destination, Memory};
use crate::render::{Camera, Capture, Quality, Renderer, Subject, VideoTiming};
use crate::{Engine, Graph, Link, Monitor, Result};

/// What to write from a graph, and where.
#[derive(Clone, Serialize, Deserialize)]
pub enum Job {
    Export(ExportJob),
    Capture(CaptureJob),
}

#[derive(Clone, Serialize, Deserialize)]
pub struct ExportJob {
    /// The link to write to the file at `path`. Without one, every output is written.
    pub link: Option<String>,
    pub path: PathBuf,
    pub is_folder: bool,
}

/// Holds a [`Capture`]'s fields, and those of its [`Subject`] without the graph.
#[derive(Clone, Serialize, Deserialize)]
pub struct CaptureJob {
    pub link: String,
    pub frame: u32,
    pub resolution: Option<u32>,
    pub camera: Camera,
    pub size: [u32; 2],
    pub quality: Quality,
    pub timing: VideoTiming,
    pub path: PathBuf,
}

/// What a job computes and draws with.
#[derive(Clone)]
pub struct Devices {
    pub engine: Arc<Engine>,
    pub gpu: Arc<Gpu>,
}

impl ExportJob {
    /// Returns the build that does this job. `memory_bytes` matters only if the build is run.
    pub fn build(&self, graph: Graph, memory_bytes: u64) -> Build {
        let path = self.path.clone();
        let destination = if self.is_folder { Destination::Folder(path) } else { Destination::File(path) };
        let memory = Memory { bytes: memory_bytes, is_for_the_process: false };
        Build { node: self.link.as_deref().map(Link::from), ..Build::new(graph, destination, memory) }
    }
}

impl Job {
    /// Writes the files, and returns a report of them.
    pub fn run(self, graph: Graph, Devices { engine, gpu }: &Devices, monitor: &Monitor) -> Result<String> {
        match self {
            Self::Export(export) => {
                let report = export.build(graph, Memory::usual_bytes()).run(engine, monitor)?;
                Ok(format!("Exported.\n{}", report.lines().join("\n")))
            }
            Self::Capture(CaptureJob { link, frame, resolution, camera, size, quality, timing, path }) => {
                let subject = Subject { frame, resolution, ..Subject::new(graph, link.as_str().into()) };
                let capture = Capture { subject, camera, size, quality, timing };
                Ok(format!("Captured {}", capture.write(&Renderer::new(gpu)?, engine, &path, monitor)?))
            }
        }
    }
}
