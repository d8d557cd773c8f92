//! The sieve: a forward pass that finds the arcs on which a walk can reach a floor.
//!
//! A span bounds what a walk has earned up to a place, and the table's curve what it can still earn. Where their sum is below the
//! floor at every room and in every state, no solution that reaches the floor takes that arc at that step.

use rayon::prelude::*;

use super::arcs::Arcs;
use super::backward::{Table, Walks};
use super::grid::Mover;
use super::problem::Halt;
use super::span::{Side, Span};

/// The walks that leave one city at one step.
#[derive(Default)]
struct Leaving {
    by_state: Vec<(usize, Span)>,
    /// In any state.
    all: Span,
    /// The cities to which the arc is kept.
    targets: Vec<usize>,
}

impl Table<'_> {
    /// They hold the tour of every solution that keeps to the present arcs and reaches `floor`.
    pub fn sieve(&self, floor: f64) -> Result<Arcs, Halt> {
        let (count, floor) = (self.walks.states.len(), floor - self.margin(floor) - self.rewards.at_start);
        let mut kept = Arcs::none(count);
        if self.curve(0, 0, 0).is_empty() {
            return Ok(kept);
        }
        let mut arriving = vec![vec![Span::start(&self.grid.trends(self.curve(0, 0, 0)), self.grid)]];
        for step in 0..count {
            let leave = |(city, spans)| self.leave((step, city), spans, floor);
            let leaving: Vec<Leaving> =
                arriving.into_par_iter().enumerate().map(leave).collect::<Result<_, _>>()?;
            let mut sources = vec![Vec::new(); count];
            for (from, leaving) in leaving.iter().enumerate() {
                for &to in &leaving.targets {
                    kept.insert(step, from, to);
                    sources[to].push((from, leaving));
                }
            }
            let arrive = |(to, sources): (usize, &Vec<_>)| self.arrive((step + 1, to), sources, floor);
            arriving = sources.par_iter().enumerate().map(arrive).collect();
        }
        Ok(kept)
    }

    fn leave(&self, (step, city): (usize, usize), spans: Vec<Span>, floor: f64) -> Result<Leaving, Halt> {
        let mut by_state: Vec<_> =
            spans.into_iter().enumerate().filter(|(_, span)| !span.values.is_empty()).collect();
        if by_state.is_empty() {
            return Ok(Leaving::default());
        }
        let (Walks { terms, arcs, states }, grid) = (self.walks, self.grid);
        terms.go_on()?;
        let (trends, mut mover, mut all) =
            (grid.trends(self.curve(step, city, 0)), Mover::default(), Span::default());
        terms.each_item(city, |item| {
            by_state
                .iter_mut()
                .for_each(|(_, span)| span.add_item(item, Side::Behind, &trends, grid, &mut mover));
        })?;
        by_state.iter().for_each(|(_, span)| all.include(span));
        let is_hopeful = |&to: &usize| {
            let reaches = |span: &Span, next: usize| {
                let (rest, floor) = (self.curve(step + 1, to, next), floor - self.rewards.legs[city][to]);
                !span.hopeful(terms.cost(city, to), (0, rest), floor, grid).is_empty()
            };
            match states[city].is_plain(to) {
                true => reaches(&all, 0),
                false => by_state.iter().any(|(state, span)| {
                    states[city].next(*state, to).is_some_and(|next| reaches(span, next))
                }),
            }
        };
        let targets = arcs.from(step, city).filter(is_hopeful).collect();
        Ok(Leaving { by_state, all, targets })
    }

    /// By state.
    fn arrive(&self, (step, to): (usize, usize), sources: &[(usize, &Leaving)], floor: f64) -> Vec<Span> {
        let (states, grid) = (self.walks.states, self.grid);
        let mut spans = vec![Span::default(); if sources.is_empty() { 0 } else { states[to].len() }];
        for &(from, leaving) in sources {
            let (reward, cost) = (self.rewards.legs[from][to], self.walks.terms.cost(from, to));
            if states[from].is_plain(to) {
                spans[0].include_after_leg(&leaving.all, reward, cost, grid);
                continue;
            }
            for (state, span) in &leaving.by_state {
                if let Some(next) = states[from].next(*state, to) {
                    spans[next].include_after_leg(span, reward, cost, grid);
                }
            }
        }
        for (state, span) in spans.iter_mut().enumerate() {
            *span = span.reaching(0.0, (0, self.curve(step, to, state)), floor, grid);
        }
        spans
    }
}
