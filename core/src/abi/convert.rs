//! Instances, solutions, QUBOs and generators as the header's structs, and back.

use std::ffi::{CStr, CString, c_char};
use std::ptr::null;

use rand::SeedableRng;

use super::layout as c;
use crate::plugin::{Kind, PluginError};
use crate::problem::{
    Evaluated, Instance, InvalidSolution, Item, Metric, Objectives, Qubo, Solution, Thief, Tour,
};
use crate::search::Random;

/// C passes a null pointer for an empty array, which a slice must not hold.
pub unsafe fn slice<'a, T>(start: *const T, count: usize) -> &'a [T] {
    // SAFETY: the caller vouches for `count` values.
    if start.is_null() { &[] } else { unsafe { std::slice::from_raw_parts(start, count) } }
}

pub unsafe fn read_text(text: *const c_char) -> String {
    // SAFETY: the caller vouches for a C string.
    if text.is_null() {
        String::new()
    } else {
        unsafe { CStr::from_ptr(text) }.to_string_lossy().into_owned()
    }
}

pub fn c_text(text: &str) -> CString {
    CString::new(text.replace('\0', " ")).unwrap_or_default()
}

impl From<Objectives> for c::Objectives {
    fn from(Objectives { time, profit }: Objectives) -> Self {
        Self { time, profit }
    }
}

impl From<c::Objectives> for Objectives {
    fn from(c::Objectives { time, profit }: c::Objectives) -> Self {
        Self { time, profit }
    }
}

/// An instance with the memory that its view points into.
#[derive(Debug)]
pub struct FlatInstance {
    pub view: Box<c::Instance>,
    _memory: ([CString; 2], Vec<c::Item>, Option<Vec<[f64; 2]>>),
}

impl FlatInstance {
    pub fn new(instance: &Instance) -> Self {
        let texts = [instance.name(), instance.metric().tsplib_name()].map(c_text);
        let flat = |item: &Item| c::Item { profit: item.profit, weight: item.weight, city: item.city as u64 };
        let items: Vec<c::Item> = instance.items().iter().map(flat).collect();
        let coordinates = instance.coordinates().map(<[_]>::to_vec);
        let Thief { capacity, min_speed, max_speed } = instance.thief();
        let view = Box::new(c::Instance {
            name: texts[0].as_ptr(),
            city_count: instance.city_count(),
            item_count: items.len(),
            items: items.as_ptr(),
            capacity,
            min_speed,
            max_speed,
            renting_ratio: instance.renting_ratio().unwrap_or(f64::NAN),
            metric: texts[1].as_ptr(),
            coordinates: coordinates.as_ref().map_or(null(), Vec::as_ptr),
        });
        Self { view, _memory: (texts, items, coordinates) }
    }
}

impl c::Instance {
    pub(super) unsafe fn read(&self, call: &c::Call) -> Result<Instance, PluginError> {
        // SAFETY: the host made this view with `FlatInstance`.
        let (name, metric, items, points) = unsafe {
            (
                read_text(self.name),
                read_text(self.metric),
                slice(self.items, self.item_count),
                slice(self.coordinates, self.city_count),
            )
        };
        let metric =
            Metric::named(&metric).ok_or(format!("it knows no `{metric}` distances; build it again"))?;
        let item =
            |item: &c::Item| Item { profit: item.profit, weight: item.weight, city: item.city as usize };
        let thief = Thief { capacity: self.capacity, min_speed: self.min_speed, max_speed: self.max_speed };
        let items = items.iter().map(item).collect();
        // SAFETY: the call is under way, and it is for this instance.
        let distance =
            |a: usize, b: usize| unsafe { ((*call.host).distance)(call, a as u32, b as u32) } as u32;
        let instance = match metric {
            Metric::Explicit => Instance::with_distances(self.city_count, distance, items, thief)?,
            _ => Instance::new(metric, points.to_vec(), items, thief)?,
        };
        Ok(instance
            .with_name(name)
            .with_renting_ratio(Some(self.renting_ratio).filter(|ratio| !ratio.is_nan()))?)
    }
}

/// A solution with a byte per item, and with the lengths that the other side assumes.
pub struct FlatSolution<'a> {
    pub tour: &'a [u32],
    pub packing: Vec<u8>,
}

impl<'a> FlatSolution<'a> {
    pub fn new(solution: &'a Solution, instance: &Instance) -> Result<Self, InvalidSolution> {
        instance.check_lengths(solution).map(|()| Self::unchecked(solution))
    }

    pub(super) fn of(evaluated: &'a Evaluated) -> Self {
        Self::unchecked(evaluated.solution())
    }

    fn unchecked(solution: &'a Solution) -> Self {
        let mut packing = vec![0; solution.packing.item_count()];
        solution.packing.picked().for_each(|item| packing[item] = 1);
        Self { tour: solution.tour.cities(), packing }
    }

    pub fn view(&self) -> c::Solution {
        c::Solution { tour: self.tour.as_ptr(), packing: self.packing.as_ptr() }
    }
}

impl c::Solution {
    pub unsafe fn read(&self, instance: &Instance) -> Result<Solution, InvalidSolution> {
        // SAFETY: by the header, the arrays are as long as the instance has cities and items.
        let (tour, packing) =
            unsafe { (slice(self.tour, instance.city_count()), slice(self.packing, instance.items().len())) };
        let solution =
            Solution { tour: Tour::new(tour)?, packing: packing.iter().map(|&byte| byte != 0).collect() };
        instance.check_lengths(&solution).map(|()| solution)
    }
}

impl c::Qubo {
    pub(super) unsafe fn read(&self) -> Qubo {
        // SAFETY: the host gives arrays of these lengths.
        let (linear, couplings) =
            unsafe { (slice(self.linear, self.variable_count), slice(self.couplings, self.coupling_count)) };
        let pairs = couplings.iter().map(|pair| (pair.first as usize, pair.second as usize, pair.value));
        Qubo::new(self.offset, linear.to_vec(), pairs)
    }
}

impl c::Component {
    pub fn is(&self, kind: Kind) -> bool {
        match kind {
            Kind::Scalarizer => self.next_round.is_some(),
            Kind::Sampler => self.sample.is_some(),
            Kind::Refiner => self.refine.is_some(),
            Kind::ParetoArchive => self.offer.is_some() && self.solutions.is_some(),
            Kind::QuboSolver => self.solve.is_some(),
        }
    }
}

impl c::Call {
    pub fn rng(&self) -> Random {
        let mut seed = [0; 32];
        seed.copy_from_slice(self.random.map(u64::to_le_bytes).as_flattened());
        Random::from_seed(seed)
    }

    /// The generator's very state crosses, so that a component draws the same numbers on either side.
    pub fn set_rng(&mut self, rng: &Random) {
        // rand shows the state only to serde.
        let state = &serde_json::json!(rng)["s"];
        self.random = std::array::from_fn(|word| state[word].as_u64().expect("the state is four words"));
    }
}
