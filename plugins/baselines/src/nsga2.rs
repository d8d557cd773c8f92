//! NSGA-II (Deb, Pratap, Agarwal and Meyarivan, 2002) as Viet, Tung, Chien and Hwang set it in "Advanced Quantum Annealing for the
//! Bi-Objective Traveling Thief Problem: An ε-Constraint-based Approach".
//!
//! That paper gives the population and two rates, and names no operators. These are the usual ones for a permutation and a bit
//! string, as in `examples/pymoo`. Its mutation rate is taken per child, since flipping a tenth of all bits would wreck every packing.

use bittp_core::prelude::*;
use bittp_core::search::Random;
use rand::RngExt;
use rand::seq::SliceRandom;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::fixed_tour::{ranked, ratio};
use crate::incumbent::{Incumbent, refuse_bands};
use crate::population::{mix, random_stretch, sort, weight_of};

/// Evolves random tours and packings by non-dominated sorting and crowding distance: NSGA-II, as the paper by Viet and others sets it.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Nsga2 {
    /// The size of the population.
    #[schemars(range(min = 2, max = 100_000))]
    population: usize,
    /// The chance that a child comes from order crossover of the tours and uniform crossover of the packings.
    #[schemars(range(min = 0.0, max = 1.0))]
    crossover_probability: f64,
    /// The chance that a stretch of a child's tour is reversed, and likewise that one of its items is flipped.
    #[schemars(range(min = 0.0, max = 1.0))]
    mutation_probability: f64,
}

impl Default for Nsga2 {
    fn default() -> Self {
        Self { population: 500, crossover_probability: 0.8, mutation_probability: 0.1 }
    }
}

register!(Sampler, Nsga2);

#[typetag::serde(name = "nsga2")]
impl Sampler for Nsga2 {
    fn sample(&mut self, subproblem: &Subproblem, context: &mut Context) -> Result<Samples, PluginError> {
        let (instance, mut incumbent, rng) =
            (context.instance(), Incumbent::new(subproblem), &mut context.fork_rng());
        let by_ratio = ranked(instance.items().iter().map(ratio));
        let mut members = Vec::new();
        while members.is_empty() || members.len() < self.population && !context.should_stop() {
            members.push(
                incumbent.meet(repaired(random_solution(instance, rng)?, &by_ratio, instance), context)?,
            );
        }
        while incumbent.goes_on(context) {
            members = sort(members, Evaluated::objectives);
            members.truncate(self.population);
            let parents = members.len();
            while members.len() < 2 * parents && !context.should_stop() {
                // They are in order, so the earlier of two wins their tournament.
                let mut winner =
                    || members[rng.random_range(0..parents).min(rng.random_range(0..parents))].solution();
                let child = self.child([winner(), winner()], rng)?;
                members.push(incumbent.meet(repaired(child, &by_ratio, instance), context)?);
            }
        }
        Ok(incumbent.result())
    }

    fn check(&self, plan: &Plan) -> Result<(), Refusal> {
        refuse_bands(plan)
    }
}

impl Nsga2 {
    fn child(&self, [main, other]: [&Solution; 2], rng: &mut Random) -> Result<Solution, PluginError> {
        let (mut cities, mut packing) = (main.tour.cities().to_vec(), main.packing.clone());
        if rng.random_bool(self.crossover_probability) {
            packing = mix(&main.packing, &other.packing, 0.5, rng);
            if let Some((first, last)) = random_stretch(cities.len(), rng) {
                // The stretch stays, and the other cities take the other parent's order.
                let (positions, outside) =
                    (main.tour.positions(), |position: &usize| !(first..=last).contains(position));
                let others =
                    other.tour.cities().iter().filter(|&&city| outside(&(positions[city as usize] as usize)));
                (0..cities.len())
                    .filter(outside)
                    .zip(others)
                    .for_each(|(position, &city)| cities[position] = city);
            }
        }
        if rng.random_bool(self.mutation_probability)
            && let Some((first, last)) = random_stretch(cities.len(), rng)
        {
            cities[first..=last].reverse();
        }
        if rng.random_bool(self.mutation_probability) && packing.item_count() > 0 {
            let item = rng.random_range(0..packing.item_count());
            packing.set(item, !packing.contains(item));
        }
        Ok(Solution { tour: Tour::new(&cities)?, packing })
    }
}

/// Its knapsack is of any fullness, so that the whole front is within reach.
fn random_solution(instance: &Instance, rng: &mut Random) -> Result<Solution, PluginError> {
    let mut cities = Vec::from_iter(0..instance.city_count() as u32);
    cities[1..].shuffle(rng);
    let fullness: f64 = rng.random();
    let packing = instance.items().iter().map(|_| rng.random::<f64>() < fullness * fullness).collect();
    Ok(Solution { tour: Tour::new(&cities)?, packing })
}

/// Drops the items with the least profit per weight until the others fit.
fn repaired(mut solution: Solution, by_ratio: &[u32], instance: &Instance) -> Solution {
    let mut load = weight_of(&solution.packing, instance);
    for item in by_ratio.iter().rev().map(|&item| item as usize) {
        if load <= instance.thief().capacity {
            break;
        } else if solution.packing.contains(item) {
            solution.packing.set(item, false);
            load -= instance.items()[item].weight;
        }
    }
    solution
}
