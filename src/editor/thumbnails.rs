//! A small picture of every node, made in the background whenever the viewport has nothing to do.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::thread::JoinHandle;

use eframe::egui::{self, Color32, ColorImage, TextureHandle};
use glam::Vec3;

use super::session::Session;
use crate::error::guarded;
use crate::eval::identity;
use crate::{Engine, Error, Field, Graph, Link, Monitor, Request, Result};

const SAMPLES: u32 = 97;
pub const HISTOGRAM_BINS: usize = 48;

pub struct Thumbnail {
    identity: blake3::Hash,
    pub image: Arc<ColorImage>,
    pub texture: TextureHandle,
    pub range: [f32; 2],
    pub is_terrain: bool,
    pub histogram: [u32; HISTOGRAM_BINS],
    /// The longest that the node itself has taken over one request.
    pub ms: Option<f64>,
    /// What the node had to assume.
    pub remarks: Vec<String>,
}

enum News {
    Same,
    Made(Box<Thumbnail>),
    Failed(Error),
}

struct Pass {
    monitor: Monitor,
    news: Receiver<(String, News)>,
    thread: JoinHandle<()>,
}

#[derive(Default)]
pub struct Thumbnails {
    /// By link, each with the pass that last found it to be current.
    pictures: HashMap<String, (Thumbnail, u64)>,
    /// The revision and the viewed port that the newest pass is for.
    asked: Option<(u64, Option<Link>)>,
    generation: u64,
    is_complete: bool,
    pass: Option<Pass>,
    /// Passes that were cancelled, and may not have stopped yet.
    stopping: Vec<JoinHandle<()>>,
}

impl Thumbnails {
    /// The newest there is, and whether it is known to be current.
    pub fn of(&self, link: &str) -> Option<(&Thumbnail, bool)> {
        self.pictures.get(link).map(|(thumbnail, generation)| (thumbnail, *generation == self.generation))
    }

    /// The node being computed.
    pub fn activity(&self) -> Option<String> {
        self.pass.as_ref().map(|pass| pass.monitor.activity())
    }

    fn stop(&mut self) {
        self.stopping.retain(|thread| !thread.is_finished());
        if let Some(pass) = self.pass.take() {
            pass.monitor.cancel();
            self.stopping.push(pass.thread);
        }
    }

    /// For when a file may have changed.
    pub fn forget(&mut self) {
        self.stop();
        (self.pictures, self.asked) = Default::default();
    }

    pub fn update(&mut self, ctx: &egui::Context, session: &mut Session, engine: &Arc<Engine>, may_work: bool) {
        let wanted = Some((session.document.revision(), session.selected_port().filter(|link| link.port.is_some())));
        if wanted != self.asked {
            self.stop();
            (self.asked, self.generation, self.is_complete) = (wanted, self.generation + 1, false);
            self.pictures.retain(|link, _| session.graph().has(&Link::from(link.as_str()).node));
        }
        let has_ended = self.pass.as_ref().is_some_and(|pass| pass.thread.is_finished());
        for (link, news) in self.pass.iter().flat_map(|pass| pass.news.try_iter()) {
            match news {
                News::Same => self.pictures.get_mut(&link).into_iter().for_each(|picture| picture.1 = self.generation),
                News::Made(thumbnail) => {
                    session.failures.remove(&link);
                    self.pictures.insert(link, (*thumbnail, self.generation));
                }
                News::Failed(error) => {
                    self.pictures.remove(&link);
                    if let Error::Node { name, cause } = error {
                        session.failures.insert(name, cause);
                    }
                }
            }
        }
        self.is_complete |= has_ended;
        if has_ended || !may_work {
            self.stop();
        } else if self.pass.is_none() && !self.is_complete {
            self.start(ctx, session, engine);
        }
        if self.pass.is_some() {
            ctx.request_repaint_after(std::time::Duration::from_millis(150));
        } else if self.is_complete {
            super::landmarks::mark(ctx, format_args!("thumbnails done"), egui::Rect::ZERO);
        }
    }

    fn start(&mut self, ctx: &egui::Context, session: &Session, engine: &Arc<Engine>) {
        let (graph, monitor, (sender, news)) = (session.graph().clone(), Monitor::default(), mpsc::channel());
        let links: Vec<Link> = session.selected_port().into_iter().chain(graph.node_names().map(Link::from)).collect();
        let mut known: HashMap<String, _> =
            self.pictures.iter().map(|(link, (own, _))| (link.clone(), own.identity)).collect();
        let (ctx, engine, watched) = (ctx.clone(), Arc::clone(engine), monitor.clone());
        let work = move || {
            for link in links {
                let identity = identity(&graph, &link);
                let news = if known.insert(link.to_string(), identity) == Some(identity) {
                    News::Same
                } else {
                    guarded(|| make(&ctx, &engine, &graph, &link, identity, &watched))
                        .map_or_else(News::Failed, |made| News::Made(Box::new(made)))
                };
                if sender.send((link.to_string(), news)).is_err() {
                    return;
                }
            }
        };
        // Without a thread there are no thumbnails, and all else works.
        self.pass = std::thread::Builder::new().name("thumbnails".into()).spawn(work).ok().map(|thread| Pass {
            monitor,
            news,
            thread,
        });
        self.is_complete = self.pass.is_none();
    }
}

impl Drop for Thumbnails {
    fn drop(&mut self) {
        self.stop();
        self.stopping.drain(..).for_each(|thread| _ = thread.join());
    }
}

fn make(
    ctx: &egui::Context,
    engine: &Engine,
    graph: &Graph,
    link: &Link,
    identity: blake3::Hash,
    monitor: &Monitor,
) -> Result<Thumbnail> {
    // At the build's resolution, whose World nodes the viewport has computed already.
    let request = Request::new(graph.build_resolution()).on(graph.world().grid(SAMPLES)?).monitor(monitor);
    let field = engine.evaluate(graph, link, &request)?.field;
    let range @ [low, high] = field.range();
    let is_terrain = graph.port(link)?.is_terrain() && !crate::render::looks_like_mask(range);
    let share = |sample: f32| (sample - low) / (high - low).max(1e-20);
    let mut histogram = [0; HISTOGRAM_BINS];
    for &sample in field.samples().iter().take(3 * field.grid().window.area()) {
        histogram[((share(sample) * HISTOGRAM_BINS as f32) as usize).min(HISTOGRAM_BINS - 1)] += 1;
    }
    let image = Arc::new(shaded(&field, is_terrain, share));
    let texture = ctx.load_texture(link.to_string(), Arc::clone(&image), egui::TextureOptions::LINEAR);
    let notes = engine.notes(graph, link).pop().filter(|(node, _)| *node == link.node);
    let (ms, remarks) = notes.map(|(_, notes)| (notes.slowest.as_secs_f64() * 1e3, notes.remarks)).unzip();
    Ok(Thumbnail { identity, image, texture, range, is_terrain, histogram, ms, remarks: remarks.unwrap_or_default() })
}

/// A relief lit from the north-west and tinted by height, a mask in grey, or a colour as it is.
fn shaded(field: &Field, is_terrain: bool, share: impl Fn(f32) -> f32) -> ColorImage {
    const TINTS: [[f32; 3]; 4] = [[78.0, 122.0, 74.0], [164.0, 168.0, 104.0], [164.0, 134.0, 108.0], [240.0; 3]];
    let size @ [width, height] = [field.grid().window.width, field.grid().window.height].map(|side| side as usize);
    let at = |x: usize, y: usize| share(field.samples()[y.min(height - 1) * width + x.min(width - 1)]);
    let pixel = |(x, y): (usize, usize)| {
        let (step, rise) = (3.0 * at(x, y).min(0.999), at(x + 1, y + 1) - at(x.saturating_sub(1), y.saturating_sub(1)));
        let tint = Vec3::from(TINTS[step as usize]).lerp(TINTS[step as usize + 1].into(), step.fract());
        let channel = |channel: usize| 255.0 * field.samples()[(channel * height + y) * width + x];
        let color = if field.channels() > 1 {
            Vec3::from([0, 1, 2].map(channel))
        } else if is_terrain {
            tint * (0.85 + 0.55 * (7.0 * rise).tanh())
        } else {
            Vec3::splat(255.0 * at(x, y))
        };
        Color32::from_rgb(color.x as u8, color.y as u8, color.z as u8)
    };
    ColorImage { size, pixels: (0..width * height).map(|index| pixel((index % width, index / width))).collect() }
}

/// Paints a picture as large as fits, in the middle of `room`.
pub fn paint(ui: &egui::Ui, texture: &TextureHandle, room: egui::Rect, tint: Color32) {
    let size = texture.size_vec2() * (room.size() / texture.size_vec2()).min_elem();
    egui::Image::new((texture.id(), size))
        .tint(tint)
        .rounding(3.0)
        .paint_at(ui, egui::Rect::from_center_size(room.center(), size));
}

/// A JPEG as a texture, decoded once for each `id`.
pub fn decoded(ctx: &egui::Context, id: egui::Id, jpeg: impl FnOnce() -> Vec<u8>) -> Option<TextureHandle> {
    if let Some(kept) = ctx.data(|data| data.get_temp::<Option<TextureHandle>>(id)) {
        return kept;
    }
    let mut reader = image::ImageReader::with_format(std::io::Cursor::new(jpeg()), image::ImageFormat::Jpeg);
    let mut limits = image::Limits::default();
    (limits.max_image_width, limits.max_image_height) = (Some(1024), Some(1024));
    reader.limits(limits);
    let texture = reader.decode().ok().map(|picture| {
        let image = ColorImage::from_rgb([picture.width() as usize, picture.height() as usize], &picture.into_rgb8());
        ctx.load_texture("picture", image, egui::TextureOptions::LINEAR)
    });
    ctx.data_mut(|data| data.insert_temp(id, texture.clone()));
    texture
}
