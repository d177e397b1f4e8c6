//! Strokes made by hand on the terrain. They are kept in metres, so they hold at any resolution.

use super::{Limits, ParamType, ParamValue, Value, choice};
use crate::error::unknown;

const MOST_POINTS: usize = 200_000;

choice! {
    pub(crate) enum Tool {
        Raise = "raise", Lower = "lower", Flatten = "flatten", Mask = "mask", Erase = "erase", Ridge = "ridge", Valley = "valley",
    }
}

/// One stroke of a brush, or one spline. It is written `("tool", radius, [(east, south, amount), ...])`.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Stroke {
    pub tool: Tool,
    pub radius_m: f64,
    /// The amount is how far the ground is raised or lowered, the height it is brought to, or a mask's strength.
    pub points: Vec<[f64; 3]>,
}

/// The value of a parameter that holds strokes.
pub(crate) struct Strokes<const ARE_SPLINES: bool>(pub Vec<Stroke>);

impl<const ARE_SPLINES: bool> ParamValue for Strokes<ARE_SPLINES> {
    const TYPE: ParamType = ParamType::Strokes(if ARE_SPLINES {
        &["ridge", "valley"]
    } else {
        &["raise", "lower", "flatten", "mask", "erase"]
    });

    fn to_value(&self) -> Value {
        Stroke::list(&self.0)
    }

    fn from_value(value: &Value) -> Option<Self> {
        Stroke::all_in(value).map(Self)
    }
}

impl Stroke {
    pub fn list(strokes: &[Self]) -> Value {
        let point = |point: &[f64; 3]| Value::Tuple(point.map(Value::Float).into());
        let stroke = |own: &Self| {
            Value::Tuple(vec![
                own.tool.to_value(),
                own.radius_m.into(),
                Value::List(own.points.iter().map(point).collect()),
            ])
        };
        Value::List(strokes.iter().map(stroke).collect())
    }

    pub fn all_in(value: &Value) -> Option<Vec<Self>> {
        let point =
            |point: &Value| point.items()?.iter().map(Value::number).collect::<Option<Vec<_>>>()?.try_into().ok();
        let stroke = |stroke: &Value| {
            let [tool, radius_m, points] = stroke.items()? else { return None };
            let points = points.items()?.iter().map(point).collect::<Option<_>>()?;
            Some(Self { tool: Tool::from_value(tool)?, radius_m: radius_m.number()?, points })
        };
        value.items()?.iter().map(stroke).collect()
    }

    /// Returns `value` as a list of strokes with these tools, or a message that says why it is not one.
    pub(super) fn accept(value: &Value, tools: &[&str]) -> Result<Value, String> {
        let mut named = value.items().unwrap_or_default().iter().filter_map(|stroke| stroke.items()?.first()?.text());
        if let Some(tool) = named.find(|tool| !tools.contains(tool)) {
            return Err(unknown("tool", tool, tools.iter().copied()));
        }
        let form = || format!("strokes must be a list of (\"{}\", radius, [(east, south, amount), ...])", tools[0]);
        let strokes = Self::all_in(value).ok_or_else(form)?;
        let is_within = |limits: Limits, number: &f64| (limits.hard[0]..=limits.hard[1]).contains(number);
        let is_sound = |own: &Self| {
            let fits = |[east, south, amount]: &[f64; 3]| {
                is_within(Limits::POSITION, east)
                    && is_within(Limits::POSITION, south)
                    && is_within(Limits::HEIGHT, amount)
            };
            is_within(Limits::LENGTH, &own.radius_m) && !own.points.is_empty() && own.points.iter().all(fits)
        };
        if let Some(index) = strokes.iter().position(|own| !is_sound(own)) {
            return Err(format!(
                "stroke {} needs a radius of 0.01 m or more, and at least one point with an amount within 1000 km",
                index + 1
            ));
        }
        if strokes.iter().map(|own| own.points.len()).sum::<usize>() > MOST_POINTS {
            return Err(format!("one node holds at most {MOST_POINTS} points; go on in another"));
        }
        Ok(Self::list(&strokes))
    }

    /// Returns a Catmull-Rom spline through the stroke's points, as short straight pieces.
    pub fn smoothed(&self) -> Self {
        const PIECES: usize = 10;
        let at = |index: isize| glam::DVec3::from(self.points[index.clamp(0, self.points.len() as isize - 1) as usize]);
        let point = |step: usize| {
            let (index, t) = ((step / PIECES) as isize, (step % PIECES) as f64 / PIECES as f64);
            let [a, b, c, d] = [-1, 0, 1, 2].map(|offset| at(index + offset));
            let curved = b + 0.5 * t * (c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a)));
            // Heights do not overshoot: the highest point drawn is the summit.
            [curved.x, curved.y, curved.z.clamp(b.z.min(c.z), b.z.max(c.z))]
        };
        Self { points: (0..=PIECES * (self.points.len() - 1)).map(point).collect(), ..self.clone() }
    }
}
