//! Checks that what users of a release have stored or scripted keeps working.
//!
//! The files in `tests/format_1` are never edited.

use std::path::{Path, PathBuf};

use orogeny::{Backend, Document, Engine, EngineOptions, Graph, Request};
use serde_json::Value;

use crate::shell::{Shell, assert_close, numbers};

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/format_1").join(name)
}

fn json(name: &str) -> Value {
    serde_json::from_slice(&std::fs::read(fixture(name)).unwrap()).unwrap()
}

/// For each file and each of its outputs, `samples.json` holds every 251st sample of a build at a resolution of 65.
#[test]
fn stored_graphs_open_whole_and_give_the_same_terrain() {
    let mut options = EngineOptions::default();
    options.backend = Backend::Cpu;
    let (engine, shell) = (Engine::new(&options).unwrap(), Shell::new());
    for (file, links) in json("samples.json").as_object().unwrap() {
        let mut document = Document::open(fixture(file)).unwrap();
        document.save(shell.path(file)).unwrap();
        for graph in [Graph::open(fixture(file)).unwrap(), Graph::open(shell.path(file)).unwrap()] {
            assert_eq!(graph.problems(), []);
            for (link, expected) in links.as_object().unwrap() {
                let field = engine.evaluate(&graph, &link.as_str().into(), &Request::new(65)).unwrap().field;
                let samples: Vec<f32> = field.samples().iter().step_by(251).copied().collect();
                let expected: Vec<f32> = numbers(expected).into_iter().map(|sample| sample as f32).collect();
                let largest = expected.iter().fold(0.0_f32, |most, sample| most.max(sample.abs()));
                assert_close(&samples, &expected, 1e-5 * largest, &format!("{file}: {link}"));
            }
        }
    }
    let saved = Graph::open(shell.path("bundle.orogeny")).unwrap().to_ron();
    for kept in ["groups: {", "notes: [", "snapshots: {", "thumbnail", "target: \"unreal\"", "sun_elevation: 12"] {
        assert!(saved.contains(kept), "{kept}");
    }
}

/// Returns the entry of `list` that has the same value for `key` as `old` has.
#[track_caller]
fn successor<'a>(list: &'a Value, old: &Value, key: &str) -> &'a Value {
    list.as_array().unwrap().iter().find(|new| new[key] == old[key]).unwrap_or_else(|| panic!("{} is gone", old[key]))
}

#[test]
fn every_released_kind_port_and_parameter_is_still_there() {
    let kinds = Shell::new().json("nodes --json");
    for old in json("nodes.json").as_array().unwrap() {
        let new = successor(&kinds, old, "kind");
        assert!(old.as_object().unwrap().keys().all(|field| new.get(field).is_some()));
        assert_eq!(old["outputs"][0], new["outputs"][0]);
        for side in ["inputs", "outputs"] {
            old[side].as_array().unwrap().iter().for_each(|port| assert_eq!(successor(&new[side], port, "name"), port));
        }
        let required =
            |kind: &Value| kind["inputs"].as_array().unwrap().iter().filter(|port| port["optional"] == false).count();
        assert_eq!(required(old), required(new));
        for old_param in old["params"].as_array().unwrap() {
            let new_param = successor(&new["params"], old_param, "name");
            let has_choice = |choice: &Value| new_param["choices"].as_array().unwrap().contains(choice);
            assert!(
                ["type", "default", "unit"].iter().all(|field| old_param[field] == new_param[field]),
                "{old_param}"
            );
            assert!(
                new_param["min"].as_f64() <= old_param["min"].as_f64()
                    && new_param["max"].as_f64() >= old_param["max"].as_f64(),
                "{old_param}"
            );
            assert!(old_param["choices"].as_array().into_iter().flatten().all(has_choice), "{old_param}");
        }
    }
}

#[test]
fn every_released_command_and_flag_is_still_there() {
    let (shell, snapshot) = (Shell::new(), std::fs::read_to_string(fixture("help.txt")).unwrap());
    let flags = |help: &str| -> Vec<String> {
        let declared =
            help.lines().map(str::trim_start).filter(|line| line.starts_with('-') && !line.starts_with("- "));
        declared.map(|line| line.split("  ").next().unwrap().to_owned()).collect()
    };
    for (call, old) in snapshot.split("$ orogeny ").skip(1).map(|section| section.split_once('\n').unwrap()) {
        let (old, new) = (flags(old), flags(&shell.succeeds(call)));
        assert!(!old.is_empty() && old.iter().all(|flag| new.contains(flag)), "{call}: {old:?} became {new:?}");
    }
}
