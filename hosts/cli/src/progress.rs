//! Progress on standard error: a bar on a terminal, plain lines elsewhere.

use std::io::{IsTerminal, stderr};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use bittp_core::run::{Budget, Limits, Progress};
use indicatif::{ProgressBar, ProgressStyle};

use crate::messages::{inform, is_quiet};

const TICK: Duration = Duration::from_millis(100);
const BAR_STEPS: f64 = 1000.0;
const PLAIN_LINES: f64 = 10.0;

#[derive(Default)]
pub struct Status {
    rounds: u64,
    text: String,
}

impl From<Progress<'_>> for Status {
    fn from(Progress { rounds, front, .. }: Progress) -> Self {
        let ends = front
            .first()
            .zip(front.last())
            .map(|(first, last)| (first.objectives().time, last.objectives().profit));
        let ends = ends
            .map(|(time, profit)| format!(", least time {time:.1}, most profit {profit}"))
            .unwrap_or_default();
        Self { rounds, text: format!("round {rounds}, {} points{ends}", front.len()) }
    }
}

/// Shows a run's progress until the sender is dropped. It keeps moving during a long round.
pub fn show(updates: Receiver<Status>, limits: Limits, started: Instant) {
    let (mut meter, mut status) = (Meter::new(), Status { text: "first round".into(), ..Status::default() });
    loop {
        match updates.recv_timeout(TICK) {
            Ok(latest) => status = latest,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break,
        }
        let of_time =
            limits.time_limit.map_or(0.0, |limit| started.elapsed().div_duration_f64(limit).min(1.0));
        let done = match limits.budget {
            Budget::Rounds(rounds) => of_time.max(status.rounds as f64 / rounds as f64),
            _ => of_time,
        };
        meter.show(done, &format!("{:.1} s, {}", started.elapsed().as_secs_f64(), status.text));
    }
}

pub struct Meter {
    bar: Option<ProgressBar>,
    lines: f64,
}

impl Meter {
    pub fn new() -> Self {
        let bar = (stderr().is_terminal() && !is_quiet()).then(|| {
            let style = ProgressStyle::with_template("{bar:24} {percent:>3}% {wide_msg}");
            ProgressBar::new(BAR_STEPS as u64)
                .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        });
        Self { bar, lines: 0.0 }
    }

    /// `done` is from 0 to 1.
    pub fn show(&mut self, done: f64, text: &str) {
        if let Some(bar) = &self.bar {
            bar.set_message(text.to_owned());
            bar.set_position((done * BAR_STEPS) as u64);
        } else if (done * PLAIN_LINES).floor() > self.lines {
            self.lines = (done * PLAIN_LINES).floor();
            inform(format!("{:3.0}% {text}", 100.0 * done));
        }
    }

    pub fn say(&self, text: &str) {
        match &self.bar {
            Some(bar) => bar.suspend(|| inform(text)),
            None => inform(text),
        }
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
