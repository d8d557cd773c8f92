//! The argument that names an instance.

use std::ffi::OsString;
use std::fmt;
use std::path::{Path, PathBuf};

use bittp_core::problem::Instance;
use bittp_files::{InputError, read_instance_from};
use bittp_suites::Origin;

use crate::inputs::Inputs;

/// A file, a name in the benchmark, or standard input if it is `-`.
#[derive(Clone)]
pub struct InstanceArg(Option<PathBuf>);

impl InstanceArg {
    pub fn read(&self) -> Result<Instance, InputError> {
        match &self.0 {
            Some(word) => Origin::of(word)?.read(),
            None => read_instance_from(&self.to_string(), &mut std::io::stdin().lock()),
        }
    }

    pub fn as_input(&self) -> Inputs {
        self.0.as_ref().map_or_else(Inputs::standard_input, |path| Inputs::default().and([path]))
    }

    pub fn path(&self) -> Option<&Path> {
        self.0.as_deref()
    }

    pub fn stem(&self) -> String {
        bittp_runner::instance_name(self.0.as_deref().unwrap_or(Path::new("stdin")))
    }
}

/// Applies `--renting-ratio`, if it was given.
pub fn with_given_ratio(instance: Instance, given: Option<f64>) -> Result<Instance, InputError> {
    let ratio = given.or(instance.renting_ratio());
    instance.with_renting_ratio(ratio).map_err(|invalid| InputError::invalid("--renting-ratio", invalid))
}

impl From<OsString> for InstanceArg {
    fn from(word: OsString) -> Self {
        Self((word != "-").then(|| word.into()))
    }
}

impl fmt::Display for InstanceArg {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.as_deref().unwrap_or(Path::new("standard input")).display().fmt(f)
    }
}
