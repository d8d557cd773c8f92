//! Making an overweight packing fit.

use crate::plugin::Context;
use crate::problem::{Solution, Subproblem};
use crate::search::fit::repair_packing;

/// `solution` without its items of the least profit per weight, dropped one by one until the others fit the knapsack.
///
/// Its tour and packing must have the instance's sizes. One that fits already comes back as it is.
pub fn repair(Solution { tour, packing }: Solution, context: &Context) -> Solution {
    let packing = repair_packing(&Subproblem::weighted(1.0, 1.0), &tour, packing, context.space());
    Solution { tour, packing }
}
