//! Tests that run the built program as a user does.

#![allow(clippy::unwrap_used, reason = "in a test, a panic is the report")]

mod capture;
mod color_images;
mod command_line;
#[cfg(unix)]
mod damaged_files;
mod engines;
#[cfg(unix)]
mod farm;
#[cfg(target_os = "linux")]
mod faulty_driver;
#[cfg(target_os = "linux")]
mod gpu_faults;
mod importing;
mod large_worlds;
mod library_export;
mod manual;
mod meshes;
mod rasters;
mod released;
mod shell;
mod surfaces;
#[cfg(all(target_os = "linux", feature = "editor"))]
mod window;

const PROGRAM: &str = env!("CARGO_BIN_EXE_orogeny");
