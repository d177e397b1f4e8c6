//! The two back ends. A kernel is a WGSL shader and its CPU twin; [`Compute`] runs whichever applies and moves the
//! data, so nodes never ask where their samples live.

mod adapter;
mod arithmetic;
mod batch;
pub(crate) mod budget;
mod buffer_pool;
mod convolve;
mod cpu;
mod device;
mod fault;
pub(crate) mod fft;
mod gpu;
mod host_buffer;
mod kernel;
pub(crate) mod math;
mod pipelines;
mod plane;
#[cfg(test)]
mod portability;
mod queue;
mod range;
mod readback;
mod resample;
mod shader;

use std::sync::atomic::{AtomicBool, Ordering};

pub(crate) use adapter::Adapter;
pub(crate) use buffer_pool::Shrink;
pub(crate) use convolve::gaussian_weights;
pub(crate) use cpu::Cpu;
pub(crate) use fault::{Fault, FaultHistory};
pub(crate) use gpu::Gpu;
pub(crate) use host_buffer::{HostBuffer, zeroed};
pub(crate) use kernel::{Kernel, PlaneView, Row, Table, kernel};
pub(crate) use plane::Plane;
#[cfg(test)]
pub(crate) use portability::validate_wgsl;
pub(crate) use resample::{Axis, Edge, Resampling};
pub(crate) use shader::{Shader, ShaderSource};

pub(crate) use crate::error::try_array;
use crate::field::Window;
use crate::{Error, Result};

/// Where kernels run for one evaluation.
#[derive(Clone, Copy)]
pub(crate) struct Compute<'a> {
    pub cpu: &'a Cpu,
    pub gpu: Option<&'a Gpu>,
    pub cancelled: &'a AtomicBool,
}

impl Compute<'_> {
    pub fn on_cpu(self) -> Self {
        Self { gpu: None, ..self }
    }

    /// Names the back end, for use in keys. Two back ends with the same identity give the same bytes.
    pub fn identity(&self) -> &str {
        self.gpu.map_or("CPU", |gpu| &gpu.identity)
    }

    pub fn check_cancelled(&self) -> Result<()> {
        if self.cancelled.load(Ordering::Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Runs `kernel` at every point of `window`. The inputs must cover all that it reads.
    pub fn run_with<K: Kernel<IN, OUT>, const IN: usize, const OUT: usize>(
        &self,
        kernel: K,
        window: Window,
        inputs: [&Plane; IN],
        table: &Table,
    ) -> Result<[Plane; OUT]> {
        self.check_cancelled()?;
        if let Some(gpu) = self.gpu {
            return gpu.run(kernel, window, inputs, table);
        }
        let inputs = try_array(|index| inputs[index].to_host())?;
        let outputs = self.cpu.run(&kernel, window, &inputs, table, self.cancelled)?;
        // A cancelled kernel stops part-way, and what it leaves must not be used.
        self.check_cancelled()?;
        Ok(outputs)
    }

    /// Runs a kernel that has one output and no table.
    pub fn run<K: Kernel<IN, 1>, const IN: usize>(
        &self,
        kernel: K,
        window: Window,
        inputs: [&Plane; IN],
    ) -> Result<Plane> {
        self.run_with(kernel, window, inputs, &Table::default()).map(|[plane]| plane)
    }

    /// Returns `plane`, held where this back end's kernels read it.
    pub fn resident(&self, plane: &Plane) -> Result<Plane> {
        match self.gpu {
            Some(gpu) => gpu.upload(plane),
            None => plane.to_host(),
        }
    }

    /// Joins `pieces`, which cover `window` between them.
    pub fn stitch(&self, window: Window, pieces: &[&Plane]) -> Result<Plane> {
        if let Some(gpu) = self.gpu {
            return gpu.stitch(window, pieces);
        }
        let mut samples = HostBuffer::new(window.area())?;
        for piece in pieces {
            piece.copy_into(&mut samples, window)?;
        }
        Ok(Plane::on_host(window, samples))
    }

    /// Waits for the work handed to the GPU so far.
    pub fn finish(&self) -> Result<()> {
        self.gpu.map_or(Ok(()), Gpu::finish)
    }
}

/// Returns both back ends, for tests of kernels. A missing adapter fails the test.
#[cfg(test)]
pub(crate) fn test_back_ends() -> [Compute<'static>; 2] {
    static NEVER: AtomicBool = AtomicBool::new(false);
    static CPU: std::sync::LazyLock<Cpu> = std::sync::LazyLock::new(|| Cpu::new(Some(2)).unwrap());
    [None, Some(&**Gpu::for_tests())].map(|gpu| Compute { cpu: &CPU, gpu, cancelled: &NEVER })
}
