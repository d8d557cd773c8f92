//! `certificate.json`, and the two ways to derive a run's bound again: from that file, or by the method that needs none.

use std::io;

use bittp_core::problem::{Evaluated, Instance, Objectives, ProfitBand, Subproblem, Tour};
use bittp_core::quality::Front;
use bittp_core::search::{SearchSpace, knapsack_optimum};
use serde::{Deserialize, Serialize};

use crate::finding::{Bound, Limit};
use crate::front::prove_front;
use crate::methods::suits_the_table;
use crate::optimum::prove_optimum;
use crate::plain_bounds::least_time;
use crate::prover::Prover;
use crate::trusted::arcs::Arcs;
use crate::trusted::certificate::{Claim, Tree};
use crate::trusted::check::Checker;
use crate::trusted::problem::{Halt, Point};
use crate::walks::plain_problem;

const FORMAT_VERSION: u64 = 1;

/// All that it takes to derive a bound by the walks again.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    format_version: u64,
    /// That of the run record.
    pub instance_sha256: String,
    /// It is empty for a score.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    ceiling: Vec<Point>,
    trees: Vec<Tree>,
}

/// What a check may take.
#[derive(Clone, Copy)]
pub struct Means<'a> {
    /// For one pass.
    pub most_bytes: usize,
    /// Whether the time is up.
    pub stop: &'a (dyn Fn() -> bool + Sync),
}

impl Certificate {
    /// `None` unless the bound comes from the walks.
    pub fn of(bound: &Bound, instance_sha256: &str) -> Option<Self> {
        let ceiling = match &bound.limit {
            Limit::Front(ceiling) => {
                ceiling.iter().map(|&Objectives { time, profit }| Point { time, profit }).collect()
            }
            _ => Vec::new(),
        };
        let (trees, instance_sha256) = (bound.trees.0.clone(), instance_sha256.to_owned());
        (!trees.is_empty()).then_some(Self {
            format_version: FORMAT_VERSION,
            instance_sha256,
            ceiling,
            trees,
        })
    }

    /// Reads the text of a `certificate.json`.
    pub fn from_json(text: &str) -> io::Result<Self> {
        #[derive(Deserialize)]
        struct Version {
            format_version: u64,
        }
        // A later version may have another layout.
        match serde_json::from_str::<Version>(text)?.format_version {
            FORMAT_VERSION => Ok(serde_json::from_str(text)?),
            other => Err(io::Error::other(format!(
                "it has format version {other}, and this bittp reads {FORMAT_VERSION}"
            ))),
        }
    }

    /// The ceiling that it is said to show.
    pub fn ceiling(&self) -> Front<Objectives> {
        self.ceiling.iter().map(|&Point { time, profit }| Objectives { time, profit }).collect()
    }

    /// Whether no solution is beyond [`Self::ceiling`], or else in words why that does not follow.
    pub fn check_ceiling(&self, instance: &Instance, means: Means) -> Result<(), String> {
        self.check(instance, Claim::Ceiling(&self.ceiling), means).map(|_| ())
    }

    /// The bound that it gives on the score at `ratio`, which must not be above `most`.
    pub fn check_score(
        &self,
        instance: &Instance,
        ratio: f64,
        most: f64,
        means: Means,
    ) -> Result<f64, String> {
        self.check(instance, Claim::Score { ratio, most }, means).map(|bound| bound.unwrap_or(most))
    }

    fn check(
        &self,
        instance: &Instance,
        claim: Claim,
        Means { most_bytes, stop }: Means,
    ) -> Result<Option<f64>, String> {
        if Arcs::bytes(instance.city_count()) > most_bytes || instance.city_count() > u16::MAX.into() {
            return Err("the instance is too large for the walks".into());
        }
        Checker { problem: &plain_problem(instance), claim, most_bytes, stop }.check(&self.trees)
    }
}

/// Ever closer bounds that need no certificate, on the score at `ratio` or else on the front: the first bound, that with the knapsack
/// optimum, and the table's or the given tour's. Each is worked out when it is asked for. `known` must not be empty.
pub fn bounds_without_a_certificate<'a>(
    instance: &'a Instance,
    tour: Option<&'a Tour>,
    ratio: Option<f64>,
    known: &'a Front<Evaluated>,
    Means { most_bytes, stop }: Means<'a>,
) -> impl Iterator<Item = Bound> + 'a {
    let bound =
        move |limit, is_tight| Bound { tour: tour.cloned(), limit, is_tight, trees: Default::default() };
    let by_table = move |ideal: Objectives| {
        let space =
            &(tour.is_some() || suits_the_table(instance, most_bytes)).then(|| SearchSpace::new(instance))?;
        let prover = &Prover { instance, space, tour, ideal, most_bytes, stop };
        let score = |one: &&Evaluated| one.objectives().score(ratio.unwrap_or_default());
        let (limit, halt) = if let Some(ratio) = ratio {
            let best = known.iter().max_by(|a, b| score(a).total_cmp(&score(b)));
            let optimum = prove_optimum(prover, &Subproblem::weighted(ratio, 1.0), best);
            (Limit::Score { ratio, most: -optimum.least_cost }, optimum.halt)
        } else {
            let whole = prove_front(prover, ProfitBand::ANY, known.clone());
            (Limit::Front(whole.ceiling), whole.halt)
        };
        (halt != Some(Halt::Refuted)).then(|| bound(limit, halt.is_none()))
    };
    let first = Bound::obvious(instance, tour.cloned(), ratio);
    let ideal = std::iter::once_with(move || Objectives {
        time: least_time(instance, tour),
        profit: knapsack_optimum(instance, stop).upper_bound,
    });
    let later = ideal.flat_map(move |ideal| {
        let limit = ratio.map_or(Limit::Front(Front::from_iter([ideal])), |ratio| Limit::Score {
            ratio,
            most: ideal.score(ratio),
        });
        [bound(limit, false)].into_iter().chain(std::iter::once_with(move || by_table(ideal)).flatten())
    });
    [first].into_iter().chain(later)
}
