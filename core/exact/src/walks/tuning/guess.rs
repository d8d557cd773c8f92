//! Where tuning starts, and what it leaves.

use std::sync::Arc;

use bittp_core::problem::Solution;

use super::bundle::{Route, Walk};
use crate::pass::Setting;
use crate::trusted::certificate::{Relaxation, StatedCut};
use crate::trusted::memory::Memory;
use crate::trusted::multipliers::Cut;

/// At first a walk may not go straight back to one of so many nearest cities.
const FIRST_NEIGHBOURS: usize = 3;
/// A branch has long cycles of its own, so it inherits only those of up to so many cities.
const LONGEST_INHERITED: usize = 5;
/// A first multiplier takes back this share of what the city's items gain.
const GAIN_SHARE: f64 = 0.7;

#[derive(Clone)]
pub struct Guess {
    pub cuts: Vec<Cut>,
    /// One for each city, and then one for each cut.
    pub multipliers: Vec<f64>,
    pub memory: Memory,
    /// What has been forbidden, in order.
    pub(super) cycles: Vec<Vec<u16>>,
    /// Those of the bundle, with their weights in the fractional solution.
    pub(super) walks: Vec<Walk>,
    /// Whether the multipliers have been good enough for the memory to grow.
    pub(super) has_grown: bool,
}

impl Guess {
    pub fn new(setting: &Setting, known: &Solution) -> Self {
        let cities = known.tour.cities().iter().map(|&city| city as u16).collect();
        let multipliers = first_multipliers(setting, known);
        let walks = vec![Walk {
            route: Route { cities, rooms: Vec::new() }.into(),
            value: f64::NAN,
            fine: 0.0,
            weight: 0.0,
            idle: 0,
        }];
        let mut cycles = Vec::new();
        for city in 1..setting.instance.city_count() {
            for other in nearest(setting, city).into_iter().filter(|&other| other != 0).take(FIRST_NEIGHBOURS)
            {
                cycles.extend([vec![city as u16, other as u16], vec![other as u16, city as u16]]);
            }
        }
        Self { cuts: Vec::new(), multipliers, memory: Memory::of(&cycles), cycles, walks, has_grown: false }
    }

    /// Gives the number of arcs that it had to change.
    pub fn forbid(&mut self, cycle: Vec<u16>) -> usize {
        let changes = self.memory.forbid(&cycle);
        self.cycles.extend((changes > 0).then_some(cycle));
        changes
    }

    pub fn city_count(&self) -> usize {
        self.multipliers.len() - self.cuts.len()
    }

    /// About what it holds.
    pub fn bytes(&self) -> usize {
        (self.walks.len() + 3 * self.cuts.len()) * (3 * self.city_count() + 100) + 300 * self.cycles.len()
    }

    /// As a certificate states it.
    pub fn relaxation(&self) -> Arc<Relaxation> {
        // JSON has only finite numbers.
        let finite =
            Vec::from_iter(self.multipliers.iter().map(|&value| if value.is_finite() { value } else { 0.0 }));
        let (of_cities, of_cuts) = finite.split_at(self.city_count());
        let stated = |(cut, &multiplier): (&Cut, &f64)| StatedCut {
            cities: cut.cities(),
            teeth: cut.teeth().to_vec(),
            multiplier,
        };
        let cuts =
            self.cuts.iter().zip(of_cuts).filter(|(_, multiplier)| **multiplier > 0.0).map(stated).collect();
        Arc::new(Relaxation { multipliers: of_cities.to_vec(), cuts, cycles: self.cycles.clone() })
    }

    pub fn relaxation_bytes(&self) -> usize {
        8 * self.city_count() * (1 + self.cuts.len()) + 60 * self.cycles.len()
    }

    /// The next tuner works out those of its walks again.
    pub fn forget_values(&mut self) {
        self.walks.iter_mut().for_each(|walk| walk.value = f64::NAN);
    }

    pub fn for_child(&self) -> Self {
        let cycles: Vec<_> =
            self.cycles.iter().filter(|cycle| cycle.len() <= LONGEST_INHERITED).cloned().collect();
        Self { memory: Memory::of(&cycles), cycles, ..self.clone() }
    }

    /// For the weights of `to`. What tuning has added to the first multipliers goes with the weight on time.
    pub fn moved(&self, from: (&Setting, &Solution), to: (&Setting, &Solution)) -> Self {
        let (mut moved, factor) = (self.for_child(), to.0.weights.time / from.0.weights.time);
        let firsts = first_multipliers(from.0, from.1).into_iter().zip(first_multipliers(to.0, to.1));
        for (value, (old, new)) in
            moved.multipliers.iter_mut().zip(firsts.chain(std::iter::repeat((0.0, 0.0))))
        {
            *value = new + factor * (*value - old);
        }
        moved.forget_values();
        moved
    }
}

fn nearest(setting: &Setting, city: usize) -> Vec<usize> {
    let mut others: Vec<usize> = (0..setting.instance.city_count()).filter(|&other| other != city).collect();
    others
        .sort_by(|&a, &b| setting.instance.distance(city, a).total_cmp(&setting.instance.distance(city, b)));
    others
}

/// A visit earns what its two shortest legs cost, less much of what its items gain at their place in the known tour.
fn first_multipliers(setting: &Setting, known: &Solution) -> Vec<f64> {
    let Setting { instance, weights, clock, .. } = setting;
    let (mut multipliers, mut price) = (vec![0.0; instance.city_count()], 0.0);
    let legs: Vec<_> = known.tour.edges().zip(instance.loads(known).unwrap_or_default()).collect();
    for &((city, next), load) in legs.iter().rev() {
        price += weights.time * instance.distance(city, next) * clock.tangent(0, load as f64).rise;
        let picked = setting
            .space
            .items_in(city)
            .iter()
            .map(|&item| item as usize)
            .filter(|&item| known.packing.contains(item));
        let margins = picked
            .map(|item| instance.items()[item])
            .map(|item| weights.profit * item.profit as f64 - price * item.weight as f64);
        let shortest: f64 =
            nearest(setting, city).iter().take(2).map(|&other| instance.distance(city, other)).sum();
        multipliers[city] = weights.time * shortest / 2.0 / clock.thief.max_speed
            - GAIN_SHARE * margins.sum::<f64>().max(0.0);
    }
    multipliers
}
