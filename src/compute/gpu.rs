//! The GPU back end. It runs a kernel's shader on planes that are held in pooled storage buffers.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Weak};

use super::batch::Batch;
use super::buffer_pool::{BufferPool, Purpose, Shrink};
use super::device::Device;
use super::fault::Fault;
use super::kernel::{Table, kernel};
use super::pipelines::Pipelines;
use super::plane::Plane;
use super::queue::Queue;
use super::readback;
use super::shader::{Shader, ShaderSource, WORKGROUP_SIZE};
use crate::error::try_array;
use crate::field::Window;
use crate::{Error, Result};

/// Work queued beyond this is waited for, so that a cancel or a frame never stands behind a long queue.
const MAX_QUEUED_SAMPLES: usize = 16 << 20;
/// A software adapter is much slower, so it gets a shorter queue.
const MAX_QUEUED_SAMPLES_IN_SOFTWARE: usize = 1 << 20;
/// Shaders index samples with an `i32`, which this keeps in range.
const MAX_PLANE_BYTES: u64 = 1 << 31;

pub(crate) struct Gpu {
    queue: Arc<Queue>,
    pool: Arc<BufferPool>,
    pipelines: Pipelines,
    /// Counts the samples that kernels have been asked for since the GPU was last waited for.
    queued_samples: AtomicUsize,
    /// The size of the largest plane that the adapter can bind.
    pub max_plane_bytes: u64,
    pub is_software: bool,
    pub name: String,
    /// Names the adapter, the graphics API and the driver. Two GPUs that differ in any of them may round differently.
    pub identity: String,
}

kernel! {
    /// Copies a plane into its place in a larger one.
    struct Paste {}
    shader ["lib/paste.wgsl"], reads [piece], writes 1
}

impl Gpu {
    pub fn new(adapter: &wgpu::Adapter, device: Arc<wgpu::Device>, queue: Arc<wgpu::Queue>) -> Self {
        let limits = device.limits();
        let queue = Arc::new(Queue::new(Device::new(device, queue)));
        let wgpu::AdapterInfo { name, vendor, device, device_type, driver, driver_info, backend } = adapter.get_info();
        let identity = format!("{name} ({vendor:04x}:{device:04x}) on {backend:?}, driver {driver} {driver_info}");
        log::info!("opened {identity}");
        Self {
            pool: BufferPool::new(Arc::clone(&queue)),
            queue,
            pipelines: Pipelines::default(),
            queued_samples: AtomicUsize::new(0),
            max_plane_bytes: u64::from(limits.max_storage_buffer_binding_size)
                .min(limits.max_buffer_size)
                .min(MAX_PLANE_BYTES),
            is_software: device_type == wgpu::DeviceType::Cpu,
            name,
            identity: identity.trim_end().to_owned(),
        }
    }

    pub fn device(&self) -> &wgpu::Device {
        &self.queue.device.raw
    }

    pub fn queue(&self) -> &wgpu::Queue {
        &self.queue.device.queue
    }

    /// Returns why the device cannot be used any more, if it has failed.
    pub fn fault(&self) -> Option<&Fault> {
        self.queue.device.fault()
    }

    /// Returns an error if the device has failed.
    pub fn check(&self) -> Result<()> {
        self.queue.device.check()
    }

    /// Registers a cache that is to give up planes when video memory runs out.
    pub fn shrink_when_full(&self, cache: Weak<dyn Shrink>) {
        self.pool.shrink_when_full(cache);
    }

    /// Submits the waiting kernels, and then what `encoder` has recorded.
    pub fn submit(&self, encoder: wgpu::CommandEncoder) -> Result<()> {
        self.queue.submit(Some(encoder))
    }

    /// Waits until the GPU has done all the work so far.
    pub fn finish(&self) -> Result<()> {
        self.queued_samples.store(0, Ordering::Relaxed);
        self.queue.finish()
    }

    /// Returns the pixels of an 8-bit, four-channel texture, row by row.
    pub fn read_texture(&self, texture: &wgpu::Texture) -> Result<Vec<u8>> {
        readback::read_texture(&self.pool, texture)
    }

    /// Returns `plane` on the device. A plane that is there already is not copied.
    pub fn upload(&self, plane: &Plane) -> Result<Plane> {
        if plane.device_buffer().is_some() {
            return Ok(plane.clone());
        }
        let uploaded = self.allocate(plane.window())?;
        if let Some(buffer) = uploaded.device_buffer() {
            self.queue.write(buffer, bytemuck::cast_slice(&plane.shared()?))?;
        }
        Ok(uploaded)
    }

    #[cfg(test)]
    pub fn counts(&self) -> super::queue::Counts {
        *self.queue.counts.lock()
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

    fn allocate(&self, window: Window) -> Result<Plane> {
        let bytes = (window.area() * size_of::<f32>()) as u64;
        let max_workgroups = self.device().limits().max_compute_workgroups_per_dimension;
        let is_too_long = workgroups(window, WORKGROUP_SIZE).iter().any(|&count| count > max_workgroups);
        if bytes > self.max_plane_bytes || is_too_long {
            return Err(Error::TooLarge { bytes });
        }
        Ok(Plane::on_device(window, self.pool.take(Purpose::Storage, bytes)?))
    }

    /// Records one kernel in the current batch.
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
        let uniforms = uniforms(window, &outputs[0], &inputs, arguments);
        let pipeline = self.pipelines.get_or_compile(&self.queue, source)?;

        // A binding cannot be empty, so a kernel with no table in the batch gets one word.
        const NO_TABLE: &[u8] = &[0; 4];
        let table: &[u8] = bytemuck::cast_slice(table.words());
        if table.len() as u64 > self.max_plane_bytes {
            return Err(Error::TooLarge { bytes: table.len() as u64 });
        }
        let mut large_table = None;
        if table.len() > Batch::MAX_TABLE_BYTES {
            let buffer = large_table.insert(self.pool.take(Purpose::Storage, table.len() as u64)?);
            self.queue.write(buffer, table)?;
        }
        let small_table = if table.is_empty() || large_table.is_some() { NO_TABLE } else { table };

        {
            let mut batch = self.queue.batch_with_room(&uniforms, small_table)?;
            let [uniforms, small_table] = batch.add_kernel(&uniforms, small_table);
            let table = large_table.as_ref().map_or(small_table, |buffer| buffer.as_entire_binding());
            let planes = inputs.iter().chain(outputs).filter_map(Plane::device_buffer);
            let resources = [uniforms, table].into_iter().chain(planes.map(wgpu::Buffer::as_entire_binding));
            let entries: Vec<_> =
                resources.zip(0..).map(|(resource, binding)| wgpu::BindGroupEntry { binding, resource }).collect();
            let label = Some(source.name);
            let bindings = wgpu::BindGroupDescriptor { label, layout: &pipeline.layout, entries: &entries };
            let bindings = self.device().create_bind_group(&bindings);
            let pass = wgpu::ComputePassDescriptor { label, timestamp_writes: None };
            let mut pass = batch.encoder(self.device()).begin_compute_pass(&pass);
            pass.set_pipeline(&pipeline.compiled);
            pass.set_bind_group(0, &bindings, &[]);
            let [columns, rows] = workgroups(window, source.points_per_workgroup());
            pass.dispatch_workgroups(columns, rows, 1);
        }
        self.check()?;

        let max_queued = if self.is_software { MAX_QUEUED_SAMPLES_IN_SOFTWARE } else { MAX_QUEUED_SAMPLES };
        if self.queued_samples.fetch_add(window.area(), Ordering::Relaxed) > max_queued {
            self.finish()?;
        }
        Ok(())
    }
}

/// Lays out the shader's `Args`: the window to write, the windows that the buffers hold, and the kernel's arguments.
fn uniforms(window: Window, output: &Plane, inputs: &[Plane], arguments: &[u8]) -> Vec<u8> {
    let windows = [window, output.stored_window()].into_iter().chain(inputs.iter().map(Plane::stored_window));
    let numbers = windows.flat_map(|Window { x, y, width, height }| [x, y, width as i32, height as i32]);
    let mut bytes: Vec<u8> = numbers.flat_map(i32::to_ne_bytes).collect();
    bytes.extend(arguments);
    bytes.resize(bytes.len().next_multiple_of(16), 0);
    bytes
}

/// Returns how many workgroups cover `window`, along each axis.
fn workgroups(window: Window, [columns, rows]: [u32; 2]) -> [u32; 2] {
    [window.width.div_ceil(columns), window.height.div_ceil(rows)]
}
