//! `bittp.fetch`, `bittp.suites` and `bittp.sample`.

use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex};

use bittp_suites::{FetchError, Sample, Suite};
use pyo3::prelude::*;

use crate::calls::call;
use crate::errors::{bad_input, failure, in_python_terms, misuse};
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
    Suite::rows_by_name(Suite::all()).to_string()
}

/// `keys` are those of a study's `sample`, and `only` its patterns.
#[pyfunction]
pub fn sample(suite: &str, only: Vec<String>, keys: &Bound<PyAny>) -> PyResult<Vec<&'static str>> {
    let refuse = |cause: String, fix: &str| bad_input(format!("{cause}\n  fix: {fix}"));
    let suite = Suite::named(suite).map_err(|fix| refuse(format!("there is no suite `{suite}`"), &fix))?;
    let sample: Sample = pythonize::depythonize(keys).map_err(bad_input)?;
    let all = Vec::from_iter(suite.rows.iter().map(|row| row.instance.as_str()));
    let is_kept = bittp_suites::matcher(&all, &Vec::from_iter(only.iter().map(String::as_str)))
        .map_err(|(_, cause, fix)| refuse(cause, fix))?;
    let names = Vec::from_iter(all.iter().copied().filter(|name| is_kept(name)));
    let drawn = sample.draw(&names).map_err(|(cause, fix)| refuse(cause, fix))?;
    Ok(drawn.into_iter().map(|place| names[place]).collect())
}
