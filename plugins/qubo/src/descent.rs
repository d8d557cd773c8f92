use bittp_core::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::state::{Couplings, State};

/// A control: from random bits, flips single bits for as long as that lowers the energy. What another solver gains over it comes from
/// crossing barriers.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Descent {
    /// The independent runs, each giving a sample.
    reads: usize,
}

impl Default for Descent {
    fn default() -> Self {
        Self { reads: 8 }
    }
}

register!(QuboSolver, Descent);

#[typetag::serde(name = "descent")]
impl QuboSolver for Descent {
    fn solve(&mut self, qubo: &Qubo, context: &mut Context) -> Result<Vec<Vec<bool>>, PluginError> {
        let (couplings, mut rng) = (Couplings::new(qubo), context.fork_rng());
        let sample = |_| {
            let mut state = State::random(&couplings, &mut rng);
            state.descend();
            state.bits()
        };
        Ok((0..self.reads).take_while(|&read| read == 0 || !context.should_stop()).map(sample).collect())
    }

    fn check(&self, _: &Plan) -> Result<(), Refusal> {
        Refusal::unless_within("reads", self.reads, 1..=10_000)
    }
}
