//! The editor in a real window: an Xvfb display of its own, worked with xdotool and seen through its frame buffer.

use std::collections::HashMap;
use std::fs;
use std::io::{BufRead, BufReader};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use orogeny::{Graph, Value};

use crate::faulty_driver::FaultyDriver;
use crate::shell::Shell;

const SCREEN: [usize; 2] = [1440, 900];

/// Ends with the test, however that ends.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

struct Desktop {
    editor: Option<Process>,
    _server: Process,
    display: String,
    folder: tempfile::TempDir,
    driver: FaultyDriver,
}

impl Desktop {
    fn start() -> Self {
        let folder = tempfile::tempdir().unwrap();
        fs::create_dir_all(folder.path().join("config/orogeny")).unwrap();
        fs::write(
            folder.path().join("config/orogeny/settings.json"),
            r#"{"quality": "Low", "preview_resolution": 513}"#,
        )
        .unwrap();
        let mut server = Command::new("Xvfb");
        server.args([
            "-displayfd",
            "1",
            "-nolisten",
            "tcp",
            "-noreset",
            "-nocursor",
            "-screen",
            "0",
            &format!("{}x{}x24", SCREEN[0], SCREEN[1]),
        ]);
        let server = server.arg("-fbdir").arg(folder.path()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn();
        let mut server = Process(server.expect("Xvfb is needed; scripts/test installs it"));
        let number = BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self { editor: None, _server: server, display: format!(":{number}"), folder, driver: FaultyDriver::new() }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn launch(&mut self, source: &Path) {
        self.editor = None;
        _ = fs::remove_file(self.path("landmarks.json"));
        // A write beyond a limit on file sizes then fails as it does on a full disk, and does not end the process.
        let mut editor = Command::new("/bin/sh");
        editor.args(["-c", r#"trap '' XFSZ; exec "$0" "$@""#, crate::PROGRAM]);
        editor.env("XDG_CONFIG_HOME", self.path("config")).env("XDG_DATA_HOME", self.path("data"));
        editor.arg(source).args(["--backend", "gpu"]).current_dir(&self.folder).env("DISPLAY", &self.display);
        // With no way to a system dialog, the editor offers its path field.
        editor.env("PATH", "").env_remove("DBUS_SESSION_BUS_ADDRESS").env_remove("WAYLAND_DISPLAY");
        editor.env("WINIT_X11_SCALE_FACTOR", "1").env("OROGENY_LANDMARKS", self.path("landmarks.json"));
        self.driver.install(&mut editor);
        self.editor = Some(Process(editor.spawn().unwrap()));
        self.focus();
    }

    /// Waits for the preview, and gives its window the keyboard.
    fn focus(&self) {
        self.find("preview done");
        self.xdotool("search --sync --onlyvisible --name Orogeny windowfocus");
    }

    /// Sends input, and does not wait for the editor to act on it.
    fn press(&self, line: &str) {
        let status = Command::new("xdotool").args(line.split_whitespace()).env("DISPLAY", &self.display).status();
        assert!(status.expect("xdotool is needed; scripts/test installs it").success(), "xdotool {line}");
    }

    /// The pause lets a slow frame see each event alone.
    fn xdotool(&self, line: &str) {
        self.press(line);
        self.settle();
    }

    /// Waits until the editor has drawn nothing for a while, which also shows that it can be idle.
    fn settle(&self) {
        let stat = format!("/proc/{}/stat", self.editor.as_ref().unwrap().0.id());
        let busy_ticks = || {
            fs::read_to_string(&stat)
                .unwrap()
                .split(' ')
                .skip(13)
                .take(2)
                .map(|t| t.parse::<u64>().unwrap())
                .sum::<u64>()
        };
        self.until("an idle editor", || {
            let before = busy_ticks();
            std::thread::sleep(Duration::from_millis(150));
            (busy_ticks() == before).then_some(())
        });
    }

    fn until<T>(&self, what: &str, mut look: impl FnMut() -> Option<T>) -> T {
        let start = Instant::now();
        loop {
            if let Some(found) = look() {
                return found;
            }
            assert!(
                start.elapsed() < Duration::from_secs(120),
                "waited in vain for {what} among {:?}",
                self.landmarks().keys()
            );
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    fn landmarks(&self) -> HashMap<String, [Option<f32>; 4]> {
        serde_json::from_slice(&fs::read(self.path("landmarks.json")).unwrap_or_default()).unwrap_or_default()
    }

    /// Left, top, right and bottom.
    fn find(&self, name: &str) -> [f32; 4] {
        self.until(name, || {
            self.landmarks().get(name).filter(|sides| !sides.contains(&None)).map(|sides| sides.map(Option::unwrap))
        })
    }

    fn middle(&self, name: &str) -> [f32; 2] {
        let [left, top, right, bottom] = self.find(name);
        [left.midpoint(right), top.midpoint(bottom)]
    }

    fn click(&self, name: &str) {
        let [x, y] = self.middle(name);
        self.xdotool(&format!("mousemove {x:.0} {y:.0}"));
        self.xdotool("click 1");
    }

    fn type_into(&self, name: &str, text: &str) {
        self.click(name);
        ["key ctrl+a", &format!("type {text}"), "key Return"].into_iter().for_each(|line| self.xdotool(line));
    }

    fn add_node(&self, kind: &str) {
        self.click("Add node");
        self.xdotool(&format!("type {kind}"));
        self.xdotool("key Return");
    }

    fn wait_for_status(&self, text: &str) {
        self.until(text, || {
            self.landmarks().keys().any(|name| name.starts_with("status") && name.contains(text)).then_some(())
        });
    }

    fn drag(&self, [x, y]: [f32; 2], [to_x, to_y]: [f32; 2]) {
        self.xdotool(&format!("mousemove {x:.0} {y:.0}"));
        self.xdotool("mousedown 1");
        self.xdotool(&format!("mousemove {:.0} {:.0}", x.midpoint(to_x), y.midpoint(to_y)));
        self.xdotool(&format!("mousemove {to_x:.0} {to_y:.0}"));
        self.xdotool("mouseup 1");
    }

    /// The pixels of the finished preview, without the captions at its top and bottom.
    fn viewport(&self) -> Vec<u8> {
        let [left, top, right, bottom] = self.find("preview done").map(|side| side as usize);
        self.settle();
        let dump = fs::read(self.path("Xvfb_screen0")).unwrap();
        let pixels = &dump[dump.len() - SCREEN[0] * SCREEN[1] * 4..];
        (top + 50..bottom - 30)
            .flat_map(|y| &pixels[(y * SCREEN[0] + left) * 4..(y * SCREEN[0] + right - 5) * 4])
            .copied()
            .collect()
    }
}

fn share_changed(before: &[u8], after: &[u8]) -> f64 {
    before.iter().zip(after).filter(|(a, b)| a.abs_diff(**b) > 8).count() as f64 / before.len() as f64
}

#[test]
fn add_wire_drag_see_undo_save_and_reopen() {
    let mut desktop = Desktop::start();
    desktop.launch(Path::new("example:base_and_detail"));

    desktop.add_node("blur");
    desktop.find(r#"note blur: input "height" is not wired"#);
    desktop.drag(desktop.middle("output result"), desktop.middle("input blur.height"));
    desktop.click("is output");
    let wired = desktop.viewport();

    let [_, y] = desktop.middle("slider radius");
    desktop.drag(desktop.middle("slider radius"), [desktop.find("slider radius")[2], y]);
    assert!(share_changed(&wired, &desktop.viewport()) > 0.03);
    desktop.xdotool("key ctrl+z");
    assert_eq!(share_changed(&wired, &desktop.viewport()), 0.0);

    desktop.xdotool("key ctrl+s");
    desktop.type_into("path field", "mine");
    desktop.find("title mine.ron - Orogeny");
    let saved = Graph::open(desktop.path("mine.ron")).unwrap();
    assert_eq!((saved.param("blur", "radius"), saved.problems()), (Some(&Value::Float(150.0)), vec![]));

    desktop.launch(&desktop.path("mine.ron"));
    desktop.find("node blur");
    assert_eq!(share_changed(&wired, &desktop.viewport()), 0.0);
}

#[test]
fn the_tutorials_steps_write_the_files_that_its_graph_does() {
    let mut desktop = Desktop::start();
    desktop.launch(Path::new("example:base_and_detail"));
    desktop.xdotool("key ctrl+n");
    desktop.add_node("island");
    desktop.add_node("erode");
    desktop.type_into("number maturity", "0.45");

    desktop.add_node("layer");
    desktop.click("list material");
    desktop.click("choice grass");
    let all_grass = desktop.viewport();
    desktop.click("node erode");
    desktop.add_node("select_slope");
    desktop.add_node("layer");
    desktop.find("node layer_2");
    assert!(share_changed(&all_grass, &desktop.viewport()) > 0.002);
    desktop.xdotool("key ctrl+s");
    desktop.type_into("path field", "clicked");
    desktop.find("title clicked.ron - Orogeny");

    let shell = Shell::new();
    shell.write(
        "printed.ron",
        include_str!("../../docs/tutorial.md").split("```").nth(1).unwrap().trim_start_matches("ron"),
    );
    fs::copy(desktop.path("clicked.ron"), shell.path("clicked.ron")).unwrap();
    let [clicked, printed] = ["clicked", "printed"].map(|name| {
        shell.succeeds(&format!("build {name}.ron --backend cpu --resolution 65 --out-dir {name}"));
        ["height", "surface_grass", "surface_granite"].map(|map| shell.read(&format!("{name}/{map}.png")))
    });
    assert!(clicked == printed);
}

#[test]
fn work_survives_a_kill_and_a_save_that_fails_keeps_the_old_file() {
    let mut desktop = Desktop::start();
    let [old, new] = ["old.ron", "new.ron"].map(|name| desktop.path(name));
    let seeds = || [&old, &new].map(|path| Graph::open(path).unwrap().world().seed);
    fs::write(&old, format!("// {}\n(format: 1)", "a long comment ".repeat(10_000))).unwrap();
    desktop.launch(&old);
    desktop.type_into("world seed", "41");
    let recovery = desktop.path("data/orogeny/recovery");
    desktop.until("a recovery file", || {
        fs::read_dir(&recovery).ok()?.flatten().find(|file| file.path().extension().is_some_and(|own| own == "json"))
    });
    desktop.launch(&old);
    desktop.click("reply Recover");
    desktop.find("title *old.ron - Orogeny");

    desktop.xdotool("key ctrl+shift+s");
    desktop.type_into("path field", "new.ron");
    desktop.find("title new.ron - Orogeny");
    assert_eq!((seeds(), fs::read_dir(&recovery).unwrap().count()), ([1, 41], 0));
    desktop.type_into("world seed", "42");
    desktop.xdotool("key ctrl+s");
    desktop.find("title new.ron - Orogeny");
    assert_eq!(seeds(), [1, 42]);

    desktop.type_into("world seed", "43");
    fs::set_permissions(&new, fs::Permissions::from_mode(0o444)).unwrap();
    desktop.xdotool("key ctrl+s");
    desktop.wait_for_status("new.ron: cannot write: it is read-only");
    fs::set_permissions(&new, fs::Permissions::from_mode(0o644)).unwrap();
    let editor = desktop.editor.as_ref().unwrap().0.id().to_string();
    assert!(Command::new("prlimit").args(["--fsize=60000", "--pid", &editor]).status().unwrap().success());
    desktop.until("the failure", || {
        desktop.xdotool("key ctrl+s");
        desktop.landmarks().keys().any(|name| name.contains("new.ron: cannot write: File too large")).then_some(())
    });
    desktop.find("title *new.ron - Orogeny");
    assert_eq!(seeds(), [1, 42]);
}

#[test]
fn after_a_lost_device_the_editor_carries_on_with_its_picture_and_its_history() {
    let mut desktop = Desktop::start();
    desktop.launch(Path::new("example:base_and_detail"));
    let first = desktop.viewport();
    desktop.type_into("world seed", "41");
    let edited = desktop.viewport();
    assert!(share_changed(&first, &edited) > 0.03);

    desktop.driver.set("lose_device", 0);
    desktop.xdotool("mousemove 700 890");
    desktop.wait_for_status("the device was lost. Orogeny carries on with a new device. Your work is intact");
    desktop.focus();
    desktop.find("title *example:base_and_detail - Orogeny");
    assert!(share_changed(&edited, &desktop.viewport()) < 0.01);
    desktop.xdotool("key ctrl+z");
    desktop.find("title example:base_and_detail - Orogeny");
    assert!(share_changed(&first, &desktop.viewport()) < 0.01);
    assert_eq!(fs::read_dir(desktop.path("data/orogeny/recovery")).unwrap().count(), 0);
}

#[test]
fn when_video_memory_runs_out_the_editor_carries_on_and_computes_on_the_cpu() {
    let mut desktop = Desktop::start();
    desktop.launch(Path::new("example:base_and_detail"));
    desktop.type_into("world seed", "41");
    desktop.find("preview done");

    // What is allocated already stays, so the editor meets the limit when its window grows.
    desktop.driver.set("memory_mib", 120);
    desktop.xdotool("search --onlyvisible --name Orogeny windowsize 4000 2400");
    desktop.wait_for_status("ran out of video memory. Orogeny carries on with a new device");
    desktop.wait_for_status("computes on the CPU");
    desktop.find("title *example:base_and_detail - Orogeny");
}

#[test]
fn an_editor_whose_gpu_gives_wrong_results_says_so() {
    let mut desktop = Desktop::start();
    desktop.driver.set("skip_work", 1);
    desktop.launch(Path::new("example:base_and_detail"));
    desktop.wait_for_status("gives wrong results");
}

#[test]
fn a_capture_that_a_lost_device_cuts_short_is_finished_in_the_new_window() {
    let mut desktop = Desktop::start();
    desktop.launch(Path::new("example:base_and_detail"));
    desktop.xdotool("key F12");
    desktop.type_into("capture width", "640");
    desktop.type_into("capture height", "360");
    desktop.type_into("capture path", "orbit.png");
    let [x, y] = desktop.middle("start capture");
    desktop.xdotool(&format!("mousemove {x:.0} {y:.0}"));

    // The click itself takes a few submissions, and the capture takes many more.
    desktop.driver.set("lose_device", 12);
    desktop.press("click 1");
    desktop.wait_for_status("The export or capture has been started again");
    desktop.wait_for_status("Captured");
    assert_eq!(image::image_dimensions(desktop.path("orbit.png")).unwrap(), (640, 360));
}
