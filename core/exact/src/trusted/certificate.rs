//! What a certificate holds, and what follows from the levels that it states. `docs/proofs.md` describes it as a file.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::arcs::Split;
use super::multipliers::{Cut, Rewards};
use super::problem::{Dominance, Point, Weights};

/// Cities that a tour must leave, with a multiplier. See [`Cut`].
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StatedCut {
    pub cities: Vec<usize>,
    pub teeth: Vec<Vec<usize>>,
    pub multiplier: f64,
}

/// What makes the walks much like tours.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Relaxation {
    /// By city.
    pub multipliers: Vec<f64>,
    pub cuts: Vec<StatedCut>,
    /// Those that the memory forbids.
    pub cycles: Vec<Vec<u16>>,
}

impl Relaxation {
    /// Or in words, why it is none for so many cities.
    pub fn rewards(&self, count: usize) -> Result<Rewards, String> {
        let Self { multipliers, cuts, cycles } = self;
        if multipliers.len() != count {
            return Err(format!("it has {} multipliers for {count} cities", multipliers.len()));
        } else if cycles.iter().any(|cycle| cycle.len() > count) {
            return Err("a cycle is longer than a tour".into());
        } else if let Some(city) = cycles.iter().flatten().find(|&&city| usize::from(city) >= count) {
            return Err(format!("there is no city {city}, since they are counted from 0"));
        }
        let checked = cuts.iter().enumerate().map(|(number, cut)| {
            Cut::new(count, &cut.cities, cut.teeth.clone())
                .ok_or(format!("cut {number} is no subtour cut and no comb"))
        });
        let values = multipliers.iter().copied().chain(cuts.iter().map(|cut| cut.multiplier));
        Ok(Rewards::new(&checked.collect::<Result<Vec<_>, _>>()?, &values.collect::<Vec<_>>()))
    }
}

/// It meets nothing above its floor that the claim does not allow for.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StatedLabelling {
    pub floor: f64,
    pub dominance: Dominance,
    /// About what it takes. A floor that is set too low is then refused long before the memory is full.
    pub work: usize,
}

/// One backward pass on a branch's arcs, and what is done with its table.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Stage {
    pub relaxation: Arc<Relaxation>,
    /// The most points of the grid.
    pub points: usize,
    /// The pass gives no more than this.
    pub ceiling: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub labelling: Option<StatedLabelling>,
    /// The branch goes on with the arcs that the sieve keeps at this floor.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sieve: Option<f64>,
}

impl Stage {
    pub fn level(&self) -> f64 {
        self.labelling.map_or(self.ceiling, |labelling| labelling.floor.min(self.ceiling))
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Branch {
    pub stages: Vec<Stage>,
    /// The question, and the place of the branch for yes. That for no is the next.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub split: Option<(Split, usize)>,
}

/// A bound at one pair of weights. The first branch holds all tours, and a branch's halves come after it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tree {
    pub weights: Weights,
    pub branches: Vec<Branch>,
}

impl Tree {
    /// By branch: no solution in it has more value, unless labelling has met it or one that dominates it.
    pub fn levels(&self) -> Vec<f64> {
        let mut levels = vec![f64::INFINITY; self.branches.len()];
        for (place, Branch { stages, split }) in self.branches.iter().enumerate().rev() {
            let halves = split.map_or(f64::INFINITY, |(_, yes)| levels[yes].max(levels[yes + 1]));
            // What comes after a sieve says nothing of the solutions that it has removed.
            let before = |later: f64, stage: &Stage| {
                stage.sieve.map_or(later, |floor| floor.max(later)).min(stage.level())
            };
            levels[place] = stages.iter().rev().fold(halves, before);
        }
        levels
    }

    pub fn level(&self) -> f64 {
        self.levels().first().copied().unwrap_or(f64::INFINITY)
    }
}

/// What a certificate is to show.
#[derive(Clone, Copy)]
pub enum Claim<'a> {
    /// No solution has a profit − `ratio` × time above `most`.
    Score { ratio: f64, most: f64 },
    /// Every solution is matched or dominated by one of these points, which rise in time and in profit.
    Ceiling(&'a [Point]),
}
