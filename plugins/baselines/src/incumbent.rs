//! One call of a whole algorithm: how long it goes on, and the best that it has met.

use bittp_core::prelude::*;

pub struct Incumbent<'a> {
    subproblem: &'a Subproblem,
    iterations: u64,
    best: Option<(f64, Evaluated)>,
}

impl<'a> Incumbent<'a> {
    pub fn new(subproblem: &'a Subproblem) -> Self {
        Self { subproblem, iterations: 0, best: None }
    }

    /// Whether to begin another restart or generation. The subproblem's effort is their number, and there is at least one.
    pub fn goes_on(&mut self, context: &mut Context) -> bool {
        let is_wanted = (self.iterations as f64) < self.subproblem.effort && !context.should_stop();
        let goes_on = is_wanted || self.iterations == 0;
        self.iterations += u64::from(goes_on);
        context.count_steps(goes_on.into());
        goes_on
    }

    /// Evaluates a solution and offers it to the run's archive.
    pub fn meet(&mut self, solution: Solution, context: &mut Context) -> Result<Evaluated, PluginError> {
        let met = context.instance().evaluate(solution)?;
        if context.wants(met.objectives()) {
            context.offer(met.solution().clone());
        }
        if let Some(value) = self.subproblem.value(context.instance(), &met)
            && self.best.as_ref().is_none_or(|(best, _)| value < *best)
        {
            self.best = Some((value, met.clone()));
        }
        Ok(met)
    }

    /// The best solution that meets the subproblem's constraints, if any did.
    pub fn result(self) -> Samples {
        self.best.into_iter().map(|(_, best)| best.solution().clone()).collect()
    }
}

/// Runs `work` for at most `seconds` of the call's time. Under a budget in rounds there is no clock, and so no cap.
pub fn within_seconds<T>(seconds: f64, context: &mut Context, work: impl FnOnce(&mut Context) -> T) -> T {
    let share = context.time_left().map_or(1.0, |left| seconds / left.as_secs_f64());
    context.with_share(share, work)
}

/// For a method that weighs profit against time, and so has nothing to go by where a subproblem asks only for the least time.
pub fn refuse_bands(plan: &Plan) -> Result<(), Refusal> {
    if plan.uses_bands {
        let fix = "use a scalarizer with weights, such as `weighted-sum`, `renting-ratio` or `once`";
        return Err(Refusal::new("type", "this method cannot aim at a profit band", fix));
    }
    Ok(())
}
