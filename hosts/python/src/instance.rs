//! The compiled side of a `bittp.Instance`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use bittp_core::plugin::host::Tables;
use bittp_core::problem::{Geography, Instance, Item, Metric, Thief};
use bittp_files::write_instance;
use bittp_suites::{Cities, Generator, Origin, benchmark_instance};
use numpy::{IntoPyArray, PyArray2};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::batch;
use crate::errors::{bad_input, misuse};
use crate::evaluator::Evaluator;
use crate::values::{self, Object, read_solution};
use crate::waiting::{abandonable, array_of, heeding_signals};

#[pyclass(frozen, module = "bittp._native")]
pub struct Problem {
    pub instance: Arc<Instance>,
    /// For calls outside a run.
    pub tables: Arc<Tables>,
    pub evaluator: OnceLock<Evaluator>,
}

impl From<Instance> for Problem {
    fn from(instance: Instance) -> Self {
        Self { instance: instance.into(), tables: Arc::default(), evaluator: OnceLock::new() }
    }
}

impl Problem {
    /// Builds the search's tables, which no search can cut short.
    pub fn build_space(&self, py: Python) -> PyResult<()> {
        if self.tables.has_space() {
            return Ok(());
        }
        let (instance, tables) = (self.instance.clone(), self.tables.clone());
        abandonable(py, move |_| _ = tables.space(&instance))
    }
}

#[pymethods]
impl Problem {
    /// `places` are coordinates and distances. Beside distances, coordinates are only for the map. An item is a row of profit, weight and city.
    #[new]
    fn new(
        name: String,
        metric: &str,
        places: (Option<Object>, Option<Object>),
        items: &Object,
        thief: (u64, f64, f64),
        renting_ratio: Option<f64>,
    ) -> PyResult<Self> {
        let (coordinates, distances) = places;
        let read = |rows: Object| values::read_all(&rows, |row| row.extract::<Vec<f64>>());
        let points = coordinates.map(|rows| read_points(read(rows)?)).transpose()?;
        let geography = geography_of(metric, points, distances.map(read).transpose()?)?;
        let thief = Thief { capacity: thief.0, min_speed: thief.1, max_speed: thief.2 };
        let items = values::read_all(items, |row| {
            row.extract().map(|[profit, weight, city]: [u64; 3]| Item { profit, weight, city: city as usize })
        })?;
        check_cities(&items, geography.city_count)?;
        let instance = Instance::on(geography, items, thief);
        let named = instance.and_then(|instance| {
            instance.with_name(name.replace(char::is_control, " ")).with_renting_ratio(renting_ratio)
        });
        named.map(Self::from).map_err(bad_input)
    }

    #[staticmethod]
    fn read(py: Python, word: PathBuf, renting_ratio: Option<f64>) -> PyResult<Self> {
        let instance = abandonable(py, move |_| Origin::of(&word)?.read())?.map_err(misuse)?;
        let ratio = renting_ratio.or(instance.renting_ratio());
        instance.with_renting_ratio(ratio).map(Self::from).map_err(bad_input)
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
        let kind = kind.parse().map_err(bad_input)?;
        abandonable(py, move |is_abandoned| {
            let cities = tsplib.map_or(Ok(Cities::random(cities)), |path| Cities::from_tsplib(&path));
            let mut generator = Generator::new(cities.map_err(bad_input)?, items_per_city);
            (generator.kind, generator.capacity_category, generator.seed) = (kind, capacity_category, seed);
            let generated = generator.generate_until(&|| is_abandoned.load(Ordering::Relaxed));
            generated.map(Self::from).map_err(bad_input)
        })?
    }

    #[staticmethod]
    fn of_benchmark(py: Python, name: String, tsplib: PathBuf, renting_ratio: Option<f64>) -> PyResult<Self> {
        let instance = abandonable(py, move |_| benchmark_instance(&name, &tsplib))?.map_err(bad_input)?;
        let ratio = renting_ratio.or(instance.renting_ratio());
        instance.with_renting_ratio(ratio).map(Self::from).map_err(bad_input)
    }

    /// The fields of its `bittp.Instance`, with plain tuples as items.
    fn fields<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (instance, fields) = (&self.instance, PyDict::new(py));
        let item = |item: &Item| (item.profit, item.weight, item.city).into_bound_py_any(py);
        fields.set_item("items", values::list(py, instance.items(), item)?)?;
        fields.set_item("capacity", instance.thief().capacity)?;
        fields.set_item("min_speed", instance.thief().min_speed)?;
        fields.set_item("max_speed", instance.thief().max_speed)?;
        if let Some(points) = instance.coordinates().or(instance.display_coordinates()) {
            fields.set_item("coordinates", values::list(py, points, |point| point.into_bound_py_any(py))?)?;
        }
        if instance.coordinates().is_none() {
            let as_list = |row: &Object| Ok(row.call_method0("tolist")?.unbind());
            fields.set_item("distances", values::read_all(self.distance_matrix(py)?.as_any(), as_list)?)?;
        }
        fields.set_item("metric", instance.metric().tsplib_name())?;
        fields.set_item("renting_ratio", instance.renting_ratio())?;
        fields.set_item("name", instance.name())?;
        Ok(fields)
    }

    fn fingerprint(&self, py: Python) -> PyResult<String> {
        let instance = self.instance.clone();
        abandonable(py, move |_| bittp_files::fingerprint(&instance))
    }

    fn distance_matrix<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray2<f64>>> {
        let count = self.instance.city_count();
        array_of(py, (count, count), |a, b| self.instance.distance(a, b))
    }

    fn write(&self, py: Python, path: PathBuf) -> PyResult<()> {
        write_heeding_signals(py, &path, &|out| write_instance(&self.instance, out))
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
        let (times, profits) = batch::evaluate(self, &tours, &packings)?;
        Ok((times.into_pyarray(py).into_any(), profits.into_pyarray(py).into_any()))
    }
}

/// Saves a file whole, or after Ctrl-C not at all.
pub fn write_heeding_signals(
    py: Python,
    path: &Path,
    content: &(dyn Fn(&mut dyn Write) -> io::Result<()> + Sync),
) -> PyResult<()> {
    let cancel = AtomicBool::new(false);
    let write = || bittp_files::write_file(path, |out| content(&mut Cancellable(out, &cancel)));
    let written = heeding_signals(py, write, |_| Ok(()), || cancel.store(true, Ordering::Relaxed))?;
    written.map_err(|error| bad_input(format!("{}: cannot be written: {error}", path.display())))
}

/// Fails once its flag is set, so that no part of a file is left.
struct Cancellable<'a, W>(W, &'a AtomicBool);

impl<W: Write> Write for Cancellable<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.1.load(Ordering::Relaxed) { Err(io::Error::other("cancelled")) } else { self.0.write(bytes) }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

fn geography_of(
    metric: &str,
    points: Option<Vec<[f64; 2]>>,
    distances: Option<Vec<Vec<f64>>>,
) -> PyResult<Geography> {
    let degrees = points.as_deref().filter(|_| metric.eq_ignore_ascii_case("haversine"));
    let is_off_the_globe = |place: &[f64; 2]| place[0].abs() > 90.0 || place[1].abs() > 360.0;
    if let Some(city) = degrees.and_then(|places| places.iter().position(is_off_the_globe)) {
        return Err(bad_input(format!(
            "coordinates: city {city} is off the globe; give its latitude and then its longitude, in degrees"
        )));
    }
    let display = degrees.map(Geography::flattened);
    let geography = match (distances, degrees) {
        (Some(rows), _) => {
            check_distances(&rows)?;
            Geography::of_matrix(rows.len(), |a, b| rows[a][b] as u32)
        }
        (None, Some(places)) => Geography::of_degrees(places),
        (None, None) => {
            let unknown = || {
                bad_input(format!("metric: `{metric}` is none of CEIL_2D, EUC_2D, ATT, GEO and haversine"))
            };
            let absent = || bad_input("the instance has no cities; give it `coordinates` or `distances`");
            return Geography::of_points(
                Metric::named(metric).ok_or_else(unknown)?,
                points.ok_or_else(absent)?,
            )
            .map_err(bad_input);
        }
    };
    display
        .or(points)
        .into_iter()
        .try_fold(geography.map_err(bad_input)?, Geography::with_display)
        .map_err(bad_input)
}

// Core checks the following too, but its messages count from 1, as files do.

fn check_cities(items: &[Item], count: usize) -> PyResult<()> {
    match items.iter().enumerate().find(|(_, item)| item.city >= count) {
        Some((index, Item { city, .. })) => Err(bad_input(format!(
            "item {index} lies in city {city}, which does not exist; there are {count} cities, counted from 0"
        ))),
        None => Ok(()),
    }
}

fn read_points(rows: Vec<Vec<f64>>) -> PyResult<Vec<[f64; 2]>> {
    let read = |(city, row): (usize, Vec<f64>)| match row[..] {
        [x, y] if x.abs() <= 1e9 && y.abs() <= 1e9 => Ok([x, y]),
        [_, _] => {
            Err(bad_input(format!("city {city} has a coordinate outside ±1e9; scale the coordinates down")))
        }
        _ => Err(bad_input("coordinates: give an x and a y for each city")),
    };
    rows.into_iter().enumerate().map(read).collect()
}

fn check_distances(rows: &[Vec<f64>]) -> PyResult<()> {
    if rows.iter().any(|row| row.len() != rows.len()) {
        return Err(bad_input("distances: give a square matrix"));
    }
    let is_sound = |&(a, b): &(usize, usize)| rows[a][b] == f64::from(rows[b][a] as u32);
    let mut pairs = (0..rows.len()).flat_map(|a| (0..rows.len()).map(move |b| (a, b)));
    match pairs.find(|pair| pair.0 != pair.1 && !is_sound(pair)) {
        Some((a, b)) => Err(bad_input(format!(
            "distances: between cities {a} and {b} they are {} and {}; give whole numbers from 0 to 2^32 − 1, the same both ways",
            rows[a][b], rows[b][a]
        ))),
        None => Ok(()),
    }
}
