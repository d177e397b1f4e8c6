//! The tools of the top camera, which make it a map: a scale bar, the values under the pointer, and a cross-section.

use eframe::egui::{Align2, Color32, FontId, PointerButton, Pos2, Rect, Shape, Ui, pos2, vec2};
use glam::{DVec2, Vec3Swizzles};

use super::label::label;
use super::terrain_view::TerrainView;
use crate::editor::{landmarks, theme};
use crate::render::round_step;

/// The least width of the scale bar, in egui's points.
const MIN_SCALE_BAR_WIDTH: f64 = 70.0;
/// The steps in which a cross-section samples its line.
const SECTION_STEPS: usize = 240;

#[derive(Default)]
pub struct CrossSection {
    /// While the tool is on, a drag draws its line.
    pub is_on: bool,
    line_m: Option<[DVec2; 2]>,
}

pub fn show(ui: &Ui, terrain: &TerrainView<'_>, section: &mut CrossSection) {
    let scale_label = show_scale_bar(ui, terrain);
    show_pointer_values(ui, terrain, scale_label.right_top() - vec2(0.0, 4.0));
    if !section.is_on {
        return;
    }
    if terrain.response.dragged_by(PointerButton::Primary) {
        let drag = ui.input(|input| input.pointer.press_origin().zip(input.pointer.latest_pos()));
        section.line_m = drag.map(|(from, to)| [from, to].map(|point| to_world_m(terrain, point)));
    }
    if let Some(line_m) = section.line_m {
        show_cross_section(ui, terrain, line_m);
    }
}

/// Converts a point on the screen to metres east and south. The map's rays are vertical, so it needs no heights.
fn to_world_m(terrain: &TerrainView<'_>, point: Pos2) -> DVec2 {
    terrain.projection.ray_through(terrain.to_uv(point)).origin_m.xz()
}

/// Writes a length in metres or kilometres, with up to two decimals.
fn format_length(metres: f64) -> String {
    if metres >= 1000.0 {
        format!("{} km", (metres / 10.0).round() / 100.0)
    } else {
        format!("{} m", (metres * 100.0).round() / 100.0)
    }
}

fn map_label(ui: &Ui, terrain: &TerrainView<'_>, at: Pos2, anchor: Align2, text: &str) -> Rect {
    label(ui, at, anchor, text, FontId::proportional(12.0), Color32::WHITE, terrain.response.rect.width())
}

/// Shows the scale bar in the bottom right corner, and returns the rectangle of its label.
fn show_scale_bar(ui: &Ui, terrain: &TerrainView<'_>) -> Rect {
    let rect = terrain.response.rect;
    let width_m = to_world_m(terrain, rect.right_top()).distance(to_world_m(terrain, rect.left_top()));
    let m_per_point = width_m / f64::from(rect.width());
    let bar_m = round_step(MIN_SCALE_BAR_WIDTH * m_per_point);
    let corner = rect.right_bottom() - vec2(10.0, 18.0);
    let text = map_label(ui, terrain, corner, Align2::RIGHT_BOTTOM, &format_length(bar_m));
    let bar =
        Align2::RIGHT_TOP.anchor_size(text.right_bottom() + vec2(0.0, 4.0), vec2((bar_m / m_per_point) as f32, 5.0));
    ui.painter().rect(bar, 0.0, Color32::WHITE, (1.0, Color32::BLACK));
    landmarks::mark(ui.ctx(), format_args!("scale bar {bar_m}"), bar);
    text
}

fn show_pointer_values(ui: &Ui, terrain: &TerrainView<'_>, bottom_right: Pos2) {
    let Some(position_m) = terrain.response.hover_pos().map(|point| to_world_m(terrain, point)) else { return };
    let Some(ground) = terrain.scene.ground_at(position_m) else { return };
    let mut text = format!("{:.0} m east, {:.0} m south · {:.1} m high", position_m.x, position_m.y, ground.height_m);
    if terrain.scene.is_draped() {
        text += &format!(" · value {:.3}", ground.cover);
    }
    map_label(ui, terrain, bottom_right, Align2::RIGHT_BOTTOM, &text);
}

/// Draws the line on the map, and plots the heights along it, or the values of a draped field.
fn show_cross_section(ui: &Ui, terrain: &TerrainView<'_>, [from_m, to_m]: [DVec2; 2]) {
    let (rect, scene) = (terrain.response.rect, terrain.scene);
    let painter = ui.painter_at(rect);
    let ends = [from_m, to_m].into_iter().filter_map(|end_m| terrain.to_screen(end_m));
    painter.add(Shape::line(ends.collect(), (2.0, theme::NOTICE)));

    // Each point of the profile is a share of the line (x), and the value there (y).
    let sample = |step: usize| {
        let share = step as f32 / SECTION_STEPS as f32;
        let ground = scene.ground_at(from_m.lerp(to_m, share.into()))?;
        Some(pos2(share, if scene.is_draped() { ground.cover } else { ground.height_m }))
    };
    let profile: Vec<Pos2> = (0..=SECTION_STEPS).filter_map(sample).collect();
    if profile.len() < 2 {
        return;
    }
    let values = Rect::from_points(&profile).y_range();
    let panel_size = vec2(0.32 * rect.width(), 0.36 * rect.height());
    let panel = Align2::LEFT_BOTTOM.anchor_size(rect.left_bottom() + vec2(8.0, -70.0), panel_size);
    painter.rect_filled(panel, 4.0, Color32::from_black_alpha(215));
    let plot = panel.shrink(8.0).with_min_y(panel.top() + 26.0);
    let in_plot = |point: &Pos2| plot.lerp_inside(vec2(point.x, (values.max - point.y) / values.span().max(1e-6)));
    painter.add(Shape::line(profile.iter().map(in_plot).collect(), (1.5, theme::NOTICE)));

    let (decimals, unit) = if scene.is_draped() { (2, "") } else { (0, " m") };
    let length = format_length(from_m.distance(to_m));
    let summary = format!("{length} long, from {:.decimals$} to {:.decimals$}{unit}", values.min, values.max);
    map_label(ui, terrain, panel.min, Align2::LEFT_TOP, &summary);
}
