//! Divides a build's memory budget among the things that need it.

use super::memory_limit::process_limit_bytes;
use crate::compute::budget;
use crate::{Error, Result};

const MIB: u64 = 1 << 20;
/// The default budget on a system that does not say how much memory it has.
const UNKNOWN_MACHINE_BUDGET_BYTES: u64 = 2048 * MIB;
/// The memory of the program itself, its threads and the encoders.
const PROGRAM_BYTES: u64 = 20 * MIB;
/// The memory of a graphics driver and its shader compiler.
const DRIVER_BYTES: u64 = 256 * MIB;
/// With less than this to evaluate in, windows would be little but margin.
const MIN_WORK_BYTES: u64 = 40 * MIB;
const MIN_BAND_ROWS: u64 = 16;
/// The memory to evaluate in must hold this many of the smallest bands, because a band gets only a part of it.
const MIN_BANDS_IN_WORK: u64 = 10;
/// What one sample of a window takes on its way through a graph with erosion. A window that needs more is halved.
const BYTES_PER_SAMPLE: u64 = 200;
/// Larger windows than this are no faster.
const MAX_WINDOW_SAMPLES: u64 = 1_200_000;
const MAX_BAND_BYTES: u64 = 1024 * MIB;
const MAX_CACHE_BYTES: u64 = 512 * MIB;

/// A build's memory budget.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Memory {
    pub bytes: u64,
    /// Whether the build is all that the process does. Only then may it limit all planes and resize the engine's cache.
    pub is_for_the_process: bool,
}

/// What a build needs however small its windows are.
pub(super) struct MemoryNeeds {
    /// The memory of the nodes that work on the whole world.
    pub world_bytes: u64,
    /// The size of one row of the widest file.
    pub row_bytes: u64,
    /// The memory for simplifying one tile's mesh.
    pub mesh_bytes: u64,
    /// The memory of the textures of all surfaces.
    pub texture_bytes: u64,
    pub has_gpu: bool,
}

/// How a budget is divided.
pub(super) struct MemoryShares {
    /// The most samples that are evaluated at once.
    pub window_samples: usize,
    /// The memory for the rows of a file that are held at once.
    pub band_bytes: u64,
    pub cache_bytes: usize,
    /// The memory for all planes together, besides the results for the whole world.
    plane_bytes: u64,
    world_bytes: u64,
    memory: Memory,
}

impl Memory {
    /// Returns the default budget: half of what the machine, the container or the Slurm job allows this process.
    pub fn usual_bytes() -> u64 {
        process_limit_bytes().map_or(UNKNOWN_MACHINE_BUDGET_BYTES, |limit| limit / 2)
    }

    /// Divides the budget, or returns an error that says how much is needed if it is too small.
    pub(super) fn share_out(self, needs: &MemoryNeeds) -> Result<MemoryShares> {
        let program_bytes = PROGRAM_BYTES + u64::from(needs.has_gpu) * DRIVER_BYTES;
        let fixed_bytes = program_bytes + needs.world_bytes + needs.mesh_bytes + needs.texture_bytes;
        let needed_bytes = fixed_bytes + MIN_WORK_BYTES.max(MIN_BANDS_IN_WORK * MIN_BAND_ROWS * needs.row_bytes);
        if self.bytes < needed_bytes {
            return Err(self.too_small(needed_bytes));
        }
        // The other two fifths are for spare buffers, and for what the allocator holds back.
        let plane_bytes = (self.bytes - fixed_bytes) / 5 * 3;
        Ok(MemoryShares {
            window_samples: (plane_bytes / BYTES_PER_SAMPLE).min(MAX_WINDOW_SAMPLES) as usize,
            band_bytes: (plane_bytes / 4).min(MAX_BAND_BYTES),
            cache_bytes: (plane_bytes / 4).min(MAX_CACHE_BYTES) as usize,
            plane_bytes: plane_bytes + needs.mesh_bytes,
            world_bytes: needs.world_bytes,
            memory: self,
        })
    }

    fn too_small(self, needed_bytes: u64) -> Error {
        Error::Invalid(format!(
            "this build needs about {} MiB of memory, but its budget is {} MiB; raise --memory",
            needed_bytes.div_ceil(MIB),
            self.bytes / MIB
        ))
    }
}

impl MemoryShares {
    /// Runs `work`, which computes the results for the whole world, with extra room for planes. Afterwards it takes
    /// back the part of that room which those results do not occupy.
    pub fn run_world_work(&self, work: impl FnOnce() -> Result<()>) -> Result<()> {
        self.limit_planes(self.world_bytes);
        work()?;
        self.limit_planes((budget::planes_in_use() as u64).min(self.world_bytes));
        Ok(())
    }

    fn limit_planes(&self, extra_bytes: u64) {
        if self.memory.is_for_the_process {
            budget::limit_planes((self.plane_bytes + extra_bytes).try_into().unwrap_or(usize::MAX));
        }
    }

    /// Turns a failed allocation that the budget caused into advice on the budget. Other errors are returned unchanged.
    pub fn explain(&self, error: Error) -> Error {
        /// The budget is blamed unless it would hold this many of the buffer that failed.
        const AMPLE_BUFFER_COUNT: u64 = 64;
        /// A buffer that is too large even for the smallest window holds a margin, and a node needs several like it.
        const MARGIN_BUFFER_COUNT: u64 = 8;
        match error {
            Error::TooLarge { bytes }
                if self.memory.is_for_the_process && bytes.saturating_mul(AMPLE_BUFFER_COUNT) > self.plane_bytes =>
            {
                self.memory.too_small(2 * self.memory.bytes + MARGIN_BUFFER_COUNT * bytes)
            }
            other => other,
        }
    }
}
