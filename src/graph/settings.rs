//! Reads and changes the build settings or the view settings of a graph.
//!
//! A graph stores each as a list of entries. The list is either empty, or has every declared setting in order followed
//! by the unknown ones.

use super::Entry;
use crate::node::{Param, Params, Value};

/// Returns the value of one setting, or its default if the value is absent or invalid.
pub(super) fn setting_value(entries: &[Entry<Value>], param: &Param) -> Value {
    let entry = entries.iter().find(|entry| entry.name == param.name);
    entry.and_then(|entry| param.accept(&entry.value).ok()).unwrap_or_else(|| param.default.clone())
}

/// Returns all the settings as the struct that declares them.
pub(super) fn settings_as<T: Params>(entries: &[Entry<Value>], declared: &[Param]) -> T {
    let values: Vec<Value> = declared.iter().map(|param| setting_value(entries, param)).collect();
    T::from_values(&values).expect("accepted values fit their declarations")
}

/// Sets one setting. The first one set writes out all the others, so that a changed default never alters a saved graph.
pub(super) fn set_setting(entries: &mut Vec<Entry<Value>>, declared: &[Param], entry: Entry<Value>) {
    if entries.is_empty() {
        *entries = declared.iter().map(|param| Entry::new(param.name, param.default.clone())).collect();
    }
    super::edit::set_entry(entries, entry);
}
