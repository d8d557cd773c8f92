//! The ways a command can end other than well, and their exit statuses.

use bittp_core::problem::InputError;
use bittp_core::run::{Ending, RunOutput};

use crate::run_folder::Saved;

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

    /// None if the run ended well.
    pub fn of_run(output: &RunOutput, saved: &Saved, is_cancelled: bool) -> Option<Self> {
        let mut kept =
            String::from(if output.front.is_empty() { "" } else { "\n  the front so far is saved" });
        kept.extend(
            saved.earlier.iter().map(|path| format!("\n  the earlier front is kept in {}", path.display())),
        );
        Some(match &output.record.ending {
            Ending::Failed { message } if is_cancelled => {
                Self::Interrupted(format!("interrupted; {message}{kept}"))
            }
            Ending::Failed { message } => Self::Run(format!("{message}{kept}")),
            Ending::Interrupted => Self::Interrupted(format!("interrupted{}", kept.replacen("\n ", ";", 1))),
            _ if output.front.is_empty() => {
                Self::Run(format!("no solution was found; run.json shows each subproblem{kept}"))
            }
            _ => return None,
        })
    }

    pub fn exit_status(&self) -> u8 {
        match self {
            Self::Run(_) | Self::Output(_) => 1,
            Self::Input(_) => 2,
            Self::Interrupted(_) => Self::INTERRUPTED,
        }
    }
}
