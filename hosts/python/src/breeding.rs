//! The parts of an evolutionary algorithm: crossover, repair, and the measures that it selects by.

use bittp_core::prelude::*;
use bittp_core::search::tsp::Crossover;
use bittp_core::{quality, toolkit};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::context::{instance_of, within};
use crate::indicators::{compute, points};
use crate::values::{self, NO_IDS, Object};

/// Each child has the items of `parent`, and runs in the direction that is faster with them.
#[pyfunction]
pub fn crossover<'py>(
    parent: &Object,
    donor: &Object,
    count: usize,
    context: &Object<'py>,
) -> PyResult<Bound<'py, PyList>> {
    let instance = &instance_of(context)?;
    let parent = values::read_evaluated(parent, &NO_IDS, instance)?;
    let donor = values::read_solution(donor, instance)?;
    let Solution { tour, packing } = parent.solution();
    let directed = |child: Tour| {
        [child.reversed(), child]
            .into_iter()
            .filter_map(|tour| instance.evaluate(Solution { tour, packing: packing.clone() }).ok())
            .min_by(|a, b| a.objectives().time.total_cmp(&b.objectives().time))
    };
    let children: Vec<Evaluated> = within(context, instance, 1.0, None, |context| {
        let tours = Crossover::new(context.space(), &donor.tour).children(tour, count, context.rng());
        Ok(tours.into_iter().filter_map(directed).collect())
    })?;
    values::list(context.py(), &children, |child| values::solution(context.py(), child.solution()))
}

#[pyfunction]
pub fn repair<'py>(solution: &Object, context: &Object<'py>) -> PyResult<Object<'py>> {
    let instance = &instance_of(context)?;
    let given = values::read_solution(solution, instance)?;
    let repaired = within(context, instance, 1.0, None, |context| Ok(toolkit::repair(given, context)))?;
    values::solution(context.py(), &repaired)
}

#[pyfunction]
pub fn non_dominated_ranks(rows: PyReadonlyArray2<'_, f64>) -> PyResult<Bound<'_, PyArray1<i64>>> {
    let (py, given) = (rows.py(), points(&rows));
    let ranks = compute(py, given.len(), move || quality::non_dominated_ranks(&given))?;
    Ok(Vec::from_iter(ranks.into_iter().map(|rank| rank as i64)).into_pyarray(py))
}

#[pyfunction]
pub fn crowding_distances(rows: PyReadonlyArray2<'_, f64>) -> PyResult<Bound<'_, PyArray1<f64>>> {
    let (py, given) = (rows.py(), points(&rows));
    Ok(compute(py, given.len(), move || quality::crowding_distances(&given))?.into_pyarray(py))
}
