//! The ways a command can end other than well, and their exit statuses.

use bittp_core::problem::InputError;
use bittp_core::run::RunOutput;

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

    /// A component has failed, and `output` is saved.
    pub fn of_component(message: &str, output: &RunOutput, is_cancelled: bool) -> Self {
        let saved = if output.front.is_empty() { "" } else { "\n  the front so far is saved" };
        match is_cancelled {
            true => Self::Interrupted(format!("interrupted; {message}{saved}")),
            false => Self::Run(format!("{message}{saved}")),
        }
    }

    pub fn exit_status(&self) -> u8 {
        match self {
            Self::Run(_) | Self::Output(_) => 1,
            Self::Input(_) => 2,
            Self::Interrupted(_) => Self::INTERRUPTED,
        }
    }
}
