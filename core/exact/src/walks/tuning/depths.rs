//! How far below its ceiling each pass of labelling looks. The work grows as a power of that depth. Depths are in mean legs.

const FIRST_DEPTH: f64 = 0.05;
const LEAST_POWER: f64 = 4.0;
/// Shares of the allowance: for the pass that would close the branch, and for those on the way there.
const TO_CLOSE: f64 = 0.8;
const ON_THE_WAY: f64 = 0.15;
/// Until a pass has shown otherwise, a gap of this size is worth a try before tuning has settled.
const USUAL_REACH: f64 = 0.3;
/// A branch is likely to reach so much deeper than its parent.
const GROWTH: f64 = 1.2;
/// Where the gap is out of reach, one pass to this share of the reach lowers the bound cheaply, unless that is next to nothing.
const SHALLOW: f64 = 0.55;
const LEAST_USEFUL: f64 = 0.1;

#[derive(Clone, Copy, Default)]
pub struct Depths {
    /// The depth that the allowance is thought to be enough for.
    reach: Option<f64>,
}

impl Depths {
    pub fn for_child(self) -> Self {
        Self { reach: self.reach.map(|reach| GROWTH * reach) }
    }

    /// A gap that labelling may well close.
    pub fn worth_a_try(self) -> f64 {
        self.reach.unwrap_or(USUAL_REACH)
    }

    /// A depth of `needed` closes the branch. `None` if no pass is worth its work.
    pub fn first(self, needed: f64) -> Option<f64> {
        match self.reach {
            None => Some(FIRST_DEPTH),
            Some(reach) if needed < TO_CLOSE * reach => Some(f64::INFINITY),
            Some(reach) => {
                Some(SHALLOW * reach).filter(|&depth| depth > LEAST_USEFUL || needed < 1.5 * reach)
            }
        }
    }

    /// After `passes` on one table, each with its depth and the share of the allowance that it took. Unless it `goes_deep`, it
    /// goes on only towards a gap that it may close.
    pub fn next(&mut self, passes: &[(f64, f64)], needed: f64, goes_deep: bool) -> Option<f64> {
        let (power, depth, used) = match *passes {
            [] => return self.first(needed),
            [.., (depth, used)] if used >= 1.0 => {
                self.reach = Some(0.7 * depth);
                return None;
            }
            [(depth, used)] => (LEAST_POWER, depth, used),
            [.., (shallower, less), (depth, used)] => {
                (((used / less).ln() / (depth / shallower).ln()).max(LEAST_POWER), depth, used)
            }
        };
        // The power itself grows with the depth, so no guess goes far.
        let reach = |share: f64| depth * (share / used).powf(power.recip()).min(2.5);
        self.reach = Some(reach(TO_CLOSE));
        if needed < reach(TO_CLOSE.min(100.0 * used)) {
            return Some(f64::INFINITY);
        }
        let is_in_sight = goes_deep || needed < depth * (TO_CLOSE / used).powf(power.recip());
        Some(reach(ON_THE_WAY.min(20.0 * used))).filter(|&next| is_in_sight && next > 1.15 * depth)
    }
}
