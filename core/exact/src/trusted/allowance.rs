//! The limits of one pass of labelling.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::problem::Halt;

/// What a pass may use, and has used on all threads. Work is counted in operations on points of the grid.
pub struct Allowance {
    work: AtomicUsize,
    bytes: AtomicUsize,
    most_work: usize,
    most_bytes: usize,
}

impl Allowance {
    pub fn new(most_work: usize, most_bytes: usize) -> Self {
        Self { work: AtomicUsize::new(0), bytes: AtomicUsize::new(0), most_work, most_bytes }
    }

    pub fn work_done(&self) -> usize {
        self.work.load(Ordering::Relaxed)
    }

    pub fn share_used(&self) -> f64 {
        let share = |used: &AtomicUsize, most: usize| (used.load(Ordering::Relaxed) + 1) as f64 / most as f64;
        share(&self.work, self.most_work).max(share(&self.bytes, self.most_bytes))
    }

    /// For a moment, on one thread. The answer does not depend on the others, so that a run repeats.
    pub fn could_hold(&self, bytes: usize) -> Result<(), Halt> {
        if bytes > self.most_bytes / 4 { Err(Halt::Memory) } else { Ok(()) }
    }

    pub fn give_back(&self, bytes: usize) {
        self.bytes.fetch_sub(bytes, Ordering::Relaxed);
    }

    /// [`Halt::Memory`] if there is too little left of either.
    pub fn spend(&self, work: usize, bytes: usize) -> Result<(), Halt> {
        let work = self.work.fetch_add(work, Ordering::Relaxed) + work;
        let bytes = self.bytes.fetch_add(bytes, Ordering::Relaxed) + bytes;
        if work > self.most_work || bytes > self.most_bytes { Err(Halt::Memory) } else { Ok(()) }
    }
}
