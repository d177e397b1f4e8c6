//! The GPU back end: one compute pipeline for each kernel, over pooled storage buffers.

use std::collections::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, mpsc};

use parking_lot::Mutex;

use super::batch::Batch;
use super::buffer_pool::BufferPool;
use super::shader::WORKGROUP;
use super::{Plane, Shader, ShaderSource, Table, kernel, try_array};
use crate::field::Window;
use crate::{Error, Result};

/// Work queued beyond this is waited for, so that a cancel or a frame never stands behind a long queue.
const QUEUED_SAMPLES: usize = 16 << 20;

pub(crate) struct Gpu {
    pool: Arc<BufferPool>,
    pipelines: Mutex<HashMap<&'static str, Arc<Pipeline>>>,
    queued_samples: AtomicUsize,
    /// The most that one plane may take.
    pub max_plane_bytes: u64,
    pub is_software: bool,
    pub name: String,
}

struct Pipeline {
    bindings: wgpu::BindGroupLayout,
    pipeline: wgpu::ComputePipeline,
}

kernel! {
    struct Paste {}
    shader ["lib/paste.wgsl"], reads [piece], writes 1
}

impl Gpu {
    pub fn new(adapter: &wgpu::Adapter, device: Arc<wgpu::Device>, queue: Arc<wgpu::Queue>) -> Self {
        let limits = device.limits();
        Self {
            pool: BufferPool::new(device, queue),
            pipelines: Mutex::default(),
            queued_samples: AtomicUsize::new(0),
            // Shaders index samples with an i32.
            max_plane_bytes: u64::from(limits.max_storage_buffer_binding_size).min(limits.max_buffer_size).min(1 << 31),
            name: adapter.get_info().name,
            is_software: adapter.get_info().device_type == wgpu::DeviceType::Cpu,
        }
    }

    #[cfg(test)]
    pub fn for_tests() -> &'static Arc<Self> {
        static GPU: std::sync::LazyLock<Arc<Gpu>> =
            std::sync::LazyLock::new(|| Arc::new(super::Adapter::find().unwrap().open().unwrap()));
        &GPU
    }

    pub fn device(&self) -> &wgpu::Device {
        &self.pool.device
    }

    /// Fails if the device is lost, or has refused something.
    pub fn check(&self) -> Result<()> {
        self.pool.check()
    }

    pub fn queue(&self) -> &wgpu::Queue {
        &self.pool.queue
    }

    /// Submits the waiting kernels and then what `encoder` recorded, unless the device has refused any of it.
    pub fn submit(&self, encoder: wgpu::CommandEncoder) -> Result<()> {
        self.pool.submit(&mut self.pool.batch.lock(), Some(encoder))
    }

    pub fn finish(&self) -> Result<()> {
        self.queued_samples.store(0, Ordering::Relaxed);
        self.pool.submit(&mut self.pool.batch.lock(), None)?;
        let (sender, done) = mpsc::channel();
        self.queue().on_submitted_work_done(move || _ = sender.send(()));
        self.pool.wait_for(&done)
    }

    /// The pixels of an 8-bit, four-channel texture, row by row.
    pub fn read_texture(&self, texture: &wgpu::Texture) -> Result<Vec<u8>> {
        let row_bytes = texture.width() * 4;
        let padded_bytes = row_bytes.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let layout = wgpu::ImageDataLayout { offset: 0, bytes_per_row: Some(padded_bytes), rows_per_image: None };
        self.pool.read_back(
            u64::from(padded_bytes) * u64::from(texture.height()),
            |encoder, buffer| {
                encoder.copy_texture_to_buffer(
                    texture.as_image_copy(),
                    wgpu::ImageCopyBuffer { buffer, layout },
                    texture.size(),
                );
            },
            |bytes| bytes.chunks(padded_bytes as usize).flat_map(|row| &row[..row_bytes as usize]).copied().collect(),
        )
    }

    fn allocate(&self, window: Window) -> Result<Plane> {
        let bytes = (window.area() * size_of::<f32>()) as u64;
        let most_groups = self.device().limits().max_compute_workgroups_per_dimension;
        if bytes > self.max_plane_bytes || groups(window, WORKGROUP).iter().any(|&count| count > most_groups) {
            return Err(Error::TooLarge { bytes });
        }
        Ok(Plane::on_device(window, self.pool.take(bytes)?))
    }

    /// `plane` on the device; one that is there already is not copied.
    pub fn upload(&self, plane: &Plane) -> Result<Plane> {
        if plane.device_buffer().is_some() {
            return Ok(plane.clone());
        }
        let uploaded = self.allocate(plane.window())?;
        if let Some(buffer) = uploaded.device_buffer() {
            self.write(buffer, bytemuck::cast_slice(&plane.shared()?))?;
        }
        Ok(uploaded)
    }

    /// A write goes ahead of the next submission, so kernels that still use the buffer's last contents must go first.
    fn write(&self, buffer: &wgpu::Buffer, bytes: &[u8]) -> Result<()> {
        self.pool.submit(&mut self.pool.batch.lock(), None)?;
        self.queue().write_buffer(buffer, 0, bytes);
        Ok(())
    }

    #[cfg(test)]
    pub fn counts(&self) -> super::buffer_pool::Counts {
        *self.pool.counts.lock()
    }

    pub(super) fn run<S: Shader<IN, OUT>, const IN: usize, const OUT: usize>(
        &self,
        shader: S,
        window: Window,
        inputs: [&Plane; IN],
        table: &Table,
    ) -> Result<[Plane; OUT]> {
        let outputs: [Plane; OUT] = try_array(|_| self.allocate(window))?;
        self.dispatch(&S::SOURCE, bytemuck::bytes_of(&shader), window, &inputs, &outputs, table)?;
        Ok(outputs)
    }

    pub(super) fn stitch(&self, window: Window, pieces: &[&Plane]) -> Result<Plane> {
        let whole = self.allocate(window)?;
        for piece in pieces {
            let outputs = std::slice::from_ref(&whole);
            self.dispatch(&Paste::SOURCE, &[], piece.window(), &[piece], outputs, &Table::default())?;
        }
        Ok(whole)
    }

    fn dispatch(
        &self,
        source: &ShaderSource,
        arguments: &[u8],
        window: Window,
        inputs: &[&Plane],
        outputs: &[Plane],
        table: &Table,
    ) -> Result<()> {
        let inputs: Vec<Plane> = inputs.iter().map(|plane| self.upload(plane)).collect::<Result<_>>()?;
        let windows = [window, outputs[0].stored_window()].into_iter().chain(inputs.iter().map(Plane::stored_window));
        let mut uniforms: Vec<u8> =
            windows.flat_map(|w| [w.x, w.y, w.width as i32, w.height as i32]).flat_map(i32::to_ne_bytes).collect();
        uniforms.extend(arguments);
        uniforms.resize(uniforms.len().next_multiple_of(16), 0);
        let words: &[u8] = if table.words().is_empty() { &[0; 4] } else { bytemuck::cast_slice(table.words()) };
        if words.len() as u64 > self.max_plane_bytes {
            return Err(Error::TooLarge { bytes: words.len() as u64 });
        }
        let own_table =
            (words.len() > Batch::MOST_TABLE_BYTES).then(|| self.pool.take(words.len() as u64)).transpose()?;
        own_table.iter().try_for_each(|buffer| self.write(buffer, words))?;
        let (pipeline, constants) =
            (self.pipeline(source)?, [&uniforms[..], if own_table.is_some() { &words[..4] } else { words }]);
        let mut batch = self.pool.batch.lock();
        if !batch.has_room_for(constants) {
            self.pool.submit(&mut batch, None)?;
        }
        let [arguments, table] = batch.place(constants);
        let table = own_table.as_ref().map_or(table, |buffer| buffer.as_entire_binding());
        let planes = inputs.iter().chain(outputs).filter_map(Plane::device_buffer).map(wgpu::Buffer::as_entire_binding);
        let resources = [arguments, table].into_iter().chain(planes).zip(0..);
        let entries: Vec<_> = resources.map(|(resource, binding)| wgpu::BindGroupEntry { binding, resource }).collect();
        let bindings = wgpu::BindGroupDescriptor { label: None, layout: &pipeline.bindings, entries: &entries };
        let bindings = self.device().create_bind_group(&bindings);
        let mut pass = batch.encoder(self.device()).begin_compute_pass(&Default::default());
        pass.set_pipeline(&pipeline.pipeline);
        pass.set_bind_group(0, &bindings, &[]);
        let [columns, rows] = groups(window, source.points_a_group());
        pass.dispatch_workgroups(columns, rows, 1);
        drop(pass);
        drop(batch);
        self.pool.counts.lock().kernels += 1;
        self.check()?;
        let budget = if self.is_software { QUEUED_SAMPLES / 16 } else { QUEUED_SAMPLES };
        if self.queued_samples.fetch_add(window.area(), Ordering::Relaxed) > budget {
            self.finish()?;
        }
        Ok(())
    }

    fn pipeline(&self, source: &ShaderSource) -> Result<Arc<Pipeline>> {
        if let Some(pipeline) = self.pipelines.lock().get(source.name) {
            return Ok(Arc::clone(pipeline));
        }
        let (device, label) = (self.device(), Some(source.name));
        let storage = |read_only, count| std::iter::repeat_n(wgpu::BufferBindingType::Storage { read_only }, count);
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
        let bindings = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label, entries: &entries });
        let layout =
            wgpu::PipelineLayoutDescriptor { label, bind_group_layouts: &[&bindings], push_constant_ranges: &[] };
        let module = wgpu::ShaderModuleDescriptor { label, source: wgpu::ShaderSource::Wgsl(source.wgsl().into()) };
        let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label,
            layout: Some(&device.create_pipeline_layout(&layout)),
            module: &device.create_shader_module(module),
            entry_point: "main",
            compilation_options: Default::default(),
            cache: None,
        });
        self.pool.check()?;
        self.pool.counts.lock().pipelines += 1;
        let pipeline = Arc::new(Pipeline { bindings, pipeline });
        self.pipelines.lock().insert(source.name, Arc::clone(&pipeline));
        Ok(pipeline)
    }
}

fn groups(window: Window, [across, down]: [u32; 2]) -> [u32; 2] {
    [window.width.div_ceil(across), window.height.div_ceil(down)]
}
