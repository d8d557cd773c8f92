//! The `bittp` that performs a study's runs.

use std::path::PathBuf;

#[derive(Clone, Default)]
pub struct Program {
    /// The words that start it.
    pub command: Vec<String>,
    /// The file that changes with its build.
    pub build: PathBuf,
}

impl Program {
    pub fn this_executable() -> Result<Self, String> {
        let file =
            std::env::current_exe().map_err(|error| format!("cannot find this program's file: {error}"))?;
        Ok(Self { command: vec![file.display().to_string()], build: file })
    }
}
