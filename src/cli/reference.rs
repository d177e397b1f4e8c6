//! `orogeny nodes`: the node reference, made from the nodes' own declarations.

use serde_json::{Value as Json, json};

use crate::node::{Kind, Landscape, Param, ParamType, Preset, Value};
use crate::{Error, Result, nodes};

pub(super) fn describe(kind: Option<&str>, as_json: bool) -> Result<String> {
    let kinds = match kind {
        Some(name) => std::slice::from_ref(nodes::kind(name).map_err(Error::Invalid)?),
        None => nodes::kinds(),
    };
    Ok(match kind {
        _ if as_json => format!("{:#}\n", Json::from_iter(kinds.iter().map(kind_json))),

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
            "new_node": value_json(&param.new_node_value(crate::World::default())),
            "min": limit(0), "max": limit(1), "unit": param.unit, "choices": choices(param), "help": param.help,
            "only_with": param.only_with.map(|condition| json!({"param": condition.param, "choice": condition.choice})),
        })
    };
    let inputs = kind
        .inputs
        .iter()
        .map(|port| json!({"name": port.name, "type": port.port_type.name(), "optional": port.optional}));
    let outputs = kind.outputs.iter().map(|port| json!({"name": port.name, "type": port.port_type.name()}));
    json!({
        "kind": kind.name, "family": kind.family.name(), "help": kind.help, "method": kind.method, "gpu": kind.gpu,
        "inputs": Json::from_iter(inputs), "outputs": Json::from_iter(outputs),
        "params": Json::from_iter(kind.params.iter().map(param)),
        "presets": Json::from_iter(kind.presets.iter().map(preset_json)),
    })
}

fn preset_json(preset: &Preset) -> Json {
    let values: Json = preset.parsed_values().map(|(param, value)| (param, value_json(&value))).collect();
    json!({"name": preset.name, "help": preset.help, "values": values})
}

/// Lists what `preset` sets, with each setting between two `quote`s.
fn settings(preset: &Preset, quote: &str) -> String {
    let setting = |(param, value): (&str, Value)| format!("{quote}{param} = {value}{quote}");
    preset.parsed_values().map(setting).collect::<Vec<_>>().join(", ")
}

/// Returns the list of inputs and the list of outputs, with each name between two `quote`s.
fn ports(kind: &Kind, quote: &str) -> [String; 2] {
    let inputs = kind.inputs.iter().map(|port| (port.name, if port.optional { " (optional)" } else { "" }));
    let lists: [Vec<_>; 2] = [inputs.collect(), kind.outputs.iter().map(|port| (port.name, "")).collect()];
    lists.map(|list| match list.as_slice() {
        [] => "none".to_owned(),
        list => list.iter().map(|(name, note)| format!("{quote}{name}{quote}{note}")).collect::<Vec<_>>().join(", "),
    })
}

/// Describes the values that `param` may have.
fn allowed(param: &Param) -> String {
    let unit = param.unit.map(|unit| format!(" {unit}")).unwrap_or_default();
    match (choices(param), param.limits) {
        (Some(choices), _) => choices.join(", "),
        (None, Some(limits)) => format!("{} to {}{unit}", limits.hard[0], limits.hard[1]),
        (None, None) if param.param_type == ParamType::Gradient => {
            let group = |Landscape { name, ramps }: &Landscape| {
                format!("{name}: {}", ramps.iter().map(|ramp| &*ramp.name).collect::<Vec<_>>().join(", "))
            };
            format!("stops, or a name ({})", Landscape::all().iter().map(group).collect::<Vec<_>>().join("; "))
        }
        (None, None) => param.param_type.name().to_owned(),
    }
}

/// Returns the help of `param` and the choice that it needs, if any, with each name between two `quote`s.
fn meaning(param: &Param, quote: &str) -> String {
    let condition = param.only_with.map(|condition| {
        format!(" It has an effect only when {quote}{}{quote} is {quote}{}{quote}.", condition.param, condition.choice)
    });
    format!("{}{}", param.help, condition.unwrap_or_default())
}

/// Describes one kind for the terminal.
fn in_full(kind: &Kind) -> String {
    let [inputs, outputs] = ports(kind, "");
    let param = |param: &Param| {
        format!("\n{} = {}  [{}]\n    {}\n", param.name, param.default, allowed(param), meaning(param, ""))
    };
    let params: String = kind.params.iter().map(param).collect();
    let preset = |preset: &Preset| format!("\npreset {}: {}\n    {}\n", preset.name, settings(preset, ""), preset.help);
    let presets: String = kind.presets.iter().map(preset).collect();
    format!(
        "{} ({})\n{}\n\nmethod: {}\ninputs: {inputs}\noutputs: {outputs}\n{params}{presets}",
        kind.name,
        kind.family.name(),
        kind.help,
        kind.method
    )
}

const INTRODUCTION: &str = "# Nodes

These pages are made from the nodes' own declarations by `scripts/reference`.

Heights are metres and masks run from 0 to 1; either can be wired where the other is expected. A colour is red, green,
blue and alpha, and a [surface](../surfaces.md) is a stack of layers. An input called `mask` confines a node's effect:
its first output is its first input where the mask is 0, and the full result where it is 1. In the pictures, a mask runs
from dark at 0 to yellow at 1.

Three theses of 2016 are cited by author: Fritz, *Procedural Generation of Mountain Ranges Based on Geology*; Murphy,
*Real-Time Fractal Landscapes Fly Over*; and Marques, *A Web Based Terrain Modeller using Fractals and CAD*.

| Family | Kinds |
|---|---|
";

/// Describes one kind in Markdown.
fn section(kind: &Kind) -> String {
    let ([inputs, outputs], Kind { help, method, .. }, name) = (ports(kind, "`"), kind, kind.name);
    let row = |param: &Param| {
        format!("| `{}` | `{}` | {} | {} |\n", param.name, param.default, allowed(param), meaning(param, "`"))
    };
    format!(
        "\n## {name}\n\n![{name}](pictures/{name}.jpg)\n\n{help}\n\nMethod: {method}\n\nInputs: {inputs}. Outputs: {outputs}.\n\n\
         | Parameter | Default | Values | Meaning |\n|---|---|---|---|\n{}{}",
        kind.params.iter().map(row).collect::<String>(),
        table_of_presets(kind)
    )
}

/// Describes the presets of one kind in Markdown. The text is empty if it has none.
fn table_of_presets(kind: &Kind) -> String {
    if kind.presets.is_empty() {
        return String::new();
    }
    let row = |preset: &Preset| format!("| `{}` | {} | {} |\n", preset.name, preset.help, settings(preset, "`"));
    format!("\n| Preset | Gives | Sets |\n|---|---|---|\n{}", kind.presets.iter().map(row).collect::<String>())
}

/// Returns the name and the text of each page of the manual's node reference.
fn pages() -> Vec<(String, String)> {
    let (mut index, mut pages) = (INTRODUCTION.to_owned(), Vec::new());
    for kinds in nodes::kinds().chunk_by(|a, b| a.family == b.family) {
        let family = kinds[0].family.name();
        let links: Vec<String> = kinds.iter().map(|kind| format!("[{0}]({family}.md#{0})", kind.name)).collect();
        index += &format!("| [{family}]({family}.md) | {} |\n", links.join(", "));
        pages.push((
            format!("{family}.md"),
            format!("# [Nodes](README.md): {family}\n{}", kinds.iter().map(section).collect::<String>()),
        ));
    }
    pages.push(("README.md".into(), index));
    pages
}

pub(super) fn write_pages(folder: &std::path::Path) -> Result<()> {
    pages().iter().try_for_each(|(name, text)| {
        crate::formats::write_atomically(&folder.join(name), |file| file.write_all(text.as_bytes()))
    })
}

#[cfg(test)]
mod tests {
    use super::{Json, describe, json, nodes, section};

    fn as_json(kind: &str) -> Json {
        serde_json::from_str::<Json>(&describe(Some(kind), true).unwrap()).unwrap()[0].take()
    }

    #[test]
    fn the_reference_says_which_choice_a_parameter_needs() {
        let rmp = as_json("rmp");
        let param = |name: &str| rmp["params"].as_array().unwrap().iter().find(|param| param["name"] == name).unwrap();
        assert_eq!(param("end")["only_with"], json!({"param": "form", "choice": "ridge"}));
        assert_eq!(param("form").get("only_with"), Some(&Json::Null));
        assert!(describe(Some("rmp"), false).unwrap().contains("ends. It has an effect only when form is ridge."));
        assert!(section(nodes::kind("rmp").unwrap()).contains("only when `form` is `ridge`. |"));
    }

    #[test]
    fn the_reference_lists_presets_only_for_a_kind_that_has_them() {
        let erode = nodes::kind("erode").unwrap();
        let (text, markdown, listed) = (describe(Some("erode"), false).unwrap(), section(erode), as_json("erode"));
        assert!(!erode.presets.is_empty());
        for (index, preset) in erode.presets.iter().enumerate() {
            let entry = &listed["presets"][index];
            assert!(entry["name"] == preset.name && entry["help"] == preset.help);
            assert_eq!(entry["values"].as_object().unwrap().len(), preset.values.len());
            assert!(text.contains(&format!("preset {}: {} = ", preset.name, preset.values[0].0)));
            assert!(markdown.contains(&format!("| `{}` | {} |", preset.name, preset.help)));
        }
        assert_eq!(as_json("blur")["presets"], json!([]));
        assert!(!section(nodes::kind("blur").unwrap()).contains("Preset"));
    }

    #[test]
    fn the_manual_is_current_and_has_a_picture_of_every_kind() {
        let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/nodes");
        for (name, text) in super::pages() {
            assert!(
                std::fs::read_to_string(folder.join(&name)).is_ok_and(|kept| kept == text),
                "{name} is stale: run scripts/reference"
            );
        }
        for kind in crate::nodes::kinds() {
            assert!(
                folder.join(format!("pictures/{}.jpg", kind.name)).is_file(),
                "run: scripts/reference {}",
                kind.name
            );
        }
    }
}
