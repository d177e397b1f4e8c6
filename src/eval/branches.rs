//! Runs a plan's slow steps side by side where they do not depend on one another, so that the pull finds their results
//! waiting. Other steps need no such help, because a kernel takes all the threads.

use std::sync::Arc;

use super::plan::Source;
use super::request::Request;
use super::run::Run;
use super::timing::WorkLog;
use crate::error::guarded;
use crate::field::{Grid, Window};
use crate::{Error, Result};

/// Does the slow steps' work on the whole world, for a request whose cells are `cell_m` wide.
pub(super) fn run_slow_steps(run: &Run<'_>, cell_m: f64) -> Result<()> {
    let (store, plan, compute) = (run.store, run.plan, run.options.compute);
    let request = &Request { held_memos: Some(Arc::clone(&run.held_memos)), ..run.request.clone() };
    let run_step = move |step: usize| -> Result<WorkLog> {
        let branch = Run::new(store, compute, plan, request);
        let source = Source { step, output: plan.steps[step].kind.outputs[0], channel: 0 };
        // One sample is enough to make a node do all of its work on the whole world.
        branch.pull(branch.options, source, Grid { cell_m, window: Window::new(0, 0, 1, 1) })?;
        Ok(branch.work)
    };
    for wave in waves(run) {
        for steps in wave.chunks(compute.cpu.threads()) {
            // These are threads of their own. One of the pool's could be handed another step's kernels while it holds a
            // lock that they need.
            let results: Vec<Result<WorkLog>> = std::thread::scope(|scope| {
                let start = |&step: &usize| plan.thread().spawn_scoped(scope, move || guarded(|| run_step(step)));
                let threads: Vec<_> = steps.iter().map(start).collect();
                let join =
                    |thread: std::thread::ScopedJoinHandle<'_, _>| thread.join().unwrap_or(Err(Error::Cancelled));
                threads.into_iter().map(|thread| join(thread.map_err(Error::no_thread)?)).collect()
            });
            for work in results {
                run.work.merge(work?);
            }
        }
    }
    Ok(())
}

/// Groups the slow steps that still have to run into waves. A step depends only on steps of earlier waves. The list ends
/// with the last wave that has two steps or more, since the rest gain nothing from running early.
pub(super) fn waves(run: &Run<'_>) -> Vec<Vec<usize>> {
    let plan = run.plan;
    if run.options.compute.cpu.threads() == 1 {
        return Vec::new();
    }
    let is_pulled = plan.pulled_steps();
    let mut waves: Vec<Vec<usize>> = Vec::new();
    // For each step, this holds how many waves must have run before its result is there.
    let mut waves_needed: Vec<usize> = Vec::new();
    for (index, step) in plan.steps.iter().enumerate() {
        let wave = step.inputs.iter().map(|(_, input)| waves_needed[input.step]).max().unwrap_or(0);
        let is_due = is_pulled[index] && step.node.is_slow() && !run.store.holds_memos_of(step, &run.held_memos);
        if is_due {
            waves.resize(waves.len().max(wave + 1), Vec::new());
            waves[wave].push(index);
        }
        waves_needed.push(wave + usize::from(is_due));
    }
    waves.truncate(waves.iter().rposition(|wave| wave.len() > 1).map_or(0, |last| last + 1));
    waves
}
