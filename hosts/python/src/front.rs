//! Evaluated solutions, which become arrays or objects only when asked.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bittp_core::problem::{Evaluated, Instance, Objectives};
use bittp_core::quality::{Front, hypervolume};
use bittp_files::{
    StagedFile, discard_file, read_evaluated, read_starts, sync_folder, write_objectives, write_solutions,
};
use bittp_run::{RunOutput, RunRecord};
use bittp_runner::{RunFolder, summary};
use numpy::ndarray::Array2;
use numpy::{IntoPyArray, PyArray2};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList};

use crate::errors::{bad_input, failure, misuse};
use crate::instance::Problem;
use crate::packed::{pack, unpack};
use crate::values::{self, NO_IDS, Object};
use crate::waiting::{abandonable, array_of};

#[pyclass(frozen, module = "bittp._native")]
pub struct Solutions {
    pub instance: Arc<Instance>,
    pub entries: Vec<Evaluated>,
}

/// A row of time and profit for each.
pub fn objective_rows<'py>(py: Python<'py>, points: &[impl AsRef<Objectives>]) -> Bound<'py, PyArray2<f64>> {
    let cell = |(row, column): (usize, usize)| {
        [points[row].as_ref().time, points[row].as_ref().profit as f64][column]
    };
    Array2::from_shape_fn((points.len(), 2), cell).into_pyarray(py)
}

#[pymethods]
impl Solutions {
    #[new]
    fn new(problem: &Problem, solutions: &Object) -> PyResult<Self> {
        let entries =
            values::read_all(solutions, |given| values::read_evaluated(given, &NO_IDS, &problem.instance))?;
        Ok(Self { instance: problem.instance.clone(), entries })
    }

    fn __len__(&self) -> usize {
        self.entries.len()
    }

    fn objectives<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray2<f64>> {
        objective_rows(py, &self.entries)
    }

    fn tours<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray2<i32>>> {
        let city = |row: usize, position: usize| self.entries[row].solution().tour.cities()[position] as i32;
        array_of(py, (self.entries.len(), self.instance.city_count()), city)
    }

    fn packings<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray2<bool>>> {
        let is_picked = |row: usize, item: usize| self.entries[row].solution().packing.contains(item);
        array_of(py, (self.entries.len(), self.instance.items().len()), is_picked)
    }

    fn packed<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        values::list(py, &self.entries, |entry| Ok(PyBytes::new(py, &pack(entry.solution())).into_any()))
    }

    #[staticmethod]
    fn unpacked(problem: &Problem, rows: &Object) -> PyResult<Self> {
        let entries = values::read_all(rows, |row| {
            unpack(row.cast::<PyBytes>()?.as_bytes(), &problem.instance)
                .ok_or_else(|| bad_input("the pickle is damaged: a solution does not fit its instance"))
        })?;
        Ok(Self { instance: problem.instance.clone(), entries })
    }

    fn objects<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        values::list(py, &self.entries, |entry| values::solution(py, entry.solution()))
    }

    /// In the instance's own box.
    fn hypervolume(&self, py: Python) -> PyResult<f64> {
        let (instance, points) =
            (self.instance.clone(), Front::from_iter(self.entries.iter().map(Evaluated::objectives)));
        abandonable(py, move |_| hypervolume(&points, bittp_suites::own_box(&instance)))
    }

    /// As HTML.
    fn figure(&self) -> String {
        bittp_report::figures::front(&self.entries)
            .map(|figure| figure.inline("").to_string())
            .unwrap_or_default()
    }

    /// The labelled lines of the run whose `record` this is.
    #[staticmethod]
    fn summary(record: &str) -> PyResult<Vec<(&'static str, String)>> {
        Ok(summary::rows(&parse_record(record)?))
    }

    /// Returns the folder that was written.
    fn save(
        &self,
        py: Python,
        record: &str,
        certificate: Option<&str>,
        folder: PathBuf,
        overwrite: bool,
    ) -> PyResult<PathBuf> {
        let certificate =
            certificate.map(bittp_run::Certificate::from_json).transpose().map_err(bad_input)?;
        let output =
            RunOutput::restored(self.entries.iter().cloned().collect(), parse_record(record)?, certificate);
        let instance = self.instance.clone();
        abandonable(py, move |_| {
            let folder = RunFolder::prepare(Some(&folder), "", overwrite).map_err(misuse)?;
            Ok(folder.save(&output, &instance, false).map_err(failure)?.folder)
        })?
    }

    /// Writes front.x and front.f, by rising time, without a record.
    fn save_front(&self, py: Python, folder: PathBuf, overwrite: bool) -> PyResult<()> {
        let mut entries = self.entries.clone();
        abandonable(py, move |_| {
            if folder.join("run.json").exists() {
                return Err(bad_input(format!(
                    "{}: holds a run, whose record would not describe these solutions\n  fix: name another folder",
                    folder.display()
                )));
            }
            let _lock = RunFolder::prepare(Some(&folder), "", overwrite).map_err(misuse)?;
            entries.sort_by(|a, b| a.objectives().time.total_cmp(&b.objectives().time));
            write_front(&entries, &folder).map_err(|error| {
                failure(format!(
                    "cannot write to {}: {error}\n  fix: make room, or name another folder",
                    folder.display()
                ))
            })
        })?
    }
}

/// The old front.f goes first, so that the two files agree whenever the program is killed.
fn write_front(entries: &[Evaluated], folder: &Path) -> io::Result<()> {
    let (x, f) = (folder.join("front.x"), folder.join("front.f"));
    let staged = [
        StagedFile::new(&x, |out| write_solutions(out, entries.iter().map(Evaluated::solution)))?.synced()?,
        StagedFile::new(&f, |out| write_objectives(out, entries.iter().map(Evaluated::objectives)))?
            .synced()?,
    ];
    discard_file(&f)?;
    staged.into_iter().try_for_each(StagedFile::commit)?;
    sync_folder(folder);
    Ok(())
}

fn parse_record(text: &str) -> PyResult<RunRecord> {
    let mut record = RunRecord::from_json(text.as_bytes()).map_err(bad_input)?;
    // It may come from a run that was stored with its secrets.
    bittp_runner::redact(&mut record);
    Ok(record)
}

/// As starts, tours are turned and infeasible solutions left out.
#[pyfunction]
pub fn read_solutions(py: Python, path: PathBuf, problem: &Problem, as_starts: bool) -> PyResult<Solutions> {
    let read = if as_starts { read_starts } else { read_evaluated };
    let instance = problem.instance.clone();
    let entries = abandonable(py, move |_| read(&path, &instance))?.map_err(bad_input)?;
    Ok(Solutions { instance: problem.instance.clone(), entries })
}
