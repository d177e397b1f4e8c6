//! Drives the editor with synthetic input and no window. Tests find widgets by their [`landmarks`].

mod canvas;
mod files;
mod groups;
mod history;
mod inspector;
mod layers;
mod new_nodes;
mod ramps;
mod random;
mod sketch;
mod viewport;

use std::time::{Duration, Instant};

use std::sync::Arc;

use eframe::egui::{self, Event, Key, Modifiers, PointerButton, Pos2, RawInput, Rect, vec2};

use super::app::Editor;
use super::*;
use crate::compute::Gpu;
use crate::suites::{Ground, graph};
use crate::{Document, EngineOptions};
use crate::{Graph, Value};

/// An editor, with the means to act on it as a user would.
struct Driver {
    ctx: egui::Context,
    editor: Editor,
    time_s: f64,
    /// The modifier keys that are held down in the frames that follow.
    modifiers: Modifiers,
    screen: egui::Vec2,
    clipboard: String,
    /// The folder of the user's settings, library and recovery files.
    home: Arc<tempfile::TempDir>,
}

impl Driver {
    fn new(document: Document) -> Self {
        Self::at_home(document, Arc::new(tempfile::tempdir().unwrap()))
    }

    fn at_home(document: Document, home: Arc<tempfile::TempDir>) -> Self {
        let ctx = egui::Context::default();
        landmarks::record(&ctx);
        let options = EngineOptions { backend: crate::Backend::Cpu, ..Default::default() };
        let mut editor = Editor::new(
            &ctx,
            document,
            Gpu::for_tests(),
            &options,
            settings::Folders::under(home.path()),
            Box::new(|_, _| egui::TextureId::User(0)),
        )
        .unwrap();
        editor.settings.quality = Some(crate::render::Quality::Low);
        let mut driver = Self {
            ctx,
            editor,
            time_s: 0.0,
            modifiers: Modifiers::NONE,
            screen: vec2(1300.0, 900.0),
            clipboard: String::new(),
            home,
        };
        driver.send([]);
        driver
    }

    fn example() -> Self {
        Self::new(Document::open("example:base_and_detail").unwrap())
    }

    fn frame(&mut self, events: Vec<Event>) -> egui::FullOutput {
        self.time_s += 0.02;
        let screen_rect = Some(Rect::from_min_size(Pos2::ZERO, self.screen));
        let input =
            RawInput { screen_rect, time: Some(self.time_s), events, modifiers: self.modifiers, ..Default::default() };
        let output = self.ctx.run(input, |ctx| self.editor.show(ctx));
        // In a real window, wgpu panics if a frame frees a texture that it also uploads or paints.
        let uploaded = output.textures_delta.set.iter().map(|(id, _)| *id);
        let mut used = uploaded.chain(output.shapes.iter().map(|clipped| clipped.shape.texture_id()));
        assert_eq!(used.find(|id| output.textures_delta.free.contains(id)), None, "a texture was freed while in use");
        if !output.platform_output.copied_text.is_empty() {
            self.clipboard.clone_from(&output.platform_output.copied_text);
        }
        output
    }

    /// Sends one event in each frame, and then runs a few more frames for the layout to settle.
    fn send(&mut self, events: impl IntoIterator<Item = Event>) {
        events.into_iter().for_each(|event| _ = self.frame(vec![event]));
        self.time_s += 1.0;
        (0..3).for_each(|_| _ = self.frame(vec![]));
    }

    /// Returns whether the name of any landmark starts with `name`.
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

    /// Presses a button at the first point of `path`, moves through the others, and releases it at the last.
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

    /// Types into whatever has the focus, and presses Enter.
    fn enter(&mut self, text: &str) {
        self.send([Event::Text(text.into())]);
        self.key(Modifiers::NONE, Key::Enter);
    }

    fn clicks(&mut self, names: &[&str]) {
        names.iter().for_each(|name| self.click(name));
    }

    fn select(&mut self, items: &[&str]) {
        for item in items {
            self.click(&format!("node {item}"));
            self.modifiers = Modifiers::SHIFT;
        }
        self.modifiers = Modifiers::NONE;
    }

    fn names(&self) -> Vec<&str> {
        self.graph().node_names().collect()
    }

    fn heights(&self) -> crate::Field {
        let link = self.graph().output("height").unwrap().to_string();
        crate::suites::evaluate_port(crate::suites::cpu(), self.graph(), &link, crate::Request::new(65))
    }

    /// Opens a chain of three nodes, `land`, `soft` and `tall`, with space between them.
    fn row() -> Self {
        let nodes = r#""land": (kind: "noise", at: (0, 0)), "soft": (kind: "blur", params: {"radius": 900}, inputs: {"height": "land"}, at: (220, 0)),
                "tall": (kind: "normalize", inputs: {"height": "soft"}, at: (700, 0))"#;
        Self::new(Document::new(
            Graph::from_ron(&format!(r#"(format: 1, nodes: {{{nodes}}}, outputs: {{"height": "tall"}})"#)).unwrap(),
        ))
    }

    fn graph(&self) -> &Graph {
        self.editor.session.graph()
    }

    fn input(&self, node: &str, input: &str) -> Option<String> {
        let inputs = self.graph().inputs(self.graph().node(node).unwrap());
        inputs.iter().find(|own| own.name == input).map(|own| own.value.to_string())
    }

    /// Waits for the viewport to finish. Returns the link that it shows, and that output's lowest and highest value.
    fn previewed(&mut self) -> (String, [f32; 2]) {
        self.wait_for("preview done");
        let scene = self.editor.viewport.scene.as_ref().unwrap();
        (scene.subject.link.to_string(), scene.field_range)
    }
}
