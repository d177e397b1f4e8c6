//! The work that `benches/canvas.rs` times. It lives here because it needs private types.

use std::time::Instant;

use eframe::egui::{self, Pos2, RawInput, Rect, vec2};

use super::canvas::Canvas;
use super::session::Session;
use super::settings::Folders;
use super::thumbnails::Thumbnails;
use crate::{Document, Graph, Result};

const FRAMES_TIMED: usize = 40;
const NODES_PER_ROW: usize = 28;
const NODE_SPACING: usize = 200;

/// Returns a graph of so many nodes in rows, in which each node is wired to the two before it.
fn wired_graph(node_count: usize) -> Result<Graph> {
    let node = |index: usize| {
        let at = format!("({}, {})", index % NODES_PER_ROW * NODE_SPACING, index / NODES_PER_ROW * NODE_SPACING);
        if index < 2 {
            return format!(r#""n{index}": (kind: "noise", at: {at}),"#);
        }
        let (a, b) = (index - 1, index - 2);
        format!(r#""n{index}": (kind: "combine", inputs: {{"a": "n{a}", "b": "n{b}"}}, at: {at}),"#)
    };
    let nodes: String = (0..node_count).map(node).collect();
    // The distant note makes the canvas choose the same zoom for any number of nodes.
    Graph::from_ron(&format!(r#"(format: 1, nodes: {{{nodes}}}, notes: [(text: "", at: (5600, 3600))])"#))
}

/// Returns the best time to lay out and tessellate a frame of the canvas, with so many nodes in view.
pub fn canvas_frame_ms(node_count: usize) -> Result<f64> {
    let ctx = egui::Context::default();
    let mut session = Session::new(Document::new(wired_graph(node_count)?));
    let mut canvas = Canvas::default();
    let (thumbnails, folders) = (Thumbnails::default(), Folders::of_the_user());
    super::theme::apply(&ctx);
    session.refresh();
    let screen = Rect::from_min_size(Pos2::ZERO, vec2(1920.0, 1080.0));
    let frame_ms = |_| {
        let start = Instant::now();
        let output = ctx.run(RawInput { screen_rect: Some(screen), ..Default::default() }, |ctx| {
            _ = egui::CentralPanel::default().show(ctx, |ui| canvas.show(ui, &mut session, &thumbnails, None, &folders))
        });
        std::hint::black_box(ctx.tessellate(output.shapes, 1.0));
        start.elapsed().as_secs_f64() * 1e3
    };
    Ok((0..FRAMES_TIMED).map(frame_ms).fold(f64::MAX, f64::min))
}
