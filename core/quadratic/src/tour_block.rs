//! Ordering the cities after the first, with a bit for each city at each position.

use bittp_core::problem::{FrozenSpeeds, Instance, Subproblem};

use super::rows::Rows;

/// The penalty as a multiple of the least that is sound. More only makes the landscape rougher.
const PENALTY_MARGIN: f64 = 1.05;

/// Variable `slot × cities + index` puts `cities[index]` into `slot`.
#[derive(Clone)]
pub(crate) struct TourBlock<'a> {
    instance: &'a Instance,
    pub cities: Vec<usize>,
    /// The cost per distance of the leg into each slot, and of the last leg.
    prices: Vec<f64>,
    /// The cost of a slot or a city that has one bit too many or too few.
    ///
    /// It is sound because it is above the cost of any leg. Clearing surplus bits never raises the energy, and each city
    /// then missing costs two penalties, but only two legs to put in.
    pub penalty: f64,
}

impl<'a> TourBlock<'a> {
    /// All of the tour, at the subproblem's frozen speeds.
    pub fn whole(instance: &'a Instance, subproblem: &Subproblem) -> Self {
        subproblem.expect_a_weighted_sum();
        let frozen = subproblem.frozen.clone().unwrap_or_else(|| FrozenSpeeds::unloaded(instance));
        let prices = frozen.speeds().iter().map(|speed| subproblem.time_weight / speed).collect();
        Self { instance, cities: (1..instance.city_count()).collect(), prices, penalty: 0.0 }
    }

    /// Sets the penalty, which takes time quadratic in the cities.
    pub fn penalised(mut self) -> Self {
        let from = |&city: &usize| self.cities.iter().chain([&0]).map(move |&other| (city, other));
        let longest =
            self.cities.iter().flat_map(from).map(|(a, b)| self.instance.distance(a, b)).fold(0.0, f64::max);
        let dearest = longest * self.prices.iter().copied().fold(0.0, f64::max);
        self.penalty = if dearest > 0.0 { PENALTY_MARGIN * dearest } else { 1.0 };
        self
    }

    /// The cost of the legs between a variable's city and the first city.
    pub fn end_cost(&self, variable: usize) -> f64 {
        let count = self.cities.len();
        let (slot, city) = (variable / count, self.cities[variable % count]);
        let entering = if slot == 0 { self.prices[0] * self.instance.distance(0, city) } else { 0.0 };
        let leaving =
            if slot + 1 == count { self.prices[count] * self.instance.distance(city, 0) } else { 0.0 };
        entering + leaving
    }

    /// The cost of arriving in `slot` at the city of index `to`, from that of index `from`.
    #[inline(always)]
    pub fn leg_cost(&self, slot: usize, from: usize, to: usize) -> f64 {
        self.prices[slot] * self.instance.distance(self.cities[from], self.cities[to])
    }

    /// The number of products of a bit in one slot and a bit in the next.
    pub fn leg_pair_count(&self) -> u64 {
        let count = self.cities.len() as u64;
        count * count.saturating_sub(1).pow(2)
    }

    /// The cities in the order that `bits` gives, and whether those were a true order. If not, each slot keeps its first
    /// new city, and the rest are inserted where they add the least distance.
    pub fn decode(&self, bits: &[bool]) -> (Vec<usize>, bool) {
        let count = self.cities.len();
        let (mut path, mut placed) = (vec![0], vec![false; count]);
        for slot in bits[..count * count].chunks(count.max(1)) {
            if let Some(index) = (0..count).find(|&index| slot[index] && !placed[index]) {
                placed[index] = true;
                path.push(self.cities[index]);
            }
        }
        let is_intact =
            path.len() == count + 1 && bits[..count * count].iter().filter(|&&bit| bit).count() == count;
        path.push(0);
        for city in (0..count).filter(|&index| !placed[index]).map(|index| self.cities[index]) {
            let distance = |a, b| self.instance.distance(a, b);
            let detour = |&at: &usize| {
                distance(path[at - 1], city) + distance(city, path[at]) - distance(path[at - 1], path[at])
            };
            let at = (1..path.len()).min_by(|a, b| detour(a).total_cmp(&detour(b))).unwrap_or(1);
            path.insert(at, city);
        }
        (path[1..=count].to_vec(), is_intact)
    }
}

/// The legs, plus penalty × (bits − 1)² for each slot and each city.
impl Rows for TourBlock<'_> {
    fn variable_count(&self) -> usize {
        self.cities.len().pow(2)
    }

    fn offset(&self) -> f64 {
        2.0 * self.penalty * self.cities.len() as f64
    }

    fn linear(&self, variable: usize) -> f64 {
        self.end_cost(variable) - 2.0 * self.penalty
    }

    fn couplings(&self, variable: usize, row: &mut Vec<(u32, f64)>) {
        let (count, clash) = (self.cities.len(), 2.0 * self.penalty);
        let (slot, index) = (variable / count, variable % count);
        for other_slot in 0..count {
            let term = |other: usize, coupling: f64| ((other_slot * count + other) as u32, coupling);
            match other_slot.abs_diff(slot) {
                0 => row.extend((0..count).filter(|&other| other != index).map(|other| term(other, clash))),
                1 => row.extend((0..count).map(|other| match other == index {
                    true => term(other, clash),
                    false => term(other, self.leg_cost(slot.max(other_slot), other, index)),
                })),
                _ => row.push(term(index, clash)),
            }
        }
    }
}
