//! Reading text files, and saying what is wrong with them.

use std::fmt;
use std::path::Path;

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

    /// Adds the line, counted from 1.
    pub fn at_line(mut self, line: usize) -> Self {
        self.line = Some(line);
        self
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

/// Reads any text file that the program takes.
pub fn read_text(path: &Path) -> Result<String, InputError> {
    let bytes = std::fs::read(path).map_err(|error| {
        InputError::new(
            path.display(),
            format!("cannot be read: {error}"),
            "check the path and its permissions",
        )
    })?;
    let mut text = String::from_utf8(bytes).map_err(|error| {
        let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
        InputError::new(path.display(), "is not UTF-8 text", "unpack it, or save it as UTF-8")
            .at_line(1 + valid.iter().filter(|&&byte| byte == b'\n').count())
    })?;
    if text.starts_with('\u{feff}') {
        text.remove(0);
    }
    Ok(text)
}

/// A non-blank line that knows where it came from.
#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub source_name: &'a str,
    pub number: usize,
    pub text: &'a str,
}

pub(super) fn lines<'a>(source_name: &'a str, text: &'a str) -> impl Iterator<Item = Line<'a>> {
    let numbered =
        text.lines().zip(1..).map(move |(text, number)| Line { source_name, number, text: text.trim() });
    numbered.filter(|line| !line.text.is_empty())
}

impl<'a> Line<'a> {
    pub fn error(&self, cause: impl Into<String>, fix: impl Into<String>) -> InputError {
        InputError::new(self.source_name, cause, fix).at_line(self.number)
    }

    /// The line's `N` words; `layout` names them for the error.
    pub fn fields<const N: usize>(&self, layout: &str) -> Result<[&'a str; N], InputError> {
        let found = self.text.split_whitespace().count();
        if found != N {
            return Err(
                self.error(format!("expected {N} values, found {found}"), format!("write `{layout}`"))
            );
        }
        let mut words = self.text.split_whitespace();
        Ok(std::array::from_fn(|_| words.next().unwrap_or_default()))
    }

    pub fn real(&self, what: &str, word: &str) -> Result<f64, InputError> {
        word.parse().ok().filter(|value: &f64| value.is_finite()).ok_or_else(|| {
            self.error(
                format!("{what} is `{}`, not a finite number", excerpt(word)),
                "write a number such as 12.5",
            )
        })
    }

    /// A whole number, which may be written as `12.0` or `1.2e1`.
    pub fn whole(&self, what: &str, word: &str) -> Result<u64, InputError> {
        let exact =
            |value: &f64| value.fract() == 0.0 && (0.0..super::instance::LARGEST_SUM as f64).contains(value);
        let as_real = || word.parse().ok().filter(exact).map(|value: f64| value as u64);
        word.parse().ok().or_else(as_real).ok_or_else(|| {
            self.error(format!("{what} is `{}`", excerpt(word)), "write a whole number from 0 to 2^53")
        })
    }
}

/// Enough of a word to recognise it in a message.
pub(super) fn excerpt(text: &str) -> String {
    let shown: String = text.chars().take(40).flat_map(char::escape_debug).collect();
    if text.chars().nth(40).is_some() { shown + "…" } else { shown }
}
