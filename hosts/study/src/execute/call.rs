//! What one call of `compare` is to do.

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Run,
    Report,
    /// Nothing is written.
    DryRun,
}

#[derive(Clone, Copy)]
pub struct Call {
    pub purpose: Purpose,
    /// Whether a result counts even if another build of the program, or of an installed program or package, made it.
    pub any_build: bool,
    /// Whether a starved run is to be done again.
    pub repeats_starved: bool,
}
