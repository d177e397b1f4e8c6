//! Pictures and video. Each frame waits until all its detail is loaded.

use std::f64::consts::TAU;
use std::path::Path;
use std::sync::Arc;

use glam::{DVec2, UVec2, Vec4};

use super::{Camera, Finish, Flight, Lens, Quality, Renderer, Scene, Shot, Subject, Target};
use crate::compute::zeroed;
use crate::export::check_destination;
use crate::formats::{Medium, picture, video, write_atomically};
use crate::graph::{CameraMode, View};
use crate::{Engine, Error, Monitor, Result};

/// A larger picture is drawn in parts of this size.
const PART_PX: u32 = 2048;
const MOST_PICTURE_PX: u32 = 65_500;
const MOST_VIDEO_PX: u32 = 8192;

pub(crate) struct Capture {
    pub subject: Subject,
    pub camera: Camera,
    pub size: [u32; 2],
    pub quality: Quality,
    pub timing: VideoTiming,
}

/// The length and pace of a video.
#[derive(Clone, Copy)]
pub(crate) struct VideoTiming {
    pub seconds: f64,
    pub fps: f64,
}

impl VideoTiming {
    pub const DEFAULT: Self = Self { seconds: 10.0, fps: 30.0 };

    fn frames(self) -> Result<u32> {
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
    /// Writes a picture or a video, as the extension of `path` says, and describes it.
    pub fn write(
        &self,
        renderer: &Arc<Renderer>,
        engine: &Arc<Engine>,
        path: &Path,
        monitor: &Monitor,
    ) -> Result<String> {
        let (medium, [width, height]) = (Medium::of(path)?, self.size);
        let (most, count) = match medium {
            Medium::Picture(_) => (MOST_PICTURE_PX, 1),
            Medium::Video(_) => (MOST_VIDEO_PX, self.timing.frames()?),
        };
        if self.size.iter().any(|side| !(1..=most).contains(side)) {
            return Err(Error::file(
                path,
                format!("its sides must be from 1 to {most} pixels, not {width} × {height}"),
            ));
        }
        check_destination(&self.subject.graph, path)?;
        let mut studio = Studio::new(self, renderer, engine, monitor, PART_PX)?;
        match medium {
            Medium::Picture(format) => {
                let pixels = studio.frame(0.0, 0.0)?;
                monitor.set_activity("writing");
                write_atomically(path, |file| picture::encode(file, format, &pixels, self.size))?;
                Ok(format!("{}: {width} × {height} pixels", path.display()))
            }
            Medium::Video(codec) => {
                video::write(path, codec, self.size, self.timing.fps, count, |number| {
                    monitor.hold_at(number as f32 / count as f32);
                    studio.frame(f64::from(number) / self.timing.fps, f64::from(number) / f64::from(count))
                })?;
                Ok(format!("{}: {count} frames of {width} × {height} pixels", path.display()))
            }
        }
    }
}

pub(super) struct Studio<'a> {
    capture: &'a Capture,
    monitor: &'a Monitor,
    pub scene: Scene,
    view: View,
    pub flight: Option<Flight>,
    /// For the whole picture, made smaller if that needs parts, and then for one part.
    whole: Target,
    part: Option<Target>,
}

impl<'a> Studio<'a> {
    pub fn new(
        capture: &'a Capture,
        renderer: &Arc<Renderer>,
        engine: &Arc<Engine>,
        monitor: &'a Monitor,
        part_px: u32,
    ) -> Result<Self> {
        let scene = Scene::new(renderer, engine, capture.subject.clone(), capture.quality, monitor)?;
        let (view, longer) = (capture.subject.graph.view(), capture.size[0].max(capture.size[1]));
        let flight = (capture.camera.mode == CameraMode::Fly).then(|| Flight::start(capture.camera, &scene, &view));
        let whole = Target::new(&renderer.gpu, capture.size.map(|side| (side * part_px.min(longer) / longer).max(1)))?;
        let part = (longer > part_px).then(|| Target::new(&renderer.gpu, capture.size.map(|side| side.min(part_px))));
        Ok(Self { capture, monitor, scene, view, flight, whole, part: part.transpose()? })
    }

    /// Moves on to a time, and loads what is seen then. A camera that does not fly has made `turns` about its target.
    pub fn advance(&mut self, time_s: f64, turns: f64) -> Result<Lens> {
        let Self { capture, monitor, scene, view, flight, .. } = self;
        let Some(flight) = flight else {
            let camera = Camera { heading_rad: capture.camera.heading_rad + TAU * turns, ..capture.camera };
            return scene.load_all(|| camera.lens(scene, view, capture.size), view, monitor);
        };
        flight.advance(time_s - flight.time_s, None, scene, view);
        let lens = || {
            flight.keep_clear(scene, view);
            flight.camera().lens(scene, view, capture.size)
        };
        scene.load_all(lens, view, monitor)
    }

    /// As 8-bit RGB.
    pub fn frame(&mut self, time_s: f64, turns: f64) -> Result<Vec<u8>> {
        let lens = self.advance(time_s, turns)?;
        let (renderer, size, finish) =
            (&self.scene.renderer, UVec2::from(self.capture.size), self.capture.quality.finish());
        let draw = |lens: &Lens, target: &Target, part_of| {
            self.monitor.check_cancelled()?;
            let shot = Shot { lens, view: &self.view, flight: self.flight.as_ref(), time_s, finish };
            renderer.draw_part(&self.scene, &self.scene.select(lens, &self.view), &shot, target, part_of)
        };
        self.monitor.set_activity("drawing");
        if self.part.is_none() || finish == Finish::Fine {
            draw(&lens, &self.whole, None)?;
        }
        let target = self.part.as_ref().unwrap_or(&self.whole);
        let (step, mut pixels) = (UVec2::from(target.size()), zeroed(3 * size.x as usize * size.y as usize)?);
        let corners = |axis: usize| (0..size[axis]).step_by(step[axis] as usize);
        for corner in corners(1).flat_map(|y| corners(0).map(move |x| UVec2::new(x, y))) {
            if self.part.is_some() {
                let [start, share] = [corner, step].map(|pixels| pixels.as_dvec2() / size.as_dvec2());
                let part = Vec4::from((DVec2::as_vec2(&start), share.as_vec2()));
                draw(&lens.part(start, share), target, Some((&self.whole, part)))?;
            }
            let drawn = renderer.gpu.read_texture(&target.picture)?;
            let rows = pixels.chunks_mut(3 * size.x as usize).skip(corner.y as usize);
            for (row, drawn) in rows.zip(drawn.chunks(4 * step.x as usize)) {
                let pairs = row[3 * corner.x as usize..].chunks_mut(3).zip(drawn.chunks(4));
                pairs.for_each(|(pixel, drawn)| pixel.copy_from_slice(&drawn[..3]));
            }
        }
        Ok(pixels)
    }
}
