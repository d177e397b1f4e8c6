//! `orogeny farm`, with shell scripts in place of Slurm's commands. `scripts/test-farm` runs it on a real Slurm.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use crate::shell::{ERODED, LAND, Shell};

/// A build of 8 tiles with 5 outputs each.
const BUILD: &str = "land.ron --backend cpu --resolution 33 --tiles 4x2";

/// The mock sbatch only stores a job, as the files `job1` and `job1.tasks`. If it is given clusters, it picks `far`.
const SBATCH: &str = r#"
number=$(grep -c '^sbatch' calls)
cat >"job$number"
echo none >"job$number.tasks"
for option; do
    case $option in
        --array=*) echo "${option#*=}" | tr , '\n' |
            awk -F- '{ for (i = $1; i <= $NF; i++) print i }' >"job$number.tasks" ;;
        --clusters=*) cluster=';far' ;;
    esac
done
echo "$number$cluster"
"#;

/// The mock squeue lists the stored jobs as pending, and runs them. So they are gone when it is next called.
const SQUEUE: &str = r#"
for tasks in job*.tasks; do
    [ -e "$tasks" ] || continue
    job=${tasks%.tasks}
    for task in $(cat "$tasks"); do
        echo "${job#job} PENDING Priority"
        if [ "$task" = none ]; then
            sh "$job"
        elif [ -e "kill_task_$task" ]; then
            rm "kill_task_$task"
        else
            SLURM_ARRAY_TASK_ID=$task sh "$job"
        fi
    done
    rm "$tasks"
done
exit 0
"#;

const UNKNOWN_JOB: &str = "echo 'slurm_load_jobs error: Invalid job id specified' >&2; exit 1";

/// A folder with a graph and the mock commands, which note each call of theirs in the file `calls`.
struct MockSlurm {
    shell: Shell,
}

/// How `orogeny farm` ended.
#[derive(Debug)]
struct FarmRun {
    succeeded: bool,
    messages: String,
}

impl MockSlurm {
    fn new() -> Self {
        let slurm = Self { shell: Shell::new() };
        slurm.shell.write("land.ron", LAND);
        fs::create_dir(slurm.shell.path("bin")).unwrap();
        for (program, script) in [("sbatch", SBATCH), ("squeue", SQUEUE), ("scancel", ""), ("scontrol", "")] {
            slurm.install(program, script);
        }
        slurm
    }

    fn install(&self, program: &str, script: &str) {
        let name = format!("bin/{program}");
        self.shell.write(&name, format!("#!/bin/sh\necho \"{program} $*\" >>calls\n{script}\n"));
        fs::set_permissions(self.shell.path(&name), fs::Permissions::from_mode(0o755)).unwrap();
    }

    fn farm(&self, flags: &str, variables: &[(&str, &str)]) -> FarmRun {
        let mut command = self.shell.command(&format!("farm {BUILD} --out-dir farmed {flags}"));
        command.env("PATH", format!("{}:{}", self.shell.path("bin").display(), std::env::var("PATH").unwrap()));
        let output = command.envs(variables.iter().copied()).output().unwrap();
        FarmRun { succeeded: output.status.success(), messages: String::from_utf8(output.stderr).unwrap() }
    }

    /// Returns the command line of each call of `program`.
    fn calls(&self, program: &str) -> Vec<String> {
        let calls = String::from_utf8(self.shell.read("calls")).unwrap();
        calls.lines().filter(|call| call.starts_with(program)).map(str::to_owned).collect()
    }

    #[track_caller]
    fn assert_done_in_one_round(&self, run: &FarmRun) {
        assert!(run.succeeded && self.calls("sbatch").len() == 3, "{run:?}");
        self.assert_tiles_equal_a_local_builds();
    }

    #[track_caller]
    fn assert_tiles_equal_a_local_builds(&self) {
        self.shell.succeeds(&format!("build {BUILD} --out-dir local"));
        self.shell.tool("diff -r -x .orogeny local farmed");
    }
}

#[test]
fn jobs_are_followed_on_the_cluster_that_sbatch_chose() {
    let slurm = MockSlurm::new();
    slurm.install(
        "squeue",
        &format!("case \"$*\" in *--clusters=far*) echo 'CLUSTER: far' ;; *) {UNKNOWN_JOB} ;; esac{SQUEUE}"),
    );
    slurm.install("scontrol", "case $1 in --clusters=far) echo 'MaxArraySize = 5' ;; esac");
    slurm.assert_done_in_one_round(&slurm.farm("--sbatch=--clusters=near,far", &[]));
    let submissions = slurm.calls("sbatch");
    assert!(submissions[1..].iter().all(|call| call.ends_with("--clusters=far")), "{submissions:?}");
    assert!(submissions[1].contains("--array=0-4 --dependency=afterok:1 "), "{submissions:?}");
}

#[test]
fn jobs_that_squeue_never_lists_are_cancelled_on_their_cluster_and_not_submitted_again() {
    let slurm = MockSlurm::new();
    slurm.install("squeue", UNKNOWN_JOB);
    let run = slurm.farm("--sbatch=--clusters=far", &[]);
    assert!(!run.succeeded && run.messages.contains("squeue does not list the jobs"), "{run:?}");
    assert_eq!(slurm.calls("sbatch").len(), 3);
    assert_eq!(slurm.calls("scancel"), ["scancel --clusters=far 1 2 3"]);
}

#[test]
fn a_failure_of_squeue_is_reported_and_is_not_taken_for_the_end() {
    let slurm = MockSlurm::new();
    let fail_once = "[ -e failed ] || { touch failed; echo 'Socket timed out' >&2; exit 1; }";
    slurm.install("squeue", &format!("{fail_once}{SQUEUE}"));
    let run = slurm.farm("", &[]);
    slurm.assert_done_in_one_round(&run);
    assert!(run.messages.contains("Socket timed out; trying again"), "{run:?}");
}

#[test]
fn the_users_default_filters_do_not_hide_the_jobs() {
    let slurm = MockSlurm::new();
    slurm.install("squeue", &format!("[ -z \"$SQUEUE_PARTITION\" ] || exit 0{SQUEUE}"));
    slurm.assert_done_in_one_round(&slurm.farm("", &[("SQUEUE_PARTITION", "other")]));
}

#[test]
fn fewer_tasks_than_tiles_build_them_all_and_only_a_failed_task_runs_again() {
    let slurm = MockSlurm::new();
    slurm.shell.write("kill_task_1", "");
    let run = slurm.farm("--max-tasks 3", &[]);
    assert!(run.succeeded && run.messages.contains("resubmitted 1 of 3 tasks for 8 tiles"), "{run:?}");
    let submissions = slurm.calls("sbatch");
    assert!(submissions[1].contains("--array=0-2 ") && submissions[4].contains("--array=1 "), "{submissions:?}");
    slurm.assert_tiles_equal_a_local_builds();
    slurm.shell.fails(&format!("farm {BUILD} --out-dir farmed --max-tasks 0 --dry-run"), 2, "--max-tasks");
}

#[test]
fn a_preset_reaches_the_jobs() {
    let slurm = MockSlurm::new();
    slurm.shell.write("land.ron", ERODED);
    let kinds = slurm.shell.json("nodes erode --json");
    let flag = format!("--preset worn={}", kinds[0]["presets"][0]["name"].as_str().unwrap());
    let run = slurm.farm(&format!("{flag} --max-tasks 1"), &[]);
    assert!(run.succeeded, "{run:?}");
    slurm.shell.succeeds(&format!("build {BUILD} --out-dir local {flag}"));
    slurm.shell.tool("diff -r -x .orogeny local farmed");
}

#[test]
fn an_array_over_the_users_limit_gets_advice_and_leaves_no_job_behind() {
    let slurm = MockSlurm::new();
    let refuse = "case \"$*\" in *--array*) echo 'sbatch: error: QOSMaxSubmitJobPerUserLimit' >&2; exit 1 ;; esac";
    slurm.install("sbatch", &format!("{refuse}{SBATCH}"));
    let run = slurm.farm("", &[]);
    assert!(!run.succeeded && run.messages.contains("--max-tasks"), "{run:?}");
    assert_eq!(slurm.calls("scancel"), ["scancel 1"]);
}

#[test]
fn a_dry_run_shows_three_jobs_with_names_quoted() {
    let (shell, folder) = (Shell::with_land(), "it's $(a) `b`; c");
    let mut farm =
        shell.command("farm land.ron --tiles 4x2 --partition short --account art --time 10 --dry-run --out-dir");
    let text = String::from_utf8(farm.arg(folder).output().unwrap().stdout).unwrap();
    assert!(text.matches("--partition=short").count() == 3 && text.contains("--array=0-7"), "{text}");
    let call = shlex::split(text.lines().find(|line| line.ends_with("--part world")).unwrap()).unwrap();
    assert!(call[5].ends_with(folder) && !shell.path(folder).exists(), "{call:?}");
}
