//! Saying why some data is not an instance.

/// Why some data is not an instance.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{cause}; {fix}")]
#[non_exhaustive]
pub struct InvalidInstance {
    /// What is wrong.
    pub cause: String,
    /// What to do about it.
    pub fix: String,
}

impl InvalidInstance {
    #[doc(hidden)]
    pub fn new(cause: impl Into<String>, fix: impl Into<String>) -> Self {
        Self { cause: cause.into(), fix: fix.into() }
    }
}
