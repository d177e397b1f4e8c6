//! A square of terrain at one level of detail, ready to draw. Its mesh, slopes, shadows and occlusion are baked on the
//! device, straight from the engine's buffers.

use std::sync::{Arc, OnceLock};
use std::time::Instant;

use glam::{DVec2, IVec2, Vec2, Vec4};
use parking_lot::Mutex;
use wgpu::BindingResource::{Sampler, TextureView};
use wgpu::{BufferUsages, TextureUsages};

use super::Renderer;
use super::painting::Painting;
use super::pipelines::{bind, buffer};
use super::quality::Preset;
use super::subject::Samples;
use super::target::describe;
use super::uniforms::uniforms;
use crate::compute::Plane;
use crate::field::Window;
use crate::{Error, Result};

pub(super) const BLOCK_CELLS: i32 = 256;
pub(super) const BAKED_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba16Float;

/// Level 0 spans the world in one block, and each level has half the cell of the one before.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct BlockKey {
    pub level: i32,
    pub place: IVec2,
}

impl BlockKey {
    pub(super) fn parent(self) -> Self {
        Self { level: self.level - 1, place: self.place >> 1 }
    }

    pub(super) fn first_cell(self) -> IVec2 {
        self.place * BLOCK_CELLS
    }

    pub(super) fn window(self) -> Window {
        Window::between(self.first_cell().into(), (self.first_cell() + BLOCK_CELLS + 1).into())
    }
}

uniforms! {
    struct Bake {
        /// The index of the block's first sample in its buffer, and the length of a row there.
        height_index: IVec2,
        cover_index: IVec2,
        /// The least and the greatest cell that lie in the world.
        limits: Vec4,
        toward_sun: Vec2,
        /// Which quarter of its parent the block is.
        quadrant: IVec2,
        cell_m: f32,
        cover_scale: f32,
        /// 1 if the cover stands on the ground, and 0 if it is only painted there.
        cover_lift: f32,
        reach_cells: f32,
        /// What lies this far off is beyond the reach of the block's children.
        far_cells: f32,
        step_growth: f32,
        stride: i32,
        is_root: i32,
    }
}

/// What drawing reads of a block.
pub(super) struct Baked {
    shape: wgpu::TextureView,
    light: wgpu::TextureView,
    vertices: wgpu::Buffer,
    lit_from_deg: Mutex<Option<f64>>,
}

impl Baked {
    pub fn blank(device: &wgpu::Device, cells: i32, stride: i32) -> Self {
        let usage = TextureUsages::STORAGE_BINDING | TextureUsages::TEXTURE_BINDING;
        let described = describe([cells as u32 + 1; 2], BAKED_FORMAT, usage);
        let [shape, light] = [(); 2].map(|()| device.create_texture(&described).create_view(&Default::default()));
        let size = (cells / stride + 1).pow(2) as u64 * size_of::<Vec4>() as u64;
        let described =
            wgpu::BufferDescriptor { label: None, size, usage: BufferUsages::STORAGE, mapped_at_creation: false };
        Self { shape, light, vertices: device.create_buffer(&described), lit_from_deg: Mutex::default() }
    }
}

/// Where a block lies, and what it is made to.
pub(super) struct Site {
    pub key: BlockKey,
    pub cell_m: f64,
    pub parent: Option<Arc<Block>>,
    /// The world's south-east corner, if it ends.
    pub end_m: Option<DVec2>,
    /// The lowest and highest of its ground and water.
    pub range_m: [f32; 2],
    pub has_deep_cover: bool,
    /// When it began to grow out of its parent, if it was not there from the start.
    pub arrived: Option<Instant>,
    /// What an earlier scene made of the same ground, for the block to take over.
    pub baked: Option<Arc<Baked>>,
}

pub(crate) struct Block {
    pub(super) site: Site,
    pub(super) bindings: wgpu::BindGroup,
    pub(super) painting: Mutex<Option<Arc<Painting>>>,
    pub(super) baked: Arc<Baked>,
    /// The graph's own colour and trees.
    tint: Option<wgpu::TextureView>,
    bake: Bake,
    /// The ground and its cover, on the device. They are kept for when the sun moves.
    planes: [Plane; 2],
    /// The same where they were computed, and in main memory once a height has been asked for.
    computed: [Plane; 2],
    on_host: OnceLock<Option<[Plane; 2]>>,
}

impl Block {
    pub(super) fn new(
        renderer: &Renderer,
        preset: &Preset,
        mut site: Site,
        samples: Samples,
        tint: Option<wgpu::TextureView>,
    ) -> Result<Self> {
        let (gpu, first) = (&renderer.gpu, site.key.first_cell());
        let ground = gpu.upload(&samples.ground)?;
        let (cover, cover_scale) = samples.cover.unwrap_or((samples.ground.clone(), 0.0));
        let planes = [ground.clone(), if cover_scale == 0.0 { ground } else { gpu.upload(&cover)? }];
        let [height_index, cover_index] = planes.each_ref().map(|plane| super::tint::first_and_row(plane, first));
        let in_cells = |metres: DVec2| (metres / site.cell_m - first.as_dvec2()).as_vec2();
        let [least, most] =
            site.end_m.map_or([Vec2::splat(-1e9), Vec2::splat(1e9)], |end_m| [DVec2::ZERO, end_m].map(in_cells));
        let spans_the_world = site.parent.is_none() && site.end_m.is_some();
        let bake = Bake {
            height_index,
            cover_index,
            limits: Vec4::new(least.x, least.y, most.x, most.y),
            toward_sun: Vec2::ZERO,
            quadrant: site.key.place & 1,
            cell_m: site.cell_m as f32,
            cover_scale,
            cover_lift: site.has_deep_cover.into(),
            reach_cells: if spans_the_world { 2 * BLOCK_CELLS } else { preset.margin_cells - 1 } as f32,
            far_cells: 0.4 * preset.margin_cells as f32,
            step_growth: if spans_the_world { preset.root_step_growth } else { preset.shadow_step_growth },
            stride: preset.stride,
            is_root: site.parent.is_none().into(),
        };
        let baked =
            site.baked.take().unwrap_or_else(|| Arc::new(Baked::blank(gpu.device(), BLOCK_CELLS, preset.stride)));
        let parent = site.parent.as_ref().map_or(&baked, |parent| &parent.baked);
        let textures = [&baked.shape, &baked.light, &parent.shape, &parent.light].map(TextureView);
        let own_tint = tint.as_ref().unwrap_or(&renderer.no_parent.light);
        let parent_tint = site.parent.as_ref().and_then(|parent| parent.tint.as_ref()).unwrap_or(own_tint);
        let resources = textures.into_iter().chain([
            baked.vertices.as_entire_binding(),
            TextureView(own_tint),
            TextureView(parent_tint),
        ]);
        let bindings = bind(gpu.device(), &renderer.pipelines.block_layout, resources);
        let (painting, on_host) = Default::default();
        Ok(Self { site, bindings, painting, baked, tint, bake, planes, computed: [samples.ground, cover], on_host })
    }

    /// Bakes it and its ancestors, unless that was done for a sun in the same direction.
    pub(super) fn light(&self, renderer: &Renderer, azimuth_deg: f64) -> Result<()> {
        let mut lit_from_deg = self.baked.lit_from_deg.lock();
        if *lit_from_deg == Some(azimuth_deg) {
            return Ok(());
        }
        self.site.parent.iter().try_for_each(|parent| parent.light(renderer, azimuth_deg))?;
        let (device, pipelines) = (renderer.gpu.device(), &renderer.pipelines);
        let (sin, cos) = azimuth_deg.to_radians().sin_cos();
        let bake = Bake { toward_sun: DVec2::new(sin, -cos).as_vec2(), ..self.bake };
        let bake = buffer(device, &bake.bytes(), BufferUsages::UNIFORM);
        let parent = self.site.parent.as_ref().map_or(&renderer.no_parent, |parent| &*parent.baked);
        let [Some(heights), Some(covers)] = self.planes.each_ref().map(Plane::device_buffer) else {
            return Err(Error::Gpu("the terrain is not on the device".into()));
        };
        let resources =
            [&bake, heights, covers, &parent.vertices].map(wgpu::Buffer::as_entire_binding).into_iter().chain([
                TextureView(&parent.light),
                Sampler(&pipelines.smoothly),
                self.baked.vertices.as_entire_binding(),
                TextureView(&self.baked.shape),
                TextureView(&self.baked.light),
            ]);
        let bindings = bind(device, &pipelines.bake_layout, resources);
        let mut encoder = device.create_command_encoder(&Default::default());
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_bind_group(0, &bindings, &[]);
        if lit_from_deg.is_none() {
            let groups = ((BLOCK_CELLS / self.bake.stride) as u32 + 1).div_ceil(8);
            pass.set_pipeline(&pipelines.bake_vertices);
            pass.dispatch_workgroups(groups, groups, 1);
        }
        pass.set_pipeline(&pipelines.bake_textures);
        pass.dispatch_workgroups((BLOCK_CELLS as u32 + 1).div_ceil(16), (BLOCK_CELLS as u32 + 1).div_ceil(4), 1);
        drop(pass);
        renderer.gpu.submit(encoder)?;
        *lit_from_deg = Some(azimuth_deg);
        Ok(())
    }

    #[cfg(any(feature = "editor", test))]
    pub(super) fn bytes(&self) -> usize {
        let texel_bytes = 16 + 4 * (usize::from(self.painting.lock().is_some()) + usize::from(self.tint.is_some()));
        let planes = if self.bake.cover_scale == 0.0 { 1 } else { 2 };
        planes * self.planes[0].bytes()
            + texel_bytes * self.site.key.window().area()
            + self.baked.vertices.size() as usize
    }

    /// The ground and the value of its cover at the corners of the square of `cells` that `at_m` lies in, and the
    /// place within that square.
    fn corners(&self, at_m: DVec2, cells: i32) -> Option<([[f32; 2]; 4], Vec2)> {
        let read_back = || Some([self.computed[0].to_host().ok()?, self.computed[1].to_host().ok()?]);
        let [ground, cover] = self.on_host.get_or_init(read_back).as_ref()?;
        let first = self.site.key.first_cell();
        let place = (at_m / self.site.cell_m - first.as_dvec2()) / f64::from(cells);
        let corner = place.as_ivec2().clamp(IVec2::ZERO, IVec2::splat(BLOCK_CELLS / cells - 1));
        let values = [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE].map(|step| {
            let IVec2 { x, y } = first + (corner + step) * cells;
            [ground.at(x, y), cover.at(x, y)]
        });
        Some((values, (place - corner.as_dvec2()).as_vec2()))
    }

    /// The ground and its cover, between the samples.
    pub(super) fn values(&self, at_m: DVec2) -> Option<[f32; 2]> {
        let (corners, t) = self.corners(at_m, 1)?;
        let [nw, ne, sw, se] = corners.map(Vec2::from);
        Some(nw.lerp(ne, t.x).lerp(sw.lerp(se, t.x), t.y).into())
    }

    /// A height that neither the ground nor the mesh that stands for it exceeds.
    pub(super) fn top_m(&self, at_m: DVec2) -> Option<f32> {
        let top = |[ground, cover]: [f32; 2]| ground + self.bake.cover_lift * cover.max(0.0);
        let (corners, t) = self.corners(at_m, self.bake.stride)?;
        let [nw, ne, sw, se] = corners.map(top);
        // The quad's two triangles, each carried on over the other.
        let halves = [nw + t.x * (ne - nw) + t.y * (sw - nw), se + (1.0 - t.x) * (sw - se) + (1.0 - t.y) * (ne - se)];
        Some(top(self.values(at_m)?).max(halves[usize::from(t.x + t.y > 1.0)]))
    }
}
