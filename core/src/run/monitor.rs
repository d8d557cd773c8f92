//! A view into a run from another thread, so that a host can save the front whatever a component does.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use super::output::Selection;
use super::{ComponentRecord, RunOutput, RunRecord};
use crate::problem::{Evaluated, Instance};

/// What a run has found so far, and which components it is waiting for. Clones watch the same run.
#[derive(Clone, Debug, Default)]
pub struct Monitor(Arc<Mutex<Live>>);

#[derive(Clone, Debug, Default)]
struct Live {
    begun: Option<(RunRecord, Instant)>,
    selection: Selection,
    /// The archive's solutions, and those of the subproblems that have ended since.
    found: Vec<Evaluated>,
    /// Each call under way: its component, and when it began.
    calls: Vec<(usize, Instant)>,
}

impl Monitor {
    /// The front so far under the cap on points, with a record whose ending is [`Running`](super::Ending::Running) and
    /// which has no history. `None` before the run begins.
    pub fn snapshot(&self, instance: &Instance) -> Option<RunOutput> {
        let Live { begun, selection, found, .. } = self.live().clone();
        let (record, started) = begun?;
        Some(selection.output(
            &found,
            RunRecord { seconds: started.elapsed().as_secs_f64(), ..record },
            instance,
        ))
    }

    /// The calls under way, the oldest first: the component as errors name it, and when the call began.
    pub fn calls(&self) -> Vec<(String, Instant)> {
        let live = self.live();
        let named = |&(component, began): &(usize, Instant)| {
            let ComponentRecord { kind, name, .. } = &live.begun.as_ref()?.0.components[component];
            Some((format!("{kind} `{name}`"), began))
        };
        live.calls.iter().filter_map(named).collect()
    }

    pub(super) fn begin(&self, record: RunRecord, started: Instant, selection: Selection) {
        *self.live() = Live { begun: Some((record, started)), selection, ..Live::default() };
    }

    pub(super) fn watch<T>(&self, component: usize, work: impl FnOnce() -> T) -> T {
        let call = (component, Instant::now());
        self.live().calls.push(call);
        let result = work();
        let calls = &mut self.live().calls;
        if let Some(index) = calls.iter().position(|&other| other == call) {
            calls.remove(index);
        }
        result
    }

    pub(super) fn add_found(&self, solutions: &[Evaluated]) {
        self.live().found.extend_from_slice(solutions);
    }

    pub(super) fn set_front(&self, front: &[Evaluated], rounds: u64, accounts: &[ComponentRecord]) {
        let mut live = self.live();
        front.clone_into(&mut live.found);
        if let Some((record, _)) = &mut live.begun {
            (record.rounds, record.components) = (rounds, accounts.to_vec());
        }
    }

    fn live(&self) -> MutexGuard<'_, Live> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
