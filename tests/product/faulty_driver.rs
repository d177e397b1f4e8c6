//! Builds the Vulkan layer in `tests/faulty_driver`, and puts it under a program. That file lists the faults.

use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

const LAYER_NAME: &str = "VK_LAYER_OROGENY_faulty_driver";

/// The folder with the compiled layer and its manifest.
static LAYER_FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
    // A folder for each process keeps two runs of the tests from overwriting a library that is in use.
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(format!("faulty_driver_{}", std::process::id()));
    fs::create_dir_all(&folder).unwrap();
    let mut rustc = Command::new("rustc");
    rustc.args(["--edition=2024", "--crate-type=cdylib", "-Cstrip=symbols", "-o"]).arg(folder.join("layer.so"));
    assert!(
        rustc.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/faulty_driver/layer.rs")).status().unwrap().success()
    );
    let manifest = serde_json::json!({
        "file_format_version": "1.0.0",
        "layer": {
            "name": LAYER_NAME,
            "type": "GLOBAL",
            "library_path": "./layer.so",
            "api_version": "1.3.0",
            "implementation_version": "1",
            "description": "Fails as a driver does",
            "functions": {
                "vkGetInstanceProcAddr": "faulty_instance_proc_addr",
                "vkGetDeviceProcAddr": "faulty_device_proc_addr",
            },
        },
    });
    fs::write(folder.join("layer.json"), manifest.to_string()).unwrap();
    folder
});

/// A driver that works until a fault is set. Orogeny has never met it before.
pub struct FaultyDriver(tempfile::TempDir);

impl FaultyDriver {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn install(&self, command: &mut Command) {
        command.env("VK_LAYER_PATH", &*LAYER_FOLDER).env("VK_INSTANCE_LAYERS", LAYER_NAME);
        command.env("FAULTY_DRIVER", self.0.path()).env("XDG_CACHE_HOME", self.0.path()).env_remove("RUST_LOG");
        // Mesa's compiled shaders are in the cache folder too, and compiling them all again would be slow.
        command.env("MESA_SHADER_CACHE_DIR", env!("CARGO_TARGET_TMPDIR"));
    }

    pub fn set(&self, fault: &str, number: u64) {
        fs::write(self.0.path().join(fault), number.to_string()).unwrap();
    }

    pub fn mend(&self, fault: &str) {
        fs::remove_file(self.0.path().join(fault)).unwrap();
    }
}
