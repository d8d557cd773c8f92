//! From a solver's bits to solutions.

use bittp_core::prelude::*;
use bittp_core::search::repair_packing;

use crate::nonlinear::read_states;
use crate::tour_block::TourBlock;

/// Reads samples of a [`Cqm`](crate::Cqm) or a [`QuboModel`](crate::QuboModel), repairs the broken ones, and tallies how
/// many were `feasible_as_returned`.
///
/// Every solution is valid, but repair can fail to reach the band. Samples that needed no repair come first.
pub fn decode_samples(
    subproblem: &Subproblem,
    samples: &[Vec<bool>],
    context: &mut Context,
) -> Result<Vec<Evaluated>, PluginError> {
    let instance = context.instance();
    let block = TourBlock::whole(instance, subproblem);
    let items = block.cities.len().pow(2)..block.cities.len().pow(2) + instance.items().len();
    let read = |bits: &Vec<bool>| {
        let picks = bits.get(items.clone()).ok_or("a sample has fewer bits than the model has variables")?;
        let (order, is_intact) = block.decode(bits);
        let cities: Vec<u32> = [0].into_iter().chain(order).map(|city| city as u32).collect();
        Ok((Tour::new(&cities)?, picks.iter().copied().collect(), is_intact))
    };
    settle(subproblem, samples.iter().map(read).collect::<Result<_, PluginError>>()?, context)
}

/// Like [`decode_samples`], for the file of states that answers a [`NonlinearModel`](crate::NonlinearModel).
pub fn decode_states(
    subproblem: &Subproblem,
    file: &[u8],
    context: &mut Context,
) -> Result<Vec<Evaluated>, PluginError> {
    let states = read_states(file, context.instance())?;
    settle(subproblem, states.into_iter().map(|(tour, packing)| (tour, packing, true)).collect(), context)
}

/// Evaluates tours and packings, each with whether its tour came back intact, and repairs the packings that need it.
fn settle(
    subproblem: &Subproblem,
    raw: Vec<(Tour, Packing, bool)>,
    context: &mut Context,
) -> Result<Vec<Evaluated>, PluginError> {
    let (instance, mut sound, mut repaired) = (context.instance(), Vec::new(), Vec::new());
    for (tour, packing, is_intact) in raw {
        let as_returned = instance.evaluate(Solution { tour: tour.clone(), packing: packing.clone() }).ok();
        match as_returned.filter(|found| subproblem.value(instance, found).is_some()) {
            Some(found) if is_intact => sound.push(found),
            Some(found) => repaired.push(found),
            None => repaired.push(instance.evaluate(Solution {
                packing: repair_packing(subproblem, &tour, packing, context.space()),
                tour,
            })?),
        }
    }
    context.tally("feasible_as_returned", sound.len() as u64, (sound.len() + repaired.len()) as u64);
    sound.append(&mut repaired);
    Ok(sound)
}
