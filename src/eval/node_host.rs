//! The engine as one node sees it.

use std::sync::Arc;

use super::plan::{Source, Step};
use super::run::{Run, Setting};
use crate::compute::Plane;
use crate::field::{Grid, sample_range};
use crate::node::{Codec, FilePath, Host, Input, MemoScope, Reach, Shared};
use crate::{Error, Result};

/// The finest grid on which a whole world's range is measured.
const RANGE_RESOLUTION: u32 = 2049;

pub(super) struct NodeHost<'a> {
    pub run: &'a Run<'a>,
    pub setting: Setting<'a>,
    pub step: usize,
}

impl NodeHost<'_> {
    fn step(&self) -> &Step {
        &self.run.plan.steps[self.step]
    }

    fn memo_key(&self, scope: MemoScope, label: &str) -> blake3::Hash {
        match scope {
            MemoScope::Node => self.run.key(self.setting, self.step, &format!("once {label}")),
            MemoScope::Pinned => {
                self.run.key(Setting { resolution: 0, ..self.setting }, self.step, &format!("pinned {label}"))
            }
            MemoScope::Files => blake3::keyed_hash(self.step().files_content.as_bytes(), label.as_bytes()),
        }
    }

    fn source(&self, input: Input) -> Result<Source> {
        self.step().source(input).ok_or_else(|| Error::Invalid(format!("input \"{}\" is not wired", input.name)))
    }
}

impl Host for NodeHost<'_> {
    fn is_wired(&self, input: Input) -> bool {
        self.step().source(input).is_some()
    }

    fn pull(&self, input: Input, grid: Grid) -> Result<Plane> {
        let plane = self.run.pull(self.setting, self.source(input)?, grid)?;
        self.run.monitor.set_activity(&self.step().name);
        Ok(plane)
    }

    fn pull_pinned(&self, input: Input, grid: Grid, resolution: u32) -> Result<Plane> {
        let (pinned, mut pieces) =
            (Self { setting: Setting { compute: self.setting.compute.on_cpu(), resolution }, ..*self }, Vec::new());
        self.run.in_windows(grid.window, &mut |window| {
            pinned.pull(input, grid.with(window)).map(|piece| pieces.push(piece))
        })?;
        if pieces.len() == 1 {
            Ok(pieces.remove(0))
        } else {
            pinned.setting.compute.stitch(grid.window, &pieces.iter().collect::<Vec<_>>())
        }
    }

    fn range(&self, input: Input) -> Result<[f32; 2]> {
        assert_eq!(self.step().node.reach(), Reach::World, "the keys of other nodes leave out the resolution");
        let source = self.source(input)?;
        let grid = self.run.plan.world.grid(self.setting.resolution.min(RANGE_RESOLUTION))?;
        // Kept under the input's key, so that it outlives edits to this node.
        let key = self.run.key(self.setting, source.step, &format!("range {} at {:?}", source.label(), grid.cell_m));
        let (range, _) = self.run.memo(key, Some(Codec::of::<[f32; 2]>()), &|| {
            let mut ends = Vec::new();
            self.run.in_windows(grid.window, &mut |window| {
                ends.extend(self.setting.compute.range(&self.pull(input, grid.with(window))?)?);
                Ok(())
            })?;
            Ok((Arc::new(sample_range(&ends)), 0))
        })?;
        let range = range.downcast_ref::<[f32; 2]>().filter(|[low, high]| (high - low).is_finite());
        range
            .copied()
            .ok_or_else(|| Error::Invalid(format!("the values of input \"{}\" are too large to hold", input.name)))
    }

    fn stage(&self, label: &str, grid: Grid, make: &dyn Fn(Grid) -> Result<Vec<Plane>>) -> Result<Vec<Plane>> {
        grid.check()?;
        let key = self.run.key(self.setting, self.step, &format!("stage {label} at {:?}", grid.cell_m));
        self.run.cached(self.setting, key, grid, make)
    }

    fn once(
        &self,
        scope: MemoScope,
        label: &str,
        codec: Option<Codec>,
        make: &dyn Fn() -> Result<Shared>,
    ) -> Result<Shared> {
        self.run.memo(self.memo_key(scope, label), codec, make)
    }

    fn kept(&self, scope: MemoScope, label: &str) -> Option<Shared> {
        self.run.kept(self.memo_key(scope, label))
    }

    fn remark(&self, remarks: Vec<String>) {
        self.run.engine.note(self.step().content, |notes| notes.remarks = remarks);
    }

    fn check_unchanged(&self, FilePath(known_as): &FilePath) -> Result<()> {
        let file = self.step().files.iter().find(|file| file.0 == *known_as);
        let (_, path, hash) =
            file.ok_or_else(|| Error::Invalid(format!("{known_as} is not among the node's files")))?;
        if self.run.engine.files.hash(path)? == *hash {
            Ok(())
        } else {
            Err(Error::file(path, "it changed while it was being read"))
        }
    }

    fn report_progress(&self, fraction: f32) {
        self.run.report_progress(self.step, fraction);
    }
}
