//! An instance of the problem, and the one evaluation that every reported number comes from.

use super::limits::{LARGEST_RENTING_RATIO, LARGEST_SUM, check_item_count, sums_too_large};
use super::{
    Distances, Evaluated, Geography, InvalidInstance, InvalidSolution, Metric, Objectives, Solution,
};

/// Something to steal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Item {
    /// What it is worth.
    pub profit: u64,
    /// What it weighs.
    pub weight: u64,
    /// Where it lies.
    pub city: usize,
}

/// The knapsack, and how it slows its bearer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Thief {
    /// The greatest load.
    pub capacity: u64,
    /// The speed with a full knapsack.
    pub min_speed: f64,
    /// The speed with an empty one.
    pub max_speed: f64,
}

impl Thief {
    /// The speed lost per unit of load.
    pub fn slowdown(&self) -> f64 {
        if self.capacity == 0 { 0.0 } else { (self.max_speed - self.min_speed) / self.capacity as f64 }
    }

    /// The speed when carrying `load`.
    pub fn speed(&self, load: u64) -> f64 {
        self.max_speed - self.slowdown() * load as f64
    }

    #[doc(hidden)]
    pub fn check(&self) -> Result<(), InvalidInstance> {
        // A smaller ratio would let rounding bring the speed at full load to zero.
        let (slow, fast) = (self.min_speed, self.max_speed);
        if !(slow >= 1e-9 && slow <= fast && fast <= 1e9 && slow >= fast * 1e-9) {
            return Err(InvalidInstance::new(
                format!("the minimum speed is {slow} and the maximum {fast}"),
                "give speeds from 1e-9 to 1e9, with the minimum at most the maximum and at least 1e-9 of it",
            ));
        }
        if self.capacity > LARGEST_SUM {
            return Err(InvalidInstance::new("the capacity is above 2^53", "scale the weights down"));
        }
        Ok(())
    }
}

/// Cities, items and a thief.
#[derive(Clone, Debug)]
pub struct Instance {
    name: String,
    geography: Geography,
    items: Vec<Item>,
    thief: Thief,
    renting_ratio: Option<f64>,
    /// Its file's KNAPSACK DATA TYPE.
    #[doc(hidden)]
    pub knapsack_kind: String,
    /// Whether its file's INDEX column counts 1, 2, 3. Otherwise a list of item numbers could mean two things.
    #[doc(hidden)]
    pub numbers_items_in_order: bool,
}

impl Instance {
    /// Builds an instance from the cities' coordinates. The tour starts at the first of them.
    pub fn new(
        metric: Metric,
        points: Vec<[f64; 2]>,
        items: Vec<Item>,
        thief: Thief,
    ) -> Result<Self, InvalidInstance> {
        Self::on(Geography::of_points(metric, points)?, items, thief)
    }

    /// Builds an instance of up to 10,000 cities from symmetric distances. `distance` is asked for pairs of different
    /// cities, the lower number first.
    pub fn with_distances(
        city_count: usize,
        distance: impl Fn(usize, usize) -> u32,
        items: Vec<Item>,
        thief: Thief,
    ) -> Result<Self, InvalidInstance> {
        Self::on(Geography::of_matrix(city_count, distance)?, items, thief)
    }

    #[doc(hidden)]
    pub fn on(geography: Geography, items: Vec<Item>, thief: Thief) -> Result<Self, InvalidInstance> {
        check_item_count(items.len())?;
        thief.check()?;
        if let Some(item) = items.iter().position(|item| item.city >= geography.city_count) {
            let cause = format!("item {} lies in a city that does not exist", item + 1);
            return Err(InvalidInstance::new(cause, "correct its city"));
        }
        let too_large =
            |of: fn(&Item) -> u64| items.iter().map(of).fold(0, u64::saturating_add) > LARGEST_SUM;
        if too_large(|item| item.profit) || too_large(|item| item.weight) {
            return Err(sums_too_large());
        }
        let (name, knapsack_kind) = (String::new(), String::new());
        Ok(Self {
            name,
            knapsack_kind,
            geography,
            items,
            thief,
            renting_ratio: None,
            numbers_items_in_order: true,
        })
    }

    /// Sets its name.
    #[doc(hidden)]
    pub fn with_name(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Sets the price of a unit of time in the single-objective problem, from 0 to 1e15.
    #[doc(hidden)]
    pub fn with_renting_ratio(self, renting_ratio: Option<f64>) -> Result<Self, InvalidInstance> {
        match renting_ratio.filter(|ratio| !(0.0..=LARGEST_RENTING_RATIO).contains(ratio)) {
            Some(ratio) => {
                Err(InvalidInstance::new(format!("the renting ratio is {ratio}"), "use 0 to 1e15"))
            }
            None => Ok(Self { renting_ratio, ..self }),
        }
    }

    /// The name in the file's header. It may be empty.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The number of cities.
    pub fn city_count(&self) -> usize {
        self.geography.city_count
    }

    /// The items, in the file's order.
    pub fn items(&self) -> &[Item] {
        &self.items
    }

    /// The capacity and the speeds.
    pub fn thief(&self) -> Thief {
        self.thief
    }

    /// The price of a unit of time in the single-objective problem, if the file gives one.
    pub fn renting_ratio(&self) -> Option<f64> {
        self.renting_ratio
    }

    /// The distance between two cities.
    #[inline(always)]
    pub fn distance(&self, a: usize, b: usize) -> f64 {
        self.geography.distances.between(a, b)
    }

    /// How the distances come about.
    pub fn metric(&self) -> Metric {
        self.geography.metric
    }

    /// Each city's place, if the distances come from places.
    pub fn coordinates(&self) -> Option<&[[f64; 2]]> {
        self.geography.points.as_deref()
    }

    /// Beside a matrix of distances: each city's place on a map, if it has one.
    pub fn display_coordinates(&self) -> Option<&[[f64; 2]]> {
        self.geography.display.as_deref()
    }

    pub(crate) fn distances(&self) -> &Distances {
        &self.geography.distances
    }

    /// The load on leaving each position of the tour.
    pub fn loads(&self, solution: &Solution) -> Result<Vec<u64>, InvalidSolution> {
        let (weight_at, _) = self.tally(solution)?;
        let running = solution.tour.cities().iter().scan(0, |load, &city| {
            *load += weight_at[city as usize];
            Some(*load)
        });
        Ok(running.collect())
    }

    /// Checks a solution and computes its travel time and profit.
    pub fn evaluate(&self, solution: Solution) -> Result<Evaluated, InvalidSolution> {
        let (weight_at, profit) = self.tally(&solution)?;
        let (max_speed, slowdown) = (self.thief.max_speed, self.thief.slowdown());
        let (mut load, mut time) = (0, 0.0);
        let cities = solution.tour.cities();
        for (position, &here) in cities.iter().enumerate() {
            load += weight_at[here as usize] as i64;
            let there = cities.get(position + 1).map_or(0, |&city| city as usize);
            time += self.distance(here as usize, there) / (max_speed - slowdown * load as f64);
        }
        Ok(Evaluated::new(solution, Objectives { time, profit }))
    }

    pub(crate) fn check_lengths(&self, solution: &Solution) -> Result<(), InvalidSolution> {
        let (cities, items) = (solution.tour.cities().len(), solution.packing.item_count());
        if cities != self.city_count() {
            return Err(InvalidSolution::TourLength { found: cities, expected: self.city_count() });
        }
        if items != self.items.len() {
            return Err(InvalidSolution::PackingLength { found: items, expected: self.items.len() });
        }
        Ok(())
    }

    /// The weight picked in each city and the total profit, if the solution fits this instance.
    fn tally(&self, solution: &Solution) -> Result<(Vec<u64>, u64), InvalidSolution> {
        self.check_lengths(solution)?;
        let mut weight_at = vec![0; self.city_count()];
        let (mut weight, mut profit) = (0, 0);
        for (items, &(mut word)) in self.items.chunks(64).zip(solution.packing.words()) {
            while word != 0 {
                let item = &items[word.trailing_zeros() as usize];
                weight_at[item.city] += item.weight;
                (weight, profit, word) = (weight + item.weight, profit + item.profit, word & (word - 1));
            }
        }
        if weight > self.thief.capacity {
            return Err(InvalidSolution::OverCapacity { weight, capacity: self.thief.capacity });
        }
        Ok((weight_at, profit))
    }

    /// The single-objective score, profit − renting ratio × time.
    pub fn score(&self, objectives: Objectives) -> Option<f64> {
        self.renting_ratio.map(|ratio| objectives.score(ratio))
    }
}
