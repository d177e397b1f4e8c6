//! Divides a build into Slurm jobs, and composes the script and sbatch's options for each.

use std::path::{Path, PathBuf};

use super::slurm;
use crate::export::build::Build;
use crate::export::manifest::work_folder;
use crate::{Error, Result};

/// What the user decides about a farm build, besides the build itself.
pub(crate) struct FarmOptions {
    /// The options for every call of sbatch.
    pub sbatch_options: Vec<String>,
    /// The flags for every call of `orogeny build`, besides the graph and the folder.
    pub build_flags: Vec<String>,
    /// The most tasks that the job array may have, if the user has a lower limit than the cluster's.
    pub max_tasks: Option<u32>,
    /// The number of further rounds in which failed tasks are submitted again.
    pub retries: u32,
}

/// A tiled build that is ready to be submitted.
pub(crate) struct Farm {
    /// The jobs get only its graph, so that must hold the build's settings.
    pub(super) build: Build,
    pub(super) options: FarmOptions,
    /// The absolute path of the folder that the tiles go to.
    pub(super) folder: PathBuf,
    pub(super) tile_count: u32,
    /// The size of the job array. A tile belongs to the task that is its number modulo this.
    pub(super) task_count: u32,
}

/// One call of sbatch.
pub(super) struct Submission {
    pub options: Vec<String>,
    pub script: String,
}

impl Farm {
    /// Checks `build`, and decides how many tasks share its tiles.
    pub fn new(build: Build, options: FarmOptions) -> Result<Self> {
        let [columns, rows] = build.prepare(false)?.layout.tiles;
        let folder = build.destination.folder();
        let folder = std::path::absolute(folder).map_err(|error| Error::file(folder, error))?;
        let cluster_limit = slurm::max_array_tasks(&options.sbatch_options);
        if cluster_limit == 0 {
            return Err(Error::invalid("this Slurm allows no job arrays; run build with --tile in jobs of your own"));
        }
        let tile_count = columns * rows;
        let task_count = tile_count.min(cluster_limit).min(options.max_tasks.unwrap_or(u32::MAX));
        Ok(Self { build, options, folder, tile_count, task_count })
    }

    /// Returns the first round's calls of sbatch as shell text, with names in place of the jobs' numbers.
    pub fn describe(&self) -> Result<String> {
        let submissions = [
            ("WORLD", self.world_job()?),
            ("TILES", self.tiles_job(&self.all_tasks(), "WORLD")?),
            ("CHECK", self.check_job("WORLD", "TILES")?),
        ];
        let mut text = String::new();
        for (name, Submission { options, script }) in submissions {
            let options = shell_quoted(options.iter().map(String::as_str))?;
            text += &format!("# Job {name}\nsbatch {options} <<'SCRIPT'\n{script}SCRIPT\n");
        }
        Ok(text)
    }

    pub(super) fn all_tasks(&self) -> Vec<u32> {
        (0..self.task_count).collect()
    }

    /// Returns the path of the copy of the graph that the jobs read.
    pub(super) fn graph_path(&self) -> PathBuf {
        work_folder(&self.folder).join("graph.ron")
    }

    /// Returns the folder of the jobs' logs: `world.log`, `check.log`, and one such as `tiles3.log` for each task.
    pub(super) fn logs_folder(&self) -> PathBuf {
        work_folder(&self.folder).join("logs")
    }

    /// Returns the job that computes the results for the whole world.
    pub(super) fn world_job(&self) -> Result<Submission> {
        self.submission("world", "world", Vec::new())
    }

    /// Returns the job array that runs `tasks` once the job numbered `world` has succeeded.
    pub(super) fn tiles_job(&self, tasks: &[u32], world: &str) -> Result<Submission> {
        let options = vec![format!("--array={}", slurm::array_ranges(tasks)), format!("--dependency=afterok:{world}")];
        self.submission("tiles", &format!("\"$SLURM_ARRAY_TASK_ID\"/{}", self.task_count), options)
    }

    /// Returns the job that checks the tiles once every task of the array numbered `tiles` has ended, well or not.
    pub(super) fn check_job(&self, world: &str, tiles: &str) -> Result<Submission> {
        self.submission("check", "check", vec![format!("--dependency=afterok:{world},afterany:{tiles}")])
    }

    /// Returns a job that runs `orogeny build --part PART`. The shell expands `part`, and everything else is quoted.
    fn submission(&self, name: &str, part: &str, job_options: Vec<String>) -> Result<Submission> {
        let program = std::env::current_exe()
            .map_err(|error| Error::Invalid(format!("cannot find the path of this program for the jobs: {error}")))?;
        let graph = self.graph_path();
        let words = [path_text(&program)?, "build", path_text(&graph)?, "--out-dir", path_text(&self.folder)?];
        let command = shell_quoted(words.into_iter().chain(self.options.build_flags.iter().map(String::as_str)))?;
        // The script sends its own output to the log, because sbatch reads % and \ in a file's name as patterns.
        let logs = shell_quoted([path_text(&self.logs_folder())?])?;
        let script = format!(
            "#!/bin/sh\nexec >{logs}/{name}\"${{SLURM_ARRAY_TASK_ID:-}}\".log 2>&1\nexec {command} --part {part}\n"
        );
        let mut options = vec![
            "--parsable".to_owned(),
            format!("--job-name=orogeny-{name}"),
            "--output=/dev/null".to_owned(),
            // Without this, a job would wait for ever on one that has failed.
            "--kill-on-invalid-dep=yes".to_owned(),
        ];
        options.extend(job_options);
        options.extend(self.options.sbatch_options.iter().cloned());
        Ok(Submission { options, script })
    }
}

fn path_text(path: &Path) -> Result<&str> {
    path.to_str().ok_or_else(|| Error::file(path, "a job script cannot hold a name that is not Unicode"))
}

fn shell_quoted<'a>(words: impl IntoIterator<Item = &'a str>) -> Result<String> {
    shlex::try_join(words).map_err(Error::invalid)
}
