//! The rounds of tuning for one branch.

use std::collections::VecDeque;

use bittp_core::search::Random;
use rand::SeedableRng;

use super::bundle::{Bundle, Walk};
use super::fractional;
use super::guess::Guess;
use super::progress::{NextPhase, Progress, Round};
use super::shortlist::Shortlist;
use super::sketch::{Block, Sketch};
use super::survey::{Arc, Survey, Table, path};
use crate::pass::Halt;
use crate::walks::certificate::{Steps, Walks};
use crate::walks::memory::States;
use crate::walks::multipliers::{Multipliers, Rewards};
use crate::walks::task::Task;

/// The points of the sketch until the memory first grows, and after that.
const POINTS: [usize; 2] = [64, 128];
/// Those for the value of a single walk, at the least. An instance that needs a much finer certificate gets a finer sketch too.
const FINE_POINTS: usize = 1024;
/// The rounds between two certificates: at first, at the most, and for a branch that starts from its parent's.
const ROUNDS: [usize; 3] = [3, 20, 40];
const STEPS_PER_ROUND: usize = 20;
/// The walks that each step draws from the shortlist, all but the first with noise.
const DRAWS: usize = 6;
/// The least, the first and the longest stride, in mean legs.
const STRIDES: [f64; 3] = [0.001, 0.17, 0.33];
/// The least, the first and the most arcs that a survey marks at each step.
const WIDTHS: [f64; 3] = [100.0, 150.0, 300.0];
/// A wider survey's marks also last longer: a round for each so many arcs.
const WIDTH_PER_ROUND: f64 = 33.0;
/// For each city: the most states, the arcs that one growth changes, and the walks that the bundle keeps.
const STATES: usize = 25;
const GROWTH: usize = 2;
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
    sketch: Sketch,
    grown_points: usize,
    fine_sketch: Sketch,
    table: Table,
    /// The arcs that the last surveys have marked, by step.
    marks: VecDeque<Vec<Vec<Arc>>>,
    width: f64,
    /// In mean legs.
    stride: f64,
    progress: Progress,
    rng: Random,
}

impl Tuner {
    /// `points` are those that the certificate has been found to need.
    pub fn new(task: &Task, steps: &Steps, guess: &Guess, points: usize) -> Self {
        let (states, fine_sketch) =
            (States::of(&guess.memory, steps.len()), Sketch::new(&task.setting, points.max(FINE_POINTS)));
        let affordable = task.most_bytes / 3 / (STATES * steps.len().pow(2) * size_of::<f32>());
        let grown_points = (points / 8).min(affordable).max(POINTS[1]).next_multiple_of(POINTS[0]);
        let walks = guess.walks.iter().take_while(|_| task.setting.go_on().is_ok());
        let walks =
            walks.map(|walk| Walk { value: fine_sketch.value(&walk.cities), fine: 0.0, ..walk.clone() });
        let walks = walks.map(|walk| fined(walk, &states, steps, task));
        Self {
            bundle: Bundle::new(walks, guess.multipliers.cuts.clone(), steps.len()),
            idle_cuts: vec![0; guess.multipliers.cuts.len()],
            sketch: Sketch::new(&task.setting, if guess.has_grown { grown_points } else { POINTS[0] }),
            grown_points,
            guess: guess.clone(),
            states,
            fine_sketch,
            table: Table::new(),
            marks: VecDeque::new(),
            width: WIDTHS[1],
            stride: STRIDES[1],
            progress: Progress::default(),
            rng: Random::seed_from_u64(1),
        }
    }

    /// About the bound at its multipliers.
    pub fn estimate(&self) -> f64 {
        self.bundle.model(&self.guess.multipliers.values)
    }

    pub fn guess(&self) -> Guess {
        Guess { walks: self.bundle.walks.clone(), ..self.guess.clone() }
    }

    /// Goes on until a certificate is due. Says whether more rounds would be in vain.
    pub fn run(&mut self, task: &Task, steps: &Steps) -> Result<bool, Halt> {
        let done = self.progress.rounds;
        let due = if done == 0 && self.guess.has_grown {
            ROUNDS[2]
        } else {
            done + (2 * done).clamp(ROUNDS[0], ROUNDS[1])
        };
        let mut is_settled = task.effort.rounds == 0;
        if done == 0 && !is_settled {
            // A branch may permit no walk at all.
            is_settled = !self.survey(task, steps, &self.guess.multipliers.values.clone())?;
        }
        while !is_settled && self.progress.rounds < due {
            is_settled = self.round(task, steps)? || self.progress.rounds >= task.effort.rounds;
        }
        // The certifying pass needs the memory.
        self.table = Table::new();
        Ok(is_settled)
    }

    fn round(&mut self, task: &Task, steps: &Steps) -> Result<bool, Halt> {
        let trial = self.descend(task, steps)?;
        let promised = self.bundle.model(&trial);
        self.survey(task, steps, &trial)?;
        let (before, reached) = (self.estimate(), self.bundle.model(&trial));
        if reached < before {
            self.guess.multipliers.values = trial;
        }
        // The shortlist has missed the best walks if the survey takes back most of the promise.
        let has_missed = reached - promised > 0.7 * (before - promised);
        self.width = (self.width * if has_missed { 1.2 } else { 0.93 }).clamp(WIDTHS[0], WIDTHS[2]);

        let fined = self.bundle.walks.iter().filter(|walk| walk.fine > 0.0).map(|walk| walk.weight).sum();
        let (gap, promise) =
            ((before.min(reached) - task.wanted) / task.scale, (before - promised) / task.scale);
        match self.progress.judge(Round { gap, promise, fined }, steps.len()) {
            NextPhase::GoOn => self.renew_bundle(task, steps),
            NextPhase::Grow => {
                self.grow(task, steps);
                self.renew_bundle(task, steps);
                self.survey(task, steps, &self.guess.multipliers.values.clone())?;
            }
            NextPhase::Settled => return Ok(true),
        }
        Ok(false)
    }

    /// Bundle steps that see only the shortlist. Gives the multipliers that they end at.
    fn descend(&mut self, task: &Task, steps: &Steps) -> Result<Vec<f64>, Halt> {
        let (mut shortlist, mut centre) =
            (self.shortlist(task, steps), self.guess.multipliers.values.clone());
        for step in 0..STEPS_PER_ROUND {
            task.setting.go_on()?;
            let proposal = self.bundle.propose(&centre, self.stride * task.scale / steps.len() as f64);
            let promise = self.bundle.model(&centre) - self.bundle.model(&proposal);
            if !promise.is_finite() || promise < 1e-6 * task.scale && step > 2 {
                break;
            }
            let rewards = Rewards::new(&self.bundle.cuts, &proposal);
            shortlist.price(&rewards, &self.sketch);
            for draw in 0..DRAWS {
                let noise = promise.max(1e-4 * task.scale) * draw as f64 / (2 * DRAWS) as f64;
                if let Some(cities) = shortlist.trace(&rewards, &self.sketch, noise as f32, &mut self.rng) {
                    self.bundle.offer(cities, |cities| self.fine_sketch.value(cities));
                }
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

    /// The marked arcs, and those of the fractional solution.
    fn shortlist(&self, task: &Task, steps: &Steps) -> Shortlist {
        let mut arcs = vec![Vec::new(); steps.len() - 1];
        let weighted = self.bundle.walks.iter().filter(|walk| walk.weight > 0.0);
        for path in weighted.filter_map(|walk| path(&self.states, steps, &walk.cities)) {
            arcs.iter_mut().zip(path).for_each(|(arcs, arc)| arcs.push(arc));
        }
        for (step, arcs) in arcs.iter_mut().enumerate() {
            arcs.extend(self.marks.iter().flat_map(|marks| &marks[step]));
            arcs.sort_unstable();
            arcs.dedup();
        }
        Shortlist::new(&Walks { setting: task.setting, states: &self.states, steps }, &arcs)
    }

    /// Says whether it found a walk.
    fn survey(&mut self, task: &Task, steps: &Steps, multipliers: &[f64]) -> Result<bool, Halt> {
        let (walks, rewards) = (
            Walks { setting: task.setting, states: &self.states, steps },
            Rewards::new(&self.bundle.cuts, multipliers),
        );
        let blur = (0.3 * task.scale / steps.len() as f64) as f32;
        let survey = Survey { walks, rewards: &rewards, sketch: &self.sketch, blur };
        let findings = survey.run(&mut self.table, self.width as usize)?;
        let has_found = !findings.walks.is_empty();
        for cities in findings.walks {
            self.bundle.offer(cities, |cities| self.fine_sketch.value(cities));
        }
        self.marks.push_front(findings.arcs);
        self.marks.truncate((self.width / WIDTH_PER_ROUND) as usize);
        Ok(has_found)
    }

    /// Forbids the worst cycles of the fractional solution.
    fn grow(&mut self, task: &Task, steps: &Steps) {
        let (count, mut changes) = (steps.len(), 0);
        (self.guess.has_grown, self.sketch) = (true, Sketch::new(&task.setting, self.grown_points));
        // A growth can add half as many states again, and the survey's table may take half of the memory.
        let affordable = task.most_bytes / 3 / (count * self.sketch.blocks() * size_of::<Block>());
        let is_full = |states: &[States]| {
            states.iter().map(States::len).sum::<usize>() >= affordable.min(STATES * count)
        };
        for cycle in fractional::cycles(&self.bundle.walks) {
            if changes >= GROWTH * count || is_full(&self.states) {
                break;
            }
            changes += self.guess.forbid(cycle);
        }
        let old = std::mem::replace(&mut self.states, States::of(&self.guess.memory, count));
        self.progress.is_full = changes == 0 || is_full(&self.states);

        let renumbered = |(old, new): (&States, &States)| -> Vec<Option<usize>> {
            old.remembered
                .iter()
                .map(|remembered| new.remembered.iter().position(|other| other == remembered))
                .collect()
        };
        let numbers: Vec<_> = old.iter().zip(&self.states).map(renumbered).collect();
        for arcs in self.marks.iter_mut().flatten() {
            arcs.retain_mut(|arc| {
                numbers[usize::from(arc.city)][arc.state as usize]
                    .map(|state| arc.state = state as u32)
                    .is_some()
            });
        }
    }

    /// Drops the walks and cuts that are long idle, and adds the cuts that the fractional solution breaks.
    fn renew_bundle(&mut self, task: &Task, steps: &Steps) {
        let (count, Multipliers { cuts, values }) = (steps.len(), &mut self.guess.multipliers);
        let walks =
            self.bundle.least_idle(WALKS * count, values).map(|walk| fined(walk, &self.states, steps, task));
        let walks: Vec<Walk> = walks.collect();

        let old = std::mem::take(cuts)
            .into_iter()
            .zip(values.split_off(count))
            .zip(std::mem::take(&mut self.idle_cuts));
        let old = old.map(|((cut, value), idle)| (cut, value, if value > 0.0 { 0 } else { idle + 1 }));
        // Far from the best multipliers, the fractional solution breaks hundreds of cuts that will not matter.
        let broken = if self.guess.has_grown { fractional::broken_cuts(&walks, count) } else { Vec::new() };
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
fn fined(walk: Walk, states: &[States], steps: &Steps, task: &Task) -> Walk {
    if walk.fine > 0.0 && walk.weight == 0.0 || path(states, steps, &walk.cities).is_some() {
        return walk;
    }
    let more = walk.fine.max(FIRST_FINE * task.scale);
    Walk { value: walk.value - more, fine: walk.fine + more, ..walk }
}
