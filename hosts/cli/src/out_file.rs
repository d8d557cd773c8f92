//! The one file or stream that a command's `--out` names.

use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};

use crate::failure::Failure;
use crate::identity::Identity;
use crate::inputs::Inputs;
use crate::results::Results;
use crate::streams::{self, duplicate};
use crate::watch::quit_on_signal;

pub struct OutFile {
    path: PathBuf,
    stream: Option<File>,
    is_standard_output: bool,
}

impl OutFile {
    /// Writes nothing yet.
    pub fn new(path: &Path, inputs: &Inputs) -> Result<Self, Failure> {
        let identity = Identity::of(path);
        let is_at_path = |stream: &File| identity.is_some() && Identity::of_open(stream) == identity;
        let (stream, is_standard_output) = match streams::named(path) {
            _ if path.as_os_str() == "-" => (Some(duplicate(io::stdout())), true),
            // With `--out log >> log`, a new file in its place would lose what the stream holds.
            _ if let Some(output) = duplicate(io::stdout()).ok().filter(is_at_path) => {
                (Some(Ok(output)), true)
            }
            Some((stream, is_standard_output)) => (Some(stream), is_standard_output),
            None => (duplicate(io::stderr()).ok().filter(is_at_path).map(Ok), false),
        };
        let stream = stream.transpose().map_err(|error| unwritable(path, error))?;
        inputs.spare(path, stream.as_ref().map_or(identity, Identity::of_open), "file")?;
        Ok(Self { path: path.to_owned(), stream, is_standard_output })
    }

    pub fn write(&self, content: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> Result<(), Failure> {
        quit_on_signal();
        let written = if self.is_written_in_place() {
            let stream = self.stream.as_ref().map_or_else(|| File::create(&self.path), File::try_clone);
            stream.map(BufWriter::new).and_then(|mut out| content(&mut out).and_then(|()| out.flush()))
        } else {
            bittp_files::write_file(&self.path.canonicalize().unwrap_or(self.path.clone()), content)
        };
        match written {
            // Whoever closes a pipe wants no more of it.
            Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(unwritable(&self.path, error)),
            _ => Ok(()),
        }
    }

    /// For content that goes back to fill in its headers. A stream cannot, and so gets a copy of a file with no name.
    pub fn write_seeking(
        &self,
        content: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    ) -> Result<(), Failure> {
        if !self.is_written_in_place() {
            return self.write(content);
        }
        let spool = || {
            let mut whole = BufWriter::new(tempfile::tempfile()?);
            content(&mut whole)?;
            let mut whole = whole.into_inner()?;
            whole.rewind().map(|()| whole)
        };
        let mut whole = spool().map_err(|error: io::Error| {
            Failure::run(format!("the temporary folder cannot be written to: {error}\n  fix: set TMPDIR (on Windows, TMP), or name a file with --out"))
        })?;
        self.write(|out| io::copy(&mut whole, out).map(drop))
    }

    /// Says what was written, unless that would become a part of it.
    pub fn sum_up(&self, summary: String) -> Result<(), Failure> {
        if self.is_standard_output { Ok(()) } else { writeln!(Results, "{}: {summary}", self.path.display()) }
    }

    /// A rename would put a file in the place of a device or pipe.
    fn is_written_in_place(&self) -> bool {
        self.stream.is_some() || self.path.metadata().is_ok_and(|found| !found.is_file())
    }
}

fn unwritable(path: &Path, error: io::Error) -> Failure {
    let cause = format!("cannot be written: {error}");
    match error.kind() {
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => {
            Failure::run(format!("{}: {cause}", path.display()))
        }
        _ => Failure::input(path.display(), cause, "name another file with --out"),
    }
}
