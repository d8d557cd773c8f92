//! Making a packing meet a subproblem's constraints.

use super::band::{PackingTools, pack_in_band, steer};
use super::space::density;
use super::{SearchSpace, Sequence};
use crate::problem::{Evaluated, FrozenSpeeds, Instance, Packing, Solution, Subproblem, Tour};

/// Of those that meet the constraints: the one of least value, and among equals that of least true cost.
pub fn best_of(
    subproblem: &Subproblem,
    candidates: impl Iterator<Item = Evaluated>,
    instance: &Instance,
) -> Option<Evaluated> {
    let rank = |candidate: Evaluated| {
        Some((subproblem.value(instance, &candidate)?, subproblem.cost(candidate.objectives()), candidate))
    };
    candidates
        .filter_map(rank)
        .min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)))
        .map(|(.., best)| best)
}

/// `tour` with a packing made for the subproblem.
pub(crate) fn pack(subproblem: &Subproblem, tour: Tour, tools: PackingTools) -> Option<Evaluated> {
    if !subproblem.is_a_weighted_sum() {
        let mut sequence = Sequence::new(subproblem, Vec::new(), (tools.richest)().upper_bound, true);
        while let Some((step, _)) = sequence.next_step() {
            sequence.record(pack(&step, tour.clone(), tools).as_ref(), &[]);
        }
        return sequence.best();
    }
    let mut packing = pack_in_band(subproblem, &tour, tools)?;
    if let Some(frozen) = &subproblem.frozen {
        shed_to_ceilings(&tour, &mut packing, frozen, tools.space);
    }
    tools.instance.evaluate(Solution { tour, packing }).ok()
}

/// A packing close to `packing` that is within the capacity and the ceilings, and if greedy steps can manage it, the band.
pub fn repair_packing(
    subproblem: &Subproblem,
    tour: &Tour,
    mut packing: Packing,
    space: &SearchSpace,
) -> Packing {
    let items = space.items();
    let mut picked: Vec<usize> = packing.picked().collect();
    let mut weight: u64 = picked.iter().map(|&item| items[item].weight).sum();
    picked.sort_by(|&a, &b| density(&items[b]).total_cmp(&density(&items[a])));
    while let Some(item) = picked.pop().filter(|_| weight > space.thief().capacity) {
        packing.set(item, false);
        weight -= items[item].weight;
    }
    packing = steer(space, tour, packing.clone(), subproblem.allowed_profits()).unwrap_or(packing);
    if let Some(frozen) = &subproblem.frozen {
        shed_to_ceilings(tour, &mut packing, frozen, space);
    }
    packing
}

/// Drops each item that would pass the ceiling where it lies.
pub(super) fn shed_to_ceilings(
    tour: &Tour,
    packing: &mut Packing,
    frozen: &FrozenSpeeds,
    space: &SearchSpace,
) {
    let mut load = 0;
    for (&city, &ceiling) in tour.cities().iter().zip(frozen.ceilings()) {
        for item in space.items_in(city as usize).iter().map(|&item| item as usize) {
            let weight = space.items()[item].weight;
            let keep = packing.contains(item) && load + weight <= ceiling;
            packing.set(item, keep);
            load += if keep { weight } else { 0 };
        }
    }
}
