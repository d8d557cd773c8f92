//! The box that an instance's indicators are measured in.

use bittp_core::problem::Objectives;
use bittp_core::quality::{Bounds, Front, hypervolume};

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
            BoundsRule::NonDominated => Some(Self { bounds: Bounds::of(merged)?, profit_min: 0 }),
            BoundsRule::AllPoints => {
                let profit_min = all.iter().map(|point| point.profit).min()?;
                let time_max = all.iter().map(|point| point.time).reduce(f64::max)?;
                let bounds = [merged.first()?.time, time_max, (merged.last()?.profit - profit_min) as f64]
                    .try_into()
                    .ok()?;
                Some(Self { bounds, profit_min })
            }
            _ => Some(Self { bounds: rule.fixed()?, profit_min: 0 }),
        }
    }

    pub fn shifted(&self, front: &[Objectives]) -> Front<Objectives> {
        front
            .iter()
            .map(|point| Objectives { profit: point.profit.saturating_sub(self.profit_min), ..*point })
            .collect()
    }

    pub fn hypervolume(&self, front: &[Objectives]) -> f64 {
        hypervolume(&self.shifted(front), self.bounds)
    }

    pub fn profit_max(&self) -> f64 {
        self.bounds.profit_max + self.profit_min as f64
    }
}

impl std::fmt::Display for Frame {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        // To six digits of its width. The table of bounds has them all.
        let Bounds { time_min, time_max, .. } = self.bounds;
        let unit = 10_f64.powf((5.0 - (time_max - time_min).log10().floor()).max(0.0));
        let [time_min, time_max] = [time_min, time_max].map(|time| (time * unit).round() / unit);
        write!(f, "time {time_min} to {time_max}, profit {} to {}", self.profit_min, self.profit_max())
    }
}
