//! `orogeny doctor`, which describes the machine and compares every kind of node on its GPU with the CPU.

use std::env::consts::{ARCH, OS};
use std::sync::Arc;

use super::print;
use crate::compute::{Adapter, Gpu};
use crate::error::guarded;
use crate::eval::{Comparison, Difference, GpuVerdict};
use crate::node::Kind;
use crate::{Engine, EngineOptions, Error, Result, nodes};

pub(super) fn run() -> Result<()> {
    let options = EngineOptions::default();
    let on_cpu = Engine::unchecked(&options, None)?;
    print(format!("Orogeny {} on {OS} {ARCH}\nCPU: {}\n", crate::VERSION, on_cpu.cpu().describe()))?;
    let adapter = Adapter::find()?;
    let first_gpu = Arc::new(adapter.open()?);
    print(describe(&first_gpu))?;

    print(format!("\n{:<22}{:>12}{:>10}\n", "kind", "difference", "allowed"))?;
    let mut on_gpu = Engine::unchecked(&options, Some(&first_gpu))?;
    let mut failed_kinds = Vec::new();
    for kind in nodes::kinds() {
        let outcome = compare(kind, &on_cpu, &mut on_gpu)?;
        let agrees = outcome.as_ref().is_ok_and(|difference| difference.is_tolerable());
        let figures = match outcome {
            Ok(difference) => format!("{:>12.1e}{:>10.0e}", difference.share, difference.tolerance),
            Err(error) => format!("  {error}"),
        };
        print(format!("{:<22}{figures}  {}\n", kind.name, if agrees { "ok" } else { "FAILED" }))?;
        failed_kinds.extend((!agrees).then_some(kind.name));
    }

    if failed_kinds.is_empty() {
        GpuVerdict::Agrees.store_for(&first_gpu);
        return print(format!("\nThe GPU agrees with the CPU on all {} kinds.\n", nodes::kinds().len()));
    }
    let failure = format!("`orogeny doctor` found {} of {} kinds to fail", failed_kinds.len(), nodes::kinds().len());
    GpuVerdict::Disagrees(failure).store_for(&first_gpu);
    Err(Error::Gpu(format!(
        "{} does not give the CPU's results for {}. Orogeny will compute on the CPU until the driver changes or \
         `orogeny doctor` passes",
        first_gpu.name,
        failed_kinds.join(", ")
    )))
}

/// Compares one kind. A device may be lost by accident, so a kind that meets a fault is tried once more. The outer error
/// means that no new device could be opened.
fn compare(kind: &Kind, on_cpu: &Engine, on_gpu: &mut Engine) -> Result<Result<Difference>> {
    let mut is_last_try = false;
    loop {
        let outcome = guarded(|| Comparison { on_cpu, on_gpu }.of_kind(kind));
        let Some(fault) = on_gpu.gpu().and_then(|gpu| gpu.fault().cloned()) else { return Ok(outcome) };
        // A device that has failed stays out of use, and would hide how the other kinds fare.
        *on_gpu = Engine::unchecked(&on_gpu.options(), Some(&Arc::new(Adapter::open_again()?)))?;
        if std::mem::replace(&mut is_last_try, true) {
            return Ok(outcome);
        }
        log::warn!("GPU: {fault}, so {} is compared again on a new device", kind.name);
    }
}

fn describe(gpu: &Gpu) -> String {
    let limits = gpu.device().limits();
    let software = "It is a software adapter. It draws, but computes only with --backend gpu.\n";
    format!(
        "GPU: {}\n{}Limits: {} MiB in a buffer, {} buffers in a kernel, {} pixels along a texture\n",
        gpu.identity,
        if gpu.is_software { software } else { "" },
        gpu.max_plane_bytes >> 20,
        limits.max_storage_buffers_per_shader_stage,
        limits.max_texture_dimension_2d
    )
}
