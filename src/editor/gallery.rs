//! Shows the examples in a grid of pictures.

use eframe::egui::{self, Color32, Sense, Ui, vec2};

use super::landmarks::Marked;
use super::param_widgets::title;
use super::textures;
use crate::graph::EXAMPLES;

macro_rules! pictures {
    ($($name:literal),+) => {
        [$(include_bytes!(concat!("../../assets/gallery/", $name, ".jpg"))),+]
    };
}

/// A JPEG of each example, made by `orogeny render example:NAME --size 480x270`.
const PICTURES: [&[u8]; EXAMPLES.len()] = crate::graph::with_example_names!(pictures);

const COLUMNS: usize = 4;

/// Shows the gallery, and returns the name of the example that was clicked.
pub fn show(ui: &mut Ui) -> Option<&'static str> {
    let mut chosen = None;
    egui::Grid::new("gallery").spacing([10.0, 10.0]).show(ui, |ui| {
        for (index, ((name, text), picture)) in EXAMPLES.iter().zip(PICTURES).enumerate() {
            ui.vertical(|ui| {
                let (rect, response) = ui.allocate_exact_size(vec2(224.0, 126.0), Sense::click());
                if let Some(texture) =
                    textures::from_jpeg(ui.ctx(), egui::Id::new(("example", name)), || picture.to_vec())
                {
                    textures::paint_fitted(
                        ui,
                        &texture,
                        rect,
                        Color32::from_gray(if response.hovered() { 255 } else { 225 }),
                    );
                }
                ui.strong(title(name));
                let summary = text.lines().next().unwrap_or_default().trim_start_matches("// ");
                if response.marked(&format!("example {name}")).on_hover_text(summary).clicked() {
                    chosen = Some(*name);
                }
            });
            if (index + 1) % COLUMNS == 0 {
                ui.end_row();
            }
        }
    });
    chosen
}
