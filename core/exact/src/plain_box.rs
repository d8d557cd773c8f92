//! The box that an instance's hypervolumes are measured in, unless a suite gives one. Published figures rest on it, so it never changes.

use bittp_core::problem::{Instance, Item, Thief};
use bittp_core::quality::Bounds;

use crate::spanning_tree::spanning_tree_length;

/// With `L` the length of a minimum spanning tree, the times start at `L / max_speed` and span `2 L / √(min_speed × max_speed)`. The
/// profits reach the fractional knapsack's, rounded down. `L` and that profit count as at least 1.
///
/// Each step is exact or rounded as IEEE 754 prescribes, which a logarithm would not be.
pub fn plain_box(instance: &Instance) -> Bounds {
    let (length, Thief { min_speed, max_speed, .. }) =
        (spanning_tree_length(instance).max(1.0), instance.thief());
    let time_min = length / max_speed;
    let time_max = time_min + 2.0 * length / (min_speed * max_speed).sqrt();
    [time_min, time_max, fractional_knapsack(instance).max(1) as f64].try_into().expect("the box has an area")
}

/// Of the items that fit. Halving finds the item that is split in linear time.
fn fractional_knapsack(instance: &Instance) -> u64 {
    let (mut room, mut profit) = (instance.thief().capacity, 0);
    let mut items = Vec::from_iter(
        instance.items().iter().copied().filter(|item| item.profit > 0 && item.weight <= room),
    );
    let product = |a: u64, b: u64| u128::from(a) * u128::from(b);
    let denser_first = |a: &Item, b: &Item| product(b.profit, a.weight).cmp(&product(a.profit, b.weight));
    let mut open = &mut items[..];
    while !open.is_empty() {
        let (denser, middle, others) = open.select_nth_unstable_by(open.len() / 2, denser_first);
        let Some(left) = room.checked_sub(denser.iter().map(|item| item.weight).sum()) else {
            open = denser;
            continue;
        };
        profit += denser.iter().map(|item| item.profit).sum::<u64>();
        if middle.weight > left {
            return profit + (product(middle.profit, left) / u128::from(middle.weight)) as u64;
        }
        (room, profit, open) = (left - middle.weight, profit + middle.profit, others);
    }
    profit
}
