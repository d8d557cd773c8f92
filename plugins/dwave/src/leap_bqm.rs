use std::io::Write;

use bittp_core::plugin::Estimate;
use bittp_core::prelude::*;
use bittp_core::toolkit::solve_as_one;
use serde_json::json;

use crate::hybrid;
use crate::leap::{Kind, Order, WriteModel, interpolate, leap_component};

/// D-Wave's documented least time limit by the number of variables, for estimates. A run uses the live solver's.
const DOCUMENTED_LEAST_SECS: [(f64, f64); 5] =
    [(1024.0, 3.0), (4096.0, 10.0), (10_000.0, 40.0), (30_000.0, 200.0), (100_000.0, 600.0)];

leap_component! {
    /// Sends each QUBO to D-Wave's hybrid solver for binary quadratic models. It is charged for.
    struct LeapBqm {
        /// The solver's time for each job. If unset, the least that it accepts for the model.
        #[schemars(range(min = 1e-6, max = 1e6))]
        time_limit_secs: Option<f64> = None,
    }
    max_charge_secs = 600.0, in_flight = 16
}

register!(QuboSolver, LeapBqm);

#[typetag::serde(name = "leap-bqm")]
impl QuboSolver for LeapBqm {
    fn solve(&mut self, qubo: &Qubo, context: &mut Context) -> Result<Vec<Vec<bool>>, PluginError> {
        let (session, variables) = (self.session()?, qubo.variable_count());
        let Some(solver) = session.solver(context)? else { return Ok(Vec::new()) };
        solver.allows("variables", variables as u64, "maximum_number_of_variables")?;
        solver.allows("terms", (variables + qubo.pair_count()) as u64, "maximum_number_of_biases")?;
        let least_secs = interpolate(&solver.property::<Vec<_>>("minimum_time_limit")?, variables as f64);
        let least_secs = least_secs.ok_or("the solver states no least time limit")?;
        let time_limit = hybrid::time_limit(self.time_limit_secs, least_secs, solver)
            .map_err(|error| session.before_a_change(error))?;

        let mut file = Vec::new();
        bittp_quadratic::write_bqm(qubo, &mut file)?;
        let description = [&file, json!(self.time_limit_secs).to_string().as_bytes()].concat();
        let read = |answer: &str, _: &_| hybrid::read_answer(answer, variables);
        let write: WriteModel = &|out| out.write_all(&file);
        let order = Order::hybrid(solver, &description, write, time_limit);
        Ok(session.fulfil(&order, context, read)?.unwrap_or_default())
    }

    fn solve_bundle(
        &mut self,
        qubos: &[Qubo],
        context: &mut Context,
    ) -> Result<Vec<Vec<Vec<bool>>>, PluginError> {
        solve_as_one(self, qubos, context)
    }

    fn prepare(&mut self, plan: &Plan) -> Result<(), Refusal> {
        self.connect(Kind::Bqm, plan)
    }

    fn calls_in_flight(&self) -> Option<usize> {
        Some(self.in_flight)
    }

    fn estimate(&self, variables: usize) -> Option<Estimate> {
        self.estimate_bundle(variables, 1)
    }

    fn estimate_bundle(&self, variables: usize, qubos: usize) -> Option<Estimate> {
        let (each, all) = (variables as u64, (variables * qubos) as u64);
        let secs = self
            .time_limit_secs
            .or(interpolate(&DOCUMENTED_LEAST_SECS, all as f64).map(hybrid::rounded_up))?;
        Some(Estimate::job(all, all * (each + 1) / 2, 200 + 12 * all * each, secs, self.max_charge_secs))
    }
}
