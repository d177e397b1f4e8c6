//! A block: a square of terrain at one level of detail, ready to draw.
//!
//! bake.wgsl works out its mesh, slopes, shadows and occlusion on the GPU, straight from the engine's buffers.

use std::sync::{Arc, OnceLock};
use std::time::Instant;

use glam::{DVec2, IVec2, Vec2, Vec4};
use parking_lot::Mutex;
use wgpu::BindingResource::{Sampler, TextureView};
use wgpu::BufferUsages;

use super::block_key::{BLOCK_CELLS, BLOCK_SAMPLES, BlockKey};
use super::gpu_objects::{bind_group, command_encoder, compute_pass, empty_buffer, filled_buffer, storage_array};
use super::maps::{BlockMaps, buffer_addressing};
use super::quality::Preset;
use super::renderer::Renderer;
use super::sources::GroundSamples;
use super::texture_formats::{BAKED_FORMAT, COLOR_FORMAT};
use super::uniforms::BakeUniforms;
use crate::compute::Plane;
use crate::graph::ViewSettings;
use crate::{Error, Result};

const SKYLINE_SLICES: u32 = 2;

/// Returns the number of slices in a block's baked texture. block.wgsl says what they hold.
fn baked_slices(has_water_output: bool) -> u32 {
    if has_water_output { 3 } else { 2 }
}

/// What a scene knows about a block before it is baked.
pub(super) struct BlockInfo {
    pub key: BlockKey,
    pub cell_m: f64,
    pub parent: Option<Arc<Block>>,
    /// The world's south-east corner, or `None` if the world is endless.
    pub world_end_m: Option<DVec2>,
    /// The heights of the lowest ground, and of the highest ground or water.
    pub range_m: [f32; 2],
    /// Whether the cover is water that stands on the ground, and so raises the mesh.
    pub cover_has_depth: bool,
    /// When the block began to morph out of its parent, or `None` if it appeared at once.
    pub fade_start: Option<Instant>,
}

impl BlockInfo {
    /// Converts a position in the world to cells from the block's north-west corner.
    pub fn to_cells(&self, position_m: DVec2) -> DVec2 {
        position_m / self.cell_m - self.key.first_cell().as_dvec2()
    }
}

/// The outputs of bake.wgsl. Scenes with the same ground share them.
pub(super) struct BakeOutputs {
    texture: wgpu::TextureView,
    skyline: wgpu::TextureView,
    vertices: wgpu::Buffer,
    /// The azimuth of the sun that they were baked for, or `None` while they are still empty.
    sun_azimuth_deg: Mutex<Option<f64>>,
}

impl BakeOutputs {
    pub fn empty(device: &wgpu::Device, preset: &Preset, has_water_output: bool) -> Self {
        let vertex_bytes = (BLOCK_CELLS / preset.cells_per_quad + 1).pow(2) as u64 * size_of::<Vec4>() as u64;
        Self {
            texture: storage_array(device, "baked block", BLOCK_SAMPLES, baked_slices(has_water_output), BAKED_FORMAT),
            skyline: storage_array(device, "block skyline", BLOCK_SAMPLES, SKYLINE_SLICES, COLOR_FORMAT),
            vertices: empty_buffer(device, "block vertices", vertex_bytes, BufferUsages::STORAGE),
            sun_azimuth_deg: Mutex::default(),
        }
    }
}

/// A block's land, shaded into a texture for the quick path.
pub(super) struct PreshadedLand {
    /// The light and the scenery that the texture shows.
    pub view: ViewSettings,
    pub texture: wgpu::TextureView,
    /// Binds this texture and the parent's.
    pub bind_group: wgpu::BindGroup,
}

/// The ground at one point.
#[derive(Clone, Copy)]
pub(crate) struct GroundPoint {
    pub height_m: f32,
    /// The depth of the water, or the value of the overlay or the draped field. It means nothing without a cover.
    pub cover: f32,
}

/// The heights and the cover of a block and its margin. Without a cover, the heights fill both places.
struct BlockPlanes {
    heights: Plane,
    cover: Plane,
}

pub(super) struct Block {
    pub info: BlockInfo,
    /// Group 2 of ground.wgsl.
    pub bind_group: wgpu::BindGroup,
    pub baked: Arc<BakeOutputs>,
    pub preshaded: Mutex<Option<Arc<PreshadedLand>>>,
    maps: Option<BlockMaps>,
    uniforms: BakeUniforms,
    /// The planes on the GPU. They are kept so that the block can be baked again when the sun moves.
    on_device: BlockPlanes,
    /// The planes on the back end that computed them. If that is the CPU, looking up a height needs no read-back.
    as_computed: BlockPlanes,
    /// The planes in main memory, once a height has been looked up. It holds `None` if the read-back failed.
    on_host: OnceLock<Option<BlockPlanes>>,
}

impl Block {
    /// Uploads the samples. The block cannot be drawn until [`Self::bake`] has filled `baked`.
    pub fn new(
        renderer: &Renderer,
        preset: &Preset,
        info: BlockInfo,
        samples: GroundSamples,
        baked: Arc<BakeOutputs>,
        maps: Option<BlockMaps>,
    ) -> Result<Self> {
        let heights = renderer.gpu.upload(&samples.heights)?;
        let cover = samples.cover.as_ref().map_or(Ok(heights.clone()), |cover| renderer.gpu.upload(&cover.plane))?;
        let on_device = BlockPlanes { heights, cover };
        let cover_scale = samples.cover.as_ref().map_or(0.0, |cover| cover.scale);
        let uniforms = bake_uniforms(&info, preset, &on_device, cover_scale);

        // A root block stands in for its own parent.
        let parent_baked = info.parent.as_ref().map_or(&baked, |parent| &parent.baked);
        let parent_maps = info.parent.as_ref().map_or(&maps, |parent| &parent.maps);
        let [own_maps, parent_maps] =
            [&maps, parent_maps].map(|maps| maps.as_ref().map_or(&renderer.placeholder_array, |maps| &maps.texture));
        let resources = [
            TextureView(&baked.texture),
            TextureView(&parent_baked.texture),
            baked.vertices.as_entire_binding(),
            TextureView(own_maps),
            TextureView(parent_maps),
        ];
        let bind_group = bind_group(renderer.device(), "block", &renderer.layouts.block, resources);

        let cover = samples.cover.map_or_else(|| samples.heights.clone(), |cover| cover.plane);
        let as_computed = BlockPlanes { heights: samples.heights, cover };
        let (preshaded, on_host) = Default::default();
        Ok(Self { info, bind_group, baked, preshaded, maps, uniforms, on_device, as_computed, on_host })
    }

    /// Bakes the block and its ancestors, except those that are already baked for this direction of the sun.
    pub fn bake(&self, renderer: &Renderer, sun_azimuth_deg: f64) -> Result<()> {
        let mut baked_azimuth_deg = self.baked.sun_azimuth_deg.lock();
        if *baked_azimuth_deg == Some(sun_azimuth_deg) {
            return Ok(());
        }
        if let Some(parent) = &self.info.parent {
            parent.bake(renderer, sun_azimuth_deg)?;
        }
        let bindings = self.bake_bind_group(renderer, sun_azimuth_deg)?;
        let mut encoder = command_encoder(renderer.device(), "bake block");
        let mut pass = compute_pass(&mut encoder, "bake block");
        pass.set_bind_group(0, &bindings, &[]);
        let bake_texels = |pass: &mut wgpu::ComputePass<'_>, pipeline| {
            pass.set_pipeline(pipeline);
            pass.dispatch_workgroups(BLOCK_SAMPLES.div_ceil(16), BLOCK_SAMPLES.div_ceil(4), 1);
        };
        // The mesh and the water do not depend on the sun, so they are baked only once.
        if baked_azimuth_deg.is_none() {
            let groups = ((BLOCK_CELLS / self.uniforms.cells_per_quad) as u32 + 1).div_ceil(8);
            pass.set_pipeline(&renderer.bake_pipelines.vertices);
            pass.dispatch_workgroups(groups, groups, 1);
            if self.info.cover_has_depth {
                bake_texels(&mut pass, &renderer.bake_pipelines.water);
            }
        }
        bake_texels(&mut pass, &renderer.bake_pipelines.textures);
        drop(pass);
        renderer.gpu.submit(encoder)?;
        *baked_azimuth_deg = Some(sun_azimuth_deg);
        Ok(())
    }

    fn bake_bind_group(&self, renderer: &Renderer, sun_azimuth_deg: f64) -> Result<wgpu::BindGroup> {
        let (sin, cos) = sun_azimuth_deg.to_radians().sin_cos();
        let uniforms = BakeUniforms { toward_sun: DVec2::new(sin, -cos).as_vec2(), ..self.uniforms };
        let uniforms = filled_buffer(renderer.device(), "bake uniforms", &uniforms.bytes(), BufferUsages::UNIFORM);
        let (Some(heights), Some(cover)) =
            (self.on_device.heights.device_buffer(), self.on_device.cover.device_buffer())
        else {
            return Err(Error::Gpu("the terrain is not on the device".into()));
        };
        let parent = self.info.parent.as_ref().map(|parent| &parent.baked);
        let resources = [
            uniforms.as_entire_binding(),
            heights.as_entire_binding(),
            cover.as_entire_binding(),
            parent.map_or(&renderer.placeholder_buffer, |parent| &parent.vertices).as_entire_binding(),
            TextureView(parent.map_or(&renderer.placeholder_array, |parent| &parent.texture)),
            Sampler(&renderer.clamp_sampler),
            self.baked.vertices.as_entire_binding(),
            TextureView(&self.baked.texture),
            TextureView(&self.baked.skyline),
            TextureView(parent.map_or(&renderer.placeholder_array, |parent| &parent.skyline)),
        ];
        Ok(bind_group(renderer.device(), "bake block", &renderer.layouts.bake, resources))
    }

    /// Returns the video memory that the block takes.
    #[cfg(any(feature = "editor", test))]
    pub fn bytes(&self) -> usize {
        // The baked texture has 8 bytes a texel in each slice, and the others have 4.
        let color_textures =
            usize::from(self.preshaded.lock().is_some()) + self.maps.as_ref().map_or(0, |maps| maps.slices);
        let baked_bytes = 8 * baked_slices(self.info.cover_has_depth) + 4 * SKYLINE_SLICES;
        let texture_bytes = (baked_bytes as usize + 4 * color_textures) * self.info.key.window().area();
        let planes = if self.uniforms.cover_scale == 0.0 { 1 } else { 2 };
        planes * self.on_device.heights.bytes() + texture_bytes + self.baked.vertices.size() as usize
    }

    /// Finds the square of `side_cells` that holds a position. Returns the ground at its north-west, north-east,
    /// south-west and south-east corners, and the position within it from 0 to 1.
    fn corners_around(&self, position_m: DVec2, side_cells: i32) -> Option<([GroundPoint; 4], Vec2)> {
        let BlockPlanes { heights, cover } = &self.as_computed;
        let read_back = || Some(BlockPlanes { heights: heights.to_host().ok()?, cover: cover.to_host().ok()? });
        let planes = self.on_host.get_or_init(read_back).as_ref()?;
        let in_squares = self.info.to_cells(position_m) / f64::from(side_cells);
        let square = in_squares.as_ivec2().clamp(IVec2::ZERO, IVec2::splat(BLOCK_CELLS / side_cells - 1));
        let corners = [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE].map(|offset| {
            let IVec2 { x, y } = self.info.key.first_cell() + (square + offset) * side_cells;
            GroundPoint { height_m: planes.heights.at(x, y), cover: planes.cover.at(x, y) }
        });
        Some((corners, (in_squares - square.as_dvec2()).as_vec2()))
    }

    /// Returns the ground at a position, interpolated bilinearly between the samples.
    pub fn ground_at(&self, position_m: DVec2) -> Option<GroundPoint> {
        let (corners, t) = self.corners_around(position_m, 1)?;
        let [nw, ne, sw, se] = corners.map(|corner| Vec2::new(corner.height_m, corner.cover));
        let [height_m, cover] = nw.lerp(ne, t.x).lerp(sw.lerp(se, t.x), t.y).into();
        Some(GroundPoint { height_m, cover })
    }

    /// Returns the height of the ground or its water at a position, or that of the coarser mesh if it is higher.
    pub fn top_m(&self, position_m: DVec2) -> Option<f32> {
        Some(self.with_water_m(self.ground_at(position_m)?).max(self.mesh_top_m(position_m)?))
    }

    fn with_water_m(&self, point: GroundPoint) -> f32 {
        point.height_m + self.uniforms.cover_has_depth * point.cover.max(0.0)
    }

    /// Returns the height of the mesh of the ground or its water at a position.
    pub fn mesh_top_m(&self, position_m: DVec2) -> Option<f32> {
        let (corners, t) = self.corners_around(position_m, self.uniforms.cells_per_quad)?;
        let [nw, ne, sw, se] = corners.map(|corner| self.with_water_m(corner));
        // The quad is two triangles, which meet along the diagonal from north-east to south-west.
        Some(if t.x + t.y > 1.0 {
            se + (1.0 - t.x) * (sw - se) + (1.0 - t.y) * (ne - se)
        } else {
            nw + t.x * (ne - nw) + t.y * (sw - nw)
        })
    }
}

/// Returns the uniforms for baking a block, except for the direction of the sun.
fn bake_uniforms(info: &BlockInfo, preset: &Preset, planes: &BlockPlanes, cover_scale: f32) -> BakeUniforms {
    let [north_west, south_east] = match info.world_end_m {
        Some(end_m) => [DVec2::ZERO, end_m].map(|corner_m| info.to_cells(corner_m).as_vec2()),
        None => [Vec2::splat(-1e9), Vec2::splat(1e9)],
    };
    let spans_the_world = info.parent.is_none() && info.world_end_m.is_some();
    BakeUniforms {
        height_addressing: buffer_addressing(&planes.heights, info.key.first_cell()),
        cover_addressing: buffer_addressing(&planes.cover, info.key.first_cell()),
        world_bounds: Vec4::from((north_west, south_east)),
        toward_sun: Vec2::ZERO,
        quadrant: info.key.quadrant(),
        cell_m: info.cell_m as f32,
        cover_scale,
        cover_has_depth: info.cover_has_depth.into(),
        horizon_search_cells: if spans_the_world { 2 * BLOCK_CELLS } else { preset.margin_cells - 1 } as f32,
        // A child's margin reaches half as far. The two searches overlap a little, so that no ridge falls between them.
        far_horizon_cells: 0.4 * preset.margin_cells as f32,
        step_growth: if spans_the_world { preset.root_step_growth } else { preset.shadow_step_growth },
        cells_per_quad: preset.cells_per_quad,
        is_root: info.parent.is_none().into(),
    }
}
