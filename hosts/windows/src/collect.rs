//! Drawing windows from a run of the preset `qubo`, and finding their least energies.

use std::collections::{BTreeMap, HashSet};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::Path;
use std::sync::atomic::Ordering;
use std::sync::mpsc::sync_channel;

use bittp_core::plugin::{PluginError, QuboSolver, Workbench};
use bittp_core::problem::{Instance, Qubo, QuboKind};
use bittp_core::search::Random;
use bittp_qubo::QuboSampler;
use bittp_run::{Ending, RunOptions, run};
use bittp_runner::Preset;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use serde_json::json;

use super::folder::{FolderWriter, Window};
use super::recorder::Recorder;

/// A proof is given up after this many nodes, divided by the variables.
const PROOF_WORK: u64 = 200_000_000;
const WINDOWS_PER_CALL: usize = 100;
const LEAST_ROUNDS: usize = 12;

/// What tells the runs of one export apart.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Source {
    size: usize,
    start: &'static str,
}

/// A window that a run has met. Its QUBO can take many megabytes, so it is not kept, and the run is repeated to write it.
#[derive(Clone, Copy)]
struct WindowKey {
    source: Source,
    kind: QuboKind,
    variables: usize,
    fingerprint: u64,
}

struct Search<'a> {
    instance: &'a Instance,
    count: usize,
    seed: u64,
}

/// Writes `count` different windows, spread evenly over the kinds and over the caps on variables in `sizes`. There are fewer only if the
/// runs meet fewer.
pub fn export(
    instance: &Instance,
    count: usize,
    sizes: &[usize],
    seed: u64,
    folder: &Path,
) -> Result<Vec<Window>, PluginError> {
    let search = Search { instance, count, seed };
    let mut wanted = BTreeMap::<Source, BTreeMap<u64, (usize, QuboKind)>>::new();
    for (number, WindowKey { source, kind, fingerprint, .. }) in (1..).zip(search.choose(sizes)?) {
        wanted.entry(source).or_default().insert(fingerprint, (number, kind));
    }
    if wanted.is_empty() {
        return Ok(Vec::new());
    }
    let mut writer = FolderWriter::new(folder)?;
    for (source, mut wanted) in wanted {
        search.listen(source, |qubo| {
            if let Some((number, kind)) = wanted.remove(&fingerprint(&qubo)) {
                writer.add(number, kind.name(), &qubo, least_energy(&qubo, instance)?)?;
            }
            Ok(!wanted.is_empty())
        })?;
        assert!(wanted.is_empty(), "a run with the same seed meets the same windows");
    }
    Ok(writer.finish()?)
}

impl Search<'_> {
    /// By kind and size.
    fn choose(&self, sizes: &[usize]) -> Result<Vec<WindowKey>, PluginError> {
        let (mut pools, mut met, mut distinct) = (Vec::new(), HashSet::new(), HashSet::new());
        let sizes: Vec<usize> = sizes.iter().copied().filter(|&size| distinct.insert(size)).collect();
        for &size in &sizes {
            let mut by_kind = self.draw(Source { size, start: "plain" }, &mut met)?;
            // On a large instance, a short run gets to windows of pieces only from a good tour.
            if by_kind.get(&QuboKind::Pieces).is_none_or(|pieces| 3 * pieces.len() < self.count / sizes.len())
            {
                let more = self.draw(Source { size, start: "tuned" }, &mut met)?.remove(&QuboKind::Pieces);
                by_kind.entry(QuboKind::Pieces).or_default().extend(more.unwrap_or_default());
            }
            pools.extend(by_kind.into_values());
        }
        let mut chosen = Vec::new();
        while chosen.len() < self.count && pools.iter().any(|pool| !pool.is_empty()) {
            chosen.extend(pools.iter_mut().filter_map(Vec::pop));
        }
        chosen.truncate(self.count);
        chosen.sort_by_key(|one| (one.kind, one.variables));
        Ok(chosen)
    }

    /// Up to `count` of each kind that were not `met` before, each as likely as any other, in random order.
    fn draw(
        &self,
        source: Source,
        met: &mut HashSet<u64>,
    ) -> Result<BTreeMap<QuboKind, Vec<WindowKey>>, PluginError> {
        let (mut rng, mut seen, mut kept) =
            (Random::seed_from_u64(self.seed), BTreeMap::new(), BTreeMap::new());
        self.listen(source, |qubo| {
            let (variables, fingerprint) = (qubo.variable_count(), fingerprint(&qubo));
            if let Some(kind) = qubo.kind().filter(|_| variables > 0 && met.insert(fingerprint)) {
                let key = WindowKey { source, kind, variables, fingerprint };
                // Reservoir sampling.
                let (pool, seen): (&mut Vec<WindowKey>, &mut usize) =
                    (kept.entry(kind).or_default(), seen.entry(kind).or_default());
                *seen += 1;
                if pool.len() < self.count {
                    pool.push(key);
                } else if let Some(place) = pool.get_mut(rng.random_range(0..*seen)) {
                    *place = key;
                }
            }
            Ok(true)
        })?;
        kept.values_mut().for_each(|pool| pool.shuffle(&mut rng));
        Ok(kept)
    }

    /// Shows `hear` each window of a run, for as long as it asks for more.
    fn listen(
        &self,
        Source { size, start }: Source,
        mut hear: impl FnMut(Qubo) -> Result<bool, PluginError>,
    ) -> Result<(), PluginError> {
        let (Self { instance, seed, .. }, rounds) = (self, LEAST_ROUNDS.max(self.count / WINDOWS_PER_CALL));
        let settings = format!(
            "seed = {seed}\nthreads = 1\nbudget.rounds = {rounds}\nscalarizer.batch = 4\n\
            sampler = {{ max_variables = {size}, max_pieces = 100, windows = {WINDOWS_PER_CALL}, start = '{start}' }}"
        );
        let mut config =
            Preset::named("qubo")?.layers()?.text("--format windows", &settings)?.build(Some(instance))?;
        let ((listener, qubos), options) = (sync_channel(2), RunOptions::default());
        let mut table = json!(config.sampler);
        table.as_object_mut().map(|table| table.remove("type"));
        let mut sampler: QuboSampler = serde_json::from_value(table)?;
        sampler.solver = Box::new(Recorder { solver: sampler.solver, listener });
        config.sampler = Box::new(sampler);
        let cancel = options.cancel.clone();
        std::thread::scope(|scope| {
            let search = scope.spawn(move || run(instance, &config, options, &mut |_| {}));
            let last = qubos.into_iter().map(&mut hear).find(|goes_on| !matches!(goes_on, Ok(true)));
            cancel.store(true, Ordering::Relaxed);
            match search.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?.record.ending {
                Ending::Failed { message } => Err(message.into()),
                _ => last.transpose().map(drop),
            }
        })
    }
}

/// The same for a window that is met again, even with its variables in another order.
fn fingerprint(qubo: &Qubo) -> u64 {
    let of_variable = |(variable, linear): (usize, &f64)| {
        let couplings = qubo.row(variable).iter().map(|term| term.1.to_bits());
        (linear.to_bits(), couplings.fold(0, u64::wrapping_add))
    };
    let mut variables: Vec<_> = qubo.linear().iter().enumerate().map(of_variable).collect();
    variables.sort_unstable();
    BuildHasherDefault::<DefaultHasher>::new().hash_one((qubo.offset().to_bits(), variables))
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
    Ok(bittp_quadratic::least_energy(qubo, least, PROOF_WORK / qubo.variable_count().max(1) as u64))
}
