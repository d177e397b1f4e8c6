//! Finds how much memory this process is allowed, which in a container or a Slurm job is less than the machine has.

use std::path::Path;

/// Returns the lowest of the machine's memory and the limits of the process's cgroups and its Slurm job. Returns `None`
/// if none of them is known.
pub(super) fn process_limit_bytes() -> Option<u64> {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let machine = Some(system.total_memory()).filter(|&bytes| bytes > 0);
    // Only Linux has this file.
    let membership = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let cgroup = cgroup_limit_bytes(&membership, Path::new("/sys/fs/cgroup"));
    let slurm = slurm_limit_bytes(|name| std::env::var(name).ok());
    [machine, cgroup, slurm].into_iter().flatten().min()
}

/// Returns the lowest limit on the process's cgroups and on those above them, since each of those binds it too.
///
/// `membership` has a line of the form `number:controllers:path` for each hierarchy that is mounted under `mount`.
fn cgroup_limit_bytes(membership: &str, mount: &Path) -> Option<u64> {
    let hierarchy_limit = |line: &str| {
        let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
        let (root, limit_file) = match controllers {
            // Version 2 has one hierarchy, which names no controller.
            "" => (mount.to_owned(), "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => (mount.join("memory"), "memory.limit_in_bytes"),
            _ => return None,
        };
        // A cgroup without a limit says "max" or has no such file. A container may see only the root of its path.
        let limit =
            |cgroup: &Path| std::fs::read_to_string(root.join(cgroup).join(limit_file)).ok()?.trim().parse().ok();
        Path::new(path.trim_start_matches('/')).ancestors().filter_map(limit).min()
    };
    membership.lines().filter_map(hierarchy_limit).min()
}

/// Returns the memory that Slurm gave the job on this node. Not every cluster enforces it with a cgroup.
fn slurm_limit_bytes(variable: impl Fn(&str) -> Option<String>) -> Option<u64> {
    let number = |name: &str| {
        let text = variable(name)?;
        let parsed = text.trim().parse::<u64>();
        let number =
            parsed.inspect_err(|_| log::warn!("{name} is ignored, because \"{text}\" is not a number")).ok()?;
        // A job that asks for 0 gets all the node's memory.
        (number > 0).then_some(number)
    };
    let mebibytes = number("SLURM_MEM_PER_NODE").or_else(|| {
        let per_cpu = number("SLURM_MEM_PER_CPU")?;
        let cpus = number("SLURM_CPUS_ON_NODE").or_else(|| number("SLURM_CPUS_PER_TASK")).unwrap_or(1);
        Some(per_cpu.saturating_mul(cpus))
    })?;
    Some(mebibytes.saturating_mul(1 << 20))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limit_with_files(membership: &str, files: &[(&str, &str)]) -> Option<u64> {
        let mount = tempfile::tempdir().unwrap();
        for (name, limit) in files {
            let path = mount.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, format!("{limit}\n")).unwrap();
        }
        cgroup_limit_bytes(membership, mount.path())
    }

    #[test]
    fn a_limit_above_the_processs_own_cgroup_counts_and_a_neighbours_does_not() {
        let files = [
            ("slurm/memory.max", "9000"),
            ("slurm/job_7/memory.max", "4000"),
            ("slurm/job_7/step_batch/memory.max", "max"),
            ("slurm/job_8/memory.max", "1000"),
        ];
        assert_eq!(limit_with_files("0::/slurm/job_7/step_batch\n", &files), Some(4000));
        assert_eq!(limit_with_files("0::/user\n", &files), None);
    }

    #[test]
    fn a_version_1_cgroup_is_found_by_its_controller() {
        let files = [("memory/job/memory.limit_in_bytes", "3000"), ("memory/other/memory.limit_in_bytes", "1000")];
        assert_eq!(limit_with_files("5:cpu,cpuacct:/other\n4:memory:/job\n0::/\n", &files), Some(3000));
    }

    #[test]
    fn a_container_that_sees_only_its_own_cgroup_finds_the_limit_at_the_root() {
        assert_eq!(limit_with_files("4:memory:/docker/abc\n", &[("memory/memory.limit_in_bytes", "2000")]), Some(2000));
    }

    #[test]
    fn a_slurm_job_with_all_the_memory_or_a_garbled_amount_has_no_limit() {
        for text in ["0", "", "lots"] {
            assert_eq!(slurm_limit_bytes(|name| (name == "SLURM_MEM_PER_NODE").then(|| text.to_owned())), None);
        }
    }
}
