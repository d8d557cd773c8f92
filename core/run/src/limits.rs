//! A run's budget, threads and cap on points, with the defaults that depend on the instance or the machine.

use std::num::NonZero;
use std::time::Duration;

use bittp_config::{Config, MOST_POINTS};
use bittp_core::problem::Instance;
use bittp_files::solution_text_bytes;

const USUAL_MAX_POINTS: usize = 1000;
const USUAL_OUTPUT_BYTES: usize = 200_000_000;

/// What ends a run.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Budget {
    /// Wall time.
    Time(Duration),
    /// A number of rounds.
    Rounds(u64),
    /// CPU time, over all threads and subprocesses.
    Cpu(Duration),
}

/// The limits that a config comes to on an instance.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// By default about 10 s for 300 cities, growing with the square root of the size up to 600 s.
    pub budget: Budget,
    /// The wall time at which the run ends at the latest, also beside a budget in rounds.
    pub time_limit: Option<Duration>,
    /// The same in CPU time. A run does not have both.
    pub cpu_limit: Option<Duration>,
    /// By default all cores.
    pub threads: usize,
    /// By default 1,000, or all of a front that is to be proven, but fewer where the solutions' file would pass 200 MB.
    pub max_points: usize,
    /// About the size of the solutions' file with that many points.
    pub output_bytes: usize,
}

impl Limits {
    /// Fills in what a checked `config` leaves open.
    pub fn new(config: &Config, instance: &Instance) -> Self {
        let size = instance.city_count() as f64 + instance.items().len() as f64 / 10.0;
        let usual_secs = (10.0 * (size / 300.0).sqrt()).round().clamp(1.0, 600.0);
        let time = Duration::from_secs_f64(config.budget.time_limit_secs.unwrap_or(usual_secs));
        let bytes_each = solution_text_bytes(instance);
        let is_whole =
            config.scalarizer.asks_for_proof() && config.scalarizer.score_ratio(instance).is_none();
        let usual_points = if is_whole { MOST_POINTS } else { USUAL_MAX_POINTS };
        let max_points =
            config.front.max_points.unwrap_or((USUAL_OUTPUT_BYTES / bytes_each).clamp(2, usual_points));
        let cpu_limit = config.budget.cpu_limit_secs.map(Duration::from_secs_f64);
        let budget = config.budget.rounds.map(Budget::Rounds).or(cpu_limit.map(Budget::Cpu));
        Self {
            budget: budget.unwrap_or(Budget::Time(time)),
            time_limit: (budget.is_none() || config.budget.time_limit_secs.is_some()).then_some(time),
            cpu_limit,
            threads: config
                .threads
                .unwrap_or_else(|| std::thread::available_parallelism().map_or(1, NonZero::get)),
            max_points,
            output_bytes: max_points.saturating_mul(bytes_each),
        }
    }

    /// When the run ends at the latest, on its own clock.
    pub(super) fn span(&self) -> Option<Duration> {
        self.time_limit.or(self.cpu_limit.map(|limit| limit / self.threads as u32))
    }

    /// `config` with these limits written into it.
    pub fn apply_to(&self, config: &Config) -> Config {
        let mut resolved = config.clone();
        resolved.threads = Some(self.threads);
        resolved.front.max_points = Some(self.max_points);
        if let Budget::Time(time) = self.budget {
            resolved.budget.time_limit_secs = Some(time.as_secs_f64());
        }
        resolved
    }
}
