//! The blocks of one subject. One thread may load them while another draws.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use glam::{DVec2, IVec2};
use parking_lot::Mutex;

use super::block::{BLOCK_CELLS, Baked, Block, BlockKey, Site};
use super::quadtree::{self, Selection};
use super::quality::Preset;
use super::subject::{Cover, Layers};
use super::{Lens, Quality, Renderer, Subject};
use crate::field::Grid;
use crate::graph::View;
use crate::node::Paint;
use crate::{Engine, Link, Monitor, Result};

/// Blocks kept beyond those in use, so that looking back is instant.
const SPARE_BLOCKS: usize = 48;
/// However large the world, its lattice stays well within what an index can count.
const FINEST_LEVEL: i32 = 20;

#[derive(Default)]
pub(super) struct Blocks {
    /// Each with the time of its last use.
    pub loaded: HashMap<BlockKey, (Arc<Block>, u64)>,
    pub clock: u64,
}

/// The part of a view that decides which blocks there are.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Extent {
    is_endless: bool,
    pub(super) root_level: i32,
}

impl Extent {
    pub fn of(view: &View, side_m: f64) -> Self {
        let root_level = if view.endless { (side_m / visibility_m(view, side_m)).log2().floor() as i32 } else { 0 };
        Self { is_endless: view.endless, root_level: root_level.clamp(-8, 0) }
    }
}

pub(super) fn visibility_m(view: &View, side_m: f64) -> f64 {
    match view.visibility_m {
        0.0 if view.endless => (4.0 * side_m).clamp(40e3, 120e3).max(side_m),
        0.0 => (10.0 * side_m).max(100e3),
        set => set.max(1.0),
    }
}

pub(crate) struct Scene {
    pub subject: Subject,
    /// The lowest and highest ground in the world square.
    pub range_m: [f32; 2],
    /// The same for the field that was asked for, which may be a mask.
    #[cfg_attr(not(feature = "editor"), expect(dead_code))]
    pub field_range: [f32; 2],
    pub(super) preset: Preset,
    pub(super) extent: Extent,
    pub(super) finest_level: i32,
    pub(super) layers: Layers,
    pub paint: Option<Paint>,
    pub(super) blocks: Mutex<Blocks>,
    /// The same for two scenes that differ only in their colour and trees.
    form: String,
    inherited: HashMap<BlockKey, std::sync::Weak<Baked>>,
    /// Whether blocks that arrive from now on grow out of their parents, in place of appearing at once.
    fades_in: AtomicBool,
    pub(super) renderer: Arc<Renderer>,
    engine: Arc<Engine>,
}

impl Scene {
    /// Evaluates the world square coarsely. It has no blocks yet.
    pub fn new(
        renderer: &Arc<Renderer>,
        engine: &Arc<Engine>,
        subject: Subject,
        quality: Quality,
        monitor: &Monitor,
    ) -> Result<Self> {
        let (world, preset) = (subject.graph.world(), quality.preset());
        let preset = if subject.is_draft { preset.for_a_draft() } else { preset };
        let coarse = world.grid(BLOCK_CELLS as u32 + 1)?;
        let (layers, field_range) = subject.layers(engine, coarse, preset.margin_cells, monitor)?;
        let samples = subject.sample(engine, &layers, coarse, monitor)?;
        let finest_level = match subject.resolution {
            Some(resolution) => (f64::from(resolution - 1) / f64::from(BLOCK_CELLS)).log2().ceil(),
            // A small world gets as many levels as a large one's build has.
            None => (coarse.cell_m / preset.finest_cell_m).log2().round().max(3.0),
        };
        let extent = Extent::of(&subject.graph.view(), world.longer_side_m());
        let cover = if let Cover::Water(link) = &layers.cover {
            Some(link)
        } else {
            samples.cover.as_ref().map(|_| &subject.link)
        };
        let key = |link: Option<&Link>| link.map(|link| engine.key(&subject.graph, link)).transpose();
        let built = (subject.frame, subject.resolution, subject.graph.build_resolution(), subject.is_draft);
        Ok(Self {
            form: format!("{:?}", (key(layers.ground.as_ref())?, key(cover)?, built, world, quality, extent)),
            inherited: HashMap::new(),
            range_m: engine.range(&samples.ground)?,
            field_range,
            preset,
            extent,
            finest_level: (finest_level as i32).clamp(0, FINEST_LEVEL),
            layers,
            paint: samples.paint,
            blocks: Mutex::default(),
            fades_in: AtomicBool::new(false),
            renderer: Arc::clone(renderer),
            engine: Arc::clone(engine),
            subject,
        })
    }

    /// If the ground is the same, its meshes and shadows are not baked again.
    pub(super) fn inherit_from(&mut self, earlier: &Self) {
        if self.form == earlier.form {
            self.inherited = earlier
                .blocks
                .lock()
                .loaded
                .iter()
                .map(|(key, (block, _))| (*key, Arc::downgrade(&block.baked)))
                .collect();
        }
    }

    pub fn size_m(&self) -> DVec2 {
        self.subject.graph.world().size_m.into()
    }

    /// The world's south-east corner, unless it is endless.
    pub fn end_m(&self) -> Option<DVec2> {
        (!self.extent.is_endless).then(|| self.size_m())
    }

    pub fn cell_m(&self, level: i32) -> f64 {
        self.size_m().max_element() / f64::from(BLOCK_CELLS) * 0.5_f64.powi(level)
    }

    /// Whether a field that is no terrain is painted on the ground.
    pub fn is_draped(&self) -> bool {
        matches!(self.layers.cover, Cover::Draped(_))
    }

    /// How far an endless world is drawn.
    pub(super) fn far_m(&self, view: &View) -> Option<f64> {
        let root_m = self.cell_m(self.extent.root_level) * f64::from(BLOCK_CELLS);
        self.extent.is_endless.then(|| visibility_m(view, self.size_m().max_element()).min(root_m))
    }

    pub fn fade_in_from_now(&self) {
        self.fades_in.store(true, Ordering::Relaxed);
    }

    /// What to draw of the blocks that are loaded, and which are missing.
    pub fn select(&self, lens: &Lens, view: &View) -> Selection {
        quadtree::select(self, lens, view)
    }

    /// Evaluates and bakes a block that a selection was missing.
    pub fn load(&self, key: BlockKey, view: &View, monitor: &Monitor) -> Result<()> {
        let parent = self.blocks.lock().loaded.get(&key.parent()).map(|(parent, _)| Arc::clone(parent));
        let grid = Grid { cell_m: self.cell_m(key.level), window: key.window().grown(self.preset.margin_cells) };
        let samples = self.subject.sample(&self.engine, &self.layers, grid, monitor)?;
        let [low_m, mut high_m] = self.engine.range(&samples.ground.cropped(key.window()))?;
        let has_deep_cover = matches!(self.layers.cover, Cover::Water(_));
        if let Some((depth, _)) = samples.cover.as_ref().filter(|_| has_deep_cover) {
            let top = self.engine.compute(monitor).add_scaled(&samples.ground.cropped(key.window()), 1.0, depth)?;
            high_m = high_m.max(self.engine.range(&top)?[1]);
        }
        let arrived = (self.fades_in.load(Ordering::Relaxed) && parent.is_some()).then(Instant::now);
        let site = Site {
            key,
            cell_m: grid.cell_m,
            parent,
            end_m: self.end_m(),
            range_m: [low_m, high_m],
            has_deep_cover,
            arrived,
            baked: self.inherited.get(&key).and_then(std::sync::Weak::upgrade),
        };
        let tint = self.subject.tint(&self.engine, &self.layers, &samples.ground, grid.with(key.window()), monitor)?;
        let tint = tint.map(|planes| super::tint::bake(&self.renderer, &planes)).transpose()?;
        let block = Block::new(&self.renderer, &self.preset, site, samples, tint)?;
        block.light(&self.renderer, view.sun_azimuth_deg)?;
        // A frame must never find a queue of bakes ahead of it.
        self.renderer.gpu.finish()?;
        let blocks = &mut *self.blocks.lock();
        blocks.loaded.insert(key, (Arc::new(block), blocks.clock));
        Ok(())
    }

    /// The blocks that these lenses lack, the most urgent first. Those they do not need are dropped, bar a few.
    pub fn missing(&self, lenses: &[Lens], view: &View) -> Vec<BlockKey> {
        let start = self.blocks.lock().clock;
        let missing = lenses.iter().flat_map(|lens| self.select(lens, view).missing).collect();
        let blocks = &mut self.blocks.lock().loaded;
        // Of two that were last used together the finer goes first, so none outlives its parent.
        let mut unused: Vec<_> =
            blocks.iter().filter(|(_, (_, used))| *used <= start).map(|(key, (_, used))| (*used, *key)).collect();
        unused.sort_by_key(|&(used, key)| (std::cmp::Reverse(used), key.level, key.place.to_array()));
        unused.iter().skip(SPARE_BLOCKS).for_each(|(_, key)| _ = blocks.remove(key));
        missing
    }

    /// Loads all that `lens` sees. It is asked again as the ground beneath it becomes known.
    pub fn load_all(&self, mut lens: impl FnMut() -> Lens, view: &View, monitor: &Monitor) -> Result<Lens> {
        loop {
            let lens = lens();
            let missing = self.missing(&[lens], view);
            if missing.is_empty() {
                return Ok(lens);
            }
            missing.into_iter().try_for_each(|key| self.load(key, view, monitor))?;
        }
    }

    /// The memory that its blocks take.
    #[cfg(any(feature = "editor", test))]
    pub fn bytes(&self) -> usize {
        self.blocks.lock().loaded.values().map(|(block, _)| block.bytes()).sum()
    }

    #[cfg(feature = "editor")]
    pub fn cached_bytes(&self) -> usize {
        self.engine.cached_bytes()
    }

    /// The finest block that is loaded there.
    pub(super) fn block_at(&self, at_m: DVec2) -> Option<Arc<Block>> {
        if self.end_m().is_some_and(|end_m| at_m.min_element() < 0.0 || at_m.cmpgt(end_m).any()) {
            return None;
        }
        let blocks = self.blocks.lock();
        let found = (self.extent.root_level..=self.finest_level).map_while(|level| {
            let place: IVec2 = (at_m / (self.cell_m(level) * f64::from(BLOCK_CELLS))).floor().as_ivec2();
            blocks.loaded.get(&BlockKey { level, place })
        });
        found.last().map(|(block, _)| Arc::clone(block))
    }

    /// Whether ground could stand this high. Asking first spares a read-back from the GPU.
    pub(super) fn may_reach(&self, height_m: f64) -> bool {
        let [low_m, high_m] = self.range_m.map(f64::from);
        height_m < high_m + (high_m - low_m) * if self.extent.is_endless { 2.0 } else { 0.1 } + 10.0
    }

    /// The top of all that is drawn there, water included; far below everything if nothing is.
    pub fn floor_m(&self, at_m: DVec2, view: &View) -> f64 {
        let block = self.block_at(at_m);
        // A block may be morphing into its parent.
        let drawn = block.iter().flat_map(|block| [Some(block), block.site.parent.as_ref()]).flatten();
        let sea_m = if view.sea { view.sea_level_m } else { -1e9 };
        drawn.filter_map(|block| block.top_m(at_m)).map(f64::from).fold(sea_m, f64::max)
    }

    /// The height of the ground there, and the value of what covers it.
    #[cfg(any(feature = "editor", test))]
    pub fn values(&self, at_m: DVec2) -> Option<[f32; 2]> {
        self.block_at(at_m)?.values(at_m)
    }

    /// Where the ray through a place in the picture meets the ground.
    #[cfg(any(feature = "editor", test))]
    pub fn pick(&self, lens: &Lens, place: DVec2, view: &View) -> Option<glam::DVec3> {
        use glam::Vec3Swizzles;
        let [start_m, direction] = lens.ray(place);
        let on_ground = |along_m: f64| {
            let at_m = start_m + direction * along_m;
            let height_m = f64::from(self.values(at_m.xz())?[0]);
            (lens.is_map || at_m.y <= height_m).then(|| at_m.with_y(height_m))
        };
        let far_m = self.far_m(view).unwrap_or(self.size_m().length())
            + (start_m.y - f64::from(self.range_m[0])).abs()
            + self.end_m().map_or(0.0, |_| start_m.xz().length());
        let steps = std::iter::successors(Some(1e-5 * far_m), |along_m| Some(along_m * 1.005));
        let mut beyond_m =
            steps.take_while(|&along_m| along_m < far_m).find(|&along_m| on_ground(along_m).is_some())?;
        let mut before_m = beyond_m / 1.005;
        for _ in 0..12 {
            let middle_m = before_m.midpoint(beyond_m);
            *if on_ground(middle_m).is_some() { &mut beyond_m } else { &mut before_m } = middle_m;
        }
        on_ground(beyond_m)
    }
}
