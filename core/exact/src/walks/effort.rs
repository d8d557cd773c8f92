//! How hard the method works, and what it takes. No value here can make a bound false.

use std::time::Duration;

use bittp_core::problem::{Evaluated, Instance};
use bittp_core::quality::Front;
use rayon::prelude::*;

use super::task::Task;
use crate::trusted::grid::MOST_POINTS;
use crate::trusted::problem::Halt;

/// The seconds until a first useful bound, on a current core: for each cube of the cities, each pair of a city and an item, and each item.
const FIRST_SECS: [f64; 3] = [2.5e-7, 5e-7, 1e-4];
/// What tuning holds at the least, for each city and for each pair of them.
const LEAST_BYTES: [usize; 2] = [600_000, 6_000];
/// Without a clock, the steps of a tree times the cube of the cities are at most this, and they are at most so many. That is some minutes.
const MOST_WORK_WITHOUT_A_CLOCK: usize = 20_000_000;
const MOST_STEPS_WITHOUT_A_CLOCK: usize = 200;

/// One setting serves all instances. Tests choose poor ones.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Effort {
    /// The most steps of a tree, or on a front.
    pub steps: usize,
    /// One step works on up to so many branches of a tree, whatever the number of threads.
    pub(super) branches: usize,
    /// The most rounds of tuning for one branch.
    pub(super) rounds: usize,
    /// The points of the backward pass: at first, where labelling may close the gap, and at the most.
    pub(super) points: [usize; 3],
    /// The most work of one pass of labelling, for each pair of cities. It is counted in operations on points of the grid. The second is
    /// for below the best value, where branching helps little.
    pub(super) labelling: [usize; 2],
}

impl Effort {
    pub(super) const USUAL: Self = Self {
        steps: usize::MAX,
        branches: 6,
        rounds: usize::MAX,
        points: [256, 512, MOST_POINTS],
        labelling: [80_000, 2_500_000],
    };
    /// Without a clock, nothing else keeps a step short.
    const WITHOUT_A_CLOCK: Self = Self { branches: 2, labelling: [80_000, 300_000], ..Self::USUAL };

    /// The usual one, or what there is too little of. `time_left` is `None` under a budget in rounds.
    pub fn within(instance: &Instance, time_left: Option<Duration>, most_bytes: usize) -> Result<Self, Halt> {
        let (cities, items) = (instance.city_count() as f64, instance.items().len() as f64);
        let secs = FIRST_SECS[0] * cities.powi(3) + FIRST_SECS[1] * cities * items + FIRST_SECS[2] * items;
        let steps = (MOST_WORK_WITHOUT_A_CLOCK as f64 / cities.powi(3)) as usize;
        match time_left {
            _ if most_bytes < least_bytes(instance) || instance.city_count() > u16::MAX.into() => {
                Err(Halt::Memory)
            }
            Some(left) if left.as_secs_f64() < secs => Err(Halt::Time),
            Some(_) => Ok(Self::USUAL),
            None if steps == 0 => Err(Halt::Steps),
            None => Ok(Self::WITHOUT_A_CLOCK.with_most_steps(steps.min(MOST_STEPS_WITHOUT_A_CLOCK))),
        }
    }

    pub fn with_most_steps(self, steps: usize) -> Self {
        Self { steps: steps.min(self.steps), ..self }
    }
}

/// For the work on one branch.
fn least_bytes(instance: &Instance) -> usize {
    let cities = instance.city_count();
    cities.saturating_mul(LEAST_BYTES[0] + cities * LEAST_BYTES[1])
}

/// Does `work` on each of `jobs`, with its bytes and a place for what it finds. As many run side by side as the memory is enough for.
pub(super) fn side_by_side<T: Send>(
    jobs: &mut [T],
    task: &Task,
    found: &mut Front<Evaluated>,
    work: impl Fn(&mut T, usize, &mut Front<Evaluated>) -> Result<(), Halt> + Sync,
) -> Result<(), Halt> {
    let at_once = (task.most_bytes / least_bytes(task.setting.instance)).clamp(1, jobs.len().max(1));
    let mut outcome = Ok(());
    for jobs in jobs.chunks_mut(at_once) {
        let done = jobs.par_iter_mut().with_max_len(1).map(|job| {
            let mut found = Front::default();
            (work(job, task.most_bytes / at_once, &mut found), found)
        });
        for (own_outcome, own_found) in done.collect::<Vec<_>>() {
            own_found.into_iter().for_each(|one| _ = found.insert(one));
            outcome = outcome.and(own_outcome);
        }
    }
    outcome
}
