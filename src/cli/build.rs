//! The `orogeny build` command, which writes one output of a graph or all of them.

use std::path::PathBuf;

use clap::{ArgGroup, Args};

use super::flags::{EngineFlags, GraphFlags, parse_pair};
use super::output_flags::OutputFlags;
use super::progress::with_progress;
use super::{print, say};
use crate::export::{BuildScope, Destination, farm};
use crate::{Engine, Error, Result};

#[derive(Args)]
#[command(group(ArgGroup::new("destination").required(true)))]
pub(super) struct BuildCommand {
    #[command(flatten)]
    graph: GraphFlags,
    /// Write one field here; the extension picks the format
    #[arg(short, long, value_name = "FILE", group = "destination", conflicts_with_all = ["format", "map_format", "target"])]
    output: Option<PathBuf>,
    /// Write every output of the graph into this folder, each under its own name
    #[arg(long, value_name = "DIR", group = "destination")]
    out_dir: Option<PathBuf>,
    #[command(flatten)]
    output_flags: OutputFlags,
    /// Build only this tile, counted from 0,0 in the north-west
    #[arg(long, value_name = "X,Y", value_parser = parse_tile)]
    tile: Option<[u32; 2]>,
    /// What one job of a farm does: world, TASK/TASKS or check
    #[arg(long, value_parser = parse_part, conflicts_with = "tile", hide = true)]
    part: Option<BuildScope>,
    #[command(flatten)]
    engine: EngineFlags,
    /// Print a report as JSON
    #[arg(long)]
    json: bool,
}

fn parse_tile(text: &str) -> Result<[u32; 2], String> {
    parse_pair(text, &[',']).ok_or_else(|| "write it as X,Y, such as 0,2".into())
}

fn parse_part(text: &str) -> Result<BuildScope, String> {
    match (text, parse_pair(text, &['/'])) {
        ("world", _) => Ok(BuildScope::World),
        ("check", _) => Ok(BuildScope::Check),
        (_, Some([task, task_count])) if task < task_count => Ok(BuildScope::Task { task, task_count }),
        _ => Err("write world, check or TASK/TASKS".into()),
    }
}

impl BuildCommand {
    pub fn run(&self) -> Result<()> {
        // clap makes sure that exactly one of the two is given.
        let destination = match &self.output {
            Some(file) => Destination::File(file.clone()),
            None => Destination::Folder(self.out_dir.clone().unwrap_or_default()),
        };
        let mut build = self.output_flags.build(&self.graph, destination, self.engine.memory())?;
        if self.tile.is_some() && !build.is_tiled {
            return Err(Error::invalid("--tile needs --tiles, to know how the world is cut"));
        }
        build.scope = self.tile.map(BuildScope::Tile).or(self.part).unwrap_or(BuildScope::All);
        let engine = Engine::new(&self.engine.options())?;
        let mut report = with_progress(|monitor| build.run(&engine, monitor))?;
        if build.scope == BuildScope::Check {
            farm::leave_verdict(build.destination.folder(), &mut report)?;
        }
        report.lines().iter().for_each(|line| say(line));
        if self.json { print(format!("{:#}\n", report.json())) } else { Ok(()) }
    }
}
