//! Holds a thread that calls `exit` or crashes, so that another can still name the plugin and save the front.

#![cfg_attr(
    unix,
    expect(unsafe_code, reason = "only the C library can catch what a shared library does to the process")
)]

use std::sync::atomic::{AtomicBool, AtomicI32, Ordering};

static IS_ARMED: AtomicBool = AtomicBool::new(false);
/// 0, [`EXITED`], or the number of a signal.
static CAUGHT: AtomicI32 = AtomicI32::new(0);
const EXITED: i32 = -1;

/// While this lives, its owner must poll [`Self::sprung`], and then [`quit`]. It does nothing on Windows.
pub struct SignalTraps(());

impl SignalTraps {
    /// Installs the handlers.
    pub fn arm() -> Self {
        #[cfg(unix)]
        unix::install();
        IS_ARMED.store(true, Ordering::SeqCst);
        Self(())
    }

    /// What a held thread did, in words that read on from a plugin's name.
    pub fn sprung(&self) -> Option<String> {
        match CAUGHT.load(Ordering::SeqCst) {
            0 => None,
            EXITED => Some("exited the program".into()),
            signal => Some(format!("crashed with signal {signal}")),
        }
    }
}

impl Drop for SignalTraps {
    fn drop(&mut self) {
        IS_ARMED.store(false, Ordering::SeqCst);
    }
}

/// Ends the process and its plugins' subprocesses, whatever state its other threads are in.
pub fn quit(status: u8) -> ! {
    crate::external::end_children();
    // SAFETY: `_exit` has no conditions. `exit` would wait for a thread that is held inside it.
    #[cfg(unix)]
    unsafe {
        libc::_exit(status.into())
    }
    #[cfg(not(unix))]
    std::process::exit(status.into())
}

#[cfg(unix)]
mod unix {
    use super::{CAUGHT, EXITED, IS_ARMED, Ordering};

    /// A crash may hold a lock that the rescue needs, so the wait has an end.
    const LONGEST_HOLD_SECS: u32 = 60;
    /// Each thread in `exit` uses up one handler, and several may get there at once.
    const EXIT_HANDLERS: usize = 64;

    pub fn install() {
        // SAFETY: the handlers touch only atomics and functions that are safe in a signal handler, and an all-zero
        // `sigaction` is valid.
        unsafe {
            (0..EXIT_HANDLERS).for_each(|_| _ = libc::atexit(on_exit));
            let mut action: libc::sigaction = std::mem::zeroed();
            action.sa_sigaction = on_signal as *const () as usize;
            action.sa_flags = libc::SA_ONSTACK;
            for signal in [libc::SIGSEGV, libc::SIGBUS, libc::SIGILL, libc::SIGFPE, libc::SIGABRT] {
                libc::sigaction(signal, &action, std::ptr::null_mut());
            }
        }
    }

    fn hold(cause: i32) {
        if IS_ARMED.load(Ordering::SeqCst) {
            CAUGHT.store(cause, Ordering::SeqCst);
            // SAFETY: neither has conditions, and both are safe in a signal handler.
            unsafe {
                (0..LONGEST_HOLD_SECS).for_each(|_| _ = libc::sleep(1));
                libc::_exit(1)
            }
        }
    }

    extern "C" fn on_exit() {
        hold(EXITED);
    }

    extern "C" fn on_signal(signal: i32) {
        hold(signal);
        // SAFETY: as in `hold`.
        unsafe {
            libc::signal(signal, libc::SIG_DFL);
            libc::raise(signal);
        }
    }
}
