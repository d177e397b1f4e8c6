//! Finds a GPU, and opens a device on it with the highest limits that it allows.

use std::sync::Arc;
use std::time::Duration;

use super::gpu::Gpu;
use crate::{Error, Result};

/// A driver that is being reset offers no device for some seconds. It is asked this often, with this pause between.
const REOPEN_ATTEMPTS: u32 = 20;
const REOPEN_PAUSE: Duration = Duration::from_millis(500);

pub(crate) struct Adapter(wgpu::Adapter);

impl Adapter {
    /// Returns the graphics APIs to look for: Vulkan, Metal and DirectX 12, or those of them that `WGPU_BACKEND` names.
    /// OpenGL is left out, because it cannot read storage buffers in vertex shaders everywhere.
    pub fn backends() -> wgpu::Backends {
        wgpu::util::backend_bits_from_env().unwrap_or(wgpu::Backends::all()) & wgpu::Backends::PRIMARY
    }

    /// Returns the fastest adapter, which may be a software one.
    pub fn find() -> Result<Self> {
        let instance =
            wgpu::Instance::new(wgpu::InstanceDescriptor { backends: Self::backends(), ..Default::default() });
        let options = wgpu::RequestAdapterOptions {
            power_preference: wgpu::PowerPreference::HighPerformance,
            ..Default::default()
        };
        pollster::block_on(instance.request_adapter(&options)).map(Self).ok_or_else(Self::missing)
    }

    /// Returns the error for a machine with no adapter.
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

    /// Asks for the adapter's own limits. wgpu's defaults would cap a plane at 128 MiB and a kernel at eight buffers.
    pub fn device_descriptor(adapter: &wgpu::Adapter) -> wgpu::DeviceDescriptor<'static> {
        wgpu::DeviceDescriptor {
            label: Some("orogeny"),
            required_limits: adapter.limits(),
            // Our own pool reuses buffers. With the other hint, wgpu would reserve up to 512 MiB at a time on top.
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        }
    }

    pub fn open(&self) -> Result<Gpu> {
        let request = self.0.request_device(&Self::device_descriptor(&self.0), None);
        let (device, queue) = pollster::block_on(request)
            .map_err(|error| Error::Gpu(format!("cannot open {}: {error}", self.0.get_info().name)))?;
        Ok(Gpu::new(&self.0, Arc::new(device), Arc::new(queue)))
    }

    /// Opens a device in place of one that has failed, and waits for the driver to come back if need be.
    pub fn open_again() -> Result<Gpu> {
        for _ in 1..REOPEN_ATTEMPTS {
            match Self::find().and_then(|adapter| adapter.open()) {
                Ok(gpu) => return Ok(gpu),
                Err(error) => log::info!("waiting for the driver: {error}"),
            }
            std::thread::sleep(REOPEN_PAUSE);
        }
        Self::find()?.open()
    }
}

#[cfg(test)]
impl Gpu {
    /// Returns the one device that tests share. A missing adapter fails the test.
    pub fn for_tests() -> &'static Arc<Self> {
        static GPU: std::sync::LazyLock<Arc<Gpu>> =
            std::sync::LazyLock::new(|| Arc::new(Adapter::find().unwrap().open().unwrap()));
        &GPU
    }
}
