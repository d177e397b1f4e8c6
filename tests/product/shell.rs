//! A temporary folder in which tests run the program and other tools, and read what those wrote.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;

/// A graph of an oblong world that has no symmetry, lies partly below the sea, and has an output of every sort.
pub const LAND: &str = r#"(
    format: 1,
    world: (size: (6400, 3200), seed: 3),
    nodes: {
        "hills": (kind: "noise", params: {"feature_size": 2000, "amplitude": 400}),
        "tilt": (kind: "gradient", params: {"start": (0, 0), "end": (6400, 3200), "range": (-300, 700)}),
        "land": (kind: "combine", inputs: {"a": "hills", "b": "tilt"}),
        "steep": (kind: "select_slope", params: {"range": (15, 90)}, inputs: {"height": "land"}),
        "high": (kind: "select_height", inputs: {"height": "land"}),
        "paint": (kind: "color_ramp", inputs: {"height": "land"}),
        "normal": (kind: "normal_map", inputs: {"height": "land"}),
        "splat": (kind: "splat", inputs: {"green": "steep", "blue": "high"}),
    },
    outputs: {"height": "land", "steep": "steep", "color": "paint", "normal": "normal", "splat": "splat"},
)"#;

/// A small graph whose node `worn` is of a kind that has presets.
pub const ERODED: &str = r#"(
    format: 1,
    world: (size: (4000, 2000), seed: 3),
    nodes: {
        "hills": (kind: "noise", params: {"feature_size": 2000, "amplitude": 400}),
        "worn": (kind: "erode", inputs: {"height": "hills"}),
    },
    outputs: {"height": "worn"},
)"#;

/// Checks that each sample is within `tolerance` of the expected one. `what` names the samples in a failure.
#[track_caller]
pub fn assert_close(actual: &[f32], expected: &[f32], tolerance: f32, what: &str) {
    assert_eq!(actual.len(), expected.len(), "{what}");
    for (index, (actual, expected)) in actual.iter().zip(expected).enumerate() {
        assert!((actual - expected).abs() <= tolerance, "{what}: sample {index} is {actual}, not {expected}");
    }
}

/// Returns the numbers in a JSON array.
pub fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|number| number.as_f64().unwrap()).collect()
}

/// A temporary folder to run commands in. A command line is split at white space, and knows no quotes.
pub struct Shell(tempfile::TempDir);

impl Shell {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// Returns a folder with [`LAND`] as `land.ron`, and its 129 × 65 heights, 50 m apart, as
    /// `land.r32` and `land.tif`.
    pub fn with_land() -> Self {
        let shell = Self::new();
        shell.write("land.ron", LAND);
        for extension in ["r32", "tif"] {
            shell.succeeds(&format!("build land.ron --backend cpu --resolution 129 -o land.{extension}"));
        }
        shell
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// Runs another program, which `scripts/test` installs, and returns its standard output.
    #[track_caller]
    pub fn tool(&self, line: &str) -> String {
        let mut words = line.split_whitespace();
        let mut command = Command::new(words.next().unwrap());
        let output = command.args(words).current_dir(&self.0).env("GDAL_PAM_ENABLED", "NO").output().expect(line);
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    /// Returns one channel of a raster, counted from 1, as GDAL reads it. Debian's GDAL lacks EXR, so ffmpeg
    /// reads that.
    #[track_caller]
    pub fn band(&self, name: &str, band: usize) -> Vec<f32> {
        if name.ends_with(".exr") {
            let plane = ["r", "g", "b", "a"][band - 1];
            let is_grey = self.tool(&format!("ffprobe -v error -show_entries stream=pix_fmt {name}")).contains("gray");
            let filter = if is_grey { "null".into() } else { format!("extractplanes={plane}") };
            self.tool(&format!("ffmpeg -v error -y -i {name} -vf {filter} -f rawvideo band.bil"));
        } else {
            self.tool(&format!("gdal_translate -q -of EHdr -ot Float32 -unscale -b {band} {name} band.bil"));
        }
        self.floats("band.bil")
    }

    /// Returns GDAL's description of a raster.
    pub fn gdal_info(&self, name: &str) -> Value {
        serde_json::from_str(&self.tool(&format!("gdalinfo -json {name}"))).unwrap()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Returns a command that runs Orogeny with these arguments, as if on a machine with no display.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(crate::PROGRAM);
        command.args(line.split_whitespace()).current_dir(&self.0).env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
        command
    }

    /// Runs Orogeny, checks that it succeeds, and returns its standard output.
    #[track_caller]
    pub fn succeeds(&self, line: &str) -> String {
        let Output { status, stdout, stderr } = self.command(line).output().unwrap();
        assert!(status.success(), "{line}: {}", String::from_utf8_lossy(&stderr));
        String::from_utf8(stdout).unwrap()
    }

    /// Runs Orogeny, checks that it succeeds, and parses its standard output.
    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.succeeds(line)).unwrap()
    }

    /// Runs Orogeny, and checks that it exits with `code`, mentions `cause`, and prints no result.
    #[track_caller]
    pub fn fails(&self, line: &str, code: i32, cause: &str) {
        let Output { status, stdout, stderr } = self.command(line).output().unwrap();
        let message = String::from_utf8_lossy(&stderr);
        assert!(
            status.code() == Some(code) && message.contains(cause) && stdout.is_empty(),
            "{line}: {status}: {message}"
        );
    }

    /// Returns the samples of an `.r32` file.
    pub fn floats(&self, name: &str) -> Vec<f32> {
        self.read(name).as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect()
    }

    /// Returns the grey levels of a 16-bit PNG or raw file.
    pub fn levels(&self, name: &str) -> Vec<u16> {
        if !name.ends_with(".png") {
            return self.read(name).as_chunks().0.iter().map(|&bytes| u16::from_le_bytes(bytes)).collect();
        }
        image::open(self.path(name)).unwrap().as_luma16().expect("16-bit grey").to_vec()
    }
}
