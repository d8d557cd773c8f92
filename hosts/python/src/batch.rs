//! Evaluating the rows of two arrays, whatever their types and layout.

use numpy::PyReadonlyArray2;
use pyo3::prelude::*;

use crate::errors::bad_input;
use crate::evaluator::{Evaluator, Whole, weigh};
use crate::instance::Problem;
use crate::values::describe_bad_tour;
use crate::waiting::in_parts;

/// The types that are read as they are. A copy in another would take as long as the evaluation.
#[derive(FromPyObject)]
pub enum Tours<'py> {
    Long(PyReadonlyArray2<'py, i64>),
    Short(PyReadonlyArray2<'py, i32>),
}

#[derive(FromPyObject)]
pub enum Packings<'py> {
    Bytes(PyReadonlyArray2<'py, u8>),
    Long(PyReadonlyArray2<'py, i64>),
    Short(PyReadonlyArray2<'py, i32>),
}

type Objectives = (Vec<f64>, Vec<i64>);

pub fn evaluate(problem: &Problem, tours: &Tours, packings: &Packings) -> PyResult<Objectives> {
    match (tours, packings) {
        (Tours::Long(tours), Packings::Bytes(packings)) => evaluate_rows(problem, tours, packings),
        (Tours::Long(tours), Packings::Long(packings)) => evaluate_rows(problem, tours, packings),
        (Tours::Long(tours), Packings::Short(packings)) => evaluate_rows(problem, tours, packings),
        (Tours::Short(tours), Packings::Bytes(packings)) => evaluate_rows(problem, tours, packings),
        (Tours::Short(tours), Packings::Long(packings)) => evaluate_rows(problem, tours, packings),
        (Tours::Short(tours), Packings::Short(packings)) => evaluate_rows(problem, tours, packings),
    }
}

fn evaluate_rows(
    problem: &Problem,
    tours: &PyReadonlyArray2<impl Whole>,
    packings: &PyReadonlyArray2<impl Whole>,
) -> PyResult<Objectives> {
    let (py, tours, packings) = (tours.py(), tours.as_array(), packings.as_array());
    let instance = &*problem.instance;
    let evaluator = problem.evaluator.get_or_init(|| Evaluator::new(instance));
    let (cities, items) = (instance.city_count(), instance.items().len());
    if (tours.ncols(), packings.dim()) != (cities, (tours.nrows(), items)) {
        let (tours, packings) = (tours.dim(), packings.dim());
        return Err(bad_input(format!(
            "the shapes are {tours:?} and {packings:?}; give k × {cities} tours and k × {items} packings"
        )));
    }
    let mut weight_at = vec![0; cities];
    let mut evaluate = |index: usize| {
        let (tour, packing) = (tours.row(index), packings.row(index));
        let (tour, packing) = (tour.as_standard_layout(), packing.as_standard_layout());
        let (tour, packing) = (tour.as_slice().unwrap_or_default(), packing.as_slice().unwrap_or_default());
        let profit = weigh(evaluator, packing, &mut weight_at)
            .ok_or_else(|| format!("row {index}: a packing holds only 0 and 1"))?;
        let time = evaluator.travel(instance, tour, &mut weight_at);
        Ok((time.ok_or_else(|| format!("row {index}: {}", describe_bad_tour(tour, cities)))?, profit))
    };
    let mut found = Objectives::default();
    in_parts(py, tours.nrows(), cities + items, |rows| {
        rows.map(&mut evaluate)
            .try_for_each(|row: Result<_, String>| row.map(|row| found.extend([row])))
            .map_err(bad_input)
    })?;
    Ok(found)
}
