//! The texture that the viewport shows, and the rules for when to draw it again.
//!
//! A moving view is drawn as quickly as it can be: with few samples, or by a software adapter on the quick path. Once
//! the view has come to rest, each frame of the interface adds one sample on the fine path.

use std::sync::Arc;
use std::time::{Duration, Instant};

use eframe::egui::{self, TextureId};

use super::statistics::Statistics;
use crate::Result;
use crate::compute::Gpu;
use crate::graph::CameraMode;
use crate::render::{DrawParams, Quality, RenderTarget, Scene, ShadingPath, Viewpoint, draw};

/// Makes a texture known to egui, under its old id if it has one.
pub type RegisterTexture = Box<dyn FnMut(&wgpu::TextureView, Option<TextureId>) -> TextureId>;

/// The view is at rest once it has not changed for this long.
const REST_S: f64 = 0.2;
/// A slow frame moves the water on by no more than this.
const MAX_WALK_STEP_S: f64 = 0.1;
/// A hardware GPU draws a moving view with this share of a capture's samples, and a still one with this multiple.
const HARDWARE_SAMPLE_FACTOR: u32 = 4;

/// What the picture should show.
pub(super) struct WantedPicture<'a> {
    pub scene: &'a Scene,
    pub viewpoint: &'a Viewpoint,
    /// The streamer's `block_revision`.
    pub block_revision: u64,
    pub quality: Quality,
    /// Whether blocks are loading or the timeline is playing, so that the picture will soon change again.
    pub is_changing: bool,
    /// Whether to wait for the GPU, so that the frame's time in the statistics includes its work.
    pub waits_for_gpu: bool,
}

/// What the picture shows.
struct DrawnPicture {
    viewpoint: Viewpoint,
    block_revision: u64,
    /// The samples of the fine path that it holds, which is 0 for a picture of the quick path.
    samples: u32,
    is_fading: bool,
    /// The time on egui's clock at which the view last changed.
    changed_at_s: f64,
}

pub(super) struct ViewportPicture {
    gpu: Arc<Gpu>,
    register: RegisterTexture,
    target: Option<(RenderTarget, TextureId)>,
    drawn: Option<DrawnPicture>,
    /// Water and clouds move while the walker does. They stop when it stops, so that the picture can be refined.
    walked_s: f64,
}

impl ViewportPicture {
    pub fn new(gpu: &Arc<Gpu>, register: RegisterTexture) -> Self {
        Self { gpu: Arc::clone(gpu), register, target: None, drawn: None, walked_s: 0.0 }
    }

    pub fn texture(&self) -> Option<TextureId> {
        self.target.as_ref().map(|(_, texture)| *texture)
    }

    /// Makes the next update draw the picture again.
    pub fn invalidate(&mut self) {
        self.drawn = None;
    }

    /// Draws the picture if it is out of date. Returns whether it is final, and otherwise asks egui for another frame.
    pub fn update(
        &mut self,
        ctx: &egui::Context,
        wanted: &WantedPicture<'_>,
        statistics: &mut Statistics,
    ) -> Result<bool> {
        let WantedPicture { scene, viewpoint, block_revision, quality, .. } = *wanted;
        let target = match &self.target {
            Some((target, _)) if target.size() == viewpoint.size_px => target,
            _ => {
                let target = RenderTarget::new(&self.gpu, viewpoint.size_px)?;
                let old_texture = self.texture();
                let texture = (self.register)(&target.picture_view, old_texture);
                self.invalidate();
                &self.target.insert((target, texture)).0
            }
        };
        let (now_s, is_dragging) = ctx.input(|input| (input.time, input.pointer.any_down()));
        let up_to_date = (self.drawn.as_ref()).filter(|drawn| {
            drawn.viewpoint == *viewpoint && drawn.block_revision == block_revision && !drawn.is_fading
        });
        let changed_at_s = up_to_date.map_or(now_s, |drawn| drawn.changed_at_s);
        let is_at_rest = !wanted.is_changing && !is_dragging && now_s - changed_at_s >= REST_S;
        let [moving_samples, still_samples] = match quality.shading_path() {
            ShadingPath::Quick => [0, 0],
            ShadingPath::Fine if self.gpu.is_software => [0, quality.samples()],
            ShadingPath::Fine => {
                [quality.samples().div_ceil(HARDWARE_SAMPLE_FACTOR), quality.samples() * HARDWARE_SAMPLE_FACTOR]
            }
        };
        let samples = match up_to_date {
            None => Some(0..moving_samples),
            Some(drawn) => (is_at_rest && drawn.samples < still_samples).then(|| drawn.samples..drawn.samples + 1),
        };
        if let Some(samples) = samples {
            let path = if samples.is_empty() { ShadingPath::Quick } else { ShadingPath::Fine };
            let start = Instant::now();
            let (projection, view, flight) = (&viewpoint.projection(scene), &viewpoint.view, viewpoint.flight.as_ref());
            let selection = scene.select(projection, view);
            if up_to_date.is_none() && viewpoint.camera.mode == CameraMode::Walk {
                self.walked_s += f64::from(ctx.input(|input| input.stable_dt)).min(MAX_WALK_STEP_S);
            }
            let time_s = flight.map_or(self.walked_s, |flight| flight.time_s);
            let params = DrawParams { projection, view, flight, time_s, path };
            let triangles = draw(scene, &selection, &params, samples.clone(), target)?;
            if wanted.waits_for_gpu {
                self.gpu.finish()?;
            }
            statistics.record(start, triangles, &selection);
            let (viewpoint, is_fading) = (viewpoint.clone(), selection.is_fading());
            self.drawn =
                Some(DrawnPicture { viewpoint, block_revision, samples: samples.end, is_fading, changed_at_s });
        }

        match &self.drawn {
            Some(drawn) if drawn.is_fading => ctx.request_repaint_after(Duration::ZERO),
            Some(drawn) if drawn.samples < still_samples => {
                ctx.request_repaint_after(Duration::from_secs_f64(if is_at_rest { 0.0 } else { REST_S }));
            }
            _ => return Ok(true),
        }
        Ok(false)
    }
}
