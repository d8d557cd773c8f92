//! Ctrl-C and SIGTERM.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::failure::Failure;

/// Shells and schedulers can send one signal twice, and that must not cost the front.
const GRACE: Duration = Duration::from_secs(5);

/// The first signal ends the run in good order. One that comes after [`GRACE`] ends the program at once.
pub fn cancel_on_signal(cancel: Arc<AtomicBool>) -> Result<(), ctrlc::Error> {
    let mut first = None;
    ctrlc::set_handler(move || {
        cancel.store(true, Ordering::Relaxed);
        if first.get_or_insert_with(Instant::now).elapsed() > GRACE {
            std::process::exit(Failure::Interrupted.exit_status().into());
        }
    })
}
