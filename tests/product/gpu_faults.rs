//! The command line on a GPU that is lost, runs out of memory, or gives wrong results.

use std::process::Output;

use crate::faulty_driver::FaultyDriver;
use crate::shell::{LAND, Shell};

const RENDER: &str = "render land.ron --size 320x200 --resolution 257 --backend gpu";

struct Machine {
    shell: Shell,
    driver: FaultyDriver,
}

impl Machine {
    fn new() -> Self {
        let machine = Self { shell: Shell::new(), driver: FaultyDriver::new() };
        machine.shell.write("land.ron", LAND);
        machine
    }

    /// Returns a machine whose GPU has already been compared with the CPU, so that a fault arrives in the work itself.
    fn with_a_trusted_gpu() -> Self {
        let machine = Self::new();
        assert_eq!(machine.backend_of_a_build(), ("gpu".into(), String::new()));
        machine
    }

    /// Returns the exit code, the standard output and the standard error, which never shows a panic.
    fn run(&self, line: &str) -> (Option<i32>, String, String) {
        let mut command = self.shell.command(line);
        self.driver.install(&mut command);
        let Output { status, stdout, stderr } = command.output().unwrap();
        let [printed, messages] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(!messages.contains("panicked"), "{line}: {messages}");
        (status.code(), printed, messages)
    }

    #[track_caller]
    fn succeeds_saying(&self, line: &str, expected: &str) {
        let (code, printed, messages) = self.run(line);
        assert!(code == Some(0) && (printed + &messages).contains(expected), "{line}: {code:?}: {messages}");
    }

    /// Returns the back end that a small build reports, and its warnings.
    fn backend_of_a_build(&self) -> (String, String) {
        let (code, report, messages) = self.run("build land.ron --backend gpu --resolution 65 -o small.r32 --json");
        assert_eq!(code, Some(0), "{messages}");
        let report: serde_json::Value = serde_json::from_str(&report).unwrap();
        let warnings = messages.lines().filter(|line| line.starts_with("warning: ")).collect();
        (report["backend"].as_str().unwrap().to_owned(), warnings)
    }

    /// Asserts that `name` holds what a build on the CPU gives.
    fn assert_built_on_the_cpu(&self, name: &str, resolution: u32) {
        self.shell.succeeds(&format!("build land.ron --backend cpu --resolution {resolution} -o expected.r32"));
        assert!(self.shell.read(name) == self.shell.read("expected.r32"));
    }

    /// Returns the mean difference between two pictures, in 8-bit levels.
    fn picture_difference(&self, names: [&str; 2]) -> f64 {
        let [a, b] = names.map(|name| image::open(self.shell.path(name)).unwrap().into_rgb8().into_raw());
        a.iter().zip(&b).map(|(a, b)| f64::from(a.abs_diff(*b))).sum::<f64>() / a.len() as f64
    }
}

#[test]
fn a_build_that_loses_its_device_is_finished_on_the_cpu() {
    let machine = Machine::with_a_trusted_gpu();
    for submissions in [0, 2] {
        machine.driver.set("lose_device", submissions);
        let build = "build land.ron --backend gpu --resolution 257 -o land.r32";
        machine.succeeds_saying(build, "the device was lost; the build was finished on the CPU");
        machine.assert_built_on_the_cpu("land.r32", 257);
    }
}

#[test]
fn a_build_that_runs_out_of_video_memory_is_finished_on_the_cpu() {
    let machine = Machine::with_a_trusted_gpu();
    machine.driver.set("memory_mib", 24);
    let build = "build land.ron --backend gpu --resolution 2049 -o land.r32";
    machine.succeeds_saying(build, "out of video memory; the build was finished on the CPU");
    machine.assert_built_on_the_cpu("land.r32", 2049);
}

#[test]
fn a_picture_that_loses_its_device_is_drawn_on_a_new_one() {
    let machine = Machine::new();
    machine.succeeds_saying(&format!("{RENDER} -o expected.png"), "wrote");
    for submissions in [0, 3, 10] {
        machine.driver.set("lose_device", submissions);
        let notice = "the device was lost. Orogeny carries on with a new device\n";
        machine.succeeds_saying(&format!("{RENDER} -o drawn.png"), notice);
        assert_eq!(machine.picture_difference(["drawn.png", "expected.png"]), 0.0);
    }
}

#[test]
fn a_picture_is_drawn_although_its_planes_overflow_video_memory() {
    let machine = Machine::new();
    // With one material, the planes take more of the memory than the textures do.
    let sand = LAND.replace("nodes: {", r#"nodes: {"sand": (kind: "layer", params: {"material": "sand"}),"#);
    machine.shell.write("land.ron", sand.replace("outputs: {", r#"outputs: {"surface": "sand", "#));
    let render = "render land.ron --size 320x200 --resolution 2049 --backend gpu";
    machine.succeeds_saying(&format!("{render} -o expected.png"), "wrote");
    for (memory_mib, notice) in [(68, "out of video memory"), (52, "a new device, and computes on the CPU")] {
        machine.driver.set("memory_mib", memory_mib);
        machine.succeeds_saying(&format!("{render} -o drawn.png"), notice);
        assert!(machine.picture_difference(["drawn.png", "expected.png"]) < 0.5);
    }
    machine.driver.set("memory_mib", 38);
    machine.succeeds_saying(&format!("{render} -o drawn.png"), "a new device at low quality");
}

#[test]
fn a_picture_is_given_up_with_a_clear_error_when_every_device_is_lost() {
    let machine = Machine::with_a_trusted_gpu();
    machine.shell.write("old.png", "the old picture");
    machine.driver.set("lose_every_device", 1);
    let (code, _, messages) = machine.run(&format!("{RENDER} -o old.png"));
    assert!(code == Some(1) && messages.contains("4 new devices have failed in a row"), "{messages}");
    assert_eq!(machine.shell.read("old.png"), b"the old picture");
}

#[test]
fn a_new_gpu_that_gives_wrong_results_is_not_used_until_the_doctor_passes_it() {
    let machine = Machine::new();
    machine.driver.set("skip_work", 1);
    let (backend, warning) = machine.backend_of_a_build();
    assert!(backend == "cpu" && warning.contains("gives wrong results") && warning.contains("differs"), "{warning}");
    machine.assert_built_on_the_cpu("small.r32", 65);

    machine.driver.mend("skip_work");
    assert_eq!(machine.backend_of_a_build(), (backend, warning));
    // One lost device on the way is not held against the GPU.
    machine.driver.set("lose_device", 20);
    machine.succeeds_saying("doctor", "is compared again on a new device");
    assert_eq!(machine.backend_of_a_build(), ("gpu".into(), String::new()));
}

#[test]
fn the_doctor_names_the_kinds_that_are_wrong_and_the_gpu_is_then_not_used() {
    let machine = Machine::with_a_trusted_gpu();
    machine.driver.set("skip_work", 1);
    let (code, table, messages) = machine.run("doctor");
    assert!(table.lines().any(|line| line.starts_with("noise ") && line.ends_with("FAILED")), "{table}");
    assert!(code == Some(1) && messages.contains("does not give the CPU's results for noise, "), "{messages}");
    assert_eq!(machine.backend_of_a_build().0, "cpu");
}

#[test]
fn a_device_that_is_lost_while_it_is_first_compared_is_tried_again_next_time() {
    let machine = Machine::new();
    machine.driver.set("lose_device", 1);
    let (backend, warning) = machine.backend_of_a_build();
    assert!(backend == "cpu" && warning.contains("the device was lost"), "{warning}");
    assert_eq!(machine.backend_of_a_build().0, "gpu");
}

#[test]
fn rust_log_chooses_what_is_logged() {
    let shell = Shell::with_land();
    let log = |filter: &str| {
        let mut command = shell.command("build land.ron --backend gpu --resolution 33 -o land.r32");
        String::from_utf8(command.env("RUST_LOG", filter).output().unwrap().stderr).unwrap()
    };
    assert!(log("orogeny=debug").contains("compiling the kernel"));
    assert!(!log("").contains("compiling the kernel"));
}
