//! A ceiling in a size that a record can hold. Every solution is matched or dominated by one of a ceiling's points.

use bittp_core::problem::Objectives;
use bittp_core::quality::Front;

const MOST_POINTS: usize = 4000;
/// However many points have to stay as they are, about this many are left for the rest.
const LEAST_ROOM: usize = 1000;

/// Whether `point` is one of the ceiling's. No solution then dominates it.
pub(super) fn holds(ceiling: &[Objectives], point: Objectives) -> bool {
    ceiling.binary_search_by_key(&point.profit, |known| known.profit).is_ok_and(|at| ceiling[at] == point)
}

/// A ceiling that is nowhere lower. Neighbours give way to one point that dominates them, except for those in `kept`.
pub(super) fn coarsened(ceiling: &Front<Objectives>, kept: &[Objectives]) -> Front<Objectives> {
    if ceiling.len() <= MOST_POINTS {
        return ceiling.clone();
    }
    // Each kept point takes a place, and cuts a group in two.
    let size = ceiling.len().div_ceil(MOST_POINTS.saturating_sub(2 * kept.len()).max(LEAST_ROOM));
    ceiling
        .chunk_by(|&one, &next| !holds(kept, one) && !holds(kept, next))
        .flat_map(|stretch| stretch.chunks(size))
        .map(|group| Objectives { time: group[0].time, profit: group[group.len() - 1].profit })
        .collect()
}

#[test]
fn a_coarser_ceiling_covers_the_fine_one_and_proves_no_other_point() {
    for (count, every) in [(4000, 7), (4001, 5000), (30_011, 97), (30_011, 31)] {
        let point = |step: u64| Objectives { time: (step as f64).powf(1.5), profit: 3 * step };
        let (fine, kept): (Front<_>, Vec<_>) =
            ((0..count).map(point).collect(), (0..count).step_by(every).map(point).collect());
        let coarse = coarsened(&fine, &kept);
        assert!((2000..=MOST_POINTS + 1).contains(&coarse.len()), "{}", coarse.len());
        assert!(fine.iter().all(|&point| !coarse.admits(point)));
        assert!(kept.iter().all(|point| coarse.contains(point)));
        assert!(coarse.iter().all(|&point| holds(&fine, point) || fine.admits(point)));
    }
}
