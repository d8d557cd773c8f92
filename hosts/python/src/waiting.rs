//! Long work without the GIL, during which Ctrl-C is heeded.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use bittp_core::plugin::host::stack_bytes;
use numpy::ndarray::Array2;
use numpy::{IntoPyArray, PyArray2};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;

use crate::errors::failure;

const TICK: Duration = Duration::from_millis(10);
/// A look for a signal takes the GIL, and so can wait for other threads. Work on this thread looks only so often.
const TIME_PER_LOOK: Duration = Duration::from_millis(100);
/// About so many cities or items are gone through between two looks at the clock.
const STEPS_PER_PART: usize = 1 << 18;

/// Does `work` in a pool of its own. rayon's global one would have lost its threads in a forked process.
fn in_own_pool<T: Send>(work: impl FnOnce() -> T + Send) -> PyResult<T> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).stack_size(stack_bytes());
    Ok(pool.build().map_err(failure)?.install(work))
}

/// An interpreter that is exiting is told nothing more.
fn if_alive(work: impl FnOnce(Python) -> PyResult<()>) -> PyResult<()> {
    Python::try_attach(work).unwrap_or(Ok(()))
}

/// Does `work` on another thread, while this one heeds Ctrl-C and calls `tick`. The first exception calls `cancel`, again and
/// again, and is raised once the work has returned.
pub fn heeding_signals<T: Send>(
    py: Python,
    work: impl FnOnce() -> T + Send,
    mut tick: impl FnMut(Python) -> PyResult<()> + Send,
    mut cancel: impl FnMut() + Send,
) -> PyResult<T> {
    py.detach(move || {
        std::thread::scope(|scope| {
            let ((sender, done), mut raised) = (channel(), Ok(()));
            scope.spawn(move || sender.send(in_own_pool(work)));
            loop {
                let outcome = done.recv_timeout(TICK);
                raised = raised.and_then(|()| if_alive(|py| py.check_signals().and_then(|()| tick(py))));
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

/// For work that cannot stop at once. Ctrl-C sets its flag and leaves it behind, to end by itself.
pub fn abandonable<T: Send + 'static>(
    py: Python,
    work: impl FnOnce(&AtomicBool) -> T + Send + 'static,
) -> PyResult<T> {
    let (is_abandoned, (sender, done)) = (Arc::new(AtomicBool::new(false)), channel());
    let flag = is_abandoned.clone();
    std::thread::Builder::new()
        .spawn(move || _ = sender.send(in_own_pool(|| work(&flag))))
        .map_err(failure)?;
    py.detach(move || {
        loop {
            match done.recv_timeout(TICK) {
                Ok(result) => return result,
                Err(RecvTimeoutError::Disconnected) => return Err(failure("its thread has panicked")),
                Err(RecvTimeoutError::Timeout) => if_alive(|py| py.check_signals())
                    .inspect_err(|_| is_abandoned.store(true, Ordering::Relaxed))?,
            }
        }
    })
}

/// Hands `work` the rows `0..count` a part at a time, where each row takes about so many `steps`.
pub fn in_parts(
    py: Python,
    count: usize,
    steps: usize,
    mut work: impl FnMut(Range<usize>) -> PyResult<()> + Send,
) -> PyResult<()> {
    let rows = STEPS_PER_PART.div_ceil(steps.max(1));
    py.detach(|| {
        let mut looked = Instant::now();
        (0..count).step_by(rows).try_for_each(|first| {
            if looked.elapsed() > TIME_PER_LOOK {
                if_alive(|py| py.check_signals())?;
                looked = Instant::now();
            }
            work(first..count.min(first + rows))
        })
    })
}

/// An array whose `cell`s are computed [`in_parts`].
pub fn array_of<T: numpy::Element + Send>(
    py: Python<'_>,
    (rows, columns): (usize, usize),
    cell: impl Fn(usize, usize) -> T + Sync,
) -> PyResult<Bound<'_, PyArray2<T>>> {
    let mut cells = Vec::new();
    cells.try_reserve_exact(rows * columns).map_err(|error| PyMemoryError::new_err(error.to_string()))?;
    in_parts(py, rows, columns, |part| {
        part.for_each(|row| cells.extend((0..columns).map(|column| cell(row, column))));
        Ok(())
    })?;
    Ok(Array2::from_shape_vec((rows, columns), cells).map_err(failure)?.into_pyarray(py))
}
