//! The engine's side of a node's [`Context`](crate::node::Context): it turns the node's requests into pulls and keys.

use std::cell::RefCell;

use blake3::Hash;

use super::plan::{Source, Step};
use super::run::{PullOptions, Run};
use crate::compute::Plane;
use crate::field::{Grid, Window, sample_range};
use crate::node::{Codec, ErasedMemo, FilePath, Host, Input, MemoScope, Reach};
use crate::{Error, Result};

/// The finest grid on which a whole world's range is measured.
const RANGE_RESOLUTION: u32 = 2049;

pub(super) struct NodeHost<'a> {
    run: &'a Run<'a>,
    pub options: PullOptions<'a>,
    step_index: usize,
    /// The keys of the memos that the node has asked for.
    memo_keys: RefCell<Vec<Hash>>,
}

impl<'a> NodeHost<'a> {
    pub fn new(run: &'a Run<'a>, options: PullOptions<'a>, step_index: usize) -> Self {
        Self { run, options, step_index, memo_keys: RefCell::default() }
    }

    pub fn into_memo_keys(self) -> Vec<Hash> {
        self.memo_keys.into_inner()
    }

    fn step(&self) -> &Step {
        &self.run.plan.steps[self.step_index]
    }

    fn source(&self, input: Input) -> Result<Source> {
        self.step().source(input).ok_or_else(|| Error::Invalid(format!("input \"{}\" is not wired", input.name)))
    }

    fn pull_with(&self, options: PullOptions<'_>, input: Input, grid: Grid) -> Result<Plane> {
        let plane = self.run.pull(options, self.source(input)?, grid)?;
        // The nodes upstream have put their own names there.
        self.run.monitor().set_activity(&self.step().name);
        Ok(plane)
    }

    fn memo_key(&self, scope: MemoScope, label: &str) -> Hash {
        let step = self.step();
        match scope {
            MemoScope::Node => self.options.key(step, &format!("once {label}")),
            MemoScope::Pinned => PullOptions { resolution: 0, ..self.options }.key(step, &format!("pinned {label}")),
            MemoScope::Files => blake3::keyed_hash(step.files_hash.as_bytes(), label.as_bytes()),
        }
    }

    fn pinned_stage_key(&self, label: &str) -> Hash {
        let options = PullOptions { compute: self.options.compute.on_cpu(), resolution: 0 };
        options.key(self.step(), &format!("pinned stage {label}"))
    }

    fn memo(&self, key: Hash, codec: Option<Codec>, make: &dyn Fn() -> Result<ErasedMemo>) -> Result<ErasedMemo> {
        let keys_before = self.memo_keys.borrow().len();
        let memo = self.run.store.memo(&self.run.held_memos, key, codec, make)?;
        // The memos that this one was made from are not needed while it is held.
        let mut keys = self.memo_keys.borrow_mut();
        keys.truncate(keys_before);
        keys.push(key);
        Ok(memo)
    }
}

impl Host for NodeHost<'_> {
    fn is_wired(&self, input: Input) -> bool {
        self.step().source(input).is_some()
    }

    fn pull(&self, input: Input, grid: Grid) -> Result<Plane> {
        self.pull_with(self.options, input, grid)
    }

    fn pull_pinned(&self, input: Input, grid: Grid, resolution: u32) -> Result<Plane> {
        let pinned = PullOptions { compute: self.options.compute.on_cpu(), resolution };
        let mut pieces = Vec::new();
        self.run.in_windows(grid.window, &mut |window| {
            pieces.push(self.pull_with(pinned, input, grid.with(window))?);
            Ok(())
        })?;
        if pieces.len() == 1 {
            Ok(pieces.remove(0))
        } else {
            pinned.compute.stitch(grid.window, &pieces.iter().collect::<Vec<_>>())
        }
    }

    fn range(&self, input: Input) -> Result<[f32; 2]> {
        assert_eq!(self.step().node.reach(), Reach::World, "the keys of other nodes leave out the resolution");
        let source = self.source(input)?;
        let grid = self.run.plan.world.grid(self.options.resolution.min(RANGE_RESOLUTION))?;
        // The range is kept under the input's key, so that it outlives edits to this node.
        let label = format!("range {} at {:?}", source.label(), grid.cell_m);
        let key = self.options.key(&self.run.plan.steps[source.step], &label);
        let memo = self.memo(key, Some(Codec::of::<[f32; 2]>()), &|| {
            let mut extremes = Vec::new();
            self.run.in_windows(grid.window, &mut |window| {
                extremes.extend(self.options.compute.range(&self.pull(input, grid.with(window))?)?);
                Ok(())
            })?;
            Ok(ErasedMemo::new(sample_range(&extremes)))
        })?;
        let range = memo.value.downcast_ref::<[f32; 2]>().filter(|[low, high]| (high - low).is_finite());
        range
            .copied()
            .ok_or_else(|| Error::Invalid(format!("the values of input \"{}\" are too large to hold", input.name)))
    }

    fn stage(&self, label: &str, grid: Grid, make: &dyn Fn(Grid) -> Result<Vec<Plane>>) -> Result<Vec<Plane>> {
        grid.check()?;
        let key = self.options.key(self.step(), &format!("stage {label} at {:?}", grid.cell_m));
        self.run.store.planes(self.options.compute, key, grid, make)
    }

    fn pinned_stage(&self, label: &str, window: Window) -> Option<Vec<Plane>> {
        let planes = self.run.store.cache.lock().best_overlap(self.pinned_stage_key(label), window);
        planes.filter(|planes| planes[0].window() == window)
    }

    fn keep_pinned_stage(&self, label: &str, planes: &[Plane]) {
        self.run.store.cache.lock().store(self.pinned_stage_key(label), planes);
    }

    fn once(
        &self,
        scope: MemoScope,
        label: &str,
        codec: Option<Codec>,
        make: &dyn Fn() -> Result<ErasedMemo>,
    ) -> Result<ErasedMemo> {
        self.memo(self.memo_key(scope, label), codec, make)
    }

    fn kept(&self, scope: MemoScope, label: &str) -> Option<ErasedMemo> {
        self.run.store.existing_memo(&self.run.held_memos, self.memo_key(scope, label))
    }

    fn remark(&self, remarks: Vec<String>) {
        self.run.store.update_record(self.step(), |record| record.remarks = remarks);
    }

    fn check_unchanged(&self, FilePath(path): &FilePath) -> Result<()> {
        let file = self.step().files.iter().find(|file| file.param_value == *path);
        let file = file.ok_or_else(|| Error::Invalid(format!("{path} is not among the node's files")))?;
        if self.run.store.files.hash(&file.path)? == file.hash {
            Ok(())
        } else {
            Err(Error::file(&file.path, "it changed while it was being read"))
        }
    }

    fn report_progress(&self, fraction: f32) {
        self.run.report_progress(self.step_index, fraction);
    }
}
