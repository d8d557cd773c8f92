//! A part of all tours, and the work that lowers its bound.

use std::collections::BTreeMap;

use bittp_core::problem::Evaluated;
use bittp_core::quality::Front;

use super::task::Task;
use super::tuning::{Depths, Guess, Resolution, Tuner};
use crate::trusted::allowance::Allowance;
use crate::trusted::arcs::{Arcs, Split};
use crate::trusted::backward::{Table, Walks};
use crate::trusted::certificate::{Stage, StatedLabelling};
use crate::trusted::grid::Grid;
use crate::trusted::labelling::MOST_CITIES;
use crate::trusted::memory::States;
use crate::trusted::problem::{Dominance, Halt};

/// The sieve is used at a gap of up to so many mean legs, and again once the gap has fallen to this share.
const WIDEST_GAP_TO_SIEVE: f64 = 7.0;
const FALL_TO_SIEVE_AGAIN: f64 = 0.55;
/// A walk's value, as tuning knows it, is seldom wrong by more mean legs.
const DOUBT: f64 = 0.05;

pub(super) struct Branch {
    /// In the certificate.
    pub place: usize,
    arcs: Arcs,
    /// A split that needs no hint. There is none if its arcs hold one tour at most.
    blind_question: Option<Split>,
    /// What the certificate has yet to take over.
    pub new_stages: Vec<Stage>,
    /// Each solution on its arcs with more value has been met, or one that dominates it.
    pub unmet: f64,
    /// No solution on its arcs has more value, met or not.
    pub ceiling: f64,
    /// The ceiling at the last sieve.
    sieved_at: f64,
    pub guess: Guess,
    /// It is kept from one call to the next, until it has settled.
    tuner: Option<Box<Tuner>>,
    pub is_settled: bool,
    /// What to split it by, once it has settled.
    question: Option<Split>,
    resolution: Resolution,
    depths: Depths,
    /// How often a forebear was split blindly, for want of a hint. Each time doubles the allowance of labelling.
    blind_splits: u32,
}

impl Branch {
    /// All tours.
    pub fn root(city_count: usize, guess: Guess) -> Self {
        let arcs = Arcs::all(city_count);
        Self {
            place: 0,
            blind_question: blind_question(&arcs, city_count),
            arcs,
            new_stages: Vec::new(),
            unmet: f64::INFINITY,
            ceiling: f64::INFINITY,
            sieved_at: f64::INFINITY,
            guess,
            tuner: None,
            is_settled: false,
            question: None,
            resolution: Resolution::default(),
            depths: Depths::default(),
            blind_splits: 0,
        }
    }

    /// A question, and the branches for its two answers, which get the places from `first` on. `None` if it holds one tour at most.
    pub fn split(&self, first: usize, city_count: usize) -> Option<(Split, [Self; 2])> {
        let hint = self.question.map(|question| (question, self.arcs.split(question)));
        let hint = hint.filter(|(_, halves)| !halves.contains(&self.arcs));
        let blind_splits = self.blind_splits + u32::from(hint.is_none());
        let (question, [yes, no]) =
            hint.or_else(|| self.blind_question.map(|question| (question, self.arcs.split(question))))?;
        let half = |place: usize, arcs: Arcs| {
            let (guess, new_stages) = (self.guess.for_child(), Vec::new());
            Self {
                place,
                blind_question: blind_question(&arcs, city_count),
                arcs,
                new_stages,
                guess,
                tuner: None,
                is_settled: false,
                blind_splits,
                depths: self.depths.for_child(),
                ..*self
            }
        };
        Some((question, [half(first, yes), half(first + 1, no)]))
    }

    /// Tunes the multipliers for a while, and makes a backward pass with them. `found` gets what it meets.
    pub fn advance(&mut self, mut task: Task, found: &mut Front<Evaluated>) -> Result<(), Halt> {
        let mut tuner = match self.tuner.take() {
            Some(tuner) => tuner,
            None => Box::new(Tuner::new(&task, &self.arcs, &self.guess, self.resolution.points)?),
        };
        let (is_settled, estimate) =
            (tuner.run(&task, &self.arcs, self.depths.worth_a_try())?, tuner.estimate());
        let tours = tuner.take_tours();
        self.guess = tuner.guess();
        for (tour, value) in tours {
            let least = value - DOUBT * task.mean_leg();
            if least + 2.0 * DOUBT * task.mean_leg() > task.wanted {
                task.pack(&tour, least.max(task.wanted), found)?;
                task.rise_to(found);
            }
        }
        let could_split = self.blind_question.is_some();
        let is_too_coarse = self.make_passes(&mut task, (is_settled, estimate), found)?;
        // If the sieve has left one tour, that has yet to be labelled.
        let has_become_one_tour = could_split && self.blind_question.is_none();
        self.is_settled = is_settled && !is_too_coarse && !has_become_one_tour;
        if is_too_coarse {
            self.guess.forget_values();
        } else if !is_settled {
            self.tuner = Some(tuner);
        } else if self.unmet > task.wanted {
            self.question = tuner.best_question(&task, &self.arcs)?;
        }
        Ok(())
    }

    /// The backward passes, with labelling and the sieve where they promise to pay. Says whether tuning's `estimate` was far too low.
    fn make_passes(
        &mut self,
        task: &mut Task,
        (is_settled, estimate): (bool, f64),
        found: &mut Front<Evaluated>,
    ) -> Result<bool, Halt> {
        let (arcs, states) = (self.arcs.clone(), States::of(&self.guess.memory, task.city_count())?);
        let walks = Walks { terms: task.terms, arcs: &arcs, states: &states };
        let (reached, relaxation) = (walks.reached()?, self.guess.relaxation());
        let rewards = relaxation
            .rewards(task.city_count())
            .expect("tuning keeps to the cities, and makes only valid cuts");
        let (gap, last_gap) = (estimate - task.wanted, self.sieved_at - task.wanted);
        let needed = gap / task.mean_leg();
        let is_near = self.must_label(task) || needed < 1.5 * self.depths.worth_a_try();
        let labels = task.city_count() <= MOST_CITIES
            && if is_settled {
                is_near || self.depths.first(needed).is_some()
            } else {
                needed < self.depths.worth_a_try()
            };
        let sieves = gap < (WIDEST_GAP_TO_SIEVE * task.mean_leg()).min(FALL_TO_SIEVE_AGAIN * last_gap);
        let passes = self.resolution.plan(&reached, labels && is_near, labels || sieves, task)?;
        let mut lowest = f64::INFINITY;
        for &(points, spare_bytes) in &passes {
            let grid = Grid::new(&task.terms, points);
            let table = walks.backward(&reached, &rewards, &grid, spare_bytes.is_some())?;
            let (relaxation, ceiling) = (relaxation.clone(), table.ceiling.max(f64::MIN));
            self.new_stages.push(Stage { relaxation, points, ceiling, labelling: None, sieve: None });
            (lowest, self.ceiling, self.unmet) =
                (lowest.min(ceiling), self.ceiling.min(ceiling), self.unmet.min(ceiling));
            let Some(most_bytes) = spare_bytes else { continue };
            if labels {
                self.label(&table, task, most_bytes, found)?;
            }
            if sieves && self.unmet > task.wanted {
                (self.arcs, self.sieved_at) = (table.sieve(task.wanted)?, ceiling);
                self.blind_question = blind_question(&self.arcs, task.city_count());
                self.last_stage().sieve = Some(task.wanted);
            }
        }
        Ok(self.resolution.adapt(passes[0].0, lowest, estimate, task))
    }

    /// Whether branching can do little for it. Below the best value, the solutions have to be listed in any case.
    fn must_label(&self, task: &Task) -> bool {
        task.dominance != Dominance::Value || self.blind_splits > 0 || self.blind_question.is_none()
    }

    fn last_stage(&mut self) -> &mut Stage {
        self.new_stages.last_mut().expect("a pass has been made")
    }

    /// Passes with a falling level. One that is finished has met all that reaches its level.
    fn label(
        &mut self,
        table: &Table,
        task: &mut Task,
        most_bytes: usize,
        found: &mut Front<Evaluated>,
    ) -> Result<(), Halt> {
        let usual_work =
            task.effort.labelling[usize::from(task.dominance != Dominance::Value)] * task.city_count().pow(2);
        let (must_label, is_one_tour) = (self.must_label(task), self.blind_question.is_none());
        let most_work = if is_one_tour {
            usize::MAX
        } else {
            usual_work.saturating_mul(2_usize.saturating_pow(self.blind_splits))
        };
        if must_label {
            self.depths = Depths::default();
        }
        // One tour cannot be split, so only labelling can end it.
        let (mut passes, mut last_resort) = (Vec::new(), is_one_tour.then_some(f64::INFINITY));
        while self.unmet > task.wanted
            && let needed = (table.ceiling - task.wanted) / task.mean_leg()
            && let Some(depth) = self
                .depths
                .next(&passes, needed, self.place == 0 || must_label)
                .or_else(|| last_resort.take())
        {
            let (level, allowance) = (
                task.wanted.max(table.ceiling - depth * task.mean_leg()),
                Allowance::new(most_work, most_bytes),
            );
            // By tour: the least value that was met on it.
            let mut met = BTreeMap::new();
            let outcome = table.label(level, task.dominance, &allowance, &mut |point, tour| {
                let least = met.entry(tour.to_vec()).or_insert(f64::INFINITY);
                *least = task.terms.weights.of(point).min(*least);
            });
            let packing = Task { most_bytes, ..*task };
            let outcome =
                met.iter().try_for_each(|(tour, &least)| packing.pack(tour, least, found)).and(outcome);
            passes.push((
                depth.min(needed),
                if outcome.is_ok() { allowance.share_used().min(0.99) } else { 1.0 },
            ));
            if outcome == Err(Halt::Memory) {
                task.rise_to(found);
                continue;
            }
            outcome?;
            task.rise_to(found);
            let level = level.max(task.wanted);
            self.last_stage().labelling = Some(StatedLabelling {
                floor: level,
                dominance: task.dominance,
                work: allowance.work_done(),
            });
            self.unmet = self.unmet.min(level);
        }
        Ok(())
    }
}

/// It halves the widest range of steps that a city has.
fn blind_question(arcs: &Arcs, city_count: usize) -> Option<Split> {
    let mut ranges = vec![(usize::MAX, 0); city_count];
    arcs.iter().for_each(|(leg, _, to)| ranges[to] = (ranges[to].0.min(leg + 1), leg + 1));
    let wide = ranges.into_iter().enumerate().filter(|(_, (first, last))| first < last);
    let (city, (first, last)) = wide.max_by_key(|(_, (first, last))| last - first)?;
    Some(Split::Visit { city, step: first.midpoint(last) })
}
