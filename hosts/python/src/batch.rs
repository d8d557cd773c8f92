//! Evaluating the rows of two arrays, whatever their types and layout.

use bittp_core::problem::Instance;
use numpy::PyReadonlyArray2;
use numpy::ndarray::ArrayView2;
use pyo3::prelude::*;

use crate::errors::bad_input;
use crate::evaluator::{Evaluator, Whole};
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

#[derive(Clone, Copy)]
pub struct Batch<'a> {
    pub instance: &'a Instance,
    pub evaluator: &'a Evaluator,
}

impl Batch<'_> {
    pub fn evaluate(self, py: Python, tours: &Tours, packings: &Packings) -> PyResult<Objectives> {
        match tours {
            Tours::Long(tours) => self.with_tours(py, tours.as_array(), packings),
            Tours::Short(tours) => self.with_tours(py, tours.as_array(), packings),
        }
    }

    fn with_tours(
        self,
        py: Python,
        tours: ArrayView2<impl Whole>,
        packings: &Packings,
    ) -> PyResult<Objectives> {
        match packings {
            Packings::Bytes(packings) => self.with_both(py, tours, packings.as_array()),
            Packings::Long(packings) => self.with_both(py, tours, packings.as_array()),
            Packings::Short(packings) => self.with_both(py, tours, packings.as_array()),
        }
    }

    fn with_both(
        self,
        py: Python,
        tours: ArrayView2<impl Whole>,
        packings: ArrayView2<impl Whole>,
    ) -> PyResult<Objectives> {
        let (cities, items) = (self.instance.city_count(), self.instance.items().len());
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
            let (tour, packing) =
                (tour.as_slice().unwrap_or_default(), packing.as_slice().unwrap_or_default());
            let profit = self
                .evaluator
                .weigh(packing, &mut weight_at)
                .ok_or_else(|| format!("row {index}: a packing holds only 0 and 1"))?;
            let time = self.evaluator.travel(self.instance, tour, &mut weight_at);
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
}
