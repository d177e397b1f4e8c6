//! A tiled build on Slurm: a job for the world, an array for the tiles, and a job that checks and finishes them.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::build::Build;
use super::destination::make_folder;
use super::json_file::{read_json, write_json};
use super::manifest::work_folder;
use super::report::Report;
use super::slurm;
use crate::{Document, Error, Monitor, Result};

/// Slurm's manual asks that squeue not be called in a tight loop, so the pause grows to this.
const LONGEST_PAUSE: Duration = Duration::from_secs(20);
/// A controller that restarts is silent for a while.
const MOST_SILENCE: Duration = Duration::from_secs(300);

/// What the last job found, left for the process that submitted it.
#[derive(Serialize, Deserialize)]
struct Verdict {
    missing: Vec<u32>,
    lines: Vec<String>,
    report: serde_json::Value,
}

fn verdict_path(folder: &Path) -> PathBuf {
    work_folder(folder).join("verdict.json")
}

/// For the last job. It fails if a tile is missing.
pub(crate) fn leave_verdict(folder: &Path, report: &Report) -> Result<()> {
    // To this job every tile is one that was already built.
    let lines = report.lines().into_iter().filter(|line| !line.contains("already built")).collect();
    write_json(
        &verdict_path(folder),
        &Verdict { missing: report.missing_tiles.clone(), lines, report: report.json() },
    )?;
    if report.missing_tiles.is_empty() {
        Ok(())
    } else {
        Err(Error::Invalid(format!("{} tiles are missing or stale", report.missing_tiles.len())))
    }
}

pub(crate) struct Farm {
    /// Its graph must hold its settings.
    build: Build,
    /// For sbatch.
    options: Vec<String>,
    /// For `orogeny build`, besides the graph and the folder.
    flags: Vec<String>,
    folder: PathBuf,
    tiles: u32,
    tasks: u32,
}

/// sbatch's options, and the script.
type Job = (Vec<String>, String);

fn text_of(path: &Path) -> Result<&str> {
    path.to_str().ok_or_else(|| Error::file(path, "a job script cannot hold a name that is not Unicode"))
}

fn quoted<'a>(words: impl IntoIterator<Item = &'a str>) -> Result<String> {
    shlex::try_join(words).map_err(Error::invalid)
}

impl Farm {
    pub fn new(build: Build, options: Vec<String>, flags: Vec<String>) -> Result<Self> {
        let layout = build.prepare(false)?.layout;
        let folder = std::path::absolute(build.destination.folder())
            .map_err(|error| Error::file(build.destination.folder(), error))?;
        let (tiles, most_tasks) = (layout.tiles[0] * layout.tiles[1], slurm::most_tasks());
        if most_tasks == 0 {
            return Err(Error::invalid("this Slurm allows no job arrays; run build with --tile in jobs of your own"));
        }
        Ok(Self { build, options, flags, folder, tiles, tasks: tiles.min(most_tasks) })
    }

    fn work_folder(&self) -> PathBuf {
        work_folder(&self.folder)
    }

    /// `part` is shell text. All else is quoted.
    fn job(&self, name: &str, part: &str, own_options: Vec<String>) -> Result<Job> {
        let (program, graph, work) = (
            std::env::current_exe().map_err(Error::invalid)?,
            self.work_folder().join("graph.ron"),
            self.work_folder(),
        );
        let call = [text_of(&program)?, "build", text_of(&graph)?, "--out-dir", text_of(&self.folder)?];
        let call = quoted(call.into_iter().chain(self.flags.iter().map(String::as_str)))?;
        // The script sends its own output to the log, because sbatch reads % and \ in a file's name as patterns.
        let log = quoted([text_of(&work.join("logs"))?])?;
        let script = format!(
            "#!/bin/sh\nexec >{log}/{name}\"${{SLURM_ARRAY_TASK_ID:-}}\".log 2>&1\nexec {call} --part {part}\n"
        );
        let usual = [
            "--parsable".into(),
            format!("--job-name=orogeny-{name}"),
            "--output=/dev/null".into(),
            "--kill-on-invalid-dep=yes".into(),
        ];
        Ok((usual.into_iter().chain(own_options).chain(self.options.iter().cloned()).collect(), script))
    }

    /// Hands the three jobs to `submit`, which returns each one's number.
    fn send(&self, tasks: &[u32], mut submit: impl FnMut(Job) -> Result<String>) -> Result<()> {
        let world = submit(self.job("world", "world", vec![])?)?;
        let array = vec![format!("--array={}", slurm::ranges(tasks)), format!("--dependency=afterok:{world}")];
        let tiles = submit(self.job("tiles", &format!("\"$SLURM_ARRAY_TASK_ID\"/{}", self.tasks), array)?)?;
        submit(self.job("check", "check", vec![format!("--dependency=afterok:{world},afterany:{tiles}")])?).map(drop)
    }

    /// What would be submitted.
    pub fn describe(&self) -> Result<String> {
        let (mut text, mut names) = (String::new(), ["WORLD", "TILES", "CHECK"].into_iter());
        self.send(&(0..self.tasks).collect::<Vec<_>>(), |(options, script)| {
            let name = names.next().unwrap_or_default();
            text += &format!(
                "# Job {name}\nsbatch {} <<'SCRIPT'\n{script}SCRIPT\n",
                quoted(options.iter().map(String::as_str))?
            );
            Ok(name.to_owned())
        })?;
        Ok(text)
    }

    /// Returns the report, in lines and as JSON. `say` is told of progress.
    pub fn run(&self, retries: u32, monitor: &Monitor, say: &dyn Fn(&str)) -> Result<(Vec<String>, serde_json::Value)> {
        let logs = self.work_folder().join("logs");
        make_folder(&logs)?;
        // The jobs read a copy, so the graph can be edited while they wait.
        Document::new(self.build.graph.clone()).save(self.work_folder().join("graph.ron"))?;
        let mut tasks: Vec<u32> = (0..self.tasks).collect();
        for attempt in 0..=retries {
            _ = std::fs::remove_file(verdict_path(&self.folder));
            let mut jobs = Vec::new();
            let sent = self.send(&tasks, |(options, script)| {
                slurm::submit(&options, &script).inspect(|job| jobs.push(job.clone()))
            });
            let outcome = sent.and_then(|()| {
                let verb = if attempt == 0 { "submitted" } else { "resubmitted" };
                say(&format!(
                    "{verb} {} of {} tasks for {} tiles: jobs {}",
                    tasks.len(),
                    self.tasks,
                    self.tiles,
                    jobs.join(", ")
                ));
                self.wait(&jobs, monitor, say)
            });
            outcome.inspect_err(|_| slurm::cancel(&jobs))?;
            match read_json::<Verdict>(&verdict_path(&self.folder)) {
                Some(verdict) if verdict.missing.is_empty() => return Ok((verdict.lines, verdict.report)),
                Some(verdict) => {
                    tasks = verdict
                        .missing
                        .iter()
                        .map(|tile| tile % self.tasks)
                        .collect::<std::collections::BTreeSet<_>>()
                        .into_iter()
                        .collect()
                }
                None => {}
            }
        }
        let complaint = |name: String| {
            std::fs::read_to_string(logs.join(name))
                .ok()?
                .lines()
                .rfind(|line| line.starts_with("error"))
                .map(|line| format!("; one says \"{line}\""))
        };
        let complaint = complaint("world.log".into())
            .or_else(|| tasks.iter().find_map(|task| complaint(format!("tiles{task}.log"))));
        Err(Error::Invalid(format!(
            "{} tasks still fail after {retries} retries. Their logs are in {}{}",
            tasks.len(),
            logs.display(),
            complaint.unwrap_or_default()
        )))
    }

    fn wait(&self, jobs: &[String], monitor: &Monitor, say: &dyn Fn(&str)) -> Result<()> {
        let (start, mut answered, mut said) = (Instant::now(), Instant::now(), String::new());
        loop {
            let next = Instant::now() + (start.elapsed() / 20).clamp(Duration::from_secs(1), LONGEST_PAUSE);
            while Instant::now() < next {
                monitor.check_cancelled()?;
                std::thread::sleep(Duration::from_millis(100));
            }
            let active = match slurm::active(jobs) {
                Ok(active) if active.is_empty() => return Ok(()),
                Ok(active) => active,
                Err(_) if answered.elapsed() < MOST_SILENCE => continue,
                Err(error) => return Err(error),
            };
            answered = Instant::now();
            let of = |job: usize| active.iter().filter(move |own| own.job == jobs[job]);
            let stage = (0..jobs.len()).find(|&job| of(job).next().is_some()).unwrap_or(0);
            let running = of(stage).filter(|own| own.state != "PENDING").count();
            let reason = of(stage)
                .next()
                .filter(|own| running == 0 && own.reason != "None")
                .map(|own| format!(", waiting: {}", own.reason));
            let doing = [
                "the world".to_owned(),
                format!(
                    "tiles, {} of {} tasks done, {running} running",
                    self.tasks as usize - of(1).count(),
                    self.tasks
                ),
                "checking".to_owned(),
            ];
            let news = format!("{}{}", doing[stage], reason.unwrap_or_default());
            if std::mem::replace(&mut said, news.clone()) != news {
                say(&news);
            }
        }
    }
}
