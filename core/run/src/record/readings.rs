//! The CPU time that goes with each moment of a run.

/// Each reading is taken this many times later than the one before, at the earliest.
const SPACING: f64 = 1.01;

/// Seconds and CPU seconds, both rising.
#[derive(Clone, Debug, Default)]
pub(crate) struct Readings(Vec<(f64, f64)>);

impl Readings {
    /// The CPU's clock is slow to read, so it is only asked if a reading is due.
    pub fn take(&mut self, seconds: f64, cpu_seconds: impl FnOnce() -> f64) {
        if self.0.last().is_none_or(|last| seconds >= SPACING * last.0) {
            self.0.push((seconds, cpu_seconds()));
        }
    }

    /// Between two readings, or the last one and the run's `end`, the pace counts as even.
    pub fn cpu_seconds_at(&self, seconds: f64, end: (f64, f64)) -> f64 {
        let (earlier, later) = self.0.split_at(self.0.partition_point(|reading| reading.0 < seconds));
        let (from, to) = (earlier.last().unwrap_or(&(0.0, 0.0)), later.first().unwrap_or(&end));
        if seconds >= to.0 { to.1 } else { from.1 + (to.1 - from.1) * (seconds - from.0) / (to.0 - from.0) }
    }
}

#[test]
fn a_pause_adds_no_cpu_time() {
    let mut readings = Readings::default();
    for (seconds, cpu_seconds) in [(1.0, 2.0), (1.001, 99.0), (3.0, 2.0)] {
        readings.take(seconds, || cpu_seconds);
    }
    let read = [0.5, 1.0, 2.0, 4.0, 5.0].map(|seconds| readings.cpu_seconds_at(seconds, (5.0, 3.0)));
    assert_eq!(read, [1.0, 2.0, 2.0, 2.5, 3.0]);
}
