//! The dynamic programme along one tour: Packing While Travelling.
//!
//! Its bound is one [`LadenLegs`] of lines. Going against an item's margin costs that margin, so only items with a margin within the
//! distance from ceiling to floor are still open.

use bittp_core::problem::{Item, Packing, Solution, Tour};

use super::labels::{Label, STAGE_ITEMS, Trail, WORKING_COPIES, decide};
use super::laden_legs::LadenLegs;
use super::lines::{Line, gain, margin};
use super::pass::{Meet, Pass, Scope, Setting};
use super::trusted::problem::Halt;

const BISECTIONS: usize = 50;

pub(super) struct GivenTour<'a> {
    setting: Setting<'a>,
    tour: &'a Tour,
    /// By position: a line that holds on arriving there.
    lines: Vec<Line>,
}

impl<'a> GivenTour<'a> {
    pub fn new(setting: Setting<'a>, tour: &'a Tour) -> Self {
        let steps = (0..BISECTIONS).take_while(|_| setting.go_on().is_ok());
        let lines =
            LadenLegs::new(setting.instance, tour).lowest_lines(setting.clock, setting.weights, steps);
        Self { setting, tour, lines }
    }
}

fn items_in<'a>(setting: &Setting<'a>, city: usize) -> impl Iterator<Item = (usize, &'a Item)> + use<'a> {
    let space = setting.space;
    space.items_in(city).iter().map(|&index| (index as usize, &space.items()[index as usize]))
}

impl Scope for GivenTour<'_> {
    fn ceiling(&self) -> f64 {
        self.lines[0].height
    }

    fn sweep(&self, pass: Pass, meet: Meet) -> Result<u64, Halt> {
        let (setting, leeway) = (&self.setting, self.ceiling() - pass.floor);
        let (items, capacity) = (setting.instance.items(), setting.clock.thief.capacity);
        let (mut labels, mut trail, mut open) = (vec![Label::START], Trail::default(), Vec::new());
        let (mut fixed, mut profit_left) =
            (Packing::empty(items.len()), items.iter().map(|item| item.profit).sum::<u64>());
        for (position, ((city, next), mut line)) in
            self.tour.edges().zip(self.lines.iter().copied()).enumerate()
        {
            let (mut weight, mut profit, first_open) = (0, 0, open.len());
            for (index, item) in items_in(setting, city) {
                let (margin, gain) = (
                    margin(item, setting.weights, line.price),
                    gain(item, setting.weights, line.price, capacity),
                );
                if margin.abs() > leeway {
                    (line.height, profit_left) = (line.height - gain, profit_left - item.profit);
                    if gain > 0.0 {
                        fixed.set(index, true);
                        (weight, profit) = (weight + item.weight, profit + item.profit);
                    }
                } else {
                    open.push(index);
                }
            }
            update(&mut labels, |label| {
                label
                    .with(weight, profit, capacity)
                    .filter(|label| label.has_hope(setting, &pass, line.at(label.load), profit_left))
            });
            for (number, item) in open.iter().map(|&index| &items[index]).enumerate().skip(first_open) {
                setting.go_on()?;
                if trail.bytes() + WORKING_COPIES * size_of_val(&labels[..]) > pass.most_bytes {
                    return Err(Halt::Memory);
                }
                line.height -= gain(item, setting.weights, line.price, capacity);
                profit_left -= item.profit;
                let has_hope =
                    |label: &Label| label.has_hope(setting, &pass, line.at(label.load), profit_left);
                decide(&mut labels, (number % STAGE_ITEMS, item), setting, &pass, has_hope);
                if (number + 1) % STAGE_ITEMS == 0 {
                    trail.end_stage(number / STAGE_ITEMS, &mut labels)?;
                }
            }
            setting.go_on()?;
            let length = setting.instance.distance(city, next);
            update(&mut labels, |label| label.driven(setting, position, length));
        }
        trail.end_stage(open.len() / STAGE_ITEMS, &mut labels)?;
        for label in &labels {
            setting.go_on()?;
            meet(label.point, &|| {
                let mut packing = fixed.clone();
                for (stage, picks) in trail.back_from(label) {
                    picks.for_each(|bit| packing.set(open[stage * STAGE_ITEMS + bit], true));
                }
                Solution { tour: self.tour.clone(), packing }
            });
        }
        Ok(trail.len() as u64)
    }
}

fn update(labels: &mut Vec<Label>, change: impl Fn(Label) -> Option<Label>) {
    labels.retain_mut(|label| change(*label).map(|changed| *label = changed).is_some());
}
