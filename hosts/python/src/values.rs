//! The types of `bittp.py` as core's, and back. Whatever comes from Python is checked here.

use std::sync::LazyLock;

use bittp_bridge::host::{SeenState, judge, packing_of, solution_with_id};
use bittp_core::abi::{Point, SolutionIds, demand_name, demand_named};
use bittp_core::plugin::host::check_form;
use bittp_core::prelude::*;
use bittp_core::problem::ReferencePoint;
use pyo3::exceptions::{PyOverflowError, PyTypeError};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyList, PyTuple, PyType};

use crate::calls::call;
use crate::errors::bad_input;
use crate::unread;

pub type Object<'py> = Bound<'py, PyAny>;

/// Outside the call of a function, no `bittp.Point` stands for a solution.
pub static NO_IDS: LazyLock<SolutionIds> = LazyLock::new(SolutionIds::default);

macro_rules! class {
    ($py:expr, $name:literal) => {{
        static CLASS: PyOnceLock<Py<PyType>> = PyOnceLock::new();
        CLASS.import($py, "bittp._plugin", $name)?
    }};
}

pub fn list<'py, T>(
    py: Python<'py>,
    values: &[T],
    convert: impl Fn(&T) -> PyResult<Object<'py>>,
) -> PyResult<Bound<'py, PyList>> {
    let objects = values.iter().map(|value| py.check_signals().and_then(|()| convert(value)));
    PyList::new(py, objects.collect::<PyResult<Vec<_>>>()?)
}

/// Plain data as a value of TOML.
#[pyfunction]
pub fn inline_toml(value: &Object) -> PyResult<String> {
    Ok(pythonize::depythonize::<toml::Value>(value)?.to_string())
}

pub fn solution<'py>(py: Python<'py>, Solution { tour, packing }: &Solution) -> PyResult<Object<'py>> {
    call(class!(py, "Solution"), (tour.cities(), packing.picked().collect::<Vec<_>>()))
}

pub fn samples<'py>(py: Python<'py>, Samples { solutions, alternatives }: &Samples) -> PyResult<Object<'py>> {
    let objects = |all: &[Solution]| list(py, all, |one| solution(py, one));
    call(class!(py, "Samples"), (objects(solutions)?, objects(alternatives)?))
}

pub fn point<'py>(py: Python<'py>, Point { id, objectives }: &Point) -> PyResult<Object<'py>> {
    call(class!(py, "Point"), (id, objectives.time, objectives.profit))
}

pub fn subproblem<'py>(py: Python<'py>, posed: &Subproblem) -> PyResult<Object<'py>> {
    let Subproblem {
        time_weight,
        profit_weight,
        band,
        time_cap,
        reference,
        frozen,
        starts,
        donors,
        perturbed,
        effort,
        demand,
        auxiliary,
    } = posed;
    let frozen = frozen
        .as_ref()
        .map(|frozen| call(class!(py, "FrozenSpeeds"), (frozen.speeds(), frozen.ceilings())))
        .transpose()?;
    let given = |all: &[Solution]| list(py, all, |one| unread::solution(py, one));
    let (band, starts, donors) = (band.map(|band| (band.min, band.max)), given(starts)?, given(donors)?);
    let (demand, reference) = (demand_name(*demand), reference.map(|point| (point.time, point.profit)));
    let fields = (
        time_weight,
        profit_weight,
        band,
        starts,
        effort,
        frozen,
        demand,
        donors,
        perturbed,
        auxiliary,
        time_cap,
        reference,
    );
    call(class!(py, "Subproblem"), fields)
}

pub fn run_state<'py>(py: Python<'py>, state: &SeenState) -> PyResult<Object<'py>> {
    let SeenState { round, progress, parallelism, front, results, alternatives } = state;
    let points = |points: &[Point]| list(py, points, |one| point(py, one));
    let rows = |rows: &[Vec<Point>]| list(py, rows, |row| Ok(points(row)?.into_any()));
    let fields = (round, progress, parallelism, points(front)?, rows(results)?, rows(alternatives)?);
    call(class!(py, "RunState"), fields)
}

pub fn qubo<'py>(py: Python<'py>, qubo: &Qubo) -> PyResult<Object<'py>> {
    let (pairs, kind) = (Vec::from_iter(qubo.pairs()), qubo.kind().map(|kind| kind.name()));
    call(class!(py, "Qubo"), (qubo.linear(), pairs, qubo.offset(), kind))
}

pub fn read_all<T>(values: &Object, read: impl Fn(&Object) -> PyResult<T>) -> PyResult<Vec<T>> {
    values.try_iter()?.map(|value| values.py().check_signals().and_then(|()| read(&value?))).collect()
}

fn expect_instance(given: &Object, class: &Object, name: &str) -> PyResult<()> {
    if given.is_instance(class)? {
        return Ok(());
    }
    Err(PyTypeError::new_err(format!("expected a bittp.{name}, not {}", given.get_type().name()?)))
}

/// An `OverflowError` names neither the value nor its range.
fn out_of_range(py: Python, error: PyErr, name: &str) -> PyErr {
    match error.is_instance_of::<PyOverflowError>(py) {
        true => bad_input(format!("{name}: a whole number is out of range; use 0 to {}", u64::MAX)),
        false => error,
    }
}

/// From a list, an array or any other iterable. NumPy's integers pass, and 1.5 does not.
pub fn read_indices(values: &Object, what: &str) -> PyResult<Vec<u32>> {
    let is_array = !values.is_instance_of::<PyList>() && values.hasattr(intern!(values.py(), "tolist"))?;
    let values = if is_array { values.call_method0("tolist")? } else { values.clone() };
    // A tuple's items can be read without counting references.
    let values = values.py().get_type::<PyTuple>().call1((values,))?.cast_into::<PyTuple>()?;
    let mut indices = Vec::with_capacity(values.len());
    for value in values.iter_borrowed() {
        match value.extract::<i64>().map(u32::try_from) {
            Ok(Ok(index)) => indices.push(index),
            Err(error) if !error.is_instance_of::<PyOverflowError>(values.py()) => {
                return Err(PyTypeError::new_err(format!(
                    "each {what} must be a whole number, not {value:?}"
                )));
            }
            _ => return Err(bad_input(format!("there is no {what} {}; they count from 0", &*value))),
        }
    }
    Ok(indices)
}

pub fn read_tour(cities: &Object, instance: &Instance) -> PyResult<Tour> {
    tour_of(&read_indices(cities, "city")?, instance)
}

pub fn tour_of(cities: &[u32], instance: &Instance) -> PyResult<Tour> {
    let count = instance.city_count();
    Tour::new(cities)
        .ok()
        .filter(|_| cities.len() == count)
        .ok_or_else(|| bad_input(describe_bad_tour(cities, count)))
}

/// With the cities counted from 0, which core's messages do not.
pub fn describe_bad_tour<T: Copy + Into<i64>>(cities: &[T], count: usize) -> String {
    let mut seen = vec![false; count];
    let fault = cities.iter().map(|&city| city.into()).find_map(|city: i64| {
        match usize::try_from(city).ok().and_then(|city| seen.get_mut(city)) {
            Some(seen) => std::mem::replace(seen, true).then(|| format!("visits city {city} twice")),
            None => Some(format!("visits city {city}")),
        }
    });
    let fault = fault.or((cities.len() != count).then(|| format!("has {} cities", cities.len())));
    let fault = fault.unwrap_or_else(|| "does not start at city 0".into());
    format!("the tour {fault}; it must have each city from 0 to {} once, and start at 0", count - 1)
}

/// It fits the instance, but may weigh too much.
pub fn read_solution(given: &Object, instance: &Instance) -> PyResult<Solution> {
    let sizes = (instance.city_count(), instance.items().len());
    let fits = |found: &Solution| (found.tour.cities().len(), found.packing.item_count()) == sizes;
    if let Some(solution) = unread::source_of(given).filter(fits) {
        return Ok(solution);
    }
    let packing = read_packing(given, instance)?;
    Ok(Solution { tour: read_tour(&given.getattr(intern!(given.py(), "tour"))?, instance)?, packing })
}

/// The packing of a `bittp.Solution`.
pub fn read_packing(given: &Object, instance: &Instance) -> PyResult<Packing> {
    let py = given.py();
    expect_instance(given, class!(py, "Solution"), "Solution")?;
    let picked = read_indices(&given.getattr(intern!(py, "picked"))?, "item")?;
    packing_of(picked.into_iter().map(|item| item as usize), instance).map_err(|item| {
        bad_input(format!(
            "item {item} is picked twice, or there is no such item; `picked` lists the numbers of items, from 0"
        ))
    })
}

/// A feasible solution whose stated objectives are true, or a point of `ids`.
pub fn read_evaluated(given: &Object, ids: &SolutionIds, instance: &Instance) -> PyResult<Evaluated> {
    let py = given.py();
    if given.is_instance(class!(py, "Point"))? {
        return solution_with_id(ids, given.getattr(intern!(py, "id"))?.extract()?)
            .cloned()
            .map_err(bad_input);
    }
    let solution = read_solution(given, instance)?;
    let stated = given
        .getattr(intern!(py, "stated"))?
        .extract::<Option<(f64, u64)>>()
        .map_err(|error| out_of_range(py, error, "stated"))?;
    judge(solution, stated.map(|(time, profit)| Objectives { time, profit }), instance).map_err(bad_input)
}

pub fn read_subproblem(given: &Object, ids: &SolutionIds, instance: &Instance) -> PyResult<Subproblem> {
    let py = given.py();
    expect_instance(given, class!(py, "Subproblem"), "Subproblem")?;
    let number = |name| given.getattr(name)?.extract::<f64>();
    let weights @ [time_weight, profit_weight] =
        [number(intern!(py, "time_weight"))?, number(intern!(py, "profit_weight"))?];
    let effort = number(intern!(py, "effort"))?;
    let are_sound = weights.iter().all(|weight| (0.0..f64::INFINITY).contains(weight)) && weights != [0.0; 2];
    if !(are_sound && effort > 0.0) {
        return Err(bad_input(
            "a subproblem's weights must be finite, 0 or more and not both 0, and its effort above 0",
        ));
    }
    let read_solutions = |name| {
        read_all(&given.getattr(name)?, |one| Ok(read_evaluated(one, ids, instance)?.solution().clone()))
    };
    let read_frozen = |(speeds, ceilings): (Vec<f64>, Vec<u64>)| {
        let frozen = FrozenSpeeds::new(&speeds, &ceilings).filter(|_| speeds.len() == instance.city_count());
        frozen.ok_or_else(|| {
            bad_input("frozen speeds must be above 0, one for each city, and as many ceilings")
        })
    };
    let frozen = given.getattr(intern!(py, "frozen"))?.extract::<Option<_>>();
    let reference = given.getattr(intern!(py, "reference"))?.extract::<Option<[f64; 2]>>()?;
    let posed = Subproblem {
        time_cap: given.getattr(intern!(py, "time_cap"))?.extract()?,
        reference: reference.map(|[time, profit]| ReferencePoint { time, profit }),
        time_weight,
        profit_weight,
        effort,
        starts: read_solutions(intern!(py, "starts"))?,
        donors: read_solutions(intern!(py, "donors"))?,
        demand: demand_named(&given.getattr(intern!(py, "demand"))?.str()?.to_string()).map_err(bad_input)?,
        perturbed: given.getattr(intern!(py, "perturbed"))?.is_truthy()?,
        auxiliary: given.getattr(intern!(py, "auxiliary"))?.is_truthy()?,
        band: read_band(&given.getattr(intern!(py, "band"))?)?,
        frozen: frozen.map_err(|error| out_of_range(py, error, "frozen"))?.map(read_frozen).transpose()?,
    };
    check_form(&posed).map_err(|fault| bad_input(format!("a subproblem has {fault}")))?;
    Ok(posed)
}

/// For the building block of this `name`, which knows only weights, bands and frozen speeds.
pub fn read_weighted_sum(given: &Object, instance: &Instance, name: &str) -> PyResult<Subproblem> {
    Some(read_subproblem(given, &NO_IDS, instance)?).filter(Subproblem::is_a_weighted_sum).ok_or_else(|| {
        bad_input(format!(
            "{name} takes no `time_cap` and no `reference`\n  fix: leave out `takes_time_cap` and `takes_reference`, \
            and your function gets weighted sums within bands in their place"
        ))
    })
}

/// Profits are at most 2^53, so no end that matters is rounded.
fn read_band(band: &Object) -> PyResult<Option<ProfitBand>> {
    let Some([min, max]) = band.extract::<Option<[f64; 2]>>()? else { return Ok(None) };
    if min.is_nan() || max.is_nan() || max < 0.0 {
        return Err(bad_input(format!(
            "the band ({min}, {max}) holds no profit; give two numbers, 0 or more"
        )));
    }
    Ok(Some(ProfitBand { min: min.ceil() as u64, max: max.floor() as u64 }))
}

pub fn read_state(bits: &Object) -> PyResult<Vec<bool>> {
    read_all(bits, |bit| match bit.extract::<f64>()? {
        0.0 => Ok(false),
        1.0 => Ok(true),
        _ => Err(bad_input("a state has a value other than 0 and 1")),
    })
}

pub fn read_qubo(given: &Object) -> PyResult<Qubo> {
    let (linear, offset): (Vec<f64>, f64) =
        (given.getattr("linear")?.extract()?, given.getattr("offset")?.extract()?);
    let read_pair = |pair: &Object| -> PyResult<(usize, usize, f64)> {
        Ok((pair.get_item(0)?.extract()?, pair.get_item(1)?.extract()?, pair.get_item(2)?.extract()?))
    };
    let pairs = read_all(&given.getattr("couplings")?, read_pair);
    let pairs = pairs.map_err(|error| out_of_range(given.py(), error, "couplings"))?;
    let is_sound = |&(a, b, value): &(usize, usize, f64)| a.max(b) < linear.len() && value.is_finite();
    match pairs.iter().all(is_sound) && linear.iter().all(|value| value.is_finite()) {
        true => Ok(Qubo::new(offset, linear, pairs)),
        false => Err(bad_input(
            "a QUBO's terms must be finite, and its couplings name variables that `linear` has",
        )),
    }
}
