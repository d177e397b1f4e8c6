//! A progress bar on standard error, for work that takes long enough to need one.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::Monitor;

/// Work that ends within this time shows no bar.
const QUIET_TIME: Duration = Duration::from_millis(400);
const REFRESH_TIME: Duration = Duration::from_millis(100);

/// Returns a monitor that Ctrl-C cancels, so that unfinished files are removed. A second Ctrl-C ends the program at once.
pub(super) fn stopped_by_signals() -> Monitor {
    let monitor = Monitor::default();
    let watched = monitor.clone();
    // Without a handler the signal still ends the program, and only a temporary file is left.
    _ = ctrlc::set_handler(move || {
        if watched.check_cancelled().is_ok() { watched.cancel() } else { std::process::exit(super::INTERRUPTED.into()) }
    });
    monitor
}

/// Runs `work` with a monitor whose progress is shown, if standard error is a terminal.
pub(super) fn with_progress<T>(work: impl FnOnce(&Monitor) -> T) -> T {
    let monitor = &stopped_by_signals();
    let (running, ended) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let is_running = |wait| ended.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
            if !is_running(QUIET_TIME) {
                return;
            }
            let style = ProgressStyle::with_template("{bar:36} {percent:>3}%  {elapsed}  {wide_msg}");
            let bar = ProgressBar::new(1000).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
            while is_running(REFRESH_TIME) {
                bar.set_position((monitor.fraction() * 1000.0) as u64);
                bar.set_message(monitor.activity());
            }
            bar.finish_and_clear();
        });
        let _running = running;
        work(monitor)
    })
}
