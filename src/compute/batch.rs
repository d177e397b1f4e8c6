//! Kernels that wait to be submitted together, and the one buffer that holds all their arguments and tables.

/// The size of that buffer. A batch is submitted when it is full.
const CONSTANT_BYTES: usize = 4 << 20;
/// Every adapter can bind a buffer at a multiple of this offset.
const ALIGNMENT: usize = 256;
/// On Metal each kernel takes two command buffers, and a queue blocks for ever once 2,048 of them wait to be submitted.
/// This leaves most of those to the viewport and the interface.
const MAX_KERNELS: usize = 128;

pub(super) struct Batch {
    encoder: Option<wgpu::CommandEncoder>,
    kernels: usize,
    constants: Vec<u8>,
    /// The queue runs in order, so the next batch may write here while the last is still running.
    buffer: wgpu::Buffer,
}

impl Batch {
    /// A larger table needs a buffer of its own.
    pub const MAX_TABLE_BYTES: usize = CONSTANT_BYTES / 2;

    pub fn new(device: &wgpu::Device) -> Self {
        let buffer = device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("kernel arguments and tables"),
            size: CONSTANT_BYTES as u64,
            usage: wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        Self { encoder: None, kernels: 0, constants: Vec::new(), buffer }
    }

    pub fn kernels(&self) -> usize {
        self.kernels
    }

    /// Whether one more kernel fits, with these arguments and this table.
    pub fn has_room_for(&self, arguments: &[u8], table: &[u8]) -> bool {
        self.kernels < MAX_KERNELS
            && self.constants.len() + arguments.len() + table.len() + 2 * ALIGNMENT <= CONSTANT_BYTES
    }

    /// Counts one more kernel. Returns the bindings for its arguments and its table.
    pub fn add_kernel(&mut self, arguments: &[u8], table: &[u8]) -> [wgpu::BindingResource<'_>; 2] {
        self.kernels += 1;
        let places = [arguments, table].map(|bytes| {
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
        let descriptor = wgpu::CommandEncoderDescriptor { label: Some("batch of kernels") };
        self.encoder.get_or_insert_with(|| device.create_command_encoder(&descriptor))
    }

    /// Empties the batch and returns its commands, which must be the next that `queue` is given.
    pub fn close(&mut self, queue: &wgpu::Queue) -> Option<wgpu::CommandBuffer> {
        if !self.constants.is_empty() {
            queue.write_buffer(&self.buffer, 0, &self.constants);
            self.constants.clear();
        }
        self.kernels = 0;
        self.encoder.take().map(wgpu::CommandEncoder::finish)
    }
}
