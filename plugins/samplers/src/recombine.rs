use bittp_core::prelude::*;
use bittp_core::toolkit::Start;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::chain::{self, Schedule};

/// In mean legs. So cold a chain takes next to nothing but gains.
const TEMPERATURE: f64 = 0.01;
/// In mean legs. More tries children that are worse before their descent, and takes longer.
const REACH: f64 = 10.0;

/// Edge assembly crossover of the start with the subproblem's donors, judged at the real load. At frozen speeds it returns its start.
///
/// The crossover is Nagata and Kobayashi's, INFORMS Journal on Computing 25 (2013), with one AB-cycle for each child, and
/// further ones or 2-opt moves to join its loops. A child is improved by 3-opt moves among the legs in which the tours
/// differ, and replaces its parent if it is then better.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Recombine {
    /// The children that are tried for every four legs that a donor lacks. More make a gain likelier, and take longer.
    #[schemars(range(min = 1, max = 10_000))]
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
        let Some(start) = self.start.point(subproblem, context) else { return Ok(Samples::default()) };
        let tour = &start.solution().tour;
        let donors: Vec<&Tour> =
            subproblem.donors.iter().map(|donor| &donor.tour).filter(|&donor| donor != tour).collect();
        let mut is_free = vec![false; tour.cities().len()];
        for positions in donors.iter().map(|donor| donor.positions()) {
            for (is_free, (from, to)) in is_free.iter_mut().zip(tour.edges()) {
                *is_free |= positions[from].abs_diff(positions[to]) != 1;
            }
        }
        let differences = is_free.iter().filter(|&&is_free| is_free).count();
        let schedule = Schedule {
            is_free,
            kicks: (self.children * differences) as f64 / 4.0,
            hot: TEMPERATURE,
            cold: TEMPERATURE,
            reach: REACH,
            joins: 1,
            hope: f64::INFINITY,
            emphasis: [1.0; 2],
            donors: &donors,
            donor_probability: 1.0,
        };
        let child = (differences > 0)
            .then(|| chain::anneal(subproblem, start.solution(), &schedule, context))
            .flatten();
        let value = |found: &Evaluated| subproblem.value(context.instance(), found);
        let best = child.filter(|child| value(child) < value(&start)).unwrap_or(start);
        Ok(Samples::from_iter([best.solution().clone()]))
    }
}
