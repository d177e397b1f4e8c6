//! The command line. Results go to standard output, and progress and messages to standard error.

mod bench;
mod build;
mod doctor;
mod farm;
mod flags;
mod logging;
mod output_flags;
mod progress;
mod reference;
mod render;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use self::flags::EngineFlags;
use crate::error::guarded;
use crate::graph::{EXAMPLES, Graph, example_text};
use crate::node::{Gradient, ParamValue};
use crate::{Error, Result};

/// The exit code that shells give a program ended by Ctrl-C.
const INTERRUPTED: u8 = 130;

/// A node-graph terrain editor. Without a command, it opens the editor.
///
/// SOURCE is a graph (.ron), a bundle (.orogeny), a heightmap or elevation file, or example:NAME.
#[derive(Parser)]
#[command(name = "orogeny", version, args_conflicts_with_subcommands = true)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    /// What to open in the editor
    #[arg(default_value = "example:alpine")]
    source: PathBuf,
    #[command(flatten)]
    engine: EngineFlags,
}

#[derive(Subcommand)]
enum Command {
    /// Write a heightmap, or every output of a graph
    Build(build::BuildCommand),
    /// Run a tiled build on Slurm
    Farm(farm::FarmCommand),
    /// Draw a picture of the terrain, with no window
    Render(render::Render),
    /// Time every kind of node, or those of a graph, on each back end
    Bench(bench::Bench),
    /// Describe the GPU, and check that every kind of node gives the CPU's result on it
    Doctor,
    /// List every problem in a graph, without evaluating it
    Check {
        /// A graph, a heightmap or example:NAME
        source: PathBuf,
    },
    /// Describe the kinds of node
    Nodes {
        /// Describe only this kind, in full
        kind: Option<String>,
        /// Print JSON
        #[arg(long)]
        json: bool,
        /// Write the manual's pages, one for each family, into this folder
        #[arg(long, value_name = "DIR", conflicts_with_all = ["json", "kind"], hide = true)]
        pages: Option<PathBuf>,
    },
    /// Print a gradient of a photograph's colours, for --set or a graph file
    Ramp {
        /// A PNG, JPEG or TIFF
        photograph: PathBuf,
    },
    /// List the examples, or print one
    Examples {
        /// The example to print
        name: Option<String>,
    },
    /// Print a script that completes commands and flags in a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Write the manual pages into this folder
    #[command(hide = true)]
    Man { folder: PathBuf },
}

/// Runs the `orogeny` program. It is not part of the library's interface.
pub fn run_command_line() -> ExitCode {
    refuse_misspelt_command();
    let Arguments { command, source, engine } = Arguments::parse();
    logging::start();
    let result = guarded(|| match command {
        None => open_editor(&source, &engine),
        Some(Command::Build(build)) => build.run(),
        Some(Command::Farm(farm)) => farm.run(),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "orogeny", &mut script);
            print(String::from_utf8_lossy(&script).into_owned())
        }
        Some(Command::Man { folder }) => {
            clap_mangen::generate_to(Arguments::command(), &folder).map_err(|error| Error::file(&folder, error))
        }
        Some(Command::Bench(bench)) => bench.run(),
        Some(Command::Doctor) => doctor::run(),
        Some(Command::Render(render)) => render.run(),
        Some(Command::Check { source }) => check(&source),
        Some(Command::Nodes { pages: Some(folder), .. }) => reference::write_pages(&folder),
        Some(Command::Nodes { kind, json, .. }) => reference::describe(kind.as_deref(), json).and_then(print),
        Some(Command::Ramp { photograph }) => {
            Gradient::from_photograph(&photograph).and_then(|gradient| print(format!("{}\n", gradient.to_value())))
        }
        Some(Command::Examples { name: None }) => print(EXAMPLES.iter().map(|(name, _)| format!("{name}\n")).collect()),
        Some(Command::Examples { name: Some(name) }) => {
            example_text(name.trim_start_matches("example:")).and_then(|text| print(text.to_owned()))
        }
    });
    let Err(error) = result else { return ExitCode::SUCCESS };
    match error {
        Error::Cancelled => {
            say("interrupted");
            return ExitCode::from(INTERRUPTED);
        }
        Error::Graph(problems) => problems.iter().for_each(|problem| say(&format!("error: {problem}"))),
        error => say(&format!("error: {error}")),
    }
    ExitCode::FAILURE
}

/// Writes to standard output. It is not an error if the reader has stopped, as `head` does.
fn print(text: String) -> Result<()> {
    let mut output = std::io::stdout().lock();
    match output.write_all(text.as_bytes()).and_then(|()| output.flush()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Error::Invalid(format!("cannot print: {error}")))
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error; if that fails, there is nowhere left to report it.
fn say(message: &str) {
    _ = writeln!(std::io::stderr(), "{message}");
}

fn check(source: &Path) -> Result<()> {
    let graph = Graph::open(source)?;
    let problems = graph.problems();
    let warnings = graph.warnings();
    warnings.iter().for_each(|warning| say(&format!("warning: {warning}")));
    if !problems.is_empty() {
        return Err(Error::Graph(problems));
    }
    say(&format!("{}: no {}problems", source.display(), if warnings.is_empty() { "" } else { "other " }));
    Ok(())
}

/// A first argument that is a bare word, and names no file, is most likely a misspelt command.
fn refuse_misspelt_command() {
    let Some(word) = std::env::args_os().nth(1).and_then(|word| word.into_string().ok()) else { return };
    let mut call = Arguments::command();
    let is_known = word == "help" || call.find_subcommand(&word).is_some() || Path::new(&word).exists();
    if !is_known && word.chars().all(char::is_alphanumeric) {
        let cause = crate::error::unknown("command", &word, call.get_subcommands().map(clap::Command::get_name));
        call.error(clap::error::ErrorKind::InvalidSubcommand, cause).exit();
    }
}

#[cfg(feature = "editor")]
fn open_editor(source: &Path, engine: &EngineFlags) -> Result<()> {
    crate::editor::run(source, engine.options())
}

#[cfg(not(feature = "editor"))]
fn open_editor(_: &Path, _: &EngineFlags) -> Result<()> {
    Err(Error::invalid("this Orogeny was built without the editor; see orogeny --help for its commands"))
}
