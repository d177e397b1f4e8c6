use super::*;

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
    driver.wait_for("export done");
    let expected =
        crate::suites::evaluate_port(crate::suites::cpu(), driver.graph(), "detail", crate::Request::new(513));
    assert_eq!(crate::formats::r32::decode(&std::fs::read(&path).unwrap(), None).unwrap().samples, expected.samples());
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
    driver.wait_for("export done");
    ["export shown", "start export"].into_iter().for_each(|name| driver.click(name));
    driver.wait_until(|_| folder.path().join("land_rough.png").exists());
    let [height, rough] =
        ["land_height.png", "land_rough.png"].map(|name| std::fs::read(folder.path().join(name)).unwrap());
    assert_ne!(height, rough);
}
