//! Parameter values, and their RON spelling.

use std::fmt::{self, Display};

use ron::value::RawValue;
use serde::de::{Deserialize, Deserializer, SeqAccess, Visitor};

/// No parameter nests deeper than a list of pairs; anything far deeper is kept as text.
const MAX_DEPTH: usize = 8;

/// A parameter's value. [`Display`] spells it in RON.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// `true` or `false`.
    Bool(bool),
    /// A count or a seed. It also serves where a float is expected.
    Integer(i64),
    /// A number.
    Float(f64),
    /// A choice or a path.
    Text(String),
    /// A range, a position or a point of a curve.
    Tuple(Vec<Value>),
    /// The points of a curve.
    List(Vec<Value>),
    /// RON kept exactly as written, because this version does not understand it.
    Raw(String),
}

impl Value {
    /// Reads RON. What fits no other variant becomes [`Value::Raw`].
    pub fn parse(ron: &str) -> Self {
        match RawValue::from_ron(ron) {
            Ok(raw) => Self::from_raw(raw, 0),
            Err(_) => Self::Raw(ron.to_owned()),
        }
    }

    fn from_raw(raw: &RawValue, depth: usize) -> Self {
        let text = raw.trim().get_ron();
        let items = |items: Vec<&RawValue>| items.into_iter().map(|item| Self::from_raw(item, depth + 1)).collect();
        let parsed = match text.chars().next() {
            _ if depth > MAX_DEPTH => None,
            Some('[') => ron::from_str(text).ok().map(|list| Self::List(items(list))),
            Some('(') => ron::from_str(text).ok().map(|TupleItems(tuple)| Self::Tuple(items(tuple))),
            _ => (ron::from_str(text).map(Self::Bool).ok())
                .or_else(|| ron::from_str(text).map(Self::Integer).ok())
                .or_else(|| ron::from_str(text).map(Self::Float).ok())
                .or_else(|| ron::from_str(text).map(Self::Text).ok()),
        };
        parsed.unwrap_or_else(|| Self::Raw(text.to_owned()))
    }

    pub(crate) fn number(&self) -> Option<f64> {
        match *self {
            Self::Integer(value) => Some(value as f64),
            Self::Float(value) => Some(value),
            _ => None,
        }
    }

    pub(crate) fn text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    pub(crate) fn items(&self) -> Option<&[Value]> {
        if let Self::Tuple(items) | Self::List(items) = self { Some(items) } else { None }
    }

    pub(crate) fn pair(&self) -> Option<[f64; 2]> {
        let [first, second] = self.items()? else { return None };
        Some([first.number()?, second.number()?])
    }

    pub(crate) fn pairs(&self) -> Option<Vec<[f64; 2]>> {
        self.items()?.iter().map(Self::pair).collect()
    }
}

/// A tuple of any length.
struct TupleItems<'a>(Vec<&'a RawValue>);

impl<'de> Deserialize<'de> for TupleItems<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_tuple(0, TupleItems(Vec::new()))
    }
}

impl<'de> Visitor<'de> for TupleItems<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a tuple")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> Result<Self, A::Error> {
        while let Some(item) = items.next_element()? {
            self.0.push(item);
        }
        Ok(self)
    }
}

impl Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let joined = |items: &[Value]| items.iter().map(Value::to_string).collect::<Vec<_>>().join(", ");
        match self {
            Self::Bool(value) => write!(f, "{value}"),
            Self::Integer(value) => write!(f, "{value}"),
            Self::Float(value) => write!(f, "{value:?}"),
            Self::Text(text) => f.write_str(&ron::to_string(text).map_err(|_| fmt::Error)?),
            Self::Tuple(items) => write!(f, "({})", joined(items)),
            Self::List(items) => write!(f, "[{}]", joined(items)),
            Self::Raw(ron) => f.write_str(ron),
        }
    }
}

impl From<bool> for Value {
    fn from(value: bool) -> Self {
        Self::Bool(value)
    }
}

impl From<i64> for Value {
    fn from(value: i64) -> Self {
        Self::Integer(value)
    }
}

impl From<f64> for Value {
    fn from(value: f64) -> Self {
        Self::Float(value)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<[f64; 2]> for Value {
    fn from(pair: [f64; 2]) -> Self {
        Self::Tuple(pair.map(Self::Float).into())
    }
}

impl From<&[[f64; 2]]> for Value {
    fn from(points: &[[f64; 2]]) -> Self {
        Self::List(points.iter().map(|&point| point.into()).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::Value;

    #[test]
    fn values_survive_their_own_spelling() {
        let curve: &[[f64; 2]] = &[[0.0, 1e-9], [0.1 + 0.2, -3e22]];
        for value in
            [true.into(), (-7_i64).into(), 4000.0.into(), "C:\\é \"x\"\n".into(), [1.0, 2.5].into(), curve.into()]
        {
            let value: Value = value;
            assert_eq!(Value::parse(&value.to_string()), value);
        }
    }

    #[test]
    fn what_is_not_understood_is_kept() {
        for ron in ["Some(3)", "(a: 1, b: [2])", "{\"k\": 1}", "(1, 2"] {
            assert_eq!(Value::parse(ron).to_string(), ron);
        }
    }
}
