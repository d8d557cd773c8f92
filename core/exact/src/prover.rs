//! Passes with a falling floor, until all that is wanted lies above it.

use bittp_core::problem::{FrozenSpeeds, Instance, Objectives, ProfitBand, Solution, Tour};
use bittp_core::search::SearchSpace;

use super::all_tours::AllTours;
use super::given_tour::GivenTour;
use super::pass::{Clock, Pass, Scope, Setting};
use super::trusted::problem::{Dominance, Halt, Weights};

/// Each floor's distance from the ceiling, as a share of the last one's. An early pass is quick, and lowers the ceiling or finds a better solution.
const DEPTHS: [f64; 7] = [0.004, 0.016, 0.06, 0.15, 0.3, 0.55, 1.0];

/// What a proof stands on.
pub(crate) struct Prover<'a> {
    pub instance: &'a Instance,
    pub space: &'a SearchSpace,
    /// If set, only the packing is free.
    pub tour: Option<&'a Tour>,
    /// No solution is faster than this, and none is richer.
    pub ideal: Objectives,
    pub most_bytes: usize,
    pub stop: &'a (dyn Fn() -> bool + Sync),
}

/// The solutions that a proof has to find or rule out.
pub(super) trait Quest {
    /// No solution that is still wanted has less value than this point. `None` if there is no such limit.
    fn worst_wanted(&self, weights: Weights) -> Option<Objectives>;

    fn meet(&mut self, point: Objectives, build: &dyn Fn() -> Solution);

    /// Whether no more passes are wanted. The outcome then proves nothing but its ceiling.
    fn is_given_up(&self) -> bool {
        false
    }
}

pub(super) struct Terms<'a> {
    pub weights: Weights,
    pub band: ProfitBand,
    pub dominance: Dominance,
    pub frozen: Option<&'a FrozenSpeeds>,
}

pub(super) struct Outcome {
    /// No solution has more value, in the band or outside it.
    pub ceiling: f64,
    /// No solution that is wanted and was not met has more value.
    pub unmet: f64,
    pub halt: Option<Halt>,
    pub steps: u64,
}

impl Prover<'_> {
    pub(super) fn pursue(&self, quest: &mut dyn Quest, terms: Terms) -> Outcome {
        let (clock, weights) = (Clock::new(self.instance.thief(), terms.frozen), terms.weights);
        let setting = Setting { instance: self.instance, space: self.space, clock, weights, stop: self.stop };
        let mut outcome = Outcome { ceiling: f64::INFINITY, unmet: f64::INFINITY, halt: None, steps: 0 };
        let mut work = || {
            setting.go_on()?;
            let scope: Box<dyn Scope> = match self.tour {
                Some(tour) => Box::new(GivenTour::new(setting, tour)),
                None => Box::new(AllTours::new(setting, self.most_bytes)?),
            };
            self.descend(scope.as_ref(), quest, &terms, &mut outcome)
        };
        Outcome { halt: work().err(), ..outcome }
    }

    fn descend(
        &self,
        scope: &dyn Scope,
        quest: &mut dyn Quest,
        terms: &Terms,
        outcome: &mut Outcome,
    ) -> Result<(), Halt> {
        let &Terms { weights, band, dominance, .. } = terms;
        let ceiling = scope.ceiling() + slack(self.instance, weights, scope.ceiling());
        (outcome.ceiling, outcome.unmet) = (ceiling, ceiling);
        for depth in DEPTHS {
            let wanted = quest.worst_wanted(weights).map_or(f64::NEG_INFINITY, |point| weights.value(point));
            if wanted > outcome.unmet {
                break;
            }
            let level = if depth < 1.0 && (ceiling - wanted).is_finite() {
                wanted + (1.0 - depth) * (ceiling - wanted)
            } else {
                wanted
            };
            if level >= outcome.unmet && depth < 1.0 {
                continue;
            }
            let pass = Pass {
                band,
                floor: level - slack(self.instance, weights, level),
                dominance,
                most_bytes: self.most_bytes,
            };
            outcome.steps += scope.sweep(pass, &mut |point, build| {
                if band.contains(point.profit) {
                    quest.meet(point, build);
                }
            })?;
            outcome.unmet = level;
            if level == wanted || quest.is_given_up() {
                break;
            }
        }
        Ok(())
    }
}

/// More than rounding can move a sum that ends near `value`.
pub(super) fn slack(instance: &Instance, weights: Weights, value: f64) -> f64 {
    let (thief, all_profit) = (instance.thief(), instance.items().iter().map(|item| item.profit).sum());
    weights.slack(all_profit, thief.max_speed / thief.min_speed, value)
}
