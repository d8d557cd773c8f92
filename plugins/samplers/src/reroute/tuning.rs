//! The numbers that were tuned, each with what it trades.

use std::ops::Range;

/// The part of the call's time for ordering the blocks. More finds better orders, and leaves less time to mend them.
pub const ORDERING_TIME_SHARE: f64 = 0.63;
/// A tour of up to this many cities is not mended: annealing it whole does that better.
pub const LARGEST_SMALL_TOUR: usize = 400;

/// How far a rerouting goes. Each draws its own numbers from these ranges.
pub struct Strength {
    /// Over √cities. More allow finer changes, and make each move slower.
    pub crossings: Range<f64>,
    /// More allow more jumps, and settle less well.
    pub long_legs: Range<f64>,
    /// In the cost of the tour's time over the crossings. Hotter goes further, and lands worse.
    pub heat: Range<f64>,
    /// How often a new link goes to any port at all.
    pub jump_probability: f64,
    /// Most are turned down by their length. A time limit usually ends the run first.
    pub moves_per_block: f64,
}

/// A search for an order that is better as it stands.
pub const DESCENT: Strength = Strength {
    crossings: 3.0..15.0,
    long_legs: 10.0..50.0,
    heat: 0.04..0.18,
    jump_probability: 0.0,
    moves_per_block: 150.0,
};
/// A kick to another fair order, whose worth may show only after annealing.
pub const KICK: Strength = Strength {
    crossings: 1.0..5.0,
    long_legs: 20.0..200.0,
    heat: 0.05..0.35,
    jump_probability: 0.1,
    moves_per_block: 1000.0,
};
/// How often a rerouting is a kick. More finds more kinds of tour, and wastes more calls.
pub const KICK_PROBABILITY: f64 = 0.33;
/// The same for a small tour.
pub const SMALL_KICK_PROBABILITY: f64 = 0.8;
/// A larger tour seldom has the time to recover from a kick that lands worse.
pub const LARGEST_KICKED_AT_A_LOSS: usize = 2500;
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
/// Its temperatures, as the options of `annealing` have them.
pub const SEAM_HOT: f64 = 0.2;
pub const SEAM_COLD: f64 = 0.02;
pub const SEAM_ITEM_HEAT: f64 = 0.5;
