//! Tours, packings and their objectives.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

/// Why a solution breaks the rules. Messages number cities from 1, as files do.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each message says what its variant means")]
pub enum InvalidSolution {
    #[error("the tour does not start at city 1")]
    WrongStart,
    #[error("the tour visits city {} twice", city + 1)]
    RepeatedCity { city: usize },
    #[error("the tour has {cities} cities but visits city {}", city + 1)]
    UnknownCity { city: usize, cities: usize },
    #[error("the tour has {found} cities but the instance has {expected}")]
    TourLength { found: usize, expected: usize },
    #[error("the packing has {found} entries but the instance has {expected} items")]
    PackingLength { found: usize, expected: usize },
    #[error("it picks item {number}, but the items count from 1 to {items}")]
    UnknownItem { number: usize, items: usize },
    #[error("it picks item {number} twice")]
    RepeatedItem { number: usize },
    #[error("the items weigh {weight} but the capacity is {capacity}")]
    OverCapacity { weight: u64, capacity: u64 },
}

impl InvalidSolution {
    /// The message with cities numbered from 0, as plugins number them.
    #[doc(hidden)]
    pub fn counted_from_zero(&self) -> String {
        match self {
            Self::WrongStart => "the tour does not start at city 0".to_owned(),
            Self::RepeatedCity { city } => format!("the tour visits city {city} twice"),
            Self::UnknownCity { city, cities } => {
                format!("the tour has {cities} cities, counted from 0, but visits city {city}")
            }
            other => other.to_string(),
        }
    }
}

/// An order of all cities that starts at city 0. Clones share their memory.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Tour(Arc<[u32]>);

impl Tour {
    /// Checks that `cities` starts at 0 and holds each of `0..cities.len()` once.
    pub fn new(cities: &[u32]) -> Result<Self, InvalidSolution> {
        if cities.first() != Some(&0) {
            return Err(InvalidSolution::WrongStart);
        }
        let mut seen = vec![false; cities.len()];
        for city in cities.iter().map(|&city| city as usize) {
            match seen.get_mut(city) {
                None => return Err(InvalidSolution::UnknownCity { city, cities: cities.len() }),
                Some(true) => return Err(InvalidSolution::RepeatedCity { city }),
                Some(seen) => *seen = true,
            }
        }
        Ok(Self(cities.into()))
    }

    /// The tour along a cycle that the search code keeps whole, wherever that cycle starts.
    #[doc(hidden)]
    pub fn from_cycle(cycle: &[u32]) -> Self {
        let (before, after) = cycle.split_at(cycle.iter().position(|&city| city == 0).unwrap_or(0));
        Self::new(&[after, before].concat()).expect("moves keep a tour a permutation")
    }

    /// The cities in the order of visit.
    pub fn cities(&self) -> &[u32] {
        &self.0
    }

    /// Each leg as (from, to), the way home included.
    pub fn edges(&self) -> impl Iterator<Item = (usize, usize)> {
        let onward = self.0[1..].iter().chain(&self.0[..1]);
        self.0.iter().zip(onward).map(|(&from, &to)| (from as usize, to as usize))
    }

    /// The position of each city.
    pub fn positions(&self) -> Vec<u32> {
        let mut positions = vec![0; self.0.len()];
        self.0.iter().zip(0..).for_each(|(&city, position)| positions[city as usize] = position);
        positions
    }

    /// The same round trip in the other direction.
    pub fn reversed(&self) -> Self {
        Self(self.0[..1].iter().chain(self.0[1..].iter().rev()).copied().collect())
    }
}

/// Which items are picked.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Packing {
    words: Vec<u64>,
    item_count: usize,
}

impl Packing {
    /// Nothing picked, out of `item_count` items.
    pub fn empty(item_count: usize) -> Self {
        Self { words: vec![0; item_count.div_ceil(64)], item_count }
    }

    /// The number of items, picked or not.
    pub fn item_count(&self) -> usize {
        self.item_count
    }

    /// Whether `item` is picked.
    #[inline]
    pub fn contains(&self, item: usize) -> bool {
        self.words[item / 64] >> (item % 64) & 1 == 1
    }

    /// Picks or drops `item`. Panics if there is no such item.
    #[inline]
    pub fn set(&mut self, item: usize, picked: bool) {
        assert!(item < self.item_count, "there is no item {item}");
        let word = &mut self.words[item / 64];
        *word = *word & !(1 << (item % 64)) | u64::from(picked) << (item % 64);
    }

    /// A bit for each item, the lowest first.
    #[doc(hidden)]
    #[inline]
    pub fn words(&self) -> &[u64] {
        &self.words
    }

    /// The picked items, in rising order.
    pub fn picked(&self) -> impl Iterator<Item = usize> {
        self.words.iter().enumerate().flat_map(|(index, &word)| {
            let mut rest = word;
            (0..word.count_ones()).map(move |_| {
                let bit = rest.trailing_zeros() as usize;
                rest &= rest - 1;
                index * 64 + bit
            })
        })
    }
}

impl FromIterator<bool> for Packing {
    fn from_iter<I: IntoIterator<Item = bool>>(flags: I) -> Self {
        let flags: Vec<bool> = flags.into_iter().collect();
        let mut packing = Self::empty(flags.len());
        flags.into_iter().enumerate().for_each(|(item, picked)| packing.set(item, picked));
        packing
    }
}

/// A tour and a packing.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Solution {
    /// The order of the cities.
    pub tour: Tour,
    /// The items picked on the way.
    pub packing: Packing,
}

/// A point in objective space: less time and more profit are better.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Objectives {
    /// The travel time.
    pub time: f64,
    /// The total profit.
    pub profit: u64,
}

impl Objectives {
    /// The single objective: profit − renting ratio × time.
    pub fn score(self, renting_ratio: f64) -> f64 {
        self.profit as f64 - renting_ratio * self.time
    }

    /// Whether these objectives, as another program states them, are the `exact` ones. The time may be off by 0.0001,
    /// or by 1e-11 of itself: published fronts round to five decimals, and other programs add up in another order.
    pub fn agree_with(self, exact: Self) -> bool {
        self.profit == exact.profit && (self.time - exact.time).abs() <= (1e-11 * exact.time).max(1e-4)
    }
}

impl AsRef<Objectives> for Objectives {
    fn as_ref(&self) -> &Objectives {
        self
    }
}

/// A feasible solution with its true objectives. Only [`Instance::evaluate`](super::Instance::evaluate) makes
/// one, and clones are cheap.
#[derive(Clone, Debug)]
pub struct Evaluated {
    solution: Arc<Solution>,
    objectives: Objectives,
    pub(crate) finder: Option<u32>,
}

impl Evaluated {
    pub(crate) fn new(solution: Solution, objectives: Objectives) -> Self {
        Self { solution: Arc::new(solution), objectives, finder: None }
    }

    /// The tour and packing.
    pub fn solution(&self) -> &Solution {
        &self.solution
    }

    /// The travel time and profit.
    pub fn objectives(&self) -> Objectives {
        self.objectives
    }

    /// The row in the run record of the component that found it.
    #[doc(hidden)]
    pub fn finder(&self) -> Option<u32> {
        self.finder
    }
}

impl AsRef<Objectives> for Evaluated {
    fn as_ref(&self) -> &Objectives {
        &self.objectives
    }
}
