//! When tuning should forbid more, and when it should end. Values are shares of the task's scale.

/// The memory grows when a round promises less than this share of the gap, or of a small gap.
const SLOW: f64 = 0.14;
const SMALL_GAP: f64 = 0.06;
/// Tuning has stalled when a round promises less than this share of the gap over the number of cities, counted as at least so many.
const STALLED: f64 = 0.6;
const FEWEST_CITIES: usize = 40;
const LEAST_GAIN: f64 = 1e-4;
/// Promises can stay high for ever, so it has also stalled if so many rounds gain that little.
const IDLE_ROUNDS: usize = 25;
/// Labelling closes such a gap at once.
const CLOSED_GAP: f64 = 1e-3;
/// The most weight on fined walks at which the fractional solution is worth growing from, and at which it may be final.
const MOST_FINED: [f64; 2] = [0.3, 0.05];

pub struct Round {
    /// From the estimate down to what is wanted.
    pub gap: f64,
    /// What the steps on the shortlist took from the estimate, before the survey.
    pub promise: f64,
    /// The weight on walks that are no longer permitted.
    pub fined: f64,
}

pub enum NextPhase {
    GoOn,
    Grow,
    Settled,
}

#[derive(Default)]
pub struct Progress {
    pub rounds: usize,
    /// Whether the memory has all that it may have.
    pub is_full: bool,
    /// After each round since it last grew.
    gaps: Vec<f64>,
}

impl Progress {
    pub fn judge(&mut self, Round { gap, promise, fined }: Round, city_count: usize) -> NextPhase {
        self.rounds += 1;
        self.gaps.push(gap);
        let enough = (STALLED * gap / city_count.max(FEWEST_CITIES) as f64).max(LEAST_GAIN);
        let is_stuck = self.gaps.iter().nth_back(IDLE_ROUNDS).is_some_and(|earlier| earlier - gap < enough);
        let has_stalled = is_stuck || promise < enough && fined < MOST_FINED[1] && self.gaps.len() > 1;
        let is_slow =
            is_stuck || promise < (SLOW * gap.min(SMALL_GAP)).max(2.0 * LEAST_GAIN) && fined < MOST_FINED[0];
        if self.rounds == 1 {
            NextPhase::GoOn
        } else if !gap.is_finite() || gap < -CLOSED_GAP || has_stalled && (self.is_full || gap < CLOSED_GAP) {
            NextPhase::Settled
        } else if is_slow && !self.is_full {
            self.gaps.clear();
            NextPhase::Grow
        } else {
            NextPhase::GoOn
        }
    }
}
