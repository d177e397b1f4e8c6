//! Presets: named sets of parameter values that a kind offers as starting points.

use super::Value;

/// A starting point for a node. Applying it writes its values into the node, and the graph never stores its name, so
/// its values may change between releases.
pub(crate) struct Preset {
    pub name: &'static str,
    pub help: &'static str,
    /// The names of parameters, each with a value as it is typed in a graph file. All presets of a kind set the same
    /// parameters, so that none leaves a trace when another is applied.
    pub values: &'static [(&'static str, &'static str)],
}

impl Preset {
    /// Returns the name and the value of each parameter that it sets.
    pub fn parsed_values(&self) -> impl Iterator<Item = (&'static str, Value)> {
        self.values.iter().map(|&(param, ron)| (param, Value::parse(ron)))
    }
}
