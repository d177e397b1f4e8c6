//! One channel of samples, in main memory or on the GPU.

use std::sync::Arc;

use super::buffer_pool::PooledBuffer;
use super::readback::read_samples;
use super::{HostBuffer, PlaneView, zeroed};
use crate::Result;
use crate::field::{SharedSamples, Window};

/// An immutable window of samples. Cloning and cropping share the storage.
#[derive(Clone)]
pub(crate) struct Plane {
    window: Window,
    /// The window that the storage holds, which contains `window`.
    stored: Window,
    storage: Storage,
}

#[derive(Clone)]
enum Storage {
    Host(Arc<HostBuffer>),
    Device(Arc<PooledBuffer>),
}

impl Plane {
    pub fn on_host(window: Window, samples: impl Into<HostBuffer>) -> Self {
        let samples = samples.into();
        assert_eq!(samples.len(), window.area(), "the samples must fill the window");
        Self { window, stored: window, storage: Storage::Host(Arc::new(samples)) }
    }

    pub(super) fn on_device(window: Window, buffer: PooledBuffer) -> Self {
        Self { window, stored: window, storage: Storage::Device(Arc::new(buffer)) }
    }

    pub fn window(&self) -> Window {
        self.window
    }

    pub fn stored_window(&self) -> Window {
        self.stored
    }

    /// Returns the memory that this plane keeps alive.
    pub fn bytes(&self) -> usize {
        match &self.storage {
            Storage::Host(samples) => samples.bytes(),
            Storage::Device(buffer) => buffer.size() as usize,
        }
    }

    pub fn cropped(&self, window: Window) -> Self {
        assert!(self.window.contains(window), "{window:?} is not inside {:?}", self.window);
        Self { window, ..self.clone() }
    }

    /// Returns the same samples, with the window's north-west point at (`x`, `y`).
    pub fn moved_to(&self, x: i32, y: i32) -> Self {
        let stored =
            Window { x: self.stored.x - self.window.x + x, y: self.stored.y - self.window.y + y, ..self.stored };
        Self { window: Window { x, y, ..self.window }, stored, storage: self.storage.clone() }
    }

    /// Returns the buffer that holds the stored window, if the plane is on the GPU.
    pub fn device_buffer(&self) -> Option<&wgpu::Buffer> {
        match &self.storage {
            Storage::Host(_) => None,
            Storage::Device(buffer) => Some(buffer),
        }
    }

    /// Returns the plane in main memory, read back from the GPU if it is there.
    pub fn to_host(&self) -> Result<Self> {
        let Storage::Device(buffer) = &self.storage else { return Ok(self.clone()) };
        let rows = Window { y: self.window.y, height: self.window.height, ..self.stored };
        let samples = read_samples(buffer, self.stored.index(rows.x, rows.y), rows.area())?;
        Ok(Self::on_host(rows, samples).cropped(self.window))
    }

    /// Returns a view of the samples. The plane must be in main memory; see [`Self::to_host`].
    pub(super) fn view(&self) -> PlaneView<'_> {
        let samples: &[f32] = match &self.storage {
            Storage::Host(samples) => samples,
            Storage::Device(_) => &[],
        };
        PlaneView::new(self.window, self.stored, samples)
    }

    /// Returns one sample. The plane must be in main memory; see [`Self::to_host`].
    pub fn at(&self, x: i32, y: i32) -> f32 {
        self.view().span(x, y, 1)[0]
    }

    /// Writes this plane into its place among the samples of `target_window`.
    pub fn copy_into(&self, target: &mut [f32], target_window: Window) -> Result<()> {
        let host = self.to_host()?;
        let Window { x, width, .. } = self.window;
        for y in self.window.y..self.window.bottom() {
            target[target_window.index(x, y)..][..width as usize].copy_from_slice(host.view().span(
                x,
                y,
                width as usize,
            ));
        }
        Ok(())
    }

    /// Returns the samples in main memory. They are copied only if the plane is cropped or on the GPU.
    pub fn shared(&self) -> Result<SharedSamples> {
        let host = self.to_host()?;
        match &host.storage {
            Storage::Host(samples) if host.stored == host.window => Ok(samples.clone()),
            _ => Ok(Arc::new(host.to_vec()?)),
        }
    }

    pub fn to_vec(&self) -> Result<Vec<f32>> {
        let mut samples = zeroed(self.window.area())?;
        self.copy_into(&mut samples, self.window)?;
        Ok(samples)
    }
}

impl serde::Serialize for Plane {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (self.window, &self.shared().map_err(serde::ser::Error::custom)?[..]).serialize(serializer)
    }
}

impl<'de> serde::Deserialize<'de> for Plane {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (window, samples) = <(Window, Vec<f32>)>::deserialize(deserializer)?;
        let is_whole = samples.len() == window.area();
        is_whole
            .then(|| Self::on_host(window, samples))
            .ok_or_else(|| serde::de::Error::custom("the samples do not fill the window"))
    }
}
