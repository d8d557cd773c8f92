//! How much time to leave for a later step, so that one which returns at once takes none from those before it.

use std::sync::{Arc, Mutex, PoisonError};

/// So many times what a step has lately used is left for it.
const MARGIN: f64 = 2.0;
/// What is left for it falls to no less than this part in one call.
const SLOWEST_FALL: f64 = 0.9;

/// Seconds of a call, from the step's turn on. The copies of one run share it.
#[derive(Clone, Debug, Default)]
pub struct Need(Arc<Mutex<Option<f64>>>);

impl Need {
    /// Infinite until the step has been taken.
    pub fn secs(&self) -> f64 {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).unwrap_or(f64::INFINITY)
    }

    /// The step has `used` this much, and may have `run_out` of time, in a call that had `whole` seconds for all its steps.
    pub fn learn(&self, used: f64, run_out: bool, whole: f64) {
        let mut need = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let least = match *need {
            Some(earlier) if run_out => MARGIN * earlier.max(0.01 * whole),
            Some(earlier) => SLOWEST_FALL * earlier,
            None if run_out => whole,
            None => 0.0,
        };
        *need = Some((MARGIN * used).max(least).min(whole));
    }
}

#[test]
fn a_quick_step_needs_little_and_one_that_is_cut_short_soon_gets_all_again() {
    let need = Need::default();
    assert_eq!(need.secs(), f64::INFINITY);
    need.learn(0.001, false, 1.0);
    assert_eq!(need.secs(), 0.002);
    (0..7).for_each(|_| need.learn(0.0, true, 1.0));
    assert_eq!(need.secs(), 1.0);
    (0..50).for_each(|_| need.learn(0.001, false, 1.0));
    assert!(need.secs() < 0.01);
}
