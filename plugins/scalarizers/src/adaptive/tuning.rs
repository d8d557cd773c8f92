//! The numbers that were tuned, each with what it trades.

use std::ops::RangeInclusive;

// The second round's rates, as multiples of the usual one. A wider span reaches both ends, with wider gaps between.

pub const LOWEST_SPREAD_RATE: f64 = 0.03;
pub const SPREAD_RATE_SPAN: f64 = 600.0;

// Aims.

/// With fewer, a small cap on points would leave the stretches between them unsearched.
pub const FEWEST_AIMS: usize = 10;
/// Closer together, neighbours differ too little to give a steady rate. The number varies so that the aims move.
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
pub const COMPANY_PROBABILITY: f64 = 0.7;
/// Company comes from up to one such part of the front away. From further off it differs more, and fits less.
pub const COMPANY_REACH_DIVISOR: usize = 8;

// Hurried rounds, which have time for half of the batch at most.

/// Less effort means more and rougher steps, which gain sooner.
pub const HURRIED_EFFORT: f64 = 0.4;
/// So many of the last round's results go along as starts. Each costs a packing.
pub const HURRIED_COMPANY: usize = 2;
/// Only this much of the aims is drawn from. The very richest points are slow to pack, and add little.
pub const HURRIED_QUANTILES: f64 = 0.85;

// Closing rounds.

/// Their time for each point and unit of size. More gives a denser front, and leaves less for the search.
pub const CLOSING_SECS_PER_POINT: f64 = 6e-8;
/// However few points are kept, they cost as much as so many more.
pub const CLOSING_EXTRA_POINTS: f64 = 100.0;
/// A front seldom has more, whatever the cap.
pub const MOST_POINTS_PER_ITEM: usize = 10;
pub const MOST_CLOSING_SHARE: f64 = 0.16;
/// The most of their time that the first one takes.
pub const FIRST_CLOSING_SHARE: f64 = 0.8;
/// More follow the front's changes of tour more closely, and each has to be set up.
pub const MOST_CLOSING_AIMS: usize = 64;
pub const CLOSING_EFFORT: f64 = 1e-3;
/// The round before them is cut short, but not below this.
pub const LEAST_ROUND_TIME_SHARE: f64 = 0.002;

// Scouts.

/// On larger instances a fresh start can no longer catch up, so there are ever fewer scouts.
pub const CITIES_SCOUTED_IN_FULL: f64 = 400.0;
/// Scouts fade with this power of the budget spent. Higher keeps them until they have no time left to catch up.
pub const SCOUT_FADING: i32 = 3;
/// The power that draws scouts back from the rich end. Higher tries more fast tours, where less is to be gained.
pub const SCOUT_SKEW: i32 = 2;
/// How much of its momentum a scout keeps from one round to the next. More is more patient with a tour that stalls.
pub const MOMENTUM_KEPT: f64 = 0.6;
