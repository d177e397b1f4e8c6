//! Draws a *card*, which is the part of a node or a group below its ports: a thumbnail, its state and any problems.

use eframe::egui::{self, Color32, RichText, TextureHandle, Vec2};

use crate::editor::session::Session;
use crate::editor::thumbnails::Thumbnails;
use crate::editor::{landmarks, textures, theme};

/// The width inside a node's margins.
pub const CARD_WIDTH: f32 = 128.0;
const THUMBNAIL_SIDE: f32 = 56.0;

#[derive(Clone)]
pub struct Card {
    name: String,
    /// The colour of the title bar.
    pub color: Color32,
    picture: Option<TextureHandle>,
    /// Whether the picture shows the graph as it is, and not as it was before an edit.
    is_current: bool,
    /// The lines beside the picture: the kind, the state and the time taken.
    facts: [(String, Color32); 3],
    /// The lines below the picture, such as problems.
    pub messages: Vec<(String, Color32)>,
}

impl std::fmt::Debug for Card {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.name)
    }
}

impl Card {
    /// Creates the card of `item`. `nodes` holds the item itself if it is a node, or else all the nodes in it.
    pub fn of(item: &str, nodes: &[&str], session: &Session, thumbnails: &Thumbnails, computing: Option<&str>) -> Self {
        let graph = session.graph();
        let problems: Vec<&str> = nodes.iter().flat_map(|node| session.troubles(Some(node))).collect();
        let thumbnail = session.face_of(item).and_then(|link| thumbnails.of(&link.node));
        let is_current = thumbnail.is_some_and(|(_, is_current)| is_current);
        let is_bypassed = nodes.iter().all(|name| graph.node(name).is_ok_and(|node| node.is_bypassed));
        let (state, state_color) = match () {
            () if !problems.is_empty() => ("failing", theme::PROBLEM),
            () if is_bypassed => ("bypassed", theme::NOTICE),
            () if computing.is_some_and(|node| nodes.contains(&node)) => ("computing", theme::NOTICE),
            () if is_current => ("cached", theme::GOOD),
            () => ("waiting", theme::DIM_TEXT),
        };
        let time_ms: Option<f64> = nodes.iter().map(|node| thumbnails.of(node)?.0.slowest_ms).sum();
        let time = time_ms.map(|ms| {
            if ms < 1000.0 { format!("{ms:.*} ms", usize::from(ms < 10.0)) } else { format!("{:.1} s", ms / 1000.0) }
        });
        let (kind, color) = match graph.node(item) {
            Ok(node) => (
                node.kind_name.replace('_', " "),
                node.kind().map_or(theme::BROKEN_NODE, |kind| theme::family(kind.family)),
            ),
            Err(_) => (format!("group of {}", nodes.len()), theme::GROUP),
        };
        let warnings = nodes.iter().filter_map(|node| thumbnails.of(node)).flat_map(|(own, _)| &own.warnings);
        let messages = (problems.iter().map(|&cause| (cause.to_owned(), theme::PROBLEM)))
            .chain(warnings.map(|warning| (warning.clone(), theme::NOTICE)));
        Self {
            name: item.to_owned(),
            color: if !problems.is_empty() {
                theme::BROKEN_NODE
            } else if is_bypassed {
                Color32::from_gray(84)
            } else {
                color
            },
            picture: thumbnail.and_then(|(thumbnail, _)| thumbnail.texture.clone()),
            is_current,
            facts: [
                (kind, theme::DIM_TEXT),
                (state.to_owned(), state_color),
                (time.unwrap_or_default(), theme::DIM_TEXT),
            ],
            messages: messages.take(3).collect(),
        }
    }

    pub fn show(&self, ui: &mut egui::Ui, zoom: f32) {
        ui.set_width(CARD_WIDTH * zoom);
        let (row, _) = ui.allocate_exact_size(Vec2::new(CARD_WIDTH, THUMBNAIL_SIDE) * zoom, egui::Sense::hover());
        if ui.is_rect_visible(row) {
            let picture_rect = egui::Rect::from_min_size(row.min, Vec2::splat(row.height()));
            ui.painter().rect_filled(picture_rect, 3.0, theme::CANVAS);
            if let Some(picture) = &self.picture {
                textures::paint_fitted(
                    ui,
                    picture,
                    picture_rect,
                    Color32::from_gray(if self.is_current { 255 } else { 150 }),
                );
                landmarks::mark(ui.ctx(), format_args!("thumbnail {}", self.name), picture_rect);
            }
            let mut at = picture_rect.right_top() + Vec2::new(6.0 * zoom, 0.0);
            for (fact, color) in &self.facts {
                let text = ui.painter().layout(
                    fact.clone(),
                    egui::FontId::proportional(11.0 * zoom),
                    *color,
                    row.right() - at.x + 8.0 * zoom,
                );
                landmarks::mark(
                    ui.ctx(),
                    format_args!("fact {}: {fact}", self.name),
                    text.rect.translate(at.to_vec2()),
                );
                let height = text.size().y;
                ui.painter().galley(at, text, *color);
                at.y += height + zoom;
            }
        }
        for (message, color) in &self.messages {
            let label = ui.add(egui::Label::new(RichText::new(message).size(11.0 * zoom).color(*color)).wrap());
            landmarks::mark(ui.ctx(), format_args!("note {}: {message}", self.name), label.rect);
        }
    }
}
