//! A built-in archive that Python code owns, apart from any run.

use std::sync::Arc;

use bittp_core::plugin::host::AnyComponent;
use bittp_core::plugin::{Kind, Workbench};
use bittp_core::prelude::*;
use pyo3::prelude::*;

use crate::errors::{bad_input, failure};
use crate::front::Solutions;
use crate::instance::Problem;
use crate::values::{self, NO_IDS, Object};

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
        let candidate = values::read_evaluated(solution, &NO_IDS, &self.instance)?;
        self.archive.offer(candidate, &mut bench(&self.instance).context(0)).map_err(failure)
    }

    /// Those that it would report if a run ended now, by rising time.
    fn front(&mut self) -> PyResult<Solutions> {
        let mut entries = self.archive.finish(&mut bench(&self.instance).context(0)).map_err(failure)?;
        entries.sort_by(|a, b| a.objectives().time.total_cmp(&b.objectives().time));
        Ok(Solutions { instance: self.instance.clone(), entries })
    }
}

fn bench(instance: &Instance) -> Workbench<'_> {
    let mut bench = Workbench::new(instance);
    bench.max_points = MOST_POINTS;
    bench
}
