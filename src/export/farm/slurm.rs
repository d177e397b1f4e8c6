//! Runs the Slurm commands that a farm build needs, and parses what they print.

use std::fmt::{self, Display};
use std::io::{self, Write};
use std::process::{Command, Stdio};

use crate::{Error, Result};

/// Slurm's default for `MaxArraySize`.
const DEFAULT_MAX_ARRAY_SIZE: u32 = 1001;
/// The states of a job that has ended. A job in any other state may still run.
const FINAL_STATES: [&str; 10] = [
    "BOOT_FAIL",
    "CANCELLED",
    "COMPLETED",
    "DEADLINE",
    "FAILED",
    "NODE_FAIL",
    "OUT_OF_MEMORY",
    "PREEMPTED",
    "REVOKED",
    "TIMEOUT",
];

/// Slurm's commands do not see the environment variables that start with these.
const HIDDEN_VARIABLE_PREFIXES: [&str; 4] = [
    // These hold a user's default filters, such as a partition, which could hide our jobs from squeue and scancel.
    "SQUEUE_",
    "SCANCEL_",
    // If we run inside a job ourselves, these describe it, and sbatch would pass them on to the new jobs.
    "SLURM_MEM_PER_",
    "SLURM_ARRAY_",
];

/// Identifies a submitted job. Each cluster numbers its own jobs.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct JobId {
    pub number: u64,
    /// The cluster that sbatch named, which it does when it was asked to choose one.
    pub cluster: Option<String>,
}

impl JobId {
    /// Parses what `sbatch --parsable` prints: `number` or `number;cluster`.
    fn parse(line: &str) -> Option<Self> {
        let (number, cluster) = line.trim().split_once(';').unwrap_or((line.trim(), ""));
        Some(Self { number: number.parse().ok()?, cluster: (!cluster.is_empty()).then(|| cluster.to_owned()) })
    }

    /// Returns the option that sends a Slurm command to this job's cluster, if it needs one.
    pub fn cluster_option(&self) -> Option<String> {
        self.cluster.as_ref().map(|cluster| format!("--clusters={cluster}"))
    }
}

impl Display for JobId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.cluster {
            Some(cluster) => write!(f, "{} on {cluster}", self.number),
            None => write!(f, "{}", self.number),
        }
    }
}

/// One line of squeue's answer: a job, or one task of a job array.
pub(super) struct QueueEntry {
    /// The number of the job, or of the array that the task belongs to.
    pub job_number: u64,
    state: String,
    reason: String,
}

impl QueueEntry {
    /// Parses a line in the format that [`list`] asks for.
    pub fn parse(line: &str) -> Option<Self> {
        let mut words = line.trim().splitn(3, ' ');
        Some(Self {
            job_number: words.next()?.parse().ok()?,
            state: words.next()?.to_owned(),
            reason: words.next().unwrap_or_default().to_owned(),
        })
    }

    pub fn has_ended(&self) -> bool {
        FINAL_STATES.contains(&self.state.as_str())
    }

    pub fn is_pending(&self) -> bool {
        self.state == "PENDING"
    }

    /// Returns why the job waits, if Slurm says.
    pub fn reason(&self) -> Option<&str> {
        Some(self.reason.as_str()).filter(|reason| !["", "None"].contains(reason))
    }
}

/// Submits `script` with sbatch.
pub(super) fn submit(options: &[String], script: &str) -> Result<JobId> {
    let answer = run("sbatch", options, script).map_err(|error| {
        // Slurm names the limit, as in QOSMaxSubmitJobPerUserLimit or AssocMaxSubmitJobLimit.
        if error.to_string().contains("MaxSubmit") {
            Error::Invalid(format!("{error}\nEach task of a job array counts as a job; ask for fewer with --max-tasks"))
        } else {
            error
        }
    })?;
    answer
        .lines()
        .rev()
        .find_map(JobId::parse)
        .ok_or_else(|| Error::Invalid(format!("sbatch printed \"{}\" in place of a job number", answer.trim())))
}

/// Lists what Slurm knows of `jobs`, which share a cluster. It forgets a job some minutes after the job has ended.
pub(super) fn list(jobs: &[JobId]) -> Result<Vec<QueueEntry>> {
    let numbers: Vec<String> = jobs.iter().map(|job| job.number.to_string()).collect();
    let mut options = ["--noheader", "--array", "--states=all", "--format=%F %T %r"].map(String::from).to_vec();
    options.push(format!("--jobs={}", numbers.join(",")));
    options.extend(jobs.first().and_then(JobId::cluster_option));
    match run("squeue", &options, "") {
        // Other lines, such as a heading with the cluster's name, do not parse.
        Ok(listing) => Ok(listing.lines().filter_map(QueueEntry::parse).collect()),
        Err(error) if error.to_string().contains("Invalid job id") => Ok(Vec::new()),
        Err(error) => Err(error),
    }
}

/// Cancels `jobs`, which share a cluster.
pub(super) fn cancel(jobs: &[JobId]) -> Result<()> {
    let Some(first) = jobs.first() else { return Ok(()) };
    let numbers = jobs.iter().map(|job| job.number.to_string());
    run("scancel", &first.cluster_option().into_iter().chain(numbers).collect::<Vec<_>>(), "").map(drop)
}

/// Returns the most tasks that one job array may have, on any cluster to which `sbatch_options` could send it.
pub(super) fn max_array_tasks(sbatch_options: &[String]) -> u32 {
    let limit_of = |cluster: Option<&str>| {
        let mut arguments: Vec<String> = cluster.map(|name| format!("--clusters={name}")).into_iter().collect();
        arguments.extend(["show", "config"].map(String::from));
        // A dry run needs no Slurm. In a real one, sbatch refuses an array that is too large, and says so.
        let config =
            run("scontrol", &arguments, "").inspect_err(|error| log::info!("assuming Slurm's defaults: {error}"));
        max_array_tasks_in(&config.unwrap_or_default())
    };
    let clusters = named_clusters(sbatch_options).into_iter().flat_map(|names| names.split(','));
    clusters.map(|name| limit_of(Some(name))).min().unwrap_or_else(|| limit_of(None))
}

/// Returns the value of the last `--clusters` or `-M` among sbatch's options.
fn named_clusters(options: &[String]) -> Option<&str> {
    (0..options.len()).rev().find_map(|index| match options[index].as_str() {
        "--clusters" | "--cluster" | "-M" => options.get(index + 1).map(String::as_str),
        option => ["--clusters=", "--cluster=", "-M"].into_iter().find_map(|name| option.strip_prefix(name)),
    })
}

/// Returns the most tasks that one job array may have, given the output of `scontrol show config`.
fn max_array_tasks_in(config: &str) -> u32 {
    let setting = |name: &str| {
        let value = config.split_once(name)?.1.trim_start_matches([' ', '=']);
        value.split(|letter: char| !letter.is_ascii_digit()).next()?.parse::<u32>().ok()
    };
    // Tasks count towards the cluster's total of jobs, so half of that is left for other jobs.
    let other_limits = [setting("max_array_tasks"), setting("MaxJobCount").map(|jobs| jobs / 2)];
    other_limits.into_iter().flatten().fold(setting("MaxArraySize").unwrap_or(DEFAULT_MAX_ARRAY_SIZE), u32::min)
}

/// Formats rising task numbers for `--array`, such as `0-2,5,7-8`.
pub(super) fn array_ranges(tasks: &[u32]) -> String {
    let range = |run: &[u32]| if let [first, .., last] = run { format!("{first}-{last}") } else { run[0].to_string() };
    tasks.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}

/// Runs a Slurm command with `input` on its standard input, and returns its standard output.
fn run(program: &str, arguments: &[String], input: &str) -> Result<String> {
    let cannot_run = |error: io::Error| match error.kind() {
        io::ErrorKind::NotFound => Error::Invalid(format!(
            "{program} was not found: a farm build needs Slurm. On any other farm, run build with --tile"
        )),
        _ => Error::Invalid(format!("cannot run {program}: {error}")),
    };
    let mut command = Command::new(program);
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    for (name, _) in std::env::vars_os() {
        if HIDDEN_VARIABLE_PREFIXES.iter().any(|prefix| name.as_encoded_bytes().starts_with(prefix.as_bytes())) {
            command.env_remove(name);
        }
    }
    let mut child = command.spawn().map_err(cannot_run)?;
    // Writing fails if the command has already given up. Its own message, below, says why.
    _ = child.stdin.take().map(|mut pipe| pipe.write_all(input.as_bytes()));
    let output = child.wait_with_output().map_err(cannot_run)?;
    if !output.status.success() {
        return Err(Error::Invalid(format!("{program} failed: {}", String::from_utf8_lossy(&output.stderr).trim())));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_array_keeps_within_the_lowest_limit() {
        assert_eq!(max_array_tasks_in("MaxArraySize            = 5000\nMaxJobCount             = 20000\n"), 5000);
        assert_eq!(max_array_tasks_in("MaxArraySize = 5000\nSchedulerParameters = defer,max_array_tasks=40,x\n"), 40);
    }

    #[test]
    fn runs_of_tasks_become_ranges() {
        assert_eq!(array_ranges(&[0, 1, 2, 5, 7, 8]), "0-2,5,7-8");
    }

    #[test]
    fn the_last_clusters_option_is_found_in_each_of_its_spellings() {
        for spelling in ["--clusters=a,b", "--cluster=a,b", "--clusters a,b", "-Ma,b", "-M a,b"] {
            let options: Vec<String> = format!("-Mold {spelling} --mem=1G").split(' ').map(String::from).collect();
            assert_eq!(named_clusters(&options), Some("a,b"), "{spelling}");
        }
        assert_eq!(named_clusters(&["--cluster-constraint=fast".to_owned()]), None);
    }
}
