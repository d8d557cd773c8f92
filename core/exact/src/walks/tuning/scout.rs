//! Where tuning gets its walks from: surveys of all walks, and the shortlist of arcs that the last surveys have marked.

use std::collections::VecDeque;

use super::bundle::{Route, Walk};
use super::shortlist::Shortlist;
use super::sketch::Sketch;
use super::survey::{Mark, Survey, Table, path};
use crate::trusted::backward::Walks;
use crate::trusted::memory::States;
use crate::trusted::multipliers::Rewards;
use crate::trusted::problem::Halt;

/// The least, the first and the most arcs that a survey marks at each step.
const WIDTHS: [f64; 3] = [100.0, 150.0, 300.0];
/// A wider survey's marks also last longer: a round for each so many arcs.
const WIDTH_PER_ROUND: f64 = 33.0;
/// A narrow survey looks this share of the room beyond the rooms of the known walks.
const MARGIN: f32 = 0.03;
/// In mean legs: about how far interpolation alone can move a value.
const BLUR: f64 = 0.3;

pub struct Scout {
    pub sketch: Sketch,
    pub table: Table,
    /// The arcs that the last surveys have marked, by step.
    marks: VecDeque<Vec<Vec<Mark>>>,
    width: f64,
}

impl Scout {
    pub fn new(sketch: Sketch) -> Self {
        Self { sketch, table: Table::default(), marks: VecDeque::new(), width: WIDTHS[1] }
    }

    /// The best few walks at about the rooms of those that are `known`, or at all rooms if there are none.
    pub fn survey(
        &mut self,
        walks: Walks,
        rewards: &Rewards,
        known: &[Walk],
        mean_leg: f64,
    ) -> Result<Vec<Route>, Halt> {
        let mut rooms = vec![[1.0_f32, 0.0_f32]; walks.states.len()];
        for walk in known {
            for ([low, high], stay) in rooms.iter_mut().zip(walk.route.rooms.windows(2)) {
                (*low, *high) = (low.min(stay[1]), high.max(stay[0]));
            }
        }
        let around =
            |[low, high]: [f32; 2]| if low > high { [0.0, 1.0] } else { [low - MARGIN, high + MARGIN] };
        let blocks = rooms.into_iter().map(|rooms| self.sketch.blocks_around(around(rooms))).collect();
        let survey = Survey { walks, rewards, sketch: &self.sketch, blur: (BLUR * mean_leg) as f32, blocks };
        let findings = survey.run(&mut self.table, self.width as usize)?;
        self.marks.push_front(findings.marks);
        self.marks.truncate((self.width / WIDTH_PER_ROUND) as usize);
        Ok(findings.routes)
    }

    /// After a round in which the shortlist `has_missed` the best walks, or has not.
    pub fn adapt_width(&mut self, has_missed: bool) {
        self.width = (self.width * if has_missed { 1.2 } else { 0.93 }).clamp(WIDTHS[0], WIDTHS[2]);
    }

    /// The marked arcs, and those of the fractional solution.
    pub fn shortlist(&self, Walks { arcs, states, .. }: Walks, known: &[Walk]) -> Option<Shortlist> {
        let mut listed = vec![Vec::new(); states.len()];
        for path in
            known.iter().filter(|walk| walk.weight > 0.0).filter_map(|walk| path(states, arcs, &walk.route))
        {
            listed.iter_mut().zip(path).for_each(|(listed, mark)| listed.push(mark));
        }
        for (step, listed) in listed.iter_mut().enumerate() {
            let marked = self.marks.iter().flat_map(|marks| &marks[step]);
            listed.extend(marked.filter(|mark| arcs.has(step, mark.city.into(), mark.to.into())));
            listed.sort_unstable_by_key(|mark| {
                u64::from(mark.city) << 32 | u64::from(mark.state) << 16 | u64::from(mark.to)
            });
        }
        Shortlist::new(states, &listed, &self.sketch)
    }

    /// Carries the marks over to the states of a memory that has grown.
    pub fn renumber(&mut self, old: &[States], new: &[States]) {
        let renumbered = |(old, new): (&States, &States)| -> Vec<Option<usize>> {
            old.remembered
                .iter()
                .map(|remembered| new.remembered.iter().position(|other| other == remembered))
                .collect()
        };
        let numbers: Vec<_> = old.iter().zip(new).map(renumbered).collect();
        for marks in self.marks.iter_mut().flatten() {
            marks.retain_mut(|mark| {
                numbers[usize::from(mark.city)][usize::from(mark.state)]
                    .map(|state| mark.state = state as u16)
                    .is_some()
            });
        }
    }
}
