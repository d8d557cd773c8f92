//! The command's errors as exceptions, and its warnings as Python's.

use std::fmt::Display;
use std::io::Write;
use std::sync::{Mutex, PoisonError};

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

pyo3::create_exception!(
    bittp,
    InputError,
    PyValueError,
    "A mistake in a file, a config or an argument: the command's status 2."
);
pyo3::create_exception!(
    bittp,
    RunError,
    PyRuntimeError,
    "A run has failed. Its `result`, if it has one, holds the front so far."
);

pub fn bad_input(cause: impl Display) -> PyErr {
    InputError::new_err(cause.to_string())
}

/// [`bad_input`] for a cause that may name the command's flags.
pub fn misuse(cause: impl ToString) -> PyErr {
    bad_input(in_python_terms(cause))
}

pub fn failure(cause: impl Display) -> PyErr {
    RunError::new_err(cause.to_string())
}

static WARNINGS: Warnings = Warnings(Mutex::new(Vec::new()));

/// The warnings since the last call. They are kept from the first call on, so that the command can print its own.
#[pyfunction]
pub fn take_warnings() -> Vec<String> {
    begin_logging();
    std::mem::take(&mut WARNINGS.0.lock().unwrap_or_else(PoisonError::into_inner))
}

pub fn begin_logging() {
    if log::set_logger(&WARNINGS).is_ok() {
        log::set_max_level(log::LevelFilter::Info);
    }
}

struct Warnings(Mutex<Vec<String>>);

impl log::Log for Warnings {
    /// What an HTTP library logs could hold a token.
    fn enabled(&self, metadata: &log::Metadata) -> bool {
        metadata.target().starts_with("bittp")
    }

    fn log(&self, record: &log::Record) {
        if self.enabled(record.metadata()) && record.level() == log::Level::Info {
            // It says what is about to happen, and so cannot wait for the call to return.
            _ = writeln!(std::io::stderr(), "{}", record.args());
        } else if self.enabled(record.metadata()) {
            self.0.lock().unwrap_or_else(PoisonError::into_inner).push(record.args().to_string());
        }
    }

    fn flush(&self) {}
}

/// Some errors name the command's flags.
pub fn in_python_terms(error: impl ToString) -> String {
    let text = error.to_string().replace(" with --from", " as `source`").replace("--from ", "source ");
    let text = text.replace("--set max_charge_secs=SECS", r#"set={"max_charge_secs": SECS}"#);
    text.replace(" with --out", "").replace("add --overwrite", "pass overwrite=True")
}
