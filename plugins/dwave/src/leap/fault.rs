//! The ways in which a call to Leap fails.

use std::time::Duration;

use reqwest::StatusCode;

/// Why a call failed. Its text holds no secret.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Fault {
    /// The request was certainly not sent.
    #[error("cannot connect to Leap ({0}); check the network and the proxy")]
    NoConnection(String),
    /// The request may have arrived, but no whole reply did.
    #[error("the reply from Leap was lost, cut off or unreadable ({0})")]
    NoReply(String),
    /// TLS or a proxy stands in the way, and will go on doing so.
    #[error("cannot connect to {host} ({cause}); {remedy}")]
    Barred { host: String, cause: String, remedy: &'static str, was_never_sent: bool },
    /// A refusal that is not Leap's, and so says nothing about the token or the job.
    #[error("the answer's file is at {origin}, which does not get the token, and which answered {status}")]
    Elsewhere { origin: String, status: StatusCode },
    #[error("the answer cannot be fetched: {0}")]
    Unusable(String),
    #[error("Leap answered {status}: {message}{}", if *status == StatusCode::UNAUTHORIZED { "; check DWAVE_API_TOKEN, or the token in dwave.conf" } else { "" })]
    Refused { status: StatusCode, message: String, retry_after: Option<Duration> },
}

impl Fault {
    pub fn status(&self) -> Option<StatusCode> {
        if let Self::Refused { status, .. } = self { Some(*status) } else { None }
    }

    pub fn retry_after(&self) -> Option<Duration> {
        if let Self::Refused { retry_after, .. } = self { *retry_after } else { None }
    }

    pub fn may_pass(&self) -> bool {
        match self {
            Self::NoConnection(_) | Self::NoReply(_) => true,
            Self::Barred { .. } | Self::Unusable(_) => false,
            Self::Refused { status, .. } | Self::Elsewhere { status, .. } => {
                status.is_server_error() || [408, 429].contains(&status.as_u16())
            }
        }
    }

    pub fn was_never_sent(&self) -> bool {
        matches!(self, Self::NoConnection(_) | Self::Barred { was_never_sent: true, .. })
    }
}
