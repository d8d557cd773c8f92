//! Progress on standard error: a bar on a terminal, plain lines elsewhere.

use std::io::{IsTerminal, Write, stderr};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use bittp_core::run::{Budget, Progress};
use indicatif::{ProgressBar, ProgressStyle};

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

/// Shows progress until the sender is dropped. It keeps moving during a long round.
pub fn show(updates: Receiver<Status>, budget: Budget, started: Instant) {
    let bar = stderr().is_terminal().then(|| {
        let style = ProgressStyle::with_template("{bar:24} {percent:>3}% {wide_msg}");
        ProgressBar::new(BAR_STEPS as u64).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
    });
    let (mut status, mut lines) = (Status { text: "first round".into(), ..Status::default() }, 0.0);
    loop {
        match updates.recv_timeout(TICK) {
            Ok(latest) => status = latest,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break,
        }
        let done = match budget {
            Budget::Time(limit) => started.elapsed().div_duration_f64(limit).min(1.0),
            Budget::Rounds(rounds) => status.rounds as f64 / rounds as f64,
            _ => 0.0,
        };
        if let Some(bar) = &bar {
            bar.set_message(status.text.clone());
            bar.set_position((done * BAR_STEPS) as u64);
        } else if (done * PLAIN_LINES).floor() > lines {
            lines = (done * PLAIN_LINES).floor();
            // Losing a progress line is no reason to lose the run.
            let _ = writeln!(
                stderr(),
                "{:3.0}% {:.1} s, {}",
                100.0 * done,
                started.elapsed().as_secs_f64(),
                status.text
            );
        }
    }
    bar.iter().for_each(ProgressBar::finish_and_clear);
}
