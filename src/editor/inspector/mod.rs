//! The inspector, which is the panel at the right. Its tabs show the selection's parameters, the view's settings or the
//! history. The world's settings are always at its foot.

mod history;
mod presets;
mod selection;
mod strokes;

use eframe::egui::{self, Ui};

pub use self::history::take_snapshot;
use super::actions::Action;
use super::landmarks::Marked;
use super::param_widgets::{self, NUMBER_WIDTH, ParamChange, dice_button, number_box};
use super::session::Session;
use super::thumbnails::Thumbnails;
use crate::graph::ViewSettings;
use crate::node::{ParamType, Role, within};
use crate::{Edit, World};

const PREVIEW_RESOLUTIONS: [u32; 5] = [257, 513, 1025, 2049, 4097];

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Tab {
    #[default]
    Node,
    View,
    History,
}

#[derive(Default)]
pub struct Inspector {
    pub tab: Tab,
    last_selection: Vec<String>,
}

impl Inspector {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        session: &mut Session,
        thumbnails: &Thumbnails,
        preview_resolution: &mut Option<u32>,
    ) -> Option<Action> {
        let has_selection_changed = self.last_selection != session.selection;
        self.last_selection.clone_from(&session.selection);
        // Selecting another node switches from the view's settings to that node's parameters.
        if has_selection_changed && self.tab == Tab::View || session.is_renaming {
            self.tab = Tab::Node;
        }
        let foot = egui::TopBottomPanel::bottom("world")
            .frame(egui::Frame::none().inner_margin(egui::Margin::symmetric(0.0, 6.0)));
        foot.show_inside(ui, |ui| world(ui, session, preview_resolution));
        ui.add_space(4.0);
        ui.horizontal(|ui| {
            for (tab, name) in [(Tab::Node, "Node"), (Tab::View, "View"), (Tab::History, "History")] {
                ui.selectable_value(&mut self.tab, tab, name).marked(&format!("tab {}", name.to_lowercase()));
            }
        });
        ui.separator();
        ui.spacing_mut().scroll = egui::style::ScrollStyle::solid();
        let scrolled =
            egui::ScrollArea::vertical().id_salt(self.tab as u8).auto_shrink(false).show(ui, |ui| match self.tab {
                Tab::Node => selection::show(ui, session, thumbnails),
                Tab::View => {
                    view_settings(ui, session);
                    None
                }
                Tab::History => history::show(ui, session),
            });
        session.is_renaming = false;
        scrolled.inner
    }
}

/// Shows the world's size and seed, and the resolution of the preview.
fn world(ui: &mut Ui, session: &mut Session, preview_resolution: &mut Option<u32>) {
    let before = session.graph().world();
    let mut world = before;
    let limits = within(World::SIDE_LIMITS_M[0], World::SIDE_LIMITS_M[1]).slider(0.0, 30_000.0);
    ui.horizontal(|ui| {
        ui.label("World").on_hover_text("The size of the world, from west to east and from north to south");
        world.size_m =
            param_widgets::pair(ui, "size", ["east ", "south "], " m", world.size_m, limits).unwrap_or(world.size_m);
    });
    ui.horizontal(|ui| {
        ui.label("Seed").on_hover_text("Changes every random node at once");
        // The box works in floats, so the seed is replaced only when it is edited. Otherwise a large one would be rounded.
        let limits = [0.0, u64::MAX as f64];
        let typed = number_box(ui, "world seed", world.seed as f64, limits, 0.7 * NUMBER_WIDTH, |field| {
            field.speed(0.1).fixed_decimals(0)
        });
        match typed.or(dice_button(ui, "world", world.seed as f64)) {
            Some(seed) if (limits[0]..=limits[1]).contains(&seed) => world.seed = seed.round() as u64,
            Some(seed) => session.message = Some(Err(format!("the seed must be a whole number from 0 up, not {seed}"))),
            None => {}
        }
        let name =
            |resolution: Option<u32>| resolution.map_or("Preview: auto".to_owned(), |samples| format!("Preview: {samples}"));
        let list = egui::ComboBox::from_id_salt("preview resolution")
            .selected_text(name(*preview_resolution))
            .width(ui.available_width());
        let shown = list.show_ui(ui, |ui| {
            for choice in [None].into_iter().chain(PREVIEW_RESOLUTIONS.map(Some)) {
                ui.selectable_value(preview_resolution, choice, name(choice)).marked(&name(choice));
            }
        });
        shown.response.marked("preview resolution").on_hover_text(
            "With auto, detail grows as the camera comes nearer. A number limits it to that of a build at that resolution",
        );
    });
    if world != before {
        session.edit([Edit::SetWorld(world)]);
    }
}

/// Shows the view settings that the viewport has no control of its own for.
fn view_settings(ui: &mut Ui, session: &mut Session) {
    let (switches, numbers): (Vec<_>, Vec<_>) =
        ViewSettings::params().iter().partition(|param| param.param_type == ParamType::Switch);
    for param in switches.into_iter().chain(numbers).filter(|param| param.role != Some(Role::SetInViewport)) {
        let (value, world) = (session.graph().view_value(param), session.graph().world());
        let change = ui.push_id(param.name, |ui| param_widgets::show(ui, param, &value, world)).inner;
        if let Some(ParamChange::Set(value) | ParamChange::Reset(value)) = change {
            session.edit([Edit::SetView { setting: param.name.into(), value }]);
        }
    }
}
