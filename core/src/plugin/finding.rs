//! What the exact search has established. Nothing outside core can make one, so no plugin can claim a proof.

use crate::problem::{Objectives, Tour};
use crate::quality::Front;

#[derive(Clone, Debug)]
pub(crate) struct Finding {
    /// If set, it holds for this tour alone.
    pub tour: Option<Tour>,
    pub limit: Limit,
    /// Whether the search was finished, so that solutions reach the limit.
    pub is_tight: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Limit {
    /// No solution has a higher profit − `ratio` × time.
    Score { ratio: f64, most: f64 },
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
        let rng = &mut crate::search::Random::seed_from_u64(seed);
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
