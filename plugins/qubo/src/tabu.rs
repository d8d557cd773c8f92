use bittp_core::prelude::*;
use bittp_core::search::Random;
use multiversion::multiversion;
use rand::RngExt;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::state::{Couplings, State};

const LANES: usize = 16;
/// After this many steps per variable without a gain, the search leaps from its best state.
const PATIENCE: u64 = 4;

/// Classical tabu search: always the best single flip that was not just made, with a random leap when it stalls.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Tabu {
    /// The independent runs, each giving a sample.
    #[schemars(range(min = 1, max = 10_000))]
    reads: usize,
    /// The flips that each run makes, per variable.
    #[schemars(range(min = 1, max = 100_000_000))]
    steps_per_variable: u32,
}

impl Default for Tabu {
    fn default() -> Self {
        Self { reads: 4, steps_per_variable: 30 }
    }
}

register!(QuboSolver, Tabu);

#[typetag::serde(name = "tabu")]
impl QuboSolver for Tabu {
    fn solve(&mut self, qubo: &Qubo, context: &mut Context) -> Result<Vec<Vec<bool>>, PluginError> {
        let (couplings, mut rng) = (Couplings::new(qubo), context.fork_rng());
        let steps = u64::from(self.steps_per_variable) * qubo.variable_count() as u64;
        let in_time = (0..self.reads).take_while(|&read| read == 0 || !context.should_stop());
        let samples: Vec<Vec<bool>> = in_time.map(|_| search(&couplings, steps, &mut rng, context)).collect();
        context.count_steps(steps * samples.len() as u64);
        Ok(samples)
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn search(couplings: &Couplings, steps: u64, rng: &mut Random, context: &Context) -> Vec<bool> {
    let count = couplings.qubo.variable_count();
    let mut state = State::random(couplings, rng);
    state.descend();
    let (mut best, mut last_gain) = (state.clone(), 0);
    // As floats, so that they fit into the same vectors as the costs.
    let (mut tabu_until, mut costs) = (vec![-1.0; count], vec![f64::INFINITY; count.next_multiple_of(LANES)]);
    let (mut tenure, longest_tenure) = (1 + count / 100, (count / 4).clamp(1, 20 + count / 20));

    for step in 0..steps {
        if step % 1024 == 0 && context.should_stop() {
            break;
        } else if step - last_gain > PATIENCE * count as u64 {
            // No one tenure suits every QUBO, so each leap draws its own.
            (state, last_gain, tenure) = (best.clone(), step, rng.random_range(1..=longest_tenure));
            for _ in 0..rng.random_range(1..=1 + count / 4) {
                let variable = rng.random_range(0..count);
                state.flip(variable);
                tabu_until[variable] = (step + rng.random_range(0..=longest_tenure as u64)) as f64;
            }
        }
        let (now, aspiration) = (step as f64, best.energy - state.energy - 1e-12 * best.energy.abs());
        for (((cost, step), field), until) in
            costs.iter_mut().zip(&state.steps).zip(&state.fields).zip(&tabu_until)
        {
            *cost = if (*until < now) | (step * field < aspiration) { step * field } else { f64::INFINITY };
        }
        let Some(variable) = cheapest(costs.as_chunks().0, rng) else { continue };
        state.flip(variable);
        tabu_until[variable] = now + (tenure + rng.random_range(0..=longest_tenure.min(10))) as f64;
        if costs[variable] < aspiration {
            best.steps.copy_from_slice(&state.steps);
            best.fields.copy_from_slice(&state.fields);
            (best.energy, last_gain) = (state.energy, step);
        }
    }
    best.descend();
    best.bits()
}

/// The index of a least finite cost. The search for it starts at a random block, so that ties do not lead in circles.
#[inline(always)]
fn cheapest(blocks: &[[f64; LANES]], rng: &mut Random) -> Option<usize> {
    let lesser = |a: f64, b: f64| if a < b { a } else { b };
    let mut lanes = [f64::INFINITY; LANES];
    for block in blocks {
        for lane in 0..LANES {
            lanes[lane] = lesser(block[lane], lanes[lane]);
        }
    }
    let least = Some(lanes.into_iter().fold(f64::INFINITY, lesser)).filter(|least| least.is_finite())?;
    let start = rng.random_range(0..blocks.len());
    for index in (start..blocks.len()).chain(0..start) {
        if blocks[index].iter().fold(false, |found, &cost| found | (cost == least)) {
            return Some(index * LANES + blocks[index].iter().position(|&cost| cost == least)?);
        }
    }
    None
}
