//! The numbers that were tuned, each with what it trades. Lengths and temperatures are in mean legs.

use std::ops::Range;

/// A smaller tour gets fewer kicks per city. Single items weigh more there, so annealing with the packing in hand gains more.
pub const CITIES_REROUTED_IN_FULL: f64 = 600.0;
/// The chain prices items as if they could be picked in part, which can lead a small tour away from its best whole packing. So on up
/// to this many cities, a result that is worse gives way to the start this often.
pub const LARGEST_SMALL_TOUR: f64 = 200.0;
pub const SMALL_RETURN_PROBABILITY: f64 = 0.6;

// Reordering the regions. Each call draws its own numbers from the ranges.

pub const REORDERING_PROBABILITY: f64 = 0.9;
/// Its work, and its part of the call's time. More finds better orders, and leaves less to mend them.
pub const REORDERING_KICKS_PER_CITY: f64 = 10.0;
pub const REORDERING_TIME_SHARE: f64 = 0.45;
/// Over √kicks. More allow finer changes, and settle less well.
pub const CROSSINGS: Range<f64> = 2.0..8.0;
pub const LEAST_CITIES_PER_CROSSING: f64 = 6.0;
/// Times the cities per crossing, since two orders of the regions differ by tens of legs. Hotter goes further, and lands worse.
pub const REORDERING_HEAT: Range<f64> = 0.7..5.5;
/// Lower settles the order, and explores less.
pub const FINAL_TEMPERATURE_SHARE: f64 = 0.12;
/// As a share of the tour. More allows longer detours, and wastes more descents.
pub const REORDERING_REACH: f64 = 0.08;
pub const LEAST_REORDERING_REACH: f64 = 20.0;
/// More find better orders, and make each kick slower.
pub const REORDERING_JOINS: usize = 45;
/// More finishes more descents that seem lost.
pub const REORDERING_HOPE: f64 = 12.0;
/// More finds orders that lie further off, and more that mending cannot save.
pub const EMPHASIS: Range<f64> = 2.0..11.0;
/// The emphasis falls to this power of itself.
pub const EMPHASIS_KEPT: f64 = 0.85;
/// A larger tour has time for few calls, so each must gain. Heat, reach and emphasis are less there.
pub const CITIES_REORDERED_BOLDLY: f64 = 3800.0;

// Mending.

pub const MOVES_PER_KICK: f64 = 50.0;
/// Where time is short, fewer legs are freed than would get less than this.
pub const LEAST_KICKS_PER_LEG: f64 = 2.5;
/// Times √(kicks per leg), and times a draw from the spread. Hotter escapes further, and more often ends worse.
pub const MENDING_HEAT: f64 = 0.17;
pub const HEAT_SPREAD: Range<f64> = 0.33..3.0;
/// A new order is mended at this share of the heat, so that it is not lost again.
pub const HEAT_AFTER_REORDERING: f64 = 0.37;
/// Descents do the work of lower temperatures.
pub const MENDING_COLD: f64 = 0.1;
/// More finds more changes, and wastes more descents.
pub const MENDING_REACH: f64 = 100.0;
pub const MENDING_JOINS: usize = 18;
/// It fades by half-way. More keeps a new detour until it has been shortened, and more that never pay.
pub const MENDING_EMPHASIS: f64 = 1.7;
/// The share of kicks that are AB-cycles. They undo the harm of the heat, and find nothing new.
pub const DONOR_PROBABILITY: f64 = 0.13;
