//! Typed parameters. One declaration feeds the kernel, the inspector, validation and the reference.

use super::{Color, Gradient, LayerName, Value};
use crate::error::unknown;
use crate::field::World;

/// Declares a node's parameters as a struct: `name: Type = default, limits;`.
///
/// Doc comments are the help. A name that ends in a unit (see [`UNITS`]) is known to users without it. After the limits,
/// `=> role(...)`, `=> for_a_new_node(...)` or `=> only_with(...)` calls that method of [`Param`].
macro_rules! params {
    (
        $(#[doc = $help:literal])+
        $(#[derive($($derived:ident),+)])?
        pub(crate) struct $name:ident {
            $(
                $(#[doc = $field_help:literal])+
                $vis:vis $field:ident: $type:ty = $default:expr $(, $limits:expr)? $(=> $method:ident($argument:expr))*;
            )*
        }
    ) => {
        $(#[doc = $help])+
        $(#[derive($($derived),+)])?
        pub(crate) struct $name { $($(#[doc = $field_help])+ $vis $field: $type),* }

        impl $crate::node::Params for $name {
            const HELP: &[&str] = &[$($help),+];

            fn declared() -> Vec<$crate::node::Param> {
                vec![$(
                    $crate::node::Param::new::<$type>(stringify!($field), &[$($field_help),+], $default)
                        $(.limited($limits))?
                        $(.$method($argument))*
                ),*]
            }

            fn from_values(values: &[$crate::node::Value]) -> Option<Self> {
                let [$($field),*] = values else { return None };
                Some(Self { $($field: $crate::node::ParamValue::from_value($field)?),* })
            }
        }
    };
}
pub(crate) use params;

/// Declares an enum that a parameter picks from by name. `as u32` gives a variant's place, for kernels.
macro_rules! choice {
    ($(#[$doc:meta])* $vis:vis enum $name:ident { $($variant:ident = $text:literal),+ $(,)? }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        $vis enum $name { $($variant),+ }

        impl $crate::node::ParamValue for $name {
            const TYPE: $crate::node::ParamType = $crate::node::ParamType::Choice(&[$($text),+]);

            fn to_value(&self) -> $crate::node::Value {
                match self { $(Self::$variant => $text.into()),+ }
            }

            fn from_value(value: &$crate::node::Value) -> Option<Self> {
                match value.text()? { $($text => Some(Self::$variant),)+ _ => None }
            }
        }
    };
}
pub(crate) use choice;

/// Field-name suffixes and the units they stand for.
const UNITS: [(&str, &str); 6] =
    [("_m_per_s", "m/s"), ("_m", "m"), ("_deg", "degrees"), ("_s", "s"), ("_km2", "km²"), ("_celsius", "°C")];

const MAX_CURVE_POINTS: usize = 256;

/// A node's struct of parameters. `params!` implements this.
pub(crate) trait Params: Sized {
    const HELP: &[&str];
    fn declared() -> Vec<Param>;
    fn from_values(values: &[Value]) -> Option<Self>;
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum ParamType {
    Float,
    Integer,
    Switch,
    Seed,
    Choice(&'static [&'static str]),
    Path,
    /// A name that is safe as a part of a file's name.
    Name,
    Range,
    Position,
    Curve,
    Color,
    Gradient,
    /// Strokes that are made with the tools of these names.
    Strokes(&'static [&'static str]),
}

impl ParamType {
    pub fn name(self) -> &'static str {
        match self {
            Self::Float => "float",
            Self::Integer | Self::Seed => "integer",
            Self::Switch => "bool",
            Self::Choice(_) => "choice",
            Self::Path => "path",
            Self::Name => "name",
            Self::Range => "range",
            Self::Position => "position",
            Self::Curve => "curve",
            Self::Color => "color",
            Self::Gradient => "gradient",
            Self::Strokes(_) => "strokes",
        }
    }
}

/// The values a number may take, and the part of them that its slider shows.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Limits {
    pub hard: [f64; 2],
    pub slider: [f64; 2],
    pub logarithmic: bool,
}

pub(crate) const fn within(min: f64, max: f64) -> Limits {
    Limits { hard: [min, max], slider: [min, max], logarithmic: false }
}

impl Limits {
    /// The limits of a height. They are far beyond any planet's, and far below what overflows.
    pub const HEIGHT: Self = within(-1e6, 1e6).slider(-1000.0, 5000.0);
    /// The limits of the relief that a generator makes.
    pub const RELIEF: Self = within(0.0, 1e6).slider(0.0, 5000.0);
    /// The limits of the size of features on the ground.
    pub const LENGTH: Self = within(0.01, 1e8).slider(100.0, 30_000.0).logarithmic();
    pub const POSITION: Self = within(-1e9, 1e9).slider(0.0, 16_000.0);
    /// The limits of a direction, in degrees clockwise from north.
    pub const BEARING: Self = within(0.0, 360.0);
    pub const SHARE: Self = within(0.0, 1.0);

    pub const fn slider(self, min: f64, max: f64) -> Self {
        Self { slider: [min, max], ..self }
    }

    pub const fn logarithmic(self) -> Self {
        Self { logarithmic: true, ..self }
    }
}

/// What a parameter means to the rest of the program, which never looks at its name.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Role {
    /// The cell of the grid that the node works on, in metres. A draft raises it to the draft's own cell.
    CellSize,
    /// The smallest form that the node measures, in metres. It measures on cells of half that size, so a draft raises
    /// it to two of the draft's cells.
    MeasuringScale,
    /// A [`NormalConvention`](super::NormalConvention), which a build checks against its target.
    NormalConvention,
    /// The path of a colour image, where any other path that evaluation reads is that of a heightmap.
    ColorImage,
    /// A view setting that the viewport has its own control for, so the inspector leaves it out.
    SetInViewport,
    /// Changes how a layer looks or what it is called, but no sample, so the cache's keys leave it out. A file that it
    /// names is optional, and evaluation never reads it.
    Appearance,
}

/// One choice of one parameter, under which alone another parameter has an effect.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Condition {
    pub param: &'static str,
    pub choice: &'static str,
}

/// The declaration of one parameter.
pub(crate) struct Param {
    pub name: &'static str,
    pub help: String,
    pub param_type: ParamType,
    /// The value when absent, which a graph gets if it does not name the parameter. It never changes once released.
    pub default: Value,
    /// Gives the value for a new node, where that is not the default.
    new_node: Option<Box<dyn Fn(World) -> Value + Send + Sync>>,
    pub unit: Option<&'static str>,
    pub limits: Option<Limits>,
    pub role: Option<Role>,
    pub only_with: Option<Condition>,
}

pub(super) fn join_help(lines: &[&str]) -> String {
    lines.iter().map(|line| line.trim()).filter(|line| !line.is_empty()).collect::<Vec<_>>().join(" ")
}

pub(crate) fn find_param<'a>(params: &'a [Param], name: &str) -> Result<&'a Param, String> {
    let names = || params.iter().map(|param| param.name);
    params.iter().find(|param| param.name == name).ok_or_else(|| unknown("parameter", name, names()))
}

impl Param {
    pub fn new<T: ParamValue>(field: &'static str, help: &[&str], default: T) -> Self {
        let with_unit = UNITS.iter().find_map(|&(suffix, unit)| Some((field.strip_suffix(suffix)?, Some(unit))));
        let (name, unit) = with_unit.unwrap_or((field, None));
        Self {
            name,
            help: join_help(help),
            param_type: T::TYPE,
            default: default.to_value(),
            unit,
            limits: T::LIMITS,
            role: None,
            only_with: None,
            new_node: None,
        }
    }

    pub fn limited(self, limits: Limits) -> Self {
        Self { limits: Some(limits), ..self }
    }

    pub fn role(self, role: Role) -> Self {
        Self { role: Some(role), ..self }
    }

    /// Declares that this parameter has an effect only while the kind's parameter `param` is set to `choice`.
    pub fn only_with(self, (param, choice): (&'static str, &'static str)) -> Self {
        Self { only_with: Some(Condition { param, choice }), ..self }
    }

    /// Sets the value that the editor gives a new node. It is written into the graph, so it may change between releases.
    pub fn for_a_new_node<T: ParamValue + 'static>(self, value_in: fn(World) -> T) -> Self {
        Self { new_node: Some(Box::new(move |world| value_in(world).to_value())), ..self }
    }

    /// Returns the value that a node gets when the editor adds it to `world`.
    pub fn new_node_value(&self, world: World) -> Value {
        self.new_node.as_ref().map_or_else(|| self.default.clone(), |value_in| value_in(world))
    }

    /// Returns what `value` becomes in a draft whose cells are `draft_cell_m` wide.
    pub fn in_draft(&self, value: &Value, draft_cell_m: f64) -> Value {
        match (self.role, value.number()) {
            (Some(Role::CellSize), Some(cell_m)) => cell_m.max(draft_cell_m).into(),
            (Some(Role::MeasuringScale), Some(scale_m)) => scale_m.max(2.0 * draft_cell_m).into(),
            _ => value.clone(),
        }
    }

    /// Returns `value` converted to this parameter's type, or a message that says why it is refused.
    pub fn accept(&self, value: &Value) -> Result<Value, String> {
        let value = &if let Value::Raw(ron) = value { Value::parse(ron) } else { value.clone() };
        let expected = |form: &str| format!("\"{}\" must be {form}, not {value}", self.name);
        let bounded = |number: f64| match self.limits.map(|limits| limits.hard) {
            Some([min, max]) if !(min..=max).contains(&number) => {
                let unit = self.unit.map(|unit| format!(" {unit}")).unwrap_or_default();
                Err(expected(&format!("from {min} to {max}{unit}")))
            }
            _ => Ok(number),
        };
        match self.param_type {
            ParamType::Float => bounded(value.number().ok_or_else(|| expected("a number"))?).map(Value::Float),
            ParamType::Integer | ParamType::Seed => {
                let whole = value.number().filter(|number| number.fract() == 0.0);
                bounded(whole.ok_or_else(|| expected("a whole number"))?).map(|number| Value::Integer(number as i64))
            }
            ParamType::Choice(choices) => match value {
                Value::Text(text) | Value::Raw(text) if choices.contains(&text.as_str()) => Ok(text.as_str().into()),
                Value::Text(text) | Value::Raw(text) => Err(unknown(self.name, text, choices.iter().copied())),
                _ => Err(expected(&format!("one of {}", choices.join(", ")))),
            },
            ParamType::Switch => bool::from_value(value).map(Value::Bool).ok_or_else(|| expected("true or false")),
            ParamType::Path => value.text().map(Value::from).ok_or_else(|| expected("a path in quotes")),
            ParamType::Name => LayerName::accept(value).map_err(|form| expected(&form)),
            ParamType::Range | ParamType::Position => {
                let [first, second] = value.pair().ok_or_else(|| expected("a pair such as (0.0, 1000.0)"))?;
                Ok([bounded(first)?, bounded(second)?].into())
            }
            ParamType::Strokes(tools) => super::Stroke::accept(value, tools),
            ParamType::Color => Color::from_value(value)
                .map(|color| color.to_value())
                .ok_or_else(|| expected("a colour such as \"#8a7b5c\"")),
            ParamType::Gradient => Gradient::accept(value),
            ParamType::Curve => {
                let points = value.pairs().ok_or_else(|| expected("a list such as [(0.0, 0.0), (1.0, 1.0)]"))?;
                if !(2..=MAX_CURVE_POINTS).contains(&points.len()) {
                    return Err(format!(
                        "\"{}\" needs 2 to {MAX_CURVE_POINTS} points, not {}",
                        self.name,
                        points.len()
                    ));
                }
                points.as_flattened().iter().try_for_each(|&number| bounded(number).map(drop))?;
                if points.windows(2).any(|pair| pair[1][0] - pair[0][0] < Curve::LEAST_GAP) {
                    return Err(expected("in order of rising x, with no x twice"));
                }
                Ok(points.as_slice().into())
            }
        }
    }
}

/// A Rust type that a parameter can have.
pub(crate) trait ParamValue: Sized {
    const TYPE: ParamType;
    const LIMITS: Option<Limits> = None;
    fn to_value(&self) -> Value;
    fn from_value(value: &Value) -> Option<Self>;
}

/// Picks one of a node's random results; see [`Context::seed`](super::Context::seed).
#[derive(Clone, Copy)]
pub(crate) struct Seed(pub u32);

/// The path of a file. By the time a node sees it, it has been resolved against the graph's folder.
pub(crate) struct FilePath(pub String);

/// A range of numbers, whose two ends may be in either order.
#[derive(Clone, Copy)]
pub(crate) struct Interval(pub [f64; 2]);

impl Interval {
    /// Returns the ends with the lower first.
    pub fn ordered(&self) -> [f64; 2] {
        [self.0[0].min(self.0[1]), self.0[0].max(self.0[1])]
    }
}

/// A place, in metres east and south of the world's north-west corner.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Position(pub [f64; 2]);

impl Position {
    /// Returns the place that lies these shares of the way across `world`, to the east and to the south.
    pub fn across(world: World, shares: [f64; 2]) -> Self {
        Self([0, 1].map(|axis| world.size_m[axis] * shares[axis]))
    }

    pub fn centre_of(world: World) -> Self {
        Self::across(world, [0.5; 2])
    }
}

/// Points in the unit square, in order of rising x.
pub(crate) struct Curve(pub Vec<[f64; 2]>);

impl Curve {
    /// Points closer than this are one point in single precision.
    pub const LEAST_GAP: f64 = 1e-6;
}

macro_rules! param_values {
    ($($type:ty: $param_type:ident, $limits:expr, $to_value:expr, $from_value:expr;)+) => {$(
        impl ParamValue for $type {
            const TYPE: ParamType = ParamType::$param_type;
            const LIMITS: Option<Limits> = $limits;

            fn to_value(&self) -> Value {
                let convert: fn(&Self) -> Value = $to_value;
                convert(self)
            }

            fn from_value(value: &Value) -> Option<Self> {
                let convert: fn(&Value) -> Option<Self> = $from_value;
                convert(value)
            }
        }
    )+};
}

param_values! {
    f64: Float, None, |&own| own.into(), Value::number;
    bool: Switch, None, |&own| own.into(), |value| if let Value::Bool(own) = *value { Some(own) } else { None };
    u32: Integer, None, |&own| i64::from(own).into(), |value| Some(value.number()? as u32);
    Seed: Seed, Some(within(0.0, u32::MAX as f64)), |own| own.0.to_value(), |value| u32::from_value(value).map(Self);
    FilePath: Path, None, |own| own.0.as_str().into(), |value| Some(Self(value.text()?.to_owned()));
    LayerName: Name, None, |own| own.0.as_str().into(), |value| Some(Self(value.text()?.to_owned()));
    Interval: Range, None, |own| own.0.into(), |value| value.pair().map(Self);
    Position: Position, Some(Limits::POSITION), |own| own.0.into(), |value| value.pair().map(Self);
    Curve: Curve, Some(Limits::SHARE), |own| own.0.as_slice().into(), |value| value.pairs().map(Self);
}

#[cfg(test)]
mod tests {
    use super::{Param, Position, Role, Value, World};

    #[test]
    fn a_draft_coarsens_a_parameter_for_its_role_and_not_for_its_name() {
        let in_draft = |param: Param, value: f64| param.in_draft(&value.into(), 250.0);
        assert_eq!(in_draft(Param::new("cell_size_m", &[], 10.0), 10.0), Value::Float(10.0));
        assert_eq!(in_draft(Param::new("scale_m", &[], 10.0), 10.0), Value::Float(10.0));
        assert_eq!(in_draft(Param::new("spacing_m", &[], 10.0).role(Role::CellSize), 10.0), Value::Float(250.0));
        assert_eq!(in_draft(Param::new("spacing_m", &[], 10.0).role(Role::CellSize), 900.0), Value::Float(900.0));
        assert_eq!(in_draft(Param::new("size_m", &[], 10.0).role(Role::MeasuringScale), 10.0), Value::Float(500.0));
    }

    #[test]
    fn the_value_for_a_new_node_may_follow_the_world_while_the_default_stays() {
        let param = Param::new("centre_m", &[], Position([8000.0; 2])).for_a_new_node(Position::centre_of);
        assert_eq!(param.new_node_value(World::new([4000.0, 1000.0], 1)), [2000.0, 500.0].into());
        assert_eq!(param.default, [8000.0; 2].into());
    }
}
