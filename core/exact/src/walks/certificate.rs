//! The certifying pass: the best value of any walk with its rewards, from above. Every bound of the method comes from here.
//!
//! A *walk* leaves home, enters a city at each of the steps 1 to n − 1, and returns. It may enter a city twice, and pick its items
//! twice. Every tour is a walk, and its rewards are not negative, so no solution is worth more than the best walk.

use std::ops::RangeInclusive;

use bittp_core::problem::Item;
use rayon::prelude::*;

use super::grid::{Grid, Mover, add_item, add_leg};
use super::memory::States;
use super::multipliers::Rewards;
use crate::pass::{Halt, Setting};
use crate::prover::slack;

/// More than the roundings of one leg, item or multiplier can move a value, as a share of the largest value.
const ROUNDING: f64 = 32.0 * f64::EPSILON;

/// By city: the steps at which it may be entered. Home has step 0.
pub(super) type Steps = Vec<RangeInclusive<usize>>;

/// The walks that are permitted.
#[derive(Clone, Copy)]
pub(super) struct Walks<'a> {
    pub setting: Setting<'a>,
    pub states: &'a [States],
    pub steps: &'a Steps,
}

/// The curves of one city at one step.
#[derive(Clone, Default)]
pub(super) struct Curves<T> {
    /// It holds on leaving by a plain arc, or for home.
    pub plain: Vec<T>,
    /// By state: they hold on arriving, before the items.
    pub arriving: Vec<Vec<T>>,
}

pub(super) struct Certificate {
    /// No solution whose tour keeps to the steps has more value.
    pub ceiling: f64,
    /// More than rounding has taken from any value, its rewards included.
    pub rounding: f64,
    /// By step and city, rounded up, if it was asked for.
    pub table: Vec<Vec<Curves<f32>>>,
}

impl Certificate {
    /// The curves of the step after `step`. After the last there are none.
    pub fn onward(&self, step: usize) -> &[Curves<f32>] {
        self.table.get(step + 1).map_or(&[], Vec::as_slice)
    }
}

impl Walks<'_> {
    pub fn certify(&self, rewards: &Rewards, grid: &Grid, keeps_table: bool) -> Result<Certificate, Halt> {
        let count = self.states.len();
        let (mut here, mut onward) = (vec![Curves::default(); count], vec![Curves::default(); count]);
        let mut table = Vec::new();
        for step in (0..count).rev() {
            let fill = |(city, curves): (usize, &mut Curves<f64>)| {
                self.setting.go_on()?;
                self.fill(curves, (step, city), &onward, rewards, grid)?;
                Ok(if keeps_table { curves.rounded_up() } else { Curves::default() })
            };
            table.push(here.par_iter_mut().enumerate().map(fill).collect::<Result<_, _>>()?);
            std::mem::swap(&mut here, &mut onward);
        }
        table.reverse();
        // A tour's value passes through one operation for each leg, item and multiplier.
        let operations = count + self.setting.instance.items().len() + rewards.terms;
        let rounding = ROUNDING * operations as f64 * (grid.magnitude + rewards.magnitude);
        let start = &onward[0].arriving[0];
        if start.is_empty() {
            return Ok(Certificate { ceiling: f64::NEG_INFINITY, rounding, table });
        }
        let best = rewards.at_start + grid.read(start, grid.room) + rounding;
        Ok(Certificate {
            ceiling: best + slack(self.setting.instance, self.setting.weights, best),
            rounding,
            table,
        })
    }

    fn fill(
        &self,
        curves: &mut Curves<f64>,
        (step, city): (usize, usize),
        onward: &[Curves<f64>],
        rewards: &Rewards,
        grid: &Grid,
    ) -> Result<(), Halt> {
        let (states, mut mover) = (&self.states[city], Mover::default());
        curves.plain.clear();
        curves.arriving.resize(states.len(), Vec::new());
        if !self.steps[city].contains(&step) {
            curves.arriving.iter_mut().for_each(Vec::clear);
            return Ok(());
        }
        let mut leave_for = |to: usize, onward: &[f64]| {
            add_leg(&mut curves.plain, onward, rewards.legs[city][to], self.cost(city, to), grid);
        };
        if step + 1 == self.states.len() {
            leave_for(0, &vec![0.0; grid.len()]);
        } else {
            states.plain.iter().for_each(|&to| leave_for(to, &onward[to].arriving[0]));
        }
        for (state, curve) in curves.arriving.iter_mut().enumerate() {
            curve.clone_from(&curves.plain);
            self.add_special_legs(curve, (city, state), onward, rewards, grid);
        }
        // State 0 may go wherever another may, so if it has no way on, none has.
        for (rank, item) in self.items_in(city).enumerate() {
            self.setting.go_on_at(rank)?;
            let trends = grid.trends(&curves.arriving[0]);
            curves.arriving.iter_mut().for_each(|curve| add_item(curve, item, &trends, grid, &mut mover));
        }
        Ok(())
    }

    /// Makes a city's plain curve hold on leaving it in `state`. `onward` has the next step's curves, and after the last step none.
    pub fn add_special_legs<T: Copy + Into<f64>>(
        &self,
        curve: &mut Vec<f64>,
        (city, state): (usize, usize),
        onward: &[Curves<T>],
        rewards: &Rewards,
        grid: &Grid,
    ) {
        for &to in &self.states[city].special {
            let next = self.states[city].next(state, to);
            if let Some(onward) = next.and_then(|next| onward.get(to)?.arriving.get(next)) {
                add_leg(curve, onward, rewards.legs[city][to], self.cost(city, to), grid);
            }
        }
    }

    /// What a leg costs at a pace of 1.
    #[inline]
    pub fn cost(&self, from: usize, to: usize) -> f64 {
        self.setting.weights.time * self.setting.instance.distance(from, to)
    }

    /// Its weighted profit, and its weight.
    pub fn weighted(&self, item: &Item) -> (f64, u64) {
        (self.setting.weights.profit * item.profit as f64, item.weight)
    }

    pub fn items_in(&self, city: usize) -> impl Iterator<Item = (f64, u64)> {
        self.setting.items_in(city).map(|item| self.weighted(item))
    }
}

impl Curves<f64> {
    fn rounded_up(&self) -> Curves<f32> {
        let up = |value: &f64| {
            (value + value.abs() * f64::from(f32::EPSILON) + f64::from(f32::MIN_POSITIVE)) as f32
        };
        let all_up = |curve: &Vec<f64>| curve.iter().map(up).collect();
        Curves { plain: all_up(&self.plain), arriving: self.arriving.iter().map(all_up).collect() }
    }
}
