//! Spreads a round's subproblems over threads and time.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use bittp_config::Config;
use bittp_core::plugin::host::{OwningRun, stack_bytes};
use bittp_core::problem::Subproblem;

use super::job::{self, Outcome};
use super::ledger::Ledger;
use crate::shared::Shared;

/// Streams of random numbers that no subproblem's index can reach.
pub(super) const SCALARIZER_STREAM: u64 = u64::MAX;
pub(super) const ARCHIVE_STREAM: u64 = u64::MAX - 1;

/// The seed of stream `index` in `round`: SplitMix64's finaliser, applied to each number in turn.
pub(super) fn derive_seed(seed: u64, round: u64, index: u64) -> u64 {
    [seed, round, index].into_iter().fold(0, |state: u64, word| {
        let mut z = (state ^ word).wrapping_add(0x9e37_79b9_7f4a_7c15);
        z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ (z >> 31)
    })
}

/// Solves the subproblems on the current thread pool, or on threads of their own for a sampler that waits, by `end`
/// if there is one. An entry is `None` if the run ended before its turn.
pub(super) fn solve_round(
    config: &Config,
    shared: &Shared,
    blank: &Ledger,
    round: u64,
    subproblems: &[Subproblem],
    end: Option<Instant>,
) -> Vec<Option<Outcome>> {
    let in_flight = config.sampler.calls_in_flight();
    let workers = in_flight.unwrap_or_else(rayon::current_num_threads).clamp(1, subproblems.len());
    let outcomes = Vec::from_iter(subproblems.iter().map(|_| OnceLock::new()));
    let (next, failed) = (AtomicUsize::new(0), &shared.bench.recall);
    let work = || {
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            // However short the budget, one subproblem runs, so that there is a front.
            let needed = index == 0 && shared.known.is_empty();
            if index >= subproblems.len() || !needed && (shared.is_ending() || failed.load(Ordering::Relaxed))
            {
                return;
            }
            let mut context = shared.context(derive_seed(config.seed, round, index as u64));
            let waves_left = subproblems.len().div_ceil(workers) - index / workers;
            let now = shared.now();
            *context.share() = end.map(|end| (now, now + (end - now).div_f64(waves_left as f64)));
            let outcome = job::solve(config, blank.clone(), &subproblems[index], context);
            failed.fetch_or(outcome.failure.is_some(), Ordering::Relaxed);
            _ = outcomes[index].set(outcome);
        }
    };
    if in_flight.is_some() {
        let thread = || std::thread::Builder::new().stack_size(stack_bytes());
        std::thread::scope(|scope| {
            (0..workers)
                .for_each(|_| _ = thread().spawn_scoped(scope, work).expect("a thread can be started"));
        });
    } else {
        rayon::scope(|scope| {
            (1..workers).for_each(|_| scope.spawn(|_| work()));
            work();
        });
    }
    outcomes.into_iter().map(OnceLock::into_inner).collect()
}
