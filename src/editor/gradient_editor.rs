//! Edits a colour or a gradient. A *stop* is a colour at a position along a gradient. The user drags a stop, clicks
//! elsewhere to add one, right-clicks to remove one, or picks a preset.

use eframe::egui::{self, Color32, Rect, Sense, Stroke, Ui, pos2, vec2};

use super::landmarks::{self, Marked};
use super::text_field::entered_text;
use super::theme;
use crate::node::{Color, Gradient, Landscape, ParamValue, Ramp};

/// How near to a stop the pointer must be to take hold of it, in egui's points.
const GRAB_RADIUS: f32 = 8.0;
const PICKER_HEIGHT: f32 = 400.0;
const SWATCH_SIZE: egui::Vec2 = vec2(104.0, 38.0);
const SWATCHES_PER_ROW: usize = 3;

fn opaque(Color([red, green, blue, _]): Color) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

/// Shows a swatch that opens a colour picker, and the colour's code. Returns the colour if it was changed.
pub fn color(ui: &mut Ui, name: &str, before: Color) -> Option<Color> {
    let row = ui.horizontal(|ui| {
        let [red, green, blue, alpha] = before.0;
        let mut picked = [red, green, blue];
        ui.color_edit_button_srgb(&mut picked).marked(&format!("swatch {name}"));
        let typed =
            entered_text(ui, &format!("code {name}"), before.to_value().text().unwrap_or_default(), 80.0, false);
        let typed = typed
            .and_then(|code| Color::from_value(&format!("#{}", code.trim().trim_start_matches('#')).as_str().into()));
        typed.unwrap_or(Color([picked[0], picked[1], picked[2], alpha]))
    });
    Some(row.inner).filter(|color| *color != before)
}

/// Shows the gradient, and returns it if it was changed.
pub fn show(ui: &mut Ui, before: &Gradient) -> Option<Gradient> {
    let mut gradient = presets(ui, before).unwrap_or_else(|| before.clone());
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), 46.0), Sense::click_and_drag());
    let bar = Rect::from_min_max(rect.min + vec2(6.0, 0.0), rect.max - vec2(6.0, 14.0));
    landmarks::mark(ui.ctx(), format_args!("gradient"), bar);
    let x_of = |at: f64| bar.left() + bar.width() * at as f32;
    let position_at = |x: f32| (f64::from(((x - bar.left()) / bar.width()).clamp(0.0, 1.0)) * 1e3).round() / 1e3;
    let nearest = |gradient: &Gradient, x: f32| {
        let distances = gradient.0.iter().map(|stop| (x_of(stop.0) - x).abs()).enumerate();
        distances
            .filter(|(_, distance)| *distance < GRAB_RADIUS)
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(index, _)| index)
    };
    let mut selected: usize = ui.data(|data| data.get_temp(response.id)).unwrap_or(0).min(gradient.0.len() - 1);
    if let Some(pointer) = response.interact_pointer_pos() {
        if response.drag_started_by(egui::PointerButton::Primary) || response.clicked() {
            let x = ui.input(|input| input.pointer.press_origin()).unwrap_or(pointer).x;
            selected = nearest(&gradient, x).unwrap_or_else(|| insert(&mut gradient, position_at(x)));
        }
        if response.dragged_by(egui::PointerButton::Primary) {
            let min_position = selected.checked_sub(1).map_or(0.0, |before| gradient.0[before].0);
            gradient.0[selected].0 =
                position_at(pointer.x).clamp(min_position, gradient.0.get(selected + 1).map_or(1.0, |after| after.0));
        }
        if let Some(index) =
            nearest(&gradient, pointer.x).filter(|_| response.secondary_clicked() && gradient.0.len() > 1)
        {
            gradient.0.remove(index);
            selected = index.saturating_sub(1);
        }
    }
    ui.data_mut(|data| data.insert_temp(response.id, selected));

    paint(ui, bar, &gradient);
    for (index, &(at, color)) in gradient.0.iter().enumerate() {
        let tip = pos2(x_of(at), bar.bottom() - 2.0);
        let outline = if index == selected {
            Stroke::new(2.0_f32, theme::NOTICE)
        } else {
            Stroke::new(1.0_f32, Color32::from_gray(200))
        };
        let corners = [(0.0, 0.0), (5.0, 6.0), (5.0, 14.0), (-5.0, 14.0), (-5.0, 6.0)].map(|(x, y)| tip + vec2(x, y));
        ui.painter().add(egui::Shape::convex_polygon(corners.into(), opaque(color), outline));
    }
    ui.horizontal(|ui| {
        let stop = &mut gradient.0[selected];
        stop.1 = color(ui, "stop", stop.1).unwrap_or(stop.1);
        ui.weak(format!("at {:.3}", stop.0));
    });
    ui.label(egui::RichText::new("Click to add a stop; right-click to remove one").size(11.0).weak());
    (gradient != *before).then_some(gradient)
}

/// Shows the picker, which lists the ramps by landscape, and returns the one that was clicked.
fn presets(ui: &mut Ui, current: &Gradient) -> Option<Gradient> {
    let name = Ramp::all().find(|ramp| ramp.gradient == *current).map_or("custom", |ramp| &ramp.name);
    let picker = egui::ComboBox::from_id_salt("presets").selected_text(name).width(ui.available_width());
    let list = picker.height(PICKER_HEIGHT).show_ui(ui, |ui| {
        let mut clicked = None;
        for landscape in Landscape::all() {
            ui.strong(landscape.name.to_uppercase()).marked(&format!("landscape {}", landscape.name));
            for row in landscape.ramps.chunks(SWATCHES_PER_ROW) {
                ui.horizontal(|ui| {
                    for ramp in row {
                        if swatch(ui, ramp, ramp.name == name).clicked() {
                            clicked = Some(ramp.gradient.clone());
                        }
                    }
                });
            }
        }
        clicked
    });
    list.response.marked("presets");
    list.inner.flatten()
}

/// Shows a button with a ramp's colours above its name.
fn swatch(ui: &mut Ui, ramp: &Ramp, is_chosen: bool) -> egui::Response {
    let (rect, response) = ui.allocate_exact_size(SWATCH_SIZE, Sense::click());
    response.widget_info(|| egui::WidgetInfo::selected(egui::WidgetType::Button, true, is_chosen, &ramp.name));
    let visuals = ui.style().interact_selectable(&response, is_chosen);
    if is_chosen || response.hovered() || response.has_focus() {
        ui.painter().rect_filled(rect, visuals.rounding, visuals.weak_bg_fill);
    }
    let (bar, caption) = rect.shrink(3.0).split_top_bottom_at_fraction(0.55);
    paint(ui, bar, &ramp.gradient);
    let font = egui::FontId::proportional(11.0);
    ui.painter().text(caption.left_bottom(), egui::Align2::LEFT_BOTTOM, &ramp.name, font, visuals.text_color());
    response.marked(&format!("preset {}", ramp.name))
}

fn paint(ui: &Ui, bar: Rect, Gradient(stops): &Gradient) {
    let mut mesh = egui::Mesh::default();
    let ends = [(0.0, stops[0].1), (1.0, stops[stops.len() - 1].1)];
    for (&(at, color), index) in ends[..1].iter().chain(stops).chain(&ends[1..]).zip(0..) {
        // Each stop adds a vertex at the top and one at the bottom, and two triangles join them to the last pair.
        for y in [bar.top(), bar.bottom()] {
            mesh.colored_vertex(pos2(bar.left() + bar.width() * at as f32, y), opaque(color));
        }
        if index > 0 {
            let top = 2 * index;
            mesh.add_triangle(top - 2, top - 1, top);
            mesh.add_triangle(top - 1, top, top + 1);
        }
    }
    ui.painter().add(mesh);
}

/// Adds a stop with the colour that the gradient already has there, and returns its index.
fn insert(Gradient(stops): &mut Gradient, at: f64) -> usize {
    let index = stops.partition_point(|stop| stop.0 < at);
    let [(start, from), (end, to)] = [stops[index.saturating_sub(1)], stops[index.min(stops.len() - 1)]];
    let share = ((at - start) / (end - start).max(1e-9)).clamp(0.0, 1.0) as f32;
    let level = |channel: usize| (255.0 * egui::lerp(from.channel(channel)..=to.channel(channel), share)).round() as u8;
    stops.insert(index, (at, Color(std::array::from_fn(level))));
    index
}
