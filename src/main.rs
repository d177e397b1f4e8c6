//! The `orogeny` program.

use std::env::{set_var, var_os};

fn main() -> std::process::ExitCode {
    // Without a desktop session, Mesa's layer for picking a device prints errors that are none.
    if cfg!(target_os = "linux")
        && ["XDG_RUNTIME_DIR", "DRI_PRIME", "MESA_VK_DEVICE_SELECT"].iter().all(|name| var_os(name).is_none())
    {
        // SAFETY: no other thread has started yet.
        unsafe { set_var("NODEVICE_SELECT", "1") };
    }
    orogeny::run_command_line()
}
