//! When a run's clocks start. In a study they stand still while plugins start, so that contenders differ only in their search.

use std::time::{Duration, Instant};

use bittp_run::CpuClock;

use crate::redaction::STUDY_FOLDER_VARIABLE;

pub fn is_in_study() -> bool {
    std::env::var_os(STUDY_FOLDER_VARIABLE).is_some()
}

/// The moment from which a run's time and CPU time count.
#[derive(Clone)]
pub struct Started {
    pub(crate) wall: Instant,
    pub(crate) cpu: CpuClock,
    /// In a study: the time that has been left out.
    pub(crate) startup: Option<Duration>,
}

impl Started {
    pub fn now() -> Self {
        Self {
            wall: Instant::now(),
            cpu: CpuClock::default(),
            startup: is_in_study().then_some(Duration::ZERO),
        }
    }

    /// For a process that does only this run. What it did before, such as starting Python, is start-up too, and its CPU time tells
    /// how long that took.
    pub fn of_a_command(self) -> Self {
        Self { startup: self.startup.map(|startup| startup + self.cpu.used_before()), ..self }
    }

    /// Does `work`, which in a study is not on the clocks.
    pub fn starting_up<T>(&mut self, work: impl FnOnce() -> T) -> T {
        let Some(startup) = &mut self.startup else { return work() };
        let (began, result) = (Instant::now(), self.cpu.leaving_out(work));
        let took = began.elapsed();
        (self.wall, *startup) = (self.wall + took, *startup + took);
        result
    }
}
