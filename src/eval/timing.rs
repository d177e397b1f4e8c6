//! Keeps account of the time and the samples that each step of a plan takes.

use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

use super::plan::Plan;
use super::request::{Backend, NodeReport};

/// What one step has done.
#[derive(Default, Clone, Copy)]
pub(super) struct Work {
    pub time: Duration,
    pub samples: usize,
    pub on_gpu: bool,
}

pub(super) struct WorkLog {
    by_step: RefCell<Vec<Work>>,
    /// The time that the node being computed has spent waiting for its inputs.
    upstream_time: Cell<Duration>,
}

impl WorkLog {
    pub fn new(plan: &Plan) -> Self {
        Self { by_step: RefCell::new(vec![Work::default(); plan.steps.len()]), upstream_time: Cell::default() }
    }

    /// Runs `work`, and returns its result with the time that it took apart from the calls nested in it.
    pub fn time<T>(&self, work: impl FnOnce() -> T) -> (T, Duration) {
        let earlier_inputs_time = self.upstream_time.take();
        let start = Instant::now();
        let result = work();
        let elapsed = start.elapsed();
        let nested_time = self.upstream_time.replace(earlier_inputs_time + elapsed);
        (result, elapsed.saturating_sub(nested_time))
    }

    pub fn add(&self, step: usize, work: Work) {
        let total = &mut self.by_step.borrow_mut()[step];
        total.time += work.time;
        total.samples += work.samples;
        total.on_gpu |= work.on_gpu;
    }

    /// Adds the work that another thread did on the same plan.
    pub fn merge(&self, other: Self) {
        other.by_step.into_inner().into_iter().enumerate().for_each(|(step, work)| self.add(step, work));
    }

    /// Returns a report for each step that had work to do, upstream first.
    pub fn into_reports(self, plan: &Plan) -> Vec<NodeReport> {
        let busy = plan.steps.iter().zip(self.by_step.into_inner()).filter(|(_, work)| work.samples > 0);
        busy.map(|(step, work)| NodeReport {
            name: step.name.clone(),
            kind: step.kind.name,
            backend: if work.on_gpu { Backend::Gpu } else { Backend::Cpu },
            ms: work.time.as_secs_f64() * 1e3,
            samples: work.samples,
        })
        .collect()
    }
}
