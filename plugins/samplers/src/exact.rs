use bittp_core::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

const MOST_CITIES: usize = 16;
/// The work doubles with each city and each item.
const MOST_CITIES_AND_ITEMS: usize = 24;

/// True optima for tiny instances: at most 16 cities, and 24 cities and items together.
///
/// It tries every packing. For a fixed packing the load depends only on the set of cities visited, so the best tour
/// comes from Held and Karp's dynamic programme.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Exact {}

register!(Sampler, Exact);

#[typetag::serde(name = "exact")]
impl Sampler for Exact {
    fn sample(&mut self, subproblem: &Subproblem, context: &mut Context) -> Result<Samples, PluginError> {
        let instance = context.instance();
        check_size(instance)?;
        let items = instance.items();
        let mut table = TourTable::new(instance);
        let mut best: Option<((f64, f64), Solution)> = None;
        for chosen in 0..1usize << items.len() {
            let (mut weight_in, mut profit) = ([0; MOST_CITIES], 0);
            for item in members(chosen).map(|index| items[index]) {
                weight_in[item.city] += item.weight;
                profit += item.profit;
            }
            if weight_in.iter().sum::<u64>() > instance.thief().capacity
                || !subproblem.allowed_profits().contains(profit)
            {
                continue;
            } else if best.is_some() && context.run_is_ending() {
                context.note(
                    "`exact` was stopped in a subproblem, whose result is therefore not proven optimal",
                );
                break;
            }
            context.count_steps(1);
            let Some((time, cities)) = table.fastest_tour(&weight_in, subproblem.frozen.as_ref()) else {
                continue;
            };
            let packing = (0..items.len()).map(|index| chosen >> index & 1 == 1).collect();
            let found = instance.evaluate(Solution { tour: Tour::new(&cities)?, packing })?;
            if context.wants(found.objectives()) {
                context.offer(found.solution().clone());
            }
            let rank = (subproblem.cost(Objectives { time, profit }), found.objectives().time);
            if best.as_ref().is_none_or(|(best_rank, _)| rank < *best_rank) {
                best = Some((rank, found.solution().clone()));
            }
        }
        Ok(best.map(|(_, solution)| solution).into_iter().collect())
    }

    fn check(&self, plan: &Plan) -> Result<(), Refusal> {
        plan.instance.map_or(Ok(()), check_size)
    }
}

fn check_size(instance: &Instance) -> Result<(), Refusal> {
    let (cities, items) = (instance.city_count(), instance.items().len());
    if cities <= MOST_CITIES && cities + items <= MOST_CITIES_AND_ITEMS {
        return Ok(());
    }
    let cause = format!(
        "`exact` takes at most {MOST_CITIES} cities, and {MOST_CITIES_AND_ITEMS} cities and items together; \
         this instance has {cities} cities and {items} items"
    );
    Err(Refusal::new("type", cause, "use `memetic`, `annealing` or `tabu`"))
}

/// The positions of the bits that are set.
fn members(set: usize) -> impl Iterator<Item = usize> + Clone {
    let without_lowest = |&rest: &usize| Some(rest & rest.wrapping_sub(1));
    std::iter::successors(Some(set), without_lowest)
        .take_while(|&rest| rest != 0)
        .map(|rest| rest.trailing_zeros() as usize)
}

/// The time as the subproblem reckons it, then the true time to break ties.
type Times = (f64, f64);

const NEVER: Times = (f64::INFINITY, f64::INFINITY);

struct TourTable<'a> {
    instance: &'a Instance,
    /// By the set of cities visited, halved since city 0 is always in it, and by the last of them: the least times to
    /// get there, and the city before.
    arrivals: Vec<[(Times, u8); MOST_CITIES]>,
}

impl<'a> TourTable<'a> {
    fn new(instance: &'a Instance) -> Self {
        Self { instance, arrivals: vec![[(NEVER, 0); MOST_CITIES]; 1 << (instance.city_count() - 1)] }
    }

    /// `None` if every tour passes a load ceiling.
    fn fastest_tour(&mut self, weight_in: &[u64], frozen: Option<&FrozenSpeeds>) -> Option<(f64, Vec<u32>)> {
        let everywhere = (1 << self.instance.city_count()) - 1;
        self.arrivals[0][0] = ((0.0, 0.0), 0);
        for visited in (1..everywhere).step_by(2) {
            let speeds = self.speeds(visited, weight_in, frozen);
            for next in members(everywhere & !visited) {
                self.arrivals[(visited | 1 << next) / 2][next] = self.best_leg(visited, next, speeds);
            }
        }
        let ((time, _), mut city) = self.best_leg(everywhere, 0, self.speeds(everywhere, weight_in, frozen));
        if time == f64::INFINITY {
            return None;
        }
        let (mut cities, mut visited) = (Vec::new(), everywhere);
        while city != 0 {
            cities.push(city.into());
            (visited, city) = (visited & !(1 << city), self.arrivals[visited / 2][city as usize].1);
        }
        cities.push(0);
        cities.reverse();
        Some((time, cities))
    }

    /// The reckoned and the true speed after visiting a set of cities, or `None` if their load passes the ceiling.
    fn speeds(&self, visited: usize, weight_in: &[u64], frozen: Option<&FrozenSpeeds>) -> Option<(f64, f64)> {
        let (load, position) =
            (members(visited).map(|city| weight_in[city]).sum(), visited.count_ones() as usize - 1);
        let speed = self.instance.thief().speed(load);
        match frozen {
            None => Some((speed, speed)),
            Some(frozen) => (load <= frozen.ceilings()[position]).then(|| (frozen.speeds()[position], speed)),
        }
    }

    fn best_leg(&self, visited: usize, next: usize, speeds: Option<(f64, f64)>) -> (Times, u8) {
        let Some(speeds) = speeds else { return (NEVER, 0) };
        let via = |last: usize| {
            let (so_far, length) = (self.arrivals[visited / 2][last].0, self.instance.distance(last, next));
            ((so_far.0 + length / speeds.0, so_far.1 + length / speeds.1), last as u8)
        };
        members(visited).map(via).fold((NEVER, 0), |best, leg| if leg.0 < best.0 { leg } else { best })
    }
}
