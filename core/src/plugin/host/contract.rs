//! What components promise, as both the orchestrator and the conformance checks hold them to it. Each error says what
//! the component did, and reads on from its name.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::plugin::{Context, PluginError, Refiner, Round};
use crate::problem::{Instance, Objectives, Subproblem};

/// The relative rounding error forgiven in a refiner's result.
const ROUNDING: f64 = 1e-9;

/// Calls a component, and turns its error, its panic or its false offer into words.
pub fn shielded<'a, T>(
    context: &mut Context<'a>,
    work: impl FnOnce(&mut Context<'a>) -> Result<T, PluginError>,
) -> Result<T, String> {
    let value = catching(|| work(context))?.map_err(|error| format!("failed: {error}"))?;
    context.bad_offer.take().map_or(Ok(value), |invalid| Err(format!("offered a false solution: {invalid}")))
}

pub fn catching<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    // A component is never called again after a panic, so its broken state cannot be seen.
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let text =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        format!("panicked: {}", text.unwrap_or("no message"))
    })
}

pub fn check_round(round: &Round, instance: &Instance) -> Result<(), String> {
    let is_sound = |subproblem: &Subproblem| {
        let weights = [subproblem.time_weight, subproblem.profit_weight];
        weights.iter().all(|weight| (0.0..f64::INFINITY).contains(weight))
            && weights != [0.0; 2]
            && subproblem.effort > 0.0
    };
    if !(round.time_share > 0.0 && round.subproblems.iter().all(is_sound)) {
        return Err(
            "gave a negative or non-finite weight, two zero weights, or an effort or time share not above 0"
                .into(),
        );
    }
    round.subproblems.iter().try_for_each(check_form).map_err(|fault| format!("gave {fault}"))?;
    let mut starts =
        round.subproblems.iter().flat_map(|subproblem| subproblem.starts.iter().chain(&subproblem.donors));
    starts
        .try_for_each(|start| instance.check_lengths(start))
        .map_err(|invalid| format!("gave a false start or donor: {invalid}"))
}

/// The error says what the subproblem has.
pub fn check_form(subproblem: &Subproblem) -> Result<(), &'static str> {
    let Subproblem { time_cap, reference, frozen, .. } = subproblem;
    if time_cap.is_some_and(|cap| !(0.0..f64::INFINITY).contains(&cap)) {
        Err("a cap on time that is negative or not finite")
    } else if reference.is_some_and(|point| !(point.time.is_finite() && point.profit.is_finite())) {
        Err("a reference point that is not finite")
    } else if frozen.is_some() && !subproblem.is_a_weighted_sum() {
        Err("frozen speeds together with a cap on time or a reference point")
    } else {
        Ok(())
    }
}

pub fn check_refinement(
    refiner: &dyn Refiner,
    subproblem: &Subproblem,
    before: Objectives,
    after: Objectives,
) -> Result<(), String> {
    if !subproblem.allowed_profits().contains(after.profit) {
        return Err(format!("left the band, with profit {}", after.profit));
    } else if !subproblem.allows(after) {
        return Err(format!("passed the cap on time, with {}", after.time));
    } else if refiner.trades_time_for_profit() && subproblem.band.is_some() && after.profit > before.profit {
        return Ok(());
    }
    let magnitude = subproblem.time_weight * before.time + subproblem.profit_weight * before.profit as f64;
    let loss = subproblem.cost(after) - subproblem.cost(before);
    if loss > ROUNDING * magnitude { Err(format!("made a solution worse by {loss}")) } else { Ok(()) }
}
