//! Sharing out the memory that a build may take.

use crate::compute::budget;
use crate::{Error, Result};

const MIB: u64 = 1 << 20;
/// The program, its threads and the encoders.
const PROGRAM_BYTES: u64 = 20 * MIB;
/// A graphics driver and its compiler.
const DRIVER_BYTES: u64 = 256 * MIB;
/// With less than this for planes, windows would be little but margin.
const LEAST_WORK_BYTES: u64 = 40 * MIB;
const LEAST_BAND_ROWS: u64 = 16;
/// What a sample of a window takes on its way through an eroded graph. Windows that need more are halved.
const BYTES_A_SAMPLE: u64 = 200;
/// Larger windows are no faster.
const MOST_WINDOW_SAMPLES: u64 = 1_200_000;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Memory {
    pub bytes: u64,
    /// The build is all that the process does, so it may limit every plane and size the engine's cache.
    pub is_for_the_process: bool,
}

/// What the graph and the files demand whatever the size of a window.
pub(super) struct Demand {
    pub world_bytes: u64,
    pub row_bytes: u64,
    pub mesh_bytes: u64,
    pub has_gpu: bool,
}

pub(super) struct Shares {
    pub window_samples: usize,
    /// Of the rows that are held for a file at a time.
    pub band_bytes: u64,
    pub cache_bytes: usize,
    plane_bytes: u64,
    memory: Memory,
    world_bytes: u64,
}

impl Memory {
    /// Half of what the machine, or the container or job, has.
    pub fn usual_bytes() -> u64 {
        let mut system = sysinfo::System::new();
        system.refresh_memory();
        let total = system.cgroup_limits().map_or(u64::MAX, |limits| limits.total_memory).min(system.total_memory());
        if total == 0 { 2048 * MIB } else { total / 2 }
    }

    pub(super) fn share_out(self, demand: &Demand) -> Result<Shares> {
        let fixed = PROGRAM_BYTES + u64::from(demand.has_gpu) * DRIVER_BYTES + demand.world_bytes + demand.mesh_bytes;
        let needed = fixed + LEAST_WORK_BYTES.max(10 * LEAST_BAND_ROWS * demand.row_bytes);
        if self.bytes < needed {
            return Err(self.refusal(needed));
        }
        // The rest is for spare buffers, and for what the allocator holds back.
        let plane_bytes = (self.bytes - fixed) / 5 * 3;
        Ok(Shares {
            window_samples: (plane_bytes / BYTES_A_SAMPLE).min(MOST_WINDOW_SAMPLES) as usize,
            band_bytes: (plane_bytes / 4).min(1024 * MIB),
            cache_bytes: (plane_bytes / 4).min(512 * MIB) as usize,
            plane_bytes: plane_bytes + demand.mesh_bytes,
            memory: self,
            world_bytes: demand.world_bytes,
        })
    }

    fn refusal(self, needed: u64) -> Error {
        Error::Invalid(format!(
            "this build needs about {} MiB of memory, and may take {} MiB; raise --memory",
            needed.div_ceil(MIB),
            self.bytes / MIB
        ))
    }
}

impl Shares {
    /// Runs the work on the whole world, and then holds planes to their share beside what that has kept.
    pub fn after_the_world(&self, work: impl FnOnce() -> Result<()>) -> Result<()> {
        let limit = |kept: u64| {
            self.memory
                .is_for_the_process
                .then(|| budget::limit_planes((self.plane_bytes + kept).try_into().unwrap_or(usize::MAX)))
        };
        limit(self.world_bytes);
        work()?;
        limit((budget::planes_in_use() as u64).min(self.world_bytes));
        Ok(())
    }

    /// A buffer that is too large even for the smallest window belongs to a margin, and a few like it are needed.
    pub fn explain(&self, error: Error) -> Error {
        match error {
            Error::TooLarge { bytes }
                if self.memory.is_for_the_process && bytes.saturating_mul(64) > self.plane_bytes =>
            {
                self.memory.refusal(2 * self.memory.bytes + 8 * bytes)
            }
            other => other,
        }
    }
}
