//! Kernels waiting to be submitted together, and the one buffer that holds all their arguments.

/// A batch is submitted when its arguments and tables fill this.
const CONSTANT_BYTES: usize = 4 << 20;
/// Every adapter can bind at a multiple of this.
const ALIGNMENT: usize = 256;

pub(super) struct Batch {
    encoder: Option<wgpu::CommandEncoder>,
    constants: Vec<u8>,
    /// The queue runs in order, so the next batch may write here while the last is still running.
    buffer: wgpu::Buffer,
}

impl Batch {
    /// A larger table needs a buffer of its own.
    pub const MOST_TABLE_BYTES: usize = CONSTANT_BYTES / 2;

    pub fn new(device: &wgpu::Device) -> Self {
        let usage = wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_DST;
        let described =
            wgpu::BufferDescriptor { label: None, size: CONSTANT_BYTES as u64, usage, mapped_at_creation: false };
        Self { encoder: None, constants: Vec::new(), buffer: device.create_buffer(&described) }
    }

    pub fn has_room_for(&self, constants: [&[u8]; 2]) -> bool {
        self.constants.len() + constants[0].len() + constants[1].len() + 2 * ALIGNMENT <= CONSTANT_BYTES
    }

    /// Returns where each of `constants` will be.
    pub fn place(&mut self, constants: [&[u8]; 2]) -> [wgpu::BindingResource<'_>; 2] {
        let places = constants.map(|bytes| {
            let offset = self.constants.len();
            self.constants.extend_from_slice(bytes);
            self.constants.resize(self.constants.len().next_multiple_of(ALIGNMENT), 0);
            (offset as u64, wgpu::BufferSize::new(bytes.len() as u64))
        });
        places.map(|(offset, size)| {
            wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer: &self.buffer, offset, size })
        })
    }

    pub fn encoder(&mut self, device: &wgpu::Device) -> &mut wgpu::CommandEncoder {
        self.encoder.get_or_insert_with(|| device.create_command_encoder(&Default::default()))
    }

    /// The commands so far, which must be the next that `queue` is given.
    pub fn close(&mut self, queue: &wgpu::Queue) -> Option<wgpu::CommandBuffer> {
        if !self.constants.is_empty() {
            queue.write_buffer(&self.buffer, 0, &self.constants);
            self.constants.clear();
        }
        self.encoder.take().map(wgpu::CommandEncoder::finish)
    }
}
