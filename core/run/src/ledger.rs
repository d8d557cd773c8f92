//! Calls into components: timed, counted, and shielded so that a failure names its source.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering;
use std::time::Instant;

use bittp_config::Config;
use bittp_core::plugin::host::{Counts, OwnedContext, Usage, shielded};
use bittp_core::plugin::{Child, Context, Cost, PluginError, Tally};

use super::{ComponentRecord, Monitor};

pub(super) const SCALARIZER: usize = 0;
pub(super) const SAMPLER: usize = 1;
pub(super) const FIRST_REFINER: usize = 2;

/// A message that names the component that failed.
#[derive(Clone, Debug)]
pub(super) struct Failure(pub String);

/// An account for each component, in the order of the run record.
#[derive(Clone, Debug, Default)]
pub(super) struct Ledger {
    pub accounts: Vec<ComponentRecord>,
    pub monitor: Monitor,
}

impl Ledger {
    pub fn new(config: &Config, monitor: &Monitor) -> Self {
        let components = config.components();
        let mut accounts: Vec<_> = components.iter().map(|outer| open(outer, None)).collect();
        for (index, outer) in components.iter().enumerate() {
            let parent = accounts[index].clone();
            open_nested(&outer.children, &parent, &mut accounts);
        }
        Self { accounts, monitor: monitor.clone() }
    }

    pub fn archive(&self) -> usize {
        self.accounts.partition_point(|account| account.within.is_none()) - 1
    }

    pub fn call<'a, T>(
        &mut self,
        component: usize,
        context: &mut OwnedContext<'a>,
        work: impl FnOnce(&mut Context<'a>) -> Result<T, PluginError>,
    ) -> Result<T, Failure> {
        let began = Instant::now();
        let running = context.enter(component as u32, &self.accounts[component].key);
        let outcome = self.monitor.watch(running.clone(), || shielded(context, work));
        let (account, seconds) = (&mut self.accounts[component], began.elapsed().as_secs_f64());
        let Counts { steps, cost, tallies, usages, .. } = context.take_counts();
        add_usage(account, Usage { calls: 1, seconds, steps, ..Usage::default() });
        account.cost += cost;
        add_tallies(account, &tallies);
        for (key, usage) in usages {
            if let Some(nested) = self.accounts.iter_mut().find(|account| account.key == key) {
                add_usage(nested, usage);
            }
        }

        outcome.map_err(|deed| self.blame(running.load(Ordering::Relaxed) as usize, deed))
    }

    pub fn count_gain(&mut self, component: usize, gained: bool) {
        *self.accounts[component].gains.get_or_insert(0) += u64::from(gained);
    }

    pub fn blame(&self, component: usize, deed: impl std::fmt::Display) -> Failure {
        Failure(format!("{} {deed}", self.accounts[component].title()))
    }

    pub fn absorb(&mut self, other: &Self) {
        for (ours, theirs) in self.accounts.iter_mut().zip(&other.accounts) {
            add_usage(ours, usage_of(theirs));
            ours.cost += theirs.cost;
            add_tallies(ours, &theirs.tallies);
        }
    }
}

fn open(component: &Child, parent: Option<&ComponentRecord>) -> ComponentRecord {
    ComponentRecord {
        kind: component.kind,
        name: component.label.clone(),
        key: parent.map_or(component.key.clone(), |parent| format!("{}.{}", parent.key, component.key)),
        within: parent.map(|parent| parent.name.clone()),
        calls: 0,
        gains: None,
        qubos: 0,
        samples: 0,
        max_variables: None,
        seconds: 0.0,
        steps: 0,
        cost: Cost::default(),
        tallies: BTreeMap::new(),
        archive_entries: 0,
        front_points: 0,
    }
}

fn open_nested(children: &[Child], parent: &ComponentRecord, accounts: &mut Vec<ComponentRecord>) {
    for child in children {
        let account = open(child, Some(parent));
        accounts.push(account.clone());
        open_nested(&child.children, &account, accounts);
    }
}

fn usage_of(
    &ComponentRecord { calls, seconds, steps, gains, qubos, samples, max_variables, .. }: &ComponentRecord,
) -> Usage {
    Usage { calls, seconds, steps, gains, qubos, samples, max_variables }
}

fn add_usage(account: &mut ComponentRecord, mut usage: Usage) {
    usage += usage_of(account);
    Usage {
        calls: account.calls,
        seconds: account.seconds,
        steps: account.steps,
        gains: account.gains,
        qubos: account.qubos,
        samples: account.samples,
        max_variables: account.max_variables,
    } = usage;
}

fn add_tallies(account: &mut ComponentRecord, tallies: &BTreeMap<String, Tally>) {
    for (what, tally) in tallies {
        account.tallies.entry(what.clone()).or_default().add(tally.count, tally.of);
    }
}
