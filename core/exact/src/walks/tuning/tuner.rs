//! The rounds of tuning for one branch.

use bittp_core::search::Random;
use rand::SeedableRng;

use super::bundle::{Bundle, Route, Walk};
use super::guess::Guess;
use super::progress::{NextPhase, Progress, Round};
use super::scout::Scout;
use super::sketch::{Block, Sketch};
use super::survey::{Table, path};
use super::{fractional, separation};
use crate::trusted::arcs::{Arcs, Split};
use crate::trusted::backward::Walks;
use crate::trusted::memory::States;
use crate::trusted::multipliers::Rewards;
use crate::trusted::problem::Halt;
use crate::walks::task::Task;

/// The points of the sketch until the memory first grows, and after that.
const POINTS: [usize; 2] = [64, 128];
/// Those for the value of a single walk, at the least. An instance that needs a much finer grid gets a finer sketch too.
const FINE_POINTS: usize = 1024;
/// The rounds between two backward passes: at first, at the most, and for a branch that starts from its parent's.
const ROUNDS: [usize; 3] = [3, 20, 80];
const STEPS_PER_ROUND: usize = 14;
/// The walks that each step draws from the shortlist, all but the first with noise.
const DRAWS: usize = 10;
/// The least, the first and the longest stride, in mean legs.
const STRIDES: [f64; 3] = [0.001, 0.17, 0.33];
/// Surveys keep to the rooms of the bundle's walks, and after so many rounds one at all rooms checks them.
const ROUNDS_BETWEEN_CHECKS: usize = 8;
/// The steps that try out one half of a split, and their least first stride.
const TRIAL_STEPS: usize = 10;
const TRIAL_STRIDE: f64 = 0.05;
/// For each city: the most states, the arcs that one growth changes, and the walks that the bundle keeps.
const STATES: usize = 30;
const GROWTH: usize = 1;
const WALKS: usize = 5;
const NEW_CUTS: usize = 25;
/// A cut goes after so many rounds without a multiplier.
const MOST_IDLE_ROUNDS: usize = 5;
/// As a share of the scale.
const FIRST_FINE: f64 = 0.005;

pub struct Tuner {
    guess: Guess,
    states: Vec<States>,
    bundle: Bundle,
    /// By cut: the rounds since its multiplier was positive.
    idle_cuts: Vec<usize>,
    scout: Scout,
    grown_points: usize,
    fine_sketch: Sketch,
    /// In mean legs.
    stride: f64,
    progress: Progress,
    rng: Random,
    /// The round from which a survey may keep to the rooms of the bundle's walks.
    narrow_from: usize,
    /// The walks that are tours, each with its value.
    tours: Vec<(Vec<u16>, f64)>,
}

impl Tuner {
    /// `points` are those that the backward pass has been found to need.
    pub fn new(task: &Task, arcs: &Arcs, guess: &Guess, points: usize) -> Result<Self, Halt> {
        let (states, fine_sketch) = (
            States::of(&guess.memory, task.city_count())?,
            Sketch::new(&task.terms, (points / 2).max(FINE_POINTS)),
        );
        let affordable = task.most_bytes / 3 / (STATES * task.city_count().pow(2) * size_of::<f32>());
        let grown_points = (points / 16).min(affordable).max(POINTS[1]).next_multiple_of(POINTS[0]);
        let is_fine = guess.has_grown || grown_points > POINTS[1];
        let walks = guess.walks.iter().take_while(|_| task.setting.go_on().is_ok());
        let walks = walks.map(|walk| {
            let is_known = !walk.value.is_nan();
            let value = if is_known {
                walk.value + walk.fine
            } else {
                fine_sketch.value(&Route { rooms: Vec::new(), ..(*walk.route).clone() })
            };
            Walk { value, fine: 0.0, ..walk.clone() }
        });
        let walks = walks.map(|walk| fined(walk, &states, arcs, task));
        Ok(Self {
            bundle: Bundle::new(walks, guess.cuts.clone(), task.city_count()),
            idle_cuts: vec![0; guess.cuts.len()],
            scout: Scout::new(Sketch::new(&task.terms, if is_fine { grown_points } else { POINTS[0] })),
            grown_points,
            guess: guess.clone(),
            states,
            fine_sketch,
            stride: STRIDES[1],
            progress: Progress::default(),
            rng: Random::seed_from_u64(1),
            tours: Vec::new(),
            narrow_from: 0,
        })
    }

    /// About the bound at its multipliers.
    pub fn estimate(&self) -> f64 {
        self.bundle.model(&self.guess.multipliers)
    }

    /// The tours that it has met since the last call, the best first.
    pub fn take_tours(&mut self) -> Vec<(Vec<u16>, f64)> {
        self.tours.sort_by(|a, b| b.1.total_cmp(&a.1));
        std::mem::take(&mut self.tours)
    }

    fn offer(&mut self, route: Route) {
        self.bundle.offer(route, |route @ Route { cities, .. }| {
            let (value, mut seen) = (self.fine_sketch.value(route), vec![false; cities.len()]);
            if cities.iter().all(|&city| !std::mem::replace(&mut seen[usize::from(city)], true)) {
                self.tours.push((cities.to_vec(), value));
            }
            value
        });
    }

    pub fn guess(&self) -> Guess {
        Guess { walks: self.bundle.walks.clone(), ..self.guess.clone() }
    }

    /// Goes on until a backward pass is due, or until the gap is well below `small_gap` mean legs. Says whether more rounds would be in vain.
    pub fn run(&mut self, task: &Task, arcs: &Arcs, small_gap: f64) -> Result<bool, Halt> {
        let (done, mut is_settled) = (self.progress.rounds, task.effort.rounds == 0);
        let due = if done == 0 && self.guess.has_grown {
            ROUNDS[2]
        } else {
            done + (2 * done).clamp(ROUNDS[0], ROUNDS[1])
        };
        let mut aim = task.wanted + 0.7 * small_gap * task.mean_leg();
        self.scout.table = Table::new(&Walks { terms: task.terms, arcs, states: &self.states })?;
        if done > 0 {
            aim = aim.min(task.wanted + 0.6 * (self.estimate() - task.wanted));
        } else if !is_settled {
            // A branch may permit no walk at all.
            is_settled = !self.survey(task, arcs, &self.guess.multipliers.clone(), self.is_narrow())?;
        }
        let is_due = |tuner: &Self| {
            tuner.progress.rounds >= due
                || tuner.progress.rounds >= done + ROUNDS[0] && tuner.estimate() <= aim
        };
        while !is_settled && !is_due(self) {
            let was_narrow = self.is_narrow();
            is_settled = self.round(task, arcs)?;
            if was_narrow
                && (is_settled || is_due(self) || self.progress.rounds.is_multiple_of(ROUNDS_BETWEEN_CHECKS))
            {
                is_settled &= self.holds_at_all_rooms(task, arcs)?;
            }
            is_settled |= self.progress.rounds >= task.effort.rounds;
        }
        // The backward pass needs the memory.
        self.scout.table = Table::default();
        Ok(is_settled)
    }

    /// The one after which a short descent on the shortlist lowers both halves most. This is known as strong branching.
    pub fn best_question(mut self, task: &Task, arcs: &Arcs) -> Result<Option<Split>, Halt> {
        let (count, before) = (task.city_count(), self.estimate());
        let questions = fractional::questions(&self.bundle.walks, count);
        if questions.len() < 2 {
            return Ok(questions.first().copied());
        }
        let walks = Vec::from_iter(self.bundle.least_idle(2 * count, &self.guess.multipliers));
        let (stride, mut best) = (self.stride.max(TRIAL_STRIDE), (0.0, None));
        for question in questions {
            let mut merit = 1.0;
            for half in &arcs.split(question) {
                let walks = walks.iter().map(|walk| fined(walk.clone(), &self.states, half, task));
                (self.bundle, self.stride) = (Bundle::new(walks, self.guess.cuts.clone(), count), stride);
                let multipliers = self.descend(task, half, TRIAL_STEPS)?;
                merit *=
                    (before - self.bundle.model(&multipliers).max(task.wanted)).max(1e-3 * task.mean_leg());
            }
            best = if merit > best.0 { (merit, Some(question)) } else { best };
        }
        Ok(best.1)
    }

    fn is_narrow(&self) -> bool {
        self.guess.has_grown && self.progress.rounds >= self.narrow_from
    }

    /// Whether a survey at all rooms confirms the estimate. If not, the next surveys are at all rooms too.
    fn holds_at_all_rooms(&mut self, task: &Task, arcs: &Arcs) -> Result<bool, Halt> {
        let before = self.estimate();
        self.survey(task, arcs, &self.guess.multipliers.clone(), false)?;
        let holds = self.estimate() - before < (0.1 * (before - task.wanted)).max(0.02 * task.mean_leg());
        if !holds {
            self.narrow_from = self.progress.rounds + ROUNDS_BETWEEN_CHECKS;
        }
        Ok(holds)
    }

    fn round(&mut self, task: &Task, arcs: &Arcs) -> Result<bool, Halt> {
        let trial = self.descend(task, arcs, STEPS_PER_ROUND)?;
        let promised = self.bundle.model(&trial);
        self.survey(task, arcs, &trial, self.is_narrow())?;
        let (before, reached) = (self.estimate(), self.bundle.model(&trial));
        if reached < before {
            self.guess.multipliers = trial;
        }
        // The shortlist has missed the best walks if the survey takes back most of the promise.
        self.scout.adapt_width(reached - promised > 0.7 * (before - promised));

        let fined = self.bundle.walks.iter().filter(|walk| walk.fine > 0.0).map(|walk| walk.weight).sum();
        let (gap, promise) =
            ((before.min(reached) - task.wanted) / task.scale, (before - promised) / task.scale);
        match self.progress.judge(Round { gap, promise, fined }, task.city_count()) {
            NextPhase::GoOn => self.renew_bundle(task, arcs),
            NextPhase::Grow => {
                self.grow(task, arcs)?;
                self.renew_bundle(task, arcs);
                self.survey(task, arcs, &self.guess.multipliers.clone(), self.is_narrow())?;
            }
            NextPhase::Settled => return Ok(true),
        }
        Ok(false)
    }

    /// Bundle steps that see only the shortlist. Gives the multipliers that they end at.
    fn descend(&mut self, task: &Task, arcs: &Arcs, steps: usize) -> Result<Vec<f64>, Halt> {
        let mut centre = self.guess.multipliers.clone();
        let Some(mut shortlist) =
            self.scout.shortlist(Walks { terms: task.terms, arcs, states: &self.states }, &self.bundle.walks)
        else {
            return Ok(centre);
        };
        for step in 0..steps {
            task.setting.go_on()?;
            let proposal = self.bundle.propose(&centre, self.stride * task.mean_leg());
            let promise = self.bundle.model(&centre) - self.bundle.model(&proposal);
            if !promise.is_finite() || promise < 1e-6 * task.scale && step > 2 {
                break;
            }
            let rewards = Rewards::new(&self.bundle.cuts, &proposal);
            shortlist.price(&rewards, &self.scout.sketch);
            for draw in 0..DRAWS {
                let noise = promise.max(1e-4 * task.scale) * draw as f64 / (2 * DRAWS) as f64;
                let route = shortlist.trace(&rewards, &self.scout.sketch, noise as f32, &mut self.rng);
                self.offer(route);
            }
            let kept_share = (self.bundle.model(&centre) - self.bundle.model(&proposal)) / promise.abs();
            if kept_share > 0.05 {
                centre = proposal;
            }
            let factor = if kept_share > 0.5 {
                1.5
            } else if kept_share < -3.0 {
                0.93
            } else {
                1.0
            };
            self.stride = (self.stride * factor).clamp(STRIDES[0], STRIDES[2]);
        }
        Ok(centre)
    }

    /// Says whether it found a walk.
    fn survey(
        &mut self,
        task: &Task,
        arcs: &Arcs,
        multipliers: &[f64],
        is_narrow: bool,
    ) -> Result<bool, Halt> {
        let (walks, known) = (
            Walks { terms: task.terms, arcs, states: &self.states },
            if is_narrow { &self.bundle.walks[..] } else { &[] },
        );
        let routes = self.scout.survey(
            walks,
            &Rewards::new(&self.bundle.cuts, multipliers),
            known,
            task.mean_leg(),
        )?;
        let has_found = !routes.is_empty();
        routes.into_iter().for_each(|route| self.offer(route));
        Ok(has_found)
    }

    /// Forbids the worst cycles of the fractional solution.
    fn grow(&mut self, task: &Task, arcs: &Arcs) -> Result<(), Halt> {
        let (count, mut changes) = (task.city_count(), 0);
        (self.guess.has_grown, self.scout.sketch) = (true, Sketch::new(&task.terms, self.grown_points));
        // A growth can add half as many states again, and the survey's table may take half of the memory.
        let affordable = task.most_bytes / 3 / (count * self.scout.sketch.blocks() * size_of::<Block>());
        let is_full = |states: &[States]| {
            states.iter().map(States::len).sum::<usize>() >= affordable.min(STATES * count)
        };
        for cycle in fractional::cycles(&self.bundle.walks) {
            if changes >= GROWTH * count || is_full(&self.states) {
                break;
            }
            changes += self.guess.forbid(cycle);
        }
        let old = std::mem::replace(&mut self.states, States::of(&self.guess.memory, count)?);
        self.progress.is_full = changes == 0 || is_full(&self.states);
        self.scout.renumber(&old, &self.states);
        self.scout.table = Table::new(&Walks { terms: task.terms, arcs, states: &self.states })?;
        Ok(())
    }

    /// Drops the walks and cuts that are long idle, and adds the cuts that the fractional solution breaks.
    fn renew_bundle(&mut self, task: &Task, arcs: &Arcs) {
        let (count, Guess { cuts, multipliers: values, has_grown, .. }) =
            (task.city_count(), &mut self.guess);
        let walks =
            self.bundle.least_idle(WALKS * count, values).map(|walk| fined(walk, &self.states, arcs, task));
        let walks: Vec<Walk> = walks.collect();

        let old = std::mem::take(cuts)
            .into_iter()
            .zip(values.split_off(count))
            .zip(std::mem::take(&mut self.idle_cuts));
        let old = old.map(|((cut, value), idle)| (cut, value, if value > 0.0 { 0 } else { idle + 1 }));
        // Far from the best multipliers, the fractional solution breaks hundreds of cuts that will not matter.
        let broken =
            if *has_grown { separation::broken_cuts(&walks, count, &mut self.rng) } else { Vec::new() };
        let new = broken.into_iter().take(NEW_CUTS).map(|cut| (cut, 0.0, 0));
        for (cut, value, idle) in old.filter(|(_, _, idle)| *idle <= MOST_IDLE_ROUNDS).chain(new) {
            if !cuts.contains(&cut) {
                cuts.push(cut);
                values.push(value);
                self.idle_cuts.push(idle);
            }
        }
        self.bundle = Bundle::new(walks, cuts.clone(), count);
    }
}

/// A walk that is no longer permitted still keeps the multipliers from straying. It pays a fine, which doubles while it has weight.
fn fined(walk: Walk, states: &[States], arcs: &Arcs, task: &Task) -> Walk {
    if walk.fine > 0.0 && walk.weight == 0.0 || path(states, arcs, &walk.route).is_some() {
        return walk;
    }
    let more = walk.fine.max(FIRST_FINE * task.scale);
    Walk { value: walk.value - more, fine: walk.fine + more, ..walk }
}
