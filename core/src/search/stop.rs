//! What a search needs besides its data: a generator, and a signal to stop.

/// The random generator of every component. It is a named algorithm, so seeds survive upgrades.
pub type Random = rand::rngs::Xoshiro256PlusPlus;

pub(crate) trait Stop: Sync {
    /// How much of the search's time is spent, from 0 to 1.
    fn spent(&self) -> f64;

    /// Whether to return now with the best so far.
    fn is_due(&self) -> bool {
        self.spent() >= 1.0
    }

    /// Whether even work that is worthless unless finished must end.
    fn is_final(&self) -> bool;
}
