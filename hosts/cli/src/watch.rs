//! Signals, and what plugins do to the process.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use bittp_bridge::host::{Traps, quit};

use crate::failure::Failure;

const TICK: Duration = Duration::from_millis(50);
/// Shells and schedulers can send one signal twice, and that must not cost the front.
const SIGNAL_GRACE: Duration = Duration::from_secs(10);

/// Ctrl-C or SIGTERM sets the flag. One that comes [`SIGNAL_GRACE`] after the first ends the program at once.
pub fn cancel_on_signal() -> Result<Arc<AtomicBool>, Failure> {
    let (cancel, mut first) = (Arc::new(AtomicBool::new(false)), None);
    let flag = cancel.clone();
    let on_signal = move || {
        flag.store(true, Ordering::Relaxed);
        if first.get_or_insert_with(Instant::now).elapsed() > SIGNAL_GRACE {
            quit(Failure::INTERRUPTED);
        }
    };
    ctrlc::set_handler(on_signal).map(|()| cancel).map_err(Failure::run)
}

pub struct Watch {
    pub cancel: Arc<AtomicBool>,
    pub traps: Traps,
}

impl Watch {
    pub fn begin() -> Result<Self, Failure> {
        Ok(Self { cancel: cancel_on_signal()?, traps: Traps::arm() })
    }

    /// Does `work`, while another thread calls `tick` again and again.
    pub fn during<T>(&self, work: impl FnOnce() -> T, mut tick: impl FnMut() + Send) -> T {
        std::thread::scope(|scope| {
            let (_working, done) = channel::<()>();
            scope.spawn(move || {
                while done.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                    tick();
                }
            });
            work()
        })
    }

    /// For work that has nothing to save.
    pub fn abandon_if_broken(&self, subject: &str) {
        if let Some(deed) = self.traps.sprung() {
            abandon(Failure::run(format!("{subject} {deed}")));
        } else if self.cancel.load(Ordering::Relaxed) {
            abandon(Failure::Interrupted("interrupted".into()));
        }
    }
}

/// Ends the program without waiting for its other threads.
pub fn abandon(failure: Failure) -> ! {
    crate::messages::tell(&failure);
    quit(failure.exit_status())
}
