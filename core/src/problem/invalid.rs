//! Saying why some data is not an instance.

/// Why some data is not an instance.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{cause}; {fix}")]
pub struct InvalidInstance {
    pub(crate) cause: String,
    pub(crate) fix: String,
}

impl InvalidInstance {
    pub(crate) fn new(cause: impl Into<String>, fix: impl Into<String>) -> Self {
        Self { cause: cause.into(), fix: fix.into() }
    }
}
