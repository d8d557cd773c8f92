//! A loaded tour whose moves are priced in batches.

use std::sync::Arc;

use bittp_core::plugin::host::Tables;
use bittp_core::problem::{Instance, Solution, Subproblem};
use bittp_core::search::{LoadedTour, Move};
use numpy::ndarray::ArrayView1;
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::errors::bad_input;
use crate::instance::Problem;
use crate::values::{self, NO_IDS, Object};
use crate::waiting::in_parts;

type Setting = (Arc<Instance>, Arc<Tables>, Arc<Subproblem>);

self_cell::self_cell!(
    struct Owned {
        owner: Setting,
        #[covariant]
        dependent: LoadedTour,
    }
);

#[pyclass(module = "bittp._native")]
pub struct Moves(Owned);

impl Moves {
    fn of(solution: &Solution, setting: Setting) -> Self {
        Self(Owned::new(setting, |(instance, tables, posed)| {
            LoadedTour::new(tables.space(instance), posed, solution)
        }))
    }
}

#[pymethods]
impl Moves {
    #[new]
    fn new(py: Python, problem: &Problem, subproblem: &Object, solution: &Object) -> PyResult<Self> {
        let Problem { instance, tables, .. } = problem;
        let posed = values::read_weighted_sum(subproblem, instance, "LoadedTour")?;
        let start = values::read_evaluated(solution, &NO_IDS, instance)?;
        if posed.value(instance, &start).is_none() {
            return Err(bad_input("the solution must meet the subproblem's band and load ceilings"));
        }
        problem.build_space(py)?;
        Ok(Self::of(start.solution(), (instance.clone(), tables.clone(), posed.into())))
    }

    fn copy(&self) -> Self {
        Self::of(&self.0.borrow_dependent().solution(), self.0.borrow_owner().clone())
    }

    fn value(&self) -> f64 {
        self.0.borrow_dependent().value()
    }

    fn solution<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        values::solution(py, &self.0.borrow_dependent().solution())
    }

    fn neighbours(&self, city: i64) -> PyResult<Vec<u32>> {
        let space = self.0.borrow_dependent().space();
        Ok(space.neighbours(index(city, space.city_count(), "city")?).to_vec())
    }

    /// `moves` has a row of arguments for each.
    fn price<'py>(
        &self,
        py: Python<'py>,
        kind: &str,
        moves: PyReadonlyArray2<i64>,
        below: f64,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let (tour, moves) = (self.0.borrow_dependent(), moves.as_array());
        let mut prices = Vec::with_capacity(moves.nrows());
        in_parts(py, moves.nrows(), tour.city_count(), |rows| {
            for row in rows {
                let change = read_move(tour, kind, moves.row(row))?;
                prices.push(tour.change_below(change, below).unwrap_or(f64::INFINITY));
            }
            Ok(())
        })?;
        Ok(prices.into_pyarray(py))
    }

    /// Returns the change of value.
    fn apply(&mut self, kind: &str, arguments: Vec<i64>) -> PyResult<f64> {
        self.0.with_dependent_mut(|_, tour| {
            let change = read_move(tour, kind, ArrayView1::from(&arguments))?;
            let price = tour.change_below(change, f64::INFINITY);
            let price = price.ok_or_else(|| {
                bad_input(format!("{kind} {arguments:?} changes nothing, or breaks a constraint"))
            })?;
            tour.apply(change);
            Ok(price)
        })
    }
}

fn read_move(tour: &LoadedTour, kind: &str, row: ArrayView1<i64>) -> PyResult<Move> {
    let position = |at: usize| index(row[at], tour.city_count(), "position");
    let item = |at: usize| index(row[at], tour.space().items().len(), "item");
    Ok(match (kind, row.len()) {
        ("reverse", 2) => Move::Reverse { first: position(0)?, last: position(1)? },
        ("shift", 4) => Move::Shift {
            first: position(0)?,
            last: position(1)?,
            after: position(2)?,
            reversed: row[3] != 0,
        },
        ("flip", 1) => Move::Flip { item: item(0)? },
        ("swap", 2) => Move::Swap { drop: item(0)?, pick: item(1)? },
        _ => return Err(bad_input(format!("there is no move `{kind}` of {} arguments", row.len()))),
    })
}

fn index(value: i64, count: usize, what: &str) -> PyResult<usize> {
    let found = usize::try_from(value).ok().filter(|&index| index < count);
    found.ok_or_else(|| bad_input(format!("there is no {what} {value}; there are {count}, counted from 0")))
}
