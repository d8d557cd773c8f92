//! The quality of fronts that are given as rows of time and profit.

use std::path::PathBuf;

use bittp_core::problem::Objectives;
use bittp_core::quality::{self, Bounds, Front};
use numpy::{PyArray2, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::errors::bad_input;
use crate::front::objective_rows;
use crate::waiting::abandonable;

/// Work on fewer points than this is not worth a thread.
const MANY_POINTS: usize = 5000;

pub fn compute<T: Send + 'static>(
    py: Python,
    points: usize,
    work: impl FnOnce() -> T + Send + 'static,
) -> PyResult<T> {
    if points < MANY_POINTS { Ok(work()) } else { abandonable(py, |_| work()) }
}

/// The package has checked them.
pub fn points(rows: &PyReadonlyArray2<f64>) -> Vec<Objectives> {
    rows.as_array().rows().into_iter().map(|row| Objectives { time: row[0], profit: row[1] as u64 }).collect()
}

/// Without `bounds`, they are the extremes of `reference`.
#[pyfunction]
pub fn indicator(
    py: Python,
    name: &str,
    front: PyReadonlyArray2<f64>,
    reference: PyReadonlyArray2<f64>,
    bounds: Option<[f64; 3]>,
) -> PyResult<f64> {
    let (given, reference) = (points(&front), Front::from_iter(points(&reference)));
    let bounds = match bounds {
        Some(bounds) => Bounds::try_from(bounds).map_err(bad_input)?,
        None => Bounds::of(&reference)
            .ok_or_else(|| bad_input("one non-dominated point spans no box; give `bounds`"))?,
    };
    let front = Front::from_iter(given.iter().copied());
    let size = front.len() + reference.len();
    match name {
        "hypervolume" => {
            bounds
                .describe_outside(&front)
                .iter()
                .for_each(|outside| log::warn!(target: "bittp", "{outside}"));
            Ok(quality::hypervolume(&front, bounds))
        }
        _ if reference.is_empty() => Err(bad_input("the reference has no points")),
        "igd_plus" => compute(py, size, move || quality::igd_plus(&front, &reference, bounds)),
        _ => compute(py, size, move || quality::additive_epsilon(&front, &reference, bounds)),
    }
}

#[pyfunction]
pub fn attainment<'py>(
    py: Python<'py>,
    fronts: Vec<PyReadonlyArray2<f64>>,
    count: usize,
) -> PyResult<Bound<'py, PyArray2<f64>>> {
    let fronts: Vec<Front<Objectives>> = fronts.iter().map(|rows| Front::from_iter(points(rows))).collect();
    let size = fronts.iter().map(|front| front.len()).sum();
    Ok(objective_rows(py, &compute(py, size, move || quality::attainment(&Vec::from_iter(&fronts), count))?))
}

#[pyfunction]
pub fn read_runs(py: Python<'_>, path: PathBuf) -> PyResult<Vec<Bound<'_, PyArray2<f64>>>> {
    let runs = abandonable(py, move |_| bittp_files::read_runs(&path))?.map_err(bad_input)?;
    Ok(runs.iter().map(|run| objective_rows(py, run)).collect())
}
