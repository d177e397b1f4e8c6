//! Decides from squeue's answers whether the three jobs of a round have ended.
//!
//! Ending too early is the costly mistake: the tiles would be submitted again while their jobs still run. So neither an
//! error from squeue nor its never having heard of the jobs counts as their end, unless the check job left its verdict.

use std::time::Duration;

use super::slurm::QueueEntry;
use crate::{Error, Result};

/// squeue may fail for this long, as it does while Slurm's controller restarts.
const MAX_OUTAGE: Duration = Duration::from_secs(300);
/// squeue may answer this many times without knowing jobs that were just submitted.
const MAX_ANSWERS_WITHOUT_JOBS: u32 = 5;

/// How far a round has come.
#[derive(Debug, PartialEq)]
pub(super) enum RoundStatus {
    Ended,
    /// The text tells the user what is being done or waited for.
    UnderWay(String),
}

/// What has been learnt about one round so far. Times count from its submission.
pub(super) struct RoundWatcher {
    /// The numbers of the world job, the job array and the check job.
    job_numbers: [u64; 3],
    /// The number of tasks in the whole build, including those that earlier rounds finished.
    task_count: usize,
    has_seen_jobs: bool,
    answers_without_jobs: u32,
    last_answer_time: Duration,
}

impl RoundWatcher {
    pub fn new(job_numbers: [u64; 3], task_count: usize) -> Self {
        Self {
            job_numbers,
            task_count,
            has_seen_jobs: false,
            answers_without_jobs: 0,
            last_answer_time: Duration::ZERO,
        }
    }

    /// Takes in what squeue answered at `time`. Returns an error when there is no hope left of following the jobs.
    pub fn update(
        &mut self,
        answer: Result<Vec<QueueEntry>>,
        time: Duration,
        has_verdict: impl FnOnce() -> bool,
    ) -> Result<RoundStatus> {
        match answer {
            // Slurm forgets jobs that have ended, so an empty list is an answer once we have seen them.
            Ok(entries) if self.has_seen_jobs || !entries.is_empty() => {
                (self.has_seen_jobs, self.last_answer_time) = (true, time);
                Ok(self.status_of(&entries))
            }
            _ if has_verdict() => Ok(RoundStatus::Ended),
            Ok(_) => {
                self.answers_without_jobs += 1;
                if self.answers_without_jobs < MAX_ANSWERS_WITHOUT_JOBS {
                    return Ok(RoundStatus::UnderWay("waiting for squeue to list the jobs".to_owned()));
                }
                Err(Error::invalid(
                    "squeue does not list the jobs that sbatch accepted, so they cannot be followed; check that both \
                     commands reach the same cluster",
                ))
            }
            Err(error) if time - self.last_answer_time < MAX_OUTAGE => {
                Ok(RoundStatus::UnderWay(format!("{error}; trying again")))
            }
            Err(error) => {
                Err(Error::Invalid(format!("gave up following the jobs after {} s: {error}", MAX_OUTAGE.as_secs())))
            }
        }
    }

    /// Describes the first of the three jobs that has not ended.
    fn status_of(&self, entries: &[QueueEntry]) -> RoundStatus {
        let [world, tiles, check] = self.job_numbers.map(|number| {
            entries.iter().filter(|entry| entry.job_number == number && !entry.has_ended()).collect::<Vec<_>>()
        });
        let running = |entries: &[&QueueEntry]| entries.iter().filter(|entry| !entry.is_pending()).count();
        let (activity, current) = if !world.is_empty() {
            ("computing the results for the whole world".to_owned(), world)
        } else if !tiles.is_empty() {
            let (all, done) = (self.task_count, self.task_count.saturating_sub(tiles.len()));
            (format!("building tiles: {done} of {all} tasks done, {} running", running(&tiles)), tiles)
        } else if !check.is_empty() {
            ("checking the tiles".to_owned(), check)
        } else {
            return RoundStatus::Ended;
        };
        RoundStatus::UnderWay(match current[0].reason() {
            Some(reason) if running(&current) == 0 => format!("{activity} (waiting: {reason})"),
            _ => activity,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn watcher() -> RoundWatcher {
        RoundWatcher::new([1, 2, 3], 4)
    }

    fn listing(text: &str) -> Result<Vec<QueueEntry>> {
        Ok(text.lines().filter_map(QueueEntry::parse).collect())
    }

    fn outage() -> Result<Vec<QueueEntry>> {
        Err(Error::invalid("squeue failed: Unable to contact slurm controller"))
    }

    #[test]
    fn the_first_unfinished_job_is_described_until_slurm_forgets_them_all() {
        let mut watcher = watcher();
        let mut status = |text: &str| watcher.update(listing(text), Duration::ZERO, || false).unwrap();
        let tiles = "1 COMPLETED None\n2 FAILED None\n2 RUNNING None\n2 PENDING Resources\n3 PENDING Dependency";
        assert_eq!(status(tiles), RoundStatus::UnderWay("building tiles: 2 of 4 tasks done, 1 running".into()));
        assert_eq!(
            status("3 PENDING Priority"),
            RoundStatus::UnderWay("checking the tiles (waiting: Priority)".into())
        );
        assert_eq!(status(""), RoundStatus::Ended);
    }

    #[test]
    fn an_outage_is_waited_out_and_is_an_error_if_it_lasts() {
        let mut watcher = watcher();
        let mut update = |answer, time_s| watcher.update(answer, Duration::from_secs(time_s), || false);
        update(listing("1 RUNNING None"), 1000).unwrap();
        assert!(matches!(update(outage(), 1299), Ok(RoundStatus::UnderWay(_))));
        assert!(update(outage(), 1300).unwrap_err().to_string().contains("Unable to contact"));
    }

    #[test]
    fn a_verdict_ends_a_round_that_squeue_cannot_report_on() {
        for answer in [outage(), listing("")] {
            assert_eq!(watcher().update(answer, Duration::ZERO, || true), Ok(RoundStatus::Ended));
        }
    }
}
