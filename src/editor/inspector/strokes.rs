//! Shows a parameter that holds strokes: the brush's tools and settings and, for a node that draws splines, each
//! spline.

use eframe::egui::{self, Ui};

use crate::Value;
use crate::editor::brush::Brush;
use crate::editor::landmarks::Marked;
use crate::editor::param_widgets::{NUMBER_WIDTH, ParamChange, number_box, title};
use crate::node::{Limits, ParamValue, Stroke, Tool};

/// Shows a labelled length in metres. A typed value outside `limits` is ignored.
fn length_field(ui: &mut Ui, label: &str, landmark: &str, value_m: &mut f64, limits: Limits) {
    ui.horizontal(|ui| {
        ui.label(label);
        let speed = (value_m.abs() / 100.0).max(1.0);
        let typed = number_box(ui, landmark, *value_m, limits.hard, NUMBER_WIDTH, |field| {
            field.speed(speed).max_decimals(1).suffix(" m")
        });
        *value_m = typed.filter(|typed| (limits.hard[0]..=limits.hard[1]).contains(typed)).unwrap_or(*value_m);
    });
}

/// Shows the brush, which may use `tools`, and the strokes in `value`.
pub fn show(ui: &mut Ui, brush: &mut Brush, tools: &[&str], value: &Value) -> Option<ParamChange> {
    let clear = || ParamChange::Reset(Stroke::list(&[]));
    // Invalid strokes from a file are listed as a problem, and are left for the user to clear.
    let Some(before) = Stroke::all_in(value) else {
        return ui.button("Clear the strokes").clicked().then(clear);
    };
    let mut strokes = before.clone();
    brush.restrict_to(tools);
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        for (name, tool) in tools.iter().filter_map(|&name| Some((name, Tool::from_value(&name.into())?))) {
            ui.selectable_value(&mut brush.tool, tool, title(name)).marked(&format!("tool {name}"));
        }
    });
    length_field(ui, "Radius", "brush radius", &mut brush.radius_m, Limits::LENGTH);
    match brush.tool {
        Tool::Raise | Tool::Lower => {
            length_field(ui, "Change in height", "brush amount", &mut brush.amount_m, Limits::RELIEF)
        }
        Tool::Ridge => length_field(ui, "Height above the ground", "brush amount", &mut brush.spline_m, Limits::RELIEF),
        Tool::Valley => length_field(ui, "Depth below the ground", "brush amount", &mut brush.spline_m, Limits::RELIEF),
        Tool::Mask | Tool::Erase => _ = ui.add(egui::Slider::new(&mut brush.strength, 0.0..=1.0).text("Strength")),
        Tool::Flatten => _ = ui.label("Flatten levels the ground to the height at which the stroke starts."),
    }
    ui.separator();
    if !brush.draws_splines() {
        let label = egui::Button::new(format!("Clear the strokes ({})", strokes.len()));
        return ui.add_enabled(!strokes.is_empty(), label).marked("clear strokes").clicked().then(clear);
    }
    let mut number = 0;
    strokes.retain_mut(|spline| {
        number += 1;
        let heading = format!("{} {number}", title(spline.tool.to_value().text().unwrap_or_default()));
        let section = egui::CollapsingHeader::new(heading).id_salt(number).default_open(true).show(ui, |ui| {
            length_field(ui, "Radius", &format!("spline {number} radius"), &mut spline.radius_m, Limits::LENGTH);
            for (index, point) in spline.points.iter_mut().enumerate() {
                length_field(
                    ui,
                    &format!("Height of point {}", index + 1),
                    &format!("spline {number} height {}", index + 1),
                    &mut point[2],
                    Limits::HEIGHT,
                );
            }
            ui.button("Delete").marked(&format!("delete spline {number}")).clicked()
        });
        section.body_returned != Some(true)
    });
    (strokes != before).then(|| ParamChange::Set(Stroke::list(&strokes)))
}
