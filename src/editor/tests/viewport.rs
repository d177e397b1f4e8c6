//! Tests of the viewport, which drive the whole editor with synthetic input.

use super::*;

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
    assert_eq!(driver.editor.viewport.camera.distance_m, 0.0);
}

#[test]
fn an_edit_is_answered_coarsely_first() {
    let slow = crate::suites::chain(&[("noise", ""), ("thermal", r#""iterations": 500, "hardness_high": 0.1"#)]);
    let mut driver = Driver::new(Document::new(slow));
    driver.wait_until(|driver| driver.editor.viewport.statistics.frames > 0);
    let first_m = driver.editor.viewport.statistics.finest_cell_m;
    driver.send([Event::PointerMoved(driver.rect("viewport").center()), Event::Zoom(4.0)]);
    driver.previewed();
    assert_eq!(first_m, Some(62.5));
    assert!(driver.editor.viewport.statistics.finest_cell_m < first_m);
}

#[test]
fn a_simulation_is_scrubbed_paused_and_played_to_its_result() {
    let graph = crate::suites::chain(&[("noise", ""), ("hydraulic", r#""iterations": 80, "cell_size": 250"#)]);
    let mut driver = Driver::new(Document::new(graph));
    let has_overlay = |driver: &Driver| driver.editor.viewport.scene.as_ref().unwrap().overlay_style.is_some();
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

#[test]
fn a_node_that_has_lost_its_timeline_is_not_left_at_an_early_frame() {
    let mut driver = Driver::row();
    driver.editor.viewport.timeline.frame = 7;
    driver.send([]);
    assert_eq!(driver.editor.viewport.timeline.frame, crate::node::FRAMES);
}

#[test]
fn the_camera_and_the_light_are_saved_and_neither_recomputes_the_terrain() {
    let folder = tempfile::tempdir().unwrap();
    let mut document = Document::open("example:base_and_detail").unwrap();
    document.save(folder.path().join("view.ron")).unwrap();
    let mut driver = Driver::new(document);
    driver.previewed();
    let (scene, middle) = (driver.editor.viewport.scene.clone().unwrap(), driver.rect("viewport").center());
    driver.drag_between(middle, middle + vec2(60.0, 20.0));
    assert!(!driver.editor.session.document.is_modified());
    driver.click("tab view");
    driver.type_into("number sun_azimuth", "100");
    driver.clicks(&["list shading", "choice clay"]);
    driver.key(Modifiers::COMMAND, Key::S);
    driver.previewed();
    assert!(Arc::ptr_eq(&scene, driver.editor.viewport.scene.as_ref().unwrap()));

    let reopened = Driver::new(Document::open(folder.path().join("view.ron")).unwrap());
    assert!(driver.editor.viewport.camera.eye_m().distance(reopened.editor.viewport.camera.eye_m()) < 5.0);
    let view = reopened.graph().view();
    assert_eq!(view.sun_azimuth_deg, 100.0);
    assert!(view.shading == crate::graph::Shading::Clay);
}

#[test]
fn an_idle_editor_draws_no_frames_and_asks_for_none() {
    let mut driver = Driver::example();
    driver.previewed();
    driver.wait_for("thumbnails done");
    let frames = driver.editor.viewport.statistics.frames;
    driver.send([]);
    let delay = driver.frame(vec![]).viewport_output[&egui::ViewportId::ROOT].repaint_delay;
    assert_eq!((driver.editor.viewport.statistics.frames, delay), (frames, Duration::MAX));
}

/// Holds a key down for a few frames, with the pointer over the viewport.
fn hold(driver: &mut Driver, key: Key) {
    let event = |pressed| Event::Key { key, physical_key: None, pressed, repeat: false, modifiers: Modifiers::NONE };
    driver.send([Event::PointerMoved(driver.rect("viewport").center()), event(true)]);
    driver.send([event(false)]);
}

#[test]
fn the_walker_starts_where_the_camera_looked_and_leaves_an_orbit_about_its_place() {
    let mut driver = Driver::new(Document::new(graph(r#""land": (kind: "noise")"#)));
    driver.previewed();
    let (scene, view) = (driver.editor.viewport.scene.clone().unwrap(), driver.graph().view());
    let size = driver.rect("viewport").size();
    let from_above = driver.editor.viewport.camera.projection(&scene, &view, [size.x as u32, size.y as u32]);
    driver.click("Walk");
    let start = driver.editor.viewport.camera;
    assert!(from_above.uv_of(start.target_m).unwrap().distance(glam::DVec2::splat(0.5)) < 0.01);
    assert_eq!(start.pitch_rad, 0.0);

    hold(&mut driver, Key::D);
    let walker = driver.editor.viewport.camera;
    let step_m = (walker.target_m - start.target_m).with_y(0.0);
    assert!(step_m.normalize().dot(start.axes()[0]) > 0.999 && step_m.length() < 3.0, "{step_m}");

    driver.click("Walk");
    let orbit = driver.editor.viewport.camera;
    assert_eq!(orbit.mode, crate::graph::CameraMode::Orbit);
    assert!((orbit.target_m - walker.target_m).with_y(0.0).length() < 0.01);
    assert!(orbit.eye_m().y > orbit.target_m.y + 50.0);
}

#[test]
fn the_free_camera_walks_and_the_plane_is_steered() {
    let mut driver = Driver::new(Document::new(graph(r#""land": (kind: "noise")"#)));
    driver.previewed();
    driver.clicks(&["list camera", "choice free"]);
    // The first step also gives the camera a position of its own, so only the second is measured.
    hold(&mut driver, Key::W);
    let before = driver.editor.viewport.camera;
    hold(&mut driver, Key::W);
    let after = driver.editor.viewport.camera;
    assert!((after.eye_m() - before.eye_m()).normalize().dot(before.forward()) > 0.999);
    driver.clicks(&["list camera", "choice fly"]);
    assert!(!driver.editor.viewport.pilot.is_manual);
    hold(&mut driver, Key::ArrowLeft);
    assert!(driver.editor.viewport.pilot.is_manual && driver.editor.viewport.pilot.flight.unwrap().bank_rad < -0.05);
    driver.key(Modifiers::NONE, Key::Space);
    let paused = driver.editor.viewport.pilot.flight.unwrap().time_s;
    driver.send([]);
    assert_eq!(driver.editor.viewport.pilot.flight.unwrap().time_s, paused);
}

#[test]
fn an_endless_view_names_the_nodes_that_end_with_the_world() {
    let nodes = crate::suites::chain(&[("noise", ""), ("lakes", ""), ("blur", "")]);
    let mut driver = Driver::new(Document::new(nodes));
    driver.previewed();
    assert!(!driver.shows("caption \""));
    driver.clicks(&["tab view", "switch endless"]);
    assert!(driver.shows("caption \"n1\" acts only inside the world square") && !driver.shows("caption \"out\""));
}

#[test]
fn statistics_give_the_height_under_the_cursor_and_a_capture_is_written() {
    let folder = tempfile::tempdir().unwrap();
    let mut driver = Driver::new(Document::new(graph(r#""level": (kind: "constant", params: {"value": 123.5})"#)));
    driver.clicks(&["Display", "Statistics"]);
    driver.key(Modifiers::NONE, Key::Escape);
    driver.previewed();
    driver.send([Event::PointerMoved(driver.rect("viewport").center())]);
    let captions = landmarks::record(&driver.ctx).lock().drawn.clone();
    assert!(captions.keys().any(|text| text.contains("0 pending") && text.ends_with(" 123.5 m high")), "{captions:?}");

    driver.key(Modifiers::NONE, Key::F12);
    driver.type_into("capture width", "321");
    driver.type_into("capture path", folder.path().join("shot.png").to_str().unwrap());
    driver.clicks(&["format jpg", "start capture"]);
    driver.wait_for("capture done");
    assert_eq!(image::image_dimensions(folder.path().join("shot.jpg")).unwrap(), (321, 1080));
}

#[test]
fn undo_brings_back_the_very_scene_that_was_shown() {
    let mut driver = Driver::row();
    driver.previewed();
    let first = driver.editor.viewport.scene.clone().unwrap();
    let is_first = |driver: &Driver| Arc::ptr_eq(driver.editor.viewport.scene.as_ref().unwrap(), &first);
    driver.type_into("world seed", "9");
    driver.wait_until(|driver| !is_first(driver));
    driver.key(Modifiers::COMMAND, Key::Z);
    driver.previewed();
    assert!(is_first(&driver));
}
