//! What the user means by an instance: a file, or else one of the benchmark.

use std::fmt;
use std::path::{Path, PathBuf};

use bittp_core::problem::Instance;
use bittp_files::{InputError, read_instance};

use crate::cache::Cache;
use crate::name::{BenchmarkName, usual_case};

#[derive(Clone)]
pub enum Origin {
    File(PathBuf),
    Benchmark(BenchmarkName),
}

impl Origin {
    /// A file of that name comes first. A folder does not, since a run's folder is often named after its instance.
    pub fn of(word: &Path) -> Result<Self, InputError> {
        let is_a_file = word.exists() && !word.is_dir();
        word.to_str()
            .filter(|_| !is_a_file)
            .and_then(Self::named)
            .unwrap_or_else(|| Ok(Self::File(word.to_owned())))
    }

    /// None if `word` does not look like a name in the benchmark. With `.ttp`, anything but a whole name is a file or a pattern.
    pub fn named(word: &str) -> Option<Result<Self, InputError>> {
        let is_whole = |stem: &&str| BenchmarkName::parse(&usual_case(stem)).is_some_and(|name| name.is_ok());
        let stem = word.strip_suffix(".ttp").filter(is_whole).unwrap_or(word);
        BenchmarkName::parse(stem).map(|name| name.map(Self::Benchmark))
    }

    pub fn read(&self) -> Result<Instance, InputError> {
        match self {
            Self::File(path) => read_instance(path),
            Self::Benchmark(name) => Cache::open()?.instance(name),
        }
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(path) => path.display().fmt(f),
            Self::Benchmark(name) => name.fmt(f),
        }
    }
}
