//! A QUBO as biases and couplings on the qubits, and the way back from their spins.

use std::collections::{BTreeSet, HashMap};

use base64::prelude::{BASE64_STANDARD, Engine};
use bittp_core::plugin::Cost;
use bittp_core::prelude::*;
use bittp_quadratic::embedding::{Chain, Chip, owners_of};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::leap::Solver;

/// Rounding must not take a value past its limit.
const RANGE_USED: f64 = 0.999;

/// One QUBO's terms on its qubits, and on the couplers between them, each with the lower qubit first.
pub struct Ising {
    biases: HashMap<u32, f64>,
    couplings: Vec<([u32; 2], f64)>,
}

impl Ising {
    /// With bit = (spin + 1) / 2. A variable's bias is spread evenly over its chain, and a coupling over all the couplers
    /// between two chains.
    pub fn embed(qubo: &Qubo, chains: &[Chain], chip: &Chip, strength_factor: f64) -> Self {
        let variables = 0..qubo.variable_count();
        let bias = |variable: usize| {
            qubo.linear()[variable] / 2.0 + qubo.row(variable).iter().map(|term| term.1 / 4.0).sum::<f64>()
        };
        let spread = |variable: usize| {
            let share = bias(variable) / chains[variable].len() as f64;
            chains[variable].iter().map(move |&qubit| (qubit, share))
        };
        // The root mean square of the couplings times the root of the mean degree. Uncoupled chains only have to
        // withstand their own bias.
        let terms = variables.clone().flat_map(|variable| qubo.row(variable));
        let squares: f64 = terms.map(|term| (term.1 / 4.0).powi(2)).sum();
        let largest_bias =
            variables.clone().map(|variable| bias(variable).abs()).fold(f64::MIN_POSITIVE.sqrt(), f64::max);
        let strength = strength_factor
            * if squares > 0.0 { (squares / variables.len() as f64).sqrt() } else { largest_bias };

        let owners = owners_of(chains);
        let pair_of = |[a, b]: &[u32; 2]| {
            owners.get(a).zip(owners.get(b)).map(|(&one, &other)| (one.min(other), one.max(other)))
        };
        let couplers_at = |&qubit: &u32| {
            let higher = chip.neighbours(qubit).iter().filter(move |&&other| other > qubit);
            higher.map(move |&other| [qubit, other])
        };
        let couplers: Vec<[u32; 2]> = chains.iter().flatten().flat_map(couplers_at).collect();
        let mut couplers_between: HashMap<(usize, usize), f64> = HashMap::new();
        for pair in couplers.iter().filter_map(pair_of) {
            *couplers_between.entry(pair).or_default() += 1.0;
        }
        let term =
            |one: usize, other: usize| qubo.row(one).binary_search_by_key(&(other as u32), |term| term.0);
        let coupling = |(one, other): (usize, usize)| match term(one, other) {
            _ if one == other => -strength,
            Ok(index) => qubo.row(one)[index].1 / 4.0 / couplers_between[&(one, other)],
            Err(_) => 0.0,
        };
        let couplings = couplers.iter().filter_map(|ends| Some((*ends, coupling(pair_of(ends)?))));
        Self { biases: variables.flat_map(spread).collect(), couplings: couplings.collect() }
    }

    /// A spin-reversal transform: the same problem, with the meaning of these qubits' spins turned round.
    pub fn with_reversed(mut self, reversed: &BTreeSet<u32>) -> Self {
        let sign = |qubit: &u32| if reversed.contains(qubit) { -1.0 } else { 1.0 };
        self.biases.iter_mut().for_each(|(qubit, bias)| *bias *= sign(qubit));
        self.couplings.iter_mut().for_each(|([a, b], coupling)| *coupling *= sign(a) * sign(b));
        self
    }

    /// Scales all terms together, until one meets a limit of the solver.
    pub fn scaled(mut self, solver: &Solver) -> Result<Self, String> {
        let share_of = |[low, high]: [f64; 2], value: f64| value / if value < 0.0 { low } else { high };
        let bias_range = solver.property("h_range")?;
        let coupling_range = solver.property("extended_j_range").or(solver.property("j_range"))?;
        let biases = self.biases.values().map(|&bias| share_of(bias_range, bias));
        let couplings = self.couplings.iter().map(|term| share_of(coupling_range, term.1));
        let mut largest = biases.chain(couplings).fold(0.0, f64::max);

        // The sum at a qubit is limited, on Zephyr for each half of its couplers. Limiting the positive and the negative
        // sum covers every such group.
        if let Ok(sum_range) =
            solver.property("per_qubit_coupling_range").or(solver.property("per_group_coupling_range"))
        {
            let mut sums: HashMap<(u32, bool), f64> = HashMap::new();
            for (ends, coupling) in &self.couplings {
                ends.iter().for_each(|&qubit| *sums.entry((qubit, *coupling < 0.0)).or_default() += coupling);
            }
            largest = sums.values().map(|&sum| share_of(sum_range, sum)).fold(largest, f64::max);
        }
        let factor = if largest > 0.0 { RANGE_USED / largest } else { 1.0 };
        self.biases.values_mut().for_each(|bias| *bias *= factor);
        self.couplings.iter_mut().for_each(|(_, coupling)| *coupling *= factor);
        Ok(self)
    }

    /// Some problems on qubits of their own, in the `qp` format: a number for every working qubit, NaN for those not in use, and one for each
    /// coupler between two in use.
    pub fn encode(problems: &[Self], chip: &Chip) -> Value {
        let in_use: HashMap<u32, f64> = problems.iter().flat_map(|problem| problem.biases.clone()).collect();
        let terms: HashMap<[u32; 2], f64> =
            problems.iter().flat_map(|problem| problem.couplings.iter().copied()).collect();
        let biases =
            chip.qubits.iter().flat_map(|qubit| in_use.get(qubit).unwrap_or(&f64::NAN).to_le_bytes());
        let couplers =
            chip.couplers.iter().filter(|ends| ends.iter().all(|qubit| in_use.contains_key(qubit)));
        // Adding zero turns −0 into 0.
        let couplings = couplers
            .flat_map(|&[a, b]| (terms.get(&[a.min(b), a.max(b)]).unwrap_or(&0.0) + 0.0).to_le_bytes());
        let [lin, quad] =
            [biases.collect(), couplings.collect()].map(|bytes: Vec<u8>| BASE64_STANDARD.encode(bytes));
        json!({ "format": "qp", "lin": lin, "quad": quad })
    }
}

#[derive(Deserialize)]
struct Answer {
    active_variables: String,
    energies: String,
    num_occurrences: Option<String>,
    solutions: String,
    #[serde(default)]
    timing: Value,
}

/// One sample per read, by majority vote in each chain, with ties going to 1.
#[derive(Default)]
pub struct Readout {
    pub samples: Vec<Vec<bool>>,
    pub broken_chains: u64,
    pub chains_read: u64,
}

pub fn read_answer(
    json: &str,
    chains: &[Chain],
    reversed: &BTreeSet<u32>,
) -> Result<(Readout, Cost), PluginError> {
    let answer: Answer = serde_json::from_str(json)?;
    let numbers = |text: &str| {
        BASE64_STANDARD
            .decode(text)
            .map(|bytes| bytes.as_chunks().0.iter().copied().map(u32::from_le_bytes).collect::<Vec<_>>())
    };
    let column_of: HashMap<u32, usize> = numbers(&answer.active_variables)?.into_iter().zip(0..).collect();
    let column = |qubit| Some((*column_of.get(qubit)?, reversed.contains(qubit)));
    let columns: Option<Vec<Vec<_>>> =
        chains.iter().map(|chain| chain.iter().map(column).collect()).collect();
    let columns = columns.ok_or("it leaves out qubits that were in use")?;

    let (rows, spins) =
        (BASE64_STANDARD.decode(&answer.energies)?.len() / 8, BASE64_STANDARD.decode(&answer.solutions)?);
    let counts = answer.num_occurrences.as_deref().map_or(Ok(vec![1; rows]), numbers)?;
    let row_bytes = column_of.values().max().map_or(1, |last| last / 8 + 1);
    if spins.len() != rows * row_bytes
        || counts.len() != rows
        || counts.iter().map(|&count| u64::from(count)).sum::<u64>() > 100_000
    {
        return Err("its samples, energies and counts do not fit together".into());
    }

    let mut readout = Readout::default();
    for (row, count) in spins.chunks(row_bytes).zip(counts) {
        // The first qubit is the most significant bit.
        let is_up =
            |&&(at, is_reversed): &&(usize, bool)| (row[at / 8] >> (7 - at % 8) & 1 == 1) != is_reversed;
        let ups = columns.iter().map(|chain| (chain.iter().filter(is_up).count(), chain.len()));
        readout.broken_chains +=
            u64::from(count) * ups.clone().filter(|&(up, length)| 0 < up && up < length).count() as u64;
        readout.chains_read += u64::from(count) * chains.len() as u64;
        let sample = ups.map(|(up, length)| 2 * up >= length).collect();
        readout.samples.extend(std::iter::repeat_n(sample, count as usize));
    }
    let (mut cost, secs) = (Cost::default(), answer.timing["qpu_access_time"].as_f64().unwrap_or(0.0) / 1e6);
    (cost.run_secs, cost.charge_secs, cost.qpu_secs) = (secs, secs, secs);
    Ok((readout, cost))
}
