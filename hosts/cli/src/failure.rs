//! The ways a command can end other than well, and their exit statuses.

use bittp_core::problem::InputError;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("error: {0}")]
    Input(#[from] InputError),
    /// The run failed, or a front is invalid.
    #[error("error: {0}")]
    Run(String),
    #[error("error: cannot write to standard output: {0}")]
    Output(#[from] std::io::Error),
    #[error("interrupted; the front so far is saved")]
    Interrupted,
}

impl Failure {
    pub fn run(cause: impl ToString) -> Self {
        Self::Run(cause.to_string())
    }

    pub fn exit_status(&self) -> u8 {
        match self {
            Self::Run(_) | Self::Output(_) => 1,
            Self::Input(_) => 2,
            Self::Interrupted => 130,
        }
    }
}
