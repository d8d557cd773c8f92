//! A built-in archive that Python code owns, apart from any run.

use std::sync::Arc;

use bittp_core::abi::SolutionIds;
use bittp_core::plugin::host::AnyComponent;
use bittp_core::plugin::{Kind, Workbench};
use bittp_core::prelude::*;
use pyo3::prelude::*;

use crate::errors::{bad_input, failure};
use crate::front::Solutions;
use crate::instance::Problem;
use crate::values::{self, Object};

/// As many as a config can ask for, so that only the archive's own options limit it.
const MOST_POINTS: usize = 10_000_000;

#[pyclass(module = "bittp._native")]
pub struct OwnArchive {
    archive: Box<dyn ParetoArchive>,
    instance: Arc<Instance>,
}

#[pymethods]
impl OwnArchive {
    #[new]
    fn new(problem: &Problem, table: &str) -> PyResult<Self> {
        let plan = Plan { instance: Some(&*problem.instance), ..Plan::default() };
        let built = bittp_config::component_from_toml(Kind::ParetoArchive, table)
            .and_then(|mut component| component.check_and_prepare(&plan).map(|()| component));
        match built.map_err(|refusal| bad_input(refusal.within("archive")))? {
            AnyComponent::Archive(archive) => Ok(Self { archive, instance: problem.instance.clone() }),
            _ => Err(failure("it is another kind of component")),
        }
    }

    fn offer(&mut self, solution: &Object) -> PyResult<bool> {
        let candidate = values::read_evaluated(solution, &SolutionIds::default(), &self.instance)?;
        self.call(|archive, context| archive.offer(candidate, context))
    }

    /// Those that it would report if a run ended now, by rising time.
    fn front(&mut self) -> PyResult<Solutions> {
        let mut entries = self.call(|archive, context| archive.finish(context))?;
        entries.sort_by(|a, b| a.objectives().time.total_cmp(&b.objectives().time));
        Ok(Solutions { instance: self.instance.clone(), entries })
    }
}

impl OwnArchive {
    fn call<T>(
        &mut self,
        work: impl FnOnce(&mut dyn ParetoArchive, &mut Context) -> Result<T, PluginError>,
    ) -> PyResult<T> {
        let Self { archive, instance } = self;
        let mut bench = Workbench::new(instance);
        bench.max_points = MOST_POINTS;
        work(archive.as_mut(), &mut bench.context(0)).map_err(failure)
    }
}
