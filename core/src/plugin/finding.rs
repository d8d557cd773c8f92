//! What the exact search has established. Nothing outside core can make one, so no plugin can claim a proof.

use crate::problem::{Objectives, Tour};
use crate::quality::Front;

#[derive(Clone, Debug)]
pub(crate) struct Finding {
    /// If set, it holds for this tour alone.
    pub tour: Option<Tour>,
    pub limit: Limit,
    /// Whether the search was finished, so that solutions reach the limit.
    pub is_tight: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Limit {
    /// No solution has a higher profit − `ratio` × time.
    Score { ratio: f64, most: f64 },
    /// Every solution is matched or dominated by one of these points.
    Front(Front<Objectives>),
}
