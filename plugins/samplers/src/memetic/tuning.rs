//! The numbers that were tuned, each with what it trades. Temperatures are in mean leg times unless said otherwise.

use std::ops::Range;

use bittp_core::search::Random;
use rand::RngExt;

/// How a number is drawn from one of the ranges below.
pub fn log_uniform(Range { start, end }: Range<f64>, rng: &mut Random) -> f64 {
    start * (end / start).powf(rng.random())
}

// Shares of the time that a call has left. Whatever one step gets, the annealing at the end does not.

/// For recombining with each other start. More takes over more of them.
pub const RECOMBINATION_TIME_SHARE: f64 = 0.07;
/// For trying another order of regions. More finds better orders, and leaves less time to polish them.
pub const REROUTE_TIME_SHARE: f64 = 0.6;
/// For annealing. The rest fills the front with other packings of the result.
pub const ANNEALING_TIME_SHARE: f64 = 0.93;

/// Of the shortest tours, so many go on as starts. More give more variety, and worse ones.
pub const SHORT_TOURS_RETURNED: usize = 8;
/// More children make a gain likelier, and each costs two evaluations.
pub const CHILDREN_PER_GENERATION: usize = 12;

// Annealing. No one temperature or size suits every instance, so each run draws its own from these ranges.

/// Up to this many cities, a whole tour can be annealed without undoing more than is gained.
pub const LARGEST_ANNEALED_WHOLE: usize = 400;
/// How often a small tour that has not changed is annealed whole, which can reshape it, and not in windows, which polishes it.
pub const WHOLE_ANNEALING_PROBABILITY: f64 = 0.3;
/// For a tour of the largest window's size. Hotter escapes further, and more often ends worse.
pub const WHOLE_HEAT: Range<f64> = 0.08..0.5;
/// The cities in a window. A large one can change more, and needs many more moves to settle.
pub const WINDOW_CITIES: Range<f64> = 20.0..200.0;
/// For the smallest window. Hotter escapes further, and more often ends worse.
pub const WINDOW_HEAT: Range<f64> = 0.2..2.5;
/// A window gets the moves per city over this. Fewer moves mean more windows, each less settled.
pub const WINDOW_MOVES_DIVISOR: u64 = 2;
/// The power that draws windows to the slow end of the tour, where most time can be saved, and away from its start.
pub const LATE_WINDOW_BIAS: i32 = 3;
/// The items' share of the temperature. Hotter lets the packing follow a new tour, and blurs the price of its moves.
pub const ITEM_HEAT: Range<f64> = 0.1..1.5;
/// Where every run ends. Colder spends moves on changes that are nearly all refused.
pub const FINAL_HEAT: f64 = 0.03;

// Rerouting.

/// How far a rerouting goes. Each draws its own numbers from these ranges.
pub struct Daring {
    /// Over √cities. More allow finer changes, and make each move slower.
    pub crossings: Range<f64>,
    /// More allow more jumps, and settle less well.
    pub long_legs: Range<f64>,
    /// In the cost of the tour's time over the crossings. Hotter leaps further, and lands worse.
    pub heat: Range<f64>,
    /// How often a new link goes to any port at all.
    pub jump_probability: f64,
    /// Most are turned down by their length. A time limit usually ends the run first.
    pub moves_per_block: f64,
}

/// A search for an order that is better as it stands.
pub const CAREFUL: Daring = Daring {
    crossings: 3.0..15.0,
    long_legs: 10.0..50.0,
    heat: 0.04..0.18,
    jump_probability: 0.0,
    moves_per_block: 150.0,
};
/// A leap to another fair order, whose worth may show only after annealing.
pub const BOLD: Daring = Daring {
    crossings: 1.0..5.0,
    long_legs: 20.0..200.0,
    heat: 0.05..0.35,
    jump_probability: 0.1,
    moves_per_block: 1000.0,
};
/// How often a rerouting leaps. More finds more kinds of tour, and wastes more calls.
pub const BOLD_PROBABILITY: f64 = 0.33;
/// The same for a tour that is annealed whole.
pub const SMALL_BOLD_PROBABILITY: f64 = 0.8;
/// A larger tour seldom has the time to recover from a leap that lands worse.
pub const LARGEST_LEAPING_AT_A_LOSS: usize = 2500;
/// A rerouting ends at this share of its first temperature. Lower settles it, and explores less.
pub const FINAL_TEMPERATURE_SHARE: f64 = 0.05;
/// How often a move also turns the whole tour round. That can gain much, and seldom does.
pub const TURN_PROBABILITY: f64 = 0.1;
/// The other moves are 2-opt moves and double bridges.
pub const THREE_OPT_PROBABILITY: f64 = 0.45;
/// For the second half of a double bridge. More waste fewer first halves, and make each slower.
pub const TRIES_TO_JOIN: usize = 6;
/// A move is priced if the length that it adds costs at most so many temperatures, and now and then if it is up to [`REACH`].
pub const USUAL_SLACK: f64 = 5.0;
/// As a share of the tour's length. More allows longer jumps, and wastes more time.
pub const REACH: f64 = 0.02;
/// Making a move takes a pass over all blocks, so only this share of those that change less than a temperature are made.
pub const SLIGHT_MOVE_PROBABILITY: f64 = 0.05;
/// The prices of load are set anew after one move for every so many blocks. More keep them truer, and take longer.
pub const BLOCKS_PER_MOVE_BETWEEN_FITS: usize = 4;
/// Two crossings lie at least the tour over their number apart, divided by this. Closer ones crowd out others.
pub const CROSSING_DENSITY: Range<f64> = 0.3..3.0;
/// The noise on their costs, in mean legs. More admits dearer ones, which may open better orders.
pub const CROSSING_NOISE: Range<f64> = 1.0..6.0;
/// The ends of a long leg may be linked to so many ports. More allow more orders, and are tried less often each.
pub const PORTS_NEAR_LONG_LEG: usize = 10;
/// Besides those cuts, the tour is cut into this many equal parts. More price it better, and slower.
pub const EVEN_CUTS: usize = 48;
/// The window that mends each seam of a rerouted tour. Larger or hotter mends more, and leaves less time for the rest.
pub const SEAM_WINDOW_CITIES: usize = 40;
pub const SEAM_HEAT: f64 = 0.2;

// Filling the front.

/// How far a fan reaches to either side, as a share of the largest profit. Further fills gaps, with worse points.
pub const FAN_REACH: f64 = 0.03;
/// The least and the most packings on each side of a fan. More give a denser front, and each is evaluated.
pub const FAN_PACKINGS: (usize, usize) = (12, 200);
/// Once a call's time is spent, a fan has only so many on each side.
pub const LATE_FAN_PACKINGS: f64 = 6.0;
/// The shortest tour is packed at the usual rate times 2 to these powers. A wider range reaches both ends, and takes longer.
pub const SWEEP_POWERS: Range<i32> = -7..11;
/// A tour that has gained is packed at rates this factor apart. Closer gives a denser front, and takes longer.
pub const SPREAD_STEP: f64 = 1.4;
/// At up to so many on either side of its own.
pub const MOST_SPREAD_STEPS: i32 = 12;
/// Below this effort a call only repacks its start and fills the front around it.
pub const LEAST_EFFORT_TO_SEARCH: f64 = 0.01;
