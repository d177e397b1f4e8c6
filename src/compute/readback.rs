//! Copies buffers and textures from the GPU to main memory, through a buffer that the CPU can map.

use std::sync::{Arc, mpsc};

use super::buffer_pool::{BufferPool, PooledBuffer, Purpose};
use super::fault::Fault;
use super::host_buffer::HostBuffer;
use crate::Result;

/// Returns `count` samples of `buffer`, starting at the index `first`.
pub(super) fn read_samples(buffer: &PooledBuffer, first: usize, count: usize) -> Result<HostBuffer> {
    let mut samples = HostBuffer::new(count)?;
    let [offset, bytes] = [first, count].map(|samples| (samples * size_of::<f32>()) as u64);
    read_back(
        &buffer.pool,
        bytes,
        |encoder, staging| encoder.copy_buffer_to_buffer(buffer, offset, staging, 0, bytes),
        |mapped| bytemuck::cast_slice_mut(&mut samples).copy_from_slice(mapped),
    )?;
    Ok(samples)
}

/// Returns the pixels of an 8-bit, four-channel texture, row by row.
pub(super) fn read_texture(pool: &Arc<BufferPool>, texture: &wgpu::Texture) -> Result<Vec<u8>> {
    let row_bytes = texture.width() * 4;
    let padded_row_bytes = row_bytes.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
    let layout = wgpu::ImageDataLayout { offset: 0, bytes_per_row: Some(padded_row_bytes), rows_per_image: None };
    read_back(
        pool,
        u64::from(padded_row_bytes) * u64::from(texture.height()),
        |encoder, buffer| {
            let destination = wgpu::ImageCopyBuffer { buffer, layout };
            encoder.copy_texture_to_buffer(texture.as_image_copy(), destination, texture.size());
        },
        |mapped| mapped.chunks(padded_row_bytes as usize).flat_map(|row| &row[..row_bytes as usize]).copied().collect(),
    )
}

/// Lets `copy` record a copy of `bytes` into a staging buffer, waits for it, and hands those bytes to `read`.
fn read_back<T>(
    pool: &Arc<BufferPool>,
    bytes: u64,
    copy: impl FnOnce(&mut wgpu::CommandEncoder, &wgpu::Buffer),
    read: impl FnOnce(&[u8]) -> T,
) -> Result<T> {
    let device = &pool.queue.device;
    let staging = pool.take(Purpose::Readback, bytes)?;
    pool.queue.counts.lock().bytes_read += bytes;
    let mut encoder = device.raw.create_command_encoder(&wgpu::CommandEncoderDescriptor { label: Some("readback") });
    copy(&mut encoder, &staging);
    pool.queue.submit(Some(encoder))?;

    let (sender, mapping) = mpsc::channel();
    let slice = staging.slice(..bytes);
    slice.map_async(wgpu::MapMode::Read, move |result| _ = sender.send(result));
    // The request itself is always valid, so only the device can have failed.
    device.wait_for(&mapping)?.map_err(|_| device.fail(Fault::DeviceLost))?;
    let result = read(&device.guard(|| slice.get_mapped_range())?);
    staging.unmap();
    Ok(result)
}
