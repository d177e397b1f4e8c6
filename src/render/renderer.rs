//! The GPU resources that all scenes on one device share.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use glam::Vec4;
use parking_lot::Mutex;
use wgpu::BindingResource::{Sampler, TextureView};
use wgpu::{AddressMode, BufferUsages, FilterMode};

use super::bloom::Bloom;
use super::daylight::{Daylight, Weather};
use super::gpu_objects::{attachment, bilinear_sampler, bind_group, empty_buffer, filled_buffer, storage_array};
use super::layouts::BindGroupLayouts;
use super::material_array::{MaterialArray, plain_material};
use super::models::Model;
use super::noise_textures::NoiseTextures;
use super::pipelines::{BakePipelines, ScenePipelines};
use super::shaders::SceneVariant;
use super::texture_formats::BAKED_FORMAT;
use super::texture_formats::DEPTH_FORMAT;
use super::trees::Atlas;
use super::uniforms::FrameUniforms;
use crate::Result;
use crate::compute::Gpu;
use crate::material::Textures;

pub(crate) struct Renderer {
    pub(super) gpu: Arc<Gpu>,
    pub(super) layouts: BindGroupLayouts,
    pub(super) bake_pipelines: BakePipelines,
    pub(super) clamp_sampler: wgpu::Sampler,
    pub(super) aircraft: Model,
    /// These fill the bindings that a shader does not read, such as those for the parent of a root block.
    pub(super) placeholder_array: wgpu::TextureView,
    pub(super) placeholder_buffer: wgpu::Buffer,
    pub(super) placeholder_block: wgpu::BindGroup,
    repeat_sampler: wgpu::Sampler,
    quick_sampler: wgpu::Sampler,
    shadow_sampler: wgpu::Sampler,
    /// A shadow map in which nothing casts a shadow.
    no_shadows: wgpu::TextureView,
    noise: NoiseTextures,
    /// What a scene without textures is drawn with.
    plain_material: wgpu::TextureView,
    /// The daylight that was last asked for, which takes some milliseconds to trace.
    daylight: Mutex<Option<Arc<Daylight>>>,
    /// The materials that were last asked for. Most edits leave them as they are.
    materials: Mutex<Option<Arc<MaterialArray>>>,
    // The rest are slow to compile or large, so each is created when a frame first needs it.
    scene_pipelines: Mutex<HashMap<SceneVariant, Arc<ScenePipelines>>>,
    bloom: OnceLock<Bloom>,
    atlas: OnceLock<Atlas>,
}

impl Renderer {
    pub fn new(gpu: &Arc<Gpu>) -> Result<Arc<Self>> {
        let device = gpu.device();
        let layouts = BindGroupLayouts::new(device);
        let placeholder_array = storage_array(device, "placeholder", 1, 1, BAKED_FORMAT);
        let placeholder_buffer = empty_buffer(device, "placeholder", size_of::<Vec4>() as u64, BufferUsages::STORAGE);
        let array = || TextureView(&placeholder_array);
        let of_block = [array(), array(), placeholder_buffer.as_entire_binding(), array(), array()];
        Ok(Arc::new(Self {
            placeholder_block: bind_group(device, "placeholder", &layouts.block, of_block),
            gpu: Arc::clone(gpu),
            bake_pipelines: BakePipelines::new(device, &layouts),
            layouts,
            clamp_sampler: bilinear_sampler(device, "clamp", AddressMode::ClampToEdge, FilterMode::Nearest),
            aircraft: Model::aircraft(device)?,
            placeholder_array,
            placeholder_buffer,
            quick_sampler: bilinear_sampler(device, "quick", AddressMode::Repeat, FilterMode::Nearest),
            repeat_sampler: bilinear_sampler(device, "repeat", AddressMode::Repeat, FilterMode::Linear),
            shadow_sampler: device.create_sampler(&wgpu::SamplerDescriptor {
                label: Some("shadow"),
                mag_filter: FilterMode::Linear,
                min_filter: FilterMode::Linear,
                compare: Some(wgpu::CompareFunction::GreaterEqual),
                ..Default::default()
            }),
            no_shadows: attachment(device, "no shadows", [1, 1], DEPTH_FORMAT),
            noise: NoiseTextures::new(gpu),
            plain_material: plain_material(gpu),
            daylight: Mutex::default(),
            materials: Mutex::default(),
            scene_pipelines: Mutex::default(),
            bloom: OnceLock::new(),
            atlas: OnceLock::new(),
        }))
    }

    pub(super) fn device(&self) -> &wgpu::Device {
        self.gpu.device()
    }

    pub(super) fn scene_pipelines(&self, variant: SceneVariant) -> Arc<ScenePipelines> {
        let compile = || Arc::new(ScenePipelines::new(self.device(), &self.layouts, variant));
        Arc::clone(self.scene_pipelines.lock().entry(variant).or_insert_with(compile))
    }

    pub(super) fn material_array(&self, materials: Vec<Arc<Textures>>) -> Arc<MaterialArray> {
        let mut last = self.materials.lock();
        last.take_if(|array| !array.holds(&materials));
        Arc::clone(last.get_or_insert_with(|| Arc::new(MaterialArray::new(&self.gpu, materials))))
    }

    pub(super) fn bloom(&self) -> &Bloom {
        self.bloom.get_or_init(|| Bloom::new(self.device()))
    }

    pub(super) fn atlas(&self) -> &Atlas {
        self.atlas.get_or_init(|| Atlas::new(self.device()))
    }

    pub(super) fn daylight(&self, weather: Weather) -> Arc<Daylight> {
        let mut last = self.daylight.lock();
        last.take_if(|daylight| daylight.weather != weather);
        Arc::clone(last.get_or_insert_with(|| Arc::new(Daylight::new(&self.gpu, weather))))
    }

    /// Creates group 0 of frame.wgsl.
    pub(super) fn frame_bind_group(
        &self,
        uniforms: &FrameUniforms,
        daylight: &Daylight,
        materials: Option<&MaterialArray>,
        shadow_map: Option<&wgpu::TextureView>,
    ) -> wgpu::BindGroup {
        let uniforms = filled_buffer(self.device(), "frame uniforms", &uniforms.bytes(), BufferUsages::UNIFORM);
        let resources = [
            uniforms.as_entire_binding(),
            TextureView(&self.noise.ground),
            TextureView(&self.noise.ripple),
            Sampler(&self.repeat_sampler),
            Sampler(&self.clamp_sampler),
            TextureView(&daylight.table),
            TextureView(materials.map_or(&self.plain_material, |materials| &materials.texture)),
            TextureView(shadow_map.unwrap_or(&self.no_shadows)),
            Sampler(&self.shadow_sampler),
            Sampler(&self.quick_sampler),
        ];
        bind_group(self.device(), "frame", &self.layouts.frame, resources)
    }
}
