//! NDS-BRKGA: Chagas, Blank, Wagner, Souza and Deb, "A non-dominated sorting based customized random-key genetic algorithm for the
//! bi-objective traveling thief problem", Journal of Heuristics 27(3), 2021.
//!
//! The paper names no single best setting, so the defaults are the example that comes with the authors' program. The first
//! population, the repair and the choice of parents follow that program. The local search follows the paper, since the program's
//! tour move reverses keys by city number, which is no 2-opt. Our shortest tour stands in for LKH's.

use std::collections::BTreeSet;
use std::rc::Rc;

use bittp_core::prelude::*;
use bittp_core::problem::{Item, Metric, Thief};
use bittp_core::quality::Front;
use bittp_core::search::{LoadedTour, Move, knapsack_optimum};
use bittp_core::toolkit::shortest_tours;
use rand::RngExt;
use rand::seq::IndexedRandom;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::fixed_tour::{ranked, ratio};
use crate::incumbent::{Incumbent, refuse_bands, within_seconds};
use crate::population::{mix, random_stretch, sort, weight_of};

/// The tours from which the shortest is bred.
const TOUR_POPULATION: usize = 30;
/// The local search takes one in so many of the elite, and tries so many moves of each kind on it.
const ELITE_PER_SEARCH: usize = 10;
const TRIES: usize = 100;

/// Evolves random keys from a short tour and a full knapsack, and selects as NSGA-II does: NDS-BRKGA (Chagas and others, 2021).
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct NdsBrkga {
    /// The size of the population, N.
    #[schemars(range(min = 4, max = 100_000))]
    population: usize,
    /// The share of it that survives a generation, Ne / N.
    #[schemars(range(min = 0.01, max = 0.99))]
    elite: f64,
    /// The share of it that is drawn at random in each generation, Nm / N.
    #[schemars(range(min = 0.0, max = 0.99))]
    mutants: f64,
    /// The chance that a child takes a key from its elite parent, ρe.
    #[schemars(range(min = 0.0, max = 1.0))]
    inheritance: f64,
    /// The share of the first population that is made from the tour and the knapsack, α.
    #[schemars(range(min = 0.0, max = 1.0))]
    seeded: f64,
    /// The generations between local searches, ω.
    #[schemars(range(min = 1, max = 1_000_000_000))]
    search_interval: u64,
    /// The most time for the tour, t. It never gets more than half of the call's.
    #[schemars(range(min = 0.001, max = 1e6))]
    tour_secs: f64,
    /// The part of the capacity that is filled exactly, and not greedily, δ.
    #[schemars(range(min = 0, max = 1_000_000_000))]
    exact_capacity: u64,
}

impl Default for NdsBrkga {
    fn default() -> Self {
        Self {
            population: 1000,
            elite: 0.6,
            mutants: 0.0,
            inheritance: 0.8,
            seeded: 0.3,
            search_interval: 50,
            tour_secs: 300.0,
            exact_capacity: 50_000,
        }
    }
}

register!(Sampler, NdsBrkga);

/// Cities are visited by rising key. An item's key only counts as above or below 0.5, so the packing stands for those keys.
#[derive(Clone)]
struct Member {
    /// For the cities from 1 on.
    keys: Rc<[f32]>,
    decoded: Evaluated,
}

#[typetag::serde(name = "nds-brkga")]
impl Sampler for NdsBrkga {
    fn sample(&mut self, subproblem: &Subproblem, context: &mut Context) -> Result<Samples, PluginError> {
        let (mut incumbent, mut generation) = (Incumbent::new(subproblem), 0);
        let mut members = self.seeded_members(&mut incumbent, context)?;
        while members.len() < self.population && !context.should_stop() {
            members.push(random_member(&mut incumbent, context)?);
        }
        let (elite_count, mutant_count) = (self.count(self.elite).max(1), self.count(self.mutants));
        while incumbent.goes_on(context) {
            members = sort(members, |member| member.decoded.objectives());
            let mut next = members[..elite_count.min(members.len())].to_vec();
            generation += 1;
            if generation % self.search_interval == 0 {
                next.extend(local_search(&next, &mut incumbent, context)?);
                next = sort(next, |member| member.decoded.objectives());
                next.truncate(elite_count);
            }
            let elite = next.len();
            while next.len() < self.population && !context.should_stop() {
                let child = if next.len() < elite + mutant_count {
                    random_member(&mut incumbent, context)?
                } else {
                    let parents = [&next[..elite], &members]
                        .map(|pool| &pool[context.rng().random_range(0..pool.len())]);
                    self.child(parents, &mut incumbent, context)?
                };
                next.push(child);
            }
            members = next;
        }
        Ok(incumbent.result())
    }

    fn check(&self, plan: &Plan) -> Result<(), Refusal> {
        if self.elite + self.mutants > 1.0 {
            let cause = "with `elite`, it is more than the whole population";
            return Err(Refusal::new("mutants", cause, "lower one of them"));
        }
        refuse_bands(plan)
    }
}

impl NdsBrkga {
    fn count(&self, share: f64) -> usize {
        (share * self.population as f64) as usize
    }

    /// Prefixes of the knapsack's plan, each on the faster direction of the tour. The empty plan has both, and the full one is
    /// always among them.
    fn seeded_members(
        &self,
        incumbent: &mut Incumbent,
        context: &mut Context,
    ) -> Result<Vec<Member>, PluginError> {
        let seconds = context.time_left().map_or(0.0, |left| self.tour_secs.min(left.as_secs_f64() / 2.0));
        let tour = within_seconds(seconds, context, |context| shortest_tours(context, TOUR_POPULATION))
            .swap_remove(0);
        let directions = [tour.reversed(), tour].map(|tour| (keys_of(&tour), tour));
        let plan = self.knapsack_plan(context)?;
        let mut lengths = BTreeSet::from([0, plan.len()]);
        lengths.extend((3..self.count(self.seeded)).map(|_| context.rng().random_range(0..=plan.len())));

        let (mut members, mut packing, mut packed) =
            (Vec::new(), Packing::empty(context.instance().items().len()), 0);
        for length in lengths {
            plan[packed..length].iter().for_each(|&item| packing.set(item, true));
            packed = length;
            let mut both = Vec::new();
            for (keys, tour) in directions.clone() {
                let decoded = incumbent.meet(Solution { tour, packing: packing.clone() }, context)?;
                both.push(Member { keys, decoded });
            }
            both.sort_by(|a, b| a.decoded.objectives().time.total_cmp(&b.decoded.objectives().time));
            members.extend(both.into_iter().take(if length == 0 { 2 } else { 1 }));
            if context.should_stop() {
                break;
            }
        }
        Ok(members)
    }

    /// Items by falling ratio: greedily up to the last part of the capacity, which is filled exactly.
    fn knapsack_plan(&self, context: &Context) -> Result<Vec<usize>, PluginError> {
        let (items, thief) = (context.instance().items(), context.instance().thief());
        let order: Vec<usize> =
            ranked(items.iter().map(ratio)).into_iter().map(|item| item as usize).collect();
        let (mut room, mut greedy) = (thief.capacity, 0);
        while order.get(greedy).is_some_and(|&item| items[item].weight + self.exact_capacity <= room) {
            (room, greedy) = (room - items[order[greedy]].weight, greedy + 1);
        }
        let others = order[greedy..].iter().map(|&item| Item { city: 0, ..items[item] }).collect();
        let rest =
            Instance::new(Metric::Ceil2d, vec![[0.0, 0.0]], others, Thief { capacity: room, ..thief })?;
        let exact = knapsack_optimum(&rest, &|| context.should_stop()).packing;
        Ok((0..greedy).chain(exact.picked().map(|rank| greedy + rank)).map(|rank| order[rank]).collect())
    }

    fn child(
        &self,
        [elite, other]: [&Member; 2],
        incumbent: &mut Incumbent,
        context: &mut Context,
    ) -> Result<Member, PluginError> {
        let (Solution { tour, packing }, rng) = (elite.decoded.solution(), context.rng());
        let packing = mix(packing, &other.decoded.solution().packing, self.inheritance, rng);
        let mut inherit = |(&ours, &theirs): (&f32, &f32)| {
            if ours == theirs || rng.random::<f64>() < self.inheritance { ours } else { theirs }
        };
        let keys: Vec<f32> = elite.keys.iter().zip(other.keys.iter()).map(&mut inherit).collect();
        // Most parents have one tour, which then needs no sorting.
        let (keys, tour) = if *keys == *elite.keys {
            (elite.keys.clone(), tour.clone())
        } else {
            (keys[..].into(), tour_of(&keys)?)
        };
        Ok(Member { keys, decoded: incumbent.meet(repaired(Solution { tour, packing }, context), context)? })
    }
}

fn random_member(incumbent: &mut Incumbent, context: &mut Context) -> Result<Member, PluginError> {
    let (instance, rng) = (context.instance(), context.rng());
    let keys: Vec<f32> = (1..instance.city_count()).map(|_| rng.random()).collect();
    let solution =
        Solution { tour: tour_of(&keys)?, packing: instance.items().iter().map(|_| rng.random()).collect() };
    Ok(Member { keys: keys.into(), decoded: incumbent.meet(repaired(solution, context), context)? })
}

fn tour_of(keys: &[f32]) -> Result<Tour, PluginError> {
    let others = ranked(keys.iter().map(|&key| -f64::from(key))).into_iter().map(|index| index + 1);
    Ok(Tour::new(&Vec::from_iter([0].into_iter().chain(others)))?)
}

fn keys_of(tour: &Tour) -> Rc<[f32]> {
    let positions = tour.positions();
    positions[1..].iter().map(|&position| (position - 1) as f32 / positions.len() as f32).collect()
}

/// If the items do not fit, whole cities are emptied from the start of the tour, down to a random share of the capacity.
fn repaired(mut solution: Solution, context: &mut Context) -> Solution {
    let (instance, space) = (context.instance(), context.space());
    let mut load = weight_of(&solution.packing, instance);
    if load > instance.thief().capacity {
        let allowed = (context.rng().random::<f64>() * instance.thief().capacity as f64) as u64;
        for &city in solution.tour.cities() {
            if load <= allowed {
                break;
            }
            for item in space.items_in(city as usize).iter().map(|&item| item as usize) {
                load -= if solution.packing.contains(item) { instance.items()[item].weight } else { 0 };
                solution.packing.set(item, false);
            }
        }
    }
    solution
}

/// For some of the elite: random 2-opt moves that are no slower, and from there single flips.
fn local_search(
    elite: &[Member],
    incumbent: &mut Incumbent,
    context: &mut Context,
) -> Result<Vec<Member>, PluginError> {
    let (instance, least_time, mut found) = (context.instance(), Subproblem::weighted(1.0, 0.0), Vec::new());
    for member in elite.sample(&mut context.fork_rng(), elite.len().div_ceil(ELITE_PER_SEARCH)) {
        if context.should_stop() {
            break;
        }
        let (mut tour, mut keys) =
            (LoadedTour::new(context.space(), &least_time, member.decoded.solution()), member.keys.to_vec());
        for (first, last) in (0..TRIES).filter_map(|_| random_stretch(instance.city_count(), context.rng())) {
            if tour.change_below(Move::Reverse { first, last }, tour.resolution()).is_some() {
                for (early, late) in
                    (first..=last).zip((first..=last).rev()).take_while(|(early, late)| early < late)
                {
                    keys.swap(tour.city_at(early) - 1, tour.city_at(late) - 1);
                }
                tour.apply(Move::Reverse { first, last });
            }
        }
        let base = Member { keys: keys.into(), decoded: incumbent.meet(tour.solution(), context)? };
        let (room, mut neighbours) =
            (instance.thief().capacity - tour.load_at(tour.city_count() - 1), vec![base.decoded.clone()]);
        for _ in 0..TRIES.min(instance.items().len()) {
            let (item, mut flipped) =
                (context.rng().random_range(0..instance.items().len()), base.decoded.solution().clone());
            if flipped.packing.contains(item) || instance.items()[item].weight <= room {
                flipped.packing.set(item, !flipped.packing.contains(item));
                neighbours.push(incumbent.meet(flipped, context)?);
            }
        }
        let non_dominated: Front<Evaluated> = neighbours.into_iter().collect();
        found.extend(non_dominated.into_iter().map(|decoded| Member { keys: base.keys.clone(), decoded }));
    }
    Ok(found)
}
