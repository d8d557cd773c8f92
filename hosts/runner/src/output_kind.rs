//! An output folder serves one kind of result.

use std::path::Path;

use bittp_files::InputError;

#[derive(Clone, Copy, PartialEq)]
pub enum OutputKind {
    Run,
    Study,
    Windows,
}

impl OutputKind {
    pub const STUDY_LOCK: &str = "study.lock";

    /// Refuses a folder that holds another kind.
    pub fn check_alone_in(self, folder: &Path) -> Result<(), InputError> {
        let signs = [
            (Self::Run, "run.json", "a run"),
            (Self::Study, Self::STUDY_LOCK, "a study"),
            (Self::Study, "provenance/record.json", "a study"),
            (Self::Study, "answer.json", "a study"),
            (Self::Windows, "windows.csv", "exported windows"),
        ];
        let other = signs.into_iter().find(|&(kind, name, _)| kind != self && folder.join(name).exists());
        other.map_or(Ok(()), |(_, name, what)| {
            let cause = format!("holds the {name} of {what}");
            Err(InputError::new(folder.display(), cause, "name another folder with --out"))
        })
    }
}
