//! The reads and the size of a QUBO solver that does not state them, as a finished run has recorded them.

use std::path::Path;

use bittp_runner::MOST_READS;

use super::task::Task;
use crate::files::read_record;

pub enum Reads {
    /// No run has shown them yet.
    Awaited,
    /// The run gave the solver no QUBO, or is of a release that did not count.
    Uncounted,
    /// With the most variables that the solver takes, if it has a limit.
    Counted(i64, Option<i64>),
}

/// Of the solver at `key` in the config, in the first of `tasks` that has succeeded. `root` is the study's folder.
pub fn measured<'a>(tasks: impl Iterator<Item = &'a Task>, key: &str, root: &Path) -> Reads {
    let folders =
        tasks.flat_map(|task| [task.folder_in(root)].into_iter().chain(task.folders_of_any_build(root)));
    let mut records = folders.filter_map(|folder| read_record(&folder).ok());
    let Some(record) = records.find(|record| record.front.points > 0) else { return Reads::Awaited };
    // The search counts for the solver that it calls, which may hold the one that is meant.
    let counted = record
        .components
        .iter()
        .find(|one| one.qubos > 0 && format!("{key}.").starts_with(&format!("{}.", one.key)));
    counted.map_or(Reads::Uncounted, |one| {
        let most = one.max_variables.map(|most| most.min(1_000_000_000) as i64);
        Reads::Counted((one.samples.div_ceil(one.qubos) as i64).clamp(1, MOST_READS), most)
    })
}
