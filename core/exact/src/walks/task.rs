//! What the work on a branch is for.

use bittp_core::problem::{Evaluated, Objectives, ProfitBand, Tour};
use bittp_core::quality::Front;

use super::effort::{Effort, least_bytes};
use crate::given_tour::GivenTour;
use crate::lines::Weights;
use crate::pass::{Clock, Dominance, Halt, Pass, Scope, Setting};
use crate::prover::{Prover, slack};

#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    pub setting: Setting<'a>,
    pub effort: Effort,
    pub dominance: Dominance,
    /// No solution of less value is wanted.
    pub wanted: f64,
    /// What gaps are shares of: the weighted time of a good solution, unless that is next to nothing.
    pub scale: f64,
    pub most_bytes: usize,
}

impl<'a> Task<'a> {
    /// To find any solution that has more value than `best`.
    pub fn to_beat(best: Objectives, weights: Weights, prover: &Prover<'a>, effort: Effort) -> Self {
        let &Prover { instance, space, stop, most_bytes, .. } = prover;
        let setting = Setting { instance, space, clock: Clock::new(instance.thief(), None), weights, stop };
        let scale = (weights.time * best.time).max(1e-3 * weights.profit * best.profit as f64).max(1e-9);
        Self { setting, effort, dominance: Dominance::Value, wanted: weights.value(best), scale, most_bytes }
    }

    /// Meets each packing of `tour` that reaches `level`, however it is rounded, or one that dominates it. They go into `found`.
    pub fn pack(&self, tour: &Tour, level: f64, found: &mut Front<Evaluated>) -> Result<(), Halt> {
        let Self { setting, dominance, most_bytes, .. } = *self;
        let pass = Pass { band: ProfitBand::ANY, floor: self.floor(level), dominance, most_bytes };
        GivenTour::new(setting, tour).sweep(pass, &mut |point, build| {
            if found.admits(point) {
                found.insert(setting.instance.evaluate(build()).expect("a label keeps to the capacity"));
            }
        })?;
        Ok(())
    }

    /// A little more than what is wanted, so that rounding takes no solution of that value above it.
    pub fn roof(&self) -> f64 {
        2.0 * self.wanted - self.floor(self.wanted)
    }

    /// A little less than `level`, so that rounding prunes nothing that reaches it.
    pub fn floor(&self, level: f64) -> f64 {
        level - slack(self.setting.instance, self.setting.weights, level)
    }

    /// Does two jobs, and gives each its bytes. They run side by side if half of the memory is enough for one.
    pub fn both<T: Send>(
        &self,
        first: impl FnOnce(usize) -> T + Send,
        second: impl FnOnce(usize) -> T + Send,
    ) -> [T; 2] {
        let half = self.most_bytes / 2;
        if half >= least_bytes(self.setting.instance) {
            rayon::join(|| first(half), || second(half)).into()
        } else {
            [first(self.most_bytes), second(self.most_bytes)]
        }
    }
}
