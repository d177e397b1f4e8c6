//! Which of a plan's slow steps can run side by side.

use super::Engine;
use super::plan::Plan;
use crate::error::guarded;
use crate::{Error, Result};

/// The slow steps that have not run yet, in sets that depend only on earlier sets, up to the last set of two or more.
pub(super) fn waves(engine: &Engine, plan: &Plan) -> Vec<Vec<usize>> {
    let (mut waves, mut waves_before): (Vec<Vec<usize>>, Vec<usize>) = Default::default();
    let mut is_needed = vec![false; plan.steps.len()];
    is_needed[plan.root.step] = true;
    for (index, step) in plan.steps.iter().enumerate().rev() {
        let pulled = step.inputs.iter().take(if step.is_bypassed { 1 } else { usize::MAX });
        pulled.for_each(|(_, input)| is_needed[input.step] |= is_needed[index]);
    }
    for (index, step) in plan.steps.iter().enumerate() {
        let wave = step.inputs.iter().map(|(_, input)| waves_before[input.step]).max().unwrap_or(0);
        let is_due = is_needed[index] && step.node.is_slow() && !engine.has_run(step);
        if is_due {
            waves.resize(waves.len().max(wave + 1), Vec::new());
            waves[wave].push(index);
        }
        waves_before.push(wave + usize::from(is_due));
    }
    waves
        .truncate(waves.iter().rposition(|wave| wave.len() > 1 && engine.cpu.threads() > 1).map_or(0, |last| last + 1));
    waves
}

/// Each on a thread of its own: one of the pool's could be handed the other's kernels while it holds a lock.
pub(super) fn side_by_side<T: Send>(steps: &[usize], run: impl Fn(&usize) -> Result<T> + Sync) -> Vec<Result<T>> {
    let run = &run;
    std::thread::scope(|scope| {
        let start = |step| std::thread::Builder::new().spawn_scoped(scope, move || guarded(|| run(step)));
        let threads: Vec<_> = steps.iter().map(start).collect();
        threads
            .into_iter()
            .map(|thread| thread.map_err(Error::no_thread)?.join().unwrap_or(Err(Error::Cancelled)))
            .collect()
    })
}
