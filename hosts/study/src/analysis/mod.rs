//! From stored results to indicators, statistics and an answer.

mod ablation;
mod answer;
mod caveats;
mod comparison;
mod design;
mod frame;
mod gaps;
mod ranking;
mod refutation;
mod run_result;
#[cfg(test)]
mod simulation;

use bittp_core::problem::Objectives;
use bittp_core::quality::Front;
use bittp_report::Measure;

pub(crate) use ablation::{Contribution, OverallContribution};
pub(crate) use comparison::{Comparison, Finding};
use comparison::{Family, Sample, Size, pairs};
pub(crate) use design::shortfalls_of_design;
use frame::Frame;
use gaps::{Optimum, lowest_bound};
use ranking::Ranking;
use refutation::{Refutation, sound_bounds, sound_truth};
pub(crate) use run_result::{RunResult, Status};
use run_result::{load, measure};

use crate::execute::Store;
use crate::plan::{Case, Run, Study, Target, Work};
use crate::statistics::{Tester, median, quantile, sorted};

pub struct Analysis<'a> {
    pub(crate) study: &'a Study,
    pub(crate) cases: Vec<CaseResult<'a>>,
    /// Of the contenders that are not controls.
    pub(crate) ranking: Ranking,
    /// Warnings from outside the results.
    pub(crate) remarks: Vec<String>,
}

pub(crate) struct CaseResult<'a> {
    pub case: &'a Case,
    pub frame: Option<Frame>,
    pub target: Option<f64>,
    /// If the reference or a contender has proven it.
    pub optimum: Option<Optimum>,
    /// Where nothing is proven: the lowest bound on the study's measure that the reference or a contender has.
    pub upper_bound: Option<f64>,
    /// The proofs and bounds that were not used, since they are false.
    pub refuted: Vec<Refutation>,
    /// One per contender.
    pub groups: Vec<Group<'a>>,
    /// The merged non-dominated set of all runs.
    pub merged: Front<Objectives>,
    /// Every pair of contenders that are not controls.
    pub tests: Family,
    /// For each component, the contender against the best of its controls.
    pub ablations: Family,
}

/// A contender's runs on one instance.
#[derive(Default)]
pub(crate) struct Group<'a> {
    pub runs: Vec<RunResult<'a>>,
    /// Of those that succeeded, rising.
    pub values: Vec<f64>,
}

pub fn analyse<'a>(study: &'a Study, store: &Store, remarks: Vec<String>) -> Result<Analysis<'a>, String> {
    let (by_case, mut tester) = (study.runs.chunk_by(|a, b| a.case == b.case), Tester::new(study.tolerance));
    let cases: Vec<CaseResult> =
        by_case.map(|runs| analyse_case(study, runs, store, &mut tester)).collect::<Result<_, _>>()?;
    let medians: Vec<Vec<Option<f64>>> = cases
        .iter()
        .map(|case| case.groups[..study.rival_count()].iter().map(Group::median).collect())
        .collect();
    // The tolerance is in points of score, and the ranking has applied it before it tests shares.
    let mut tester = study.measure.choose(tester, Tester::new(0.0));
    Ok(Analysis {
        study,
        ranking: Ranking::new(&medians, study.measure, study.tolerance, &mut tester),
        cases,
        remarks,
    })
}

fn analyse_case<'a>(
    study: &'a Study,
    runs: &'a [Run],
    store: &Store,
    tester: &mut Tester,
) -> Result<CaseResult<'a>, String> {
    let case = &study.cases[runs[0].case];
    let mut results: Vec<RunResult> =
        runs.iter().map(|run| load(run, case, store)).collect::<Result<_, _>>()?;
    let (truth, mut refuted) = sound_truth(study, case, &results);
    let upper_bounds = sound_bounds(study, case, &results, &mut refuted);
    results.iter_mut().for_each(|result| result.thin(case));
    let fronts = results.iter().map(|result| &result.front).chain(truth.iter().map(|truth| &truth.points));
    let all: Vec<Objectives> = fronts.flat_map(|front| front.iter().copied()).collect();
    let merged: Front<Objectives> = all.iter().copied().collect();
    let frame = Frame::new(case.bounds, &merged, &all).filter(|_| case.renting_ratio.is_none());
    if let Some(frame) = frame {
        let reference = frame.shifted(&merged);
        let mut with_points = results.iter_mut().filter(|result| result.has_points());
        with_points.try_for_each(|result| measure(result, frame, &reference, case, store))?;
    }

    if let Some(RunResult { run, message, .. }) = results.iter().find(|result| result.lies_outside) {
        let runs = results.iter().filter(|result| result.lies_outside).count();
        let name = &study.contenders[run.contender].name;
        log::warn!(
            "{}: {runs} of {} runs leave the bounds. In one of `{name}`, {message}",
            case.name,
            results.len()
        );
    }

    let mut groups: Vec<Group> = study.contenders.iter().map(|_| Group::default()).collect();
    results.into_iter().for_each(|result| groups[result.run.contender].runs.push(result));
    for group in &mut groups {
        group.values = sorted(group.runs.iter().filter_map(|run| run.value));
    }
    let target = match &study.target {
        Target::ShareOfBest(share) => groups[..study.rival_count()]
            .iter()
            .filter_map(Group::median)
            .reduce(f64::max)
            .map(|best| if best < 0.0 { (2.0 - share) * best } else { share * best }),
        Target::MedianOf(name) => study
            .contenders
            .iter()
            .zip(&groups)
            .find(|(one, _)| one.name == *name)
            .and_then(|(_, group)| group.median()),
    };
    let samples = samples_of(&groups);
    let tests = Family::of_samples(&samples, pairs(study.rival_count()), tester);
    let ablations = Family::against_the_best(&samples, &study.ablations(), tester);
    let optimum = truth.and_then(|truth| Optimum::new(truth, case, frame));
    let upper_bound = lowest_bound(&upper_bounds, frame).filter(|_| optimum.is_none());
    Ok(CaseResult { case, frame, target, optimum, upper_bound, refuted, merged, tests, ablations, groups })
}

fn samples_of<'a>(groups: &'a [Group]) -> Vec<Sample<'a>> {
    groups.iter().map(|group| (&group.values[..], group.runs[0].run.seed.is_none())).collect()
}

impl Group<'_> {
    pub fn succeeded(&self) -> impl Iterator<Item = &RunResult<'_>> {
        self.runs.iter().filter(|run| run.status == Status::Ok)
    }

    pub fn quantile(&self, share: f64) -> Option<f64> {
        quantile(&self.values, share)
    }

    pub fn median(&self) -> Option<f64> {
        self.quantile(0.5)
    }

    pub fn mean(&self) -> Option<f64> {
        (!self.values.is_empty()).then(|| self.values.iter().sum::<f64>() / self.values.len() as f64)
    }

    /// Of a sample, as NumPy's with `ddof=1`.
    pub fn standard_deviation(&self) -> Option<f64> {
        let mean = self.mean().filter(|_| self.values.len() > 1)?;
        let squares: f64 = self.values.iter().map(|value| (value - mean).powi(2)).sum();
        Some((squares / (self.values.len() - 1) as f64).sqrt())
    }

    pub fn interquartile_range(&self) -> Option<f64> {
        Some(self.quantile(0.75).filter(|_| self.values.len() > 1)? - self.quantile(0.25)?)
    }

    pub fn median_of(&self, value: impl Fn(&RunResult) -> Option<f64>) -> Option<f64> {
        median(self.succeeded().filter_map(value))
    }

    /// A run that never got there counts as infinitely slow, so this is none unless most did. It is also none where it
    /// would only repeat the time limit.
    pub fn median_seconds_to(&self, target: Option<f64>) -> Option<f64> {
        self.median_of(|run| Some(run.seconds_to(target).unwrap_or(f64::INFINITY)))
            .filter(|seconds| seconds.is_finite() && !self.succeeded().all(RunResult::shows_only_its_limit))
    }
}

impl CaseResult<'_> {
    fn sizes(&self) -> Vec<Size> {
        samples_of(&self.groups).into_iter().map(|(values, is_given)| (values.len(), is_given)).collect()
    }

    pub fn describe_bounds(&self) -> String {
        match self.frame {
            _ if let Some(ratio) = self.case.renting_ratio => format!("the score is profit − {ratio} × time"),
            Some(frame) => format!("bounds {}: {frame}", self.case.bounds.describe()),
            None => format!("no bounds {}: the points span no area", self.case.bounds.describe()),
        }
    }
}

impl Analysis<'_> {
    pub(crate) fn runs(&self) -> impl Iterator<Item = &RunResult<'_>> {
        self.cases.iter().flat_map(|case| &case.groups).flat_map(|group| &group.runs)
    }

    pub(crate) fn refutations(&self) -> impl Iterator<Item = &Refutation> {
        self.cases.iter().flat_map(|case| &case.refuted)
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

    /// Whether a study of fronts has contenders that search for the score, so that their scores need showing too.
    pub(crate) fn mixes_aims(&self) -> bool {
        self.study.measure == Measure::Hypervolume
            && self.study.contenders.iter().any(|contender| contender.is_for_the_score)
    }

    pub(crate) fn name(&self, contender: usize) -> &str {
        &self.study.contenders[contender].name
    }

    /// The contenders, the best first, each followed by its controls.
    pub(crate) fn standings(&self) -> Vec<usize> {
        let controls = |rival: usize| {
            let is_its = move |&one: &usize| {
                self.study.contenders[one].control.as_ref().is_some_and(|control| control.of == rival)
            };
            (self.study.rival_count()..self.study.contenders.len()).filter(is_its)
        };
        self.ranking.order.iter().flat_map(|&rival| [rival].into_iter().chain(controls(rival))).collect()
    }

    /// Those with the highest median on an instance, up to the tolerance, in the order of their standings.
    pub(crate) fn best_on(&self, case: &CaseResult) -> Vec<usize> {
        let (rivals, median) =
            (self.ranking.order.iter().copied(), |rival: usize| case.groups[rival].median());
        let highest = rivals.clone().filter_map(median).fold(f64::MIN, f64::max);
        rivals
            .filter(|&rival| median(rival).is_some_and(|median| highest - median <= self.study.tolerance))
            .collect()
    }

    /// Those on which any contender has a result.
    pub(crate) fn instance_count(&self) -> usize {
        self.cases.iter().filter(|case| !self.best_on(case).is_empty()).count()
    }

    pub(crate) fn instances_of(&self, contender: usize) -> usize {
        self.cases.iter().filter(|case| case.groups[contender].median().is_some()).count()
    }

    pub(crate) fn instances_won_by(&self, contender: usize) -> usize {
        self.cases.iter().filter(|case| case.tests.winner() == Some(contender)).count()
    }
}
