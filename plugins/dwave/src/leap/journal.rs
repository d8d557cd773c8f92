//! The journal: a folder with a file for each job, which outlives any crash.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use bittp_files::{retry_while_in_use, sync_folder};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use serde_json::value::RawValue;

pub const FORMAT_VERSION: u32 = 1;

/// What is known of a job. It is written before the submit, again with the id, and again with the answer.
#[derive(Serialize, Deserialize)]
pub struct Entry {
    pub format_version: u32,
    /// Unique, so that the job can be found when the reply to its submit is lost.
    pub label: String,
    pub solver: String,
    pub id: Option<String>,
    /// What reading the answer takes, such as a QPU's chains.
    pub legend: Value,
    /// As Leap sent it.
    pub answer: Option<Box<RawValue>>,
}

pub fn has_jobs(folder: &Path) -> bool {
    let mut entries = folder.read_dir().into_iter().flatten().flatten();
    entries.any(|entry| entry.path().extension().is_some_and(|ending| ending == "json"))
}

/// One job's file.
pub struct Page {
    file: PathBuf,
    /// The first of its keys, which goes into its label.
    pub key: String,
}

impl Page {
    /// The file of the first of the job's `keys` that has one, or else a new one for the first key.
    pub fn find(folder: &Path, keys: &[String]) -> Self {
        let path = |key: &String| folder.join(format!("{key}.json"));
        let file = keys.iter().map(path).find(|path| path.exists()).unwrap_or_else(|| path(&keys[0]));
        Self { file, key: keys[0].clone() }
    }

    pub fn path(&self) -> impl std::fmt::Display {
        self.file.display()
    }

    pub fn read(&self) -> Result<Option<Entry>, String> {
        let unreadable = |cause: String| {
            format!(
                "{} cannot be read: {cause}. Its job may be paid for, so none was sent; restore or mend the file",
                self.path()
            )
        };
        let bytes = match std::fs::read(&self.file) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            read => read.map_err(|error| {
                let fix = match error.kind() {
                    io::ErrorKind::NotADirectory => "a file is in the way of the `journal` folder",
                    _ => "make the `journal` folder readable, since it knows which jobs are paid for",
                };
                format!("{} cannot be read: {error}; {fix}", self.path())
            })?,
        };
        let entry: Entry = serde_json::from_slice(&bytes).map_err(|error| unreadable(error.to_string()))?;
        if entry.format_version != FORMAT_VERSION {
            return Err(format!(
                "{} has format version {}; upgrade bittp",
                self.path(),
                entry.format_version
            ));
        }
        Ok(Some(entry))
    }

    /// Writes the first entry. It fails if another command has just done so, which is then the one to submit.
    pub fn open(&self, entry: &Entry) -> Result<(), String> {
        self.store(entry, |written| Ok(written.persist_noclobber(&self.file)?))
    }

    pub fn update(&self, entry: &Entry) -> Result<(), String> {
        self.store(entry, |written| retry_while_in_use(|| std::fs::rename(&written, &self.file)))
    }

    /// For a job that was never accepted, or ended with no answer.
    pub fn discard(&self) -> Result<(), String> {
        std::fs::remove_file(&self.file)
            .map_err(|error| format!("{} cannot be removed: {error}", self.path()))
    }

    /// Unlike a `StagedFile`, an entry is readable by its owner alone, and is never written in place.
    fn store(
        &self,
        entry: &Entry,
        rename: impl FnOnce(tempfile::TempPath) -> io::Result<()>,
    ) -> Result<(), String> {
        let attempt = || -> io::Result<()> {
            let folder = self.file.parent().unwrap_or(Path::new("."));
            std::fs::create_dir_all(folder)?;
            let mut out = BufWriter::new(tempfile::NamedTempFile::new_in(folder)?);
            serde_json::to_writer(&mut out, entry)?;
            writeln!(out)?;
            let file = out.into_inner()?;
            file.as_file().sync_all()?;
            rename(file.into_temp_path())?;
            sync_folder(folder);
            Ok(())
        };
        attempt().map_err(|error| {
            let fix = match error.kind() {
                io::ErrorKind::AlreadyExists => {
                    "another command is sending this job, so repeat this one after it"
                }
                _ => "make the `journal` folder writable, or move it with all its files",
            };
            format!("{} cannot be written: {error}; {fix}", self.path())
        })
    }
}
