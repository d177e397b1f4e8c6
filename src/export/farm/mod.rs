//! A tiled build on a Slurm cluster.
//!
//! One *round* submits three jobs, each of which waits for the one before. The first computes the results for the whole
//! world. The second is a job array, whose tasks build the tiles. The third checks the tiles, finishes the export and
//! leaves a *verdict* file. If that lists missing tiles, their tasks are submitted in another round.

mod jobs;
mod run;
mod slurm;
mod verdict;
mod watch;

pub(crate) use jobs::{Farm, FarmOptions};
pub(crate) use verdict::leave_verdict;
