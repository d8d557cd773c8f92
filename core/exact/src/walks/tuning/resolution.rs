//! How fine a branch's grids are: as the estimate asks, and as the memory allows.

use crate::trusted::backward::Reached;
use crate::trusted::problem::Halt;
use crate::walks::task::Task;

/// The grid is made finer if it adds more to the bound than both this share of the gap and this share of a mean leg.
const TOLERATED_LOSS: [f64; 2] = [0.2, 0.05];

/// A grid has more points than this only while all curves together have at most so many values.
const USUALLY_FINEST: usize = 4096;
const MOST_VALUES: usize = 200_000_000;

#[derive(Clone, Copy, Default)]
pub struct Resolution {
    /// What earlier passes have been found to need.
    pub points: usize,
}

impl Resolution {
    /// The points of one or two backward passes, the finer first. One that keeps its table comes with the bytes that this leaves.
    pub fn plan(
        self,
        reached: &Reached,
        is_fine: bool,
        wants_table: bool,
        task: &Task,
    ) -> Result<Vec<(usize, Option<usize>)>, Halt> {
        let ([first, settled, _], [working, kept]) = (task.effort.points, reached.bytes_per_point());
        let points = self.points.max(if is_fine { settled } else { first }).min(task.most_bytes / working);
        let every_room = task.terms.problem.capacity.saturating_add(2).try_into().unwrap_or(usize::MAX);
        let points = points.min((MOST_VALUES / reached.count()).max(USUALLY_FINEST)).min(every_room);
        if points < 2 {
            return Err(Halt::Memory);
        }
        let table_points = points.min(task.most_bytes / 4 * 3 / kept);
        // On a coarser grid, a table would gain less than the grid loses.
        let has_table = wants_table && 2 * table_points >= first.min(points).max(4);
        let bare = (!has_table || 2 * table_points <= points).then_some((points, None));
        Ok(bare
            .into_iter()
            .chain(has_table.then(|| (table_points, Some(task.most_bytes - table_points * kept))))
            .collect())
    }

    /// `ceiling` is the lowest that passes of up to so many `points` gave. Says whether the estimate was so far below it that tuning
    /// should be done again, on a finer sketch.
    pub fn adapt(&mut self, points: usize, ceiling: f64, estimate: f64, task: &Task) -> bool {
        let tolerated =
            (TOLERATED_LOSS[0] * (estimate - task.wanted)).max(TOLERATED_LOSS[1] * task.mean_leg());
        let (excess, before) = ((ceiling - estimate) / tolerated, self.points);
        if excess > 1.0 {
            self.points = task.effort.points[2].min(before.max(points) * if excess > 4.0 { 4 } else { 2 });
        }
        self.points > before && ceiling - estimate > task.mean_leg().max(4.0 * tolerated)
    }
}
