//! `bittp.compare`, and the command line.

use std::ffi::OsString;
use std::num::NonZero;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::channel;

use bittp_study::{Call, Event, Executor, Program, Purpose, Study, conclude, open, preview};
use pyo3::prelude::*;

use crate::calls::call;
use crate::errors::{bad_input, failure, misuse};
use crate::waiting::heeding_signals;

#[derive(FromPyObject)]
pub struct Request {
    /// The study's file, or with `text` the folder that its paths start from.
    path: PathBuf,
    text: Option<String>,
    out: PathBuf,
    /// None to run nothing.
    executor: Option<String>,
    jobs: Option<NonZero<usize>>,
    waits: bool,
    any_build: bool,
    repeats_starved: bool,
    is_a_dry_run: bool,
}

/// The words that start the command, and the file that changes with its build.
type Launch = (Vec<String>, PathBuf);

/// Returns the summary, the rows and the arrays as JSON, and the numbers of runs that are queued, failed and missing.
#[pyfunction]
pub fn compare(
    py: Python,
    request: Request,
    program: Launch,
    show: Py<PyAny>,
) -> PyResult<(String, String, [usize; 3])> {
    let Request { path, text, out, executor, jobs, waits, any_build, repeats_starved, is_a_dry_run } =
        request;
    let program = Program { command: program.0, build: program.1 };
    let executor = match executor.as_deref() {
        Some("local") => Some(Executor::Local { jobs }),
        Some("slurm") => Some(Executor::Slurm { waits }),
        Some(other) => return Err(bad_input(format!("executor: `{other}` is neither local nor slurm"))),
        None => None,
    };
    let (cancel, (sender, events)) = (AtomicBool::new(false), channel());
    let work = || {
        let study = text.map_or_else(
            || Study::read(&path, &out, &program),
            |text| Study::generated(text, path.clone(), &out, &program),
        );
        let mut study = study.map_err(bad_input)?;
        let purpose = match executor {
            _ if is_a_dry_run => Purpose::DryRun,
            Some(_) => Purpose::Run,
            None => Purpose::Report,
        };
        let store = open(&mut study, &out, Call { purpose, any_build, repeats_starved }).map_err(misuse)?;
        if is_a_dry_run {
            return Ok((preview(&study, &store).map_err(failure)?, "[[], null]".to_owned(), [0; 3]));
        }
        let queued = executor.map_or(Ok(0), |executor| {
            executor.execute(&mut study, &store, &cancel, &mut |event| _ = sender.send(event))
        });
        let (queued, conclusion) =
            (queued.map_err(failure)?, conclude(&study, &store, true).map_err(failure)?);
        conclusion.refusal.map_or(Ok(()), |refusal| Err(bad_input(refusal)))?;
        let results = serde_json::json!([conclusion.rows, conclusion.arrays]).to_string();
        Ok((conclusion.summary, results, [queued, conclusion.failed, conclusion.missing]))
    };
    let tick = move |py: Python| {
        for event in events.try_iter() {
            let Event::Progress { done, total, .. } = event else { continue };
            call(show.bind(py), (done as f64 / total.max(1) as f64, format!("{done} of {total} runs")))?;
        }
        Ok(())
    };
    heeding_signals(py, work, tick, || cancel.store(true, Ordering::Relaxed))?
}

/// Returns the exit status.
#[pyfunction]
pub fn main(py: Python, arguments: Vec<OsString>, program: Launch) -> u8 {
    py.detach(|| bittp::main_as(arguments, Some(Program { command: program.0, build: program.1 })))
}
