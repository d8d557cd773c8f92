//! Saying what is wrong with a file.

use std::fmt;

use bittp_core::problem::InvalidInstance;

/// A mistake in a file or an argument: where it is, its cause and its fix.
#[derive(Clone, Debug, thiserror::Error)]
pub struct InputError {
    source_name: String,
    line: Option<usize>,
    cause: String,
    fix: String,
}

impl InputError {
    /// An error in `source_name`, which is a file's path or a command-line argument.
    pub fn new(source_name: impl fmt::Display, cause: impl Into<String>, fix: impl Into<String>) -> Self {
        Self { source_name: source_name.to_string(), line: None, cause: cause.into(), fix: fix.into() }
    }

    /// That of data from `source_name` which is no instance.
    pub fn invalid(source_name: impl fmt::Display, invalid: InvalidInstance) -> Self {
        Self::new(source_name, invalid.cause, invalid.fix)
    }

    /// Adds the line, counted from 1.
    pub fn at_line(mut self, line: usize) -> Self {
        self.line = Some(line);
        self
    }

    /// Without the place and the fix, for a host that has better ones.
    #[doc(hidden)]
    pub fn cause(&self) -> &str {
        &self.cause
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.source_name)?;
        if let Some(line) = self.line {
            write!(f, ":{line}")?;
        }
        write!(f, ": {}\n  fix: {}", self.cause, self.fix)
    }
}

/// Enough of a word to recognise it in a message.
pub(super) fn excerpt(text: &str) -> String {
    let shown: String = text.chars().take(40).flat_map(char::escape_debug).collect();
    if text.chars().nth(40).is_some() { shown + "…" } else { shown }
}
