//! The one file that a command's `--out` names.

use std::fs::File;
use std::io::{self, BufWriter, ErrorKind};
use std::path::Path;

use bittp_core::files::InputError;

use crate::failure::Failure;

pub fn write(
    path: &Path,
    content: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> Result<(), Failure> {
    let written = match path.metadata() {
        // A rename would put a file in the place of the device or pipe.
        Ok(found) if !found.is_file() => File::create(path).map(BufWriter::new).and_then(|mut out| {
            content(&mut out)?;
            io::Write::flush(&mut out)
        }),
        _ => bittp_report::write_file(&path.canonicalize().unwrap_or(path.to_owned()), content),
    };
    // Whoever closes a pipe wants no more of it.
    let written =
        written.or_else(|error| if error.kind() == ErrorKind::BrokenPipe { Ok(()) } else { Err(error) });
    written.map_err(|error| {
        let cause = format!("cannot be written: {error}");
        match error.kind() {
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded => {
                Failure::run(format!("{}: {cause}", path.display()))
            }
            _ => InputError::new(path.display(), cause, "name another file with --out").into(),
        }
    })
}
