//! What one sweep of the dynamic programme looks for, and how it reckons time.

use bittp_core::problem::{FrozenSpeeds, Instance, Objectives, ProfitBand, Solution, Thief};
use bittp_core::search::SearchSpace;

use super::lines::Tangent;
use super::trusted::problem::{Dominance, Halt, Weights};

/// At frozen speeds a multiple of the true time is added, which breaks ties. It is at most this share of the time at full speed.
const TIE_BREAK: f64 = 1e-9;

/// The time of a leg: the true one, or that at frozen speeds.
#[derive(Clone, Copy)]
pub(super) struct Clock<'a> {
    pub thief: Thief,
    slowdown: f64,
    frozen: Option<&'a FrozenSpeeds>,
}

impl<'a> Clock<'a> {
    pub fn new(thief: Thief, frozen: Option<&'a FrozenSpeeds>) -> Self {
        Self { thief, slowdown: thief.slowdown(), frozen }
    }

    /// `None` above a ceiling. The true time is computed as [`Instance::evaluate`] does, to the last bit.
    #[inline(always)]
    pub fn time(&self, leg: usize, length: f64, load: u64) -> Option<f64> {
        let speed = self.thief.max_speed - self.slowdown * load as i64 as f64;
        let Some(frozen) = self.frozen else { return Some(length / speed) };
        let tie_break = TIE_BREAK * self.thief.min_speed / (self.thief.max_speed * speed);
        (load <= frozen.ceilings()[leg]).then(|| length / frozen.speeds()[leg] + length * tie_break)
    }

    #[inline(always)]
    pub fn tangent(&self, leg: usize, load: f64) -> Tangent {
        match self.frozen {
            Some(frozen) => Tangent { pace: frozen.speeds()[leg].recip(), rise: 0.0 },
            None => Tangent::at(self.thief, self.slowdown, load),
        }
    }

    /// The load at which a unit more adds `rise` to the pace.
    pub fn load_with_rise(&self, rise: f64) -> f64 {
        (self.thief.max_speed - (self.slowdown / rise).sqrt()) / self.slowdown
    }
}

/// What stays the same from pass to pass.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub instance: &'a Instance,
    pub space: &'a SearchSpace,
    pub clock: Clock<'a>,
    pub weights: Weights,
    pub stop: &'a (dyn Fn() -> bool + Sync),
}

impl Setting<'_> {
    pub fn go_on(&self) -> Result<(), Halt> {
        if (self.stop)() { Err(Halt::Time) } else { Ok(()) }
    }
}

/// For each solution in the band whose value reaches the floor, a pass meets it or one that dominates it.
#[derive(Clone, Copy)]
pub(super) struct Pass {
    pub band: ProfitBand,
    pub floor: f64,
    pub dominance: Dominance,
    pub most_bytes: usize,
}

/// It is told the objectives of each solution that a pass meets, and can have that solution built.
pub(super) type Meet<'a> = &'a mut dyn FnMut(Objectives, &dyn Fn() -> Solution);

/// A set of tours, with bounds for one [`Setting`].
pub(super) trait Scope {
    /// No solution has more value.
    fn ceiling(&self) -> f64;

    /// Gives the number of partial solutions that it kept.
    fn sweep(&self, pass: Pass, meet: Meet) -> Result<u64, Halt>;
}
