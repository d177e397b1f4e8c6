//! What a node may ask for while it evaluates.

use std::any::Any;
use std::ops::Deref;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{FilePath, Input, Output, Seed};
use crate::compute::{Compute, Plane, math, try_array};
use crate::field::{Grid, Window, World};
use crate::{Error, Result};

/// A memo whose type the cache does not need to know.
#[derive(Clone)]
pub(crate) struct ErasedMemo {
    pub value: Arc<dyn Any + Send + Sync>,
    /// The memory that the value takes.
    pub bytes: usize,
}

impl ErasedMemo {
    pub fn new<T: Memo>(value: T) -> Self {
        Self { bytes: value.bytes(), value: Arc::new(value) }
    }
}

/// A result that does not depend on the window, such as a river network. [`Context::once`] computes and keeps it.
pub(crate) trait Memo: Any + Send + Sync {
    fn bytes(&self) -> usize;
}

impl Memo for Plane {
    fn bytes(&self) -> usize {
        self.bytes()
    }
}

impl Memo for [f32; 2] {
    fn bytes(&self) -> usize {
        0
    }
}

/// Turns a memo into bytes and back, so that processes can share it.
#[derive(Clone, Copy)]
pub(crate) struct Codec {
    pub save: fn(&ErasedMemo) -> Option<Vec<u8>>,
    pub load: fn(&[u8]) -> Option<ErasedMemo>,
}

impl Codec {
    pub fn of<T: Memo + Serialize + DeserializeOwned>() -> Self {
        Self {
            save: |memo| postcard::to_stdvec(memo.value.downcast_ref::<T>()?).ok(),
            load: |bytes| postcard::from_bytes::<T>(bytes).ok().map(ErasedMemo::new),
        }
    }
}

/// What a memo depends on, and so what its key in the cache covers.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum MemoScope {
    /// The node, everything upstream, the back end and, if any of them needs it, the world's resolution.
    Node,
    /// The node, everything upstream and the back end. It is for values made from pinned pulls alone.
    Pinned,
    /// Only the contents of the node's files.
    Files,
}

/// The engine, as one node sees it.
pub(crate) trait Host {
    fn is_wired(&self, input: Input) -> bool;
    fn pull(&self, input: Input, grid: Grid) -> Result<Plane>;
    fn pull_pinned(&self, input: Input, grid: Grid, resolution: u32) -> Result<Plane>;
    fn kept(&self, scope: MemoScope, label: &str) -> Option<ErasedMemo>;
    fn range(&self, input: Input) -> Result<[f32; 2]>;
    fn stage(&self, label: &str, grid: Grid, make: &dyn Fn(Grid) -> Result<Vec<Plane>>) -> Result<Vec<Plane>>;
    fn pinned_stage(&self, label: &str, window: Window) -> Option<Vec<Plane>>;
    fn keep_pinned_stage(&self, label: &str, planes: &[Plane]);
    fn once(
        &self,
        scope: MemoScope,
        label: &str,
        codec: Option<Codec>,
        make: &dyn Fn() -> Result<ErasedMemo>,
    ) -> Result<ErasedMemo>;
    fn check_unchanged(&self, path: &FilePath) -> Result<()>;
    fn remark(&self, remarks: Vec<String>);
    fn report_progress(&self, fraction: f32);
}

/// What a node is given while it evaluates. It derefs to [`Compute`], which runs kernels.
pub(crate) struct Context<'a> {
    pub host: &'a dyn Host,
    pub compute: Compute<'a>,
    pub world: World,
    pub kind_name: &'static str,
    /// The output that is asked for.
    pub output: Output,
    /// The channel of a colour that is asked for, from red (0) to alpha (3). It is 0 for any other output.
    pub channel: usize,
    /// How far a simulation runs: [`FRAMES`](super::FRAMES) for its result, and less while it is being played.
    pub frame: u32,
    /// In a draft, the cell below which no work is wanted. Parameters with a [`Role`](super::Role) are
    /// raised to it already.
    pub draft_cell_m: Option<f64>,
}

impl<'a> Deref for Context<'a> {
    type Target = Compute<'a>;

    fn deref(&self) -> &Compute<'a> {
        &self.compute
    }
}

impl Context<'_> {
    /// Mixes a node's seed with the world's and the kind's name, so that two kinds never share random numbers.
    pub fn seed(&self, Seed(own): Seed) -> u32 {
        let world = math::hash(own, self.world.seed as i32, (self.world.seed >> 32) as i32);
        self.kind_name.bytes().fold(world, |seed, byte| math::hash(seed, byte.into(), 0))
    }

    pub fn is_wired(&self, input: Input) -> bool {
        self.host.is_wired(input)
    }

    /// Returns the samples of `input` on `grid`, which evaluates the nodes upstream if they are not cached.
    pub fn pull(&self, input: Input, grid: Grid) -> Result<Plane> {
        self.host.pull(input, grid)
    }

    /// Works like [`Self::pull`], but an input that is not wired is `value` everywhere.
    pub fn pull_or(&self, input: Input, grid: Grid, value: f64) -> Result<Plane> {
        if self.is_wired(input) { self.pull(input, grid) } else { self.fill(grid.window, value as f32) }
    }

    pub fn pull_optional(&self, input: Input, grid: Grid) -> Result<Option<Plane>> {
        self.is_wired(input).then(|| self.pull(input, grid)).transpose()
    }

    /// Pulls on the CPU, with the world at `resolution`, whatever was requested. Drainage is chaotic, and one flipped
    /// bit moves a valley; this way neither the build's resolution nor its back end can flip one.
    pub fn pull_pinned(&self, input: Input, grid: Grid, resolution: u32) -> Result<Plane> {
        self.host.pull_pinned(input, grid, resolution)
    }

    /// Returns what [`Self::once`] would, if that needs no work.
    pub fn kept<T: Memo>(&self, scope: MemoScope, label: &str) -> Option<Arc<T>> {
        self.host.kept(scope, label)?.value.downcast().ok()
    }

    /// Returns the lowest and highest value of `input` over the whole world. The node must have World reach.
    pub fn input_range(&self, input: Input) -> Result<[f32; 2]> {
        self.host.range(input)
    }

    /// Returns planes that several outputs or levels share. They are cached by window, as a node's outputs are, so `make`
    /// may be asked for any part of `grid`.
    pub fn stage<const N: usize>(
        &self,
        label: &str,
        grid: Grid,
        make: impl Fn(Grid) -> Result<[Plane; N]>,
    ) -> Result<[Plane; N]> {
        let planes = self.host.stage(label, grid, &|grid| make(grid).map(Vec::from))?;
        try_array(|index| Ok(planes[index].clone()))
    }

    /// Returns the planes that [`Self::keep_pinned_stage`] kept under `label`, if the cache still has all of `window`.
    /// A node that asks first can then make all that are missing side by side.
    pub fn pinned_stage(&self, label: &str, window: Window) -> Option<Vec<Plane>> {
        self.host.pinned_stage(label, window)
    }

    /// Caches planes that were made on the CPU from pinned pulls alone, so they serve every resolution and back end.
    pub fn keep_pinned_stage(&self, label: &str, planes: &[Plane]) {
        self.host.keep_pinned_stage(label, planes);
    }

    /// Returns a memo: a value that is the same for every window. `make` computes it when it is first needed.
    pub fn once<T: Memo + Serialize + DeserializeOwned>(
        &self,
        scope: MemoScope,
        label: &str,
        make: impl Fn() -> Result<T>,
    ) -> Result<Arc<T>> {
        self.keep(scope, label, Some(Codec::of::<T>()), make)
    }

    /// Works like [`Self::once`], for what is read from the node's files. Each process reads them for itself.
    pub fn once_for_files<T: Memo>(&self, label: &str, make: impl Fn() -> Result<T>) -> Result<Arc<T>> {
        self.keep(MemoScope::Files, label, None, make)
    }

    fn keep<T: Memo>(
        &self,
        scope: MemoScope,
        label: &str,
        codec: Option<Codec>,
        make: impl Fn() -> Result<T>,
    ) -> Result<Arc<T>> {
        let memo = self.host.once(scope, label, codec, &|| make().map(ErasedMemo::new))?;
        memo.value.downcast().map_err(|_| Error::Invalid(format!("two memos are both called \"{label}\"")))
    }

    /// Fails if the file is no longer the one that this evaluation's cache keys were made from.
    pub fn check_unchanged(&self, path: &FilePath) -> Result<()> {
        self.host.check_unchanged(path)
    }

    /// Tells the user what the node had to assume, such as a file's units.
    pub fn remark(&self, remarks: Vec<String>) {
        self.host.remark(remarks);
    }

    /// Reports that `done` of `total` steps are finished, and stops if the evaluation was cancelled.
    pub fn progress(&self, done: usize, total: usize) -> Result<()> {
        self.host.report_progress(done as f32 / total.max(1) as f32);
        self.check_cancelled()
    }
}
