//! Saving solutions that no run record describes.

use std::io;
use std::path::Path;

use bittp_core::problem::Evaluated;
use bittp_files::{StagedFile, discard_file, sync_folder, write_objectives, write_solutions};
use bittp_runner::RunFolder;
use pyo3::prelude::*;

use crate::errors::{bad_input, failure, in_python_terms};

/// Writes front.x and front.f, by rising time.
pub fn save(mut entries: Vec<Evaluated>, folder: &Path, overwrite: bool) -> PyResult<()> {
    if folder.join("run.json").exists() {
        return Err(bad_input(format!(
            "{}: holds a run, whose record would not describe these solutions\n  fix: name another folder",
            folder.display()
        )));
    }
    let _lock =
        RunFolder::prepare(Some(folder), "", overwrite).map_err(|error| bad_input(in_python_terms(error)))?;
    entries.sort_by(|a, b| a.objectives().time.total_cmp(&b.objectives().time));
    write(&entries, folder).map_err(|error| {
        failure(format!(
            "cannot write to {}: {error}\n  fix: make room, or name another folder",
            folder.display()
        ))
    })
}

/// The old front.f goes first, so that the two files agree whenever the program is killed.
fn write(entries: &[Evaluated], folder: &Path) -> io::Result<()> {
    let (x, f) = (folder.join("front.x"), folder.join("front.f"));
    let staged = [
        StagedFile::new(&x, |out| write_solutions(out, entries.iter().map(Evaluated::solution)))?.synced()?,
        StagedFile::new(&f, |out| write_objectives(out, entries.iter().map(Evaluated::objectives)))?
            .synced()?,
    ];
    discard_file(&f)?;
    staged.into_iter().try_for_each(StagedFile::commit)?;
    sync_folder(folder);
    Ok(())
}
