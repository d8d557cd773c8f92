//! A part of all tours, and the work that lowers its bound.

use bittp_core::problem::{Evaluated, Tour};
use bittp_core::quality::Front;

use super::certificate::{Steps, Walks};
use super::grid::Grid;
use super::labelling::{Allowance, Labelling};
use super::memory::States;
use super::multipliers::Rewards;
use super::task::Task;
use super::tuning::{Depths, Guess, Resolution, Tuner};
use crate::pass::{Dominance, Halt};

/// Packing a tour counts as so much work of labelling for each of its cities and items.
const WORK_OF_PACKING: usize = 300;

pub(super) struct Branch {
    steps: Steps,
    /// Each of its solutions with more value has been met, or one that dominates it.
    pub unmet: f64,
    /// None of its solutions has more value, met or not.
    pub ceiling: f64,
    pub guess: Guess,
    /// It is kept from one call to the next, until it has settled.
    tuner: Option<Box<Tuner>>,
    pub is_settled: bool,
    resolution: Resolution,
    /// How often a forebear was split blindly, for want of a hint. Each time doubles the allowance of labelling.
    blind_splits: u32,
}

impl Branch {
    /// All tours. No solution has more value than `ceiling`.
    pub fn root(city_count: usize, ceiling: f64, guess: Guess) -> Self {
        let steps = (0..city_count).map(|city| if city == 0 { 0..=0 } else { 1..=city_count - 1 }).collect();
        let resolution = Resolution::default();
        Self {
            steps,
            unmet: ceiling,
            ceiling,
            guess,
            tuner: None,
            is_settled: false,
            resolution,
            blind_splits: 0,
        }
    }

    /// Two branches that hold all its tours between them: a city is entered by some step, or later. `None` if each city has one step.
    pub fn split(&self) -> Option<[Self; 2]> {
        let is_inside = |&(city, step): &(usize, usize)| {
            (*self.steps[city].start()..*self.steps[city].end()).contains(&step)
        };
        let hint = self.guess.split().filter(is_inside);
        let middles = self.steps.iter().map(|steps| steps.start().midpoint(*steps.end())).enumerate();
        let widest = middles.filter(is_inside).max_by_key(|&(city, _)| self.steps[city].clone().count());
        let (city, step) = hint.or(widest)?;
        Some([*self.steps[city].start()..=step, step + 1..=*self.steps[city].end()].map(|part| {
            let mut steps = self.steps.clone();
            steps[city] = part;
            let (guess, blind_splits) =
                (self.guess.for_child(), self.blind_splits + u32::from(hint.is_none()));
            Self { steps, guess, tuner: None, is_settled: false, blind_splits, ..*self }
        }))
    }

    /// Ends a branch that cannot be split, and so holds one tour or none.
    pub fn pack_its_tour(&mut self, task: &Task, found: &mut Front<Evaluated>) -> Result<(), Halt> {
        let city_at =
            |step: usize| self.steps.iter().position(|steps| steps.contains(&step)).map(|city| city as u32);
        if let Some(cities) = (0..self.steps.len()).map(city_at).collect::<Option<Vec<u32>>>() {
            task.pack(&Tour::from_cycle(&cities), task.wanted, found)?;
        }
        self.unmet = self.unmet.min(task.wanted);
        Ok(())
    }

    /// Tunes the multipliers for a while, and certifies them. Once they have settled it labels. `found` gets what it meets.
    pub fn advance(&mut self, task: &Task, found: &mut Front<Evaluated>) -> Result<(), Halt> {
        let new_tuner = || Box::new(Tuner::new(task, &self.steps, &self.guess, self.resolution.points));
        let mut tuner = self.tuner.take().unwrap_or_else(new_tuner);
        let (is_settled, estimate) = (tuner.run(task, &self.steps)?, tuner.estimate());
        (self.guess, self.tuner) = (tuner.guess(), (!is_settled).then_some(tuner));

        let (states, steps) = (States::of(&self.guess.memory, self.steps.len()), self.steps.clone());
        let walks = Walks { setting: task.setting, states: &states, steps: &steps };
        let rewards = &Rewards::new(&self.guess.multipliers.cuts, &self.guess.multipliers.values);
        let (passes, mut ceiling) = (self.resolution.plan(&walks, is_settled, task)?, f64::INFINITY);
        if let Some(points) = passes.bare {
            ceiling = walks.certify(rewards, &Grid::new(&task.setting, points), false)?.ceiling;
            self.lower_to(ceiling);
        }
        if let Some((points, most_bytes)) = passes.with_table {
            let grid = &Grid::new(&task.setting, points);
            let certificate = &walks.certify(rewards, grid, true)?;
            ceiling = ceiling.min(certificate.ceiling);
            self.lower_to(ceiling);

            let usual_work = task.effort.labelling * steps.len().pow(2);
            let most_work = usual_work.saturating_mul(2_usize.saturating_pow(self.blind_splits));
            let (dominance, allowance) = (task.dominance, Allowance::new(most_work, most_bytes));
            let labelling = Labelling { walks, rewards, grid, certificate, dominance, allowance };
            self.label(labelling, Task { most_bytes, ..*task }, found)?;
        }
        self.resolution.adapt(&passes, ceiling, estimate, task);
        self.is_settled = is_settled;
        Ok(())
    }

    fn lower_to(&mut self, ceiling: f64) {
        (self.ceiling, self.unmet) = (self.ceiling.min(ceiling), self.unmet.min(ceiling));
    }

    /// Passes with a falling level. One that is finished has met all that reaches its level.
    fn label(
        &mut self,
        mut labelling: Labelling,
        mut task: Task,
        found: &mut Front<Evaluated>,
    ) -> Result<(), Halt> {
        let (ceiling, instance) = (labelling.certificate.ceiling, task.setting.instance);
        let work_of_packing = WORK_OF_PACKING * (instance.city_count() + instance.items().len());
        let mut depths =
            Depths::new(task.scale / instance.city_count() as f64, task.dominance == Dominance::Value);
        while let Some(depth) = depths.next(ceiling - task.wanted).filter(|_| self.unmet > task.wanted) {
            let level = task.wanted.max(ceiling - depth);
            let floor = task.floor(level);
            let mut meet = |tour: &Tour| {
                labelling.allowance.spend(work_of_packing, 0)?;
                task.pack(tour, level.max(task.wanted), found)?;
                if task.dominance == Dominance::Value {
                    let values = found.iter().map(|one| task.setting.weights.value(one.objectives()));
                    task.wanted = values.fold(task.wanted, f64::max);
                }
                Ok(task.floor(level.max(task.wanted)))
            };
            match labelling.list_tours(floor, &mut meet) {
                Err(Halt::Memory) => break,
                outcome => outcome?,
            }
            self.unmet = self.unmet.min(level.max(task.wanted));
            depths.record(depth, labelling.allowance.take_share_used());
        }
        Ok(())
    }
}
