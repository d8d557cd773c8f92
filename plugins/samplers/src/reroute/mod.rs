mod cooling;
mod cuts;
mod network;
mod order;
mod rewiring;
mod sketch;
mod tangent;
#[cfg(test)]
mod tests;
mod tuning;

use bittp_core::prelude::*;
use bittp_core::search::{LoadedTour, MixedProposer, MoveMix};
use bittp_core::toolkit::{Annealer, Start, Temperatures, fit_to};
use rand::RngExt;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use tuning::*;

/// Changes the order in which the tour visits whole regions, and packs it anew. After a kick, or on up to 400 cities, its result may
/// be worse than its start.
///
/// Where two distant parts of a tour pass each other, their legs can be reconnected at little cost in length. And early in a tour
/// length is cheap, so even a jump across the map can pay if it leaves a dense cluster for the end. That shows only once the items
/// are chosen anew, so annealing with the packing in hand misses it. At frozen speeds it returns its start.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Reroute {
    /// The share of calls that are kicks, with jumps across the map. If unset, 0.8 on up to 400 cities and 0.33 on more.
    pub kick_probability: Option<f64>,
    /// The annealing moves per city that mend each place where a tour of more than 400 cities was reconnected.
    pub mending_moves_per_city: u64,
    /// What the search starts from.
    pub start: Start,
}

impl Default for Reroute {
    fn default() -> Self {
        Self { kick_probability: None, mending_moves_per_city: 500, start: Start::Tuned }
    }
}

register!(Sampler, Reroute);

#[typetag::serde(name = "reroute")]
impl Sampler for Reroute {
    fn sample(&mut self, subproblem: &Subproblem, context: &mut Context) -> Result<Samples, PluginError> {
        let Some(start) = self.start.point(subproblem, context) else { return Ok(Samples::default()) };
        let rerouted = match subproblem.frozen.is_none() && !context.should_stop() {
            true => self.reroute(subproblem, &start, context)?,
            false => None,
        };
        Ok(Samples::from_iter([rerouted.unwrap_or(start).solution().clone()]))
    }

    fn check(&self, _: &Plan) -> Result<(), Refusal> {
        Refusal::unless_within("kick_probability", self.kick_probability.unwrap_or(0.0), 0.0..=1.0)?;
        Refusal::unless_within("mending_moves_per_city", self.mending_moves_per_city, 0..=1_000_000_000)
    }
}

impl Reroute {
    /// Another order of regions, if one is found that is worth going on from.
    fn reroute(
        &self,
        subproblem: &Subproblem,
        start: &Evaluated,
        context: &mut Context,
    ) -> Result<Option<Evaluated>, PluginError> {
        let instance = context.instance();
        let is_small = instance.city_count() <= LARGEST_SMALL_TOUR;
        let usual_probability = if is_small { SMALL_KICK_PROBABILITY } else { KICK_PROBABILITY };
        let is_kick = context.rng().random_bool(self.kick_probability.unwrap_or(usual_probability));
        let accepts_loss = is_kick && instance.city_count() <= LARGEST_KICKED_AT_A_LOSS;
        let order = context.with_share(ORDERING_TIME_SHARE, |context| {
            order::reorder(subproblem, start, if is_kick { &KICK } else { &DESCENT }, accepts_loss, context)
        });
        let Some((tour, seams)) = order else { return Ok(None) };
        let packed =
            fit_to(subproblem, &Solution { tour, packing: start.solution().packing.clone() }, context);
        let Some(rough) = packed.as_ref().filter(|_| !is_small) else { return Ok(packed) };
        let mended = instance.evaluate(self.mend(subproblem, rough.solution(), seams, context))?;
        let is_better = subproblem.value(instance, &mended) < subproblem.value(instance, start);
        Ok((is_better || accepts_loss).then_some(mended))
    }

    /// Anneals a small window around each seam.
    fn mend(
        &self,
        subproblem: &Subproblem,
        rough: &Solution,
        seams: Vec<usize>,
        context: &mut Context,
    ) -> Solution {
        let (space, mut annealer) = (context.space(), Annealer::new(MixedProposer::new(MoveMix::default())));
        let temperatures = Temperatures::new(SEAM_HOT, SEAM_COLD, SEAM_ITEM_HEAT);
        let moves = self.mending_moves_per_city * SEAM_WINDOW_CITIES as u64;
        let mut tour = LoadedTour::new(space, subproblem, rough);
        for seam in seams {
            if moves > 0 && !context.should_stop() {
                annealer.anneal_window(
                    &mut tour,
                    &space.region(seam, SEAM_WINDOW_CITIES),
                    temperatures,
                    moves,
                    context,
                );
            }
        }
        tour.solution()
    }
}
