//! `orogeny farm`

use std::path::PathBuf;

use clap::Args;

use super::flags::{EngineFlags, GraphFlags};
use super::output_flags::OutputFlags;
use super::progress::stopped_by_signals;
use super::{print, say};
use crate::export::{Destination, Memory, farm};
use crate::{Backend, Error, Result};

#[derive(Args)]
pub(super) struct Farm {
    #[command(flatten)]
    graph: GraphFlags,
    /// Where the tiles go. Every node of the farm must see it, the imports and this program under the same paths
    #[arg(long, value_name = "DIR")]
    out_dir: PathBuf,
    #[command(flatten)]
    form: OutputFlags,
    #[command(flatten)]
    engine: EngineFlags,
    /// Slurm's partition for the jobs
    #[arg(long, value_name = "NAME")]
    partition: Option<String>,
    /// The account that they are charged to
    #[arg(long, value_name = "NAME")]
    account: Option<String>,
    /// The time limit of each job, as sbatch takes it
    #[arg(long, value_name = "TIME")]
    time: Option<String>,
    /// Any other option of sbatch, such as --sbatch=--qos=low; may be given many times
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true)]
    sbatch: Vec<String>,
    /// How often failed tiles are submitted again
    #[arg(long, value_name = "N", default_value_t = 2, value_parser = clap::value_parser!(u32).range(0..=100))]
    retries: u32,
    /// Print the jobs, and submit nothing
    #[arg(long, conflicts_with = "json")]
    dry_run: bool,
    /// Print a report as JSON
    #[arg(long)]
    json: bool,
}

impl Farm {
    pub fn run(&self) -> Result<()> {
        let EngineFlags { backend, threads, memory } = self.engine;
        let budget = Memory { bytes: memory.unwrap_or(u64::MAX), is_for_the_process: false };
        let build = self.form.build(&self.graph, Destination::Folder(self.out_dir.clone()), budget)?;
        if !build.is_tiled {
            return Err(Error::invalid("a farm builds tiles: give --tiles CxR"));
        }
        // Left to itself, each node of the farm might pick another back end, and their tiles would not match.
        let backend = if backend == Backend::Auto { Backend::Cpu } else { backend };
        let given = |pairs: &[(&str, Option<String>)]| -> Vec<String> {
            pairs.iter().filter_map(|(name, value)| Some(format!("--{name}={}", value.as_ref()?))).collect()
        };
        let (threads, [columns, rows]) = (threads.map(|count| count.to_string()), build.settings.tiles());
        let flags = given(&[
            ("tiles", Some(format!("{columns}x{rows}"))),
            ("node", build.node.as_ref().map(ToString::to_string)),
            ("backend", Some(backend.name().into())),
            ("threads", threads.clone()),
            ("memory", memory.map(|bytes| bytes.to_string())),
        ]);
        let mut options = given(&[
            ("partition", self.partition.clone()),
            ("account", self.account.clone()),
            ("time", self.time.clone()),
            ("cpus-per-task", threads),
            ("mem", memory.map(|bytes| format!("{}M", bytes.div_ceil(1 << 20)))),
        ]);
        options.extend(self.sbatch.iter().cloned());
        let farm = farm::Farm::new(build, options, flags)?;
        if self.dry_run {
            return print(farm.describe()?);
        }
        let (lines, report) = farm.run(self.retries, &stopped_by_signals(), &say)?;
        lines.iter().for_each(|line| say(line));
        if self.json { print(format!("{report:#}\n")) } else { Ok(()) }
    }
}
