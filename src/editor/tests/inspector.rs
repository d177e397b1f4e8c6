//! Tests of the inspector's widgets and of the palette.

use super::*;

#[test]
fn selecting_previews_and_a_slider_drag_is_one_step_that_reaches_the_viewport() {
    let mut driver = Driver::example();
    assert_eq!(driver.previewed().0, "result");
    driver.click("node rough");
    let before = driver.previewed();
    assert!(before.0 == "rough" && !driver.editor.session.document.is_modified());
    let slider = driver.rect("slider amplitude");
    driver.drag_between(slider.center(), slider.right_center());
    assert_eq!(driver.graph().param("rough", "amplitude"), Some(&Value::Float(5000.0)));
    assert!((driver.previewed().1[1] / before.1[1] - 5000.0 / 1300.0).abs() < 1e-3);
    driver.key(Modifiers::COMMAND, Key::Z);
    assert!(driver.previewed() == before && !driver.editor.session.document.can_undo());
}

#[test]
fn looking_at_a_node_changes_nothing_even_beyond_a_slider() {
    let all = crate::nodes::kinds().iter().map(|kind| format!(r#""{0}": (kind: "{0}", at: (0, 0)),"#, kind.name));
    let odd =
        r#""odd": (kind: "noise", params: {"amplitude": 77777.123456, "octaves": 20, "basis": "x", "lacunarity": 1})"#;
    let mut driver = Driver::new(Document::new(graph(&(all.collect::<String>() + odd))));
    for name in driver.graph().node_names().map(str::to_owned).collect::<Vec<_>>() {
        driver.editor.session.selection = vec![name];
        driver.send([]);
    }
    assert!(driver.shows("slider amplitude") && !driver.editor.session.document.can_undo());
}

#[test]
fn typed_values_choices_and_names_reach_the_document() {
    let mut driver = Driver::example();
    driver.click("node rough");
    driver.type_into("number amplitude", "12345");
    driver.click("list basis");
    driver.click("choice simplex");
    driver.type_into("node name", "crags");
    driver.click("is output");
    assert_eq!(driver.graph().param("crags", "amplitude"), Some(&Value::Float(12_345.0)));
    assert_eq!(driver.graph().param("crags", "basis"), Some(&"simplex".into()));
    assert_eq!(
        (driver.input("detail", "height"), driver.graph().output("height")),
        (Some("crags".into()), Some(&"crags".into()))
    );
    driver.click("node name");
    driver.key(Modifiers::NONE, Key::Backspace);
    assert!(driver.graph().node("crags").is_ok());
}

#[test]
fn a_parameter_is_shown_only_under_its_choice_and_keeps_its_value_meanwhile() {
    let mut driver = Driver::new(Document::new(crate::suites::single("rmp", r#""lines": 12"#)));
    driver.click("node out");
    assert!(driver.shows("slider spread") && !driver.shows("slider lines"));
    driver.clicks(&["list partition", "choice lines"]);
    assert!(driver.shows("slider lines") && driver.graph().param("out", "lines") == Some(&Value::Integer(12)));
    driver.key(Modifiers::COMMAND, Key::Z);
    assert!(!driver.shows("slider lines"));
}

#[test]
fn an_invalid_value_can_be_corrected_under_any_choice() {
    let mut driver = Driver::new(Document::new(crate::suites::single("rmp", r#""lines": 0"#)));
    driver.clicks(&["node out", "reset lines"]);
    assert!(driver.graph().problems().is_empty() && !driver.shows("slider lines"));
}

#[test]
fn a_preset_is_one_undo_step_and_is_shown_as_chosen_while_the_node_has_its_values() {
    let kind = crate::nodes::kind("erode").unwrap();
    // Nothing is wired to the node, so the test does not wait for it to erode anything.
    let mut driver = Driver::new(Document::new(crate::suites::single("erode", r#""seed": 5"#)));
    driver.click("node out");
    for preset in kind.presets {
        let before = driver.graph().clone();
        driver.click(&format!("preset {}", preset.name));
        for (name, value) in preset.parsed_values() {
            assert_eq!(driver.graph().param("out", name), Some(&kind.param(name).unwrap().accept(&value).unwrap()));
        }
        for other in kind.presets {
            assert_eq!(driver.shows(&format!("chosen preset {}", other.name)), other.name == preset.name);
        }
        assert!(!driver.graph().to_ron().contains(preset.name));
        driver.key(Modifiers::COMMAND, Key::Z);
        assert!(*driver.graph() == before && !driver.editor.session.document.can_undo());
    }

    let preset = &kind.presets[0];
    driver.click(&format!("preset {}", preset.name));
    assert_eq!(driver.graph().param("out", "seed"), Some(&Value::Integer(5)));
    let is_a_number = |name: &&str| kind.param(name).unwrap().param_type == crate::node::ParamType::Float;
    let name = preset.values.iter().map(|&(name, _)| name).find(is_a_number).unwrap();
    let slider = driver.rect(&format!("slider {name}"));
    driver.drag_between(slider.center(), slider.lerp_inside(vec2(0.137, 0.5)));
    assert!(!driver.shows("chosen preset"));
}

#[test]
fn curve_points_are_dragged_added_and_removed() {
    let mut driver = Driver::example();
    driver.click("node weight");
    let plot = driver.rect("curve");
    let at = |x: f32, y: f32| plot.lerp_inside(vec2(x, 1.0 - y));
    driver.drag_between(at(0.5, 0.4), at(0.25, 0.75));
    driver.press_along(PointerButton::Primary, &[at(0.75, 0.5)]);
    driver.press_along(PointerButton::Secondary, &[at(0.0, 0.1)]);
    assert_eq!(
        driver.graph().param("weight", "points").unwrap().pairs().unwrap(),
        [[0.25, 0.75], [0.75, 0.5], [1.0, 1.0]]
    );
}

#[test]
fn a_bad_typed_number_gets_a_message_and_changes_nothing() {
    let mut driver = Driver::example();
    for (node, field, text, cause) in [
        (None, "world seed", "-4", "from 0 up"),
        (None, "east size", "0", "world's size"),
        (Some("node rough"), "number amplitude", "nan", "not NaN"),
        (None, "number feature_size", "0", "from 0.01"),
    ] {
        node.into_iter().for_each(|node| driver.click(node));
        driver.type_into(field, text);
        assert!(driver.editor.session.message.take().unwrap().unwrap_err().contains(cause), "{field}");
    }
    assert!(!driver.editor.session.document.can_undo());
}

#[test]
fn dice_reset_the_histogram_and_the_world_are_at_hand() {
    let mut driver = Driver::row();
    driver.clicks(&["node land", "dice seed", "dice world"]);
    assert!(driver.graph().param("land", "seed") != Some(&Value::Integer(0)) && driver.graph().world().seed != 1);
    driver.clicks(&["node soft", "reset radius", "node tall", "preview resolution", "Preview: 257"]);
    assert_eq!(driver.graph().param("soft", "radius"), Some(&Value::Float(150.0)));
    driver.previewed();
    driver.wait_for("thumbnails done");
    assert!(
        driver.shows("histogram ") && driver.editor.viewport.scene.as_ref().unwrap().subject.resolution == Some(257)
    );
}

#[test]
fn before_shows_the_input_and_any_output_can_be_viewed() {
    let mut driver = Driver::new(Document::new(crate::suites::chain(&[("noise", ""), ("thermal", "")])));
    driver.clicks(&["node out", "Before"]);
    assert!(driver.previewed().0 == "n0" && driver.shows("caption Before out"));
    driver.key(Modifiers::NONE, Key::B);
    driver.click("view deposit");
    assert!(driver.previewed().0 == "out.deposit" && driver.editor.viewport.scene.as_ref().unwrap().is_draped());
}

#[test]
fn the_palette_runs_actions_and_the_sheet_lists_them_all() {
    let mut driver = Driver::row();
    driver.key(Modifiers::COMMAND, Key::P);
    driver.enter("sel all");
    assert_eq!(driver.editor.session.selection.len(), 3);
    driver.key(Modifiers::NONE, Key::F1);
    assert!(
        actions::COMMANDS
            .iter()
            .all(|command| driver.shows(&format!("shortcut {}", command.label.trim_end_matches('…'))))
    );
    let keys: Vec<_> = actions::COMMANDS.iter().flat_map(|command| command.keys).collect();
    assert_eq!(keys.iter().collect::<std::collections::HashSet<_>>().len(), keys.len(), "no key does two things");
}

#[test]
fn a_gradient_takes_a_preset_and_its_stops_are_added_recoloured_and_removed() {
    let mut driver = Driver::new(Document::new(crate::suites::chain(&[("noise", ""), ("color_ramp", "")])));
    let stops = |driver: &Driver| driver.graph().param("out", "gradient").unwrap().to_string();
    driver.clicks(&["node out", "presets", "preset grey"]);
    let grey = stops(&driver);
    driver.click("gradient");
    assert_eq!(stops(&driver), r##"[(0.0, "#000000"), (0.5, "#808080"), (1.0, "#ffffff")]"##);
    let bar = driver.rect("gradient");
    let quarter = bar.lerp_inside(vec2(0.25, 0.5));
    driver.drag_between(bar.center(), quarter);
    driver.type_into("code stop", "ff8000");
    assert!(stops(&driver).contains(r##"(0.25, "#ff8000")"##), "{}", stops(&driver));
    driver.press_along(PointerButton::Secondary, &[quarter]);
    assert_eq!(stops(&driver), grey);
}
