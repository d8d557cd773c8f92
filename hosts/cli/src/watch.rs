//! Signals, and what plugins do to the process.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use bittp_bridge::host::SignalTraps;
use bittp_files::remove_temporaries;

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
    handle_signals(on_signal).map(|()| cancel).map_err(Failure::run)
}

/// For a command that has nothing to save, and a temporary file to remove.
pub fn quit_on_signal() {
    // It fails in a program that calls ours and has a handler of its own.
    let _ = handle_signals(|| abandon(Failure::Interrupted("interrupted".into())));
}

/// Under `nohup` a hang-up stays ignored, although the handler is for that signal too.
#[cfg(unix)]
#[expect(unsafe_code, reason = "only the C library can say whether a signal is ignored")]
fn handle_signals(handler: impl FnMut() + Send + 'static) -> Result<(), ctrlc::Error> {
    // SAFETY: an all-zero `sigaction` is valid, and without a new action the call only reads.
    let ignores_hang_ups = unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(libc::SIGHUP, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    };
    ctrlc::set_handler(handler)?;
    if ignores_hang_ups {
        // SAFETY: ignoring a signal has no conditions.
        unsafe { libc::signal(libc::SIGHUP, libc::SIG_IGN) };
    }
    Ok(())
}

#[cfg(not(unix))]
use ctrlc::set_handler as handle_signals;

pub struct Watch {
    pub cancel: Arc<AtomicBool>,
    pub traps: SignalTraps,
}

impl Watch {
    pub fn begin() -> Result<Self, Failure> {
        Ok(Self { cancel: cancel_on_signal()?, traps: SignalTraps::arm() })
    }

    /// Does `work`, which has nothing to save, while another thread looks out for a signal and for a crash of `subject`.
    pub fn abandoning_if_broken<T>(&self, subject: &str, work: impl FnOnce() -> T) -> T {
        std::thread::scope(|scope| {
            let (_working, done) = channel::<()>();
            scope.spawn(move || {
                while done.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                    if let Some(deed) = self.traps.sprung() {
                        abandon(Failure::run(format!("{subject} {deed}")));
                    } else if self.cancel.load(Ordering::Relaxed) {
                        abandon(Failure::Interrupted("interrupted".into()));
                    }
                }
            });
            work()
        })
    }
}

/// Ends the program without waiting for its other threads.
pub fn abandon(failure: Failure) -> ! {
    crate::messages::tell(&failure);
    quit(failure.exit_status())
}

fn quit(status: u8) -> ! {
    // A plugin that is still starting could write into its temporary folder.
    bittp_bridge::host::end_children();
    let _no_more = remove_temporaries();
    bittp_bridge::host::quit(status)
}
