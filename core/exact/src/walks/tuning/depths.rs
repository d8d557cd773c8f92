//! How far below its certificate each pass of labelling looks. The work grows as a power of that depth.

/// The first depth, in mean legs.
const FIRST_DEPTH: f64 = 0.05;
const LEAST_POWER: f64 = 3.0;
/// Shares of the allowance: for the pass that would close the branch, for those on the way there, and where that is out of reach.
const TO_CLOSE: f64 = 0.8;
const ON_THE_WAY: f64 = 0.2;
const OUT_OF_REACH: f64 = 0.05;

pub struct Depths {
    first: f64,
    branching_helps: bool,
    /// The depth of each pass so far, and the share of the allowance that it took.
    passes: Vec<(f64, f64)>,
}

impl Depths {
    /// Below the best value branching helps little, since the solutions there have to be listed in any case.
    pub fn new(mean_leg: f64, branching_helps: bool) -> Self {
        Self { first: FIRST_DEPTH * mean_leg, branching_helps, passes: Vec::new() }
    }

    pub fn record(&mut self, depth: f64, share: f64) {
        self.passes.push((depth, share));
    }

    /// A depth of `needed` closes the branch. `None` if no deeper pass is worth its work.
    pub fn next(&self, needed: f64) -> Option<f64> {
        let (power, depth, used) = match self.passes[..] {
            [] => return Some(self.first),
            [(depth, used)] => (LEAST_POWER, depth, used),
            [.., (shallower, less), (depth, used)] => {
                (((used / less).ln() / (depth / shallower).ln()).max(LEAST_POWER), depth, used)
            }
        };
        let reach = |share: f64| depth * (share / used).powf(power.recip());
        // The power itself grows with the depth, so no guess goes far.
        let near = |share: f64, growth: f64| reach(share.min(growth * used)).min(2.5 * depth);
        if needed < near(TO_CLOSE, 100.0) {
            return Some(1.001 * needed.max(depth));
        }
        let share = match self.branching_helps {
            true if needed < reach(1.0) => ON_THE_WAY,
            true => OUT_OF_REACH,
            false => TO_CLOSE,
        };
        Some(near(share, 10.0)).filter(|&next| next > 1.1 * depth)
    }
}
