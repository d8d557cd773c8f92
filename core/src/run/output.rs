//! The result of a run, at its end or on the way.

use super::{FrontRecord, RunRecord};
use crate::problem::{Evaluated, Instance, Objectives};
use crate::quality::{Bounds, Front, select_points};

/// The result of a run, however it ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RunOutput {
    /// The points to report.
    pub front: Front<Evaluated>,
    /// How they came about.
    pub record: RunRecord,
    /// The seconds and the points behind each entry of [`RunRecord::progress`].
    pub history: Vec<(f64, Front<Objectives>)>,
}

impl RunOutput {
    /// One that was kept as its front and its record. It has no history.
    #[doc(hidden)]
    pub fn restored(front: Front<Evaluated>, record: RunRecord) -> Self {
        Self { front, record, history: Vec::new() }
    }
}

/// What a run reports of the solutions that it has.
#[derive(Clone, Debug, Default)]
pub(super) struct Selection {
    /// Held apart from the archive, so that no archive can make a run end worse than it began.
    pub starts: Vec<Evaluated>,
    pub max_points: usize,
    pub bounds: Option<Bounds>,
}

impl Selection {
    /// The best points of the starts and `found`, with `record` filled in for them. It has no history.
    pub fn output(&self, found: &[Evaluated], mut record: RunRecord, instance: &Instance) -> RunOutput {
        let all: Front<Evaluated> = self.starts.iter().chain(found).cloned().collect();
        let front = select_points(&all, self.max_points, instance);
        for finder in front.iter().filter_map(|entry| entry.finder) {
            record.components[finder as usize].front_points += 1;
        }
        record.front = FrontRecord::of(&front, all.len(), self.bounds.or(Bounds::of(&front)), instance);
        RunOutput { front, record, history: Vec::new() }
    }
}
