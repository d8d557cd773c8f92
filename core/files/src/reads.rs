//! Which files a piece of work has read, so that a command can keep from writing over them.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

thread_local! {
    static READ: RefCell<Option<Vec<PathBuf>>> = const { RefCell::new(None) };
}

/// Does `work`, and also gives the text files that it opened on this thread.
pub fn noting_reads<T>(work: impl FnOnce() -> T) -> (T, Vec<PathBuf>) {
    let outer = READ.replace(Some(Vec::new()));
    let result = work();
    (result, READ.replace(outer).unwrap_or_default())
}

pub(super) fn note(path: &Path) {
    READ.with_borrow_mut(|read| read.iter_mut().for_each(|read| read.push(path.to_owned())));
}
