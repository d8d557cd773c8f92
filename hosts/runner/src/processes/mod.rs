//! What a process and all that it has started have used, and of which machine.

#[cfg(any(test, not(target_os = "linux")))]
mod family;
#[cfg_attr(target_os = "linux", path = "linux.rs")]
#[cfg_attr(not(target_os = "linux"), path = "elsewhere.rs")]
mod system;

use std::time::{Duration, Instant};

use crate::summary::counted;
use system::Reader;

/// The pause between looks is one part in this many of the time so far, so that a long run is hardly disturbed.
const LOOKS_PER_SPAN: u32 = 50;
const SHORTEST_PAUSE: Duration = Duration::from_millis(20);
const LONGEST_PAUSE: Duration = Duration::from_secs(1);

/// This machine's processor, cores, memory and system, in a line.
pub fn describe_machine() -> String {
    let (processor, bytes) = system::hardware();
    let cores = std::thread::available_parallelism().map_or(1, std::num::NonZero::get);
    let system = format!("{} on {}", std::env::consts::OS, std::env::consts::ARCH);
    let memory = bytes.map(|bytes| format!("{:.0} GB", bytes as f64 / 1e9));
    [processor, Some(counted(cores as u64, "usable core")), memory, Some(system)]
        .into_iter()
        .flatten()
        .collect::<Vec<_>>()
        .join(", ")
}

/// Follows a process and its descendants. What one of them uses between the last look and its end may be missed.
pub struct ProcessTree {
    reader: Reader,
    began: Instant,
    next_look: Instant,
}

impl ProcessTree {
    pub fn of(process: u32) -> Self {
        let began = Instant::now();
        Self { reader: Reader::new(process), began, next_look: began }
    }

    pub fn look(&mut self) {
        self.reader.look();
        self.next_look =
            Instant::now() + (self.began.elapsed() / LOOKS_PER_SPAN).clamp(SHORTEST_PAUSE, LONGEST_PAUSE);
    }

    pub fn look_if_due(&mut self) {
        if Instant::now() >= self.next_look {
            self.look();
        }
    }

    pub fn cpu(&self) -> Duration {
        self.reader.own_cpu + self.reader.descendants_cpu
    }

    pub fn descendants_cpu(&self) -> Duration {
        self.reader.descendants_cpu
    }

    /// How long their threads were ready to run and had no core, added up. None if the system does not tell.
    pub fn waited(&self) -> Option<Duration> {
        self.reader.waited()
    }
}
