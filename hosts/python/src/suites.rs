//! `bittp.fetch` and `bittp.suites`.

use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex};

use bittp_suites::{FetchError, Suite};
use pyo3::prelude::*;

use crate::calls::call;
use crate::errors::{failure, in_python_terms, misuse};
use crate::waiting::abandonable;

/// Returns the cache's folder.
#[pyfunction]
pub fn fetch(
    py: Python,
    wanted: Vec<String>,
    from: Vec<String>,
    show: Py<PyAny>,
) -> PyResult<std::path::PathBuf> {
    let goes_on = Arc::new(Mutex::new(true));
    let shared = goes_on.clone();
    let fetched = abandonable(py, move |is_abandoned| {
        bittp_suites::fetch(&wanted, &from, &shared, &mut |done, news| {
            if !is_abandoned.load(Ordering::Relaxed) {
                Python::try_attach(|py| call(show.bind(py), (done, news)).is_ok());
            }
        })
    });
    // After Ctrl-C the interpreter may exit, and would leave the file that is being checked.
    py.detach(|| _ = goes_on.lock().map(|mut goes_on| *goes_on = false));
    match fetched? {
        Ok(fetched) => Ok(fetched.cache),
        Err(FetchError::Input(error)) => Err(misuse(error)),
        Err(FetchError::Unavailable(causes)) => Err(failure(in_python_terms(causes))),
    }
}

/// As JSON.
#[pyfunction]
pub fn suites() -> String {
    Suite::rows_by_name().to_string()
}
