//! The files that a command reads, none of which it may write over.

use std::path::{Path, PathBuf};

use bittp_files::{InputError, STAGED_PREFIX};
use bittp_report::RUN_REPORT_FILES;
use bittp_runner::{BEST_FILE, CERTIFICATE_FILE};

use crate::identity::Identity;
use crate::streams::duplicate;

const RUN_SOLUTIONS: [&str; 2] = ["front.x", BEST_FILE];
const RUN_RECORDS: [&str; 4] = ["front.f", "run.json", "history.f", CERTIFICATE_FILE];

#[derive(Default)]
pub struct Inputs(Vec<(String, Identity)>);

impl Inputs {
    pub fn standard_input() -> Self {
        let identity = duplicate(std::io::stdin()).ok().as_ref().and_then(Identity::of_open);
        Self(Vec::from_iter(identity.map(|identity| ("on standard input".to_owned(), identity))))
    }

    pub fn and(mut self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        let input = |path: &Path| Some((path.display().to_string(), Identity::of(path)?));
        self.0.extend(paths.into_iter().filter_map(|path| input(path.as_ref())));
        self
    }

    /// Refuses to write `output` if it is one of them. `place` is what `--out` names: a file or a folder.
    pub fn spare(&self, output: &Path, identity: Option<Identity>, place: &str) -> Result<(), InputError> {
        self.0.iter().find(|(_, input)| Some(input) == identity.as_ref()).map_or(Ok(()), |(input, _)| {
            let cause = format!("is the same file as the input {input}, which would be lost");
            Err(InputError::new(output.display(), cause, format!("name another {place} with --out")))
        })
    }

    /// For the folder of `solve`. A run may go on from the solutions that it will replace, so `start` may be those.
    pub fn spare_in_run(self, folder: &Path, start: Option<&Path>) -> Result<(), InputError> {
        refuse_standard_output(folder)?;
        self.spare_all(RUN_SOLUTIONS.map(|name| folder.join(name)))?;
        let records = RUN_RECORDS.into_iter().chain(RUN_REPORT_FILES).map(|name| folder.join(name));
        let entries = folder.read_dir().into_iter().flatten().flatten();
        let staged = entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(STAGED_PREFIX));
        self.and(start).spare_all(records.chain(staged.map(|entry| entry.path())))
    }

    fn spare_all(&self, files: impl IntoIterator<Item = PathBuf>) -> Result<(), InputError> {
        files.into_iter().try_for_each(|file| self.spare(&file, Identity::of(&file), "folder"))
    }
}

pub fn refuse_standard_output(folder: &Path) -> Result<(), InputError> {
    let cause = "is standard output, and this command writes a folder";
    if folder.as_os_str() == "-" { Err(InputError::new("--out -", cause, "name a folder")) } else { Ok(()) }
}
