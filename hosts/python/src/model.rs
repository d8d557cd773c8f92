//! The compiled side of `bittp.model`.

use std::io::Cursor;
use std::path::PathBuf;
use std::sync::Arc;

use bittp_core::prelude::*;
use bittp_quadratic::{Cqm, ModelSize, decode_samples};
use pyo3::prelude::*;

use crate::context::within;
use crate::errors::bad_input;
use crate::instance::{Problem, write_heeding_signals};
use crate::values::{self, Object};

#[pyclass(frozen, module = "bittp._native")]
pub struct QuadraticModel(Arc<Instance>, Subproblem);

#[pymethods]
impl QuadraticModel {
    #[new]
    fn new(problem: &Problem, subproblem: &Object) -> PyResult<Self> {
        let posed = values::read_weighted_sum(subproblem, &problem.instance, "the quadratic model")?;
        let ModelSize { terms, bytes, .. } = Cqm::new(&problem.instance, &posed).lp_size();
        if bytes > ModelSize::MOST_BYTES {
            let fix = "solve it in windows, with the `qubo` sampler";
            return Err(bad_input(format!("the model would have {terms} terms\n  fix: {fix}")));
        }
        Ok(Self(problem.instance.clone(), posed))
    }

    fn variables(&self) -> Vec<String> {
        Cqm::new(&self.0, &self.1).variable_names()
    }

    /// As an LP file, or else in dimod's format.
    fn write(&self, py: Python, path: PathBuf, as_lp: bool) -> PyResult<()> {
        let model = Cqm::new(&self.0, &self.1);
        write_heeding_signals(py, &path, &|out| {
            if as_lp {
                return model.write_lp(out);
            }
            let mut archive = Cursor::new(Vec::new());
            model.write(&mut archive).and_then(|()| out.write_all(archive.get_ref()))
        })
    }

    fn decode<'py>(&self, bits: Vec<bool>, context: &Object<'py>) -> PyResult<Object<'py>> {
        let decoded =
            within(context, &self.0, 1.0, None, |context| decode_samples(&self.1, &[bits], context))?;
        values::solution(context.py(), decoded[0].solution())
    }
}
