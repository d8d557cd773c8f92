//! Taking a folder for a study, before anything is run or written.

use std::path::Path;

use bittp_files::InputError;

use crate::artifact::Ownership;
use crate::execute::{Call, Purpose, Store, check_disk, check_forecast};
use crate::plan::Study;

/// Refuses a folder in which the study would cost the user a file, and runs that their cap cannot pay for or the disk cannot hold.
pub fn open(study: &mut Study, folder: &Path, mut call: Call) -> Result<Store, InputError> {
    call.any_build |= call.purpose == Purpose::Report;
    let mut store = Store::claim(folder, call)?;
    if call.any_build {
        study.take_stored_meaning();
        study.take_stored_controls(call.purpose != Purpose::Report);
    }
    Ownership::of(study, folder).check_ahead()?;
    if call.purpose == Purpose::Run {
        check_forecast(study, &store)?;
        check_disk(study, &store)?;
    }
    if call.purpose != Purpose::DryRun {
        store.mark(folder)?;
    }
    Ok(store)
}
