//! A popup that searches a list by fuzzy matching, and needs only the keyboard. It finds kinds of node on the canvas,
//! and commands in the palette.

use eframe::egui::{self, Key, Modifiers, Pos2, RichText};
use fuzzy_matcher::FuzzyMatcher;
use fuzzy_matcher::skim::SkimMatcherV2;

use super::landmarks::Marked;

const WIDTH: f32 = 340.0;

pub struct SearchEntry<T> {
    pub name: String,
    /// The text at the right of its row, such as a family or a shortcut.
    pub tag: RichText,
    pub help: String,
    pub value: T,
}

pub struct Search<T> {
    entries: Vec<SearchEntry<T>>,
    at: Pos2,
    query: String,
    /// The index, among the matches, of the one that Enter would choose.
    highlighted: usize,
    has_just_opened: bool,
}

pub enum SearchOutcome<T> {
    /// The user is still searching.
    Open,
    Dismissed,
    Chosen(T),
}

impl<T: Clone> Search<T> {
    pub fn new(entries: Vec<SearchEntry<T>>, at: Pos2) -> Self {
        Self { entries, at, query: String::new(), highlighted: 0, has_just_opened: true }
    }

    /// Returns the entries whose name matches the query, best first, and then those whose help contains it.
    fn matches(&self) -> Vec<&SearchEntry<T>> {
        let (matcher, query) = (SkimMatcherV2::default().ignore_case(), self.query.trim().to_lowercase());
        // A match in the name beats one in the help. Then the closer match wins, and then the shorter name.
        let score = |entry: &SearchEntry<T>| {
            let by_name = matcher.fuzzy_match(&entry.name.replace('_', " "), &query.replace('_', " "));
            by_name
                .map(|score| (1, score, -(entry.name.len() as i64)))
                .or_else(|| entry.help.to_lowercase().contains(&query).then_some((0, 0, 0)))
        };
        let mut found: Vec<_> = self.entries.iter().filter_map(|entry| Some((score(entry)?, entry))).collect();
        if !query.is_empty() {
            found.sort_by_key(|(score, _)| std::cmp::Reverse(*score));
        }
        found.into_iter().map(|(_, entry)| entry).collect()
    }

    pub fn show(&mut self, ctx: &egui::Context) -> SearchOutcome<T> {
        let has_just_opened = std::mem::take(&mut self.has_just_opened);
        let [down, up, enter, escape] = [Key::ArrowDown, Key::ArrowUp, Key::Enter, Key::Escape]
            .map(|key| !has_just_opened && ctx.input_mut(|input| input.consume_key(Modifiers::NONE, key)));
        if has_just_opened {
            // The key that opened it must not become part of the query.
            ctx.input_mut(|input| input.events.retain(|event| !matches!(event, egui::Event::Text(_))));
        }
        let area = egui::Area::new("search".into()).order(egui::Order::Foreground).fixed_pos(self.at).constrain(true);
        let shown = area.show(ctx, |ui| {
            let framed = egui::Frame::menu(ui.style()).show(ui, |ui| {
                ui.set_width(WIDTH);
                let field = ui
                    .add(egui::TextEdit::singleline(&mut self.query).hint_text("Type to search").desired_width(WIDTH))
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
            None if escape || !has_just_opened && shown.response.clicked_elsewhere() => SearchOutcome::Dismissed,
            None => SearchOutcome::Open,
        }
    }

    /// Shows the matches and the help of one of them. Returns the value that was chosen, if one was.
    fn list(&self, ui: &mut egui::Ui, scrolls_to_highlighted: bool, is_enter_pressed: bool) -> Option<T> {
        let matches = self.matches();
        let mut described = matches.get(self.highlighted).copied();
        let mut chosen = described.filter(|_| is_enter_pressed);
        egui::ScrollArea::vertical().max_height(230.0).min_scrolled_height(230.0).auto_shrink(false).show(ui, |ui| {
            for (index, entry) in matches.iter().enumerate() {
                let button =
                    egui::Button::new(&entry.name).shortcut_text(entry.tag.clone()).selected(index == self.highlighted);
                let row = ui.add(
                    button.frame(index == self.highlighted).min_size(egui::vec2(ui.available_width() - 10.0, 19.0)),
                );
                let row = row.marked(&format!("found {}", entry.name));
                if scrolls_to_highlighted && index == self.highlighted {
                    row.scroll_to_me(None);
                }
                described = row.hovered().then_some(*entry).or(described);
                chosen = row.clicked().then_some(*entry).or(chosen);
            }
        });
        ui.separator();
        ui.allocate_ui(egui::vec2(WIDTH, 46.0), |ui| {
            ui.set_min_height(46.0);
            ui.label(RichText::new(described.map_or("Nothing matches.", |entry| &entry.help)).size(11.5));
        });
        chosen.map(|entry| entry.value.clone())
    }
}
