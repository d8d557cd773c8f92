//! Standard output.

use std::io::{self, ErrorKind, Write, stdout};

/// Drops what follows once the reader has closed its pipe. The command's files and exit status are then what they would be.
pub struct Results;

fn unless_unread<T>(written: io::Result<T>, dropped: T) -> io::Result<T> {
    written.or_else(|error| if error.kind() == ErrorKind::BrokenPipe { Ok(dropped) } else { Err(error) })
}

impl Write for Results {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        unless_unread(stdout().write(bytes), bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        unless_unread(stdout().flush(), ())
    }
}
