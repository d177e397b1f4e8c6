//! The editor driven by synthetic input, with no window.

use std::time::{Duration, Instant};

use eframe::egui::{Event, Key, Modifiers, PointerButton, Pos2, RawInput, Rect, vec2};

use super::*;
use crate::suites::{Ground, graph};
use crate::{Graph, Value};

struct Driver {
    ctx: egui::Context,
    editor: Editor,
    time_s: f64,
}

impl Driver {
    fn new(document: Document) -> Self {
        let ctx = egui::Context::default();
        landmarks::record(&ctx);
        let options = EngineOptions { backend: crate::Backend::Cpu, ..Default::default() };
        let editor =
            Editor::new(&ctx, document, Gpu::for_tests(), &options, Box::new(|_, _| egui::TextureId::User(0))).unwrap();
        let mut driver = Self { ctx, editor, time_s: 0.0 };
        driver.send([]);
        driver
    }

    fn example() -> Self {
        Self::new(Document::open("example:base_and_detail").unwrap())
    }

    fn frame(&mut self, events: Vec<Event>) -> egui::FullOutput {
        self.time_s += 0.02;
        let screen_rect = Some(Rect::from_min_size(Pos2::ZERO, vec2(1300.0, 800.0)));
        let input = RawInput { screen_rect, time: Some(self.time_s), events, ..Default::default() };
        self.ctx.run(input, |ctx| self.editor.show(ctx))
    }

    /// One event a frame, and then frames for the layout to settle.
    fn send(&mut self, events: impl IntoIterator<Item = Event>) {
        events.into_iter().for_each(|event| _ = self.frame(vec![event]));
        self.time_s += 1.0;
        (0..3).for_each(|_| _ = self.frame(vec![]));
    }

    fn shows(&self, name: &str) -> bool {
        landmarks::record(&self.ctx).lock().drawn.keys().any(|own| own.starts_with(name))
    }

    fn rect(&self, name: &str) -> Rect {
        let drawn = landmarks::record(&self.ctx).lock().drawn.clone();
        *drawn.get(name).unwrap_or_else(|| panic!("no \"{name}\" among {:?}", drawn.keys()))
    }

    #[track_caller]
    fn wait_until(&mut self, is_so: impl Fn(&Self) -> bool) {
        let start = Instant::now();
        while !is_so(self) {
            assert!(start.elapsed() < Duration::from_secs(120), "it never happened");
            std::thread::sleep(Duration::from_millis(5));
            self.frame(vec![]);
        }
    }

    #[track_caller]
    fn wait_for(&mut self, name: &str) {
        self.wait_until(|driver| driver.shows(name));
        self.send([]);
    }

    fn press_along(&mut self, button: PointerButton, path: &[Pos2]) {
        let at = |pos: Pos2, pressed| Event::PointerButton { pos, button, pressed, modifiers: Modifiers::NONE };
        let moves = path[1..].iter().map(|&pos| Event::PointerMoved(pos));
        self.send(
            [Event::PointerMoved(path[0]), at(path[0], true)]
                .into_iter()
                .chain(moves)
                .chain([at(path[path.len() - 1], false)]),
        );
    }

    fn click(&mut self, name: &str) {
        self.press_along(PointerButton::Primary, &[self.rect(name).center()]);
    }

    fn drag_between(&mut self, from: Pos2, to: Pos2) {
        self.press_along(PointerButton::Primary, &[0.0, 0.3, 0.6, 1.0, 1.0].map(|share| from.lerp(to, share)));
    }

    fn drag(&mut self, from: &str, to: &str) {
        self.drag_between(self.rect(from).center(), self.rect(to).center());
    }

    fn key(&mut self, modifiers: Modifiers, key: Key) {
        self.send([true, false].map(|pressed| Event::Key {
            key,
            physical_key: None,
            pressed,
            repeat: false,
            modifiers,
        }));
    }

    fn type_into(&mut self, name: &str, text: &str) {
        self.click(name);
        self.key(Modifiers::COMMAND, Key::A);
        self.send(text.chars().map(|letter| Event::Text(letter.into())));
        self.key(Modifiers::NONE, Key::Enter);
    }

    fn graph(&self) -> &Graph {
        self.editor.session.graph()
    }

    fn input(&self, node: &str, input: &str) -> Option<String> {
        let inputs = self.graph().inputs(self.graph().node(node).unwrap());
        inputs.iter().find(|own| own.name == input).map(|own| own.value.to_string())
    }

    /// What the viewport settles on, and its lowest and highest value.
    fn previewed(&mut self) -> (String, [f32; 2]) {
        self.wait_for("preview done");
        let picture = self.editor.viewport.picture.as_ref().unwrap();
        (picture.link.to_string(), picture.terrain.height.range)
    }
}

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
fn the_camera_orbits_pans_and_zooms() {
    let mut driver = Driver::example();
    driver.previewed();
    let (middle, start) = (driver.rect("viewport").center(), driver.editor.viewport.camera);
    let mut cameras = vec![start];
    for button in [PointerButton::Primary, PointerButton::Secondary] {
        driver.press_along(button, &[middle, middle + vec2(40.0, 10.0)]);
        cameras.push(driver.editor.viewport.camera);
    }
    driver.send([Event::Zoom(2.0)]);
    cameras.push(driver.editor.viewport.camera);
    assert!(cameras.windows(2).all(|pair| pair[0] != pair[1]));
    driver.click("Reset view");
    assert_eq!(driver.editor.viewport.camera, start);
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
    driver.wait_until(|driver| {
        driver.editor.viewport.picture.as_ref().is_some_and(|picture| picture.terrain.height.range == [7.0; 2])
    });
    driver.send([]);
    assert!(!driver.shows(&complaint));
}

#[test]
fn unsaved_work_is_dropped_only_when_the_user_says_so() {
    let folder = tempfile::tempdir().unwrap();
    let mut driver = Driver::example();
    driver.type_into("world seed", "99");
    driver.key(Modifiers::COMMAND, Key::N);
    driver.click("Cancel");
    assert_eq!(driver.graph().world().seed, 99);

    let mut closing = RawInput::default();
    closing.viewports.entry(egui::ViewportId::ROOT).or_default().events.push(egui::ViewportEvent::Close);
    let output = driver.ctx.run(closing, |ctx| driver.editor.show(ctx));
    assert!(output.viewport_output[&egui::ViewportId::ROOT].commands.contains(&egui::ViewportCommand::CancelClose));
    driver.send([]);
    driver.key(Modifiers::NONE, Key::Escape);

    driver.key(Modifiers::COMMAND, Key::N);
    driver.click("save first");
    driver.type_into("path field", folder.path().join("missing/kept").to_str().unwrap());
    assert!(driver.shows("path warning") && driver.graph().world().seed == 99);
    driver.type_into("path field", folder.path().join("kept").to_str().unwrap());
    assert_eq!(*driver.graph(), Graph::default());
    assert_eq!(Graph::open(folder.path().join("kept.ron")).unwrap().world().seed, 99);

    driver.type_into("world seed", "5");
    driver.key(Modifiers::COMMAND, Key::O);
    driver.click("Don't save");
    driver.type_into("path field", folder.path().join("kept.ron").to_str().unwrap());
    assert_eq!(driver.graph().world().seed, 99);
}

#[test]
fn save_as_asks_before_replacing_and_then_save_writes_only_the_new_file() {
    let folder = tempfile::tempdir().unwrap();
    let [old, new] = ["old.ron", "new.ron"].map(|name| folder.path().join(name));
    [&old, &new].iter().for_each(|path| std::fs::write(path, "(format: 1)").unwrap());
    let mut driver = Driver::new(Document::open(&old).unwrap());
    driver.key(Modifiers::COMMAND | Modifiers::SHIFT, Key::S);
    driver.type_into("path field", "new.ron");
    assert!(driver.shows("path warning") && std::fs::read(&new).unwrap() == b"(format: 1)");
    driver.click("confirm");
    driver.type_into("world seed", "42");
    driver.key(Modifiers::COMMAND, Key::S);
    assert_eq!([&old, &new].map(|path| Graph::open(path).unwrap().world().seed), [1, 42]);
}

#[test]
fn export_writes_what_the_viewport_shows() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("detail.r32");
    let mut driver = Driver::example();
    driver.click("node detail");
    driver.previewed();
    driver.click("Export");
    ["export shown", "export at 513"].into_iter().for_each(|name| driver.click(name));
    driver.type_into("export path", path.to_str().unwrap());
    driver.click("start export");
    driver.wait_for("exported");
    let expected =
        crate::suites::evaluate_port(crate::suites::cpu(), driver.graph(), "detail", crate::Request::new(513));
    assert_eq!(crate::formats::r32::decode(&std::fs::read(&path).unwrap(), None).unwrap().samples, expected.samples());
}

#[test]
fn an_edit_is_answered_coarsely_first() {
    let slow = crate::suites::chain(&[("noise", ""), ("thermal", r#""iterations": 500"#)]);
    let mut driver = Driver::new(Document::new(slow));
    driver.wait_until(|driver| driver.editor.viewport.picture.is_some());
    let width = |driver: &Driver| driver.editor.viewport.picture.as_ref().unwrap().terrain.height.plane.window().width;
    assert_eq!(width(&driver), 129);
    driver.previewed();
    assert!(width(&driver) >= 513);
}

#[test]
fn saving_enters_what_is_being_typed_and_offers_the_name_for_replacing() {
    let folder = tempfile::tempdir().unwrap();
    let mut document = Document::open("example:base_and_detail").unwrap();
    document.save(folder.path().join("first.ron")).unwrap();
    let mut driver = Driver::new(document);
    ["node rough", "number amplitude"].into_iter().for_each(|name| driver.click(name));
    driver.key(Modifiers::COMMAND, Key::A);
    driver.send([Event::Text("55".into())]);
    driver.key(Modifiers::COMMAND | Modifiers::SHIFT, Key::S);
    driver.send([Event::Text("second".into())]);
    driver.key(Modifiers::NONE, Key::Enter);
    assert_eq!(
        Graph::open(folder.path().join("second.ron")).unwrap().param("rough", "amplitude"),
        Some(&Value::Float(55.0))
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
fn a_pinned_result_follows_edits_upstream_and_export_offers_it() {
    let folder = tempfile::tempdir().unwrap();
    let mut document = Document::open("example:base_and_detail").unwrap();
    document.save(folder.path().join("land.ron")).unwrap();
    let mut driver = Driver::new(document);
    let before = driver.previewed();
    ["Pin", "node rough"].into_iter().for_each(|name| driver.click(name));
    driver.type_into("number amplitude", "4000");
    let after = driver.previewed();
    assert!(after.0 == "result" && after.1 != before.1);

    ["Pin", "Export", "export at 513", "start export"].into_iter().for_each(|name| driver.click(name));
    driver.wait_for("exported");
    ["export shown", "start export"].into_iter().for_each(|name| driver.click(name));
    driver.wait_until(|_| folder.path().join("land_rough.png").exists());
    let [height, rough] =
        ["land_height.png", "land_rough.png"].map(|name| std::fs::read(folder.path().join(name)).unwrap());
    assert_ne!(height, rough);
}

#[test]
fn a_simulation_is_scrubbed_paused_and_played_to_its_result() {
    let graph = crate::suites::chain(&[("noise", ""), ("hydraulic", r#""iterations": 80, "cell_size": 250"#)]);
    let mut driver = Driver::new(Document::new(graph));
    let has_overlay =
        |driver: &Driver| driver.editor.viewport.picture.as_ref().unwrap().terrain.height.overlay.is_some();
    let result = driver.previewed();
    driver.click("Play");
    driver.wait_until(|driver| driver.editor.viewport.timeline.frame == 2);
    driver.click("Pause");
    let paused = driver.editor.viewport.timeline.frame;
    assert!(driver.previewed() != result && has_overlay(&driver) && driver.editor.viewport.timeline.frame == paused);

    let timeline = driver.rect("timeline");
    driver.drag_between(timeline.center(), timeline.lerp_inside(vec2(0.9, 0.5)));
    assert!((35..39).contains(&driver.editor.viewport.timeline.frame));
    driver.click("Play");
    driver.wait_for("Play");
    assert!(driver.previewed() == result && !has_overlay(&driver) && !driver.editor.session.document.can_undo());
}
