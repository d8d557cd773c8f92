//! The solutions that a function is given. Most functions read few of them, so their lists are only made on demand.

use bittp_core::problem::Solution;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyDict;

use crate::calls::call;

/// What `bittp/_unread.py` makes the lists of a `bittp.Solution` from.
#[pyclass(frozen, module = "bittp._native")]
pub struct Source(Solution);

#[pymethods]
impl Source {
    fn tour(&self) -> &[u32] {
        self.0.tour.cities()
    }

    fn picked(&self) -> Vec<usize> {
        self.0.packing.picked().collect()
    }
}

pub fn solution<'py>(py: Python<'py>, solution: &Solution) -> PyResult<Bound<'py, PyAny>> {
    static UNREAD: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    call(UNREAD.import(py, "bittp._unread", "unread")?, (Source(solution.clone()),))
}

/// What `given` was made from, if neither of its lists has been read or set.
pub fn source_of(given: &Bound<PyAny>) -> Option<Solution> {
    let py = given.py();
    let fields = given.getattr(intern!(py, "__dict__")).ok()?.cast_into::<PyDict>().ok()?;
    let source = fields.get_item(intern!(py, "_source")).ok()?.filter(|_| fields.len() == 1)?;
    Some(source.cast::<Source>().ok()?.get().0.clone())
}
