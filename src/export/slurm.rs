//! The few Slurm commands that a farm build needs.

use std::ffi::OsStr;
use std::io::Write;
use std::process::{Command, Stdio};

use crate::{Error, Result};

/// Slurm's default for `MaxArraySize`.
const USUAL_ARRAY_SIZE: u32 = 1001;
/// A job in any other state may still run.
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

fn run(program: &str, arguments: &[impl AsRef<OsStr>], input: &str) -> Result<String> {
    let failure = |error: std::io::Error| match error.kind() {
        std::io::ErrorKind::NotFound => Error::Invalid(format!(
            "{program} was not found: a farm build needs Slurm. On any other farm, run build with --tile"
        )),
        _ => Error::Invalid(format!("cannot run {program}: {error}")),
    };
    let mut child = Command::new(program)
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .map_err(failure)?;
    // One that has failed already does not read it, and says why below.
    _ = child.stdin.take().map(|mut pipe| pipe.write_all(input.as_bytes()));
    let output = child.wait_with_output().map_err(failure)?;
    if !output.status.success() {
        return Err(Error::Invalid(format!("{program} failed: {}", String::from_utf8_lossy(&output.stderr).trim())));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// The most tasks that one job array may have, numbered from 0.
pub fn most_tasks() -> u32 {
    most_tasks_in(&run("scontrol", &["show", "config"], "").unwrap_or_default())
}

fn most_tasks_in(config: &str) -> u32 {
    let number = |name: &str| {
        config
            .split_once(name)?
            .1
            .trim_start_matches([' ', '='])
            .split(|c: char| !c.is_ascii_digit())
            .next()?
            .parse::<u32>()
            .ok()
    };
    // Tasks count as jobs, and the other two jobs of the build need room too.
    let others = [number("max_array_tasks"), number("MaxJobCount").map(|jobs| jobs / 2)];
    others.into_iter().flatten().fold(number("MaxArraySize").unwrap_or(USUAL_ARRAY_SIZE), u32::min)
}

/// Returns the job's number.
pub fn submit(options: &[String], script: &str) -> Result<String> {
    let answer = run("sbatch", options, script)?;
    let number = answer
        .lines()
        .last()
        .and_then(|line| line.split(';').next())
        .map(str::trim)
        .filter(|number| number.parse::<u64>().is_ok());
    number
        .map(str::to_owned)
        .ok_or_else(|| Error::Invalid(format!("sbatch gave no job number, but \"{}\"", answer.trim())))
}

/// A job or a task that has not ended.
pub struct Active {
    pub job: String,
    pub state: String,
    /// Why it waits, if it does.
    pub reason: String,
}

pub fn active(jobs: &[String]) -> Result<Vec<Active>> {
    let listing = match run(
        "squeue",
        &["--noheader", "--array", "--states=all", "--format=%F %T %r", &format!("--jobs={}", jobs.join(","))],
        "",
    ) {
        // Jobs are forgotten some minutes after they end.
        Err(error) if error.to_string().contains("Invalid job id") => String::new(),
        other => other?,
    };
    let parse = |line: &str| {
        let mut words = line.splitn(3, ' ').map(str::to_owned);
        Some(Active { job: words.next()?, state: words.next()?, reason: words.next().unwrap_or_default() })
    };
    Ok(listing.lines().filter_map(parse).filter(|own| !FINAL_STATES.contains(&own.state.as_str())).collect())
}

pub fn cancel(jobs: &[String]) {
    _ = run("scancel", jobs, "");
}

/// For `--array`: rising numbers, with each run of them as a range.
pub fn ranges(numbers: &[u32]) -> String {
    let range = |run: &[u32]| if let [first, .., last] = run { format!("{first}-{last}") } else { run[0].to_string() };
    numbers.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}

#[cfg(test)]
mod tests {
    #[test]
    fn arrays_keep_within_the_least_limit() {
        assert_eq!(super::most_tasks_in("MaxArraySize            = 5000\nMaxJobCount             = 20000\n"), 5000);
        assert_eq!(super::most_tasks_in("MaxArraySize = 5000\nSchedulerParameters = defer,max_array_tasks=40,x\n"), 40);
        assert_eq!(super::ranges(&[0, 1, 2, 5, 7, 8]), "0-2,5,7-8");
    }
}
