//! The numbers that were tuned, each with what it trades.

use std::ops::RangeInclusive;

// The second round's ratios, as multiples of the usual one. A wider span reaches both ends, with wider gaps between.

pub const LOWEST_RATIO: f64 = 0.03;
pub const RATIO_SPAN: f64 = 600.0;

// Aims.

/// With fewer, a small cap on points would leave the stretches between them unsearched.
pub const FEWEST_AIMS: usize = 10;
/// Closer together, neighbours differ too little to give a steady ratio. The number varies so that the aims move.
pub const MOST_AIMS: RangeInclusive<usize> = 100..=150;
/// The power that draws aims to the rich end, where most is left to gain. At 1 all ranks are alike.
pub const RICH_SKEW: f64 = 0.4;
/// Where many points are kept, one round in so many fills in the fast end, at the rich end's expense.
pub const ROUNDS_PER_EVEN_ONE: u64 = 6;
/// The first such round. Before it, the front is too rough to be worth filling in.
pub const FIRST_EVEN_ROUND: u64 = 3;
/// A front with no more points than this has few enough gaps to search each one.
pub const LARGEST_SPARSE_FRONT: usize = 50;
/// Every so many rounds, one subproblem is the single-objective problem, and not an aim of the front.
pub const ROUNDS_PER_SCORE_AIM: u64 = 4;
/// How often a point is given other solutions to take parts of. That spreads gains, and makes the tours alike.
pub const DONOR_PROBABILITY: f64 = 0.7;
/// Donors come from up to one such part of the front away. From further off it differs more, and fits less.
pub const DONOR_REACH_DIVISOR: usize = 8;

// Hurried rounds, which have time for half of the batch at most.

/// So many of the last round's results go along as starts and donors. Each costs a packing.
pub const HURRIED_DONORS: usize = 2;
/// Only this much of the aims is drawn from. The very richest points are slow to pack, and add little.
pub const HURRIED_QUANTILES: f64 = 0.85;

// Filling rounds.

/// Their time for each point and unit of size. More gives a denser front, and leaves less for the search.
pub const FILLING_SECS_PER_POINT: f64 = 6e-8;
/// However few points are kept, they cost as much as so many more.
pub const FILLING_EXTRA_POINTS: f64 = 100.0;
/// A front seldom has more, whatever the cap.
pub const MOST_POINTS_PER_ITEM: usize = 10;
/// The most of their time that the first one takes.
pub const FIRST_FILLING_SHARE: f64 = 0.8;
/// More follow the front's changes of tour more closely, and each has to be set up.
pub const MOST_FILLING_AIMS: usize = 64;
/// A round that takes this many times its share shows that the sampler cannot be hurried.
pub const OVERRUN_FACTOR: f64 = 1.5;
/// The round before them is cut short, but not below this.
pub const LEAST_ROUND_TIME_SHARE: f64 = 0.002;

// Lineages.

/// On larger instances a fresh start can no longer catch up, so there are ever fewer lineages.
pub const CITIES_RACED_IN_FULL: f64 = 400.0;
/// Lineages fade with this power of the budget spent. Higher keeps them until they have no time left to catch up.
pub const LINEAGE_FADING: i32 = 3;
/// The power that draws lineages back from the rich end. Higher tries more fast tours, where less is to be gained.
pub const LINEAGE_SKEW: i32 = 2;
