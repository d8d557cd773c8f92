//! One job: some QUBOs, each on a clique of its own.

use std::collections::BTreeSet;

use bittp_core::prelude::*;
use bittp_quadratic::embedding::{Chain, Chip};
use rand::RngExt;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::ising::{self, Ising};
use super::{Qpu, timing};
use crate::leap::{Order, Payload, Solver};

/// The initial state of a qubit that is not in use.
const UNUSED: i8 = 3;

pub struct Job<'a> {
    pub qubos: &'a [Qubo],
    /// For each QUBO, a chain for each of its variables.
    pub chains: Vec<&'a [Chain]>,
    pub chip: &'a Chip,
    pub qpu: &'a Qpu,
}

/// What the journal keeps, so that an answer is read as it was made, whatever has become of the processor.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Legend {
    Plain(Vec<Chain>),
    Transformed { chains: Vec<Chain>, reversed: BTreeSet<u32> },
}

impl Job<'_> {
    /// Each sample has the bits of all QUBOs in turn. There are none if the cap or the end of the run comes first.
    pub fn samples(&self, solver: &Solver, context: &mut Context) -> Result<Vec<Vec<bool>>, PluginError> {
        let (qpu, session, chains) = (self.qpu, self.qpu.session()?, self.chains.concat());
        let estimate_secs = qpu
            .check_schedule_on(solver)
            .and_then(|()| timing::access_secs(solver, chains.iter().map(Vec::len).sum(), qpu))
            .map_err(|error| session.before_a_change(error))?;
        let mut params = qpu.params();
        let mut description = json!([params, qpu.chain_strength]).to_string().into_bytes();
        self.qubos.iter().try_for_each(|qubo| bittp_quadratic::write_bqm(qubo, &mut description))?;

        // A random half of the chains have their spins turned round. Whole chains, since a coupling within one that changed its sign
        // would have only half the range.
        let (reverses_spins, mut reversed) = (qpu.spin_reversal_transforms > 0, BTreeSet::new());
        if reverses_spins {
            // A generator of its own, since the journal's key is drawn next and must not depend on the number of chains.
            let mut rng = context.fork_rng();
            reversed.extend(chains.iter().filter(|_| rng.random()).flatten());
        }
        if solver.properties["parameters"].get("auto_scale").is_some() {
            params["auto_scale"] = false.into();
        }
        if qpu.is_reverse() {
            params["initial_state"] = self.present_spins(solver, &reversed)?;
            if solver.properties["parameters"].get("reinitialize_state").is_some() {
                params["reinitialize_state"] = true.into();
            }
        }
        let embed = |(qubo, chains): (&Qubo, &&[Chain])| {
            Ising::embed(qubo, chains, self.chip, qpu.chain_strength).with_reversed(&reversed).scaled(solver)
        };
        let problems: Vec<Ising> =
            self.qubos.iter().zip(&self.chains).map(embed).collect::<Result<_, _>>()?;
        let legend =
            if reverses_spins { Legend::Transformed { chains, reversed } } else { Legend::Plain(chains) };
        let order = Order {
            solver,
            description: &description,
            payload: Payload::Inline(Ising::encode(&problems, self.chip)),
            params,
            estimate_secs,
            run_secs: estimate_secs,
            legend: json!(legend),
        };
        let read = |answer: &str, legend: &Value| match Legend::deserialize(legend)? {
            Legend::Plain(chains) => ising::read_answer(answer, &chains, &BTreeSet::new()),
            Legend::Transformed { chains, reversed } => ising::read_answer(answer, &chains, &reversed),
        };
        let Some(readout) = session.fulfil(&order, context, read)? else { return Ok(Vec::new()) };
        context.tally("broken_chains", readout.broken_chains, readout.chains_read);
        Ok(readout.samples)
    }

    /// A spin for each qubit's number, whether that qubit works or not.
    fn present_spins(&self, solver: &Solver, reversed: &BTreeSet<u32>) -> Result<Value, String> {
        let numbers = self.chip.qubits.iter().max().map_or(0, |&last| last as usize + 1);
        let mut spins = vec![UNUSED; solver.property::<u16>("num_qubits").map(usize::from)?.max(numbers)];
        for (qubo, chains) in self.qubos.iter().zip(&self.chains) {
            for (bit, chain) in qubo.present_state().into_iter().zip(*chains) {
                chain.iter().for_each(|qubit| {
                    spins[*qubit as usize] = if bit != reversed.contains(qubit) { 1 } else { -1 }
                });
            }
        }
        Ok(json!(spins))
    }
}
