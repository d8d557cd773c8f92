//! The files that commands write.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use bittp_core::problem::{
    Evaluated, InputError, Instance, write_history, write_objectives, write_solutions,
};
use bittp_core::run::RunOutput;
use bittp_study::{run_report, write_file};
use tempfile::NamedTempFile;

use crate::summary;

/// The error for a file named by `--out`.
pub fn unwritable_file(path: &Path, error: io::Error) -> InputError {
    InputError::new(path.display(), format!("cannot be written: {error}"), "name another file with --out")
}

/// A folder that a run's results can be written to.
pub struct RunFolder(PathBuf);

impl RunFolder {
    /// Makes `given`, or else a new folder under `runs/` named after the instance.
    pub fn prepare(given: Option<&Path>, instance_path: &Path) -> Result<Self, InputError> {
        let unwritable = |path: &Path, error: io::Error| {
            InputError::new(
                path.display(),
                format!("cannot be written to: {error}"),
                "name another folder with --out",
            )
        };
        let path = match given {
            Some(path) => std::fs::create_dir_all(path)
                .map(|()| path.to_owned())
                .map_err(|error| unwritable(path, error))?,
            None => new_folder(Path::new("runs"), instance_path)
                .map_err(|error| unwritable(Path::new("runs"), error))?,
        };
        NamedTempFile::new_in(&path).map_err(|error| unwritable(&path, error))?;
        Ok(Self(path))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    /// Writes all but the report.
    pub fn save_front(&self, RunOutput { front, record, .. }: &RunOutput) -> Result<(), String> {
        self.save_file("front.x", |out| write_solutions(out, front.iter().map(Evaluated::solution)))?;
        self.save_file("front.f", |out| write_objectives(out, front.iter().map(Evaluated::objectives)))?;
        self.save_file("run.json", |out| {
            serde_json::to_writer_pretty(&mut *out, record)?;
            writeln!(out)
        })
    }

    pub fn save(&self, output: &RunOutput, instance: &Instance) -> Result<(), String> {
        self.save_front(output)?;
        run_report(output, instance, &summary::rows(&output.record))?
            .iter()
            .try_for_each(|document| document.save(&self.0))
    }

    pub fn save_history(&self, output: &RunOutput) -> Result<(), String> {
        self.save_file("history.f", |out| write_history(out, &output.history))
    }

    fn save_file(
        &self,
        name: &str,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), String> {
        let path = self.0.join(name);
        write_file(&path, |file| content(file))
            .map_err(|error| format!("cannot write {}: {error}", path.display()))
    }
}

fn new_folder(parent: &Path, instance_path: &Path) -> io::Result<PathBuf> {
    std::fs::create_dir_all(parent)?;
    let stem = instance_path.file_stem().unwrap_or_default().to_string_lossy();
    let mut number = 1;
    loop {
        let path = parent.join(format!("{stem}-{number}"));
        match std::fs::create_dir(&path) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => number += 1,
            created => return created.map(|()| path),
        }
    }
}
