//! Which items are close to being worth their weight.

use super::LoadedTour;

impl LoadedTour<'_> {
    /// An item's profit per time that carrying it costs, to first order. At an optimum with room in the knapsack, the
    /// picked items are those where this is above the ratio, time weight / profit weight.
    pub fn yield_of(&self, item: usize) -> f64 {
        let item = &self.space.items[item];
        let delay = item.weight as f64 * self.load_price_at(self.position_of(item.city));
        item.profit as f64 / delay.max(1e-100)
    }

    /// Up to `count` items whose flips and swaps are the likeliest to pay: half picked and half not.
    pub fn marginal_items(&self, count: usize) -> Vec<usize> {
        let items = &self.space.items;
        let density = |index: usize| items[index].profit as f64 / (items[index].weight as f64).max(1e-9);
        let price = |index: usize| self.load_price_at(self.position_of(items[index].city));
        let (picked, left): (Vec<usize>, Vec<usize>) =
            (0..items.len()).partition(|&item| self.packing.contains(item));

        // A band that binds acts as a higher weight on profit, which the packing itself reveals.
        let mut worth = self.profit_weight / self.time_weight.max(1e-100);
        if self.profit_weight == 0.0 {
            let mut worths: Vec<f64> =
                picked.iter().map(|&item| self.yield_of(item).max(1e-100).recip()).collect();
            worths.sort_by(f64::total_cmp);
            worth = worths.get(worths.len() * 19 / 20).copied().unwrap_or(0.0);
        }
        // Ranking each side on its own makes up for the price of room in a full knapsack, which is the same for all.
        let nearest = |side: Vec<usize>, sign: f64| {
            let mut ranked: Vec<(f64, usize)> =
                side.into_iter().map(|item| (sign * (worth * density(item) - price(item)), item)).collect();
            let order = |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
            if ranked.len() > count / 2 {
                ranked.select_nth_unstable_by(count / 2, order);
                ranked.truncate(count / 2);
            }
            ranked.sort_unstable_by(order);
            ranked.into_iter().map(|(_, item)| item)
        };
        nearest(picked, 1.0).chain(nearest(left, -1.0)).collect()
    }
}
