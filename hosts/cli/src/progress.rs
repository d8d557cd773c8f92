//! Progress on standard error: a bar on a terminal, plain lines elsewhere.

use std::io::{IsTerminal, stderr};

use bittp_runner::Status;
use indicatif::{ProgressBar, ProgressStyle};

use crate::messages::{inform, is_quiet};

const BAR_STEPS: f64 = 1000.0;
const PLAIN_LINES: f64 = 10.0;
/// A new bound gets a plain line after this long, and then each time this many times later at the earliest.
const FIRST_NEWS_SECS: f64 = 1.0;
const NEWS_SPACING: f64 = 1.5;

pub struct Meter {
    bar: Option<ProgressBar>,
    lines: f64,
    /// The bound in the last plain line, and the seconds from which another is worth one.
    told: Option<f64>,
    next_news: f64,
}

impl Meter {
    pub fn new() -> Self {
        let bar = (stderr().is_terminal() && !is_quiet()).then(|| {
            let style = ProgressStyle::with_template("{bar:24} {percent:>3}% {wide_msg}");
            ProgressBar::new(BAR_STEPS as u64)
                .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        });
        Self { bar, lines: 0.0, told: None, next_news: FIRST_NEWS_SECS }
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

    /// A bound can fall while the share that is done stands still, as in one long round.
    pub fn show_run(&mut self, status: &Status) {
        let (bound, lines) = (status.bound.map(|bound| bound.upper_bound), self.lines);
        self.show(status.done, &status.describe());
        if self.lines > lines {
            self.told = bound;
        } else if self.bar.is_none() && bound != self.told && status.seconds >= self.next_news {
            (self.told, self.next_news) = (bound, NEWS_SPACING * status.seconds);
            inform(format!("{:3.0}% {}", 100.0 * status.done, status.describe()));
        }
    }

    /// For work in a few steps, each of which is worth a line.
    pub fn list(&self, done: f64, text: &str) {
        self.bar.iter().for_each(|bar| bar.set_position((done * BAR_STEPS) as u64));
        self.say(text);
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
