//! Working on the terrain itself: dragging the selected node's positions, brushing, and drawing splines.

use eframe::egui::{self, Color32, Key, PointerButton, Pos2, Rect, Response, Sense, Shape, Ui, Vec2};
use glam::{DVec2, DVec3, Vec3Swizzles};

use super::steering::place_in;
use crate::editor::brush::Brush;
use crate::editor::landmarks::Marked;
use crate::editor::session::Session;
use crate::editor::theme;
use crate::graph::View;
use crate::node::{ParamType, Stroke, Tool};
use crate::render::{Projection, Scene};
use crate::{Edit, Value};

/// The picture, as a way to and from the ground.
pub struct Surface<'a> {
    pub scene: &'a Scene,
    pub projection: Projection,
    pub view: &'a View,
    pub response: &'a Response,
}

impl Surface<'_> {
    pub fn pointed_m(&self, at: Pos2) -> Option<DVec3> {
        self.scene.pick(&self.projection, place_in(self.response.rect, at), self.view)
    }

    fn in_picture(&self, at_m: DVec3) -> Option<Pos2> {
        self.projection.uv_of(at_m).map(|place| self.response.rect.lerp_inside(place.as_vec2().to_array().into()))
    }

    /// Of the ground there.
    pub fn on_screen(&self, at_m: DVec2) -> Option<Pos2> {
        self.in_picture(DVec3::new(
            at_m.x,
            self.scene.ground_at(at_m).map_or(self.scene.range_m[0], |ground| ground.height_m).into(),
            at_m.y,
        ))
    }

    /// A dot on the ground that can be dragged over it. Returns where to.
    fn handle(&self, ui: &Ui, name: &str, at_m: DVec2) -> Option<(Response, Option<DVec2>)> {
        let at = self.on_screen(at_m).filter(|&at| self.response.rect.contains(at))?;
        let dot = ui
            .interact(Rect::from_center_size(at, Vec2::splat(18.0)), ui.id().with(name), Sense::click_and_drag())
            .marked(&format!("handle {name}"));
        ui.painter().circle(at, if dot.hovered() { 7.5 } else { 6.0 }, theme::NOTICE, (1.5, Color32::BLACK));
        let moved_m = dot
            .interact_pointer_pos()
            .filter(|_| dot.dragged() && dot.drag_delta() != Vec2::ZERO)
            .and_then(|at| self.pointed_m(at));
        Some((dot.on_hover_cursor(egui::CursorIcon::Grab), moved_m.map(|at_m| self.rounded(at_m).xz())))
    }

    /// To a decimal far finer than any build of the world, which keeps the file short.
    fn rounded(&self, at_m: DVec3) -> DVec3 {
        let per_m = 10.0_f64.powf((5.0 - self.scene.world_size_m().max_element().log10().floor()).max(0.0));
        (at_m * per_m).round() / per_m
    }
}

/// The selected node's strokes, if it has any: its name, the parameter's, and the tools.
fn canvas_of(session: &Session) -> Option<(String, &'static str, &'static [&'static str])> {
    let node = session.graph().node(session.selected()?).ok()?;
    let found = |param: &'static crate::node::Param| {
        if let ParamType::Strokes(tools) = param.param_type {
            Some((node.name.clone(), param.name, tools))
        } else {
            None
        }
    };
    node.kind().ok()?.params.iter().find_map(found)
}

/// While a brush has the left button, how to work it.
pub fn hint(session: &Session) -> Option<&'static str> {
    canvas_of(session).map(|_| match session.brush.draws_splines() {
        true => "Click to add a point · Enter ends the spline · drag a point to move it, right-click to remove it · middle-drag or Alt-drag to orbit",
        false => "Drag to paint · middle-drag or Alt-drag to orbit · right-drag to pan",
    })
}

pub fn show(ui: &Ui, surface: &Surface<'_>, session: &mut Session) {
    let Some(node) = session.selected().and_then(|name| session.graph().node(name).ok()).cloned() else { return };
    let instance = node.instance();
    let places =
        node.kind().map_or(&[][..], |kind| &kind.params).iter().filter(|param| param.param_type == ParamType::Position);
    for param in places.filter(|param| instance.as_ref().is_some_and(|own| own.stands_on_the_ground(param.name))) {
        let handle =
            node.param(param.name).and_then(Value::pair).and_then(|at_m| surface.handle(ui, param.name, at_m.into()));
        if let Some((dot, to_m)) = handle {
            dot.on_hover_text(&param.help);
            to_m.inspect(|to_m| {
                _ = session.edit([Edit::Set {
                    node: node.name.clone(),
                    param: param.name.into(),
                    value: to_m.to_array().into(),
                }])
            });
        }
    }
    let Some((name, param, tools)) = canvas_of(session) else { return };
    let Some(before) = node.param(param).and_then(Stroke::all_in) else { return };
    let (mut strokes, brush) = (before.clone(), &mut session.brush);
    brush.restrict_to(tools);
    brush.unfinished_on_node.take_if(|open| *open != name || strokes.last().is_none_or(|last| last.tool != brush.tool));
    let pointed_m = surface
        .response
        .hover_pos()
        .filter(|_| !ui.input(|input| input.modifiers.alt))
        .and_then(|at| surface.pointed_m(at));
    if let Some(at_m) = pointed_m {
        let ring = (0..=48).filter_map(|step| {
            let on_ring_m =
                at_m.xz() + DVec2::from_angle(f64::from(step) / 48.0 * std::f64::consts::TAU) * brush.radius_m;
            surface.on_screen(
                surface.scene.world_end_m().map_or(on_ring_m, |end_m| on_ring_m.clamp(DVec2::ZERO, 0.9999 * end_m)),
            )
        });
        ui.painter_at(surface.response.rect).add(Shape::line(ring.collect(), (1.5, Color32::WHITE)));
    }
    let work = if brush.draws_splines() { draw } else { paint };
    work(ui, surface, brush, &name, pointed_m.map(|at_m| surface.rounded(at_m)), &mut strokes);
    if strokes != before {
        session.edit([Edit::Set { node: name, param: param.into(), value: Stroke::list(&strokes) }]);
    }
}

/// Goes on with the open stroke, or starts one.
fn add_point(brush: &mut Brush, node: &str, strokes: &mut Vec<Stroke>, point: [f64; 3]) {
    match strokes.last_mut().filter(|_| brush.unfinished_on_node.is_some()) {
        Some(last) => last.points.push(point),
        None => strokes.push(Stroke { tool: brush.tool, radius_m: brush.radius_m, points: vec![point] }),
    }
    brush.unfinished_on_node = Some(node.to_owned());
}

fn paint(
    ui: &Ui,
    surface: &Surface<'_>,
    brush: &mut Brush,
    node: &str,
    pointed_m: Option<DVec3>,
    strokes: &mut Vec<Stroke>,
) {
    let is_down = surface.response.is_pointer_button_down_on() && ui.input(|input| input.pointer.primary_down());
    // On a slow frame, a press and its release arrive together.
    let is_dab = surface.response.clicked() && brush.unfinished_on_node.is_none();
    if let Some(at_m) = pointed_m.filter(|_| is_down || is_dab) {
        let last = strokes
            .last()
            .filter(|_| brush.unfinished_on_node.is_some())
            .and_then(|stroke| stroke.points.last())
            .copied();
        let amount = match brush.tool {
            Tool::Flatten => last.map_or(at_m.y, |[.., height_m]| height_m),
            Tool::Mask | Tool::Erase => brush.strength,
            _ => brush.amount_m,
        };
        // The ground moves under a resting pointer as it rises, which must not prolong the stroke.
        let has_moved = ui.input(|input| input.pointer.delta() != Vec2::ZERO);
        if last.is_none_or(|[east, south, _]| {
            has_moved && at_m.xz().distance(DVec2::new(east, south)) > 0.2 * brush.radius_m
        }) {
            add_point(brush, node, strokes, [at_m.x, at_m.z, amount]);
        }
    }
    brush.unfinished_on_node.take_if(|_| !is_down);
}

fn draw(
    ui: &Ui,
    surface: &Surface<'_>,
    brush: &mut Brush,
    node: &str,
    pointed_m: Option<DVec3>,
    splines: &mut Vec<Stroke>,
) {
    for (number, spline) in splines.iter_mut().enumerate() {
        let line = spline
            .smoothed()
            .points
            .into_iter()
            .filter_map(|[east, south, _]| surface.on_screen(DVec2::new(east, south)));
        ui.painter_at(surface.response.rect).add(Shape::line(line.collect(), (2.0, theme::NOTICE)));
        let mut index = 0;
        spline.points.retain_mut(|point| {
            index += 1;
            let Some((dot, to_m)) =
                surface.handle(ui, &format!("{} {index}", number + 1), DVec2::new(point[0], point[1]))
            else {
                return true;
            };
            to_m.inspect(|to_m| point[..2].copy_from_slice(&to_m.to_array()));
            !dot.clicked_by(PointerButton::Secondary)
        });
    }
    splines.retain(|spline| !spline.points.is_empty());
    if let Some(at_m) = pointed_m.filter(|_| surface.response.clicked()) {
        let last =
            splines.last().filter(|_| brush.unfinished_on_node.is_some()).and_then(|spline| spline.points.last());
        let is_on_its_flank = |last: &&[f64; 3]| at_m.xz().distance(DVec2::new(last[0], last[1])) < brush.radius_m;
        let rise_m = if brush.tool == Tool::Ridge { brush.spline_m } else { -brush.spline_m };
        // Heights would otherwise pile up, each point standing on the one before.
        let height_m = last.filter(is_on_its_flank).map_or(at_m.y + rise_m, |last| last[2]);
        add_point(brush, node, splines, [at_m.x, at_m.z, height_m.round()]);
    }
    brush
        .unfinished_on_node
        .take_if(|_| ui.input(|input| input.key_pressed(Key::Enter) || input.key_pressed(Key::Escape)));
}
