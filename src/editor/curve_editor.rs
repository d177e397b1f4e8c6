//! Edits a curve in the unit square. The user drags its points, clicks elsewhere to add one, and right-clicks to remove
//! one.

use eframe::egui::emath::RectTransform;
use eframe::egui::{self, Color32, Pos2, Rect, Sense, Stroke, pos2, vec2};

use super::landmarks;
use super::theme;
use crate::nodes::shared::pchip;

/// How near to a point the pointer must be to take hold of it, in egui's points.
const GRAB_RADIUS: f32 = 10.0;

/// Points keep this far apart in x, so that one cannot hide behind another.
const MIN_GAP: f64 = 0.005;

/// Shows the curve, and returns its points if they were changed.
pub fn show(ui: &mut egui::Ui, before: Vec<[f64; 2]>) -> Option<Vec<[f64; 2]>> {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), 190.0), Sense::click_and_drag());
    let plot = rect.shrink(8.0);
    landmarks::mark(ui.ctx(), format_args!("curve"), plot);
    let to_screen = RectTransform::from_to(Rect::from_min_max(pos2(0.0, 1.0), pos2(1.0, 0.0)), plot);
    let screen_pos = |[x, y]: [f64; 2]| to_screen * pos2(x as f32, y as f32);
    let point_at =
        |at: Pos2| <[f32; 2]>::from(to_screen.inverse() * plot.clamp(at)).map(|v| (f64::from(v) * 1e3).round() / 1e3);
    let nearest = |points: &[[f64; 2]], at: Pos2| {
        let distances = points.iter().map(|&point| screen_pos(point).distance(at)).enumerate();
        distances
            .filter(|&(_, distance)| distance < GRAB_RADIUS)
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(index, _)| index)
    };

    let mut points = before.clone();
    let mut dragged: Option<usize> =
        ui.data(|data| data.get_temp(response.id)).flatten().filter(|_| response.dragged());
    if let Some(pointer) = response.interact_pointer_pos() {
        if response.drag_started_by(egui::PointerButton::Primary) || response.clicked() {
            let pressed = ui.input(|input| input.pointer.press_origin()).unwrap_or(pointer);
            dragged = nearest(&points, pressed).or_else(|| insert(&mut points, point_at(pressed)));
        }
        if let Some(index) = dragged.filter(|&index| response.dragged() && index < points.len()) {
            move_point(&mut points, index, point_at(pointer));
        }
        if let Some(index) = nearest(&points, pointer).filter(|_| response.secondary_clicked() && points.len() > 2) {
            points.remove(index);
        }
    }
    ui.data_mut(|data| data.insert_temp(response.id, dragged));

    let painter = ui.painter_at(rect);
    painter.rect_filled(rect, 3.0, theme::CANVAS);
    for share in [0.0, 0.25, 0.5, 0.75, 1.0] {
        painter.line_segment(
            [screen_pos([share, 0.0]), screen_pos([share, 1.0])],
            Stroke::new(1.0_f32, Color32::from_gray(50)),
        );
        painter.line_segment(
            [screen_pos([0.0, share]), screen_pos([1.0, share])],
            Stroke::new(1.0_f32, Color32::from_gray(50)),
        );
    }
    let pieces = pchip::pieces(&points);
    let line = (0..=128).map(|step| f64::from(step) / 128.0).map(|x| screen_pos([x, y_at(&pieces, x)]));
    painter.add(egui::Shape::line(line.collect(), Stroke::new(2.0_f32, theme::port(crate::node::PortType::Height))));
    let highlighted = dragged.or(response.hover_pos().and_then(|at| nearest(&points, at)));
    for (index, &point) in points.iter().enumerate() {
        painter.circle_filled(screen_pos(point), if highlighted == Some(index) { 6.0 } else { 4.0 }, Color32::WHITE);
    }
    let hint = match highlighted.and_then(|index| points.get(index)) {
        Some([x, y]) => format!("{x:.3}, {y:.3}"),
        None => "Click to add a point; right-click to remove one".to_owned(),
    };
    ui.label(egui::RichText::new(hint).size(11.0).weak());
    (points != before).then_some(points)
}

fn y_at(pieces: &[pchip::Piece], x: f64) -> f64 {
    let piece = pieces.iter().rfind(|piece| piece.start <= x).unwrap_or(&pieces[0]);
    let t = ((x - piece.start) / piece.width).clamp(0.0, 1.0);
    piece.coefficients.iter().rfold(0.0, |sum, coefficient| sum * t + coefficient)
}

/// Adds a point in order and returns its index, unless it would be too near to another.
fn insert(points: &mut Vec<[f64; 2]>, point: [f64; 2]) -> Option<usize> {
    let index = points.partition_point(|other| other[0] < point[0]);
    points.iter().all(|other| (other[0] - point[0]).abs() >= MIN_GAP).then(|| {
        points.insert(index, point);
        index
    })
}

/// Moves a point, but never past its neighbours.
fn move_point(points: &mut [[f64; 2]], index: usize, [x, y]: [f64; 2]) {
    let min_x = index.checked_sub(1).map_or(0.0, |before| points[before][0] + MIN_GAP);
    let max_x = points.get(index + 1).map_or(1.0, |after| after[0] - MIN_GAP);
    points[index] = [if min_x <= max_x { x.clamp(min_x, max_x) } else { points[index][0] }, y];
}
