//! What makes the top camera a map: a scale bar, the values under the cursor, and a cross-section.

use eframe::egui::{Align2, Color32, FontId, PointerButton, Pos2, Rect, Shape, Ui, pos2, vec2};
use glam::{DVec2, Vec3Swizzles};

use super::captions::plate;
use super::tools::Surface;
use crate::editor::{landmarks, theme};
use crate::render::round_step;

const SECTION_SAMPLES: usize = 240;

#[derive(Default)]
pub struct Section {
    /// While it is on, a drag draws its line.
    pub is_on: bool,
    line_m: Option<[DVec2; 2]>,
}

fn length(metres: f64) -> String {
    if metres >= 1000.0 {
        format!("{} km", (metres / 10.0).round() / 100.0)
    } else {
        format!("{} m", (metres * 100.0).round() / 100.0)
    }
}

pub fn show(ui: &Ui, surface: &Surface<'_>, section: &mut Section) {
    let (rect, scene, font) = (surface.response.rect, surface.scene, FontId::proportional(12.0));
    let write = |at: Pos2, anchor, text: &str| plate(ui, at, anchor, text, font.clone(), Color32::WHITE, rect.width());
    let under_m = |at: Pos2| surface.projection.ray_through(super::steering::place_in(rect, at)).origin_m.xz();
    let point_m = under_m(rect.right_top()).distance(under_m(rect.left_top())) / f64::from(rect.width());
    let bar_m = round_step(70.0 * point_m);
    let label = write(rect.right_bottom() - vec2(10.0, 18.0), Align2::RIGHT_BOTTOM, &length(bar_m));
    let bar = Rect::from_min_max(
        label.right_bottom() + vec2(-(bar_m / point_m) as f32, 4.0),
        label.right_bottom() + vec2(0.0, 9.0),
    );
    ui.painter().rect(bar, 0.0, Color32::WHITE, (1.0, Color32::BLACK));
    landmarks::mark(ui.ctx(), format_args!("scale bar {bar_m}"), bar);
    let at_m = surface.response.hover_pos().map(under_m);
    if let Some((at_m, ground)) = at_m.and_then(|at_m| Some((at_m, scene.ground_at(at_m)?))) {
        let (height_m, value) = (ground.height_m, ground.cover);
        let value = if scene.is_draped() { format!(" · value {value:.3}") } else { String::new() };
        write(
            label.right_top() - vec2(0.0, 4.0),
            Align2::RIGHT_BOTTOM,
            &format!("{:.0} m east, {:.0} m south · {height_m:.1} m high{value}", at_m.x, at_m.y),
        );
    }

    if section.is_on && surface.response.dragged_by(PointerButton::Primary) {
        section.line_m = ui
            .input(|input| input.pointer.press_origin().zip(input.pointer.latest_pos()))
            .map(|(from, to)| [from, to].map(under_m));
    }
    let Some([from_m, to_m]) = section.line_m.filter(|_| section.is_on) else { return };
    let painter = ui.painter_at(rect);
    painter.add(Shape::line(
        [from_m, to_m].into_iter().filter_map(|at_m| surface.on_screen(at_m)).collect(),
        (2.0, theme::NOTICE),
    ));
    let shares = (0..=SECTION_SAMPLES).map(|step| step as f32 / SECTION_SAMPLES as f32);
    let profile: Vec<Pos2> = shares
        .filter_map(|share| {
            let ground = scene.ground_at(from_m.lerp(to_m, share.into()))?;
            Some(pos2(share, if scene.is_draped() { ground.cover } else { ground.height_m }))
        })
        .collect();
    let (bounds, panel) = (
        Rect::from_points(&profile),
        Align2::LEFT_BOTTOM
            .anchor_size(rect.left_bottom() + vec2(8.0, -70.0), vec2(0.32 * rect.width(), 0.36 * rect.height())),
    );
    if profile.len() > 1 {
        painter.rect_filled(panel, 4.0, Color32::from_black_alpha(215));
        let plot = panel.shrink(8.0).with_min_y(panel.top() + 26.0);
        let points =
            profile.iter().map(|at| plot.lerp_inside(vec2(at.x, (bounds.max.y - at.y) / bounds.height().max(1e-6))));
        painter.add(Shape::line(points.collect(), (1.5, theme::NOTICE)));
        let (decimals, unit) = if scene.is_draped() { (2, "") } else { (0, " m") };
        let summary = format!(
            "{} long, from {:.decimals$} to {:.decimals$}{unit}",
            length(from_m.distance(to_m)),
            bounds.min.y,
            bounds.max.y
        );
        write(panel.min, Align2::LEFT_TOP, &summary);
    }
}
