//! The text over the picture: what is shown, what is wrong, and the statistics.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use eframe::egui::{self, Align2, Color32, FontId, Pos2, Rect, Response, Ui, vec2};
use glam::Vec3Swizzles;

use super::{Viewport, steering};
use crate::editor::session::Session;
use crate::editor::{landmarks, theme};
use crate::render::{Scene, Selection, Viewpoint};

#[derive(Default)]
pub struct Statistics {
    /// When the frames of the last second began.
    starts: VecDeque<Instant>,
    pub frames: u64,
    frame_time: Duration,
    triangles: usize,
    /// Drawn, culled and pending.
    blocks: [usize; 3],
    pub finest_cell_m: Option<f64>,
}

impl Statistics {
    pub fn record(&mut self, start: Instant, triangles: usize, selection: &Selection) {
        self.starts.retain(|before| start.duration_since(*before) < Duration::from_secs(1));
        self.starts.push_back(start);
        (self.frames, self.frame_time, self.triangles) = (self.frames + 1, start.elapsed(), triangles);
        self.blocks = [selection.patch_count(), selection.culled, selection.missing.len()];
        self.finest_cell_m = selection.finest_cell_m();
    }
}

/// Text on a dark plate, legible over snow and sky. Returns the plate.
pub fn plate(ui: &Ui, at: Pos2, anchor: Align2, text: &str, font: FontId, color: Color32, width: f32) -> Rect {
    let galley = ui.painter().layout(text.to_owned(), font, color, width);
    let rect = anchor.anchor_size(at, galley.size() + vec2(12.0, 6.0));
    ui.painter().rect_filled(rect, 4.0, Color32::from_black_alpha(170));
    ui.painter().galley(rect.min + vec2(6.0, 3.0), galley, color);
    landmarks::mark(ui.ctx(), format_args!("caption {text}"), rect);
    rect
}

impl Viewport {
    pub(super) fn captions(&self, ui: &Ui, response: &Response, session: &Session, viewpoint: &Viewpoint) {
        let (rect, plain) = (response.rect, Color32::from_gray(235));
        let note = match &self.failure {
            Some(failure) => Some((failure.as_str(), theme::PROBLEM)),
            None => self.asked.is_none().then_some(("Add a node to begin: noise is a good start.", plain)),
        };
        if let Some((text, color)) = note {
            plate(
                ui,
                rect.center(),
                Align2::CENTER_CENTER,
                text,
                FontId::proportional(16.0),
                color,
                rect.width() - 80.0,
            );
        }
        let (corner, hint) = (
            rect.left_bottom() + vec2(8.0, -6.0),
            self.section
                .is_on
                .then_some("Drag a line to see the ground along it · right-drag to pan")
                .or(super::tools::hint(session))
                .unwrap_or(steering::hint(viewpoint.camera.mode)),
        );
        plate(
            ui,
            corner,
            Align2::LEFT_BOTTOM,
            hint,
            FontId::proportional(11.0),
            Color32::from_gray(200),
            rect.width() - 30.0,
        );

        let mut next = rect.min + vec2(8.0, 8.0);
        let mut write = |text: &str, font: FontId, color| {
            next.y =
                plate(ui, next, Align2::LEFT_TOP, text, font, color, (rect.width() - 500.0).max(0.3 * rect.width()))
                    .bottom()
                    + 4.0;
        };
        if let Some(scene) = self.scene.as_ref().filter(|_| self.failure.is_none()) {
            let ([low, high], link) = (scene.field_range, &scene.subject.link);
            let range =
                if scene.is_draped() { format!("{low:.2} to {high:.2}") } else { format!("{low:.0} to {high:.0} m") };
            let before = session
                .result()
                .filter(|own| session.shows_before && own != link)
                .map(|own| format!("Before {} · ", own.node));
            let range = if scene.subject.is_color(link) { String::new() } else { format!(": from {range}") };
            write(&format!("{}{link}{range}", before.unwrap_or_default()), FontId::proportional(13.0), plain);
            let bounded =
                session.graph().upstream(&link.node).unwrap_or_default().into_iter().filter(|_| viewpoint.view.endless);
            for (node, limit) in bounded.filter_map(|node| Some((&node.name, node.instance()?.beyond_the_world()?))) {
                write(&format!("\"{node}\" {limit}"), FontId::proportional(11.0), theme::NOTICE);
            }
            if self.shows_statistics {
                write(&self.statistics_text(scene, response, viewpoint), FontId::monospace(11.0), plain);
            }
        }
        if let Some(monitor) = self.streamer.progress().filter(|_| !self.pilot.is_flying) {
            write(
                format!("Computing {}", monitor.activity()).trim_end(),
                FontId::proportional(11.0),
                Color32::from_gray(200),
            );
            let bar = Rect::from_min_size(rect.min, egui::vec2(rect.width() * monitor.fraction(), 2.0));
            ui.painter().rect_filled(bar, 0.0, theme::ACCENT);
            ui.ctx().request_repaint_after(Duration::from_millis(150));
        }
    }

    fn statistics_text(&self, scene: &Scene, response: &Response, viewpoint: &Viewpoint) -> String {
        let Statistics { starts, frames, frame_time, triangles, blocks: [drawn, culled, pending], finest_cell_m } =
            &self.statistics;
        let (projection, fps) =
            (viewpoint.projection(scene), starts.iter().filter(|start| start.elapsed().as_secs() == 0).count());
        let place = |at: glam::DVec3| format!("{:.0} E, {:.0} S, {:.1} m high", at.x, at.z, at.y);
        let pointed = response
            .hover_pos()
            .and_then(|point| scene.pick(&projection, steering::place_in(response.rect, point), &viewpoint.view));
        let value = pointed.filter(|_| scene.is_draped()).and_then(|at| scene.ground_at(at.xz()));
        [
            format!("Frame {frames:<5} {fps} a second, {:.1} ms", frame_time.as_secs_f64() * 1e3),
            format!("Triangles   {triangles}"),
            format!("Blocks      {drawn} drawn, {culled} culled, {pending} pending"),
            format!("Finest cell {:.2} m", finest_cell_m.unwrap_or_default()),
            format!(
                "Memory      {} MiB cached, {} MiB of blocks",
                scene.cached_bytes() >> 20,
                scene.block_bytes() >> 20
            ),
            format!("Camera      {}", place(projection.eye_m)),
            format!(
                "Cursor      {}{}",
                pointed.map(place).unwrap_or_default(),
                value.map(|ground| format!(", value {:.3}", ground.cover)).unwrap_or_default()
            ),
        ]
        .join("\n")
    }
}
