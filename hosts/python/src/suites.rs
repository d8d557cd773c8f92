//! `bittp.fetch` and `bittp.suites`.

use std::sync::atomic::Ordering;

use bittp_suites::{FetchError, Suite};
use pyo3::prelude::*;

use crate::calls::call;
use crate::errors::{bad_input, failure, in_python_terms};
use crate::waiting::abandonable;

/// Returns the cache's folder.
#[pyfunction]
pub fn fetch(
    py: Python,
    wanted: Vec<String>,
    from: Vec<String>,
    show: Py<PyAny>,
) -> PyResult<std::path::PathBuf> {
    let fetched = abandonable(py, move |is_abandoned| {
        bittp_suites::fetch(&wanted, &from, &mut |done, news| {
            let goes_on = !is_abandoned.load(Ordering::Relaxed);
            goes_on.then(|| Python::try_attach(|py| call(show.bind(py), (done, news)).is_ok()));
            goes_on
        })
    });
    match fetched? {
        Ok(fetched) => Ok(fetched.cache),
        Err(FetchError::Input(error)) => Err(bad_input(in_python_terms(error))),
        Err(FetchError::Unavailable(causes)) => Err(failure(in_python_terms(causes))),
    }
}

/// As JSON.
#[pyfunction]
pub fn suites() -> String {
    Suite::rows_by_name().to_string()
}
