use bittp_core::plugin::Estimate;
use bittp_core::prelude::*;
use bittp_quadratic::{Cqm, ModelSize, decode_samples};
use serde_json::json;

use crate::hybrid;
use crate::leap::{Kind, Order, Solver, WriteModel, leap_component};

/// D-Wave's documented figures for the least time limit, for estimates. A run uses those of the live solver.
const DOCUMENTED_RATES: [f64; 4] = [5.0, 1.574_114_58e-4, 4.657_056_46e-6, 6.443_857_47e-9];
/// The live solver's multipliers, each with the value that Ocean falls back on.
const MULTIPLIERS: [(&str, f64); 3] = [
    ("num_variables_multiplier", 1.57e-4),
    ("num_biases_multiplier", 4.65e-6),
    ("num_constraints_multiplier", 6.44e-9),
];

leap_component! {
    /// Sends each subproblem, as the paper's constrained quadratic model, to D-Wave's hybrid solver. It is charged for.
    struct LeapHybrid {
        /// The solver's time for each job. If unset, the least that it accepts for the model.
        #[schemars(range(min = 1e-6, max = 1e6))]
        time_limit_secs: Option<f64> = None,
    }
    max_charge_secs = 600.0, in_flight = 16
}

register!(Sampler, LeapHybrid);

#[typetag::serde(name = "leap-hybrid")]
impl Sampler for LeapHybrid {
    fn sample(&mut self, subproblem: &Subproblem, context: &mut Context) -> Result<Samples, PluginError> {
        let (instance, session) = (context.instance(), self.session()?);
        if subproblem.band.is_some_and(|band| band.min > band.max) {
            return Ok(Samples::default());
        }
        let Some(solver) = session.solver(context)? else { return Ok(Samples::default()) };
        let cqm = Cqm::new(instance, subproblem);
        let time_limit =
            self.time_limit(solver, cqm.size()).map_err(|error| session.before_a_change(error))?;
        let ceilings = subproblem.frozen.as_ref().map(FrozenSpeeds::ceilings);
        let description = hybrid::description(instance, subproblem, json!(ceilings), self.time_limit_secs);
        let read = |answer: &str, _: &_| hybrid::read_answer(answer, cqm.size().variables as usize);
        let write: WriteModel = &|out| cqm.write(out);
        let samples =
            session.fulfil(&Order::hybrid(solver, &description, write, time_limit), context, read)?;
        let solutions = decode_samples(subproblem, &samples.unwrap_or_default(), context)?;
        Ok(hybrid::samples(subproblem, &solutions, context))
    }

    fn check(&self, plan: &Plan) -> Result<(), Refusal> {
        if !plan.linearize {
            let cause = "`leap-hybrid` takes only quadratic models, and the exact travel time is not one";
            let fix = "set `iteration.linearize = true`, or use `--preset paper-leap`";
            return Err(Refusal::new("type", cause, fix));
        }
        Ok(())
    }

    fn prepare(&mut self, plan: &Plan) -> Result<(), Refusal> {
        self.connect(Kind::Cqm, plan)
    }

    fn calls_in_flight(&self) -> Option<usize> {
        Some(self.in_flight)
    }

    fn estimate(&self, instance: &Instance, subproblem: &Subproblem) -> Option<Estimate> {
        let size = Cqm::new(instance, subproblem).size();
        let secs = self.time_limit_secs.unwrap_or(hybrid::rounded_up(least_secs(DOCUMENTED_RATES, size)));
        Some(Estimate::job(size.variables, size.terms, size.bytes, secs, self.max_charge_secs))
    }
}

impl LeapHybrid {
    /// The time limit to ask for, if the solver takes a model of this size at all.
    fn time_limit(&self, solver: &Solver, size: ModelSize) -> Result<f64, String> {
        solver.allows("variables", size.variables, "maximum_number_of_variables")?;
        solver.allows("terms", size.terms, "maximum_number_of_biases")?;
        solver.allows("constraints", size.constraints, "maximum_number_of_constraints")?;
        solver.allows(
            "variables in quadratic constraints",
            size.quadratic_variables,
            "maximum_number_of_quadratic_variables",
        )?;
        let [a, b, c] = MULTIPLIERS.map(|(key, usual)| solver.property(key).unwrap_or(usual));
        let floor = solver.property("minimum_time_limit_s")?;
        hybrid::time_limit(self.time_limit_secs, least_secs([floor, a, b, c], size), solver)
    }
}

fn least_secs([floor, per_variable, per_term, per_product]: [f64; 4], size: ModelSize) -> f64 {
    let (variables, constraints) = (size.variables as f64, size.constraints as f64);
    floor.max(per_variable * variables + per_term * size.terms as f64 + per_product * variables * constraints)
}
