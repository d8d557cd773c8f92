use bittp_core::plugin::Estimate;
use bittp_core::prelude::*;
use bittp_core::toolkit::Start;
use bittp_quadratic::{ModelSize, NonlinearModel, decode_states};
use serde_json::{Value, json};

use crate::hybrid;
use crate::leap::{Kind, Order, Solver, WriteModel, attached_file, leap_component};

/// The solver's properties that give its estimate of a job's time, each with the value that Ocean falls back on. Ocean
/// reads `offset`, where D-Wave's documentation has `time_constant`.
const RATES: [(&[&str], f64); 5] = [
    (&["num_nodes_multiplier"], 8.306_792_043_756_981e-5),
    (&["state_size_multiplier"], 2.837_967_436_039_631_6e-10),
    (&["num_nodes_state_size_multiplier"], 2.109_731_782_286_396_6e-12),
    (&["offset", "time_constant"], 0.012_671_678_446_550_175),
    (&["min_time_limit"], 5.0),
];
/// The most of a call's time that goes to finding its initial state.
const START_TIME_SHARE: f64 = 0.1;

leap_component! {
    /// Sends each subproblem, at the true travel time, to D-Wave's hybrid solver for nonlinear models. It is charged for.
    struct LeapNonlinear {
        /// The solver's time for each job. If unset, its own estimate for the model, which a shorter job may be charged too.
        #[schemars(range(min = 1e-6, max = 1e6))]
        time_limit_secs: Option<f64> = None,
        /// What goes along as the initial state. If unset, nothing does. `"tuned"` leaves little for the solver to find.
        start: Option<Start> = None,
    }
    max_charge_secs = 600.0, in_flight = 16
}

register!(Sampler, LeapNonlinear);

#[typetag::serde(name = "leap-nonlinear")]
impl Sampler for LeapNonlinear {
    fn sample(&mut self, subproblem: &Subproblem, context: &mut Context) -> Result<Samples, PluginError> {
        let (instance, session) = (context.instance(), self.session()?);
        if subproblem.band.is_some_and(|band| band.min > band.max) {
            return Ok(Samples::default());
        }
        let Some(solver) = session.solver(context)? else { return Ok(Samples::default()) };
        let start = self.initial_state(subproblem, context);
        let mut model = NonlinearModel::new(instance, subproblem);
        if let Some(start) = &start {
            solver.allows("initial states", 1, "maximum_number_of_states")?;
            model = model.with_start(start.solution());
        }
        let least_secs = live_least_secs(solver, model.size())?;
        // Unlike the other hybrid solvers, this one takes a limit below its estimate.
        let time_limit = hybrid::time_limit(self.time_limit_secs.or(Some(least_secs)), 0.0, solver)
            .map_err(|error| session.before_a_change(error))?;
        let description = hybrid::description(instance, subproblem, json!(self.start), self.time_limit_secs);
        let write: WriteModel = &|out| model.write(out);
        let mut order = Order::hybrid(solver, &description, write, time_limit);
        order.estimate_secs = time_limit.max(least_secs);
        let read = |answer: &str, _: &Value| {
            let answer: Value = serde_json::from_str(answer)?;
            let cost = hybrid::cost(&answer["timing"]);
            Ok(((attached_file(&answer)?, answer), cost))
        };
        let Some((file, answer)) = session.fulfil(&order, context, read)? else {
            return Ok(Samples::default());
        };
        for warning in answer["timing"]["warnings"].as_array().into_iter().flatten() {
            let text = session.clean(warning.as_str().unwrap_or(&warning.to_string()));
            context.note(format!("the solver warns: {text}"));
        }
        let solutions = decode_states(subproblem, &file, context)
            .map_err(|error| format!("the solver's answer cannot be used: {error}"))?;
        Ok(hybrid::samples(subproblem, &solutions, context))
    }

    fn check(&self, plan: &Plan) -> Result<(), Refusal> {
        if plan.linearize {
            let cause = "`leap-nonlinear` solves at the true travel time, and has no use for frozen speeds";
            let fix = "set `iteration.linearize = false` and `iteration.max = 1`";
            return Err(Refusal::new("type", cause, fix));
        }
        Ok(())
    }

    fn prepare(&mut self, plan: &Plan) -> Result<(), Refusal> {
        self.connect(Kind::Nonlinear, plan)
    }

    fn calls_in_flight(&self) -> Option<usize> {
        Some(self.in_flight)
    }

    fn estimate(&self, instance: &Instance, subproblem: &Subproblem) -> Option<Estimate> {
        let size = NonlinearModel::new(instance, subproblem).size();
        let least_secs = least_secs(RATES.map(|(_, usual)| usual), size);
        if let Some(wanted) = self.time_limit_secs.filter(|&wanted| wanted < least_secs) {
            log::warn!(
                "D-Wave does not promise to charge less than its estimate of {least_secs} s a job, so the forecast and the cap \
                 set that aside, although `time_limit_secs` is {wanted}"
            );
        }
        let bytes = size.bytes + self.start.map_or(0, |_| 8 * size.variables);
        let secs = self.time_limit_secs.unwrap_or(0.0).max(least_secs);
        Some(Estimate::job(size.variables, size.terms, bytes, secs, self.max_charge_secs))
    }
}

impl LeapNonlinear {
    /// A start can depend on the clock. So it leaves the generator as it was, by which the journal knows the job.
    fn initial_state(&self, subproblem: &Subproblem, context: &mut Context) -> Option<Evaluated> {
        let (start, before) = (self.start?, context.rng().clone());
        let point = context.with_share(START_TIME_SHARE, |context| start.point(subproblem, context));
        *context.rng() = before;
        context.note("the solver was given classical initial states");
        point
    }
}

/// The solver's estimate, if it takes a model of this size at all.
fn live_least_secs(solver: &Solver, size: ModelSize) -> Result<f64, String> {
    solver.allows("nodes", size.terms, "maximum_number_of_nodes")?;
    solver.allows("bytes of state", size.state_bytes, "maximum_state_size")?;
    solver.allows("bytes of decisions", 8 * size.variables, "maximum_decision_state_size")?;
    let rates =
        RATES.map(|(keys, usual)| keys.iter().find_map(|key| solver.property(key).ok()).unwrap_or(usual));
    Ok(least_secs(rates, size))
}

fn least_secs([per_node, per_byte, per_product, offset, floor]: [f64; 5], size: ModelSize) -> f64 {
    let (nodes, bytes) = (size.terms as f64, size.state_bytes as f64);
    hybrid::rounded_up(floor.max(per_node * nodes + per_byte * bytes + per_product * nodes * bytes + offset))
}
