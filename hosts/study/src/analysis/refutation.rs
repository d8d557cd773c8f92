//! Holding what is said to be proven or bounded against every result of a study, before anything is measured by it.

use std::path::Path;

use bittp_core::problem::Objectives;
use bittp_core::quality::{Front, hypervolume};
use bittp_files::InputError;

use super::run_result::RunResult;
use crate::optimum::{Bound, ProvenOptimum, ROUNDING, best_score};
use crate::plan::{Case, Study, Work};

/// A reference, or a contender's proof or bound, that has turned out false.
pub(crate) struct Refutation {
    folder: String,
    cause: String,
    /// Whether the study names it, so that it is bad input.
    is_reference: bool,
    /// Whether the evidence is a published figure, which may itself be wrong.
    is_as_stated: bool,
}

impl Refutation {
    pub fn caveat(&self) -> String {
        format!("Nothing is measured against {}, which {}.", self.folder, self.cause)
    }

    pub fn refusal(&self) -> Option<InputError> {
        let check = if self.is_as_stated {
            "check that the published figure is right, and for this instance; or "
        } else {
            ""
        };
        let fix = format!(
            "{check}make the reference again with `bittp solve INSTANCE --preset exact --out FOLDER --overwrite`. \
            The study's runs are kept"
        );
        self.is_reference.then(|| InputError::new(&self.folder, &self.cause, fix))
    }
}

/// The first proof that nothing beats, the reference's before the contenders'; the bounds that nothing beats; and what has fallen.
/// `results` must have all their points.
pub(super) fn sound_claims(
    study: &Study,
    case: &Case,
    results: &[RunResult],
) -> (Option<ProvenOptimum>, Vec<Bound>, Vec<Refutation>) {
    let mut refuted = Vec::new();
    let mut stands = |claim: Claim, flaw: Option<String>, folder: &Path, is_reference, deed: &str| {
        let fault = beaten(claim, study, case, results).or(flaw.zip(Some(false)));
        let Some((evidence, is_as_stated)) = fault else { return true };
        let cause = format!("does not {deed} of {}: {evidence}", case.name);
        refuted.push(Refutation { folder: folder.display().to_string(), cause, is_reference, is_as_stated });
        false
    };
    let of_runs = results.iter().filter_map(|result| Some((result.truth.as_ref()?, false)));
    let truth = case.truth.iter().zip([true]).chain(of_runs).find_map(|(truth, is_reference)| {
        let score = case.renting_ratio.and_then(|ratio| best_score(&truth.points, ratio));
        let claim = Claim { ceiling: truth.is_front.then_some(&truth.points), score };
        let deed = if truth.is_front { "hold the whole front" } else { "hold the best score" };
        stands(claim, truth.flaw.clone(), &truth.folder, is_reference, deed).then(|| truth.clone())
    });
    let of_runs = results.iter().filter_map(|result| Some((result.upper_bound.as_ref()?, false)));
    let bounds = case.upper_bound.iter().zip([true]).chain(of_runs).filter_map(|(bound, is_reference)| {
        let ceiling = Some(&bound.ceiling).filter(|ceiling| !ceiling.is_empty());
        let claim = Claim { ceiling, score: bound.score };
        let deed = if ceiling.is_some() { "bound the front" } else { "bound the score" };
        stands(claim, None, &bound.folder, is_reference, deed).then(|| bound.clone())
    });
    (truth, bounds.collect(), refuted)
}

/// What no solution is said to pass.
#[derive(Clone, Copy)]
struct Claim<'a> {
    ceiling: Option<&'a Front<Objectives>>,
    /// At the study's ratio.
    score: Option<f64>,
}

/// Who beats `claim` and how, in words, and whether that is with a published figure.
fn beaten(claim: Claim, study: &Study, case: &Case, results: &[RunResult]) -> Option<(String, bool)> {
    results.iter().find_map(|result| {
        let (name, feat) =
            (&study.contenders[result.run.contender].name, feat(result, claim, case, study.tolerance)?);
        Some((format!("`{name}` beats it with {feat}"), !matches!(result.run.work, Work::Task(_))))
    })
}

/// What `result` has that `claim` rules out, in words. A published figure must do so however it was rounded.
fn feat(result: &RunResult, claim: Claim, case: &Case, tolerance: f64) -> Option<String> {
    let best = case.renting_ratio.zip(claim.score);
    if let Work::PublishedValue(value) = result.run.work {
        // A score that stands in a study of fronts has no value there.
        result.value?;
        let (measure, most) = match best {
            Some((_, best)) => ("score", best),
            None => ("hypervolume", hypervolume(claim.ceiling?, case.bounds.fixed()?)),
        };
        let slack = tolerance.max(last_digit(value) / 2.0) + ROUNDING * most.abs();
        return (value > most + slack).then(|| format!("the {measure} {value}"));
    }
    let is_ruled_out = |point: &&Objectives| {
        let digit =
            if matches!(result.run.work, Work::Task(_)) { 0.0 } else { last_digit(point.time).max(1e-4) };
        let slowest = Objectives { time: point.time * (1.0 + ROUNDING) + digit, ..**point };
        // A proven score is good to a share of the profit as well as of the rent.
        claim.ceiling.is_some_and(|ceiling| ceiling.admits(slowest))
            || best.is_some_and(|(ratio, best)| slowest.score(ratio) > best + ROUNDING * point.profit as f64)
    };
    result
        .front
        .iter()
        .find(is_ruled_out)
        .map(|point| format!("time {} and profit {}", point.time, point.profit))
}

/// One in the last decimal place that `value` needs. A large whole number may have only the six digits that C prints by default.
fn last_digit(value: f64) -> f64 {
    match value.to_string().split_once('.') {
        Some((_, decimals)) => 0.1_f64.powi(decimals.len() as i32),
        None if value % 10.0 == 0.0 => (1e-5 * value.abs()).max(1.0),
        None => 1.0,
    }
}
