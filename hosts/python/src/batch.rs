//! Evaluating the rows of two arrays. It gives the same bits as `Instance::evaluate`, without making a solution of each row.

use bittp_core::problem::Instance;
use numpy::PyReadonlyArray2;
use numpy::ndarray::ArrayView2;
use pyo3::prelude::*;

use crate::errors::bad_input;
use crate::values::describe_bad_tour;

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

pub fn evaluate(py: Python, instance: &Instance, tours: &Tours, packings: &Packings) -> PyResult<Objectives> {
    match tours {
        Tours::Long(tours) => with_tours(py, instance, tours.as_array(), packings),
        Tours::Short(tours) => with_tours(py, instance, tours.as_array(), packings),
    }
}

trait Whole: Copy + Into<i64> + Sync {}
impl<T: Copy + Into<i64> + Sync> Whole for T {}

fn with_tours(
    py: Python,
    instance: &Instance,
    tours: ArrayView2<impl Whole>,
    packings: &Packings,
) -> PyResult<Objectives> {
    match packings {
        Packings::Bytes(packings) => with_both(py, instance, tours, packings.as_array()),
        Packings::Long(packings) => with_both(py, instance, tours, packings.as_array()),
        Packings::Short(packings) => with_both(py, instance, tours, packings.as_array()),
    }
}

fn with_both(
    py: Python,
    instance: &Instance,
    tours: ArrayView2<impl Whole>,
    packings: ArrayView2<impl Whole>,
) -> PyResult<Objectives> {
    let (cities, items) = (instance.city_count(), instance.items().len());
    if (tours.ncols(), packings.dim()) != (cities, (tours.nrows(), items)) {
        let (tours, packings) = (tours.dim(), packings.dim());
        return Err(bad_input(format!(
            "the shapes are {tours:?} and {packings:?}; give k × {cities} tours and k × {items} packings"
        )));
    }
    let (mut weight_at, mut legs) = (vec![0; cities], [vec![0.0; cities], vec![0.0; cities]]);
    let rows = tours.rows().into_iter().zip(packings.rows()).enumerate();
    let evaluate = |(index, (tour, packing)): (
        usize,
        (numpy::ndarray::ArrayView1<_>, numpy::ndarray::ArrayView1<_>),
    )| {
        let (tour, packing) = (tour.as_standard_layout(), packing.as_standard_layout());
        let (tour, packing) = (tour.as_slice().unwrap_or_default(), packing.as_slice().unwrap_or_default());
        let (profit, fits) = weigh(instance, packing, &mut weight_at)
            .ok_or_else(|| format!("row {index}: a packing holds only 0 and 1"))?;
        let time = travel(instance, tour, &mut weight_at, &mut legs)
            .ok_or_else(|| format!("row {index}: {}", describe_bad_tour(tour, cities)))?;
        Ok((if fits { time } else { f64::INFINITY }, profit))
    };
    py.detach(|| rows.map(evaluate).collect::<Result<Objectives, String>>()).map_err(bad_input)
}

/// Fills `weight_at`, and gives the profit and whether the items fit the knapsack.
fn weigh(instance: &Instance, packing: &[impl Whole], weight_at: &mut [i64]) -> Option<(i64, bool)> {
    weight_at.fill(0);
    let (mut profit, mut weight, mut seen_bits) = (0, 0, 0);
    for (item, &flag) in instance.items().iter().zip(packing) {
        // A mask, because a branch on a random packing is mispredicted half the time.
        let mask = -(flag.into() & 1);
        seen_bits |= flag.into();
        weight_at[item.city] += item.weight as i64 & mask;
        weight += item.weight as i64 & mask;
        profit += item.profit as i64 & mask;
    }
    (seen_bits & !1 == 0).then_some((profit, weight as u64 <= instance.thief().capacity))
}

/// None if `tour` is not one. Each pass is a loop of its own, so that the distances are fetched and divided many at a time.
fn travel(
    instance: &Instance,
    tour: &[impl Whole],
    weight_at: &mut [i64],
    [speeds, lengths]: &mut [Vec<f64>; 2],
) -> Option<f64> {
    let (max_speed, slowdown, mut load) = (instance.thief().max_speed, instance.thief().slowdown(), 0);
    for (speed, &city) in speeds.iter_mut().zip(tour) {
        // −1 marks a city as visited.
        load += Some(std::mem::replace(weight_at.get_mut(city.into() as usize)?, -1))
            .filter(|&weight| weight >= 0)?;
        *speed = max_speed - slowdown * load as f64;
    }
    for (length, leg) in lengths.iter_mut().zip(tour.windows(2)) {
        *length = instance.distance(leg[0].into() as usize, leg[1].into() as usize);
    }
    *lengths.last_mut()? = instance.distance((*tour.last()?).into() as usize, 0);
    lengths.iter_mut().zip(speeds).for_each(|(length, speed)| *length /= *speed);
    (tour[0].into() == 0).then(|| lengths.iter().sum())
}
