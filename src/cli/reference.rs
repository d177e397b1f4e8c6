//! `orogeny nodes`: the node reference, made from the nodes' own declarations.

use serde_json::{Value as Json, json};

use crate::node::{Kind, Param, ParamType, Value};
use crate::{Error, Result, nodes};

pub(super) fn describe(kind: Option<&str>, as_json: bool, as_markdown: bool) -> Result<String> {
    let kinds = match kind {
        Some(name) => std::slice::from_ref(nodes::kind(name).map_err(Error::Invalid)?),
        None => nodes::kinds(),
    };
    Ok(match kind {
        _ if as_json => format!("{:#}\n", Json::from_iter(kinds.iter().map(kind_json))),
        _ if as_markdown => markdown(kinds),
        Some(_) => kinds.iter().map(in_full).collect(),
        None => kinds
            .iter()
            .map(|kind| format!("{:<21}{:<10}{}\n", kind.name, kind.family.name(), kind.summary()))
            .collect(),
    })
}

fn value_json(value: &Value) -> Json {
    match value {
        Value::Bool(value) => json!(value),
        Value::Integer(value) => json!(value),
        Value::Float(value) => json!(value),
        Value::Text(text) | Value::Raw(text) => json!(text),
        Value::Tuple(items) | Value::List(items) => items.iter().map(value_json).collect(),
    }
}

fn choices(param: &Param) -> Option<&[&str]> {
    if let ParamType::Choice(choices) = param.param_type { Some(choices) } else { None }
}

fn kind_json(kind: &Kind) -> Json {
    let param = |param: &Param| {
        let is_whole = matches!(param.param_type, ParamType::Integer | ParamType::Seed);
        let limit =
            |end: usize| param.limits.map(|l| if is_whole { json!(l.hard[end] as i64) } else { json!(l.hard[end]) });
        json!({
            "name": param.name, "type": param.param_type.name(), "default": value_json(&param.default),
            "min": limit(0), "max": limit(1), "unit": param.unit, "choices": choices(param), "help": param.help,
        })
    };
    let inputs = kind
        .inputs
        .iter()
        .map(|port| json!({"name": port.name, "type": port.port_type.name(), "optional": port.optional}));
    let outputs = kind.outputs.iter().map(|port| json!({"name": port.name, "type": port.port_type.name()}));
    json!({
        "kind": kind.name, "family": kind.family.name(), "help": kind.help, "gpu": kind.gpu,
        "inputs": Json::from_iter(inputs), "outputs": Json::from_iter(outputs),
        "params": Json::from_iter(kind.params.iter().map(param)),
    })
}

/// The inputs and the outputs, each name between two `quote`s.
fn ports(kind: &Kind, quote: &str) -> [String; 2] {
    let inputs = kind.inputs.iter().map(|port| (port.name, if port.optional { " (optional)" } else { "" }));
    let lists: [Vec<_>; 2] = [inputs.collect(), kind.outputs.iter().map(|port| (port.name, "")).collect()];
    lists.map(|list| match list.as_slice() {
        [] => "none".to_owned(),
        list => list.iter().map(|(name, note)| format!("{quote}{name}{quote}{note}")).collect::<Vec<_>>().join(", "),
    })
}

fn allowed(param: &Param) -> String {
    let unit = param.unit.map(|unit| format!(" {unit}")).unwrap_or_default();
    match (choices(param), param.limits) {
        (Some(choices), _) => choices.join(", "),
        (None, Some(limits)) => format!("{} to {}{unit}", limits.hard[0], limits.hard[1]),
        (None, None) => param.param_type.name().to_owned(),
    }
}

fn in_full(kind: &Kind) -> String {
    let [inputs, outputs] = ports(kind, "");
    let param =
        |param: &Param| format!("\n{} = {}  [{}]\n    {}\n", param.name, param.default, allowed(param), param.help);
    let params: String = kind.params.iter().map(param).collect();
    format!("{} ({})\n{}\n\ninputs: {inputs}\noutputs: {outputs}\n{params}", kind.name, kind.family.name(), kind.help)
}

fn markdown(kinds: &[Kind]) -> String {
    let mut page = String::from(
        "# Nodes\n\nMade by `orogeny nodes --markdown` from the nodes' own declarations.\n\n\
         Heights are metres and masks run from 0 to 1; either can be wired where the other is expected. An input called\n\
         `mask` confines a node's effect: its first output is its first input where the mask is 0, and the full result\n\
         where it is 1.\n",
    );
    for kind in kinds {
        let [inputs, outputs] = ports(kind, "`");
        page += &format!("\n## {}\n\n{}\n\nInputs: {inputs}. Outputs: {outputs}.\n\n", kind.name, kind.help);
        page += "| Parameter | Default | Values | Meaning |\n|---|---|---|---|\n";
        for param in &kind.params {
            page += &format!("| `{}` | `{}` | {} | {} |\n", param.name, param.default, allowed(param), param.help);
        }
    }
    page
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_manual_has_the_current_reference() {
        let current = super::describe(None, false, true).unwrap();
        assert!(current == include_str!("../../docs/nodes.md"), "run: orogeny nodes --markdown > docs/nodes.md");
    }
}
