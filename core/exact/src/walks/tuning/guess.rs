//! Where tuning starts, and what it leaves.

use bittp_core::problem::Solution;

use super::bundle::Walk;
use super::fractional;
use crate::pass::Setting;
use crate::walks::memory::Memory;
use crate::walks::multipliers::Multipliers;

/// At first a walk may not go straight back to one of so many nearest cities.
const FIRST_NEIGHBOURS: usize = 3;
/// A branch has long cycles of its own, so it inherits only those of up to so many cities.
const LONGEST_INHERITED: usize = 5;
/// A first multiplier takes back this share of what the city's items gain.
const GAIN_SHARE: f64 = 0.7;

#[derive(Clone)]
pub struct Guess {
    pub multipliers: Multipliers,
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
        let multipliers = Multipliers { cuts: Vec::new(), values: first_multipliers(setting, known) };
        let walks = vec![Walk { cities, value: 0.0, fine: 0.0, weight: 0.0, idle: 0 }];
        let mut cycles = Vec::new();
        for city in 1..setting.instance.city_count() {
            for other in nearest(setting, city).into_iter().filter(|&other| other != 0).take(FIRST_NEIGHBOURS)
            {
                cycles.extend([vec![city as u16, other as u16], vec![other as u16, city as u16]]);
            }
        }
        Self { multipliers, memory: memory_of(&cycles), cycles, walks, has_grown: false }
    }

    /// Gives the number of arcs that it had to change.
    pub(super) fn forbid(&mut self, cycle: Vec<u16>) -> usize {
        let changes = self.memory.forbid(&cycle);
        self.cycles.extend((changes > 0).then_some(cycle));
        changes
    }

    /// About what it holds.
    pub fn bytes(&self) -> usize {
        let cities = self.multipliers.values.len() - self.multipliers.cuts.len();
        (self.walks.len() + self.multipliers.cuts.len()) * (2 * cities + 100) + 300 * self.cycles.len()
    }

    pub fn for_child(&self) -> Self {
        let cycles: Vec<_> =
            self.cycles.iter().filter(|cycle| cycle.len() <= LONGEST_INHERITED).cloned().collect();
        Self { memory: memory_of(&cycles), cycles, ..self.clone() }
    }

    /// For the weights of `to`. What tuning has added to the first multipliers goes with the weight on time.
    pub fn moved(&self, from: (&Setting, &Solution), to: (&Setting, &Solution)) -> Self {
        let (mut moved, factor) = (self.for_child(), to.0.weights.time / from.0.weights.time);
        let firsts = first_multipliers(from.0, from.1).into_iter().zip(first_multipliers(to.0, to.1));
        for (value, (old, new)) in
            moved.multipliers.values.iter_mut().zip(firsts.chain(std::iter::repeat((0.0, 0.0))))
        {
            *value = new + factor * (*value - old);
        }
        moved
    }

    /// A city and a step to branch on.
    pub fn split(&self) -> Option<(usize, usize)> {
        fractional::split(&self.walks)
    }
}

fn memory_of(cycles: &[Vec<u16>]) -> Memory {
    let mut memory = Memory::default();
    cycles.iter().for_each(|cycle| _ = memory.forbid(cycle));
    memory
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
