//! News of a study that is under way.

use std::time::Duration;

/// What the user may want to hear while a study runs.
pub enum Event {
    Progress { done: usize, total: usize, time_left: Option<Duration> },
    Notice(String),
}
