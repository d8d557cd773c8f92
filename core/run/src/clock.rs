//! The clocks that a run's budget is counted on.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use cpu_time::ProcessTime;

/// A plugin that waits for ever uses no CPU time. So that such a run ends too, it is charged one part in this many of the wall time.
const SLOWEST_PACE: u32 = 100;

/// The CPU time that this process has used since the clock was made, and what the host has added for its children. Clones share that.
#[derive(Clone, Debug)]
pub struct CpuClock {
    before: Duration,
    children_nanos: Arc<AtomicU64>,
}

fn process_time() -> Duration {
    ProcessTime::try_now().map(|time| time.as_duration()).unwrap_or_default()
}

impl Default for CpuClock {
    fn default() -> Self {
        Self { before: process_time(), children_nanos: Arc::default() }
    }
}

impl CpuClock {
    /// The CPU time of all threads, and of the children.
    pub fn elapsed(&self) -> Duration {
        let children = Duration::from_nanos(self.children_nanos.load(Ordering::Relaxed));
        process_time().saturating_sub(self.before) + children
    }

    /// What the process had used when the clock was made.
    pub fn used_before(&self) -> Duration {
        self.before
    }

    /// Does `work`, and does not count what this process uses meanwhile.
    pub fn leaving_out<T>(&mut self, work: impl FnOnce() -> T) -> T {
        let (began, result) = (process_time(), work());
        self.before += process_time().saturating_sub(began);
        result
    }

    /// Says how much the processes that this one has started have used in all.
    pub fn set_children(&self, used: Duration) {
        self.children_nanos.fetch_max(used.as_nanos() as u64, Ordering::Relaxed);
    }
}

/// The time as components see it. Under a budget in CPU seconds it is the wall time that the work so far would take if all threads
/// were always busy, so shares and deadlines work alike under both budgets.
#[derive(Clone, Debug)]
pub(super) struct Clock {
    pub started: Instant,
    pub cpu: CpuClock,
    /// The number of threads, under a budget in CPU seconds.
    pub cpu_shared_by: Option<u32>,
}

impl Clock {
    pub fn now(&self) -> Instant {
        match self.cpu_shared_by {
            Some(threads) => {
                self.started + (self.cpu.elapsed() / threads).max(self.started.elapsed() / SLOWEST_PACE)
            }
            None => Instant::now(),
        }
    }

    pub fn elapsed(&self) -> Duration {
        self.now() - self.started
    }
}
