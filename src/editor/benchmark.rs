//! The canvas that `benches/canvas.rs` times.

use std::time::Instant;

use eframe::egui::{self, Pos2, RawInput, Rect, vec2};

use super::canvas::Canvas;
use super::session::Session;
use super::settings::Folders;
use super::thumbnails::Thumbnails;
use crate::{Document, Graph, Result};

/// The milliseconds of a frame of the canvas, laid out and tessellated, with so many wired nodes all in view. It is the
/// best of 40.
pub fn canvas_frame_ms(count: usize) -> Result<f64> {
    let node = |index: usize| {
        let at = format!("({}, {})", index % 28 * 200, index / 28 * 200);
        match index {
            0 | 1 => format!(r#""n{index}": (kind: "noise", at: {at}),"#),
            _ => format!(
                r#""n{index}": (kind: "combine", inputs: {{"a": "n{}", "b": "n{}"}}, at: {at}),"#,
                index - 1,
                index - 2
            ),
        }
    };
    // The far note makes every count fit into view at the same zoom.
    let text = format!(
        r#"(format: 1, nodes: {{{}}}, notes: [(text: "", at: (5600, 3600))])"#,
        (0..count).map(node).collect::<String>()
    );
    let (ctx, mut session, mut canvas) =
        (egui::Context::default(), Session::new(Document::new(Graph::from_ron(&text)?)), Canvas::default());
    let (thumbnails, folders) = (Thumbnails::default(), Folders::of_the_user());
    super::theme::apply(&ctx);
    session.refresh();
    let frame = |_| {
        let (start, input) = (
            Instant::now(),
            RawInput { screen_rect: Some(Rect::from_min_size(Pos2::ZERO, vec2(1920.0, 1080.0))), ..Default::default() },
        );
        let output = ctx.run(input, |ctx| {
            _ = egui::CentralPanel::default().show(ctx, |ui| canvas.show(ui, &mut session, &thumbnails, None, &folders))
        });
        std::hint::black_box(ctx.tessellate(output.shapes, 1.0));
        start.elapsed().as_secs_f64() * 1e3
    };
    Ok((0..40).map(frame).fold(f64::MAX, f64::min))
}
