use std::sync::LazyLock;

use bittp_core::prelude::*;
use bittp_core::search::Random;
use multiversion::multiversion;
use rand::{Rng, RngExt, SeedableRng};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::state::{Couplings, State};

/// On a sparse QUBO, this many reads run side by side in one vector.
const LANES: usize = 8;
/// The first temperature as a share of the mean cost of a flip at a local minimum, and the last as a share of a low cost.
const HOT_SHARE: f64 = 0.35;
const COLD_SHARE: f64 = 0.12;
const TOLERANCE_COUNT: usize = 1 << 12;

/// Draws of −ln(uniform). Reading them from random places is far cheaper than a logarithm per flip.
static TOLERANCES: LazyLock<Vec<f64>> = LazyLock::new(|| {
    let mut rng = Random::seed_from_u64(0);
    (0..TOLERANCE_COUNT + LANES).map(|_| -(1.0 - rng.random::<f64>()).ln()).collect()
});

/// Classical simulated annealing of single flips, with temperatures taken from the QUBO itself.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Annealing {
    /// The independent runs, each giving a sample.
    #[schemars(range(min = 1, max = 10_000))]
    reads: usize,
    /// How often each run tries every variable.
    #[schemars(range(min = 1, max = 100_000_000))]
    sweeps: u32,
}

impl Default for Annealing {
    fn default() -> Self {
        Self { reads: 8, sweeps: 500 }
    }
}

register!(QuboSolver, Annealing);

#[typetag::serde(name = "annealing")]
impl QuboSolver for Annealing {
    fn solve(&mut self, qubo: &Qubo, context: &mut Context) -> Result<Vec<Vec<bool>>, PluginError> {
        let (couplings, mut rng) = (Couplings::new(qubo), context.fork_rng());
        let (hot, cold) = temperature_range(&couplings, &mut rng);
        let cooling = (cold / hot).powf(1.0 / f64::from(self.sweeps));
        let mut samples = Vec::new();
        while samples.len() < self.reads && (samples.is_empty() || !context.should_stop()) {
            let in_time = (0..self.sweeps).take_while(|sweep| sweep % 64 != 0 || !context.should_stop());
            let temperatures =
                &mut in_time.scan(hot, |next, _| Some(std::mem::replace(next, *next * cooling)));
            if couplings.is_dense() {
                samples.push(anneal_one(&couplings, temperatures, &mut rng));
            } else {
                samples.extend(anneal_side_by_side(&couplings, temperatures, &mut rng));
            }
        }
        samples.truncate(self.reads);
        context.count_steps(samples.len() as u64 * u64::from(self.sweeps) * qubo.variable_count() as u64);
        Ok(samples)
    }
}

fn temperature_range(couplings: &Couplings, rng: &mut Random) -> (f64, f64) {
    let mut state = State::random(couplings, rng);
    state.descend();
    let mut costs: Vec<f64> =
        (0..state.steps.len()).map(|variable| state.cost(variable)).filter(|&cost| cost > 0.0).collect();
    costs.sort_by(f64::total_cmp);
    let mean = costs.iter().sum::<f64>() / costs.len() as f64;
    costs.get(costs.len() / 10).map_or((1.0, 1.0), |low| (HOT_SHARE * mean, COLD_SHARE * low.min(mean)))
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn anneal_one(
    couplings: &Couplings,
    temperatures: &mut dyn Iterator<Item = f64>,
    rng: &mut Random,
) -> Vec<bool> {
    let (mut state, tolerances) = (State::random(couplings, rng), &TOLERANCES[..TOLERANCE_COUNT]);
    for temperature in temperatures {
        for variable in 0..state.steps.len() {
            if state.cost(variable) < temperature * tolerances[rng.next_u64() as usize % TOLERANCE_COUNT] {
                state.flip(variable);
            }
        }
    }
    state.descend();
    state.bits()
}

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Lanes([f64; LANES]);

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn anneal_side_by_side(
    couplings: &Couplings,
    temperatures: &mut dyn Iterator<Item = f64>,
    rng: &mut Random,
) -> Vec<Vec<bool>> {
    let (qubo, tolerances) = (couplings.qubo, &TOLERANCES[..TOLERANCE_COUNT + LANES]);
    let starts: [State; LANES] = std::array::from_fn(|_| State::random(couplings, rng));
    let variables = 0..qubo.variable_count();
    let mut steps: Vec<Lanes> =
        variables.clone().map(|at| Lanes(starts.each_ref().map(|state| state.steps[at]))).collect();
    let mut fields: Vec<Lanes> =
        variables.clone().map(|at| Lanes(starts.each_ref().map(|state| state.fields[at]))).collect();
    for temperature in temperatures {
        for variable in variables.clone() {
            let drawn = &tolerances[rng.next_u64() as usize % TOLERANCE_COUNT..][..LANES];
            let (step, field) = (steps[variable].0, fields[variable].0);
            let (mut taken, mut any) = ([0.0; LANES], false);
            for lane in 0..LANES {
                let flips = step[lane] * field[lane] < temperature * drawn[lane];
                taken[lane] = if flips { step[lane] } else { 0.0 };
                any |= flips;
            }
            if any {
                steps[variable] = plus(steps[variable], -2.0, taken);
                for &(other, coupling) in qubo.row(variable) {
                    fields[other as usize] = plus(fields[other as usize], coupling, taken);
                }
            }
        }
    }
    let finish = |lane: usize| {
        let mut state = State::new(couplings, steps.iter().map(|step| step.0[lane] < 0.0));
        state.descend();
        state.bits()
    };
    (0..LANES).map(finish).collect()
}

#[inline(always)]
fn plus(Lanes(mut sum): Lanes, factor: f64, other: [f64; LANES]) -> Lanes {
    for lane in 0..LANES {
        sum[lane] += factor * other[lane];
    }
    Lanes(sum)
}
