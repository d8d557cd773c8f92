//! What a run would send to remote solvers, worked out offline.

use std::ops::RangeInclusive;
use std::time::{Duration, Instant};

use bittp_config::Config;
use bittp_core::plugin::{Estimate, PluginError, RunState, Workbench};
use bittp_core::problem::{
    Demand, Evaluated, FrozenSpeeds, Instance, Packing, ProfitBand, Solution, Subproblem, Tour,
};
use bittp_core::quality::Front;
use bittp_core::search::Sequence;
use bittp_core::toolkit::starting_point;

use super::schedule::{SCALARIZER_STREAM, derive_seed};

/// A budget in rounds is played out as far as this many cities and items, summed over the rounds, allow.
const MOST_ELEMENTS_PLAYED: usize = 200_000;
const ROUNDS_PLAYED: RangeInclusive<u64> = 5..=400;

/// The range of a run's remote work. Empty bands and the cap on charges can make it less.
#[derive(Clone, Copy, Debug, Default, serde::Serialize)]
#[non_exhaustive]
pub struct Forecast {
    /// If each subproblem stops iterating as early as it can.
    pub least: Estimate,
    /// If each uses all its iterations, on the slowest solver that may be chosen.
    pub most: Estimate,
    /// The number of rounds covered.
    pub rounds: u64,
    /// Whether those are all of the run's rounds.
    pub is_complete: bool,
}

/// Plays the scalarizer's first rounds with quick classical answers, and asks the sampler what each subproblem would
/// cost. `None` if the sampler sends nothing.
pub fn forecast(instance: &Instance, config: &Config) -> Result<Option<Forecast>, PluginError> {
    if config.sampler.estimate(instance, &Subproblem::weighted(1.0, 1.0)).is_none() {
        return Ok(None);
    }
    let (bench, mut scalarizer) = (Workbench::new(instance), config.scalarizer.clone());
    scalarizer.prepare(&config.plan(Some(instance)))?;
    let (mut front, mut results) = (Front::<Evaluated>::default(), Vec::new());
    // With nothing picked, every position has a ceiling: the largest model that an iteration can have.
    let tour = Tour::new(&(0..instance.city_count() as u32).collect::<Vec<_>>())?;
    let all_ceilings =
        FrozenSpeeds::of(instance, &Solution { tour, packing: Packing::empty(instance.items().len()) })?;

    let mut forecast = Forecast::default();
    let affordable = (MOST_ELEMENTS_PLAYED / (instance.city_count() + instance.items().len())) as u64;
    let most_rounds =
        config.budget.rounds.map_or(0, |_| affordable).clamp(*ROUNDS_PLAYED.start(), *ROUNDS_PLAYED.end());
    while forecast.rounds < most_rounds && !forecast.is_complete {
        let mut context =
            bench.owned_context(&bench, derive_seed(config.seed, forecast.rounds, SCALARIZER_STREAM));
        if config.budget.rounds.is_none() {
            // Scalarizers ask for more effort under a time limit, so they must see one.
            *context.share() = Some((Instant::now(), Instant::now() + Duration::from_secs(10)));
        }
        let alternatives = &vec![Vec::new(); results.len()];
        let state = RunState::new(forecast.rounds, &front, &results, alternatives);
        let subproblems = scalarizer.next_round(&state, &mut context)?.subproblems;
        forecast.rounds += u64::from(!subproblems.is_empty());
        forecast.is_complete = subproblems.is_empty() || config.budget.rounds == Some(forecast.rounds);

        results = Vec::new();
        for mut subproblem in subproblems {
            results.push(Vec::from_iter(starting_point(&subproblem.clone().with_effort(0.01), &mut context)));
            if subproblem.demand == Demand::Filling {
                continue;
            }
            // A sequence can end after its first step. Its later steps have a band, and so the larger models.
            let mut most_steps = 1;
            if !config.poses_directly(&subproblem) {
                let (band, effort) =
                    (ProfitBand { min: 1, ..subproblem.allowed_profits() }, subproblem.effort);
                most_steps = u64::from(Sequence::LENGTH);
                subproblem = Subproblem::banded(band).with_effort(effort / most_steps as f64);
            }
            let first = config.sampler.estimate(instance, &subproblem).unwrap_or_default();
            if config.iteration.linearize && subproblem.time_weight > 0.0 {
                subproblem.frozen = Some(all_ceilings.clone());
            }
            let later = config.sampler.estimate(instance, &subproblem).unwrap_or_default();
            // It takes a second iteration to see that there is no more gain.
            forecast.least = forecast.least.and(first.times(config.iteration.max.min(2).into()));
            forecast.most = forecast.most.and(first.times(most_steps));
            if config.iteration.max > 1 {
                forecast.most =
                    forecast.most.and(later.times(most_steps * (u64::from(config.iteration.max) - 1)));
            }
        }
        front = front.into_iter().chain(results.iter().flatten().cloned()).collect();
    }
    forecast.most.solver_secs += std::mem::take(&mut forecast.most.spread_secs);
    (forecast.least.charge_cap_secs, forecast.least.spread_secs) = (config.charge_cap_secs(), 0.0);
    forecast.most.charge_cap_secs = forecast.least.charge_cap_secs;
    Ok(Some(forecast))
}
