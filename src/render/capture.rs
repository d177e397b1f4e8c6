//! Writes a picture or a video of a scene. Each frame waits until all its detail is loaded.

use std::path::Path;
use std::sync::Arc;

use glam::UVec2;

use super::camera::Camera;
use super::draw::{WholePicture, draw_region};
use super::flight::Flight;
use super::frame::DrawParams;
use super::projection::{PictureRegion, Projection};
use super::quality::{Quality, ShadingPath};
use super::renderer::Renderer;
use super::scene::Scene;
use super::subject::Subject;
use super::target::RenderTarget;
use crate::compute::zeroed;
use crate::export::check_destination;
use crate::formats::{Medium, picture, video, write_atomically};
use crate::graph::{CameraMode, ViewSettings};
use crate::{Engine, Error, Monitor, Result};

/// A picture with a longer side than this is drawn in several regions, which bounds the video memory that it takes.
const MAX_REGION_PX: u32 = 2048;
const MAX_PICTURE_PX: u32 = 65_500;
const MAX_VIDEO_PX: u32 = 8192;

/// Describes a picture or a video to write.
pub(crate) struct Capture {
    pub subject: Subject,
    pub camera: Camera,
    /// The width and the height in pixels.
    pub size: [u32; 2],
    pub quality: Quality,
    /// A picture ignores this.
    pub timing: VideoTiming,
}

/// The length and the frame rate of a video.
#[derive(Clone, Copy, serde::Serialize, serde::Deserialize)]
pub(crate) struct VideoTiming {
    pub seconds: f64,
    pub fps: f64,
}

impl VideoTiming {
    pub const DEFAULT: Self = Self { seconds: 10.0, fps: 30.0 };

    /// Returns the number of frames, or an error if the length or the frame rate is out of range.
    fn frame_count(self) -> Result<u32> {
        let Self { seconds, fps } = self;
        if !(1.0..=240.0).contains(&fps) {
            return Err(Error::Invalid(format!("a video has from 1 to 240 frames a second, not {fps}")));
        }
        if !(seconds > 0.0 && seconds <= 86_400.0) {
            return Err(Error::Invalid(format!("a video lasts more than 0 seconds and at most a day, not {seconds}")));
        }
        Ok((seconds * fps).round().max(1.0) as u32)
    }
}

impl Capture {
    /// Writes a picture or a video, as the extension of `path` says. Returns a line that describes the file.
    pub fn write(
        &self,
        renderer: &Arc<Renderer>,
        engine: &Arc<Engine>,
        path: &Path,
        monitor: &Monitor,
    ) -> Result<String> {
        let (medium, [width, height]) = (Medium::of(path)?, self.size);
        let mut timing = self.timing;
        if let Medium::Video(codec) = medium {
            // A rate that is out of range is refused, and not moved into it.
            timing.frame_count()?;
            timing.fps = codec.nearest_frame_rate(timing.fps);
        }
        let (max_px, frame_count) = match medium {
            Medium::Picture(_) => (MAX_PICTURE_PX, 1),
            Medium::Video(_) => (MAX_VIDEO_PX, timing.frame_count()?),
        };
        if self.size.iter().any(|side| !(1..=max_px).contains(side)) {
            let cause = format!("its sides must be from 1 to {max_px} pixels, not {width} × {height}");
            return Err(Error::file(path, cause));
        }
        check_destination(&self.subject.graph, path)?;
        let mut frames = CaptureRenderer::new(self, renderer, engine, monitor, MAX_REGION_PX)?;
        for problem in &frames.scene.surface.problems {
            log::warn!("{problem}");
        }
        match medium {
            Medium::Picture(format) => {
                let pixels = frames.render_rgb(0.0, 0.0)?;
                monitor.set_activity("writing");
                write_atomically(path, |file| picture::encode(file, format, &pixels, self.size))?;
                Ok(format!("{}: {width} × {height} pixels", path.display()))
            }
            Medium::Video(codec) => {
                video::write(path, codec, self.size, timing.fps, frame_count, |number| {
                    monitor.hold_at(number as f32 / frame_count as f32);
                    frames.render_rgb(f64::from(number) / timing.fps, f64::from(number) / f64::from(frame_count))
                })?;
                let mut report = format!("{}: {frame_count} frames of {width} × {height} pixels", path.display());
                if timing.fps != self.timing.fps {
                    report +=
                        &format!(", at {} frames a second because MPEG-2 cannot store {}", timing.fps, self.timing.fps);
                }
                Ok(report)
            }
        }
    }
}

/// Draws the frames of one capture, in order of time.
pub(super) struct CaptureRenderer<'a> {
    capture: &'a Capture,
    monitor: &'a Monitor,
    scene: Scene,
    view: ViewSettings,
    flight: Option<Flight>,
    /// The target for the whole picture. If that is drawn in regions, this is scaled down and gives only the bloom and
    /// the reflections.
    whole_target: RenderTarget,
    /// The target for one region, if the picture is drawn in regions.
    region_target: Option<RenderTarget>,
}

impl<'a> CaptureRenderer<'a> {
    pub fn new(
        capture: &'a Capture,
        renderer: &Arc<Renderer>,
        engine: &Arc<Engine>,
        monitor: &'a Monitor,
        max_region_px: u32,
    ) -> Result<Self> {
        let scene = Scene::new(renderer, engine, capture.subject.clone(), capture.quality, monitor)?;
        let view = capture.subject.graph.view();
        let flight = (capture.camera.mode == CameraMode::Fly).then(|| Flight::start(capture.camera, &scene, &view));
        let longer_px = capture.size[0].max(capture.size[1]);
        let whole_size = capture.size.map(|side| (side * max_region_px.min(longer_px) / longer_px).max(1));
        let whole_target = RenderTarget::new(&renderer.gpu, whole_size)?;
        let region_size = (longer_px > max_region_px).then(|| capture.size.map(|side| side.min(max_region_px)));
        let region_target = region_size.map(|size| RenderTarget::new(&renderer.gpu, size)).transpose()?;
        Ok(Self { capture, monitor, scene, view, flight, whole_target, region_target })
    }

    /// Returns a frame as rows of 8-bit RGB. A flight or a walk has lasted `time_s` by then, and any other camera has
    /// made `revolutions` around its target.
    pub fn render_rgb(&mut self, time_s: f64, revolutions: f64) -> Result<Vec<u8>> {
        let projection = self.move_camera_and_load(time_s, revolutions)?;
        let (size, path) = (UVec2::from(self.capture.size), self.capture.quality.shading_path());
        let draw = |region: PictureRegion, samples: u32, target: &RenderTarget| {
            self.monitor.check_cancelled()?;
            let whole = WholePicture { target: &self.whole_target, projection: &projection, region };
            let projection = &projection.cropped(region);
            let params = DrawParams { projection, view: &self.view, flight: self.flight.as_ref(), time_s, path };
            draw_region(&self.scene, &self.scene.select(projection, &self.view), &params, 0..samples, target, whole)
        };
        let samples = self.capture.quality.samples();
        self.monitor.set_activity("drawing");
        let mut pixels = zeroed(3 * size.x as usize * size.y as usize)?;
        let Some(region_target) = &self.region_target else {
            draw(PictureRegion::WHOLE, samples, &self.whole_target)?;
            self.copy_into(&mut pixels, &self.whole_target, UVec2::ZERO)?;
            return Ok(pixels);
        };

        if path == ShadingPath::Fine {
            draw(PictureRegion::WHOLE, 1, &self.whole_target)?;
        }
        let region_px = UVec2::from(region_target.size());
        for y in (0..size.y).step_by(region_px.y as usize) {
            for x in (0..size.x).step_by(region_px.x as usize) {
                let corner_px = UVec2::new(x, y);
                let to_uv = |px: UVec2| px.as_dvec2() / size.as_dvec2();
                let region = PictureRegion { corner: to_uv(corner_px), size: to_uv(region_px) };
                draw(region, samples, region_target)?;
                self.copy_into(&mut pixels, region_target, corner_px)?;
            }
        }
        Ok(pixels)
    }

    /// Moves the camera on, loads every block that it then sees, and returns its projection.
    fn move_camera_and_load(&mut self, time_s: f64, revolutions: f64) -> Result<Projection> {
        let Self { capture, monitor, scene, view, flight, .. } = self;
        let Some(flight) = flight else {
            let camera = capture.camera.later_in_video(time_s, revolutions);
            return scene.load_all(|| camera.projection(scene, view, capture.size), view, monitor);
        };
        flight.advance(time_s - flight.time_s, None, scene, view);
        let projection = || {
            flight.lift_to_clearance(scene, view);
            flight.chase_camera().projection(scene, view, capture.size)
        };
        scene.load_all(projection, view, monitor)
    }

    /// Reads a target back, and copies it into the frame at a corner. Whatever lies beyond the frame is left out.
    fn copy_into(&self, frame_rgb: &mut [u8], target: &RenderTarget, corner_px: UVec2) -> Result<()> {
        let target_rgba = self.scene.renderer.gpu.read_texture(&target.picture)?;
        let frame_rows = frame_rgb.chunks_mut(3 * self.capture.size[0] as usize).skip(corner_px.y as usize);
        for (frame_row, target_row) in frame_rows.zip(target_rgba.chunks(4 * target.size()[0] as usize)) {
            for (rgb, rgba) in frame_row[3 * corner_px.x as usize..].chunks_mut(3).zip(target_row.chunks(4)) {
                rgb.copy_from_slice(&rgba[..3]);
            }
        }
        Ok(())
    }
}
