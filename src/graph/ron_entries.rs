//! Splits RON structs and maps into their entries, and leaves each value as text. That text is borrowed from the file,
//! so its address gives its line number.

use std::collections::HashSet;
use std::fmt;

use ron::value::RawValue;
use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, MapAccess, Visitor};

use super::Entry;

/// The line at which reading failed, if it is known, and the cause.
pub(super) type ReadError = (Option<usize>, String);

/// The two ways in which RON writes named values.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    /// `(name: value)`
    Struct,
    /// `{"name": value}`
    Map,
}

/// The text of a file, with the offset at which each line starts.
pub(super) struct RonFile<'a> {
    text: &'a str,
    line_starts: Vec<usize>,
}

impl<'a> RonFile<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, line_starts: std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect() }
    }

    /// Returns the number of the line, from 1, on which `part` starts. `part` must be a slice of the file's text.
    fn line_of(&self, part: &str) -> usize {
        let offset = part.as_ptr().addr().saturating_sub(self.text.as_ptr().addr());
        self.line_starts.partition_point(|&start| start <= offset)
    }

    /// Returns the `//` lines directly above `line`, or none unless that line starts with a map's key.
    pub fn comment_above(&self, line: usize) -> Vec<String> {
        let (before, rest) = self.text.split_at(self.line_starts[line - 1]);
        let above = before.lines().rev().map(str::trim).filter(|_| rest.trim_start().starts_with('"'));
        let mut comment: Vec<String> = above.take_while(|line| line.starts_with("//")).map(str::to_owned).collect();
        comment.reverse();
        comment
    }

    /// Returns the entries of `part`, which is the whole text or a value from it. Messages call it `what`.
    pub fn entries(&self, part: &'a str, shape: Shape, what: &str) -> Result<Vec<Entry<&'a str>>, ReadError> {
        let first_line = self.line_of(part);
        let pairs = ron::Options::default().from_str_seed(part, shape).map_err(|error| {
            let cause = match (&error.code, shape) {
                (
                    ron::Error::ExpectedStructLike
                    | ron::Error::ExpectedNamedStructLike(_)
                    | ron::Error::ExpectedDifferentStructName { .. },
                    _,
                ) => format!("{what} must be written (name: value, ...)"),
                (ron::Error::ExpectedMap, _) => format!("{what} must be written {{\"name\": value, ...}}"),
                (ron::Error::ExpectedString, Shape::Map) => format!("the names in {what} must be in quotes"),
                (ron::Error::InvalidEscape(_), _) => {
                    "a backslash in quotes starts an escape; write a path with / or with \\\\".to_owned()
                }
                (ron::Error::ExceededRecursionLimit, _) => "its brackets are nested too deeply".to_owned(),
                (code, _) => format!("not valid RON: {code}"),
            };
            (Some(first_line + error.span.end.line - 1), cause)
        })?;
        let mut seen = HashSet::new();
        let entry = |(name, raw): (String, &'a RawValue)| {
            let value = raw.trim().get_ron();
            let line = Some(self.line_of(value));
            if seen.insert(name.clone()) {
                Ok(Entry { name, value, line })
            } else {
                Err((line, format!("\"{name}\" is given twice in {what}")))
            }
        };
        pairs.into_iter().map(entry).collect()
    }
}

impl<'de> DeserializeSeed<'de> for Shape {
    type Value = Vec<(String, &'de RawValue)>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        match self {
            Self::Struct => deserializer.deserialize_struct("", &[], self),
            Self::Map => deserializer.deserialize_map(self),
        }
    }
}

impl<'de> Visitor<'de> for Shape {
    type Value = Vec<(String, &'de RawValue)>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("named values")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let mut pairs = Vec::new();
        loop {
            let name = match self {
                Self::Struct => map.next_key()?.map(|FieldName(name)| name),
                Self::Map => map.next_key()?,
            };
            let Some(name) = name else { return Ok(pairs) };
            pairs.push((name, map.next_value()?));
        }
    }
}

/// The name of a struct's field, which RON writes without quotes.
struct FieldName(String);

impl<'de> Deserialize<'de> for FieldName {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_identifier(FieldName(String::new()))
    }
}

impl Visitor<'_> for FieldName {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a field's name")
    }

    fn visit_str<E: de::Error>(self, name: &str) -> Result<Self, E> {
        Ok(Self(name.to_owned()))
    }
}
