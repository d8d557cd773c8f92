//! Solutions to start from, taken as `bittp solve --start` takes those of a file.

use bittp_core::prelude::*;
use pyo3::prelude::*;

use crate::errors::{InputError, bad_input};
use crate::front::Solutions;
use crate::instance::Problem;
use crate::values::{self, Object};

/// `given` is a compiled front, or holds `bittp.Solution`s. A tour that starts elsewhere is turned, and an invalid solution is left
/// out, each with a warning. It is an error if none is left.
#[pyfunction]
pub fn starts_among(given: &Object, problem: &Problem) -> PyResult<Solutions> {
    let (py, instance) = (given.py(), &problem.instance);
    let (mut entries, mut count, mut turned, mut first_fault) = (Vec::new(), 0, 0, None);
    let mut take = |read: PyResult<(Solution, bool)>| {
        match read
            .and_then(|(start, is_turned)| Ok((instance.evaluate(start).map_err(bad_input)?, is_turned)))
        {
            Ok((start, is_turned)) => {
                entries.push(start);
                turned += usize::from(is_turned);
            }
            Err(error) if error.is_instance_of::<InputError>(py) => {
                first_fault
                    .get_or_insert_with(|| format!("solution {count} is invalid: {}", error.value(py)));
            }
            Err(error) => return Err(error),
        }
        count += 1;
        py.check_signals()
    };
    match given.cast::<Solutions>() {
        Ok(front) => {
            front.get().entries.iter().try_for_each(|entry| take(Ok((entry.solution().clone(), false))))?
        }
        Err(_) => given.try_iter()?.try_for_each(|one| take(read_turned(&one?, instance)))?,
    }
    match first_fault {
        Some(fault) if entries.is_empty() => {
            let fix = "check that they are solutions of this instance";
            return Err(bad_input(format!(
                "start: no solution is left to start from; {fault}\n  fix: {fix}"
            )));
        }
        Some(fault) => {
            log::warn!(target: "bittp", "start: left out {} of {count} solutions; {fault}", count - entries.len())
        }
        None => {}
    }
    if turned > 0 {
        log::warn!(target: "bittp", "start: turned {turned} of {count} tours to start at city 0, which can change their times");
    }
    Ok(Solutions { instance: instance.clone(), entries })
}

/// With whether its tour had to be turned. The tour may end with its first city.
fn read_turned(given: &Object, instance: &Instance) -> PyResult<(Solution, bool)> {
    let packing = values::read_packing(given, instance)?;
    let mut cities = values::read_indices(&given.getattr("tour")?, "city")?;
    if cities.len() == instance.city_count() + 1 && cities.first() == cities.last() {
        cities.pop();
    }
    let home = cities.iter().position(|&city| city == 0).unwrap_or(0);
    cities.rotate_left(home);
    Ok((Solution { tour: values::tour_of(&cities, instance)?, packing }, home > 0))
}
