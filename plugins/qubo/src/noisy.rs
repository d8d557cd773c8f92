use bittp_core::plugin::{Child, Estimate};
use bittp_core::prelude::*;
use rand::RngExt;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::annealing::Annealing;

/// A classical simulation of an imprecise machine: hands another solver the QUBO with Gaussian noise on each of its terms.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Noisy {
    /// The noise's standard deviation, as a share.
    #[schemars(range(min = 0.0, max = 100.0))]
    share: f64,
    /// Whether that is a share of each term itself, or of the largest. An analogue machine scales all terms into one range, and so has the second kind.
    of: Measure,
    /// The solver that gets the noisy QUBO.
    solver: Box<dyn QuboSolver>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Measure {
    Each,
    Largest,
}

impl Default for Noisy {
    fn default() -> Self {
        Self { share: 0.03, of: Measure::Each, solver: Box::new(Annealing::default()) }
    }
}

register!(QuboSolver, Noisy);

#[typetag::serde(name = "noisy")]
impl QuboSolver for Noisy {
    fn solve(&mut self, qubo: &Qubo, context: &mut Context) -> Result<Vec<Vec<bool>>, PluginError> {
        let (largest, rng) = (qubo.largest_term(), context.rng());
        let mut blur = |term: f64| {
            // Box and Muller's transform.
            let normal = (-2.0 * (1.0 - rng.random::<f64>()).ln()).sqrt()
                * (std::f64::consts::TAU * rng.random::<f64>()).cos();
            term + self.share * normal * if self.of == Measure::Each { term } else { largest }
        };
        let linear = qubo.linear().iter().map(|&term| blur(term)).collect();
        let blurred = Qubo::new(qubo.offset(), linear, qubo.pairs().map(|(a, b, term)| (a, b, blur(term))))
            .in_place_of(qubo);
        context.call_child("solver", |context| self.solver.solve(&blurred, context))
    }

    fn max_variables(&mut self, context: &mut Context) -> Result<usize, PluginError> {
        self.solver.max_variables(context)
    }

    fn wants_its_largest(&self) -> bool {
        self.solver.wants_its_largest()
    }

    fn check(&self, plan: &Plan) -> Result<(), Refusal> {
        self.solver.check(plan).map_err(|refusal| refusal.within("solver"))
    }

    fn prepare(&mut self, plan: &Plan) -> Result<(), Refusal> {
        self.solver.prepare(plan).map_err(|refusal| refusal.within("solver"))
    }

    fn children(&self) -> Vec<Child> {
        vec![self.solver.as_child("solver")]
    }

    fn calls_in_flight(&self) -> Option<usize> {
        self.solver.calls_in_flight()
    }

    fn estimate(&self, variables: usize) -> Option<Estimate> {
        self.solver.estimate(variables)
    }
}
