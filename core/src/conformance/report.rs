//! What the checks found.

use std::fmt;

/// The verdicts on one component. It prints as a line each.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The component, as errors name it.
    pub subject: String,
    /// The checks, in the order that they ran.
    pub checks: Vec<Check>,
}

/// One promise, and whether it was kept.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Check {
    /// The promise.
    pub name: &'static str,
    /// What came of checking it.
    pub verdict: Verdict,
}

/// What came of a check.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// Nothing wrong was seen.
    Passed,
    /// The instance, and what the component did on it.
    Failed(String),
    /// Why the check could not be made.
    Skipped(String),
}

impl Check {
    pub(super) fn failed(&self) -> bool {
        matches!(self.verdict, Verdict::Failed(_))
    }
}

impl Report {
    /// Whether no check failed, and at least one could be made.
    pub fn passed(&self) -> bool {
        !self.checks.iter().any(Check::failed)
            && self.checks.iter().any(|check| check.verdict == Verdict::Passed)
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.subject)?;
        self.checks.iter().try_for_each(|Check { name, verdict }| match verdict {
            Verdict::Passed => write!(f, "\n  ok       {name}"),
            Verdict::Failed(cause) => write!(f, "\n  FAILED   {name}: {cause}"),
            Verdict::Skipped(reason) => write!(f, "\n  skipped  {name}: {reason}"),
        })
    }
}
