//! Standard output.

use std::io::{ErrorKind, Write, stdout};

use crate::failure::Failure;

/// Drops what follows once the reader has closed its pipe. The command's files and exit status are then what they would be.
pub struct Results;

impl Results {
    /// This is what `write!` and `writeln!` call.
    pub fn write_fmt(self, text: std::fmt::Arguments) -> Result<(), Failure> {
        match stdout().write_fmt(text) {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
            _ => Ok(()),
        }
    }
}
