//! The widgets for a layer's material and tint.

use eframe::egui::{self, Color32, Rgba, Sense, Slider, Ui, Vec2};

use super::gradient_editor;
use super::landmarks::Marked;
use super::param_widgets::title;
use crate::node::{Color, Material, ParamValue};

const SWATCH_SIDE: f32 = 16.0;
/// The alpha that a tint of no strength gets when its colour is picked, so that picking one has an effect.
const FIRST_STRENGTH: u8 = 180;

/// Converts a linear albedo for the screen.
pub fn albedo_color(albedo: glam::Vec3) -> Color32 {
    Rgba::from_rgb(albedo.x, albedo.y, albedo.z).into()
}

fn swatch(ui: &mut Ui, material_name: &str) {
    let (rect, _) = ui.allocate_exact_size(Vec2::splat(SWATCH_SIDE), Sense::hover());
    if let Some(material) = Material::from_value(&material_name.into()) {
        ui.painter().rect_filled(rect, 3.0, albedo_color(material.mean_albedo()));
    }
}

/// Shows a drop-down list of materials, each beside its colour, and returns the one that was clicked.
pub fn material(ui: &mut Ui, name: &str, choices: &[&'static str], current: &str) -> Option<&'static str> {
    let is_clicked = |ui: &mut Ui, choice: &str| {
        swatch(ui, choice);
        ui.selectable_label(choice == current, title(choice)).marked(&format!("choice {choice}")).clicked()
    };
    let row = ui.horizontal(|ui| {
        swatch(ui, current);
        let list = egui::ComboBox::from_id_salt(name).selected_text(title(current)).width(ui.available_width());
        let shown = list.height(f32::INFINITY).show_ui(ui, |ui| {
            choices.iter().copied().filter(|choice| ui.horizontal(|ui| is_clicked(ui, choice)).inner).last()
        });
        shown.response.marked(&format!("list {name}"));
        shown.inner.flatten()
    });
    row.inner
}

/// Shows a colour and a slider for its alpha, which is the tint's strength. Returns the tint if it was changed.
pub fn tint(ui: &mut Ui, name: &str, before: Color) -> Option<Color> {
    let row = ui.horizontal(|ui| {
        let Color([red, green, blue, mut alpha]) = gradient_editor::color(ui, name, before).unwrap_or(before);
        if alpha == 0 && before.0[3] == 0 && [red, green, blue] != before.0[..3] {
            alpha = FIRST_STRENGTH;
        }
        ui.spacing_mut().slider_width = ui.available_width();
        let slider = ui.add(Slider::new(&mut alpha, 0..=u8::MAX).show_value(false));
        slider.marked(&format!("slider {name}")).on_hover_text("The tint's strength");
        Color([red, green, blue, alpha])
    });
    Some(row.inner).filter(|tint| *tint != before)
}
