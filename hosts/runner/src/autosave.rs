//! Watching over a run from another thread: saves on the way, and plugins that hang or crash.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use bittp_config::Config;
use bittp_core::problem::Instance;
use bittp_run::{Limits, Monitor, RunOptions, RunOutput};

use crate::folder::RunFolder;
use crate::redaction::redact;

/// A call that goes on for this long after the run's end has hung.
const GRACE: Duration = Duration::from_secs(4);
/// Set-up cannot be cut short, and takes far less than this for each city and item.
const GRACE_PER_ELEMENT: Duration = Duration::from_micros(30);
/// A remote solver's jobs take time to cancel.
const REMOTE_GRACE: Duration = Duration::from_secs(10);
/// After a crash, the time that the other calls get to return.
const WIND_DOWN: Duration = Duration::from_millis(1500);

/// The front is saved after this long, then at twice the interval each time up to [`LONGEST_PAUSE`].
const FIRST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_secs(60);
/// Saving takes at most one part in this many of one thread's time.
const PAUSE_PER_SAVE: u32 = 50;

pub struct Autosave<'a> {
    cancel: Arc<AtomicBool>,
    instance: &'a Instance,
    folder: Option<&'a RunFolder>,
    monitor: Monitor,
    /// The end of the time limit, or when the run was first seen to be out of CPU time, to be cancelled or to have failed.
    end: Option<Instant>,
    /// Jobs that are paid for are awaited even after a failure.
    is_remote: bool,
    grace: Duration,
    next_save: Instant,
    pause: Duration,
    /// The charges in the last save, and how soon further ones may be saved. A run that is killed should not hide them.
    saved_charges: (f64, Instant),
    /// About how long the last save took. None is begun so late that it would delay the final one.
    save_time: Duration,
}

impl<'a> Autosave<'a> {
    pub fn new(
        instance: &'a Instance,
        folder: Option<&'a RunFolder>,
        config: &Config,
        options: &RunOptions,
    ) -> Self {
        let elements = (instance.city_count() + instance.items().len()) as u32;
        let remote = if config.may_charge() { REMOTE_GRACE } else { Duration::ZERO };
        let end = Limits::new(config, instance).time_limit.map(|limit| options.started + limit);
        Self {
            cancel: options.cancel.clone(),
            instance,
            folder,
            monitor: options.monitor.clone(),
            end,
            is_remote: !remote.is_zero(),
            grace: GRACE + GRACE_PER_ELEMENT * elements + remote,
            next_save: Instant::now() + FIRST_PAUSE,
            pause: FIRST_PAUSE,
            saved_charges: (0.0, Instant::now() + FIRST_PAUSE),
            save_time: options.reserve,
        }
    }

    /// Saves the front if that is due. If a call has hung, it says which.
    pub fn tick(&mut self) -> Option<String> {
        let (now, failure) = (Instant::now(), self.monitor.failure());
        let is_spent = self.monitor.share_spent() >= Some(1.0);
        if is_spent || self.cancel.load(Ordering::Relaxed) || failure.is_some() && !self.is_remote {
            self.end = Some(self.end.map_or(now, |end| end.min(now)));
        }
        if let Some((end, (name, began))) = self.end.zip(self.monitor.calls().first())
            && now > end.max(*began) + self.grace
        {
            let seconds = self.grace.as_secs();
            let hang = format!("{name} had not returned {seconds} s after the run ended; poll `should_stop`");
            return Some(failure.into_iter().chain([hang]).collect::<Vec<_>>().join("\n  "));
        }
        let (saved_secs, soonest) = self.saved_charges;
        if let Some(folder) = self.folder
            && (now >= self.next_save || now >= soonest && self.monitor.charged_secs() > saved_secs)
            && self.end.is_none_or(|end| now + 3 * self.save_time < end)
        {
            self.save_on_the_way(folder);
        }
        None
    }

    /// Says which component did `deed` to the process: whichever does not return when it is cancelled.
    pub fn blame(&self, deed: &str) -> String {
        self.cancel.store(true, Ordering::Relaxed);
        std::thread::sleep(WIND_DOWN);
        let mut culprits: Vec<String> = self.monitor.calls().into_iter().map(|(name, _)| name).collect();
        culprits.sort();
        culprits.dedup();
        format!("{} {deed}", if culprits.is_empty() { "a plugin".to_owned() } else { culprits.join(" or ") })
    }

    fn save_on_the_way(&mut self, folder: &RunFolder) {
        let (began, charged_secs) = (Instant::now(), self.monitor.charged_secs());
        let is_worth_saving = |output: &RunOutput| !output.front.is_empty() || charged_secs > 0.0;
        let Some(mut output) = self.monitor.snapshot(self.instance).filter(is_worth_saving) else {
            return;
        };
        redact(&mut output.record);
        if let Err(failure) = folder.save_front(&output) {
            // The disk may have room again by the end.
            log::warn!("{failure}");
        }
        self.save_time = began.elapsed();
        self.saved_charges =
            (charged_secs, Instant::now() + FIRST_PAUSE.max(self.save_time * PAUSE_PER_SAVE));
        self.pause = (2 * self.pause).min(LONGEST_PAUSE);
        self.next_save = Instant::now() + self.pause.max(self.save_time * PAUSE_PER_SAVE);
    }
}
