//! The ways a command can end other than well, and their exit statuses.

use bittp_files::InputError;
use bittp_run::Ending;
use bittp_runner::Finished;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("error: {0}")]
    Input(#[from] InputError),
    /// The run failed, or a front is invalid.
    #[error("error: {0}")]
    Run(String),
    #[error("error: cannot write to standard output: {0}")]
    Output(#[from] std::io::Error),
    #[error("{0}")]
    Interrupted(String),
}

impl Failure {
    pub const INTERRUPTED: u8 = 130;

    pub fn run(cause: impl ToString) -> Self {
        Self::Run(cause.to_string())
    }

    pub fn input(source: impl std::fmt::Display, cause: impl Into<String>, fix: &str) -> Self {
        InputError::new(source, cause, fix).into()
    }

    /// None if the run ended well.
    pub fn of_run(finished: &Finished) -> Option<Self> {
        let is_interrupted = match finished.output.record.ending {
            Ending::Interrupted => true,
            Ending::Failed { .. } => finished.was_cancelled,
            _ => false,
        };
        let is_saved = matches!(finished.saved, Some(Ok(_)));
        finished.fault().map(if is_interrupted && is_saved { Self::Interrupted } else { Self::Run })
    }

    pub fn exit_status(&self) -> u8 {
        match self {
            Self::Run(_) | Self::Output(_) => 1,
            Self::Input(_) => 2,
            Self::Interrupted(_) => Self::INTERRUPTED,
        }
    }
}
