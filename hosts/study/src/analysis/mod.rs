//! From stored results to indicators, statistics and an answer.

mod answer;
mod comparison;
mod frame;
pub(crate) mod statistics;

use std::path::PathBuf;

use bittp_core::problem::{Objectives, read_history};
use bittp_core::quality::{Front, additive_epsilon, best_subset, hypervolume, igd_plus};

pub(crate) use comparison::{Comparison, Finding};
use frame::Frame;
use statistics::{Friedman, friedman, median, quantile, sorted};

use crate::execute::{ComponentShare, Outcome, Store};
use crate::plan::{Case, Run, Study, Target, Work};

pub struct Analysis<'a> {
    pub(crate) study: &'a Study,
    pub(crate) cases: Vec<CaseResult<'a>>,
    /// Over the instances on which every contender has a result.
    pub(crate) friedman: Option<Friedman>,
}

pub(crate) struct CaseResult<'a> {
    pub case: &'a Case,
    pub frame: Option<Frame>,
    pub target: Option<f64>,
    /// One per contender.
    pub groups: Vec<Group<'a>>,
    pub comparisons: Vec<Comparison>,
}

/// A contender's runs on one instance.
#[derive(Default)]
pub(crate) struct Group<'a> {
    pub runs: Vec<RunResult<'a>>,
    /// Of those that succeeded, rising.
    pub hypervolumes: Vec<f64>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Status {
    Ok,
    Failed,
    Missing,
}

pub(crate) struct RunResult<'a> {
    pub run: &'a Run,
    pub status: Status,
    pub message: String,
    /// Within the study's folder.
    pub folder: Option<PathBuf>,
    pub seconds: Option<f64>,
    pub front: Front<Objectives>,
    pub is_thinned: bool,
    pub components: Vec<ComponentShare>,
    pub indicators: Option<Indicators>,
    /// Seconds and hypervolume, ending with the run's.
    pub progress: Vec<(f64, f64)>,
}

#[derive(Clone, Copy)]
pub(crate) struct Indicators {
    pub hypervolume: f64,
    pub igd_plus: f64,
    pub epsilon: f64,
}

pub fn analyse<'a>(study: &'a Study, store: &Store) -> Result<Analysis<'a>, String> {
    let by_case = study.runs.chunk_by(|a, b| a.case == b.case);
    let cases: Vec<CaseResult> =
        by_case.map(|runs| analyse_case(study, runs, store)).collect::<Result<_, _>>()?;
    let blocks: Vec<Vec<f64>> =
        cases.iter().filter_map(|case| case.groups.iter().map(Group::median).collect()).collect();
    Ok(Analysis { study, friedman: friedman(&blocks), cases })
}

fn analyse_case<'a>(study: &'a Study, runs: &'a [Run], store: &Store) -> Result<CaseResult<'a>, String> {
    let case = &study.cases[runs[0].case];
    let (mut results, mut all) = (Vec::new(), Vec::new());
    for run in runs {
        let result = load(run, case, store)?;
        all.extend_from_slice(&result.front);
        results.push(result);
    }
    let merged: Front<Objectives> = all.iter().copied().collect();
    let frame = Frame::new(case.bounds, &merged, &all);
    if let Some(frame) = frame {
        let reference = frame.shifted(&merged);
        let mut succeeded = results.iter_mut().filter(|result| result.status == Status::Ok);
        succeeded.try_for_each(|result| measure(result, frame, &reference, case, store))?;
    }

    let mut groups: Vec<Group> = study.contenders.iter().map(|_| Group::default()).collect();
    results.into_iter().for_each(|result| groups[result.run.contender].runs.push(result));
    for group in &mut groups {
        group.hypervolumes = sorted(group.runs.iter().filter_map(|run| Some(run.indicators?.hypervolume)));
    }
    let samples: Vec<_> =
        groups.iter().map(|group| (&group.hypervolumes[..], group.runs[0].run.seed.is_none())).collect();
    let target = match &study.target {
        Target::ShareOfBest(share) => {
            groups.iter().filter_map(Group::median).reduce(f64::max).map(|best| share * best)
        }
        Target::MedianOf(name) => study
            .contenders
            .iter()
            .zip(&groups)
            .find(|(one, _)| one.name == *name)
            .and_then(|(_, group)| group.median()),
    };
    Ok(CaseResult { case, frame, target, comparisons: comparison::compare_all(&samples), groups })
}

fn load<'a>(run: &'a Run, case: &Case, store: &Store) -> Result<RunResult<'a>, String> {
    let mut result = RunResult {
        run,
        status: Status::Missing,
        message: String::new(),
        folder: None,
        seconds: None,
        front: Front::default(),
        is_thinned: false,
        components: Vec::new(),
        indicators: None,
        progress: Vec::new(),
    };
    match &run.work {
        Work::Published(points) => {
            (result.status, result.front) = (Status::Ok, points.iter().copied().collect())
        }
        Work::Absent(path) => result.message = format!("there is no {}", path.display()),
        Work::Task(task) => {
            let Some((folder, Outcome { failure, seconds, points, components, notes, .. })) =
                store.find(task)?
            else {
                return Ok(result);
            };
            result.status = if failure.is_some() { Status::Failed } else { Status::Ok };
            if failure.is_none() {
                result.front = points.into_iter().map(|(time, profit)| Objectives { time, profit }).collect();
            }
            result.message = failure.unwrap_or(notes.join("; "));
            result.folder = folder.strip_prefix(&store.root).ok().map(PathBuf::from);
            (result.seconds, result.components) = (Some(seconds), components);
        }
    }
    result.is_thinned = case.max_points.is_some_and(|cap| result.front.len() > cap);
    result.front = capped(&result.front, case);
    Ok(result)
}

fn capped(front: &Front<Objectives>, case: &Case) -> Front<Objectives> {
    best_subset(front, case.max_points.unwrap_or(usize::MAX), None)
        .into_iter()
        .map(|index| front[index])
        .collect()
}

fn measure(
    result: &mut RunResult,
    frame: Frame,
    reference: &Front<Objectives>,
    case: &Case,
    store: &Store,
) -> Result<(), String> {
    let (front, bounds) = (frame.shifted(&result.front), frame.bounds);
    let volume = hypervolume(&front, bounds);
    result.indicators = Some(Indicators {
        hypervolume: volume,
        igd_plus: igd_plus(&front, reference, bounds),
        epsilon: additive_epsilon(&front, reference, bounds),
    });
    let history = result
        .folder
        .as_ref()
        .map(|folder| store.root.join(folder).join("history.f"))
        .filter(|path| path.exists());
    let snapshots = history.map(|path| read_history(&path)).transpose().map_err(|error| error.to_string())?;
    let measured = |(seconds, points): (f64, Front<Objectives>)| {
        (seconds, hypervolume(&frame.shifted(&capped(&points, case)), bounds))
    };
    result.progress = snapshots.into_iter().flatten().map(measured).collect();
    // Whatever a history claims for later, the verified front is the last word.
    result.progress.retain(|&(seconds, _)| Some(seconds) < result.seconds);
    result.progress.extend(result.seconds.map(|seconds| (seconds, volume)));
    Ok(())
}

impl RunResult<'_> {
    pub fn seconds_to(&self, target: Option<f64>) -> Option<f64> {
        self.progress
            .iter()
            .find(|&&(_, volume)| target.is_some_and(|target| volume >= target))
            .map(|&(seconds, _)| seconds)
    }
}

impl Group<'_> {
    pub fn succeeded(&self) -> impl Iterator<Item = &RunResult<'_>> {
        self.runs.iter().filter(|run| run.status == Status::Ok)
    }

    pub fn quantile(&self, share: f64) -> Option<f64> {
        quantile(&self.hypervolumes, share)
    }

    pub fn median(&self) -> Option<f64> {
        self.quantile(0.5)
    }

    pub fn median_of(&self, value: impl Fn(&RunResult) -> Option<f64>) -> Option<f64> {
        median(self.succeeded().filter_map(value))
    }

    /// A run that never got there counts as infinitely slow, so this is none unless most did.
    pub fn median_seconds_to(&self, target: Option<f64>) -> Option<f64> {
        self.median_of(|run| Some(run.seconds_to(target).unwrap_or(f64::INFINITY)))
            .filter(|seconds| seconds.is_finite())
    }
}

impl CaseResult<'_> {
    /// The first of those with the highest median.
    pub fn best(&self) -> Option<usize> {
        let medians =
            self.groups.iter().enumerate().filter_map(|(index, group)| Some((index, group.median()?)));
        medians.reduce(|best, next| if next.1 > best.1 { next } else { best }).map(|(index, _)| index)
    }

    pub fn comparison(&self, first: usize, second: usize) -> Option<Comparison> {
        let pair = (first.min(second), first.max(second));
        let found = self.comparisons
            [self.comparisons.binary_search_by_key(&pair, |one| (one.first, one.second)).ok()?];
        Some(if found.first == first { found } else { found.reversed() })
    }

    pub fn describe_bounds(&self) -> String {
        match self.frame {
            Some(frame) => format!("bounds {}: {frame}", self.case.bounds.describe()),
            None => format!("no bounds {}: the points span no area", self.case.bounds.describe()),
        }
    }
}

impl Analysis<'_> {
    pub(crate) fn runs(&self) -> impl Iterator<Item = &RunResult<'_>> {
        self.cases.iter().flat_map(|case| &case.groups).flat_map(|group| &group.runs)
    }

    /// The runs that failed, and those that have not been done. A published front that does not exist is neither.
    pub fn failed_and_missing(&self) -> (usize, usize) {
        let count = |status| {
            self.runs()
                .filter(|result| result.status == status && matches!(result.run.work, Work::Task(_)))
                .count()
        };
        (count(Status::Failed), count(Status::Missing))
    }

    /// The contenders, the best first.
    pub(crate) fn standings(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.study.contenders.len()).collect();
        let wins: Vec<usize> = order.iter().map(|&contender| self.instances_led_by(contender)).collect();
        match &self.friedman {
            Some(Friedman { mean_ranks, .. }) => {
                order.sort_by(|&a, &b| mean_ranks[a].total_cmp(&mean_ranks[b]))
            }
            None => order.sort_by_key(|&contender| std::cmp::Reverse(wins[contender])),
        }
        order
    }

    /// Those where it has the highest median, alone or not.
    pub(crate) fn instances_led_by(&self, contender: usize) -> usize {
        let leads = |case: &&CaseResult| {
            case.best().is_some_and(|best| case.groups[best].median() == case.groups[contender].median())
        };
        self.cases.iter().filter(leads).count()
    }
}
