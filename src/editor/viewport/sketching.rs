//! Paints strokes and draws splines on the terrain, for a selected node that has a parameter of strokes.
//!
//! A spline is stored as a stroke too. Each point holds its metres east and south, and then a value whose meaning
//! depends on the tool.

use std::f64::consts::TAU;

use eframe::egui::{Color32, Key, PointerButton, Shape, Ui, Vec2};
use glam::{DVec2, DVec3, Vec3Swizzles};

use super::handles::handle;
use super::terrain_view::TerrainView;
use crate::Edit;
use crate::editor::brush::Brush;
use crate::editor::session::Session;
use crate::editor::theme;
use crate::node::{ParamType, Stroke, Tool};

/// The segments of the ring that shows the brush's radius.
const RING_SEGMENTS: u32 = 48;
/// The least distance between two points of a painted stroke, as a share of the brush's radius.
const POINT_SPACING: f64 = 0.2;

/// The parameter that the brush edits.
struct StrokesParam {
    node: String,
    name: &'static str,
    /// The names of the tools that the parameter allows.
    tools: &'static [&'static str],
}

fn selected_strokes_param(session: &Session) -> Option<StrokesParam> {
    let node = session.graph().node(session.selected()?).ok()?;
    node.kind().ok()?.params.iter().find_map(|param| match param.param_type {
        ParamType::Strokes(tools) => Some(StrokesParam { node: node.name.clone(), name: param.name, tools }),
        _ => None,
    })
}

/// Returns whether the left button works the brush.
pub fn is_active(session: &Session) -> bool {
    selected_strokes_param(session).is_some()
}

/// Returns the line that tells the user how to work the brush.
pub fn hint(brush: &Brush) -> &'static str {
    if brush.draws_splines() {
        "Click to add a point · Enter ends the spline · drag a point to move it, right-click to remove it · \
         middle-drag or Alt-drag to orbit"
    } else {
        "Drag to paint · middle-drag or Alt-drag to orbit · right-drag to pan"
    }
}

/// Shows the brush, and applies this frame's input to the selected node's strokes.
pub fn show(ui: &Ui, terrain: &TerrainView<'_>, session: &mut Session) {
    let Some(param) = selected_strokes_param(session) else { return };
    let value = session.graph().node(&param.node).ok().and_then(|node| node.param(param.name));
    let Some(before) = value.and_then(Stroke::all_in) else { return };
    let brush = &mut session.brush;
    brush.restrict_to(param.tools);
    // Selecting another node or another tool ends the unfinished stroke.
    let has_same_tool = before.last().is_some_and(|last| last.tool == brush.tool);
    brush.unfinished_on_node.take_if(|node| *node != param.node || !has_same_tool);

    let moves_camera = ui.input(|input| input.modifiers.alt);
    let hovered_m = if moves_camera { None } else { terrain.hovered_ground_m() };
    if let Some(centre_m) = hovered_m {
        show_ring(ui, terrain, centre_m.xz(), brush.radius_m);
    }
    let hovered_m = hovered_m.map(|point_m| terrain.rounded(point_m));
    let mut editor = StrokeEditor { ui, terrain, brush, node: &param.node, strokes: before.clone() };
    if editor.brush.draws_splines() {
        editor.show_splines();
        editor.extend_spline(hovered_m);
    } else {
        editor.paint(hovered_m);
    }
    if editor.strokes != before {
        let value = Stroke::list(&editor.strokes);
        session.edit([Edit::Set { node: param.node, param: param.name.into(), value }]);
    }
}

/// Draws the brush's outline on the ground.
fn show_ring(ui: &Ui, terrain: &TerrainView<'_>, centre_m: DVec2, radius_m: f64) {
    let ring = (0..=RING_SEGMENTS).filter_map(|step| {
        let point_m = centre_m + DVec2::from_angle(f64::from(step) / f64::from(RING_SEGMENTS) * TAU) * radius_m;
        // There is no ground beyond the world's edge, so the ring follows that edge.
        let inside_m = terrain.scene.world_end_m().map_or(point_m, |end_m| point_m.clamp(DVec2::ZERO, 0.9999 * end_m));
        terrain.to_screen(inside_m)
    });
    ui.painter_at(terrain.response.rect).add(Shape::line(ring.collect(), (1.5, Color32::WHITE)));
}

fn position_m([east_m, south_m, _]: [f64; 3]) -> DVec2 {
    DVec2::new(east_m, south_m)
}

/// Edits a copy of one node's strokes for one frame.
struct StrokeEditor<'a> {
    ui: &'a Ui,
    terrain: &'a TerrainView<'a>,
    brush: &'a mut Brush,
    node: &'a str,
    strokes: Vec<Stroke>,
}

impl StrokeEditor<'_> {
    /// Returns the last point of the unfinished stroke, if there is one.
    fn last_point(&self) -> Option<[f64; 3]> {
        self.brush.unfinished_on_node.as_ref()?;
        self.strokes.last()?.points.last().copied()
    }

    /// Adds a point to the unfinished stroke, or starts a new stroke with it.
    fn add_point(&mut self, point: [f64; 3]) {
        match self.strokes.last_mut().filter(|_| self.brush.unfinished_on_node.is_some()) {
            Some(stroke) => stroke.points.push(point),
            None => {
                self.strokes.push(Stroke { tool: self.brush.tool, radius_m: self.brush.radius_m, points: vec![point] })
            }
        }
        self.brush.unfinished_on_node = Some(self.node.to_owned());
    }

    /// Extends a stroke while the left button is down.
    fn paint(&mut self, hovered_m: Option<DVec3>) {
        let response = self.terrain.response;
        let is_down = response.is_pointer_button_down_on() && self.ui.input(|input| input.pointer.primary_down());
        // In a slow frame, a press and its release arrive together.
        let is_single_click = response.clicked() && self.brush.unfinished_on_node.is_none();
        if let Some(point_m) = hovered_m.filter(|_| is_down || is_single_click) {
            let last = self.last_point();
            let value = match self.brush.tool {
                // The whole stroke flattens to the height at which it began.
                Tool::Flatten => last.map_or(point_m.y, |[_, _, height_m]| height_m),
                Tool::Mask | Tool::Erase => self.brush.strength,
                _ => self.brush.amount_m,
            };
            // Rising ground shifts the point under a resting pointer, which must not extend the stroke.
            let has_moved = self.ui.input(|input| input.pointer.delta() != Vec2::ZERO);
            let spacing_m = POINT_SPACING * self.brush.radius_m;
            if last.is_none_or(|last| has_moved && point_m.xz().distance(position_m(last)) > spacing_m) {
                self.add_point([point_m.x, point_m.z, value]);
            }
        }
        if !is_down {
            self.brush.unfinished_on_node = None;
        }
    }

    /// Shows each spline with a handle on every point. A drag moves the point, and a right click removes it.
    fn show_splines(&mut self) {
        let (ui, terrain) = (self.ui, self.terrain);
        for (spline, spline_number) in self.strokes.iter_mut().zip(1..) {
            let line = spline.smoothed().points.into_iter().filter_map(|point| terrain.to_screen(position_m(point)));
            ui.painter_at(terrain.response.rect).add(Shape::line(line.collect(), (2.0, theme::NOTICE)));
            let mut point_number = 0;
            spline.points.retain_mut(|point| {
                point_number += 1;
                let name = format!("{spline_number} {point_number}");
                let Some(handle) = handle(ui, terrain, &name, position_m(*point)) else { return true };
                if let Some(to_m) = handle.dragged_to_m {
                    (point[0], point[1]) = (to_m.x, to_m.y);
                }
                !handle.response.clicked_by(PointerButton::Secondary)
            });
        }
        self.strokes.retain(|spline| !spline.points.is_empty());
    }

    /// Adds a point to a spline on a click. Enter or Escape ends the spline.
    fn extend_spline(&mut self, hovered_m: Option<DVec3>) {
        if let Some(point_m) = hovered_m.filter(|_| self.terrain.response.clicked()) {
            let rise_m = if self.brush.tool == Tool::Ridge { self.brush.spline_m } else { -self.brush.spline_m };
            let height_m = match self.last_point() {
                // Here the last point has already moved the ground, so measuring from the ground would pile heights up.
                Some(last) if point_m.xz().distance(position_m(last)) < self.brush.radius_m => last[2],
                _ => point_m.y + rise_m,
            };
            self.add_point([point_m.x, point_m.z, height_m.round()]);
        }
        if self.ui.input(|input| input.key_pressed(Key::Enter) || input.key_pressed(Key::Escape)) {
            self.brush.unfinished_on_node = None;
        }
    }
}
