//! Lines on standard error. Losing one is no reason to lose a run, so none of this can fail.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::io::{Write, stderr};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use bittp_report::Secrets;

static IS_QUIET: AtomicBool = AtomicBool::new(false);
static WARNINGS: Warnings = Warnings(Mutex::new(BTreeSet::new()));

pub fn begin(is_quiet: bool) {
    IS_QUIET.store(is_quiet, Ordering::Relaxed);
    // A program that calls ours may have a logger of its own.
    if log::set_logger(&WARNINGS).is_ok() {
        log::set_max_level(if is_quiet { log::LevelFilter::Warn } else { log::LevelFilter::Info });
    }
}

pub fn is_quiet() -> bool {
    IS_QUIET.load(Ordering::Relaxed)
}

/// For what `--quiet` leaves out.
pub fn inform(text: impl Display) {
    if !is_quiet() {
        tell(text);
    }
}

/// An error may quote a flag or a command, and with it a secret.
pub fn tell(text: impl Display) {
    let _ = writeln!(stderr(), "{}", Secrets::default().hidden_in(&text.to_string()));
}

/// Prints each warning, and each line of information, once.
struct Warnings(Mutex<BTreeSet<String>>);

impl log::Log for Warnings {
    /// What an HTTP library logs could hold a token.
    fn enabled(&self, metadata: &log::Metadata) -> bool {
        metadata.target().starts_with("bittp")
    }

    fn log(&self, record: &log::Record) {
        let text =
            format!("{}{}", if record.level() == log::Level::Info { "" } else { "warning: " }, record.args());
        if self.enabled(record.metadata()) && self.0.lock().is_ok_and(|mut said| said.insert(text.clone())) {
            tell(text);
        }
    }

    fn flush(&self) {}
}
