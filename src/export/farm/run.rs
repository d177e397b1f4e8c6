//! Submits rounds of jobs and waits for them, until every tile is built or the retries are used up.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use super::jobs::{Farm, Submission};
use super::slurm::{self, JobId};
use super::verdict::Verdict;
use super::watch::{RoundStatus, RoundWatcher};
use crate::export::destination::make_folder;
use crate::{Document, Error, Monitor, Result};

/// Slurm's manual asks that squeue not be called in a tight loop, so the pause between calls grows with the wait.
const WAIT_PER_PAUSE: u32 = 20;
const MIN_PAUSE: Duration = Duration::from_secs(1);
const MAX_PAUSE: Duration = Duration::from_secs(20);
/// During a pause, Ctrl-C is noticed within this time.
const CANCEL_CHECK_INTERVAL: Duration = Duration::from_millis(100);

impl Farm {
    /// Builds every tile, and returns the last check job's verdict. `say` is given lines of progress for the user.
    pub fn run(&self, monitor: &Monitor, say: &dyn Fn(&str)) -> Result<Verdict> {
        make_folder(&self.logs_folder())?;
        // The jobs read a copy, so the user can edit the graph while they wait.
        Document::new(self.build.graph.clone()).save(self.graph_path())?;
        let mut tasks = self.all_tasks();
        for round in 0..=self.options.retries {
            Verdict::remove(&self.folder)?;
            let mut submitted = Vec::new();
            let outcome = self.submit_round(&tasks, &mut submitted).and_then(|job_numbers| {
                let verb = if round == 0 { "submitted" } else { "resubmitted" };
                let (count, all, tiles) = (tasks.len(), self.task_count, self.tile_count);
                say(&format!("{verb} {count} of {all} tasks for {tiles} tiles: jobs {}", listed(&submitted)));
                self.wait(&submitted, RoundWatcher::new(job_numbers, all as usize), monitor, say)
            });
            if let Err(error) = outcome {
                if let Err(cause) = slurm::cancel(&submitted) {
                    say(&format!("warning: jobs {} may still be running: {cause}", listed(&submitted)));
                }
                return Err(error);
            }
            match Verdict::read(&self.folder) {
                Some(verdict) if verdict.missing.is_empty() => return Ok(verdict),
                Some(verdict) => tasks = self.tasks_of(&verdict.missing),
                // The world job or the check job failed, so the same tasks are tried again.
                None => {}
            }
        }
        Err(self.failure_of(&tasks))
    }

    /// Submits the three jobs, and returns their numbers. Each is added to `submitted` at once, so that it can be
    /// cancelled if a later one is refused.
    fn submit_round(&self, tasks: &[u32], submitted: &mut Vec<JobId>) -> Result<[u64; 3]> {
        let mut submit = |Submission { mut options, script }| -> Result<u64> {
            // Given several clusters, sbatch would choose again for each job, but a job can wait only for one on its
            // own cluster. This option comes last, so it overrules the user's.
            options.extend(submitted.first().and_then(JobId::cluster_option));
            let job = slurm::submit(&options, &script)?;
            let number = job.number;
            submitted.push(job);
            Ok(number)
        };
        let world = submit(self.world_job()?)?;
        let tiles = submit(self.tiles_job(tasks, &world.to_string())?)?;
        let check = submit(self.check_job(&world.to_string(), &tiles.to_string())?)?;
        Ok([world, tiles, check])
    }

    /// Returns once `jobs` have ended, and meanwhile says each change in their progress.
    fn wait(&self, jobs: &[JobId], mut watcher: RoundWatcher, monitor: &Monitor, say: &dyn Fn(&str)) -> Result<()> {
        let (start, mut last_progress) = (Instant::now(), String::new());
        loop {
            let pause_end = Instant::now() + (start.elapsed() / WAIT_PER_PAUSE).clamp(MIN_PAUSE, MAX_PAUSE);
            while Instant::now() < pause_end {
                monitor.check_cancelled()?;
                std::thread::sleep(CANCEL_CHECK_INTERVAL);
            }
            match watcher.update(slurm::list(jobs), start.elapsed(), || Verdict::read(&self.folder).is_some())? {
                RoundStatus::Ended => return Ok(()),
                RoundStatus::UnderWay(progress) if progress != last_progress => {
                    say(&progress);
                    last_progress = progress;
                }
                RoundStatus::UnderWay(_) => {}
            }
        }
    }

    /// Returns the tasks that build `tiles`, in rising order.
    fn tasks_of(&self, tiles: &[u32]) -> Vec<u32> {
        tiles.iter().map(|tile| tile % self.task_count).collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// Returns the error for `tasks` that never succeeded. It quotes the first error in their logs.
    fn failure_of(&self, tasks: &[u32]) -> Error {
        let logs = self.logs_folder();
        let quote_error = |name: String| {
            let log = std::fs::read_to_string(logs.join(&name)).ok()?;
            log.lines().rfind(|line| line.starts_with("error")).map(|line| format!("; {name} says \"{line}\""))
        };
        let task_logs = tasks.iter().map(|task| format!("tiles{task}.log"));
        let quote = ["world.log".to_owned()].into_iter().chain(task_logs).find_map(quote_error);
        let quote = quote.unwrap_or_else(|| {
            "; none names an error. A tile counts as missing if another model of GPU or another driver made it, so on \
             mixed nodes use --backend cpu"
                .into()
        });
        Error::Invalid(format!(
            "{} tasks still fail after {} retries. Their logs are in {}{quote}",
            tasks.len(),
            self.options.retries,
            logs.display()
        ))
    }
}

fn listed(jobs: &[JobId]) -> String {
    jobs.iter().map(JobId::to_string).collect::<Vec<_>>().join(", ")
}
