//! Tests that a surface is built, coloured and exported in a few steps.

use super::*;
use crate::Edit;

const LAND: &str = r#"(format: 1, nodes: {
    "land": (kind: "noise", at: (0, 0)),
    "steep": (kind: "select_slope", inputs: {"height": "land"}, at: (220, 0)),
}, outputs: {"height": "land"})"#;

/// Adds a layer with `selected` selected.
fn add_layer(driver: &mut Driver, selected: &str) {
    driver.select(&[selected]);
    driver.click("Add node");
    driver.enter("layer");
}

fn stack(driver: &Driver) -> Vec<&str> {
    let nodes = driver.graph().layer_nodes(driver.graph().output("surface").unwrap()).unwrap();
    nodes.into_iter().map(|node| &*node.name).collect()
}

fn with_one_layer() -> Driver {
    let mut driver = Driver::new(Document::new(Graph::from_ron(LAND).unwrap()));
    add_layer(&mut driver, "land");
    driver
}

#[test]
fn a_new_layer_joins_the_stack_and_the_surface_output_stays_on_top() {
    let mut driver = with_one_layer();
    assert_eq!((stack(&driver), driver.input("layer", "mask")), (vec!["layer"], None));
    add_layer(&mut driver, "steep");
    assert_eq!((stack(&driver), driver.input("layer_2", "mask")), (vec!["layer", "layer_2"], Some("steep".into())));
    add_layer(&mut driver, "layer");
    assert_eq!(stack(&driver), ["layer", "layer_3", "layer_2"]);
    add_layer(&mut driver, "layer_2");
    assert_eq!(stack(&driver), ["layer", "layer_3", "layer_2", "layer_4"]);
    driver.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(stack(&driver), ["layer", "layer_3", "layer_2"]);
    assert_eq!(driver.graph().output("height"), Some(&"land".into()));
}

#[test]
fn a_material_and_a_tint_are_picked_in_the_inspector() {
    let mut driver = with_one_layer();
    driver.clicks(&["list material", "choice snow"]);
    driver.type_into("text name", "Firn");
    driver.type_into("code tint", "ffe0c000");
    let layers = driver.graph().surface_layers(&"layer".into()).unwrap();
    assert_eq!((&*layers[0].name, &*layers[0].material.name()), ("Firn", "snow"));
    assert!(layers[0].tint.0[..3] == [0xff, 0xe0, 0xc0] && layers[0].tint.0[3] > 0);
}

#[test]
fn a_node_says_that_its_texture_is_missing_or_its_mask_is_ignored() {
    let mut driver = Driver::new(Document::new(Graph::from_ron(LAND).unwrap()));
    add_layer(&mut driver, "steep");
    driver.wait_for("note layer: the bottom layer ignores its mask");
    let missing = Edit::Set { node: "layer".into(), param: "albedo_file".into(), value: "lost.png".into() };
    driver.editor.session.edit([missing]);
    driver.wait_for("note layer: lost.png");
    assert!(driver.editor.session.troubles(Some("layer")).is_empty());
}

#[test]
fn grouped_and_copied_layers_keep_their_stack() {
    let mut driver = with_one_layer();
    add_layer(&mut driver, "steep");
    driver.select(&["layer", "layer_2"]);
    driver.key(Modifiers::COMMAND, Key::G);
    assert!(driver.shows("node group") && stack(&driver) == ["layer", "layer_2"]);
    let items = ["group".to_owned()];
    let copied = Graph::from_ron(&driver.graph().excerpt(&items).unwrap().to_ron()).unwrap();
    assert_eq!(copied.surface_layers(&"layer_2".into()), driver.graph().surface_layers(&"layer_2".into()));
}

#[test]
fn exporting_while_a_layer_is_shown_writes_its_weights_into_a_folder() {
    let (mut driver, folder) = (with_one_layer(), tempfile::tempdir().unwrap());
    driver.click("Export");
    driver.type_into("export resolution", "9");
    driver.type_into("export path", folder.path().to_str().unwrap());
    driver.click("start export");
    driver.wait_for("export done");
    assert!(["surface_granite.png", "surface_albedo.png"].iter().all(|file| folder.path().join(file).exists()));
}
