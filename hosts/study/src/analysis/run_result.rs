//! One run's stored result, and its indicators.

use std::path::PathBuf;

use bittp_core::problem::Objectives;
use bittp_core::quality::{Front, additive_epsilon, best_subset_within, igd_plus};
use bittp_files::{as_stored, read_history};

use super::frame::Frame;
use crate::execute::{Outcome, Store};
use crate::files::{portable, read_record};
use crate::optimum::{Bound, ProvenOptimum, best_score};
use crate::plan::{BoundsRule, Case, Run, Study, Work};

/// The seconds in a history have six decimals.
const HISTORY_ROUNDING: f64 = 1e-6;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Status {
    Ok,
    Failed,
    Missing,
}

/// How a run of the study's own is lost to its tests.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Exclusion {
    Late,
    Failed,
    Missing,
    Starved,
}

pub(crate) struct RunResult<'a> {
    pub run: &'a Run,
    pub status: Status,
    pub message: String,
    /// Within the study's folder.
    pub folder: Option<PathBuf>,
    pub seconds: Option<f64>,
    /// Its points and its failure are taken out. It is empty for a run that has none, and of a damaged one it says only that.
    pub outcome: Outcome,
    /// The seconds of moments in its history, each with the CPU seconds by then.
    cpu_clock: Vec<(f64, f64)>,
    counts_cpu_time: bool,
    /// None where that is not known.
    pub is_starved: Option<bool>,
    pub front: Front<Objectives>,
    /// Its front before the cap on points, if that has thinned it.
    pub unthinned: Option<Front<Objectives>>,
    /// Its points before any thinning, if it has proven them.
    pub truth: Option<ProvenOptimum>,
    /// What it has shown instead, if it has no proof.
    pub upper_bound: Option<Bound>,
    /// Whether its message tells of points outside the bounds.
    pub lies_outside: bool,
    pub igd_plus: Option<f64>,
    pub epsilon: Option<f64>,
    /// The hypervolume or the score, whichever the study measures.
    pub value: Option<f64>,
    /// At the instance's own renting ratio, before any thinning.
    pub best_score: Option<f64>,
    /// Seconds, on the clock of the study's budget, and values, ending with the run's.
    pub progress: Vec<(f64, f64)>,
}

pub(super) fn load<'a>(run: &'a Run, study: &Study, store: &Store) -> Result<RunResult<'a>, String> {
    let case = &study.cases[run.case];
    let mut result = RunResult {
        run,
        status: Status::Missing,
        message: String::new(),
        folder: None,
        seconds: None,
        outcome: Outcome::default(),
        cpu_clock: Vec::new(),
        counts_cpu_time: study.counts_cpu_time,
        is_starved: None,
        front: Front::default(),
        unthinned: None,
        truth: None,
        upper_bound: None,
        lies_outside: false,
        igd_plus: None,
        epsilon: None,
        value: None,
        best_score: None,
        progress: Vec::new(),
    };
    match &run.work {
        Work::Published(points) => {
            (result.status, result.front) = (Status::Ok, points.iter().copied().collect())
        }
        Work::PublishedValue(score)
            if case.renting_ratio.is_none() && study.contenders[run.contender].is_for_the_score =>
        {
            (result.status, result.best_score) = (Status::Ok, Some(*score));
            return Ok(result);
        }
        Work::PublishedValue(value) => (result.status, result.value) = (Status::Ok, Some(*value)),
        Work::Absent(cause) => result.message = cause.clone(),
        Work::Task(task) => {
            let Some((folder, mut outcome)) = store.find(task)? else { return Ok(result) };
            let place = folder.strip_prefix(&store.root).unwrap_or(&folder);
            result.folder = Some(portable(place).into());
            if outcome.is_damaged {
                (result.status, result.outcome.is_damaged) = (Status::Failed, true);
                result.message = outcome.failure.unwrap_or_default();
                return Ok(result);
            }
            result.is_starved = outcome.lost_seconds.map(|_| outcome.is_starved(task));
            let (failure, points) = (outcome.failure.take(), std::mem::take(&mut outcome.points));
            result.status = if failure.is_some() { Status::Failed } else { Status::Ok };
            if failure.is_none() {
                result.front = points.into_iter().map(|(time, profit)| Objectives { time, profit }).collect();
            }
            if let Some(record) = task.build.as_ref().and_then(|_| read_record(&folder).ok()) {
                result.truth = ProvenOptimum::of(place, &record, &result.front, case.renting_ratio);
                if result.truth.is_none() {
                    result.upper_bound = Bound::of(place, &record, &result.front, case.renting_ratio);
                }
                let moments = record.progress.iter();
                result.cpu_clock = moments.filter_map(|one| Some((one.seconds, one.cpu_seconds?))).collect();
                outcome.notes = record.caveats();
            }
            result.message = failure.unwrap_or(outcome.notes.join("; "));
            (result.seconds, result.outcome) = (Some(outcome.seconds), outcome);
        }
    }
    result.best_score = case.own_ratio.and_then(|ratio| best_score(&result.front, ratio));
    if let Some(ratio) = case.renting_ratio
        && let Some(score) = best_score(&result.front, ratio)
    {
        result.settle(score, store, |points| best_score(points, ratio))?;
    }
    Ok(result)
}

fn capped(front: &Front<Objectives>, case: &Case) -> Front<Objectives> {
    best_subset_within(front, case.max_points.unwrap_or(usize::MAX), None, case.bounds.fixed())
        .into_iter()
        .map(|index| front[index])
        .collect()
}

pub(super) fn measure(
    result: &mut RunResult,
    frame: Frame,
    reference: &Front<Objectives>,
    case: &Case,
    store: &Store,
) -> Result<(), String> {
    let (front, bounds) = (frame.shifted(&result.front), frame.bounds);
    let volume = frame.hypervolume(&result.front);
    // Within a box of the runs' own making or of a suite's, it is no news that a dominated front has some slower points.
    let outside = match case.bounds {
        _ if case.bounds.fixed().is_some() && case.max_points.is_some() => {
            bounds.describe_outside_thinned(&front)
        }
        BoundsRule::Fixed(_) => bounds.describe_outside(&front),
        _ => bounds.describe_outside(&front).filter(|_| volume == 0.0),
    };
    if let Some(outside) = outside.filter(|outside| !result.message.contains(outside)) {
        let separator = if result.message.is_empty() { "" } else { "; " };
        result.message.extend([separator, &outside]);
        result.lies_outside = true;
    }
    result.igd_plus = Some(igd_plus(&front, reference, bounds));
    result.epsilon = Some(additive_epsilon(&front, reference, bounds));
    result.settle(volume, store, |points| Some(frame.hypervolume(&capped(points, case))))
}

impl RunResult<'_> {
    /// Applies the cap on points, where the study measures fronts.
    pub(super) fn thin(&mut self, case: &Case) {
        if case.renting_ratio.is_none() && case.max_points.is_some_and(|cap| self.front.len() > cap) {
            let thinned = capped(&self.front, case);
            self.unthinned = Some(std::mem::replace(&mut self.front, thinned));
        }
    }

    pub fn trouble(&self) -> Option<Exclusion> {
        self.run.task()?;
        match self.status {
            Status::Failed => Some(if self.outcome.is_late { Exclusion::Late } else { Exclusion::Failed }),
            Status::Missing => Some(Exclusion::Missing),
            Status::Ok => (self.is_starved == Some(true)).then_some(Exclusion::Starved),
        }
    }

    /// How long it took, on the clock of the study's budget.
    fn duration(&self) -> Option<f64> {
        self.outcome.cpu_seconds.filter(|_| self.counts_cpu_time).or(self.seconds)
    }

    /// A moment of its history, on that clock. A run that has not recorded its CPU time is taken to have used it evenly.
    fn on_the_clock(&self, seconds: f64) -> f64 {
        let recorded = self
            .cpu_clock
            .iter()
            .find(|(wall, _)| (wall - seconds).abs() < HISTORY_ROUNDING)
            .filter(|_| self.counts_cpu_time);
        let pace =
            self.duration().zip(self.seconds).map_or(1.0, |(own, wall)| own / wall.max(f64::MIN_POSITIVE));
        recorded.map_or(seconds * pace, |&(_, cpu)| cpu)
    }

    /// Takes its final `value`, and measures its history in the same way.
    fn settle(
        &mut self,
        value: f64,
        store: &Store,
        measure: impl Fn(&Front<Objectives>) -> Option<f64>,
    ) -> Result<(), String> {
        let snapshots = match self.folder.as_ref().map(|folder| store.root.join(folder).join("history.f")) {
            Some(path) if as_stored(&path).exists() => {
                read_history(&path).map_err(|error| error.to_string())?
            }
            _ => Vec::new(),
        };
        // Whatever a history claims for later, the verified front is the last word.
        let in_time =
            snapshots.into_iter().filter(|&(seconds, _)| Some(seconds - HISTORY_ROUNDING) < self.seconds);
        let end = self.duration().unwrap_or(f64::INFINITY);
        self.progress = in_time
            .filter_map(|(seconds, points)| Some((self.on_the_clock(seconds).min(end), measure(&points)?)))
            .collect();
        self.progress.extend(self.duration().map(|seconds| (seconds, value)));
        self.value = Some(value);
        Ok(())
    }

    /// A published value has none.
    pub fn has_points(&self) -> bool {
        self.status == Status::Ok && !matches!(self.run.work, Work::PublishedValue(_))
    }

    /// Whether it has a time limit and recorded its front only at the end. Its time to any target is then just that limit.
    pub fn shows_only_its_limit(&self) -> bool {
        let first = self.progress.first().filter(|_| self.run.is_timed());
        first.zip(self.duration()).is_some_and(|(first, seconds)| first.0 > 0.8 * seconds)
    }

    pub fn seconds_to(&self, target: Option<f64>) -> Option<f64> {
        let target = target?;
        self.progress.iter().find(|&&(_, value)| value >= target).map(|&(seconds, _)| seconds)
    }
}
