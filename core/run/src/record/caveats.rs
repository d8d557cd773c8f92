//! What the reader of a run's result must know.

use super::{Ending, RunRecord, SubproblemRecord, SubproblemStatus};

const BANDS_LISTED: usize = 8;
/// A scalarizer with more rounds goes on until the budget ends, and it is no loss that its last one is cut short.
const ROUNDS_OF_A_FIXED_PLAN: u64 = 2;

impl RunRecord {
    /// Sentences that qualify the result: work that was left undone, and the components' notes.
    #[doc(hidden)]
    pub fn caveats(&self) -> Vec<String> {
        let is_a_band = |posed: &&SubproblemRecord| posed.band.is_some_and(|band| band.max < u64::MAX);
        let (bands, others): (Vec<_>, Vec<_>) = self.subproblems.iter().partition(is_a_band);
        let others = if self.rounds <= ROUNDS_OF_A_FIXED_PLAN { others } else { Vec::new() };
        let undone = [
            count(&bands, SubproblemStatus::NotStarted, "bands were not reached before the run ended"),
            count(&bands, SubproblemStatus::NoSolution, "bands had no solution that the sampler could find"),
            count(&others, SubproblemStatus::NotStarted, "subproblems were not reached before the run ended"),
        ];
        let stopped =
            if let Ending::Stopped { message } = &self.ending { Some(message.clone()) } else { None };
        undone.into_iter().chain([stopped]).flatten().chain(self.notes.iter().cloned()).collect()
    }
}

fn count(posed: &[&SubproblemRecord], status: SubproblemStatus, what: &str) -> Option<String> {
    let meant: Vec<_> = posed.iter().filter(|posed| posed.status == status).collect();
    let bands = meant.iter().filter_map(|posed| posed.band).filter(|band| band.max < u64::MAX);
    let mut listed: Vec<String> =
        bands.take(BANDS_LISTED).map(|band| format!("{}–{}", band.min, band.max)).collect();
    listed.extend((!listed.is_empty() && meant.len() > BANDS_LISTED).then(|| "…".into()));
    let colon = if listed.is_empty() { "" } else { ": " };
    (!meant.is_empty())
        .then(|| format!("{} of {} {what}{colon}{}", meant.len(), posed.len(), listed.join(", ")))
}
