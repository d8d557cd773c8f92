//! Calls into components: timed, counted, and shielded so that a failure names its source.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use super::{ComponentRecord, Config};
use crate::plugin::{Context, Cost, Kind, PluginError, Tally};

pub(super) const SCALARIZER: usize = 0;
pub(super) const SAMPLER: usize = 1;
pub(super) const FIRST_REFINER: usize = 2;

/// A message that names the component that failed.
#[derive(Clone, Debug)]
pub(super) struct Failure(pub String);

/// An account for each component, in the order of the run record.
#[derive(Clone, Debug)]
pub(super) struct Ledger {
    pub accounts: Vec<ComponentRecord>,
}

impl Ledger {
    pub fn new(config: &Config) -> Self {
        let head = [
            (Kind::Scalarizer, config.scalarizer.typetag_name()),
            (Kind::Sampler, config.sampler.typetag_name()),
        ];
        let refiners = config.refiners.iter().map(|refiner| (Kind::Refiner, refiner.typetag_name()));
        let all =
            head.into_iter().chain(refiners).chain([(Kind::ParetoArchive, config.archive.typetag_name())]);
        let open = |(kind, name): (Kind, &str)| ComponentRecord {
            kind,
            name: name.to_owned(),
            calls: 0,
            seconds: 0.0,
            steps: 0,
            cost: Cost::default(),
            tallies: BTreeMap::new(),
            archive_entries: 0,
            front_points: 0,
        };
        Self { accounts: all.map(open).collect() }
    }

    pub fn archive(&self) -> usize {
        self.accounts.len() - 1
    }

    pub fn call<'a, T>(
        &mut self,
        component: usize,
        context: &mut Context<'a>,
        work: impl FnOnce(&mut Context<'a>) -> Result<T, PluginError>,
    ) -> Result<T, Failure> {
        let began = Instant::now();
        context.finder = Some(component as u32);
        // The component is never called again after a panic, so its broken state cannot be seen.
        let outcome = catch_unwind(AssertUnwindSafe(|| work(context)));
        let account = &mut self.accounts[component];
        account.calls += 1;
        account.seconds += began.elapsed().as_secs_f64();
        account.steps += std::mem::take(&mut context.steps);
        account.cost += std::mem::take(&mut context.cost);
        add_tallies(account, &std::mem::take(&mut context.tallies));

        match (outcome, context.bad_offer.take()) {
            (Ok(Ok(value)), None) => Ok(value),
            (Ok(Ok(_)), Some(invalid)) => {
                Err(self.blame(component, format!("offered a false solution: {invalid}")))
            }
            (Ok(Err(error)), _) => Err(self.blame(component, format!("failed: {error}"))),
            (Err(panic), _) => {
                let text = panic
                    .downcast_ref::<String>()
                    .map(String::as_str)
                    .or(panic.downcast_ref::<&str>().copied());
                Err(self.blame(component, format!("panicked: {}", text.unwrap_or("no message"))))
            }
        }
    }

    pub fn blame(&self, component: usize, deed: impl std::fmt::Display) -> Failure {
        let account = &self.accounts[component];
        Failure(format!("{} `{}` {deed}", account.kind, account.name))
    }

    pub fn absorb(&mut self, other: &Self) {
        for (ours, theirs) in self.accounts.iter_mut().zip(&other.accounts) {
            ours.calls += theirs.calls;
            ours.seconds += theirs.seconds;
            ours.steps += theirs.steps;
            ours.cost += theirs.cost;
            add_tallies(ours, &theirs.tallies);
        }
    }
}

fn add_tallies(account: &mut ComponentRecord, tallies: &BTreeMap<String, Tally>) {
    for (what, tally) in tallies {
        account.tallies.entry(what.clone()).or_default().add(tally.count, tally.of);
    }
}
