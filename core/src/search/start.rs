//! A first feasible solution for any shape of subproblem.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::band::{pack_in_band, steer};
use super::space::density;
use super::{blind, tsp};
use crate::plugin::{Context, FrozenSpeeds, Subproblem};
use crate::problem::{Evaluated, Packing, Solution, Tour};

/// The most of the call's time that a fresh tour may take.
const FRESH_TIME_SHARE: f64 = 0.4;
const FRESH_KICKS_PER_CITY: f64 = 0.3;
/// Kicks can get stuck for good, so from this effort on a population does better.
const EFFORT_FOR_A_POPULATION: f64 = 5.0;
const FRESH_POPULATION: usize = 60;

/// How much of the work is done before a search begins. Give a sampler an option `start` of this type, and an ablation
/// sets it against the same start without the search.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Start {
    /// A given start as it is, or else a greedy tour with nothing picked. Only to reach a band is it packed, by the true time.
    Plain,
    /// The [`starting_point`]: a Lin-Kernighan tour, packed by the true time. It leaves little for a search to find.
    #[default]
    Tuned,
    /// A given start as it is, or else a random tour with random items. A band is reached without a look at the time.
    Random,
}

impl Start {
    /// A solution that meets the subproblem's constraints, or `None` if none is found.
    pub fn point(self, subproblem: &Subproblem, context: &mut Context) -> Option<Evaluated> {
        if self == Self::Tuned {
            return starting_point(subproblem, context);
        }
        let (instance, mut rng) = (context.instance(), context.fork_rng());
        let start = subproblem.starts.first().cloned().unwrap_or_else(|| match self {
            Self::Random => blind::random_solution(instance, &mut rng),
            _ => Solution {
                tour: tsp::short_tour_in(context.space(), &mut rng, 0, &|| true),
                packing: Packing::empty(instance.items().len()),
            },
        });
        let admitted = |solution| {
            instance.evaluate(solution).ok().filter(|found| subproblem.value(instance, found).is_some())
        };
        admitted(start.clone()).or_else(|| match self {
            Self::Random => {
                let (band, richest) = (subproblem.allowed_profits(), || context.knapsack_optimum());
                let mut packing =
                    blind::pack_in_band(context.space(), start.packing, band, richest, &mut rng)?;
                if let Some(frozen) = &subproblem.frozen {
                    shed_to_ceilings(&start.tour, &mut packing, frozen, context);
                }
                admitted(Solution { tour: start.tour, packing })
            }
            _ => fit_to(subproblem, &start, context),
        })
    }
}

/// The best of the subproblem's starts once [fitted](fit_to) to it, or else a fresh short tour in its better
/// direction. `None` if no packing that meets the constraints is found.
pub fn starting_point(subproblem: &Subproblem, context: &mut Context) -> Option<Evaluated> {
    let in_time =
        subproblem.starts.iter().enumerate().take_while(|&(index, _)| index == 0 || !context.run_is_ending());
    let fitted = in_time.filter_map(|(_, start)| fit_to(subproblem, start, context));
    best_of(subproblem, fitted, context).or_else(|| {
        let tour = context.with_share(FRESH_TIME_SHARE, |context| fresh_tour(subproblem.effort, context));
        let packed = [tour.reversed(), tour].into_iter().filter_map(|tour| pack(subproblem, tour, context));
        best_of(subproblem, packed, context)
    })
}

/// `start`'s tour, with the better of its own packing and a new one made for the subproblem. `None` if neither
/// meets the constraints.
pub fn fit_to(subproblem: &Subproblem, start: &Solution, context: &Context) -> Option<Evaluated> {
    let as_it_is = context.instance().evaluate(start.clone()).ok()?;
    best_of(subproblem, [as_it_is].into_iter().chain(pack(subproblem, start.tour.clone(), context)), context)
}

fn fresh_tour(effort: f64, context: &mut Context) -> Tour {
    if effort >= EFFORT_FOR_A_POPULATION {
        return tsp::shortest_tours(context, FRESH_POPULATION).swap_remove(0);
    }
    let kicks = FRESH_KICKS_PER_CITY * effort * context.instance().city_count() as f64;
    tsp::short_tour(context, kicks as usize)
}

fn best_of(
    subproblem: &Subproblem,
    candidates: impl Iterator<Item = Evaluated>,
    context: &Context,
) -> Option<Evaluated> {
    let rank = |candidate: Evaluated| {
        Some((
            subproblem.value(context.instance(), &candidate)?,
            subproblem.cost(candidate.objectives()),
            candidate,
        ))
    };
    candidates
        .filter_map(rank)
        .min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)))
        .map(|(.., best)| best)
}

fn pack(subproblem: &Subproblem, tour: Tour, context: &Context) -> Option<Evaluated> {
    let mut packing = pack_in_band(subproblem, &tour, context)?;
    if let Some(frozen) = &subproblem.frozen {
        shed_to_ceilings(&tour, &mut packing, frozen, context);
    }
    context.instance().evaluate(Solution { tour, packing }).ok()
}

/// A packing close to `packing` that is within the capacity and the ceilings, and if greedy steps can manage it, the band.
pub(crate) fn repair_packing(
    subproblem: &Subproblem,
    tour: &Tour,
    mut packing: Packing,
    context: &Context,
) -> Packing {
    let (space, items) = (context.space(), context.instance().items());
    let mut picked: Vec<usize> = packing.picked().collect();
    let mut weight: u64 = picked.iter().map(|&item| items[item].weight).sum();
    picked.sort_by(|&a, &b| density(&items[b]).total_cmp(&density(&items[a])));
    while let Some(item) = picked.pop().filter(|_| weight > space.thief().capacity) {
        packing.set(item, false);
        weight -= items[item].weight;
    }
    packing = steer(space, tour, packing.clone(), subproblem.allowed_profits()).unwrap_or(packing);
    if let Some(frozen) = &subproblem.frozen {
        shed_to_ceilings(tour, &mut packing, frozen, context);
    }
    packing
}

/// Drops each item that would pass the ceiling where it lies.
fn shed_to_ceilings(tour: &Tour, packing: &mut Packing, frozen: &FrozenSpeeds, context: &Context) {
    let (space, mut load) = (context.space(), 0);
    for (&city, &ceiling) in tour.cities().iter().zip(frozen.ceilings()) {
        for item in space.items_in(city as usize).iter().map(|&item| item as usize) {
            let weight = space.items()[item].weight;
            let keep = packing.contains(item) && load + weight <= ceiling;
            packing.set(item, keep);
            load += if keep { weight } else { 0 };
        }
    }
}
