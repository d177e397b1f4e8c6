//! Compiles each kernel's shader into a compute pipeline when it is first needed, and keeps it.

use std::collections::HashMap;
use std::sync::Arc;

use parking_lot::Mutex;

use super::queue::Queue;
use super::shader::ShaderSource;
use crate::Result;

pub(super) struct Pipeline {
    pub layout: wgpu::BindGroupLayout,
    pub compiled: wgpu::ComputePipeline,
}

/// The pipelines compiled so far, by the name of their kernel.
#[derive(Default)]
pub(super) struct Pipelines(Mutex<HashMap<&'static str, Arc<Pipeline>>>);

impl Pipelines {
    pub fn get_or_compile(&self, queue: &Queue, source: &ShaderSource) -> Result<Arc<Pipeline>> {
        if let Some(pipeline) = self.0.lock().get(source.name) {
            return Ok(Arc::clone(pipeline));
        }
        log::debug!("compiling the kernel {}", source.name);
        let pipeline = Arc::new(compile(&queue.device.raw, source));
        queue.device.check()?;
        queue.counts.lock().pipelines += 1;
        self.0.lock().insert(source.name, Arc::clone(&pipeline));
        Ok(pipeline)
    }
}

fn compile(device: &wgpu::Device, source: &ShaderSource) -> Pipeline {
    let label = Some(source.name);
    let storage = |read_only, count| std::iter::repeat_n(wgpu::BufferBindingType::Storage { read_only }, count);
    // The order is that of `ShaderSource::wgsl`: the arguments, the table, the inputs and the outputs.
    let entries: Vec<_> = std::iter::once(wgpu::BufferBindingType::Uniform)
        .chain(storage(true, 1 + source.inputs.len()))
        .chain(storage(false, source.outputs))
        .zip(0..)
        .map(|(ty, binding)| wgpu::BindGroupLayoutEntry {
            binding,
            visibility: wgpu::ShaderStages::COMPUTE,
            ty: wgpu::BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None },
            count: None,
        })
        .collect();
    let layout = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label, entries: &entries });
    let pipeline_layout =
        wgpu::PipelineLayoutDescriptor { label, bind_group_layouts: &[&layout], push_constant_ranges: &[] };
    let module = wgpu::ShaderModuleDescriptor { label, source: wgpu::ShaderSource::Wgsl(source.wgsl().into()) };
    let compiled = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label,
        layout: Some(&device.create_pipeline_layout(&pipeline_layout)),
        module: &device.create_shader_module(module),
        entry_point: "main",
        compilation_options: Default::default(),
        cache: None,
    });
    Pipeline { layout, compiled }
}
