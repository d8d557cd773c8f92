//! The size of a model.

/// How large a model is, counted as dimod counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ModelSize {
    /// The variables.
    pub variables: u64,
    /// The constraints.
    pub constraints: u64,
    /// The linear and quadratic terms of the objective and all constraints.
    pub terms: u64,
    /// The variables in quadratic terms, counted per constraint and added up.
    pub quadratic_variables: u64,
    /// In a nonlinear model, the bytes that the values of all its nodes take.
    pub state_bytes: u64,
    /// About the size of its file.
    pub bytes: u64,
}

impl ModelSize {
    /// The largest file that is written, which is what Leap takes. It also keeps every index within the 32 bits of dimod's formats.
    #[doc(hidden)]
    pub const MOST_BYTES: u64 = 40 << 30;
}
