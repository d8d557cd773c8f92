//! From stored results to indicators, statistics and an answer.

mod ablation;
mod answer;
mod caveats;
mod comparison;
mod design;
mod effects;
mod frame;
mod gaps;
mod health;
mod lineup;
mod ranking;
mod refutation;
mod run_result;
#[cfg(test)]
mod simulation;

use std::path::PathBuf;

use bittp_core::problem::Objectives;
use bittp_core::quality::Front;

pub(crate) use ablation::Contribution;
pub(crate) use comparison::{Comparison, Finding, pairs_of};
use comparison::{Family, Sample, against_the_best, test_of};
pub(crate) use design::shortfalls_of_design;
pub(crate) use effects::Effect;
use effects::Pair;
use frame::Frame;
use gaps::{Optimum, lowest_bound};
use lineup::Lineup;
use ranking::{Ranking, Record};
use refutation::{Refutation, sound_claims};
pub(crate) use run_result::{Exclusion, RunResult, Status};
use run_result::{load, measure};

use crate::execute::Store;
use crate::plan::{Case, Contender, Control, Parts, Run, Study, Target};
use bittp_statistics::{Tester, median, quantile, sorted};

/// Of one part of a study.
pub struct Analysis<'a> {
    pub(crate) study: &'a Study,
    /// The study's folder.
    pub(crate) root: PathBuf,
    pub(crate) cases: Vec<CaseResult<'a>>,
    pub(crate) lineup: Lineup,
    /// By instance, and then by contender. A cell that is not whole has none.
    medians: Vec<Vec<Option<f64>>>,
    pub(crate) ranking: Ranking,
    /// Of each other contender against the study's control, or else of the best against each other.
    pub(crate) effects: Vec<Effect>,
    /// The effect of each component that is taken away.
    pub(crate) components: Vec<Effect>,
    /// The part for those that search for the score, in a study of fronts.
    pub(crate) scores: Option<Box<Self>>,
}

pub(crate) struct CaseResult<'a> {
    pub case: &'a Case,
    pub frame: Option<Frame>,
    pub target: Option<f64>,
    /// If the reference or a contender has proven it.
    pub optimum: Option<Optimum>,
    /// The folder of the run whose proof or bound the gaps are measured against.
    pub yardstick: Option<std::path::PathBuf>,
    /// Where nothing is proven: the lowest bound on the study's measure that the reference or a contender has.
    pub upper_bound: Option<f64>,
    /// The proofs and bounds that were not used, since they are false.
    pub refuted: Vec<Refutation>,
    /// One per contender.
    pub groups: Vec<Group<'a>>,
    /// The merged non-dominated set of all runs.
    pub merged: Front<Objectives>,
    /// The pairs of the lineup.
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

pub(crate) fn analyse<'a>(Parts { main, scores }: &'a Parts, store: &Store) -> Result<Analysis<'a>, String> {
    let scores = scores.as_ref().map(|scores| analyse_part(scores, store)).transpose()?.map(Box::new);
    Ok(Analysis { scores, ..analyse_part(main, store)? })
}

fn analyse_part<'a>(study: &'a Study, store: &Store) -> Result<Analysis<'a>, String> {
    let (lineup, mut tester) = (Lineup::of(study), Tester::new(study.tolerance));
    let by_case = study.runs.chunk_by(|a, b| a.case == b.case);
    let cases: Vec<CaseResult> = by_case
        .map(|runs| analyse_case(study, runs, &lineup, store, &mut tester))
        .collect::<Result<_, _>>()?;
    let samples: Vec<Vec<Sample>> = cases.iter().map(|case| samples_of(study, &case.groups)).collect();
    let medians: Vec<Vec<_>> =
        samples.iter().map(|row| row.iter().map(|(values, _)| quantile(values, 0.5)).collect()).collect();
    let pair = |first, second| Pair::of(&samples, first, second, study.tolerance);
    let tests = Family::of_pairs(&lineup.families(), |first, second| pair(first, second).test(&mut tester));
    let ranking = Ranking::new(&medians, &lineup, &tests, study.measure, study.tolerance);
    let effect = |&other: &usize| {
        let (first, second) = lineup
            .control
            .map_or((ranking.leader.unwrap_or(ranking.order[0]), other), |control| (other, control));
        let comparable = tests.get(first, second).filter(|_| study.rival_rounds(&[first, second]).is_none());
        let (mut comparison, pair) = (comparable?, pair(first, second));
        comparison.test.shift = pair.test_with_shift(&mut tester)?.shift;
        Some(pair.effect(comparison, ranking.tests.get(first, second), &mut tester))
    };
    let effects = ranking.order.iter().chain(&lineup.references).filter_map(effect).collect();
    let components = effects::of_components(study, &samples, &medians, &mut tester);
    let root = store.root.clone();
    Ok(Analysis { study, root, cases, lineup, medians, ranking, effects, components, scores: None })
}

fn analyse_case<'a>(
    study: &'a Study,
    runs: &'a [Run],
    lineup: &Lineup,
    store: &Store,
    tester: &mut Tester,
) -> Result<CaseResult<'a>, String> {
    let case = &study.cases[runs[0].case];
    let mut results: Vec<RunResult> =
        runs.iter().map(|run| load(run, study, store)).collect::<Result<_, _>>()?;
    let (truth, upper_bounds, refuted) = sound_claims(study, case, &results);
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
        Target::ShareOfBest(share) => lineup
            .members()
            .into_iter()
            .filter_map(|one| groups[one].median())
            .reduce(f64::max)
            .map(|best| if best < 0.0 { (2.0 - share) * best } else { share * best }),
        Target::MedianOf(name) => {
            study.contenders.iter().position(|one| one.name == *name).and_then(|one| groups[one].median())
        }
    };
    let samples = samples_of(study, &groups);
    let mut test = |first: usize, second: usize| test_of(samples[first], samples[second], tester);
    let tests = Family::of_pairs(&lineup.families(), &mut test);
    let ablations = against_the_best(&study.ablations(), test);
    let proof = truth.as_ref().map(|truth| truth.folder.clone());
    let optimum = truth.and_then(|truth| Optimum::new(truth, case, frame));
    let lowest = lowest_bound(&upper_bounds, frame).filter(|_| optimum.is_none());
    let upper_bound = lowest.map(|(value, _)| value);
    let yardstick = lowest.map(|(_, bound)| bound.folder.clone()).or(proof.filter(|_| optimum.is_some()));
    Ok(CaseResult {
        case,
        frame,
        target,
        optimum,
        upper_bound,
        yardstick,
        refuted,
        merged,
        tests,
        ablations,
        groups,
    })
}

/// The runs that are lost may be the poor ones, so the others are tested only where none is.
fn samples_of<'a>(study: &Study, groups: &'a [Group]) -> Vec<Sample<'a>> {
    let sample = |(group, contender): (&'a Group, &Contender)| {
        let is_tested = group.is_whole() && !contender.stands_aside;
        (if is_tested { &group.values[..] } else { &[] }, group.runs[0].run.seed.is_none())
    };
    groups.iter().zip(&study.contenders).map(sample).collect()
}

impl Group<'_> {
    /// Its runs that have failed, are missing or were starved.
    pub fn lost_count(&self) -> usize {
        self.runs.iter().filter(|result| result.trouble().is_some()).count()
    }

    /// Whether it has values, and has lost none.
    pub fn is_whole(&self) -> bool {
        !self.values.is_empty() && self.lost_count() == 0
    }

    /// Of an even number, the lower of the two in the middle.
    pub fn median_run(&self) -> Option<&RunResult<'_>> {
        let value = *self.values.get(self.values.len().checked_sub(1)? / 2)?;
        self.runs.iter().find(|run| run.value == Some(value))
    }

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
    /// The optimum, or else the bound.
    pub fn most(&self) -> Option<f64> {
        self.optimum.as_ref().map(|optimum| optimum.value).or(self.upper_bound)
    }

    /// How far `value` falls short of the optimum, or else of the bound.
    pub fn gap_percent(&self, value: f64) -> Option<f64> {
        let most = self.most()?;
        // Between a negative score and a positive bound the optimum may be zero, so no share of it is certain.
        let is_certain = self.optimum.is_some() || value >= 0.0 || most < 0.0;
        Some(100.0 * (most - value) / most.abs()).filter(|share| is_certain && share.is_finite())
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
        self.parts().flat_map(|part| &part.cases).flat_map(|case| &case.refuted)
    }

    /// The runs that failed, and those that have not been done. A published front that does not exist is neither.
    pub fn failed_and_missing(&self) -> (usize, usize) {
        let own = || self.runs().filter(|result| result.run.task().is_some());
        let count = |status| own().filter(|result| result.status == status).count();
        (count(Status::Failed), count(Status::Missing))
    }

    pub(crate) fn parts(&self) -> impl Iterator<Item = &Self> {
        [self].into_iter().chain(self.scores.as_deref())
    }

    pub(crate) fn all_effects(&self) -> impl Iterator<Item = &Effect> {
        self.effects.iter().chain(&self.components)
    }

    /// Two contenders whose budget is in rounds that cannot be compared.
    fn rival_rounds(&self) -> Option<[usize; 2]> {
        self.study.rival_rounds(&self.lineup.field)
    }

    pub(crate) fn leader(&self) -> Option<usize> {
        self.ranking.leader.filter(|_| self.rival_rounds().is_none())
    }

    /// A contender that has nothing published for the instance is not in the way. One that has lost runs there is.
    pub(crate) fn winner_on(&self, case: &CaseResult) -> Option<usize> {
        let takes_part = |&one: &usize| case.groups[one].is_whole() || case.groups[one].lost_count() > 0;
        case.tests
            .winner(&Vec::from_iter(self.lineup.field.iter().copied().filter(takes_part)))
            .filter(|_| self.rival_rounds().is_none())
    }

    pub(crate) fn record(&self, first: usize, second: usize) -> Record {
        Record::of(&self.medians, first, second, self.study.tolerance)
    }

    fn has_a_given_value(&self, pair: &Comparison) -> bool {
        pair.pair()
            .iter()
            .any(|&one| self.cases.iter().all(|case| case.groups[one].runs[0].run.seed.is_none()))
    }

    /// Of the component that this control does without. It tells namesakes apart.
    pub(crate) fn component_name(&self, control: usize) -> String {
        let Some(Control { of, key, component, .. }) = self.control(control) else { return String::new() };
        let mut controls = self.study.controls().map(|(_, control)| control);
        let has_a_namesake =
            controls.any(|other| (&other.of, &other.component) == (of, component) && other.key != *key);
        if has_a_namesake { format!("{component} ({key})") } else { component.clone() }
    }

    pub(crate) fn name(&self, contender: usize) -> &str {
        &self.study.contenders[contender].name
    }

    /// What a contender stands for, if it is a control.
    pub(crate) fn control(&self, contender: usize) -> Option<&Control> {
        self.study.contenders[contender].control.as_ref()
    }

    /// The field, the best first, and then the references.
    pub(crate) fn order(&self) -> Vec<usize> {
        [&self.ranking.order[..], &self.lineup.references].concat()
    }

    /// That order, with each contender followed by its controls.
    pub(crate) fn standings(&self) -> Vec<usize> {
        let controls = |rival| self.study.controls().filter(move |(_, control)| control.of == rival);
        let with_controls = |rival| [rival].into_iter().chain(controls(rival).map(|(one, _)| one));
        self.order().into_iter().flat_map(with_controls).collect()
    }

    /// Those of the field with the highest median of a whole cell on an instance, up to the tolerance, in the order of their standings.
    pub(crate) fn best_on(&self, case: &CaseResult) -> Vec<usize> {
        let rivals = self.ranking.order.iter().copied().filter(|&rival| case.groups[rival].is_whole());
        let medians = rivals.filter_map(|rival| Some((rival, case.groups[rival].median()?)));
        let highest = medians.clone().map(|(_, median)| median).fold(f64::MIN, f64::max);
        medians.filter(|(_, median)| highest - median <= self.study.tolerance).map(|(one, _)| one).collect()
    }

    /// The number of instances on which some contender of the field has all its runs.
    pub(crate) fn instance_count(&self) -> usize {
        self.cases.iter().filter(|case| !self.best_on(case).is_empty()).count()
    }

    pub(crate) fn instances_of(&self, contender: usize) -> usize {
        self.medians.iter().filter(|row| row[contender].is_some()).count()
    }
}
