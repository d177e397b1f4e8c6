//! A list of settings in a graph: empty, or every declared one in order and then the unknown ones.

use super::Entry;
use crate::node::{Param, Params, Value};

/// A setting that the file got wrong has its default.
pub(super) fn value_among(entries: &[Entry<Value>], param: &Param) -> Value {
    let entry = entries.iter().find(|entry| entry.name == param.name);
    entry.and_then(|entry| param.accept(&entry.value).ok()).unwrap_or_else(|| param.default.clone())
}

pub(super) fn settings_from<T: Params>(entries: &[Entry<Value>], declared: &[Param]) -> T {
    let values: Vec<Value> = declared.iter().map(|param| value_among(entries, param)).collect();
    T::from_values(&values).expect("accepted values fit their declarations")
}

/// Once one setting is given all are, so that a changed default never alters a saved graph.
pub(super) fn set_among(entries: &mut Vec<Entry<Value>>, declared: &[Param], entry: Entry<Value>) {
    if entries.is_empty() {
        *entries = declared.iter().map(|param| Entry::new(param.name, param.default.clone())).collect();
    }
    super::edit::set_entry(entries, entry);
}
