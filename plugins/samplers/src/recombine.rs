use bittp_core::prelude::*;
use bittp_core::search::tsp::Crossover;
use bittp_core::toolkit::{Start, fit_to};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Edge assembly crossover of the start with each of the subproblem's donors, judged at the real load.
///
/// The crossover is Nagata and Kobayashi's, INFORMS Journal on Computing 25 (2013), with one AB-cycle for each child.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Recombine {
    /// The children in each generation. More make a gain likelier, and each costs two evaluations.
    pub children: usize,
    /// What the search starts from.
    pub start: Start,
}

impl Default for Recombine {
    fn default() -> Self {
        Self { children: 12, start: Start::Tuned }
    }
}

register!(Sampler, Recombine);

#[typetag::serde(name = "recombine")]
impl Sampler for Recombine {
    fn sample(&mut self, subproblem: &Subproblem, context: &mut Context) -> Result<Samples, PluginError> {
        let Some(mut current) = self.start.point(subproblem, context) else { return Ok(Samples::default()) };
        let tours = subproblem.donors.iter().map(|donor| &donor.tour);
        let donors: Vec<&Tour> = tours.filter(|&tour| *tour != current.solution().tour).collect();
        for (left, donor) in (1..=donors.len()).rev().zip(donors) {
            if !context.should_stop() {
                current = context
                    .with_share(1.0 / left as f64, |context| self.cross(subproblem, current, donor, context));
            }
        }
        Ok(Samples::from_iter([current.solution().clone()]))
    }

    fn check(&self, _: &Plan) -> Result<(), Refusal> {
        Refusal::unless_within("children", self.children, 1..=10_000)
    }
}

impl Recombine {
    /// Replaces `current` by its best child with `donor`, for as long as that is a gain.
    fn cross(
        &self,
        subproblem: &Subproblem,
        mut current: Evaluated,
        donor: &Tour,
        context: &mut Context,
    ) -> Evaluated {
        let (instance, crossover) = (context.instance(), Crossover::new(context.space(), donor));
        let value = |candidate: &Evaluated| subproblem.value(instance, candidate).unwrap_or(f64::INFINITY);
        while !context.should_stop() {
            let Solution { tour, packing } = current.solution();
            let tours = crossover.children(tour, self.children, context.rng());
            let directed = tours
                .into_iter()
                .take_while(|_| !context.should_stop())
                .flat_map(|tour| [tour.reversed(), tour]);
            let children = directed
                .filter_map(|tour| instance.evaluate(Solution { tour, packing: packing.clone() }).ok());
            let best = children.map(|child| (value(&child), child)).min_by(|a, b| a.0.total_cmp(&b.0));
            // A child that loses with its parent's items may still win with its own.
            let best = best.and_then(|(cost, child)| {
                if cost < value(&current) {
                    Some(child)
                } else {
                    fit_to(subproblem, child.solution(), context)
                }
            });
            match best.filter(|child| value(child) < value(&current)) {
                Some(child) => current = child,
                None => break,
            }
        }
        current
    }
}
