//! The `orogeny farm` command, which runs a tiled build on Slurm.

use std::path::PathBuf;

use clap::Args;

use super::flags::{EngineFlags, GraphFlags};
use super::output_flags::OutputFlags;
use super::progress::stopped_by_signals;
use super::{print, say};
use crate::export::farm::{Farm, FarmOptions};
use crate::export::{Build, Destination, Memory};
use crate::{Backend, Error, Result};

#[derive(Args)]
pub(super) struct FarmCommand {
    #[command(flatten)]
    graph: GraphFlags,
    /// Where the tiles go. Every node of the farm must see it, the imports and this program under the same paths
    #[arg(long, value_name = "DIR")]
    out_dir: PathBuf,
    #[command(flatten)]
    output_flags: OutputFlags,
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
    /// The most tasks in the job array, each of which then builds several tiles [default: one for each tile]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    max_tasks: Option<u32>,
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

impl FarmCommand {
    pub fn run(&self) -> Result<()> {
        // The tiles are built on other machines, so this machine's memory sets no limit.
        let budget = Memory { bytes: self.engine.memory.unwrap_or(u64::MAX), is_for_the_process: false };
        let build = self.output_flags.build(&self.graph, Destination::Folder(self.out_dir.clone()), budget)?;
        if !build.is_tiled {
            return Err(Error::invalid("a farm builds tiles, so it needs --tiles, such as --tiles 4x4"));
        }
        let options = FarmOptions {
            sbatch_options: self.sbatch_options(),
            build_flags: self.build_flags(&build),
            max_tasks: self.max_tasks,
            retries: self.retries,
        };
        let farm = Farm::new(build, options)?;
        if self.dry_run {
            return print(farm.describe()?);
        }
        let verdict = farm.run(&stopped_by_signals(), &say)?;
        verdict.lines.iter().for_each(|line| say(line));
        if self.json { print(format!("{:#}\n", verdict.report)) } else { Ok(()) }
    }

    /// Returns the flags for each job's `orogeny build`. The other settings travel in the jobs' copy of the graph.
    fn build_flags(&self, build: &Build) -> Vec<String> {
        let EngineFlags { backend, threads, memory } = self.engine;
        // With auto, the machines of the farm might pick different back ends, and their tiles would not match.
        let backend = if backend == Backend::Auto { Backend::Cpu } else { backend };
        let [columns, rows] = build.settings.tiles();
        long_options([
            ("tiles", Some(format!("{columns}x{rows}"))),
            ("node", build.node.as_ref().map(ToString::to_string)),
            ("backend", Some(backend.name().into())),
            ("threads", threads.map(|count| count.to_string())),
            ("memory", memory.map(|bytes| bytes.to_string())),
        ])
    }

    /// Returns the options for sbatch. Those of `--sbatch` come last, so that they overrule the others.
    fn sbatch_options(&self) -> Vec<String> {
        let mut options = long_options([
            ("partition", self.partition.clone()),
            ("account", self.account.clone()),
            ("time", self.time.clone()),
            ("cpus-per-task", self.engine.threads.map(|count| count.to_string())),
            ("mem", self.engine.memory.map(|bytes| format!("{}M", bytes.div_ceil(1 << 20)))),
        ]);
        options.extend(self.sbatch.iter().cloned());
        options
    }
}

/// Returns `--name=value` for each name that has a value.
fn long_options(options: impl IntoIterator<Item = (&'static str, Option<String>)>) -> Vec<String> {
    options.into_iter().filter_map(|(name, value)| Some(format!("--{name}={}", value?))).collect()
}
