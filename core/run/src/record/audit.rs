//! Whether what a record says is proven follows from a bound that is derived again.

use std::time::{Duration, Instant};

use bittp_core::problem::{Evaluated, Instance, Objectives};
use bittp_core::quality::{Front, hypervolume};
use bittp_exact::{Certificate, Limit, Means, bounds_without_a_certificate};

use super::ceiling::holds;
use super::proof::{TOLERANCE, tolerance};
use super::{ProofRecord, RunRecord};

/// The time for deriving a bound again that has no certificate.
const QUICK: Duration = Duration::from_secs(60);
/// A certificate gets that, and this multiple of the run's time, since the machine may be much slower.
const PATIENCE: f64 = 50.0;
const LEAST_MB: u64 = 3000;

/// How a record's proof or bound has been checked.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Audit {
    /// It has neither.
    NothingClaimed,
    /// It follows from the certificate. For a score, this is the bound that the certificate gives.
    ByCertificate(Option<f64>),
    /// It needs no certificate, and has been derived again.
    DerivedAgain,
    /// It has no certificate, and deriving it again is out of reach or not quick.
    NotChecked,
}

/// A record's claims, with the front that they are about.
struct Claims<'a> {
    record: &'a RunRecord,
    proof: ProofRecord,
    points: Front<Objectives>,
}

impl RunRecord {
    /// Checks its figures against `front`, and its proof against a bound that is derived again. An error says what does not follow.
    #[doc(hidden)]
    pub fn audit(
        &self,
        instance: &Instance,
        front: &Front<Evaluated>,
        certificate: Option<&Certificate>,
    ) -> Result<Audit, String> {
        let points: Front<Objectives> = front.iter().map(Evaluated::objectives).collect();
        let claims = Claims { record: self, proof: self.proof.unwrap_or_default(), points };
        claims.check_figures(instance)?;
        if !claims.proof.proven
            && claims.proof.upper_bound.is_none()
            && claims.proof.proven_points.is_none()
            && self.ceiling.is_empty()
        {
            return Ok(Audit::NothingClaimed);
        }
        let (began, ratio) = (Instant::now(), self.score.map(|score| score.renting_ratio));
        let patience = if certificate.is_some() {
            PATIENCE * self.seconds.max(self.cpu_seconds.unwrap_or_default())
        } else {
            0.0
        };
        let stop = &|| began.elapsed().as_secs_f64() > QUICK.as_secs_f64() + patience;
        let megabytes = self.config["sampler"]["memory_mb"].as_u64().unwrap_or_default().max(LEAST_MB);
        let means = Means { most_bytes: (megabytes as usize).saturating_mul(1_000_000), stop };
        if let Some(certificate) = certificate {
            let in_certificate = |cause| format!("its certificate does not hold: {cause}");
            let Some(ratio) = ratio else {
                claims.follow_from(&Limit::Front(certificate.ceiling()))?;
                return certificate
                    .check_ceiling(instance, means)
                    .map(|()| Audit::ByCertificate(None))
                    .map_err(in_certificate);
            };
            let bound = certificate
                .check_score(instance, ratio, claims.most_score(), means)
                .map_err(in_certificate)?;
            return claims
                .follow_from(&Limit::Score { ratio, most: bound })
                .map(|()| Audit::ByCertificate(Some(bound)));
        }
        let Some(first) = front.first() else { return Ok(Audit::NotChecked) };
        let tour = claims.proof.given_tour.then_some(&first.solution().tour);
        if tour.is_some_and(|tour| front.iter().any(|one| one.solution().tour != *tour)) {
            return Err("it is said to be for a given tour, but the solutions have different tours".into());
        }
        let mut lowest: Option<Limit> = None;
        for bound in bounds_without_a_certificate(instance, tour, ratio, front, means) {
            let limit = lowest
                .take()
                .filter(|_| !bound.is_tight)
                .map_or(bound.limit.clone(), |earlier| earlier.and(&bound.limit));
            match claims.follow_from(lowest.insert(limit)) {
                Ok(()) => return Ok(Audit::DerivedAgain),
                Err(cause) if bound.is_tight => return Err(cause),
                Err(_) => {}
            }
        }
        Ok(Audit::NotChecked)
    }
}

fn are_close(stated: Option<f64>, own: Option<f64>, scale: f64) -> bool {
    stated.is_none_or(|stated| own.is_some_and(|own| (stated - own).abs() <= TOLERANCE * scale))
}

fn require(holds: bool, otherwise: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(otherwise.to_owned()) }
}

impl Claims<'_> {
    /// The front's score, or else its hypervolume.
    fn value(&self) -> Option<f64> {
        match self.record.score {
            Some(score) => self.points.iter().map(|point| point.score(score.renting_ratio)).reduce(f64::max),
            None => self.record.front.bounds.map(|bounds| hypervolume(&self.points, bounds)),
        }
    }

    /// What rounding is a share of.
    fn scale(&self) -> f64 {
        self.record.score.map_or(1.0, |score| tolerance(score.best, score.renting_ratio) / TOLERANCE)
    }

    fn check_figures(&self, instance: &Instance) -> Result<(), String> {
        let Self { record: RunRecord { front, score, .. }, proof, points } = self;
        let (value, scale) = (self.value(), self.scale());
        let ends = (points.first().copied(), points.last().copied());
        require(
            (front.points, (front.fastest, front.richest)) == (points.len(), ends),
            "it describes another front than that of front.x",
        )?;
        let own_hypervolume = front.bounds.map(|bounds| hypervolume(points, bounds));
        require(
            are_close(front.hypervolume, own_hypervolume, 1.0),
            "its hypervolume is not that of the front",
        )?;
        if let Some(score) = score {
            let is_best = points.contains(&score.best)
                && are_close(Some(score.best.score(score.renting_ratio)), value, scale);
            require(
                score.renting_ratio >= 0.0 && is_best && are_close(front.best_score, value, scale),
                "its score is not the best of the front",
            )?;
            let is_for_a_front = proof.whole.is_some()
                || proof.proven_points.or(proof.true_points).is_some()
                || !self.record.ceiling.is_empty();
            require(!is_for_a_front, "it is a run for the score, but has a verdict on the front")?;
        }
        require(instance.city_count() == self.record.instance.cities, "its number of cities is wrong")?;
        let gap = proof.upper_bound.zip(value).map(|(bound, value)| bound - value);
        require(are_close(proof.gap, gap, scale), "its gap is not its upper bound less its own result")?;
        require(gap.is_none_or(|gap| gap >= -TOLERANCE * scale), "its upper bound is below its own result")
    }

    /// Every bound that it states, at the end and on the way.
    fn upper_bounds(&self) -> impl Iterator<Item = f64> {
        self.record.progress.iter().filter_map(|entry| entry.upper_bound).chain(self.proof.upper_bound)
    }

    /// The highest bound on the score from which its claims follow.
    fn most_score(&self) -> f64 {
        let if_proven = self.value().filter(|_| self.proof.proven);
        self.upper_bounds().chain(if_proven).fold(f64::INFINITY, f64::min) + TOLERANCE * self.scale()
    }

    fn follow_from(&self, limit: &Limit) -> Result<(), String> {
        let Self { record, proof, points } = self;
        match *limit {
            Limit::Refuted => Err("the exact search has met a solution beyond its own bound".into()),
            Limit::Score { most, .. } if most > self.most_score() => {
                Err(format!("its verdict does not follow, since the score may be as high as {most}"))
            }
            Limit::Score { most, .. } => require(
                self.value() <= Some(most + TOLERANCE * self.scale()),
                "its own score is above the bound",
            ),
            Limit::Front(ref ceiling) => {
                require(
                    points.iter().all(|&point| !ceiling.admits(point)),
                    "one of its own points is beyond the ceiling",
                )?;
                let most = record.front.bounds.map(|bounds| hypervolume(ceiling, bounds));
                let is_above = |bound: f64| most.is_some_and(|most| bound >= most - TOLERANCE);
                require(
                    self.upper_bounds().all(is_above),
                    "its upper bound is below the hypervolume of the ceiling",
                )?;
                let stated: Front<Objectives> = record.ceiling.iter().copied().collect();
                require(stated[..] == record.ceiling[..], "its ceiling does not rise in time and in profit")?;
                require(
                    stated.is_empty() || ceiling.iter().all(|&point| !stated.admits(point)),
                    "its ceiling is lower than can be shown",
                )?;
                let proven = points.iter().filter(|&&point| holds(ceiling, point)).count();
                let claimed =
                    proof.proven_points.unwrap_or(0).max(if proof.proven { points.len() } else { 0 });
                require(
                    claimed <= proven,
                    &format!("it calls {claimed} points proven, and {proven} can be shown to be"),
                )?;
                require(
                    proof.whole != Some(true) || points[..] == ceiling[..],
                    "its front is not shown to be the whole one",
                )?;
                require(
                    proof.true_points.is_none_or(|count| count == ceiling.len()),
                    "its number of true points is not that of the ceiling",
                )
            }
        }
    }
}
