//! The files that a command reads, none of which it may write over.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use bittp_files::{InputError, STAGED_PREFIX};
use bittp_report::RUN_REPORT_FILES;
use bittp_runner::BEST_FILE;

use crate::identity::Identity;

const RUN_SOLUTIONS: [&str; 2] = ["front.x", BEST_FILE];
const RUN_RECORDS: [&str; 3] = ["front.f", "run.json", "history.f"];

#[derive(Default)]
pub struct Inputs(Vec<(String, Identity)>);

impl Inputs {
    pub fn named(name: impl Display, identity: Option<Identity>) -> Self {
        Self(Vec::from_iter(identity.map(|identity| (name.to_string(), identity))))
    }

    pub fn and(mut self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        let input = |path: &Path| Some((path.display().to_string(), Identity::of(path)?));
        self.0.extend(paths.into_iter().filter_map(|path| input(path.as_ref())));
        self
    }

    /// Refuses to write `output` if it is one of them. `place` is what `--out` names: a file or a folder.
    pub fn spare(
        &self,
        output: impl Display,
        identity: Option<Identity>,
        place: &str,
    ) -> Result<(), InputError> {
        match self.0.iter().find(|(_, input)| Some(input) == identity.as_ref()) {
            Some((input, _)) => Err(InputError::new(
                output,
                format!("is the same file as the input {input}, which would be lost"),
                format!("name another {place} with --out"),
            )),
            None => Ok(()),
        }
    }

    /// For the folder of `solve`. A run may go on from the solutions that it will replace, so `start` may be those.
    pub fn spare_in_run(self, folder: &Path, start: Option<&Path>) -> Result<(), InputError> {
        self.spare_in(folder, RUN_SOLUTIONS.map(|name| folder.join(name)))?;
        let records = RUN_RECORDS.into_iter().chain(RUN_REPORT_FILES).map(|name| folder.join(name));
        self.and(start)
            .spare_in(folder, records.chain(files_in(folder, |name| name.starts_with(STAGED_PREFIX))))
    }

    fn spare_in(&self, folder: &Path, files: impl IntoIterator<Item = PathBuf>) -> Result<(), InputError> {
        refuse_standard_output(folder)?;
        files.into_iter().try_for_each(|file| self.spare(file.display(), Identity::of(&file), "folder"))
    }
}

pub fn refuse_standard_output(folder: &Path) -> Result<(), InputError> {
    match folder.as_os_str() == "-" {
        true => Err(InputError::new(
            "--out -",
            "is standard output, and this command writes a folder",
            "name a folder",
        )),
        false => Ok(()),
    }
}

fn files_in(folder: &Path, is_written: impl Fn(&str) -> bool) -> Vec<PathBuf> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    entries
        .filter(|entry| is_written(&entry.file_name().to_string_lossy()))
        .map(|entry| entry.path())
        .collect()
}
