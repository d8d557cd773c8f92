//! How fine a branch's grids are: as the estimate asks, and as the memory allows.

use crate::pass::Halt;
use crate::walks::certificate::Walks;
use crate::walks::labelling::MOST_CITIES;
use crate::walks::task::Task;

/// The grid is made finer if it adds more to the bound than both this share of the gap and this share of the scale.
const TOLERATED_LOSS: [f64; 2] = [0.1, 2e-3];

/// The certifying passes of one step.
pub struct Passes {
    /// The points that they should have.
    points: usize,
    /// The points of a pass that keeps no table.
    pub bare: Option<usize>,
    /// The points of a pass that keeps its table for labelling, and the bytes that this leaves.
    pub with_table: Option<(usize, usize)>,
}

#[derive(Clone, Copy, Default)]
pub struct Resolution {
    /// What earlier certificates have been found to need.
    pub points: usize,
}

impl Resolution {
    pub fn plan(self, walks: &Walks, is_settled: bool, task: &Task) -> Result<Passes, Halt> {
        let (count, [first, settled, _]) = (walks.states.len(), task.effort.points);
        let curves: usize = walks.states.iter().map(|states| states.len() + 1).sum();
        let most_items = (0..count).map(|city| walks.items_in(city).count()).fold(0, usize::max);
        // The bytes of a point: in two steps' curves, and to label, in those of all steps and of one city's items.
        let working = 2 * curves * size_of::<f64>();
        let kept = working + count * curves * size_of::<f32>() + 8 * most_items * size_of::<f64>();
        let points = self.points.max(if is_settled { settled } else { first }).min(task.most_bytes / working);
        if points < 2 {
            return Err(Halt::Memory);
        }
        let table_points = points.min(task.most_bytes / 4 * 3 / kept);
        // On a coarser grid, labelling would gain less than the grid loses.
        let labels = is_settled && count <= MOST_CITIES && table_points >= first;
        Ok(Passes {
            points,
            bare: (!labels || 2 * table_points <= points).then_some(points),
            with_table: labels.then(|| (table_points, task.most_bytes - table_points * kept)),
        })
    }

    /// `ceiling` is the lowest that the passes gave.
    pub fn adapt(&mut self, passes: &Passes, ceiling: f64, estimate: f64, task: &Task) {
        let tolerated = (TOLERATED_LOSS[0] * (estimate - task.wanted)).max(TOLERATED_LOSS[1] * task.scale);
        let excess = (ceiling - estimate) / tolerated;
        if excess > 1.0 {
            self.points = task.effort.points[2].min(passes.points * if excess > 2.0 { 4 } else { 2 });
        }
    }
}
