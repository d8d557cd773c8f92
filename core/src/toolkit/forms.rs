//! Giving any subproblem to a component that may know only weighted sums.

use crate::plugin::{Context, Plan, PluginError, Refiner, Sampler, Samples};
use crate::problem::{Evaluated, ProfitBand, Solution, Subproblem};
use crate::search::{Sequence, best_of};

/// Calls `sampler` with `subproblem` if it [takes](Sampler::takes) that form, and otherwise with a short sequence of weighted sums.
///
/// A sampler that takes more forms than its child calls that child through this.
pub fn sample_any_form(
    sampler: &mut dyn Sampler,
    subproblem: &Subproblem,
    context: &mut Context,
) -> Result<Samples, PluginError> {
    if sampler.takes().cover(subproblem) {
        return sampler.sample(subproblem, context);
    }
    let instance = context.instance();
    let with_bands = Plan { uses_bands: true, instance: Some(instance), ..Plan::default() };
    // A refusal that it gives without bands too is about something else.
    let refuses_bands = sampler.check(&with_bands).is_err()
        && sampler.check(&Plan { uses_bands: false, ..with_bands }).is_ok();
    let mut sequence = sequence_for(subproblem, !refuses_bands, context);
    while let Some((step, share)) = sequence.next_step() {
        let solutions = context.with_share(share, |context| sampler.sample(&step, context))?.solutions;
        let found: Vec<Evaluated> =
            solutions.into_iter().map(|solution| instance.evaluate(solution)).collect::<Result<_, _>>()?;
        found.iter().for_each(|one| context.offer(one.solution().clone()));
        let result = best_of(&step, found.iter().cloned(), instance);
        sequence.record(result.as_ref(), &[&found[..], &context.offers].concat());
        if context.should_stop() {
            break;
        }
    }
    Ok(sequence.best().iter().map(|best| best.solution().clone()).collect())
}

/// The sequence for `subproblem`, which begins from its starts.
#[doc(hidden)]
pub fn sequence_for<'a>(subproblem: &'a Subproblem, may_use_bands: bool, context: &Context) -> Sequence<'a> {
    let starts = subproblem.starts.iter().filter_map(|start| context.instance().evaluate(start.clone()).ok());
    Sequence::new(subproblem, starts.collect(), context.knapsack_optimum().upper_bound, may_use_bands)
}

/// Calls `refiner` with `subproblem` if it [takes](Refiner::takes) that form. Otherwise it asks for less time with no less profit,
/// which is a gain under any form.
pub fn refine_any_form(
    refiner: &mut dyn Refiner,
    subproblem: &Subproblem,
    start: &Evaluated,
    context: &mut Context,
) -> Result<Solution, PluginError> {
    if refiner.takes().cover(subproblem) {
        return refiner.refine(subproblem, start, context);
    }
    let band = Some(ProfitBand { min: start.objectives().profit, ..subproblem.allowed_profits() });
    let faster = Subproblem {
        time_weight: 1.0,
        profit_weight: 0.0,
        band,
        time_cap: None,
        reference: None,
        ..subproblem.clone()
    };
    let refined = context.instance().evaluate(refiner.refine(&faster, start, context)?)?;
    // One that trades time for profit may have gone too far.
    let best = best_of(subproblem, [refined, start.clone()].into_iter(), context.instance());
    Ok(best.as_ref().unwrap_or(start).solution().clone())
}
