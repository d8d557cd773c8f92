//! One chain of lines along a tour. With the tangents of the best fractional packing, its ceiling is seldom an item's profit too high.

use bittp_core::problem::{Instance, Item, Tour};

use super::lines::{Line, gain};
use super::pass::Clock;
use super::trusted::problem::Weights;

/// A tour with what lies along it. It needs no search tables, so it can give a bound before those are built.
pub(super) struct LadenLegs {
    /// By position: the length of the leg that leaves it.
    lengths: Vec<f64>,
    /// With their positions, from the last to the first.
    items: Vec<(usize, Item)>,
    /// All profit over all weight.
    usual_density: f64,
}

impl LadenLegs {
    pub fn new(instance: &Instance, tour: &Tour) -> Self {
        let positions = tour.positions();
        let mut items: Vec<_> =
            instance.items().iter().map(|&item| (positions[item.city] as usize, item)).collect();
        items.sort_by_key(|&(position, _)| std::cmp::Reverse(position));
        let total = |of: fn(&Item) -> u64| instance.items().iter().map(of).sum::<u64>().max(1) as f64;
        Self {
            lengths: tour.edges().map(|(from, to)| instance.distance(from, to)).collect(),
            items,
            usual_density: total(|item| item.profit) / total(|item| item.weight),
        }
    }

    /// By position: a line that holds on arriving there.
    ///
    /// Every guess at the final load gives sound lines. It bisects for the one that gives the lowest, once for each of `steps`.
    pub fn lowest_lines(&self, clock: Clock, weights: Weights, steps: impl Iterator) -> Vec<Line> {
        let (mut low, mut high, mut lines) = (0.0, 2.0, self.shoot(clock, weights, 0.0).0);
        for _ in steps {
            let aim = (low + high) / 2.0;
            let (trial, left_over) = self.shoot(clock, weights, aim);
            if trial[0].height < lines[0].height {
                lines = trial;
            }
            (low, high) = if left_over < 0.0 { (aim, high) } else { (low, aim) };
        }
        lines
    }

    /// Walks back from the end as the [`Packer`](bittp_core::search::Packer) does. Gives the lines, and the load left over at the start.
    fn shoot(&self, clock: Clock, weights: Weights, aim: f64) -> (Vec<Line>, f64) {
        let (capacity, mut lines) = (clock.thief.capacity, vec![Line::default(); self.lengths.len()]);
        let price_of_room = weights.profit * self.usual_density * (aim - 1.0).max(0.0) / (2.0 - aim);
        let (mut line, mut load) =
            (Line::at_home(price_of_room, capacity as f64), capacity as f64 * aim.min(1.0));
        let mut items = self.items.iter().peekable();
        for (position, length) in self.lengths.iter().enumerate().rev() {
            line = line.before_leg(weights.time * length, clock.tangent(position, load));
            while let Some((_, item)) = items.next_if(|(place, _)| *place == position) {
                let gain = gain(item, weights, line.price, capacity);
                line.height += gain;
                load -= if gain > 0.0 { item.weight as f64 } else { 0.0 };
            }
            lines[position] = line;
        }
        (lines, load)
    }
}
