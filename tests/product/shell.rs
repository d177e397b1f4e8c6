use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;

/// An oblong world with no symmetry, partly below the sea, and an output of every sort.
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

#[track_caller]
pub fn assert_close(actual: &[f32], expected: &[f32], tolerance: f32, what: &str) {
    assert_eq!(actual.len(), expected.len(), "{what}");
    for (index, (actual, expected)) in actual.iter().zip(expected).enumerate() {
        assert!((actual - expected).abs() <= tolerance, "{what}: sample {index} is {actual}, not {expected}");
    }
}

pub fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|number| number.as_f64().unwrap()).collect()
}

/// A folder to run in, on a machine with no display.
pub struct Shell(tempfile::TempDir);

impl Shell {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With `land.ron`, and its 129 × 65 heights, 50 m apart, in `land.r32` and `land.tif`.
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

    /// Runs another program, which `scripts/test` installs.
    #[track_caller]
    pub fn tool(&self, line: &str) -> String {
        let mut words = line.split_whitespace();
        let mut command = Command::new(words.next().unwrap());
        let output = command.args(words).current_dir(&self.0).env("GDAL_PAM_ENABLED", "NO").output().expect(line);
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    /// A band of a raster as GDAL reads it, or for EXR, which Debian's GDAL lacks, as ffmpeg does.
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

    pub fn gdal_info(&self, name: &str) -> Value {
        serde_json::from_str(&self.tool(&format!("gdalinfo -json {name}"))).unwrap()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(crate::PROGRAM);
        command.args(line.split_whitespace()).current_dir(&self.0).env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
        command
    }

    #[track_caller]
    pub fn succeeds(&self, line: &str) -> String {
        let Output { status, stdout, stderr } = self.command(line).output().unwrap();
        assert!(status.success(), "{line}: {}", String::from_utf8_lossy(&stderr));
        String::from_utf8(stdout).unwrap()
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.succeeds(line)).unwrap()
    }

    #[track_caller]
    pub fn fails(&self, line: &str, code: i32, cause: &str) {
        let Output { status, stdout, stderr } = self.command(line).output().unwrap();
        let message = String::from_utf8_lossy(&stderr);
        assert!(
            status.code() == Some(code) && message.contains(cause) && stdout.is_empty(),
            "{line}: {status}: {message}"
        );
    }

    pub fn floats(&self, name: &str) -> Vec<f32> {
        self.read(name).as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect()
    }

    pub fn levels(&self, name: &str) -> Vec<u16> {
        if !name.ends_with(".png") {
            return self.read(name).as_chunks().0.iter().map(|&bytes| u16::from_le_bytes(bytes)).collect();
        }
        image::open(self.path(name)).unwrap().as_luma16().expect("16-bit grey").to_vec()
    }
}
