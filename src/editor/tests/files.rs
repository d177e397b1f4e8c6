//! Tests of opening, saving, recovering and exporting from the editor.

use super::*;

#[test]
fn unsaved_work_is_dropped_only_when_the_user_says_so() {
    let folder = tempfile::tempdir().unwrap();
    let mut driver = Driver::example();
    driver.type_into("world seed", "99");
    driver.key(Modifiers::COMMAND, Key::N);
    driver.click("reply Cancel");
    assert_eq!(driver.graph().world().seed, 99);

    let mut closing = RawInput::default();
    closing.viewports.entry(egui::ViewportId::ROOT).or_default().events.push(egui::ViewportEvent::Close);
    let output = driver.ctx.run(closing, |ctx| driver.editor.show(ctx));
    assert!(output.viewport_output[&egui::ViewportId::ROOT].commands.contains(&egui::ViewportCommand::CancelClose));
    driver.send([]);
    driver.key(Modifiers::NONE, Key::Escape);

    driver.key(Modifiers::COMMAND, Key::N);
    driver.click("reply Save");
    driver.type_into("path field", folder.path().join("missing/kept").to_str().unwrap());
    assert!(driver.shows("path warning") && driver.graph().world().seed == 99);
    driver.type_into("path field", folder.path().join("kept").to_str().unwrap());
    assert_eq!(*driver.graph(), Graph::default());
    assert_eq!(Graph::open(folder.path().join("kept.ron")).unwrap().world().seed, 99);

    driver.type_into("world seed", "5");
    driver.key(Modifiers::COMMAND, Key::O);
    driver.click("reply Don't save");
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
    driver.clicks(&["export shown", "export at 513"]);
    driver.type_into("export path", path.to_str().unwrap());
    driver.click("start export");
    driver.wait_for("export done");
    let expected =
        crate::suites::evaluate_port(crate::suites::cpu(), driver.graph(), "detail", crate::Request::new(513));
    assert_eq!(std::fs::read(&path).unwrap(), bytemuck::cast_slice::<f32, u8>(expected.samples()));
}

#[test]
fn saving_enters_what_is_being_typed_and_offers_the_name_for_replacing() {
    let folder = tempfile::tempdir().unwrap();
    let mut document = Document::open("example:base_and_detail").unwrap();
    document.save(folder.path().join("first.ron")).unwrap();
    let mut driver = Driver::new(document);
    driver.clicks(&["node rough", "number amplitude"]);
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
fn a_pinned_result_follows_edits_upstream_and_export_offers_it() {
    let folder = tempfile::tempdir().unwrap();
    let mut document = Document::open("example:base_and_detail").unwrap();
    document.save(folder.path().join("land.ron")).unwrap();
    let mut driver = Driver::new(document);
    let before = driver.previewed();
    driver.clicks(&["Pin", "node rough"]);
    driver.type_into("number amplitude", "4000");
    let after = driver.previewed();
    assert!(after.0 == "result" && after.1 != before.1);

    driver.clicks(&["Pin", "Export", "export at 513", "start export"]);
    driver.wait_for("export done");
    driver.clicks(&["export shown", "start export"]);
    driver.wait_until(|_| folder.path().join("land_rough.png").exists());
    let [height, rough] =
        ["land_height.png", "land_rough.png"].map(|name| std::fs::read(folder.path().join(name)).unwrap());
    assert_ne!(height, rough);
}

#[test]
fn recent_files_and_panel_sizes_are_remembered() {
    let mut driver = Driver::row();
    let (path, canvas) = (driver.home.path().join("kept.ron"), driver.rect("canvas"));
    driver.drag_between(canvas.center_top() + vec2(0.0, 2.0), canvas.center_top() - vec2(0.0, 90.0));
    driver.key(Modifiers::COMMAND, Key::S);
    driver.type_into("path field", path.to_str().unwrap());
    let mut later = Driver::at_home(Document::new(Graph::default()), Arc::clone(&driver.home));
    assert!((later.rect("canvas").height() - canvas.height() - 90.0).abs() < 3.0);
    later.clicks(&["File", "Open recent", path.to_str().unwrap()]);
    assert_eq!(later.names(), ["land", "soft", "tall"]);
}

#[test]
fn dropped_heightmaps_become_nodes_and_dropped_graphs_and_the_gallery_open() {
    let (mut driver, ground) = (Driver::row(), Ground::new(5, |x, _| x));
    let drop = |driver: &mut Driver, path: &std::path::Path| {
        let dropped_files = vec![egui::DroppedFile { path: Some(path.to_owned()), ..Default::default() }];
        _ = driver.ctx.run(RawInput { dropped_files, ..Default::default() }, |ctx| driver.editor.show(ctx));
        driver.send([]);
    };
    drop(&mut driver, &ground.file);
    assert_eq!(driver.previewed(), ("import".into(), [0.0, 16e3]));
    let path = driver.home.path().join("other.ron");
    std::fs::write(&path, "(format: 1, world: (seed: 77))").unwrap();
    drop(&mut driver, &path);
    driver.click("reply Don't save");
    assert_eq!(driver.graph().world().seed, 77);
    driver.clicks(&["File", "Examples…", "example base_and_detail"]);
    assert_eq!(*driver.graph(), Graph::open("example:base_and_detail").unwrap());
}

#[test]
fn a_graph_that_changed_on_disk_is_offered_for_reloading() {
    let file = tempfile::Builder::new().suffix(".ron").tempfile().unwrap();
    let write = |seed: u64| std::fs::write(&file, format!("(format: 1, world: (seed: {seed}))")).unwrap();
    write(1);
    let mut driver = Driver::new(Document::open(&file).unwrap());
    for (seed, reply, expected) in [(20, "reply Keep my version", 1), (300, "reply Reload", 300)] {
        write(seed);
        driver.send([]);
        driver.click(reply);
        assert!(
            driver.graph().world().seed == expected && driver.editor.session.document.is_modified() == (expected == 1)
        );
    }
}

#[test]
fn each_window_recovers_its_own_work_and_only_once_it_is_gone() {
    let mut first = Driver::row();
    let home = Arc::clone(&first.home);
    let open = || Driver::at_home(Document::new(Graph::default()), Arc::clone(&home));
    first.type_into("world seed", "11");
    first.send([]);
    let mut second = open();
    assert!(!second.shows("reply Recover"));
    second.type_into("world seed", "22");
    (0..2).for_each(|_| second.send([]));
    drop(first);
    let mut third = open();
    third.click("reply Recover");
    assert!(
        third.graph().world().seed == 11 && third.names().len() == 3 && third.editor.session.document.is_modified()
    );
    third.key(Modifiers::COMMAND, Key::S);
    third.type_into("path field", home.path().join("safe").to_str().unwrap());
    drop((second, third));
    open().click("reply Discard");
    assert!(!open().shows("reply Recover"));
}

#[test]
fn a_bundle_keeps_imports_snapshots_and_what_is_unknown_or_missing() {
    let ground = Ground::new(5, |x, _| x);
    let nodes = format!(
        r#""odd": (kind: "mystery", params: {{"a": Some(1)}}), "lost": (kind: "import", params: {{"path": "/no/such.png"}}), "dem": (kind: "import", params: {{{}}})"#,
        ground.params()
    );
    let mut driver = Driver::new(Document::new(graph(&nodes)));
    assert!(driver.shows("fact odd: failing") && driver.shows("fact lost: failing"));
    driver.key(Modifiers::COMMAND, Key::K);
    driver.click("node dem");
    driver.key(Modifiers::NONE, Key::Delete);
    driver.clicks(&["File", "Save as a bundle…"]);
    driver.type_into("path field", driver.home.path().join("all").to_str().unwrap());
    drop(ground);

    let mut elsewhere = Driver::new(Document::open(driver.home.path().join("all.orogeny")).unwrap());
    elsewhere.clicks(&["tab history", "restore Snapshot 1"]);
    assert_eq!(elsewhere.previewed(), ("dem".into(), [0.0, 16e3]));
    assert_eq!(
        [("odd", "a"), ("lost", "path")].map(|(node, param)| elsewhere.graph().param(node, param).unwrap().to_string()),
        ["Some(1)", "\"/no/such.png\""]
    );
}

#[test]
fn an_export_runs_in_the_background_and_can_be_cancelled() {
    let mut driver = Driver::new(Document::new(crate::suites::chain(&[
        ("noise", ""),
        ("thermal", r#""iterations": 500, "cell_size": 2"#),
    ])));
    let path = driver.home.path().join("slow.png");
    driver.clicks(&["Export", "export at 8193"]);
    driver.type_into("export path", path.to_str().unwrap());
    driver.click("start export");
    driver.type_into("world seed", "9");
    driver.click("cancel export");
    driver.wait_for("export failed");
    assert!(!path.exists() && driver.graph().world().seed == 9);
}

#[test]
fn an_import_that_is_copied_out_of_a_bundle_outlives_its_window() {
    let (ground, mut other) = (Ground::new(5, |x, _| x), Driver::new(Document::new(Graph::default())));
    let bundle = other.home.path().join("land.orogeny");
    Document::new(ground.alone()).save(&bundle).unwrap();
    let mut source = Driver::at_home(Document::open(&bundle).unwrap(), Arc::clone(&other.home));
    source.click("node out");
    source.send([Event::Copy]);
    let copied = std::mem::take(&mut source.clipboard);
    drop((source, ground));
    other.send([Event::Paste(copied)]);
    assert_eq!(other.previewed().1, [0.0, 16e3]);
}

#[test]
fn an_export_for_an_engine_is_saved_with_the_graph_and_builds_again_to_the_same_bytes() {
    use crate::export::{Build, Destination, Memory};
    let mut driver = Driver::example();
    let [file, first, again] = ["land.ron", "first", "again"].map(|name| driver.home.path().join(name));
    driver.clicks(&["Export", "target Unreal", "export at 505"]);
    driver.type_into("number tile_columns", "2");
    driver.type_into("export path", first.to_str().unwrap());
    driver.click("start export");
    driver.wait_for("export done");
    driver.editor.session.document.save(&file).unwrap();
    let memory = Memory { bytes: 160 << 20, is_for_the_process: false };
    let build = Build::new(Graph::open(file).unwrap(), Destination::Folder(again.clone()), memory);
    build.run(crate::suites::cpu(), &crate::Monitor::default()).unwrap();
    for name in ["import.json", "height_x0_y0.png", "height_x1_y0.png", "color_x1_y0.png"] {
        assert!(std::fs::read(first.join(name)).unwrap() == std::fs::read(again.join(name)).unwrap(), "{name}");
    }
}

#[test]
fn a_dropped_elevation_model_gives_the_world_its_size() {
    let mut driver = Driver::new(Document::new(Graph::default()));
    let path = driver.home.path().join("dem.asc");
    std::fs::write(&path, "ncols 3\nnrows 2\ncellsize 250\n1 2 3\n4 5 60").unwrap();
    let dropped_files = vec![egui::DroppedFile { path: Some(path), ..Default::default() }];
    _ = driver.ctx.run(RawInput { dropped_files, ..Default::default() }, |ctx| driver.editor.show(ctx));
    driver.send([]);
    assert_eq!(driver.graph().world().size_m, [500.0, 250.0]);
}

#[test]
fn released_settings_and_library_groups_still_load() {
    let home = Arc::new(tempfile::tempdir().unwrap());
    std::fs::create_dir(home.path().join("groups")).unwrap();
    for (from, to) in [("settings.json", "settings.json"), ("group.ron", "groups/weathered.ron")] {
        std::fs::copy(format!("{}/tests/format_1/{from}", env!("CARGO_MANIFEST_DIR")), home.path().join(to)).unwrap();
    }
    let own = settings::Settings::load(&settings::Folders::under(home.path()));
    assert_eq!((own.quality, own.preview_resolution), (Some(crate::render::Quality::Low), Some(513)));
    assert_eq!((own.inspector_width, own.canvas_height, own.shows_statistics), (Some(340.0), Some(300.0), true));
    assert_eq!(own.recent_files, ["island.ron"]);
    let mut driver = Driver::at_home(Document::new(Graph::default()), home);
    driver.click("Add node");
    driver.enter("weathered");
    assert!(driver.graph().groups.len() == 1 && driver.names().len() == 2);
}
