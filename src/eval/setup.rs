//! Chooses the back end for a new engine. A GPU is used only after it has agreed with the CPU on a small graph.

use std::sync::Arc;

use super::agreement::Comparison;
use super::engine::Engine;
use super::request::{Backend, EngineOptions};
use super::verdict::GpuVerdict;
use crate::compute::{Adapter, Cpu, Fault, Gpu};
use crate::error::guarded;
use crate::{Error, Result};

impl Engine {
    /// Makes an engine. Only [`Backend::Gpu`] fails for want of an adapter.
    ///
    /// The first time that an adapter and driver are met, a small graph is compared with the CPU's result, and the
    /// outcome is stored in the user's cache folder. If they disagree, the engine computes on the CPU, and
    /// [`Engine::notice`] says why.
    pub fn new(options: &EngineOptions) -> Result<Self> {
        let opened = match options.backend {
            Backend::Cpu => None,
            Backend::Gpu => Some(Ok(Adapter::find()?.open()?)),
            Backend::Auto => Adapter::find().ok().filter(|found| !found.is_software()).map(|found| found.open()),
        };
        match opened {
            Some(Ok(gpu)) => Self::sharing(options, &Arc::new(gpu)),
            Some(Err(error)) => Self::on_cpu_because(options, &error),
            None => Self::unchecked(options, None),
        }
    }

    /// Makes an engine for a device that also draws, so that results need not leave it. The options say whether the
    /// device computes too.
    pub(crate) fn sharing(options: &EngineOptions, gpu: &Arc<Gpu>) -> Result<Self> {
        let computes = options.backend == Backend::Gpu || options.backend == Backend::Auto && !gpu.is_software;
        if !computes {
            return Self::unchecked(options, None);
        }
        match GpuVerdict::stored_for(gpu).map_or_else(|| Self::judge(options, gpu), Ok) {
            Ok(GpuVerdict::Agrees) => Self::unchecked(options, Some(gpu)),
            Ok(GpuVerdict::Disagrees(difference)) => {
                Self::on_cpu_because(options, &Error::Gpu(format!("{} gives wrong results: {difference}", gpu.name)))
            }
            Err(error) => Self::on_cpu_because(options, &error),
        }
    }

    /// Makes an engine that computes on `gpu` if there is one, whether or not that agrees with the CPU.
    pub(crate) fn unchecked(options: &EngineOptions, gpu: Option<&Arc<Gpu>>) -> Result<Self> {
        Ok(Self::assemble(Cpu::new(options.threads)?, gpu.cloned(), options.cache_bytes))
    }

    /// Compares `gpu` with the CPU, and stores the verdict. A lost or full device gets none, since that may not last.
    fn judge(options: &EngineOptions, gpu: &Arc<Gpu>) -> Result<GpuVerdict> {
        let (on_cpu, on_gpu) = (&Self::unchecked(options, None)?, &Self::unchecked(options, Some(gpu))?);
        let verdict = match guarded(|| Comparison { on_cpu, on_gpu }.of_a_small_graph()) {
            Ok(difference) => {
                log::info!("compared {} with the CPU: at worst, {difference}", gpu.name);
                if difference.is_tolerable() {
                    GpuVerdict::Agrees
                } else {
                    GpuVerdict::Disagrees(difference.to_string())
                }
            }
            Err(error) if matches!(gpu.fault(), Some(Fault::DeviceLost | Fault::OutOfMemory)) => return Err(error),
            Err(error) => GpuVerdict::Disagrees(error.to_string()),
        };
        verdict.store_for(gpu);
        Ok(verdict)
    }

    fn on_cpu_because(options: &EngineOptions, cause: &Error) -> Result<Self> {
        let notice = format!("{cause}. Orogeny computes on the CPU; `orogeny doctor` says more");
        log::warn!("{notice}");
        let mut engine = Self::unchecked(options, None)?;
        engine.notice = Some(notice);
        Ok(engine)
    }
}
