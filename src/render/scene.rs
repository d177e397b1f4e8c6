//! A scene: the blocks of one subject, which it loads on demand. One thread may load blocks while another draws them.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Weak};
use std::time::Instant;

use glam::{DVec2, DVec3};
use parking_lot::Mutex;

use super::block::{BakeOutputs, Block, BlockInfo};
use super::block_cache::BlockCache;
use super::block_key::{BLOCK_CELLS, BLOCK_SAMPLES, BlockKey};
use super::daylight::{Daylight, Weather};
use super::extent::{Extent, visibility_m};
use super::maps;
use super::projection::Projection;
use super::quadtree::Quadtree;
use super::quality::{Quality, ShadingPath};
use super::renderer::Renderer;
use super::selection::Selection;
use super::sources::{Cover, GroundSamples, Sources};
use super::subject::Subject;
use super::surface::SceneSurface;
use super::trees::shadow_reach_m;
use super::uniforms::FrameUniforms;
use crate::field::{Grid, Window};
use crate::graph::{Shading, ViewSettings};
use crate::node::OverlayStyle;
use crate::{Engine, Link, Monitor, Result};

/// The limit on levels. It keeps the lattice's indices well within an `i32`, however large the world is.
const MAX_LEVEL: i32 = 20;
/// How far the walls reach below the lowest ground, as a share of the world's longer side.
const WALL_DEPTH_SHARE: f32 = 0.015;

pub(crate) struct Scene {
    pub subject: Subject,
    /// The heights of the lowest and the highest ground in the world square.
    pub range_m: [f32; 2],
    /// The lowest and the highest value of the output that is shown, which may be a mask.
    #[cfg_attr(not(feature = "editor"), expect(dead_code))]
    pub field_range: [f32; 2],
    /// How the natural shading draws the cover, if there is one.
    pub overlay_style: Option<OverlayStyle>,
    pub(super) quadtree: Quadtree,
    pub(super) quality: Quality,
    pub(super) sources: Sources,
    pub(super) surface: SceneSurface,
    pub(super) renderer: Arc<Renderer>,
    engine: Arc<Engine>,
    blocks: Mutex<BlockCache>,
    /// Two scenes with equal keys bake the same blocks. Their maps may differ.
    bake_key: String,
    /// What an earlier scene with the same key baked. It is used for as long as that scene keeps it.
    reusable_bakes: HashMap<BlockKey, Weak<BakeOutputs>>,
    /// Whether new blocks morph out of their parents, instead of appearing at once.
    fades_in: AtomicBool,
}

impl Scene {
    /// Evaluates the world square coarsely, to learn its range of heights. The scene has no blocks yet.
    pub fn new(
        renderer: &Arc<Renderer>,
        engine: &Arc<Engine>,
        subject: Subject,
        quality: Quality,
        monitor: &Monitor,
    ) -> Result<Self> {
        let world = subject.graph.world();
        let preset = if subject.is_draft { quality.preset().for_a_draft() } else { quality.preset() };
        let coarse = world.grid(BLOCK_SAMPLES)?;
        let sources = Sources::choose(&subject, engine, coarse, preset.margin_cells, monitor)?;
        let samples = sources.evaluate_ground(&subject, engine, coarse, monitor)?;
        let range_m = engine.range(&samples.heights)?;
        let finest_level = match subject.resolution {
            Some(resolution) => (f64::from(resolution - 1) / f64::from(BLOCK_CELLS)).log2().ceil(),
            // Even a tiny world gets three levels, which match a build of 2049 samples.
            None => (coarse.cell_m / preset.finest_cell_m).log2().round().max(3.0),
        };
        let extent = Extent::of(&subject.graph.view(), world.longer_side_m());
        let quadtree = Quadtree {
            world_size_m: world.size_m.into(),
            extent,
            finest_level: (finest_level as i32).clamp(0, MAX_LEVEL),
            preset,
            wall_bottom_m: range_m[0] - WALL_DEPTH_SHARE * world.longer_side_m() as f32,
        };

        let cover_link = match &sources.cover {
            Cover::Water(link) => Some(link),
            Cover::Overlay | Cover::Draped { .. } => samples.cover.as_ref().map(|_| &subject.link),
        };
        let key_of = |link: Option<&Link>| link.map(|link| engine.key(&subject.graph, link)).transpose();
        let contents = (key_of(sources.ground.as_ref())?, key_of(cover_link)?);
        let request = (subject.frame, subject.resolution, subject.graph.build_resolution(), subject.is_draft);
        // A draft is replaced before the view comes to rest, and must not wait for textures.
        let needs_textures = quality.shading_path() == ShadingPath::Fine && !subject.is_draft;
        Ok(Self {
            surface: SceneSurface::new(renderer, &sources.layers, needs_textures),
            subject,
            range_m,
            field_range: sources.shown_range,
            overlay_style: samples.cover.and_then(|cover| cover.style),
            quadtree,
            sources,
            renderer: Arc::clone(renderer),
            engine: Arc::clone(engine),
            blocks: Mutex::default(),
            quality,
            bake_key: format!("{:?}", (contents, request, world, quality, extent)),
            reusable_bakes: HashMap::new(),
            fades_in: AtomicBool::new(false),
        })
    }

    /// Lets this scene use the meshes and shadows of an earlier one, if both have the same ground.
    pub(super) fn reuse_bakes_of(&mut self, earlier: &Self) {
        if self.bake_key == earlier.bake_key {
            let blocks = earlier.blocks.lock();
            self.reusable_bakes = blocks.iter().map(|block| (block.info.key, Arc::downgrade(&block.baked))).collect();
        }
    }

    pub fn world_size_m(&self) -> DVec2 {
        self.quadtree.world_size_m
    }

    /// Returns the world's south-east corner, or `None` if the view is endless.
    pub fn world_end_m(&self) -> Option<DVec2> {
        (!self.quadtree.extent.is_endless).then(|| self.world_size_m())
    }

    pub(super) fn daylight(&self, view: &ViewSettings) -> Arc<Daylight> {
        let visibility_m = visibility_m(view, self.world_size_m().max_element());
        self.renderer.daylight(Weather { sun_elevation_deg: view.sun_elevation_deg, visibility_m })
    }

    /// Creates group 0 of frame.wgsl.
    pub(super) fn frame_bind_group(
        &self,
        uniforms: &FrameUniforms,
        view: &ViewSettings,
        shadow_map: Option<&wgpu::TextureView>,
    ) -> wgpu::BindGroup {
        self.renderer.frame_bind_group(uniforms, &self.daylight(view), self.surface.materials.as_deref(), shadow_map)
    }

    /// Returns whether the output that is shown is no terrain, and so colours the ground.
    pub fn is_draped(&self) -> bool {
        matches!(self.sources.cover, Cover::Draped { .. })
    }

    /// Returns whether the scene is drawn in the natural shading, which alone has a sea, haze and trees.
    pub(super) fn is_natural(&self, view: &ViewSettings) -> bool {
        view.shading == Shading::Natural && !self.is_draped()
    }

    /// Returns how much of the land below the tree line is wooded.
    pub(super) fn tree_cover(&self, view: &ViewSettings) -> f64 {
        // Woods that the viewport places by its own rules would not suit the graph's colours or its surface.
        let may_have_woods = self.sources.trees.is_some() || !self.sources.has_own_colors();
        if self.is_natural(view) && may_have_woods { view.trees } else { 0.0 }
    }

    /// Returns the step from a tree to the furthest point that it may shade. It is zero if no tree casts a shadow.
    pub(super) fn shadow_reach_m(&self, view: &ViewSettings) -> DVec3 {
        let has_shadows = self.tree_cover(view) > 0.0 && self.quality.shading_path() == ShadingPath::Fine;
        if has_shadows { shadow_reach_m(view) } else { DVec3::ZERO }
    }

    /// Makes the blocks that are loaded from here on morph out of their parents.
    pub(super) fn enable_fading(&self) {
        self.fades_in.store(true, Ordering::Relaxed);
    }

    /// Chooses what to draw from the blocks that are loaded, marks those blocks as used, and lists the missing ones.
    pub fn select(&self, projection: &Projection, view: &ViewSettings) -> Selection {
        self.quadtree.select(&mut self.blocks.lock(), projection, view, self.shadow_reach_m(view))
    }

    /// Returns the blocks that these projections lack, the most urgent first. It also evicts the blocks that none of
    /// them needs, except for a few spare ones.
    pub(super) fn find_missing_and_evict_unused(
        &self,
        projections: &[Projection],
        view: &ViewSettings,
    ) -> Vec<BlockKey> {
        let start = self.blocks.lock().now();
        let missing = projections.iter().flat_map(|projection| self.select(projection, view).missing).collect();
        self.blocks.lock().evict_unused_since(start);
        missing
    }

    /// Evaluates and bakes a block that a selection listed as missing.
    pub(super) fn load_block(&self, key: BlockKey, view: &ViewSettings, monitor: &Monitor) -> Result<()> {
        let Self { subject, engine, renderer, sources, quadtree, .. } = self;
        let parent = self.blocks.lock().peek(key.parent()).cloned();
        let grid = Grid { cell_m: quadtree.cell_m(key.level), window: key.window() };
        let with_margin = grid.with(grid.window.grown(quadtree.preset.margin_cells));
        let samples = sources.evaluate_ground(subject, engine, with_margin, monitor)?;
        let info = BlockInfo {
            key,
            cell_m: grid.cell_m,
            world_end_m: self.world_end_m(),
            range_m: self.range_with_water_m(&samples, grid.window, monitor)?,
            cover_has_depth: sources.has_water_output(),
            fade_start: (self.fades_in.load(Ordering::Relaxed) && parent.is_some()).then(Instant::now),
            parent,
        };
        let outputs = sources.evaluate_maps(subject, engine, grid, monitor)?;
        let maps = (!outputs.is_empty()).then(|| maps::pack(renderer, &outputs)).transpose()?;
        let reused = self.reusable_bakes.get(&key).and_then(Weak::upgrade);
        let empty = || Arc::new(BakeOutputs::empty(renderer.device(), &quadtree.preset, info.cover_has_depth));
        let baked = reused.unwrap_or_else(empty);
        let block = Block::new(renderer, &quadtree.preset, info, samples, baked, maps)?;
        block.bake(renderer, view.sun_azimuth_deg)?;
        // Waiting here keeps bakes from piling up in the GPU's queue, where they would delay the next frame.
        renderer.gpu.finish()?;
        self.blocks.lock().insert(block);
        Ok(())
    }

    /// Returns the heights of the lowest ground in a window, and of the highest ground or water.
    fn range_with_water_m(&self, samples: &GroundSamples, window: Window, monitor: &Monitor) -> Result<[f32; 2]> {
        let heights = samples.heights.cropped(window);
        let [low_m, high_m] = self.engine.range(&heights)?;
        let Some(depths) = samples.cover.as_ref().filter(|_| self.sources.has_water_output()) else {
            return Ok([low_m, high_m]);
        };
        let surface = self.engine.compute(monitor).add_scaled(&heights, 1.0, &depths.plane)?;
        Ok([low_m, high_m.max(self.engine.range(&surface)?[1])])
    }

    /// Loads every block that a projection needs, and returns that projection. `projection` is called again after each
    /// round of loading, because finer ground may push the camera up.
    pub(super) fn load_all(
        &self,
        mut projection: impl FnMut() -> Projection,
        view: &ViewSettings,
        monitor: &Monitor,
    ) -> Result<Projection> {
        loop {
            let projection = projection();
            let missing = self.find_missing_and_evict_unused(&[projection], view);
            if missing.is_empty() {
                return Ok(projection);
            }
            for key in missing {
                self.load_block(key, view, monitor)?;
            }
        }
    }

    /// Returns the video memory that the loaded blocks take.
    #[cfg(any(feature = "editor", test))]
    pub fn block_bytes(&self) -> usize {
        self.blocks.lock().iter().map(|block| block.bytes()).sum()
    }

    /// Returns the memory that the engine's cache takes.
    #[cfg(feature = "editor")]
    pub fn cached_bytes(&self) -> usize {
        self.engine.cached_bytes()
    }

    /// Returns the finest loaded block that holds a position.
    pub(super) fn block_at(&self, position_m: DVec2) -> Option<Arc<Block>> {
        if self.world_end_m().is_some_and(|end_m| position_m.min_element() < 0.0 || position_m.cmpgt(end_m).any()) {
            return None;
        }
        let (tree, blocks) = (&self.quadtree, self.blocks.lock());
        let key_at = |level| BlockKey { level, index: (position_m / tree.block_m(level)).floor().as_ivec2() };
        (tree.extent.root_level..=tree.finest_level).map_while(|level| blocks.peek(key_at(level))).last().cloned()
    }

    /// Estimates whether any ground could be this high. Asking first often saves a read-back from the GPU.
    pub(super) fn ground_may_reach(&self, height_m: f64) -> bool {
        let [low_m, high_m] = self.range_m.map(f64::from);
        // The range was measured coarsely, and only in the world square.
        let headroom = if self.quadtree.extent.is_endless { 2.0 } else { 0.1 };
        height_m < high_m + (high_m - low_m) * headroom + 10.0
    }

    /// Returns the height of the topmost surface that is drawn at a position, be it ground, water or the sea. Where
    /// nothing is drawn, the result is far below everything.
    pub fn surface_height_m(&self, position_m: DVec2, view: &ViewSettings) -> f64 {
        let sea_m = if view.sea { view.sea_level_m } else { -1e9 };
        let Some(block) = self.block_at(position_m) else { return sea_m };
        // The block may be morphing into its parent, so the higher of the two counts.
        let drawn = std::iter::once(&block).chain(&block.info.parent);
        drawn.filter_map(|block| block.top_m(position_m)).map(f64::from).fold(sea_m, f64::max)
    }
}
