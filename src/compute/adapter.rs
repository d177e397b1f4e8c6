//! Finding a GPU, and opening it with all the room it has.

use std::sync::Arc;

use super::Gpu;
use crate::{Error, Result};

pub(crate) struct Adapter(wgpu::Adapter);

impl Adapter {
    /// OpenGL is left out: it cannot read storage buffers in vertex shaders everywhere.
    pub const BACKENDS: wgpu::Backends = wgpu::Backends::PRIMARY;

    /// The fastest adapter, which may be a software one.
    pub fn find() -> Result<Self> {
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor { backends: Self::BACKENDS, ..Default::default() });
        let options = wgpu::RequestAdapterOptions {
            power_preference: wgpu::PowerPreference::HighPerformance,
            ..Default::default()
        };
        pollster::block_on(instance.request_adapter(&options)).map(Self).ok_or_else(Self::missing)
    }

    pub fn missing() -> Error {
        Error::Gpu(
            "no Vulkan, Metal or DirectX 12 adapter was found. Install your graphics driver or, on Debian and Ubuntu, \
             the software one: apt install mesa-vulkan-drivers libvulkan1"
                .into(),
        )
    }

    pub fn is_software(&self) -> bool {
        self.0.get_info().device_type == wgpu::DeviceType::Cpu
    }

    /// wgpu's default limits would cap a field at 128 MiB and a kernel at eight planes on any adapter.
    pub fn device_descriptor(adapter: &wgpu::Adapter) -> wgpu::DeviceDescriptor<'static> {
        wgpu::DeviceDescriptor { label: Some("orogeny"), required_limits: adapter.limits(), ..Default::default() }
    }

    pub fn open(&self) -> Result<Gpu> {
        let request = self.0.request_device(&Self::device_descriptor(&self.0), None);
        let (device, queue) = pollster::block_on(request).map_err(|error| Error::Gpu(error.to_string()))?;
        Ok(Gpu::new(&self.0, Arc::new(device), Arc::new(queue)))
    }
}
