use bittp_core::prelude::*;
use bittp_core::search::Random;
use rand::seq::IndexedRandom;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::state::{Couplings, State};

/// A control: flips single bits for as long as that lowers the energy. What another solver gains over it comes from
/// crossing barriers.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Descent {
    /// The independent runs, each giving a sample.
    #[schemars(range(min = 1, max = 10_000))]
    reads: usize,
    /// Where each run begins: at random bits, or at all zeros, which a window reads as the present solution.
    start: Origin,
    /// The most variables that it takes, so that it can get the same windows as another solver.
    #[schemars(range(min = 4, max = 1_000_000_000))]
    max_variables: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Origin {
    Random,
    Present,
}

impl Default for Descent {
    fn default() -> Self {
        Self { reads: 8, start: Origin::Random, max_variables: None }
    }
}

register!(QuboSolver, Descent);

#[typetag::serde(name = "descent")]
impl QuboSolver for Descent {
    fn solve(&mut self, qubo: &Qubo, context: &mut Context) -> Result<Vec<Vec<bool>>, PluginError> {
        let (couplings, mut rng) = (Couplings::new(qubo), context.fork_rng());
        let sample = |read: usize| {
            let mut state = match self.start {
                Origin::Random => State::random(&couplings, &mut rng),
                Origin::Present => from_zeros(&couplings, (read > 0).then_some(&mut rng)),
            };
            state.descend();
            state.bits()
        };
        Ok((0..self.reads).take_while(|&read| read == 0 || !context.should_stop()).map(sample).collect())
    }

    fn max_variables(&mut self, _: &mut Context) -> Result<usize, PluginError> {
        Ok(self.max_variables.unwrap_or(usize::MAX))
    }
}

/// Makes the flip that gains most, again and again. With a generator it makes any that gains, so that reads differ.
fn from_zeros<'a>(couplings: &'a Couplings, mut rng: Option<&mut Random>) -> State<'a> {
    let (mut state, count) = (State::new(couplings, []), couplings.qubo.variable_count());
    // Rounding could make it go on for ever.
    for _ in 0..4 * count {
        let gaining: Vec<usize> = (0..count).filter(|&variable| state.cost(variable) < 0.0).collect();
        let chosen = match &mut rng {
            Some(rng) => gaining.choose(rng),
            None => gaining.iter().min_by(|&&a, &&b| state.cost(a).total_cmp(&state.cost(b))),
        };
        let Some(&variable) = chosen else { break };
        state.flip(variable);
    }
    state
}
