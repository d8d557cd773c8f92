//! A first feasible solution for any shape of subproblem.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::tours::{short_tour, shortest_tours};
use crate::plugin::Context;
use crate::problem::{Evaluated, Packing, Solution, Subproblem, Tour};
use crate::search::fit::{best_of, pack};
use crate::search::{PackingTools, blind, tsp};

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
                tour: tsp::short_tour_in(context.space(), &mut rng, (tsp::SHALLOW, 0), &|| true),
                packing: Packing::empty(instance.items().len()),
            },
        });
        let admitted = |solution| {
            instance.evaluate(solution).ok().filter(|found| subproblem.value(instance, found).is_some())
        };
        admitted(start.clone()).or_else(|| match self {
            Self::Random => {
                admitted(with_tools(context, |tools| blind::fit(subproblem, start, tools, &mut rng))?)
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
    best_of(subproblem, fitted, context.instance()).or_else(|| {
        let tour = context.with_share(FRESH_TIME_SHARE, |context| fresh_tour(subproblem.effort, context));
        let both = [tour.reversed(), tour].into_iter().filter_map(|tour| packed(subproblem, tour, context));
        best_of(subproblem, both, context.instance())
    })
}

/// `start`'s tour, with the better of its own packing and a new one made for the subproblem. `None` if neither
/// meets the constraints.
pub fn fit_to(subproblem: &Subproblem, start: &Solution, context: &Context) -> Option<Evaluated> {
    let as_it_is = context.instance().evaluate(start.clone()).ok()?;
    best_of(
        subproblem,
        [as_it_is].into_iter().chain(packed(subproblem, start.tour.clone(), context)),
        context.instance(),
    )
}

fn fresh_tour(effort: f64, context: &mut Context) -> Tour {
    if effort >= EFFORT_FOR_A_POPULATION {
        return shortest_tours(context, FRESH_POPULATION).swap_remove(0);
    }
    let kicks = FRESH_KICKS_PER_CITY * effort * context.instance().city_count() as f64;
    short_tour(context, kicks as usize)
}

fn packed(subproblem: &Subproblem, tour: Tour, context: &Context) -> Option<Evaluated> {
    with_tools(context, |tools| pack(subproblem, tour, tools))
}

fn with_tools<T>(context: &Context, work: impl FnOnce(PackingTools) -> T) -> T {
    work(PackingTools {
        instance: context.instance(),
        space: context.space(),
        richest: &|| context.knapsack_optimum(),
        stop: context,
    })
}
