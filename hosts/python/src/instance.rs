//! The compiled side of a `bittp.Instance`.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use bittp_core::generator::{Cities, Generator, benchmark_instance};
use bittp_core::plugin::Tables;
use bittp_core::problem::{Instance, Item, Metric, Thief};
use numpy::ndarray::Array2;
use numpy::{IntoPyArray, PyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::batch;
use crate::errors::{bad_input, failure};
use crate::evaluator::Evaluator;
use crate::values::{Object, read_solution};
use crate::waiting::in_own_pool;

#[pyclass(frozen, module = "bittp._native")]
pub struct Problem {
    pub instance: Arc<Instance>,
    /// For calls outside a run.
    pub tables: Arc<Tables>,
    evaluator: OnceLock<Evaluator>,
}

impl From<Instance> for Problem {
    fn from(instance: Instance) -> Self {
        Self { instance: instance.into(), tables: Arc::default(), evaluator: OnceLock::new() }
    }
}

#[pymethods]
impl Problem {
    /// `places` are coordinates, or with the metric `EXPLICIT` distances. An item is a row of profit, weight and city.
    #[new]
    fn new(
        name: String,
        metric: &str,
        places: Vec<Vec<f64>>,
        items: Vec<[u64; 3]>,
        thief: (u64, f64, f64),
        renting_ratio: Option<f64>,
    ) -> PyResult<Self> {
        let metric = Metric::named(metric).ok_or_else(|| {
            bad_input(format!("metric: `{metric}` is none of CEIL_2D, EUC_2D, ATT and GEO"))
        })?;
        let thief = Thief { capacity: thief.0, min_speed: thief.1, max_speed: thief.2 };
        let items = items
            .into_iter()
            .map(|[profit, weight, city]| Item { profit, weight, city: city as usize })
            .collect();
        let instance = if metric == Metric::Explicit {
            check_distances(&places)?;
            Instance::with_distances(places.len(), |a, b| places[a][b] as u32, items, thief)
        } else {
            let points = places.into_iter().map(<[f64; 2]>::try_from).collect::<Result<_, _>>();
            Instance::new(
                metric,
                points.map_err(|_| bad_input("coordinates: give an x and a y for each city"))?,
                items,
                thief,
            )
        };
        let named = instance.and_then(|instance| {
            instance.with_name(name.replace(char::is_control, " ")).with_renting_ratio(renting_ratio)
        });
        named.map(Self::from).map_err(bad_input)
    }

    #[staticmethod]
    fn read(py: Python, path: PathBuf) -> PyResult<Self> {
        py.detach(|| Instance::read(&path)).map(Self::from).map_err(bad_input)
    }

    #[staticmethod]
    fn generate(
        py: Python,
        cities: usize,
        tsplib: Option<PathBuf>,
        items_per_city: usize,
        kind: &str,
        capacity_category: u8,
        seed: u64,
    ) -> PyResult<Self> {
        let cities = tsplib
            .map_or(Ok(Cities::random(cities)), |path| Cities::from_tsplib(&path))
            .map_err(bad_input)?;
        let mut generator = Generator::new(cities, items_per_city);
        (generator.capacity_category, generator.seed) = (capacity_category, seed);
        generator.kind = kind.parse().map_err(bad_input)?;
        py.detach(|| in_own_pool(|| generator.generate()))?.map(Self::from).map_err(bad_input)
    }

    #[staticmethod]
    fn of_benchmark(py: Python, name: &str, tsplib: PathBuf, renting_ratio: Option<f64>) -> PyResult<Self> {
        let instance = py.detach(|| benchmark_instance(name, &tsplib)).map_err(bad_input)?;
        instance.with_renting_ratio(renting_ratio).map(Self::from).map_err(bad_input)
    }

    /// The fields of its `bittp.Instance`, with plain tuples as items.
    fn fields<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (instance, fields) = (&self.instance, PyDict::new(py));
        fields.set_item(
            "items",
            instance.items().iter().map(|item| (item.profit, item.weight, item.city)).collect::<Vec<_>>(),
        )?;
        fields.set_item("capacity", instance.thief().capacity)?;
        fields.set_item("min_speed", instance.thief().min_speed)?;
        fields.set_item("max_speed", instance.thief().max_speed)?;
        match instance.coordinates() {
            Some(points) => fields.set_item("coordinates", points)?,
            None => fields.set_item("distances", self.distance_matrix(py)?.call_method0("tolist")?)?,
        }
        fields.set_item("metric", instance.metric().tsplib_name())?;
        fields.set_item("renting_ratio", instance.renting_ratio())?;
        fields.set_item("name", instance.name())?;
        Ok(fields)
    }

    fn distance_matrix<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray2<f64>>> {
        let (count, mut cells) = (self.instance.city_count(), Vec::new());
        cells
            .try_reserve_exact(count * count)
            .map_err(|error| pyo3::exceptions::PyMemoryError::new_err(error.to_string()))?;
        cells.extend((0..count * count).map(|cell| self.instance.distance(cell / count, cell % count)));
        Ok(Array2::from_shape_vec((count, count), cells).map_err(failure)?.into_pyarray(py))
    }

    fn write(&self, py: Python, path: PathBuf) -> PyResult<()> {
        let written = py.detach(|| bittp_report::write_file(&path, |out| self.instance.write(out)));
        written.map_err(|error| bad_input(format!("{}: cannot be written: {error}", path.display())))
    }

    /// None if the items weigh too much.
    fn evaluate(&self, solution: &Object) -> PyResult<Option<(f64, u64)>> {
        let found = self.instance.evaluate(read_solution(solution, &self.instance)?).ok();
        Ok(found.map(|found| (found.objectives().time, found.objectives().profit)))
    }

    fn evaluate_many<'py>(
        &self,
        tours: batch::Tours<'py>,
        packings: batch::Packings<'py>,
        py: Python<'py>,
    ) -> PyResult<(Object<'py>, Object<'py>)> {
        let evaluator = self.evaluator.get_or_init(|| Evaluator::new(&self.instance));
        let (times, profits) =
            batch::Batch { instance: &self.instance, evaluator }.evaluate(py, &tours, &packings)?;
        Ok((times.into_pyarray(py).into_any(), profits.into_pyarray(py).into_any()))
    }
}

fn check_distances(rows: &[Vec<f64>]) -> PyResult<()> {
    if rows.iter().any(|row| row.len() != rows.len()) {
        return Err(bad_input("distances: give a square matrix"));
    }
    let is_sound = |&(a, b): &(usize, usize)| rows[a][b] == f64::from(rows[b][a] as u32);
    match (0..rows.len())
        .flat_map(|a| (0..rows.len()).map(move |b| (a, b)))
        .find(|pair| pair.0 != pair.1 && !is_sound(pair))
    {
        Some((a, b)) => Err(bad_input(format!(
            "distances: between cities {a} and {b} they are {} and {}; give whole numbers from 0 to 2^32 − 1, the same both ways",
            rows[a][b], rows[b][a]
        ))),
        None => Ok(()),
    }
}
