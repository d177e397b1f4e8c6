//! Handles: dots on the terrain that the user drags to set a position.

use eframe::egui::{self, Color32, Rect, Response, Sense, Ui, Vec2};
use glam::{DVec2, Vec3Swizzles};

use super::terrain_view::TerrainView;
use crate::editor::landmarks::Marked;
use crate::editor::session::Session;
use crate::editor::theme;
use crate::node::ParamType;
use crate::{Edit, Value};

/// The side of the square in which the pointer can grab a handle, in egui's points.
const GRAB_SIZE: f32 = 18.0;

pub struct HandleResponse {
    pub response: Response,
    /// Where the handle was dragged to in this frame.
    pub dragged_to_m: Option<DVec2>,
}

/// Shows a handle on the ground. Returns `None` if its position is out of view.
pub fn handle(ui: &Ui, terrain: &TerrainView<'_>, name: &str, position_m: DVec2) -> Option<HandleResponse> {
    let centre = terrain.to_screen(position_m).filter(|&point| terrain.response.rect.contains(point))?;
    let area = Rect::from_center_size(centre, Vec2::splat(GRAB_SIZE));
    let response = ui.interact(area, ui.id().with(name), Sense::click_and_drag()).marked(&format!("handle {name}"));
    ui.painter().circle(centre, if response.hovered() { 7.5 } else { 6.0 }, theme::NOTICE, (1.5, Color32::BLACK));
    let has_moved = response.dragged() && response.drag_delta() != Vec2::ZERO;
    let pointer = response.interact_pointer_pos().filter(|_| has_moved);
    let dragged_to_m = pointer.and_then(|point| terrain.ground_under_m(point)).map(|to_m| terrain.rounded(to_m).xz());
    Some(HandleResponse { response: response.on_hover_cursor(egui::CursorIcon::Grab), dragged_to_m })
}

/// Shows a handle for each parameter of the selected node that is a position on the ground.
pub fn show_position_handles(ui: &Ui, terrain: &TerrainView<'_>, session: &mut Session) {
    let Some(node) = session.selected().and_then(|name| session.graph().node(name).ok()).cloned() else { return };
    let (Ok(kind), Some(instance)) = (node.kind(), node.instance()) else { return };
    for param in &kind.params {
        if param.param_type == ParamType::Position
            && node.heeds(param)
            && instance.has_a_handle_for(param.name)
            && let Some(position_m) = node.param(param.name).and_then(Value::pair)
            && let Some(HandleResponse { response, dragged_to_m }) = handle(ui, terrain, param.name, position_m.into())
        {
            response.on_hover_text(&param.help);
            if let Some(to_m) = dragged_to_m {
                let value = to_m.to_array().into();
                session.edit([Edit::Set { node: node.name.clone(), param: param.name.into(), value }]);
            }
        }
    }
}
