//! Tests of tiles, of the memory budget, and of builds that are interrupted.

use std::process::{Child, Stdio};
use std::time::Duration;

use crate::shell::{Shell, numbers};

/// Cuts the tile at column `x` and row `y` out of `whole`, which has rows of `width` samples.
fn cut_tile<T: Copy>(whole: &[T], width: usize, [x, y]: [usize; 2], [columns, rows]: [usize; 2]) -> Vec<T> {
    whole
        .chunks(width)
        .skip(y * (rows - 1))
        .take(rows)
        .flat_map(|row| &row[x * (columns - 1)..][..columns])
        .copied()
        .collect()
}

#[test]
fn tiles_of_every_example_are_their_part_of_the_whole_even_when_built_alone() {
    let shell = Shell::new();
    for name in shell.succeeds("examples").lines() {
        let call = format!("build example:{name} --backend cpu --resolution 133");
        let size = numbers(&shell.json(&format!("{call} -o whole.r32 --json"))["resolution"]);
        let (whole, rows) = (shell.read("whole.r32"), (size[1] as usize).div_ceil(2));
        let is_its_part = |file: &str, [x, y]: [usize; 2]| {
            shell.read(&format!("{file}_x{x}_y{y}.r32"))
                == cut_tile(whole.as_chunks::<4>().0, 133, [x, y], [45, rows]).concat()
        };
        shell.succeeds(&format!("{call} --tiles 3x2 --tile 2,1 -o alone.r32"));
        assert!(is_its_part("alone", [2, 1]), "{name}");
        // These tiles reuse the results for the whole world that the first build left on disk.
        shell.succeeds(&format!("{call} --tiles 3x2 -o tile.r32"));
        assert!((0..6).all(|tile| is_its_part("tile", [tile % 3, tile / 3])), "{name}");
    }
}

#[test]
fn tiles_of_every_format_and_output_fit_an_oblong_world() {
    let (shell, call) = (Shell::with_land(), "build land.ron --backend cpu --resolution 129");
    let range = numbers(&shell.json(&format!("{call} --tiles 4x2 --tile 3,1 --out-dir alone --json"))["range"]);
    for format in ["png", "tif", "exr", "asc"] {
        let report = shell.json(&format!("{call} --tiles 4x2 --format {format} --out-dir . --json"));
        assert!(report["clipped_samples"] == 0 && report["files"].as_array().unwrap().len() == 40);
        shell.succeeds(&format!("{call} --format {format} --range {},{} --out-dir .", range[0], range[1]));
        for (output, extension) in [("height", format), ("steep", format), ("normal", "png"), ("splat", "png")] {
            let whole = shell.band(&format!("{output}.{extension}"), 1);
            assert_eq!(shell.band(&format!("{output}_x3_y1.{extension}"), 1), cut_tile(&whole, 129, [3, 1], [33, 33]));
        }
    }
    assert_eq!(shell.read("alone/height_x3_y1.png"), shell.read("height_x3_y1.png"));
    assert_eq!(numbers(&shell.gdal_info("height_x3_y1.tif")["geoTransform"]), [4775.0, 50.0, 0.0, 1625.0, 0.0, -50.0]);
    shell.fails(&format!("{call} --tiles 4x2 --tile 4,0 -o a.png"), 1, "there is no tile 4,0");
}

#[test]
fn a_streamed_build_has_the_same_bytes_and_too_small_a_budget_names_what_is_needed() {
    let (shell, call) = (Shell::with_land(), "build land.ron --backend cpu --resolution 3001");
    for name in ["a.png", "a.r16", "a.exr", "a.tif"] {
        shell.succeeds(&format!("{call} -o {name}"));
        let whole = shell.read(name);
        shell.succeeds(&format!("{call} -o {name} --memory 64MiB"));
        assert!(shell.read(name) == whole, "{name}");
    }
    // These 9 million samples and their mask of voids would not fit in the budget all at once.
    shell.succeeds("build land.ron --backend cpu --resolution 4243 -o large.tif");
    shell.succeeds("build large.tif --backend cpu --memory 128MiB -o again.tif");
    assert!(shell.band("again.tif", 1) == shell.band("large.tif", 1));
    let refusal = shell.command("build example:alpine --backend cpu --memory 20MiB -o a.png").output().unwrap();
    let message = String::from_utf8(refusal.stderr).unwrap();
    let needed: u32 = message.split_once("needs about ").unwrap().1.split(' ').next().unwrap().parse().unwrap();
    shell.succeeds(&format!("build example:alpine --backend cpu --memory {needed}MiB -o a.png"));
}

#[test]
fn the_default_budget_is_half_of_a_slurm_jobs_memory() {
    let shell = Shell::new();
    let call = "build example:alpine --backend cpu --resolution 9 -o a.r32";
    // These jobs are too small for any build, so the error states the budget.
    for (variables, budget) in [
        (&[("SLURM_MEM_PER_NODE", "40")][..], "its budget is 20 MiB"),
        (&[("SLURM_MEM_PER_CPU", "30")], "its budget is 15 MiB"),
        (&[("SLURM_MEM_PER_CPU", "30"), ("SLURM_CPUS_ON_NODE", "3")], "its budget is 45 MiB"),
    ] {
        let run = |line: &str| shell.command(line).envs(variables.iter().copied()).output().unwrap();
        let message = String::from_utf8(run(call).stderr).unwrap();
        assert!(message.contains(budget), "{variables:?}: {message}");
        assert!(run(&format!("{call} --memory 1GiB")).status.success());
    }
}

/// A build that takes long enough to be interrupted.
const SLOW_BUILD: &str = "build example:alpine --backend cpu --resolution 1537 --tiles 4x4";

/// Starts Orogeny, and returns once it has created `file` or has ended.
fn start_and_wait_for(shell: &Shell, line: &str, file: &str) -> Child {
    let mut child = shell.command(line).stderr(Stdio::null()).spawn().unwrap();
    while !shell.path(file).exists() && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(1));
    }
    child
}

/// Returns the bytes of the 16 tiles in `folder`, and checks that no temporary file lies among them.
fn tiles_in(shell: &Shell, folder: &str) -> Vec<Vec<u8>> {
    assert_eq!(std::fs::read_dir(shell.path(folder)).unwrap().count(), 17, "the tiles, and the manifest's folder");
    (0..16).map(|tile| shell.read(&format!("{folder}/t_x{}_y{}.png", tile % 4, tile / 4))).collect()
}

#[test]
fn a_killed_build_resumes_to_the_same_bytes_and_reuses_nothing_stale() {
    let shell = Shell::new();
    ["whole", "killed", "edited"].iter().for_each(|folder| std::fs::create_dir(shell.path(folder)).unwrap());
    shell.succeeds(&format!("{SLOW_BUILD} -o whole/t.png"));
    let call = format!("{SLOW_BUILD} -o killed/t.png --json");
    for (file, delay_ms) in [(".orogeny", 0), ("t_x1_y0.png", 0), ("t_x2_y1.png", 7), ("t_x0_y2.png", 19)] {
        let mut child = start_and_wait_for(&shell, &call, &format!("killed/{file}"));
        std::thread::sleep(Duration::from_millis(delay_ms));
        child.kill().and_then(|()| child.wait()).unwrap();
    }
    assert!(shell.json(&call)["reused_files"].as_u64().unwrap() >= 8);
    assert!(tiles_in(&shell, "killed") == tiles_in(&shell, "whole"));
    shell.write("killed/t_x1_y1.png", &shell.read("whole/t_x1_y1.png")[..5000]);
    assert_eq!(shell.json(&call)["reused_files"], 15);
    let edit = "--set erode.strength=0.9";
    assert_eq!(shell.json(&format!("{call} {edit}"))["reused_files"], 0);
    shell.succeeds(&format!("{SLOW_BUILD} {edit} -o edited/t.png"));
    assert!(tiles_in(&shell, "killed") == tiles_in(&shell, "edited"));
}

#[test]
#[cfg(unix)]
fn ctrl_c_leaves_the_old_file_and_nothing_else() {
    let shell = Shell::new();
    shell.write("kept.tif", "old");
    let mut child = shell.command("build example:alpine --backend cpu --resolution 30001 -o kept.tif").spawn().unwrap();
    let files = || std::fs::read_dir(shell.path("")).unwrap().count();
    while files() == 1 && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(5));
    }
    assert!(
        std::process::Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success()
    );
    assert!(child.wait().unwrap().code() == Some(130) && files() == 1 && shell.read("kept.tif") == b"old");
}
