use super::*;

#[test]
fn nodes_are_added_wired_moved_unwired_and_deleted_one_undo_step_each() {
    let mut driver = Driver::new(Document::new(Graph::default()));
    let mut states = vec![driver.graph().clone()];
    let mut step = |driver: &mut Driver, act: &dyn Fn(&mut Driver)| {
        act(driver);
        assert_ne!(states.last(), Some(driver.graph()));
        states.push(driver.graph().clone());
    };
    step(&mut driver, &|driver| {
        driver.press_along(PointerButton::Secondary, &[driver.rect("canvas").min + vec2(60.0, 40.0)]);
        driver.click("kind noise");
    });
    assert_eq!(driver.graph().output("height"), Some(&"noise".into()));
    step(&mut driver, &|driver| ["Add node", "kind blur"].into_iter().for_each(|name| driver.click(name)));
    assert!(driver.shows(r#"note blur: input "height" is not wired"#));
    step(&mut driver, &|driver| driver.drag("output noise", "input blur.height"));
    assert!(driver.input("blur", "height") == Some("noise".into()) && !driver.shows("note blur"));
    step(&mut driver, &|driver| driver.drag("input blur.height", "input blur.mask"));
    assert_eq!([driver.input("blur", "height"), driver.input("blur", "mask")], [None, Some("noise".into())]);
    let title = driver.rect("node blur").center();
    step(&mut driver, &|driver| driver.drag_between(title, title + vec2(100.0, 30.0)));
    assert!((driver.rect("node blur").center() - title - vec2(100.0, 30.0)).length() < 1.0);
    step(&mut driver, &|driver| driver.drag("input blur.mask", "viewport"));
    assert_eq!(driver.input("blur", "mask"), None);
    step(&mut driver, &|driver| driver.key(Modifiers::NONE, Key::Delete));
    assert_eq!(driver.graph().node_names().collect::<Vec<_>>(), ["noise"]);

    for state in states.iter().rev() {
        assert_eq!(driver.graph(), state);
        driver.key(Modifiers::COMMAND, Key::Z);
    }
    driver.key(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    assert_eq!(*driver.graph(), states[1]);
}

#[test]
fn a_wire_that_would_close_a_cycle_is_refused_with_the_reason() {
    let mut driver = Driver::example();
    driver.drag("output result", "input detail.height");
    assert!(driver.editor.session.message.clone().unwrap().unwrap_err().contains("cycle"));
    assert!(!driver.editor.session.document.can_undo());
}

#[test]
fn zooming_the_canvas_keeps_the_point_under_the_pointer_and_the_document() {
    let mut driver = Driver::example();
    let corner = driver.rect("node detail").min;
    driver.send([Event::PointerMoved(corner), Event::Zoom(0.5)]);
    assert!(driver.rect("node detail").min.distance(corner) < 1.0 && driver.rect("node detail").height() < 11.0);
    assert!(!driver.editor.session.document.is_modified());
}

#[test]
fn a_failing_node_says_why_and_recovers_when_its_file_does() {
    let ground = Ground::new(4, |_, _| f64::NAN);
    let nodes = format!(
        r#""fine": (kind: "noise"), "odd": (kind: "mystery"), "dem": (kind: "import", params: {{{}}})"#,
        ground.params()
    );
    let mut driver = Driver::new(Document::new(graph(&nodes)));
    let complaint = format!("note dem: {}: the sample in column 0, row 0 is NaN", ground.file.display());
    driver.wait_for(&complaint);
    assert!(driver.shows(r#"note odd: unknown kind "mystery""#));
    driver.click("node fine");
    assert_eq!(driver.previewed().0, "fine");
    assert!(driver.shows(&complaint));
    driver.click("node dem");
    driver.wait_for("preview done");
    std::fs::write(&ground.file, 7.0_f32.to_le_bytes().repeat(9)).unwrap();
    driver
        .wait_until(|driver| driver.editor.viewport.scene.as_ref().is_some_and(|scene| scene.field_range == [7.0; 2]));
    driver.send([]);
    assert!(!driver.shows(&complaint));
}
