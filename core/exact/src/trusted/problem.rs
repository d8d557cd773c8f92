//! The instance as plain numbers, and the value of a solution.

use serde::{Deserialize, Serialize};

/// Floors are lowered by this share of the weighted profit of all items plus the weighted time, so that rounding prunes nothing.
const TOLERANCE: f64 = 1e-9;
/// Rounding grows with the square of top speed over least speed, and passes that tolerance where this ratio is some hundreds.
const TOLERANCE_PER_SQUARED_SPEED_RATIO: f64 = 1e-14;

/// Why a proof was left unfinished.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Halt {
    /// The time ran out, or the run ended.
    Time,
    /// Its tables would not fit.
    Memory,
    /// Without a clock, the work on walks is counted in steps.
    Steps,
    /// No point of the true front lies in the band, and the walks cannot rank dominated solutions.
    Dominated,
    /// A solution lies beyond a bound. That shows a fault in this code, so nothing that it has found out holds.
    Refuted,
}

#[derive(Clone, Copy)]
pub struct Item {
    pub profit: u64,
    pub weight: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Point {
    pub time: f64,
    pub profit: u64,
}

/// The value of a solution is `profit` × its profit − `time` × its time. The larger of the two is 1.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Weights {
    pub profit: f64,
    pub time: f64,
}

impl Weights {
    pub fn new(profit: f64, time: f64) -> Self {
        Self { profit: profit / profit.max(time), time: time / profit.max(time) }
    }

    #[inline(always)]
    pub fn of(self, point: Point) -> f64 {
        self.profit * point.profit as f64 - self.time * point.time
    }

    /// More than rounding can move a sum that ends near `value`.
    pub fn slack(self, all_profit: u64, speed_ratio: f64, value: f64) -> f64 {
        let tolerance = TOLERANCE + TOLERANCE_PER_SQUARED_SPEED_RATIO * speed_ratio * speed_ratio;
        // The weighted time is the weighted profit less the value.
        tolerance * (2.0 * self.profit * all_profit as f64 + value.abs())
    }
}

/// When one partial solution makes another needless. Both have visited the same cities, stand in the same one, and the first is no heavier.
/// So whatever completes the second also completes the first, in no more time.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Dominance {
    /// It has no less value.
    Value,
    /// It has no less profit, and has taken no longer.
    Both,
    /// It has the same profit, and has taken no longer. More profit might pass the top of a band.
    SameProfit,
}

/// City 0 is home.
pub struct Problem {
    /// By the cities from and to. They are the same in both directions.
    pub distances: Vec<Vec<f64>>,
    /// By city: those that have a profit and fit, by falling profit per weight.
    pub items: Vec<Vec<Item>>,
    pub capacity: u64,
    pub max_speed: f64,
    /// The speed that a unit of load costs.
    pub slowdown: f64,
    speed_ratio: f64,
    all_profit: u64,
}

impl Problem {
    /// Each item comes with its city.
    pub fn new(
        distances: Vec<Vec<f64>>,
        all_items: &[(usize, Item)],
        capacity: u64,
        [min_speed, max_speed]: [f64; 2],
    ) -> Self {
        let mut items = vec![Vec::new(); distances.len()];
        for &(city, item) in all_items.iter().filter(|(_, item)| item.profit > 0 && item.weight <= capacity) {
            items[city].push(item);
        }
        let product = |a: u64, b: u64| u128::from(a) * u128::from(b);
        let denser_first = |a: &Item, b: &Item| product(b.profit, a.weight).cmp(&product(a.profit, b.weight));
        items.iter_mut().for_each(|items| items.sort_by(denser_first));
        let slowdown = if capacity == 0 { 0.0 } else { (max_speed - min_speed) / capacity as f64 };
        let all_profit = all_items.iter().map(|(_, item)| item.profit).sum();
        Self {
            distances,
            items,
            capacity,
            max_speed,
            slowdown,
            speed_ratio: max_speed / min_speed,
            all_profit,
        }
    }

    pub fn city_count(&self) -> usize {
        self.distances.len()
    }

    #[inline(always)]
    pub fn leg_time(&self, (from, to): (usize, usize), load: u64) -> f64 {
        self.distances[from][to] / (self.max_speed - self.slowdown * load as i64 as f64)
    }

    /// A tour's length is half the sum of its cities' two legs. From three cities on, these lead to two different cities.
    pub fn least_time(&self) -> f64 {
        let two_shortest = |(city, row): (usize, &Vec<f64>)| {
            let mut others = [&row[..city], &row[city + 1..]].concat();
            others.sort_by(f64::total_cmp);
            others.iter().take(2).sum::<f64>()
        };
        (1.0 - 1e-10) * self.distances.iter().enumerate().map(two_shortest).sum::<f64>()
            / 2.0
            / self.max_speed
    }
}

/// What all passes at one pair of weights share.
#[derive(Clone, Copy)]
pub struct Terms<'a> {
    pub problem: &'a Problem,
    pub weights: Weights,
    pub stop: &'a (dyn Fn() -> bool + Sync),
}

impl Terms<'_> {
    pub fn slack(&self, value: f64) -> f64 {
        self.weights.slack(self.problem.all_profit, self.problem.speed_ratio, value)
    }

    /// What a leg costs at a pace of 1.
    #[inline(always)]
    pub fn cost(&self, from: usize, to: usize) -> f64 {
        self.weights.time * self.problem.distances[from][to]
    }

    /// Its weighted profit, and its weight.
    pub fn weighted(&self, item: &Item) -> (f64, u64) {
        (self.weights.profit * item.profit as f64, item.weight)
    }

    pub fn go_on(&self) -> Result<(), Halt> {
        if (self.stop)() { Err(Halt::Time) } else { Ok(()) }
    }

    /// Gives `work` each item of a city, weighted. A city may hold all items there are, so it looks at the clock now and then.
    pub fn each_item(&self, city: usize, mut work: impl FnMut((f64, u64))) -> Result<(), Halt> {
        for (rank, item) in self.problem.items[city].iter().enumerate() {
            if rank % 256 == 255 {
                self.go_on()?;
            }
            work(self.weighted(item));
        }
        Ok(())
    }
}
