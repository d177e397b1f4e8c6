//! Makes a small picture of every node, in the background, whenever the viewport has nothing to compute.
//!
//! A *pass* is one run of a thread through all the nodes. An edit cancels it, and starts a new *generation*, in which
//! every thumbnail is stale until a pass has made it again or found it unchanged.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::thread::JoinHandle;

use eframe::egui::{self, Color32, ColorImage, TextureHandle};
use glam::Vec3;

use super::layer_widgets::albedo_color;
use super::session::Session;
use crate::error::guarded;
use crate::eval::identity;
use crate::material::Appearance;
use crate::node::{Input, Layer};
use crate::{Engine, Error, Field, Graph, Link, Monitor, Request, Result};

const RESOLUTION: u32 = 97;
pub const HISTOGRAM_BINS: usize = 48;

pub struct Thumbnail {
    /// A hash of all that the output depends on. While it stays the same, so does the thumbnail.
    identity: blake3::Hash,
    pub image: Arc<ColorImage>,
    /// This is `None` until the thumbnail reaches the interface's thread, which alone may make textures.
    pub texture: Option<TextureHandle>,
    /// The lowest and the highest sample.
    pub range: [f32; 2],
    pub is_terrain: bool,
    pub histogram: [u32; HISTOGRAM_BINS],
    /// The longest time that the node itself has taken over one request.
    pub slowest_ms: Option<f64>,
    /// The assumptions that the node had to make.
    pub remarks: Vec<String>,
    /// What the node was given but does without. Its card shows these.
    pub warnings: Vec<String>,
}

/// What a pass reports about one output.
enum Update {
    Unchanged,
    Made(Box<Thumbnail>),
    Failed(Error),
}

struct ThumbnailPass {
    monitor: Monitor,
    updates: Receiver<(String, Update)>,
    thread: JoinHandle<()>,
}

#[derive(Default)]
pub struct Thumbnails {
    /// The thumbnail of each link, with the generation in which it was last found to be current.
    pictures: HashMap<String, (Thumbnail, u64)>,
    /// The document's revision and the viewed output that this generation is for.
    requested: Option<(u64, Option<Link>)>,
    generation: u64,
    /// Whether a pass has finished in this generation.
    is_complete: bool,
    pass: Option<ThumbnailPass>,
    /// The threads of cancelled passes, which may not have stopped yet.
    stopping: Vec<JoinHandle<()>>,
}

impl Thumbnails {
    /// Returns the newest thumbnail of `link`, and whether it is known to be current.
    pub fn of(&self, link: &str) -> Option<(&Thumbnail, bool)> {
        self.pictures.get(link).map(|(thumbnail, generation)| (thumbnail, *generation == self.generation))
    }

    /// Returns the name of the node that is being computed.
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

    /// Drops every thumbnail. Call it when an imported file may have changed, or another document is opened.
    pub fn clear(&mut self) {
        self.stop();
        (self.pictures, self.requested) = Default::default();
    }

    /// Collects finished thumbnails, and starts or stops a pass. A pass runs only while `may_work` is true.
    pub fn update(&mut self, ctx: &egui::Context, session: &mut Session, engine: &Arc<Engine>, may_work: bool) {
        let wanted = Some((session.document.revision(), session.selected_port().filter(|link| link.port.is_some())));
        if wanted != self.requested {
            self.stop();
            (self.requested, self.generation, self.is_complete) = (wanted, self.generation + 1, false);
            self.pictures.retain(|link, _| session.graph().has(&Link::from(link.as_str()).node));
        }
        let has_ended = self.pass.as_ref().is_some_and(|pass| pass.thread.is_finished());
        for (link, update) in self.pass.iter().flat_map(|pass| pass.updates.try_iter()) {
            match update {
                Update::Unchanged => {
                    self.pictures.get_mut(&link).into_iter().for_each(|picture| picture.1 = self.generation)
                }
                Update::Made(mut thumbnail) => {
                    thumbnail.texture = Some(super::textures::load(ctx, Arc::clone(&thumbnail.image)));
                    session.failures.remove(&link);
                    self.pictures.insert(link, (*thumbnail, self.generation));
                }
                Update::Failed(error) => {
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
            self.start(session, engine);
        }
        if self.pass.is_some() {
            ctx.request_repaint_after(std::time::Duration::from_millis(150));
        } else if self.is_complete {
            super::landmarks::mark(ctx, format_args!("thumbnails done"), egui::Rect::ZERO);
        }
    }

    fn start(&mut self, session: &Session, engine: &Arc<Engine>) {
        let (graph, monitor, (sender, updates)) = (session.graph().clone(), Monitor::default(), mpsc::channel());
        let links: Vec<Link> = session.selected_port().into_iter().chain(graph.node_names().map(Link::from)).collect();
        let mut known: HashMap<String, _> =
            self.pictures.iter().map(|(link, (thumbnail, _))| (link.clone(), thumbnail.identity)).collect();
        let (engine, pass_monitor) = (Arc::clone(engine), monitor.clone());
        let work = move || {
            for link in links {
                let identity = identity(&graph, &link);
                let update = if known.insert(link.to_string(), identity) == Some(identity) {
                    Update::Unchanged
                } else {
                    guarded(|| make_thumbnail(&engine, &graph, &link, identity, &pass_monitor))
                        .map_or_else(Update::Failed, |made| Update::Made(Box::new(made)))
                };
                if sender.send((link.to_string(), update)).is_err() {
                    return;
                }
            }
        };
        // If no thread can be started there are no thumbnails, but everything else still works.
        self.pass = std::thread::Builder::new()
            .name("thumbnails".into())
            .spawn(work)
            .ok()
            .map(|thread| ThumbnailPass { monitor, updates, thread });
        self.is_complete = self.pass.is_none();
    }
}

impl Drop for Thumbnails {
    fn drop(&mut self) {
        self.stop();
        self.stopping.drain(..).for_each(|thread| _ = thread.join());
    }
}

fn make_thumbnail(
    engine: &Engine,
    graph: &Graph,
    link: &Link,
    identity: blake3::Hash,
    monitor: &Monitor,
) -> Result<Thumbnail> {
    // The request names the build's resolution, at which the viewport has already computed the nodes of World reach.
    let request = Request::new(graph.build_resolution()).on(graph.world().grid(RESOLUTION)?).monitor(monitor);
    let field = engine.evaluate(graph, link, &request)?.field;
    let range @ [low, high] = field.range();
    let is_terrain = graph.port(link)?.is_terrain() && !crate::render::looks_like_mask(range);
    let normalized = |sample: f32| (sample - low) / (high - low).max(1e-20);
    let mut histogram = [0; HISTOGRAM_BINS];
    let (is_surface, area) = (graph.is_surface(link), field.grid().window.area());
    // Of a surface only the top layer is counted, and a colour's fourth channel, its alpha, is left out.
    let skipped = if is_surface { field.samples().len() - area } else { 0 };
    for &sample in field.samples().iter().skip(skipped).take(3 * area) {
        histogram[((normalized(sample) * HISTOGRAM_BINS as f32) as usize).min(HISTOGRAM_BINS - 1)] += 1;
    }
    let image =
        if is_surface { layered(&field, &graph.surface_layers(link)?) } else { shaded(&field, is_terrain, normalized) };
    let record = engine.run_records(graph, link).pop().filter(|(node, _)| *node == link.node);
    let (slowest_ms, remarks) = record.map(|(_, record)| (record.slowest.as_secs_f64() * 1e3, record.remarks)).unzip();
    Ok(Thumbnail {
        identity,
        image: Arc::new(image),
        texture: None,
        range,
        is_terrain,
        histogram,
        slowest_ms,
        remarks: remarks.unwrap_or_default(),
        warnings: if is_surface { layer_warnings(graph, link)? } else { Vec::new() },
    })
}

fn layer_warnings(graph: &Graph, link: &Link) -> Result<Vec<String>> {
    let node = graph.node(&link.node)?;
    let mut warnings: Vec<String> = graph.texture_problems(node).into_iter().map(|problem| problem.cause).collect();
    let is_the_bottom = graph.layer_nodes(link)?[0].name == node.name;
    if is_the_bottom && graph.inputs(node).iter().any(|input| input.name == Input::MASK.name) {
        warnings.push("the bottom layer ignores its mask; wire another layer under it".into());
    }
    Ok(warnings)
}

/// Draws a surface in the mean colours of its layers.
fn layered(weights: &Field, layers: &[Layer]) -> ColorImage {
    let albedos: Vec<Vec3> = layers.iter().map(|layer| Appearance::of(layer).albedo).collect();
    let window = weights.grid().window;
    let pixel = |index: usize| {
        let weights = weights.samples()[index..].iter().step_by(window.area());
        albedo_color(weights.zip(&albedos).map(|(&weight, albedo)| weight * albedo).sum())
    };
    ColorImage {
        size: [window.width as usize, window.height as usize],
        pixels: (0..window.area()).map(pixel).collect(),
    }
}

/// Draws a terrain lit from the north-west and tinted by height, a mask in grey, or a colour as it is.
fn shaded(field: &Field, is_terrain: bool, normalized: impl Fn(f32) -> f32) -> ColorImage {
    const TINTS: [[f32; 3]; 4] = [[78.0, 122.0, 74.0], [164.0, 168.0, 104.0], [164.0, 134.0, 108.0], [240.0; 3]];
    let size @ [width, height] = [field.grid().window.width, field.grid().window.height].map(|side| side as usize);
    let at = |x: usize, y: usize| normalized(field.samples()[y.min(height - 1) * width + x.min(width - 1)]);
    let pixel = |(x, y): (usize, usize)| {
        let tint_position = 3.0 * at(x, y).min(0.999);
        // Ground that rises to the south-east faces the light.
        let rise = at(x + 1, y + 1) - at(x.saturating_sub(1), y.saturating_sub(1));
        let tint = Vec3::from(TINTS[tint_position as usize])
            .lerp(TINTS[tint_position as usize + 1].into(), tint_position.fract());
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
