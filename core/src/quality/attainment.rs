//! The empirical attainment function.

use super::Front;
use crate::problem::Objectives;

/// The best points that at least `count` of the fronts reach or dominate.
pub fn attainment(fronts: &[&Front<Objectives>], count: usize) -> Front<Objectives> {
    // Each point lifts its front's profit from that of the point before.
    let mut lifts: Vec<(Objectives, Option<u64>)> = Vec::new();
    for front in fronts {
        lifts.extend(
            front.iter().copied().zip([None].into_iter().chain(front.iter().map(|point| Some(point.profit)))),
        );
    }
    lifts.sort_by(|a, b| a.0.time.total_cmp(&b.0.time));

    let (mut rising_profits, mut surface) = (Vec::new(), Front::default());
    for (Objectives { time, profit }, before) in lifts {
        if let Some(before) = before {
            rising_profits.remove(rising_profits.partition_point(|&other| other < before));
        }
        rising_profits.insert(rising_profits.partition_point(|&other| other < profit), profit);
        if let Some(&profit) = rising_profits.iter().nth_back(count.saturating_sub(1)) {
            surface.insert(Objectives { time, profit });
        }
    }
    surface
}
