//! Sends the log to standard error. `RUST_LOG` chooses what is shown; without it, only Orogeny's own warnings are.

use std::io::Write;

pub(super) fn start() {
    let is_chosen = std::env::var_os("RUST_LOG").is_some_and(|filter| !filter.is_empty());
    let mut logger = env_logger::Builder::new();
    if is_chosen {
        logger.parse_default_env();
    } else {
        logger.parse_filters("orogeny=warn").format(|line, record| writeln!(line, "warning: {}", record.args()));
    }
    // This fails only if the program that called us has a logger of its own, which then gets our messages.
    _ = logger.try_init();
    log_panics_of_wgpu();
}

/// wgpu panics when a driver fails. Orogeny catches that and reports it in its own words, so the panic is only logged.
fn log_panics_of_wgpu() {
    let usual_hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if panic.location().is_some_and(|place| place.file().contains("wgpu")) {
            log::info!("wgpu {panic}");
        } else {
            usual_hook(panic);
        }
    }));
}
