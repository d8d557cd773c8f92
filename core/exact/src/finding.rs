//! What the exact search has established.

use bittp_core::plugin::Context;
use bittp_core::problem::{Instance, Objectives, Tour};
use bittp_core::quality::Front;

use crate::first_bounds::{first_front_bound, first_score_bound};
use crate::trusted::certificate::Tree;
use crate::trusted::problem::Halt;

/// What the exact search tells a run. Nothing outside this crate can make one, so no plugin can claim a proof.
#[derive(Debug)]
pub struct Finding {
    /// The address of the instance that it holds for.
    instance: usize,
    bound: Option<Bound>,
    halt: Option<Halt>,
}

impl Finding {
    pub(crate) fn report(bound: Option<Bound>, halt: Option<Halt>, context: &Context) {
        context.report_finding(&Self {
            instance: std::ptr::from_ref(context.instance()).addr(),
            bound,
            halt,
        });
    }

    /// Its bound, if it has one that holds for this very `instance`.
    pub fn bound_on(&self, instance: &Instance) -> Option<&Bound> {
        self.bound.as_ref().filter(|_| self.instance == std::ptr::from_ref(instance).addr())
    }

    /// Why the search has ended unfinished, if it has.
    pub fn halt(&self) -> Option<Halt> {
        self.halt
    }
}

/// What no solution passes.
#[derive(Clone, Debug)]
pub struct Bound {
    /// If set, it holds for this tour alone.
    pub tour: Option<Tour>,
    /// The bound itself.
    pub limit: Limit,
    /// Whether the search was finished, so that solutions reach the limit.
    pub is_tight: bool,
    /// What it rests on, if it comes from the walks.
    pub trees: Trees,
}

/// The trees of a certificate.
#[derive(Clone, Debug, Default)]
pub struct Trees(pub(crate) Vec<Tree>);

impl Trees {
    /// Whether the bound is not one by the walks.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// For each pair of weights, the tree with the lower level.
    pub fn and(&self, later: &Self) -> Self {
        let mut trees = later.0.clone();
        for tree in &self.0 {
            match trees.iter_mut().find(|other| other.weights == tree.weights) {
                Some(other) if other.level() <= tree.level() => {}
                Some(other) => *other = tree.clone(),
                None => trees.push(tree.clone()),
            }
        }
        Self(trees)
    }
}

impl Bound {
    /// The one that takes no search: on the score at `ratio`, or else on the front.
    pub fn obvious(instance: &Instance, tour: Option<Tour>, ratio: Option<f64>) -> Self {
        let limit = match ratio {
            Some(ratio) => Limit::Score { ratio, most: first_score_bound(instance, tour.as_ref(), ratio) },
            None => Limit::Front(first_front_bound(instance, tour.as_ref())),
        };
        Self { tour, limit, is_tight: false, trees: Trees::default() }
    }
}

/// A bound on the score or on the front.
#[derive(Clone, Debug)]
pub enum Limit {
    /// No solution has a higher profit − `ratio` × time.
    Score {
        /// The renting ratio.
        ratio: f64,
        /// The bound.
        most: f64,
    },
    /// Every solution is matched or dominated by one of these points.
    Front(Front<Objectives>),
    /// The search has met a solution beyond one of its own bounds, so no finding of the run can be relied on.
    Refuted,
}

impl Limit {
    /// What follows from two limits on the same problem. Of two ceilings, each may be the lower in a part of the front.
    pub fn and(&self, other: &Self) -> Self {
        match (self, other) {
            (&Self::Score { ratio, most }, &Self::Score { most: other_most, .. }) => {
                Self::Score { ratio, most: most.min(other_most) }
            }
            (Self::Front(first), Self::Front(second)) => {
                Self::Front(lowered(first, second).chain(lowered(second, first)).collect())
            }
            _ => Self::Refuted,
        }
    }
}

/// Each of `points`, made as slow as `ceiling` demands of its profit. Those richer than all of `ceiling` are left out.
fn lowered(points: &[Objectives], ceiling: &[Objectives]) -> impl Iterator<Item = Objectives> {
    points.iter().filter_map(|point| {
        let above = ceiling.get(ceiling.partition_point(|other| other.profit < point.profit))?;
        Some(Objectives { time: point.time.max(above.time), ..*point })
    })
}

#[test]
fn two_ceilings_leave_room_for_just_what_both_do() {
    use rand::{RngExt, SeedableRng};

    let point = |time: u32, profit| Objectives { time: time.into(), profit };
    for seed in 0..200 {
        let rng = &mut bittp_core::search::Random::seed_from_u64(seed);
        let mut draw = || (0..5).map(|_| point(rng.random_range(0..9), rng.random_range(0..9))).collect();
        let ceilings: [Front<Objectives>; 2] = [draw(), draw()];
        let [first, second] = ceilings.clone().map(Limit::Front);
        let Limit::Front(both) = first.and(&second) else { panic!("it is no front") };
        for point in (0..10).flat_map(|time| (0..10).map(move |profit| point(time, profit))) {
            assert_eq!(
                both.admits(point),
                ceilings.iter().any(|ceiling| ceiling.admits(point)),
                "seed {seed}"
            );
        }
    }
}
