//! Colours and gradients as parameters.

use super::{ParamType, ParamValue, Ramp, Value};
use crate::error::unknown;

const MOST_STOPS: usize = 64;

/// A colour in sRGB with alpha, written `"#rrggbb"` or `"#rrggbbaa"`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Color(pub [u8; 4]);

impl Color {
    pub const ALPHA_CHANNEL: usize = 3;
    /// The shares of red, green and blue in a colour's luma, by Rec. 709.
    pub const LUMA_WEIGHTS: [f32; 3] = [0.2126, 0.7152, 0.0722];

    pub fn channel(self, channel: usize) -> f32 {
        f32::from(self.0[channel]) / 255.0
    }
}

impl ParamValue for Color {
    const TYPE: ParamType = ParamType::Color;

    fn to_value(&self) -> Value {
        let hex = format!("#{:08x}", u32::from_be_bytes(self.0));
        hex[..if self.0[3] == u8::MAX { 7 } else { 9 }].into()
    }

    fn from_value(value: &Value) -> Option<Self> {
        let digits =
            value.text()?.strip_prefix('#').filter(|digits| digits.bytes().all(|digit| digit.is_ascii_hexdigit()))?;
        let number = u32::from_str_radix(digits, 16).ok()?;
        match digits.len() {
            6 => Some(Self((number << 8 | 0xff).to_be_bytes())),
            8 => Some(Self(number.to_be_bytes())),
            _ => None,
        }
    }
}

/// Colours at places from 0 to 1, in order. Written `[(0.0, "#rrggbb"), ...]`, or as the name of a preset.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Gradient(pub Vec<(f64, Color)>);

impl ParamValue for Gradient {
    const TYPE: ParamType = ParamType::Gradient;

    fn to_value(&self) -> Value {
        Value::List(self.0.iter().map(|(at, color)| Value::Tuple(vec![(*at).into(), color.to_value()])).collect())
    }

    fn from_value(value: &Value) -> Option<Self> {
        let stop = |stop: &Value| {
            let [at, color] = stop.items()? else { return None };
            Some((at.number()?, Color::from_value(color)?))
        };
        value.items()?.iter().map(stop).collect::<Option<_>>().map(Self)
    }
}

impl Gradient {
    /// Checks a gradient. A preset's name is replaced by its colours, so that a changed preset never alters a saved graph.
    pub(super) fn accept(value: &Value) -> Result<Value, String> {
        if let Value::Text(name) | Value::Raw(name) = value
            && !name.starts_with('[')
        {
            let preset = Ramp::all().find(|ramp| ramp.name == *name).map(|ramp| ramp.gradient.to_value());
            return preset.ok_or_else(|| unknown("gradient", name, Ramp::all().map(|ramp| ramp.name.as_str())));
        }
        let form = "a gradient must be a preset's name, or a list such as [(0.0, \"#203040\"), (1.0, \"#ffffff\")]";
        let gradient = Self::from_value(value).ok_or(form)?;
        let places = || gradient.0.iter().map(|stop| stop.0);
        if !(1..=MOST_STOPS).contains(&gradient.0.len()) {
            return Err(format!("a gradient needs 1 to {MOST_STOPS} stops, not {}", gradient.0.len()));
        }
        if !places().all(|at| (0.0..=1.0).contains(&at)) || !places().is_sorted() {
            return Err("a gradient's stops must lie from 0 to 1, in rising order".into());
        }
        Ok(gradient.to_value())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bad_gradient_is_told_why() {
        for (text, cause) in [
            (r#""dessert""#, "did you mean \"desert\""),
            ("[]", "1 to 64 stops"),
            (r##"[(0.5, "#000000"), (0.2, "#ffffff")]"##, "rising order"),
            (r##"[(0.5, "#+12345")]"##, "a list such as"),
        ] {
            assert!(Gradient::accept(&Value::parse(text)).unwrap_err().contains(cause), "{text}");
        }
    }
}
