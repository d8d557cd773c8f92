//! The study file's place, for its errors and its paths.

use std::path::{Path, PathBuf};

use bittp_files::InputError;
use bittp_runner::expand_home;
use toml::Spanned;

#[derive(Clone, Default)]
pub struct Source {
    pub name: String,
    pub text: String,
    /// Absolute, since runs start in other folders and on other machines.
    pub folder: PathBuf,
    /// False for a study that was given in Python, whose lines the user has never seen.
    pub is_a_file: bool,
    /// Whether to read it as it was for runs that are stored: only an instance with a record had a published renting ratio, and a
    /// swept type kept the options that the config gave it.
    pub has_earlier_meaning: bool,
}

/// A place in the study file.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub source: &'a Source,
    offset: usize,
}

impl Source {
    pub fn read(path: &Path) -> Result<Self, InputError> {
        let text = bittp_files::read_text(path)?;
        let folder = std::path::absolute(path)
            .ok()
            .and_then(|path| Some(path.parent()?.to_owned()))
            .unwrap_or_default();
        Ok(Self {
            name: path.display().to_string(),
            text,
            folder,
            is_a_file: true,
            has_earlier_meaning: false,
        })
    }

    /// Where a path in the study leads.
    pub fn path(&self, written: impl AsRef<Path>) -> PathBuf {
        self.folder.join(expand_home(written.as_ref()))
    }

    pub fn at(&self, span: std::ops::Range<usize>) -> Place<'_> {
        Place { source: self, offset: span.start }
    }

    /// The error is at the line of the value that is `given`.
    pub fn error<T>(
        &self,
        given: &Spanned<T>,
        cause: impl Into<String>,
        fix: impl Into<String>,
    ) -> InputError {
        self.at(given.span()).error(cause, fix)
    }
}

impl Place<'_> {
    pub fn error(self, cause: impl Into<String>, fix: impl Into<String>) -> InputError {
        InputError::new(self.name(), cause, fix)
    }

    pub fn name(self) -> String {
        let Source { name, text, is_a_file, .. } = self.source;
        let line = || 1 + text.bytes().take(self.offset).filter(|&byte| byte == b'\n').count();
        if *is_a_file { format!("{name}:{}", line()) } else { name.clone() }
    }

    /// The files that a path or a pattern names, in order. There is at least one.
    pub fn files(self, pattern: &str) -> Result<Vec<PathBuf>, InputError> {
        if self.source.path(pattern).is_file() {
            return Ok(vec![self.source.path(pattern)]);
        }
        let (start, rest) = pattern.strip_prefix("~/").map_or(("", pattern), |rest| ("~", rest));
        let whole = Path::new(&glob::Pattern::escape(&self.source.path(start).to_string_lossy())).join(rest);
        let wrong = |cause: &str, fix: &str| self.error(format!("`{pattern}` {cause}"), fix);
        let matches = glob::glob(&whole.to_string_lossy()).map_err(|error| {
            wrong(&format!("is no pattern: {}", error.msg), "write it as in `instances/*.ttp`")
        })?;
        let files: Vec<PathBuf> = matches.flatten().filter(|path| path.is_file()).collect();
        match files.is_empty() {
            true => Err(wrong("matches no file", "correct it; paths start from the study file's folder")),
            false => Ok(files),
        }
    }
}
