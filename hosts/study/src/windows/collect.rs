//! Drawing windows from a run of the preset `qubo`, and finding their least energies.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::mpsc::sync_channel;

use bittp_core::plugin::{PluginError, QuboSolver};
use bittp_core::problem::Instance;
use bittp_core::quadratic::{Qubo, QuboKind};
use bittp_core::run::{RunOptions, Workbench, run};
use bittp_core::search::Random;
use bittp_runner::Preset;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use serde_json::json;

use super::folder::{Window, write_folder};

/// A proof is given up after this many nodes, divided by the variables.
const PROOF_WORK: u64 = 200_000_000;
const WINDOWS_PER_CALL: usize = 100;
const LEAST_ROUNDS: usize = 12;

/// Writes `count` windows, spread evenly over the kinds and over the caps on variables in `sizes`. There are fewer only if the runs meet fewer.
pub fn export(
    instance: &Instance,
    count: usize,
    sizes: &[usize],
    seed: u64,
    folder: &Path,
) -> Result<Vec<Window>, String> {
    let mut pools = Vec::new();
    for &size in sizes {
        let draw =
            |start| drawn_from_a_run(instance, size, count, start, seed).map_err(|error| error.to_string());
        let mut by_kind = draw("plain")?;
        // On a large instance, a short run gets to windows of pieces only from a good tour.
        if by_kind.get(&QuboKind::Pieces).is_none_or(|pieces| 3 * pieces.len() < count / sizes.len()) {
            by_kind
                .entry(QuboKind::Pieces)
                .or_default()
                .extend(draw("tuned")?.remove(&QuboKind::Pieces).unwrap_or_default());
        }
        pools.extend(by_kind);
    }
    let mut chosen = Vec::new();
    while chosen.len() < count && pools.iter().any(|(_, pool)| !pool.is_empty()) {
        chosen.extend(pools.iter_mut().filter_map(|(kind, pool)| Some((*kind, pool.pop()?))));
    }
    chosen.truncate(count);
    chosen.sort_by_key(|(kind, qubo)| (*kind, qubo.variable_count()));
    let window = |(number, (kind, qubo)): (usize, (QuboKind, Qubo))| {
        let (best_energy, is_proven) = least_energy(&qubo, instance).map_err(|error| error.to_string())?;
        Ok(Window {
            file: format!("{number:05}-{}.bqm", kind.name()),
            kind: kind.name().to_owned(),
            qubo,
            best_energy,
            is_proven,
        })
    };
    let windows = (1..).zip(chosen).map(window).collect::<Result<Vec<_>, String>>()?;
    write_folder(folder, &windows).map(|()| windows)
}

/// Up to `count` of each kind, each of the run's windows as likely as any other, in random order.
fn drawn_from_a_run(
    instance: &Instance,
    size: usize,
    count: usize,
    start: &str,
    seed: u64,
) -> Result<BTreeMap<QuboKind, Vec<Qubo>>, PluginError> {
    let rounds = LEAST_ROUNDS.max(count / WINDOWS_PER_CALL);
    let settings = format!(
        "seed = {seed}\nthreads = 1\nbudget.rounds = {rounds}\nscalarizer.batch = 4\n\
        sampler = {{ max_variables = {size}, max_pieces = 100, windows = {WINDOWS_PER_CALL}, start = '{start}' }}"
    );
    let config =
        Preset::named("qubo")?.layers()?.text("--format windows", &settings)?.build(Some(instance))?;
    let ((listener, qubos), mut options) = (sync_channel(16), RunOptions::default());
    options.qubo_listener = Some(listener);
    std::thread::scope(|scope| {
        let search = scope.spawn(|| run(instance, &config, options, &mut |_| {}));
        let (mut rng, mut seen, mut kept) = (Random::seed_from_u64(seed), BTreeMap::new(), BTreeMap::new());
        // Reservoir sampling, since all of them could fill the memory.
        for (kind, qubo) in qubos.into_iter().filter_map(|qubo: Qubo| Some((qubo.kind()?, qubo))) {
            let (pool, seen): (&mut Vec<Qubo>, &mut usize) =
                (kept.entry(kind).or_default(), seen.entry(kind).or_default());
            *seen += 1;
            if pool.len() < count {
                pool.push(qubo);
            } else if let Some(place) = pool.get_mut(rng.random_range(0..*seen)) {
                *place = qubo;
            }
        }
        kept.values_mut().for_each(|pool| pool.shuffle(&mut rng));
        search.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).map(|_| kept)
    })
}

/// The best of two long searches and of a branch and bound, and whether that has finished.
fn least_energy(qubo: &Qubo, instance: &Instance) -> Result<(f64, bool), PluginError> {
    let (bench, mut least) = (Workbench::new(instance), qubo.energy(&qubo.present_state()));
    for table in [
        json!({ "type": "annealing", "reads": 32, "sweeps": 1000 }),
        json!({ "type": "tabu", "reads": 16, "steps_per_variable": 100 }),
    ] {
        let states =
            serde_json::from_value::<Box<dyn QuboSolver>>(table)?.solve(qubo, &mut bench.context(0))?;
        least = states.iter().map(|bits| qubo.energy(bits)).fold(least, f64::min);
    }
    Ok(qubo.least_energy(least, PROOF_WORK / qubo.variable_count().max(1) as u64))
}
