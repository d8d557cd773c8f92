//! The box that an instance's indicators are measured in.

use bittp_core::problem::Objectives;
use bittp_core::quality::{Bounds, Front};

use crate::plan::BoundsRule;

#[derive(Clone, Copy)]
pub struct Frame {
    /// For profits above `profit_min`.
    pub bounds: Bounds,
    /// The profit of the reference point. Only the paper's rule lifts it above 0.
    pub profit_min: u64,
}

impl Frame {
    /// None if the points span no area.
    pub fn new(rule: BoundsRule, merged: &Front<Objectives>, all: &[Objectives]) -> Option<Self> {
        match rule {
            BoundsRule::Fixed(bounds) => Some(Self { bounds, profit_min: 0 }),
            BoundsRule::NonDominated => Some(Self { bounds: Bounds::of(merged)?, profit_min: 0 }),
            BoundsRule::AllPoints => {
                let profit_min = all.iter().map(|point| point.profit).min()?;
                let time_max = all.iter().map(|point| point.time).reduce(f64::max)?;
                let bounds = [merged.first()?.time, time_max, (merged.last()?.profit - profit_min) as f64]
                    .try_into()
                    .ok()?;
                Some(Self { bounds, profit_min })
            }
        }
    }

    pub fn shifted(&self, front: &[Objectives]) -> Front<Objectives> {
        front
            .iter()
            .map(|point| Objectives { profit: point.profit.saturating_sub(self.profit_min), ..*point })
            .collect()
    }

    pub fn profit_max(&self) -> f64 {
        self.bounds.profit_max + self.profit_min as f64
    }
}

impl std::fmt::Display for Frame {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "time {} to {}, profit {} to {}",
            self.bounds.time_min,
            self.bounds.time_max,
            self.profit_min,
            self.profit_max()
        )
    }
}
