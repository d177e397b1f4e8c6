//! A fuzzy search over a list, worked wholly by keyboard. It finds nodes on the canvas, and actions in the palette.

use eframe::egui::{self, Key, Modifiers, Pos2, RichText};
use fuzzy_matcher::FuzzyMatcher;
use fuzzy_matcher::skim::SkimMatcherV2;

use super::landmarks::Marked;

const WIDTH: f32 = 340.0;

pub struct SearchEntry<T> {
    pub name: String,
    /// Shown at the right: a family, or a shortcut.
    pub tag: RichText,
    pub help: String,
    pub value: T,
}

pub struct Search<T> {
    choices: Vec<SearchEntry<T>>,
    at: Pos2,
    typed: String,
    /// Among the matches.
    highlighted: usize,
    is_new: bool,
}

pub enum SearchOutcome<T> {
    Open,
    Dismissed,
    Chosen(T),
}

impl<T: Clone> Search<T> {
    pub fn new(choices: Vec<SearchEntry<T>>, at: Pos2) -> Self {
        Self { choices, at, typed: String::new(), highlighted: 0, is_new: true }
    }

    /// By name, the best first, and then those whose help has the word.
    fn matches(&self) -> Vec<&SearchEntry<T>> {
        let (matcher, typed) = (SkimMatcherV2::default().ignore_case(), self.typed.trim().to_lowercase());
        let score = |choice: &SearchEntry<T>| {
            let by_name = matcher.fuzzy_match(&choice.name.replace('_', " "), &typed.replace('_', " "));
            by_name
                .map(|score| (1, score, -(choice.name.len() as i64)))
                .or_else(|| choice.help.to_lowercase().contains(&typed).then_some((0, 0, 0)))
        };
        let mut found: Vec<_> = self.choices.iter().filter_map(|choice| Some((score(choice)?, choice))).collect();
        if !typed.is_empty() {
            found.sort_by_key(|(score, _)| std::cmp::Reverse(*score));
        }
        found.into_iter().map(|(_, choice)| choice).collect()
    }

    pub fn show(&mut self, ctx: &egui::Context) -> SearchOutcome<T> {
        let was_new = std::mem::take(&mut self.is_new);
        let [down, up, enter, escape] = [Key::ArrowDown, Key::ArrowUp, Key::Enter, Key::Escape]
            .map(|key| !was_new && ctx.input_mut(|input| input.consume_key(Modifiers::NONE, key)));
        if was_new {
            // The key that opened it is no part of what is searched for.
            ctx.input_mut(|input| input.events.retain(|event| !matches!(event, egui::Event::Text(_))));
        }
        let area = egui::Area::new("search".into()).order(egui::Order::Foreground).fixed_pos(self.at).constrain(true);
        let shown = area.show(ctx, |ui| {
            let framed = egui::Frame::menu(ui.style()).show(ui, |ui| {
                ui.set_width(WIDTH);
                let field = ui
                    .add(egui::TextEdit::singleline(&mut self.typed).hint_text("Type to search").desired_width(WIDTH))
                    .marked("search");
                field.request_focus();
                let count = self.matches().len().max(1);
                self.highlighted = if field.changed() {
                    0
                } else {
                    (self.highlighted + count + usize::from(down) - usize::from(up)) % count
                };
                self.list(ui, down || up || field.changed(), enter)
            });
            framed.inner
        });
        match shown.inner {
            Some(value) => SearchOutcome::Chosen(value),
            None if escape || !was_new && shown.response.clicked_elsewhere() => SearchOutcome::Dismissed,
            None => SearchOutcome::Open,
        }
    }

    fn list(&self, ui: &mut egui::Ui, follows: bool, enter: bool) -> Option<T> {
        let matches = self.matches();
        let mut described = matches.get(self.highlighted).copied();
        let mut chosen = described.filter(|_| enter);
        egui::ScrollArea::vertical().max_height(230.0).min_scrolled_height(230.0).auto_shrink(false).show(ui, |ui| {
            for (index, choice) in matches.iter().enumerate() {
                let button = egui::Button::new(&choice.name)
                    .shortcut_text(choice.tag.clone())
                    .selected(index == self.highlighted);
                let row = ui.add(
                    button.frame(index == self.highlighted).min_size(egui::vec2(ui.available_width() - 10.0, 19.0)),
                );
                let row = row.marked(&format!("found {}", choice.name));
                if follows && index == self.highlighted {
                    row.scroll_to_me(None);
                }
                described = row.hovered().then_some(*choice).or(described);
                chosen = row.clicked().then_some(*choice).or(chosen);
            }
        });
        ui.separator();
        ui.allocate_ui(egui::vec2(WIDTH, 46.0), |ui| {
            ui.set_min_height(46.0);
            ui.label(RichText::new(described.map_or("Nothing matches.", |choice| &choice.help)).size(11.5));
        });
        chosen.map(|choice| choice.value.clone())
    }
}
