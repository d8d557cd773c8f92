//! Long work without the GIL.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use pyo3::prelude::*;

use crate::errors::failure;

const TICK: Duration = Duration::from_millis(10);

/// Does `work` in a pool of its own. rayon's global one would have lost its threads in a forked process.
pub fn in_own_pool<T: Send>(work: impl FnOnce() -> T + Send) -> PyResult<T> {
    Ok(rayon::ThreadPoolBuilder::new().num_threads(1).build().map_err(failure)?.install(work))
}

/// Does `work` on another thread, while this one heeds Ctrl-C and calls `tick`. The first exception calls `cancel`, and is
/// raised once the work has returned.
pub fn heeding_signals<T: Send>(
    py: Python,
    work: impl FnOnce() -> T + Send,
    mut tick: impl FnMut(Python) -> PyResult<()> + Send,
    cancel: impl Fn() + Send,
) -> PyResult<T> {
    py.detach(move || {
        std::thread::scope(|scope| {
            let ((sender, done), mut raised) = (channel(), Ok(()));
            scope.spawn(move || sender.send(in_own_pool(work)));
            loop {
                let outcome = done.recv_timeout(TICK);
                raised =
                    raised.and_then(|()| Python::attach(|py| py.check_signals().and_then(|()| tick(py))));
                match outcome {
                    Ok(result) => return raised.and(result),
                    Err(RecvTimeoutError::Disconnected) => return Err(failure("its thread has panicked")),
                    Err(RecvTimeoutError::Timeout) if raised.is_err() => cancel(),
                    Err(RecvTimeoutError::Timeout) => {}
                }
            }
        })
    })
}
