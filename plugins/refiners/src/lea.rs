use bittp_core::prelude::*;
use bittp_core::search::{LoadedTour, Move};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The paper's Later and Enough Accumulation: swaps items for later ones, then drops what the band can spare.
///
/// The result is that of Algorithm 3 in Viet, Tung, Chien and Hwang, "Advanced Quantum Annealing for the
/// Bi-Objective Traveling Thief Problem", but most swaps are rejected in constant time.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Lea {
    /// The end of the band that the result is brought to. The paper's listing drops items down to the poor end. Its text has
    /// the rich end, which is reached by picking the latest items, and costs time.
    stop_at: End,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum End {
    #[default]
    PoorEnd,
    RichEnd,
}

register!(Refiner, Lea);

#[typetag::serde(name = "lea")]
impl Refiner for Lea {
    fn refine(
        &mut self,
        subproblem: &Subproblem,
        start: &Evaluated,
        context: &mut Context,
    ) -> Result<Solution, PluginError> {
        // A band method may first ask for the largest profit, and there nothing can be spared.
        let Some(band) = subproblem.band.filter(|_| subproblem.profit_weight == 0.0) else {
            return Ok(start.solution().clone());
        };
        let items = context.instance().items();
        let mut tour = LoadedTour::new(context.space(), subproblem, start.solution());
        let mut along_tour: Vec<usize> = (0..items.len()).collect();
        along_tour.sort_by_key(|&item| tour.position_of(items[item].city));

        for (rank, &drop) in along_tour.iter().enumerate() {
            if !tour.packing().contains(drop) {
                continue;
            } else if context.run_is_ending() {
                context.note("`lea` ran out of time before it had tried every swap");
                break;
            }
            for &pick in &along_tour[rank + 1..] {
                context.count_steps(1);
                if saves_time(&tour, drop, pick, context.instance())? {
                    tour.apply(Move::Swap { drop, pick });
                    break;
                }
            }
        }

        let (mut solution, mut profit) = (tour.solution(), tour.objectives().profit);
        match self.stop_at {
            End::PoorEnd => {
                for item in along_tour {
                    if solution.packing.contains(item) && band.contains(profit - items[item].profit) {
                        solution.packing.set(item, false);
                        profit -= items[item].profit;
                    }
                }
            }
            End::RichEnd => {
                let mut room = context.instance().thief().capacity - tour.load_at(tour.city_count() - 1);
                for item in along_tour.into_iter().rev().filter(|&item| items[item].profit > 0) {
                    let fits = items[item].weight <= room && band.contains(profit + items[item].profit);
                    if fits && !solution.packing.contains(item) {
                        solution.packing.set(item, true);
                        (profit, room) = (profit + items[item].profit, room - items[item].weight);
                    }
                }
                // The swaps may have given up more profit than there was left to pick.
                let (before, after) =
                    (start.objectives(), context.instance().evaluate(solution.clone())?.objectives());
                if after.profit <= before.profit && after.time > before.time {
                    return Ok(start.solution().clone());
                }
            }
        }
        Ok(solution)
    }

    fn trades_time_for_profit(&self) -> bool {
        self.stop_at == End::RichEnd
    }

    fn check(&self, plan: &Plan) -> Result<(), Refusal> {
        if plan.uses_bands {
            return Ok(());
        }
        let cause = "`lea` drops items down to a profit band's lower end, and this scalarizer has no bands";
        let fix = "use the `epsilon-constraint` scalarizer, or `repack` in place of `lea`";
        Err(Refusal::new("type", cause, fix))
    }
}

fn saves_time(tour: &LoadedTour, drop: usize, pick: usize, instance: &Instance) -> Result<bool, PluginError> {
    let Some(change) = tour.change_below(Move::Swap { drop, pick }, tour.resolution()) else {
        return Ok(false);
    };
    let (dropped, picked) = (instance.items()[drop], instance.items()[pick]);
    if change < -tour.resolution() {
        return Ok(true);
    } else if (dropped.city, dropped.weight) == (picked.city, picked.weight) {
        return Ok(false);
    }
    // Too close to call from running sums, so compare as the algorithm does.
    let (present, mut swapped) = (tour.solution(), tour.solution());
    swapped.packing.set(drop, false);
    swapped.packing.set(pick, true);
    Ok(instance.evaluate(swapped)?.objectives().time < instance.evaluate(present)?.objectives().time)
}
