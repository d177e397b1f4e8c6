//! Shows the widget that suits each type of parameter, as its declaration describes it.

use std::cell::Cell;

use eframe::egui::{self, DragValue, Slider, Ui};

use super::landmarks::Marked;
use super::text_field::entered_text;
use super::{curve_editor, gradient_editor, layer_widgets};
use crate::World;
use crate::node::{Color, Gradient, Limits, Param, ParamType, ParamValue, Role, Value};

pub const NUMBER_WIDTH: f32 = 78.0;

/// What the user did to a parameter.
pub enum ParamChange {
    Set(Value),
    /// Reset was pressed, which gives the parameter this value.
    Reset(Value),
    /// The user asked for a file dialog.
    Browse,
}

/// Turns a name such as `feature_size` into a label such as `Feature size`.
pub fn title(name: &str) -> String {
    let mut letters = name.chars().map(|letter| if letter == '_' { ' ' } else { letter });
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// Shows the name, the Reset button and the widget of a parameter whose current value is `value`.
///
/// Reset goes to the value that a new node would get in `world`.
pub fn show(ui: &mut Ui, param: &Param, value: &Value, world: World) -> Option<ParamChange> {
    if param.param_type == ParamType::Switch {
        let mut is_on = *value == Value::Bool(true);
        let checkbox = ui.checkbox(&mut is_on, title(param.name)).marked(&format!("switch {}", param.name));
        return checkbox.on_hover_text(&param.help).changed().then(|| ParamChange::Set(is_on.into()));
    }
    let reset_value = param.new_node_value(world);
    let mut change = None;
    ui.horizontal(|ui| {
        // The inspector already has a field called Name, for the node.
        let ending = if param.param_type == ParamType::Name { " in files" } else { "" };
        ui.label(title(param.name) + ending).on_hover_text(&param.help);
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            if *value != reset_value {
                let button = ui.add(egui::Button::new("⟲").frame(false)).marked(&format!("reset {}", param.name));
                if button.on_hover_text(format!("Reset to {reset_value}")).clicked() {
                    change = Some(ParamChange::Reset(reset_value.clone()));
                }
            }
        });
    });
    // An invalid value from a file is listed as a problem. Its widget needs a valid one to start from.
    let value = if matches!(value, Value::Raw(_)) { &reset_value } else { value };
    let set = |value: Option<Value>| value.map(ParamChange::Set);
    let is_a_layers_look = param.role == Some(Role::Appearance);
    change.or(match param.param_type {
        ParamType::Choice(choices) if is_a_layers_look => {
            set(layer_widgets::material(ui, param.name, choices, value.text()?).map(Value::from))
        }
        ParamType::Color if is_a_layers_look => {
            set(layer_widgets::tint(ui, param.name, Color::from_value(value)?).map(|tint| tint.to_value()))
        }
        ParamType::Float | ParamType::Integer | ParamType::Seed => {
            set(number(ui, param, value.number()?).map(Value::from))
        }
        ParamType::Choice(choices) => {
            set(choice(ui, param.name, choices, value.text()?, ui.available_width()).map(Value::from))
        }
        ParamType::Range => {
            set(pair(ui, param.name, ["low ", "high "], &suffix(param), value.pair()?, param.limits?).map(Value::from))
        }
        ParamType::Position => {
            set(pair(ui, param.name, ["east ", "south "], &suffix(param), value.pair()?, param.limits?)
                .map(Value::from))
        }
        ParamType::Curve => set(curve_editor::show(ui, value.pairs()?).map(|points| points.as_slice().into())),
        ParamType::Color => {
            set(gradient_editor::color(ui, param.name, Color::from_value(value)?).map(|color| color.to_value()))
        }
        ParamType::Gradient => {
            let edited = gradient_editor::show(ui, &Gradient::from_value(value)?);
            let button = ui.button("From a photograph…").marked("Browse photograph");
            let browses = button.on_hover_text("Take the colours of a PNG, JPEG or TIFF").clicked();
            set(edited.map(|gradient| gradient.to_value())).or(browses.then_some(ParamChange::Browse))
        }
        ParamType::Switch | ParamType::Strokes(_) => None,
        ParamType::Path => path(ui, param.name, value.text()?),
        ParamType::Name => {
            let typed = entered_text(ui, &format!("text {}", param.name), value.text()?, ui.available_width(), false);
            set(typed.map(|name| name.trim().into()))
        }
    })
}

/// Shows a number that can be dragged or typed, and returns the new value if it changed.
///
/// Dragging stops at the limits. A typed value takes effect once it is entered, and is not clamped, so that the
/// document can refuse a bad one and say why.
pub fn number_box(
    ui: &mut Ui,
    landmark: &str,
    before: f64,
    [min, max]: [f64; 2],
    width: f32,
    style: impl FnOnce(DragValue<'_>) -> DragValue<'_>,
) -> Option<f64> {
    let (mut value, is_nan) = (before, Cell::new(false));
    // The widget would turn NaN into infinity.
    let parse =
        |text: &str| text.trim().replace('−', "-").parse::<f64>().ok().inspect(|number| is_nan.set(number.is_nan()));
    let field = style(DragValue::new(&mut value).update_while_editing(false)).custom_parser(parse);
    let response = ui.add_sized([width, ui.spacing().interact_size.y], field).marked(landmark);
    let value = if response.dragged() { value.clamp(min, max) } else { value };
    (value != before).then_some(if is_nan.get() { f64::NAN } else { value })
}

/// Returns the unit as it follows a number.
fn suffix(param: &Param) -> String {
    param.unit.map(|unit| if unit == "degrees" { "°".into() } else { format!(" {unit}") }).unwrap_or_default()
}

/// Shows a slider and a number box or, for a seed, a number box and a dice button.
fn number(ui: &mut Ui, param: &Param, before: f64) -> Option<f64> {
    let (limits, mut value) = (param.limits?, before);
    let is_whole = param.param_type != ParamType::Float;
    let [low, high] = limits.slider;
    ui.horizontal(|ui| {
        if param.param_type != ParamType::Seed {
            ui.spacing_mut().slider_width =
                (ui.available_width() - NUMBER_WIDTH - ui.spacing().item_spacing.x).max(40.0);
            let mut slider_value = value;
            let slider = Slider::new(&mut slider_value, low..=high).logarithmic(limits.logarithmic).show_value(false);
            // Clamping on every frame would pull a typed value back into the slider's range.
            if ui.add(slider.clamping(egui::SliderClamping::Edits)).marked(&format!("slider {}", param.name)).changed()
            {
                value = slider_value;
            }
        }
        let speed = match param.param_type {
            ParamType::Seed => 0.1,
            _ if limits.logarithmic => value.max(low) / 100.0,
            _ => (high - low) / 300.0,
        };
        let typed = number_box(ui, &format!("number {}", param.name), value, limits.hard, NUMBER_WIDTH, |field| {
            let field = field.speed(speed).suffix(suffix(param));
            if is_whole { field.fixed_decimals(0) } else { field }
        });
        let rolled = (param.param_type == ParamType::Seed).then(|| dice_button(ui, param.name, value)).flatten();
        value = typed.or(rolled).unwrap_or(value);
    });
    Some(if is_whole { value.round() } else { value }).filter(|&value| value != before)
}

/// Shows a dice button. When it is pressed, returns a random seed under 10,000 that differs from `before`.
pub fn dice_button(ui: &mut Ui, name: &str, before: f64) -> Option<f64> {
    let random = crate::compute::math::hash(ui.input(|input| input.time * 1e3) as u32, before as i32, 0);
    let is_pressed = ui.button("🎲").on_hover_text("Try another seed").marked(&format!("dice {name}")).clicked();
    is_pressed.then(|| (before + f64::from(1 + random % 9999)) % 10_000.0)
}

/// Shows a drop-down list, and returns the choice that was clicked.
pub fn choice(ui: &mut Ui, name: &str, choices: &[&'static str], current: &str, width: f32) -> Option<&'static str> {
    let list = egui::ComboBox::from_id_salt(name).selected_text(current).width(width);
    let shown = list.show_ui(ui, |ui| {
        let is_clicked = |choice: &&str| {
            ui.selectable_label(*choice == current, *choice).marked(&format!("choice {choice}")).clicked()
        };
        choices.iter().copied().filter(is_clicked).last()
    });
    shown.response.marked(&format!("list {name}"));
    shown.inner.flatten()
}

/// Shows two numbers side by side, and returns both if either changed.
pub fn pair(
    ui: &mut Ui,
    name: &str,
    prefixes: [&str; 2],
    suffix: &str,
    before: [f64; 2],
    limits: Limits,
) -> Option<[f64; 2]> {
    let mut values = before;
    let width = (ui.available_width() - ui.spacing().item_spacing.x) / 2.0;
    let speed = (limits.slider[1] - limits.slider[0]) / 600.0;
    ui.horizontal(|ui| {
        for (value, prefix) in values.iter_mut().zip(prefixes) {
            let name = format!("{prefix}{name}");
            *value = number_box(ui, &name, *value, limits.hard, width, |field| {
                field.speed(speed).prefix(prefix).suffix(suffix)
            })
            .unwrap_or(*value);
        }
    });
    (values != before).then_some(values)
}

fn path(ui: &mut Ui, name: &str, current: &str) -> Option<ParamChange> {
    let row = ui.horizontal(|ui| {
        let typed = entered_text(ui, &format!("text {name}"), current, ui.available_width() - 92.0, false);
        let browse = ui.button("Browse…").marked("Browse").clicked().then_some(ParamChange::Browse);
        typed.map(|text| ParamChange::Set(text.as_str().into())).or(browse)
    });
    row.inner
}
