//! Making a set of chains a true clique on the working graph.

use std::collections::{BTreeSet, HashMap};

use super::chip::Chip;

/// The connected qubits that stand for one variable.
pub type Chain = Vec<u32>;

/// The most spare qubits that a chain may take on to reach one that a missing coupler cut it off from.
const LONGEST_BRIDGE: usize = 3;

/// Up to `size` of `chains`, all coupled to one another, and with no qubit that can be spared at an end.
pub fn complete(chip: &Chip, mut chains: Vec<Chain>, size: usize) -> Vec<Chain> {
    let mut owners = owners_of(&chains);
    let mut cut_off = Vec::new();
    for one in 0..chains.len() {
        let touched = touched_by(chip, &chains[one], &owners);
        for other in (one + 1..chains.len()).filter(|other| !touched.contains(other)) {
            match bridge(chip, &chains[one], other, &owners) {
                Some(qubits) => {
                    owners.extend(qubits.iter().map(|&qubit| (qubit, one)));
                    chains[one].extend(qubits);
                }
                None => cut_off.push([one, other]),
            }
        }
    }
    let in_conflict = |pairs: &[[usize; 2]]| {
        let conflicts = |chain: &usize| pairs.iter().filter(|pair| pair.contains(chain)).count();
        pairs.iter().flatten().copied().max_by_key(conflicts)
    };
    while let Some(worst) = in_conflict(&cut_off) {
        chains[worst].clear();
        cut_off.retain(|pair| !pair.contains(&worst));
    }
    chains.retain(|chain| !chain.is_empty());
    chains.truncate(size);
    trim(chip, &mut chains);
    chains
}

pub fn owners_of(chains: &[Chain]) -> HashMap<u32, usize> {
    chains.iter().zip(0..).flat_map(|(chain, index)| chain.iter().map(move |&qubit| (qubit, index))).collect()
}

fn touched_by(chip: &Chip, qubits: &[u32], owners: &HashMap<u32, usize>) -> BTreeSet<usize> {
    let neighbours = qubits.iter().flat_map(|&qubit| chip.neighbours(qubit));
    neighbours.filter_map(|other| owners.get(other).copied()).collect()
}

/// A shortest path of spare qubits from `chain` to the chain of index `target`.
fn bridge(chip: &Chip, chain: &Chain, target: usize, owners: &HashMap<u32, usize>) -> Option<Vec<u32>> {
    let mut paths: Vec<(u32, Vec<u32>)> = chain.iter().map(|&qubit| (qubit, Vec::new())).collect();
    let mut seen = BTreeSet::new();
    for _ in 0..=LONGEST_BRIDGE {
        let mut longer = Vec::new();
        for (end, path) in paths {
            for &next in chip.neighbours(end) {
                match owners.get(&next) {
                    Some(&owner) if owner == target => return Some(path),
                    None if seen.insert(next) => longer.push((next, [path.as_slice(), &[next]].concat())),
                    _ => {}
                }
            }
        }
        paths = longer;
    }
    None
}

/// Drops the end qubits without which a chain still touches all the others.
fn trim(chip: &Chip, chains: &mut [Chain]) {
    let (mut owners, count) = (owners_of(chains), chains.len());
    for (index, chain) in chains.iter_mut().enumerate() {
        loop {
            let is_spare = |&qubit: &u32| {
                let rest: Chain = chain.iter().copied().filter(|&other| other != qubit).collect();
                let is_end = chip.neighbours(qubit).iter().filter(|other| rest.contains(other)).count() == 1;
                is_end
                    && touched_by(chip, &rest, &owners).iter().filter(|&&other| other != index).count()
                        == count - 1
            };
            let Some(spare) = chain.iter().position(is_spare) else { break };
            owners.remove(&chain.remove(spare));
        }
    }
}
