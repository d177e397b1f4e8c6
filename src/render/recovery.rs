//! Finishes a capture on a new device when the GPU fails part-way.

use std::path::Path;
use std::sync::Arc;

use super::capture::Capture;
use super::quality::Quality;
use super::renderer::Renderer;
use crate::compute::{Adapter, FaultHistory, Gpu};
use crate::error::guarded;
use crate::{Backend, Engine, Error, Monitor, Result};

impl Capture {
    /// Works like [`Self::write`], but each time that the GPU fails, it logs a warning and starts again on a new device.
    pub fn write_despite_faults(
        mut self,
        mut gpu: Arc<Gpu>,
        mut engine: Arc<Engine>,
        path: &Path,
        monitor: &Monitor,
    ) -> Result<String> {
        let (mut faults, mut options) = (FaultHistory::default(), engine.options());
        loop {
            let result = guarded(|| self.write(&Renderer::new(&gpu)?, &engine, path, monitor));
            let has_failed = result.as_ref().is_err_and(|error| *error != Error::Cancelled);
            let Some(fault) = gpu.fault().filter(|_| has_failed) else { return result };
            let notice = faults.record(fault)?;
            log::warn!("{notice}");
            if faults.computes_on_cpu {
                options.backend = Backend::Cpu;
            }
            if faults.lowers_quality {
                self.quality = Quality::Low;
            }
            // The old device must give its memory back before the new one asks for any.
            drop((engine, gpu));
            gpu = Arc::new(Adapter::open_again()?);
            engine = Arc::new(Engine::sharing(&options, &gpu)?);
        }
    }
}
