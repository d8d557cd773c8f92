//! What the work on a branch is for.

use bittp_core::problem::{Evaluated, Instance, Objectives, ProfitBand, Thief, Tour};
use bittp_core::quality::Front;

use super::effort::Effort;
use crate::given_tour::GivenTour;
use crate::pass::{Clock, Pass, Scope, Setting};
use crate::prover::Prover;
use crate::trusted::problem::{Dominance, Halt, Item, Problem, Terms, Weights};

/// The instance as the trusted code takes it.
pub(crate) fn plain_problem(instance: &Instance) -> Problem {
    let (cities, Thief { capacity, min_speed, max_speed }) = (0..instance.city_count(), instance.thief());
    let distances = cities.clone().map(|from| cities.clone().map(|to| instance.distance(from, to)).collect());
    let items =
        instance.items().iter().map(|item| (item.city, Item { profit: item.profit, weight: item.weight }));
    Problem::new(distances.collect(), &Vec::from_iter(items), capacity, [min_speed, max_speed])
}

#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    pub setting: Setting<'a>,
    pub terms: Terms<'a>,
    pub effort: Effort,
    pub dominance: Dominance,
    /// No solution of less value is wanted. For one tree it never falls.
    pub wanted: f64,
    /// A line of a front keeps a little above the best value, since a value rounds away the last digits of a time.
    pub is_for_a_front: bool,
    /// What gaps are shares of: the weighted time of a good solution, unless that is next to nothing.
    pub scale: f64,
    pub most_bytes: usize,
}

impl<'a> Task<'a> {
    /// To find any solution that has more value than `best`.
    pub fn to_beat(
        best: Objectives,
        weights: Weights,
        prover: &Prover<'a>,
        problem: &'a Problem,
        effort: Effort,
    ) -> Self {
        let &Prover { instance, space, stop, most_bytes, .. } = prover;
        Self {
            setting: Setting { instance, space, clock: Clock::new(instance.thief(), None), weights, stop },
            terms: Terms { problem, weights, stop },
            effort,
            dominance: Dominance::Value,
            wanted: weights.value(best),
            is_for_a_front: false,
            scale: (weights.time * best.time).max(1e-3 * weights.profit * best.profit as f64).max(1e-9),
            most_bytes,
        }
    }

    pub fn city_count(&self) -> usize {
        self.terms.problem.city_count()
    }

    /// The scale over the number of legs.
    pub fn mean_leg(&self) -> f64 {
        self.scale / self.city_count() as f64
    }

    /// Meets each packing of `tour` that reaches `level`, however it is rounded, or one that dominates it. They go into `found`.
    pub fn pack(&self, tour: &[u16], level: f64, found: &mut Front<Evaluated>) -> Result<(), Halt> {
        let Self { setting, dominance, most_bytes, .. } = *self;
        let pass =
            Pass { band: ProfitBand::ANY, floor: level - self.terms.slack(level), dominance, most_bytes };
        let tour = Tour::from_cycle(&Vec::from_iter(tour.iter().map(|&city| city.into())));
        GivenTour::new(setting, &tour).sweep(pass, &mut |point, build| {
            if found.admits(point) {
                found.insert(setting.instance.evaluate(build()).expect("a label keeps to the capacity"));
            }
        })?;
        Ok(())
    }

    /// The least level that a solution of this `value` leaves to a bound.
    pub fn roof(&self, value: f64) -> f64 {
        if self.is_for_a_front { value + self.terms.slack(value) } else { value }
    }

    /// Once the best value is what counts, nothing worse than these solutions is wanted.
    pub fn rise_to(&mut self, found: &[Evaluated]) {
        if self.dominance == Dominance::Value {
            let roofs = found.iter().map(|one| self.roof(self.terms.weights.value(one.objectives())));
            self.wanted = roofs.fold(self.wanted, f64::max);
        }
    }
}
