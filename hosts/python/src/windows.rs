//! `bittp.solve_windows`.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::channel;

use bittp_files::InputError;
use bittp_windows::{PreparedSolver, Results, Trial, read_folder, results_folder, solver_layers};
use pyo3::prelude::*;

use crate::calls::call;
use crate::errors::{failure, misuse};
use crate::function::in_session;
use crate::waiting::heeding_signals;

/// Its name, its config's file, and each `KEY=VALUE` to lay over that.
type Solver = (Option<String>, Option<PathBuf>, Vec<String>);

/// Returns the results as JSON, their folder, and what went wrong.
#[pyfunction]
pub fn solve_windows(
    py: Python,
    folder: PathBuf,
    solvers: Vec<Solver>,
    time_limit: Option<f64>,
    out: Option<PathBuf>,
    session: Py<PyAny>,
    show: Py<PyAny>,
) -> PyResult<(String, PathBuf, Option<String>)> {
    let prepare = |(name, file, changes): Solver| -> Result<_, InputError> {
        let layers = solver_layers(file.as_deref())?;
        let layers = changes.iter().try_fold(layers, |layers, change| layers.set("solvers", change))?;
        let mut solver = PreparedSolver::of(&layers, "solvers")?;
        solver.name = name.unwrap_or(solver.name);
        Ok(solver)
    };
    let (cancel, (sender, steps)) = (AtomicBool::new(false), channel());
    let work = || {
        let solvers = in_session(session, || solvers.into_iter().map(prepare).collect::<Result<_, _>>());
        let trial = solvers.and_then(|solvers| Trial::new(read_folder(&folder)?, solvers, time_limit));
        let mut trial = trial.map_err(misuse)?;
        let out = results_folder(out.as_deref()).map_err(misuse)?;
        trial.run(&cancel, &mut |done, news| _ = sender.send((done, news.to_owned()))).map_err(failure)?;
        let results = Results::of(&trial);
        let fault = results.save(&out).err().or(trial.fault());
        Ok((results.everything().to_string(), out, fault))
    };
    let tick =
        move |py: Python| steps.try_iter().last().map_or(Ok(()), |step| call(show.bind(py), step).map(drop));
    heeding_signals(py, work, tick, || cancel.store(true, Ordering::Relaxed))?
}
