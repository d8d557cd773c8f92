//! The extension points.

use std::fmt::Debug;
use std::time::Duration;

use dyn_clone::DynClone;

use super::registry::KIND_KEY;
use super::{
    Child, Context, Estimate, Filling, Kind, Plan, PluginError, Refusal, Removal, Round, RunState, Samples,
};
use crate::problem::{Evaluated, Forms, Instance, Item, Metric, Qubo, Solution, Subproblem, Thief};

/// The methods that all five traits have.
macro_rules! common_methods {
    () => {
        /// Refuses options or a run that make no sense, before any work starts. The ranges that fields declare hold by then.
        fn check(&self, _plan: &Plan) -> Result<(), Refusal> {
            Ok(())
        }

        /// Sets up what all copies of one run share, such as credentials. It must be quick and change nothing outside, since
        /// a host may call it on a spare copy to fail early.
        fn prepare(&mut self, _plan: &Plan) -> Result<(), Refusal> {
            Ok(())
        }

        /// Whether its calls may cost money although it has no estimate. `bittp check` then leaves it out.
        fn may_charge(&self) -> bool {
            false
        }

        /// The components among its options. It passes [`Self::check`] and [`Self::prepare`] on to them itself. It is asked after
        /// [`Self::check`].
        fn children(&self) -> Vec<Child> {
            Vec::new()
        }

        /// What errors and the run record call it.
        fn label(&self) -> String {
            self.typetag_name().to_owned()
        }

        /// What an ablation calls it.
        fn short_name(&self) -> String {
            self.typetag_name().to_owned()
        }
    };
}

/// Names the subproblems of each round. One copy lives through the whole run, so it may keep state.
#[typetag::serde(tag = "type")]
pub trait Scalarizer: DynClone + Debug + Send + Sync {
    /// The next round. An empty one ends the run.
    fn next_round(&mut self, state: &RunState, context: &mut Context) -> Result<Round, PluginError>;

    /// Whether it builds its front from subproblems of the form "least time within a profit band". It is asked after
    /// [`Self::check`].
    fn uses_bands(&self) -> bool {
        false
    }

    /// Whether it builds its front from subproblems with a cap on time or a reference point. The plan then
    /// [uses bands](Plan::uses_bands) unless a component refuses them. A loaded scalarizer is not asked.
    fn uses_caps_or_references(&self) -> bool {
        false
    }

    /// If it spends the run on the score profit − ratio × time: that ratio. The run then keeps the solution with the best score,
    /// whatever the archive and the cap on points, and reports that score first.
    fn score_ratio(&self, _instance: &Instance) -> Option<f64> {
        None
    }

    /// Whether it poses a subproblem that [demands](crate::problem::Demand) a proof. The run record then always has a bound, and the
    /// front is by default written whole.
    fn asks_for_proof(&self) -> bool {
        false
    }

    /// How it has the front filled if none of the run's refiners [does that](Refiner::fills_front). It names a
    /// refiner of the host, so a loaded scalarizer is not asked: that one reads [`Plan::fills_front`].
    fn filling(&self) -> Option<Filling> {
        None
    }

    /// Whether the whole run is one call of the sampler. The sampler is then the run's algorithm, and no ablation takes it away.
    fn is_one_call(&self) -> bool {
        false
    }

    common_methods!();
}

/// Solves subproblems. Each subproblem gets a fresh copy, so results cannot depend on the number of threads.
#[typetag::serde(tag = "type")]
pub trait Sampler: DynClone + Debug + Send + Sync {
    /// Solutions that meet the subproblem's constraints, or none if it finds none. The best goes on to the refiners.
    fn sample(&mut self, subproblem: &Subproblem, context: &mut Context) -> Result<Samples, PluginError>;

    /// The forms of subproblem that it takes as they are. For any other it gets a short sequence of weighted sums within bands,
    /// or without bands if its [`Self::check`] refuses them.
    fn takes(&self) -> Forms {
        Forms::NONE
    }

    /// Whether it only packs the tour that the run starts from. The run then needs starts that share one tour.
    fn keeps_tour(&self) -> bool {
        false
    }

    /// For a sampler that mostly waits: how many calls to run at once, whatever the number of cores.
    fn calls_in_flight(&self) -> Option<usize> {
        None
    }

    /// What a call would send to a remote solver, if anything. It needs no network and no credentials.
    fn estimate(&self, _instance: &Instance, _subproblem: &Subproblem) -> Option<Estimate> {
        None
    }

    /// Why it could not even begin a proof over all tours in the run's `time_left`, in words for the user. A run that
    /// [asks for a proof](Scalarizer::asks_for_proof) asks this with each round of search.
    fn proof_obstacle(&self, _instance: &Instance, _time_left: Option<Duration>) -> Option<String> {
        None
    }

    common_methods!();
}

/// Finds low-energy states of a QUBO, knowing nothing of tours. The `qubo` sampler makes a [`Sampler`] of it.
#[typetag::serde(tag = "type")]
pub trait QuboSolver: DynClone + Debug + Send + Sync {
    /// States, each with a bit per variable. With none, no more QUBOs follow in this call of the sampler.
    fn solve(&mut self, qubo: &Qubo, context: &mut Context) -> Result<Vec<Vec<bool>>, PluginError>;

    /// The states of each of some independent `qubos`. A solver with a high cost for each call can solve them in one, as through
    /// [`solve_as_one`](crate::toolkit::solve_as_one).
    fn solve_bundle(
        &mut self,
        qubos: &[Qubo],
        context: &mut Context,
    ) -> Result<Vec<Vec<Vec<bool>>>, PluginError> {
        let solve = |qubo| if context.run_is_ending() { Ok(Vec::new()) } else { self.solve(qubo, context) };
        qubos.iter().map(solve).collect()
    }

    /// How many of the `wanted` QUBOs of so many `variables` it takes in a bundle.
    fn bundle_size(
        &mut self,
        _variables: usize,
        wanted: usize,
        _context: &mut Context,
    ) -> Result<usize, PluginError> {
        Ok(wanted)
    }

    /// As [`Self::estimate`], for a bundle of so many `qubos`.
    fn estimate_bundle(&self, variables: usize, qubos: usize) -> Option<Estimate> {
        Some(self.estimate(variables)?.times(qubos as u64))
    }

    /// The most variables that it takes when all are coupled.
    fn max_variables(&mut self, _context: &mut Context) -> Result<usize, PluginError> {
        Ok(usize::MAX)
    }

    /// Whether it wants QUBOs as large as its [`Self::max_variables`], unless the user sets their size.
    fn wants_its_largest(&self) -> bool {
        true
    }

    /// As [`Sampler::calls_in_flight`].
    fn calls_in_flight(&self) -> Option<usize> {
        None
    }

    /// As [`Sampler::estimate`], for one QUBO with all its variables coupled.
    fn estimate(&self, _variables: usize) -> Option<Estimate> {
        None
    }

    /// How many states it gives for each QUBO, unless its option `reads` says that. The controls of an ablation make as many.
    fn reads(&self) -> Option<u64> {
        None
    }

    common_methods!();
}

/// Improves a solution. Each subproblem gets a fresh copy.
#[typetag::serde(tag = "type")]
pub trait Refiner: DynClone + Debug + Send + Sync {
    /// A solution that meets the constraints and costs no more than `start`. The subproblem never has frozen speeds.
    fn refine(
        &mut self,
        subproblem: &Subproblem,
        start: &Evaluated,
        context: &mut Context,
    ) -> Result<Solution, PluginError>;

    /// As [`Sampler::takes`].
    fn takes(&self) -> Forms {
        Forms::NONE
    }

    /// Whether it moves along the band: its result may then cost more than `start`, if it has more profit.
    fn trades_time_for_profit(&self) -> bool {
        false
    }

    /// Whether its work is to [offer](Context::offer) solutions around its start. It then also gets the subproblems that
    /// [demand](crate::problem::Demand::Filling) only that.
    fn fills_front(&self) -> bool {
        false
    }

    common_methods!();
}

/// Keeps non-dominated solutions. One copy lives through the whole run.
#[typetag::serde(tag = "type")]
pub trait ParetoArchive: DynClone + Debug + Send + Sync {
    /// Considers a solution, and says whether it was taken.
    fn offer(&mut self, candidate: Evaluated, context: &mut Context) -> Result<bool, PluginError>;

    /// The solutions held now, in any order.
    fn solutions(&mut self, context: &mut Context) -> Result<Vec<Evaluated>, PluginError>;

    /// The solutions to report when the run ends.
    fn finish(&mut self, context: &mut Context) -> Result<Vec<Evaluated>, PluginError> {
        self.solutions(context)
    }

    common_methods!();
}

dyn_clone::clone_trait_object!(Scalarizer);
dyn_clone::clone_trait_object!(Sampler);
dyn_clone::clone_trait_object!(Refiner);
dyn_clone::clone_trait_object!(ParetoArchive);
dyn_clone::clone_trait_object!(QuboSolver);

/// Lets a component hold others among its options.
macro_rules! nestable {
    ($kind:ident) => {
        nestable!($kind, |_| (None, None, None));
    };
    ($kind:ident, $facts:expr) => {
        impl dyn $kind {
            /// This component, as the child that another holds under `key`.
            pub fn as_child(&self, key: impl Into<String>) -> Child {
                let facts: fn(&Self) -> (Option<Estimate>, Option<usize>, Option<u64>) = $facts;
                let ((estimate, calls_in_flight, reads), children) = (facts(self), self.children());
                let caps = children.iter().filter_map(|child| child.charge_cap_secs);
                Child {
                    // One that mostly waits is taken to wait for a service.
                    may_charge: self.may_charge()
                        || estimate.is_some()
                        || calls_in_flight.is_some()
                        || children.iter().any(|child| child.may_charge),
                    charge_cap_secs: caps.chain(estimate.map(|work| work.charge_cap_secs)).reduce(f64::min),
                    key: key.into(),
                    kind: Kind::$kind,
                    name: self.typetag_name().to_owned(),
                    label: self.label(),
                    short_name: self.short_name(),
                    reads,
                    removal: Removal::Control,
                    children,
                    is_private: false,
                }
            }
        }

        impl schemars::JsonSchema for Box<dyn $kind> {
            fn schema_name() -> std::borrow::Cow<'static, str> {
                stringify!($kind).into()
            }

            fn json_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
                schemars::json_schema!({ "type": "object", "required": ["type"], KIND_KEY: Kind::$kind })
            }
        }
    };
}

nestable!(Scalarizer);
nestable!(Sampler, |sampler| {
    (sampler.estimate(&four_cities(), &Subproblem::weighted(1.0, 1.0)), sampler.calls_in_flight(), None)
});
nestable!(Refiner);
nestable!(ParetoArchive);
nestable!(QuboSolver, |solver| (solver.estimate(4), solver.calls_in_flight(), solver.reads()));

/// A sampler states its cap only in an estimate, which needs an instance.
fn four_cities() -> Instance {
    let items = (1..4).map(|city| Item { profit: 1, weight: 1, city }).collect();
    let thief = Thief { capacity: 2, min_speed: 0.1, max_speed: 1.0 };
    let corners = vec![[0.0, 0.0], [0.0, 9.0], [9.0, 9.0], [9.0, 0.0]];
    Instance::new(Metric::named("CEIL_2D").expect("it is TSPLIB's"), corners, items, thief)
        .expect("it is valid")
}
