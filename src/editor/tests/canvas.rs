//! Tests of adding, wiring, arranging and copying nodes on the canvas.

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
        driver.click("found noise");
    });
    assert_eq!(driver.graph().output("height"), Some(&"noise".into()));
    driver.editor.session.select(vec![]);
    step(&mut driver, &|driver| {
        driver.click("Add node");
        driver.enter("blur");
    });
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
    let complaint = format!("note dem: {}: it has no heights", ground.file.display());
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

#[test]
fn nodes_show_a_thumbnail_their_time_and_their_state() {
    let mut driver = Driver::new(Document::new(graph(r#""land": (kind: "noise"), "lone": (kind: "blur")"#)));
    driver.wait_for("thumbnails done");
    assert!(driver.shows("thumbnail land") && driver.shows("fact land: cached") && driver.shows("fact lone: failing"));
    assert!(
        landmarks::record(&driver.ctx)
            .lock()
            .drawn
            .keys()
            .any(|name| name.starts_with("fact land") && name.ends_with(" ms"))
    );
}

#[test]
fn the_search_opens_on_tab_or_space_and_is_worked_by_keyboard() {
    let mut driver = Driver::new(Document::new(Graph::default()));
    driver.key(Modifiers::NONE, Key::Tab);
    driver.enter("dmsq");
    driver.key(Modifiers::NONE, Key::Space);
    driver.send([Event::Text("volcano".into())]);
    assert!(driver.shows("found particle_deposition") && !driver.shows("found blur"), "the help is searched too");
    driver.key(Modifiers::NONE, Key::Escape);
    driver.key(Modifiers::NONE, Key::Tab);
    [Key::ArrowDown, Key::ArrowDown, Key::ArrowDown, Key::ArrowUp, Key::Enter]
        .into_iter()
        .for_each(|key| driver.key(Modifiers::NONE, key));
    assert_eq!(driver.names(), ["diamond_square", crate::nodes::kinds()[2].name]);
}

#[test]
fn a_dropped_wire_offers_what_fits_and_wires_it() {
    let mut driver = Driver::row();
    let empty = driver.rect("canvas").left_top() + vec2(30.0, 15.0);
    driver.drag_between(driver.rect("output land").center(), empty);
    assert!(driver.shows("found combine") && !driver.shows("found noise"));
    driver.enter("high pass");
    driver.drag_between(driver.rect("input tall.mask").center(), driver.rect("canvas").center_top() + vec2(0.0, 15.0));
    driver.enter("constant");
    assert_eq!(
        [driver.input("high_pass", "height"), driver.input("tall", "mask")],
        [Some("land".into()), Some("constant".into())]
    );
}

#[test]
fn a_node_dropped_on_a_wire_is_inserted_and_deleting_it_can_heal_the_wire() {
    let mut driver = Driver::row();
    driver.send([Event::PointerMoved(driver.rect("canvas").left_top() + vec2(10.0, 10.0))]);
    driver.key(Modifiers::NONE, Key::Tab);
    driver.enter("thermal");
    let on_wire = driver.rect("output soft").center().lerp(driver.rect("input tall.height").center(), 0.5);
    driver.drag_between(driver.rect("node thermal").center(), on_wire - vec2(0.0, 40.0));
    assert_eq!(
        [driver.input("thermal", "height"), driver.input("tall", "height")],
        [Some("soft".into()), Some("thermal".into())]
    );
    driver.key(Modifiers::COMMAND, Key::Delete);
    assert_eq!((driver.names().len(), driver.input("tall", "height")), (3, Some("soft".into())));
}

#[test]
fn a_box_selects_and_the_selection_is_duplicated_and_pasted_into_another_window() {
    let mut driver = Driver::row();
    driver.drag_between(driver.rect("node land").min - vec2(15.0, 15.0), driver.rect("node soft").center());
    driver.send([Event::Copy]);
    driver.key(Modifiers::COMMAND, Key::D);
    assert_eq!(
        (driver.input("soft_2", "height"), driver.graph().param("soft_2", "radius")),
        (Some("land_2".into()), Some(&Value::Float(900.0)))
    );

    let mut other = Driver::new(Document::new(graph(r#""land": (kind: "constant")"#)));
    other.send([Event::Paste(driver.clipboard.clone())]);
    assert_eq!((other.names(), other.input("soft", "height")), (vec!["land", "land_2", "soft"], Some("land_2".into())));
    other.send([Event::Cut, Event::Paste("just words".into())]);
    assert!(other.names() == ["land"] && other.shows("status the clipboard holds no nodes"));
}

#[test]
fn a_node_is_renamed_and_bypassed_from_the_keyboard() {
    let mut driver = Driver::row();
    let before = driver.heights();
    driver.click("node soft");
    driver.key(Modifiers::NONE, Key::F2);
    driver.enter("haze");
    driver.key(Modifiers::NONE, Key::M);
    let unblurred = crate::suites::heights(&crate::suites::chain(&[("noise", ""), ("normalize", "")]), 65);
    assert!(driver.shows("fact haze: bypassed") && driver.heights() == unblurred);
    assert!(Graph::from_ron(&driver.graph().to_ron()).unwrap().node("haze").unwrap().is_bypassed);
    driver.click("bypass");
    assert_eq!(driver.heights(), before);
}

#[test]
fn a_frame_carries_its_nodes_and_notes_are_written_saved_and_deleted() {
    let mut driver = Driver::row();
    driver.select(&["land", "soft"]);
    driver.key(Modifiers::COMMAND, Key::J);
    driver.send([Event::Text("Base".into())]);
    let grip = driver.rect("canvas note Base").center();
    driver.drag_between(grip, grip + vec2(0.0, 30.0));
    let tops = ["land", "soft", "tall"].map(|node| driver.graph().position(node).unwrap()[1].round());
    let (corner, size) = (driver.rect("corner Base").center(), driver.graph().notes[0].size.unwrap());
    driver.drag_between(corner, corner + vec2(25.0, 0.0));
    assert!(tops == [30.0, 30.0, 0.0] && (driver.graph().notes[0].size.unwrap()[0] - size[0] - 25.0).abs() < 1.0);
    driver.key(Modifiers::NONE, Key::N);
    driver.send([Event::Text("Say \"why\"".into())]);
    assert_eq!(Graph::from_ron(&driver.graph().to_ron()).unwrap().notes, driver.graph().notes);
    driver.click("canvas note Say \"why\"");
    driver.key(Modifiers::NONE, Key::Delete);
    assert_eq!(driver.graph().notes.len(), 1);
}

#[test]
fn automatic_layout_parts_a_heap_and_brings_it_into_view() {
    let mut driver = Driver::new(Document::new(graph(
        r#""a": (kind: "noise", at: (0, 0)), "b": (kind: "noise", at: (0, 0)), "c": (kind: "combine", inputs: {"a": "a", "b": "b"}, at: (0, 0))"#,
    )));
    driver.key(Modifiers::NONE, Key::L);
    let [a, b, c] = ["node a", "node b", "node c"].map(|name| driver.rect(name));
    assert!(
        (a.top() - b.top()).abs() > 100.0
            && c.left() > a.right()
            && driver.rect("canvas").contains_rect(a.union(b).union(c))
    );
    driver.send([Event::PointerMoved(a.min), Event::Zoom(2.0)]);
    driver.key(Modifiers::NONE, Key::Home);
    assert_eq!(driver.rect("node c"), c);
}

#[test]
fn frames_and_the_output_follow_their_nodes_through_pasting_layout_and_building_on() {
    let mut driver = Driver::row();
    driver.select(&["soft", "tall"]);
    driver.key(Modifiers::COMMAND, Key::J);
    driver.enter("Finish");
    driver.key(Modifiers::COMMAND, Key::A);
    driver.send([Event::Copy]);
    let mut other = Driver::new(Document::new(Graph::default()));
    other.send([Event::Paste(driver.clipboard.clone())]);
    other.key(Modifiers::NONE, Key::L);
    assert!(
        other.graph().items_in_frame(&other.graph().notes[0]) == ["soft", "tall"]
            && other.heights() == driver.heights()
    );
    other.drag_between(other.rect("output tall").center(), other.rect("canvas").right_top() + vec2(-20.0, 20.0));
    other.enter("terrace");
    assert_eq!(other.graph().output("height"), Some(&"terrace".into()));
}

#[test]
fn nodes_added_in_a_row_are_wired_and_the_outputs_and_the_sea_follow() {
    let mut driver = Driver::new(Document::new(Graph::default()));
    for kind in ["island", "blur", "color_ramp", "color_mix"] {
        driver.click("Add node");
        driver.enter(kind);
    }
    let outputs =
        |driver: &Driver| driver.graph().outputs().map(|(name, link)| format!("{name} {link}")).collect::<Vec<_>>();
    assert!(
        outputs(&driver) == ["height blur", "color color_mix"]
            && driver.graph().view().sea
            && driver.graph().problems().is_empty()
    );
    driver.key(Modifiers::NONE, Key::L);
    driver.key(Modifiers::NONE, Key::Home);
    driver.clicks(&["node blur", "Add node"]);
    driver.enter("terrace");
    driver.clicks(&["Export", "target Unity", "include shown"]);
    assert!(outputs(&driver)[0] == "height terrace" && !driver.shows("include shown"));
}
