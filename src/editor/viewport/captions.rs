//! The text over the picture: what is shown, what went wrong, what is being computed, and how to use the pointer.

use std::time::Duration;

use eframe::egui::{Align2, Color32, FontId, Rect, Response, Ui, vec2};

use super::label::label;
use super::state::Viewport;
use super::terrain_view::TerrainView;
use super::{sketching, steering};
use crate::editor::session::Session;
use crate::editor::theme;
use crate::render::{Scene, Viewpoint};

const BRIGHT_TEXT: Color32 = Color32::from_gray(235);
const DIM_TEXT: Color32 = Color32::from_gray(200);
/// The width that the captions at the top leave free for the toolbar, in egui's points.
const TOOLBAR_WIDTH: f32 = 500.0;
const PROGRESS_REFRESH: Duration = Duration::from_millis(150);

pub fn show(ui: &Ui, viewport: &Viewport, response: &Response, session: &Session, viewpoint: &Viewpoint) {
    show_message(ui, viewport, response.rect);
    show_hint(ui, viewport, response.rect, session);
    show_status(ui, viewport, response, session, viewpoint);
}

/// Says in the middle of the viewport why it has no terrain to show.
fn show_message(ui: &Ui, viewport: &Viewport, rect: Rect) {
    let (text, color) = match &viewport.failure {
        Some(failure) => (failure.as_str(), theme::PROBLEM),
        None if viewport.has_nothing_to_show() => ("Add a node to begin: noise is a good start.", BRIGHT_TEXT),
        None => return,
    };
    label(ui, rect.center(), Align2::CENTER_CENTER, text, FontId::proportional(16.0), color, rect.width() - 80.0);
}

/// Says in the bottom left corner what the pointer and the keys do.
fn show_hint(ui: &Ui, viewport: &Viewport, rect: Rect, session: &Session) {
    let hint = if viewport.section.is_on {
        "Drag a line to see the ground along it · right-drag to pan"
    } else if sketching::is_active(session) {
        sketching::hint(&session.brush)
    } else {
        steering::hint(viewport.camera.mode)
    };
    let corner = rect.left_bottom() + vec2(8.0, -6.0);
    label(ui, corner, Align2::LEFT_BOTTOM, hint, FontId::proportional(11.0), DIM_TEXT, rect.width() - 30.0);
}

/// Writes a column of captions from the top left corner, and draws the progress bar.
fn show_status(ui: &Ui, viewport: &Viewport, response: &Response, session: &Session, viewpoint: &Viewpoint) {
    let rect = response.rect;
    let wrap_width = (rect.width() - TOOLBAR_WIDTH).max(0.3 * rect.width());
    let mut corner = rect.min + vec2(8.0, 8.0);
    let mut write = |text: &str, font: FontId, color: Color32| {
        corner.y = label(ui, corner, Align2::LEFT_TOP, text, font, color, wrap_width).bottom() + 4.0;
    };
    if let Some(scene) = viewport.scene.as_ref().filter(|_| viewport.failure.is_none()) {
        write(&title(scene, session), FontId::proportional(13.0), BRIGHT_TEXT);
        if viewpoint.view.endless {
            for node in session.graph().upstream(&scene.subject.link.node).unwrap_or_default() {
                if let Some(limit) = node.instance().and_then(|instance| instance.beyond_the_world()) {
                    write(&format!("\"{}\" {limit}", node.name), FontId::proportional(11.0), theme::NOTICE);
                }
            }
        }
        if viewport.shows_statistics {
            let terrain =
                TerrainView { scene, projection: viewpoint.projection(scene), view: &viewpoint.view, response };
            write(&viewport.statistics.text(&terrain), FontId::monospace(11.0), BRIGHT_TEXT);
        }
    }
    // A flight loads blocks all the time, so its progress is not shown.
    if let Some(monitor) = viewport.streamer.progress().filter(|_| !viewport.pilot.is_flying) {
        write(format!("Computing {}", monitor.activity()).trim_end(), FontId::proportional(11.0), DIM_TEXT);
        let bar = Rect::from_min_size(rect.min, vec2(rect.width() * monitor.fraction(), 2.0));
        ui.painter().rect_filled(bar, 0.0, theme::ACCENT);
        ui.ctx().request_repaint_after(PROGRESS_REFRESH);
    }
}

/// Returns the name and the range of the output that is shown, such as "Before erode · hills: from 0 to 900 m".
fn title(scene: &Scene, session: &Session) -> String {
    let (link, [low, high]) = (&scene.subject.link, scene.field_range);
    let compared = session.result().filter(|result| session.shows_before && result != link);
    let prefix = compared.map(|result| format!("Before {} · ", result.node)).unwrap_or_default();
    if scene.subject.is_paint(link) {
        format!("{prefix}{link}")
    } else if scene.is_draped() {
        format!("{prefix}{link}: from {low:.2} to {high:.2}")
    } else {
        format!("{prefix}{link}: from {low:.0} to {high:.0} m")
    }
}
