//! Chooses the back end for a new engine.

use std::sync::Arc;

use super::engine::Engine;
use super::request::{Backend, EngineOptions};
use crate::Result;
use crate::compute::{Adapter, Cpu, Gpu};

impl Engine {
    /// Makes an engine. Only [`Backend::Gpu`] fails for want of an adapter.
    pub fn new(options: &EngineOptions) -> Result<Self> {
        let opened = match options.backend {
            Backend::Cpu => None,
            Backend::Gpu => Some(Ok(Adapter::find()?.open()?)),
            Backend::Auto => Adapter::find().ok().filter(|found| !found.is_software()).map(|found| found.open()),
        };
        match opened {
            Some(Ok(gpu)) => Self::sharing(options, &Arc::new(gpu)),
            Some(Err(error)) => Self::on_cpu_because(options, &error),
            None => Self::with_options(options, None),
        }
    }

    /// Makes an engine for a device that also draws, so that results need not leave it. The options say whether the
    /// device computes too.
    pub(crate) fn sharing(options: &EngineOptions, gpu: &Arc<Gpu>) -> Result<Self> {
        let computes = options.backend == Backend::Gpu || options.backend == Backend::Auto && !gpu.is_software;
        if !computes {
            return Self::with_options(options, None);
        }
        Self::with_options(options, Some(gpu))
    }

    fn with_options(options: &EngineOptions, gpu: Option<&Arc<Gpu>>) -> Result<Self> {
        Ok(Self::assemble(Cpu::new(options.threads)?, gpu.cloned(), options.cache_bytes))
    }

    fn on_cpu_because(options: &EngineOptions, cause: &crate::Error) -> Result<Self> {
        let notice = format!("{cause}. Orogeny computes on the CPU; `orogeny doctor` says more");
        log::warn!("{notice}");
        let mut engine = Self::with_options(options, None)?;
        engine.notice = Some(notice);
        Ok(engine)
    }
}
