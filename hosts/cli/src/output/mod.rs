//! The files that commands write.

mod report;

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use bittp_core::problem::{Evaluated, InputError, write_objectives, write_solutions};
use bittp_core::run::RunOutput;
use tempfile::NamedTempFile;

/// Writes under a temporary name and then renames, so that a file is whole or absent.
pub fn write_file(
    path: &Path,
    content: impl FnOnce(&mut BufWriter<NamedTempFile>) -> io::Result<()>,
) -> io::Result<()> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Opened the ordinary way, so that it gets ordinary permissions.
    let create = |temporary: &Path| std::fs::File::create_new(temporary);
    let mut out = BufWriter::new(tempfile::Builder::new().make_in(folder, create)?);
    content(&mut out)?;
    out.into_inner()?.persist(path)?;
    Ok(())
}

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

    pub fn save(&self, output: &RunOutput, _instance: &bittp_core::problem::Instance) -> Result<(), String> {
        self.save_front(output)?;
        self.save_file("report.html", |out| {
            out.write_all(report::render(&output.front, &output.record).map_err(io::Error::other)?.as_bytes())
        })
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
