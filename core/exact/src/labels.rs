//! Partial solutions, which of them are kept, and the way back to their choices.

use std::collections::HashMap;

use bittp_core::problem::{Item, Objectives};
use bittp_core::quality::Front;

use super::pass::{Pass, Setting};
use super::trusted::problem::{Dominance, Halt};

/// So many items are decided between two links of the trail.
pub(super) const STAGE_ITEMS: usize = u64::BITS as usize;
/// A step of [`decide`] needs room for a doubled list and for sorting it.
pub(super) const WORKING_COPIES: usize = 4;

#[derive(Clone, Copy)]
pub(super) struct Label {
    pub load: u64,
    pub point: Objectives,
    /// A bit for each item of the present stage.
    picks: u64,
    link: Option<u32>,
}

impl Label {
    pub const START: Self =
        Self { load: 0, point: Objectives { time: 0.0, profit: 0 }, picks: 0, link: None };

    /// `None` if it does not fit.
    #[inline(always)]
    pub fn with(mut self, weight: u64, profit: u64, capacity: u64) -> Option<Self> {
        (self.load, self.point.profit) = (self.load + weight, self.point.profit + profit);
        (self.load <= capacity).then_some(self)
    }

    /// `None` if it is above the leg's ceiling.
    #[inline(always)]
    pub fn driven(mut self, setting: &Setting, leg: usize, length: f64) -> Option<Self> {
        self.point.time += setting.clock.time(leg, length, self.load)?;
        Some(self)
    }

    /// Whether it may yet reach the floor and end in the band, given bounds on the value and the profit still to come.
    #[inline(always)]
    pub fn has_hope(&self, setting: &Setting, pass: &Pass, value_left: f64, profit_left: u64) -> bool {
        // A bound that is not a number rules nothing out.
        let falls_short = setting.weights.value(self.point) + value_left < pass.floor;
        !falls_short && self.point.profit <= pass.band.max && self.point.profit + profit_left >= pass.band.min
    }
}

/// Replaces each label by its two choices for `item`, which is number `bit` of its stage.
pub(super) fn decide(
    labels: &mut Vec<Label>,
    (bit, item): (usize, &Item),
    setting: &Setting,
    pass: &Pass,
    has_hope: impl Fn(&Label) -> bool,
) {
    let pick = |label: &Label| {
        Label { picks: label.picks | 1 << bit, ..*label }.with(
            item.weight,
            item.profit,
            setting.clock.thief.capacity,
        )
    };
    let picked: Vec<Label> = labels.iter().filter_map(pick).filter(&has_hope).collect();
    labels.retain(&has_hope);
    if !picked.is_empty() {
        labels.extend(picked);
        drop_dominated(labels, setting, pass);
    }
}

pub(super) fn drop_dominated(labels: &mut Vec<Label>, setting: &Setting, pass: &Pass) {
    // The lists that come here are a few sorted runs, which this sort merges.
    labels.sort_by(|a, b| {
        let richer_or_faster =
            || b.point.profit.cmp(&a.point.profit).then(a.point.time.total_cmp(&b.point.time));
        let value = |label: &Label| setting.weights.value(label.point);
        let better = || {
            if pass.dominance == Dominance::Value {
                value(b).total_cmp(&value(a))
            } else {
                richer_or_faster()
            }
        };
        a.load.cmp(&b.load).then_with(better)
    });
    match pass.dominance {
        Dominance::Value => labels
            .dedup_by(|later, kept| setting.weights.value(later.point) <= setting.weights.value(kept.point)),
        Dominance::Both => {
            let mut lighter = Front::default();
            labels.retain(|label| lighter.insert(label.point));
        }
        Dominance::SameProfit => {
            let mut fastest = HashMap::new();
            labels.retain(|Label { point, .. }| {
                let known = fastest.entry(point.profit).or_insert(f64::INFINITY);
                std::mem::replace(known, point.time.min(*known)) > point.time
            });
        }
    }
}

#[derive(Clone, Copy)]
struct Link {
    before: Option<u32>,
    stage: u32,
    picks: u64,
}

/// The choices of all labels that lived to the end of a stage.
#[derive(Default)]
pub(super) struct Trail(Vec<Link>);

impl Trail {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn bytes(&self) -> usize {
        self.0.len() * size_of::<Link>()
    }

    pub fn end_stage(&mut self, stage: usize, labels: &mut [Label]) -> Result<(), Halt> {
        for label in labels {
            let link = u32::try_from(self.0.len()).map_err(|_| Halt::Memory)?;
            self.0.push(Link { before: label.link, stage: stage as u32, picks: label.picks });
            (label.link, label.picks) = (Some(link), 0);
        }
        Ok(())
    }

    /// The stages of a label that has just ended one, the last first, each with the numbers of its picked items.
    pub fn back_from(&self, label: &Label) -> impl Iterator<Item = (usize, impl Iterator<Item = usize>)> {
        let follow = |link: Option<u32>| link.map(|link| self.0[link as usize]);
        std::iter::successors(follow(label.link), move |link| follow(link.before))
            .map(|link| (link.stage as usize, (0..STAGE_ITEMS).filter(move |bit| link.picks >> bit & 1 == 1)))
    }
}
