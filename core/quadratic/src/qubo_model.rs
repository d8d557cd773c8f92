//! A whole subproblem as a QUBO.

use std::io::{self, Write};

use bittp_core::problem::{Instance, Item, Qubo, Solution, Subproblem};

use super::rows::Rows;
use super::tour_block::TourBlock;
use super::{ModelSize, dimod};

/// `least ≤ Σ amount × item ≤ least + Σ slack`, as the square of `Σ amount × item − Σ slack × bit − least`.
struct Limit {
    /// For every item and every slack bit of the model; zero for the slack bits of other limits.
    coefficients: Vec<f64>,
    least: f64,
}

/// The paper's model (27) with penalties for its constraints. Load ceilings are left out, since their squares would be
/// quartic; decoding checks them.
///
/// The penalties are sound: a state of least energy meets every other constraint if any state does, and its energy is the
/// objective value.
pub struct QuboModel<'a> {
    tour: TourBlock<'a>,
    /// The objective's terms for the items, then zeros for the slack bits.
    item_costs: Vec<f64>,
    limits: Vec<Limit>,
}

impl<'a> QuboModel<'a> {
    /// Lays out the model without building its terms.
    pub fn new(instance: &'a Instance, subproblem: &Subproblem) -> Self {
        let (items, band) = (instance.items(), subproblem.allowed_profits());
        let mut model = Self {
            tour: TourBlock::whole(instance, subproblem),
            item_costs: items.iter().map(|item| -subproblem.profit_weight * item.profit as f64).collect(),
            limits: Vec::new(),
        };
        model.limit(items, |item| item.weight, 0, instance.thief().capacity);
        model.limit(items, |item| item.profit, band.min, band.max);
        model.limits.iter_mut().for_each(|limit| limit.coefficients.resize(model.item_costs.len(), 0.0));
        model
    }

    fn limit(&mut self, items: &[Item], amount: fn(&Item) -> u64, least: u64, most: u64) {
        let total: u64 = items.iter().map(amount).sum();
        if least == 0 && total <= most {
            return;
        }
        let mut coefficients: Vec<f64> = items.iter().map(|item| amount(item) as f64).collect();
        coefficients.resize(self.item_costs.len(), 0.0);
        // Powers of two, the last cut short so that the slack cannot pass the range.
        let (mut range, mut bit) = (most.min(total).saturating_sub(least), 1);
        while range > 0 {
            coefficients.push(-(bit.min(range) as f64));
            (range, bit) = (range.saturating_sub(bit), 2 * bit);
        }
        self.item_costs.resize(coefficients.len(), 0.0);
        self.limits.push(Limit { coefficients, least: least as f64 });
    }

    /// Adds a price for picking each item.
    pub(crate) fn with_item_prices(mut self, prices: impl Iterator<Item = f64>) -> Self {
        self.item_costs.iter_mut().zip(prices).for_each(|(cost, price)| *cost += price);
        self
    }

    /// The variables that are set for `solution`, which must meet the constraints.
    pub(crate) fn variables_of(&self, solution: &Solution) -> Vec<usize> {
        let (side, items) = (self.tour.cities.len(), solution.packing.item_count());
        let mut others: Vec<usize> = solution.packing.picked().collect();
        for Limit { coefficients, least } in &self.limits {
            let mut slack = solution.packing.picked().map(|item| coefficients[item]).sum::<f64>() - least;
            for (bit, &coefficient) in coefficients.iter().enumerate().skip(items).rev() {
                if coefficient < 0.0 && slack + coefficient >= 0.0 {
                    slack += coefficient;
                    others.push(bit);
                }
            }
        }
        let visits = solution.tour.cities()[1..].iter().enumerate();
        let places = visits.map(|(place, &city)| place * side + city as usize - 1);
        places.chain(others.into_iter().map(|bit| side * side + bit)).collect()
    }

    /// Its size, in time linear in the instance.
    pub fn size(&self) -> ModelSize {
        let (cities, others) = (self.tour.cities.len() as u64, self.item_costs.len() as u64);
        let tour_pairs = self.tour.leg_pair_count() + cities * cities * cities.saturating_sub(1);
        let item_pairs = if self.limits.is_empty() { 0 } else { others * others.saturating_sub(1) / 2 };
        let (variables, pairs) = (cities * cities + others, tour_pairs + item_pairs);
        ModelSize {
            variables,
            terms: variables + pairs,
            bytes: pairs.saturating_mul(24).saturating_add(200 + 12 * variables),
            ..ModelSize::default()
        }
    }

    /// All its terms, in memory.
    pub fn to_qubo(&self) -> Qubo {
        self.penalised().to_qubo()
    }

    /// Writes dimod's file format for binary quadratic models, one variable's terms at a time.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        dimod::write_rows(out, &self.penalised())
    }

    fn penalised(&self) -> Penalised<'_> {
        let tour = self.tour.clone().penalised();
        // Items and tour share no term, and a broken limit is off by at least 1. So any penalty above the whole range
        // of the items' costs is sound. Where those are all zero, the tour's penalty sets the scale.
        let cost_range: f64 = self.item_costs.iter().map(|cost| cost.abs()).sum();
        let coefficients = self.limits.iter().flat_map(|limit| &limit.coefficients);
        let largest = coefficients.fold(1.0, |largest, x| x.abs().max(largest));
        Penalised { penalty: (1.05 * cost_range).max(tour.penalty / largest), tour, model: self }
    }
}

struct Penalised<'a> {
    model: &'a QuboModel<'a>,
    tour: TourBlock<'a>,
    penalty: f64,
}

impl Penalised<'_> {
    fn over_limits(&self, term: impl Fn(&Limit) -> f64) -> f64 {
        self.penalty * self.model.limits.iter().map(term).sum::<f64>()
    }
}

impl Rows for Penalised<'_> {
    fn variable_count(&self) -> usize {
        self.tour.variable_count() + self.model.item_costs.len()
    }

    fn offset(&self) -> f64 {
        self.tour.offset() + self.over_limits(|limit| limit.least * limit.least)
    }

    fn linear(&self, variable: usize) -> f64 {
        let Some(own) = variable.checked_sub(self.tour.variable_count()) else {
            return self.tour.linear(variable);
        };
        self.model.item_costs[own]
            + self
                .over_limits(|limit| limit.coefficients[own] * (limit.coefficients[own] - 2.0 * limit.least))
    }

    fn couplings(&self, variable: usize, row: &mut Vec<(u32, f64)>) {
        let first = self.tour.variable_count();
        let Some(own) = variable.checked_sub(first) else { return self.tour.couplings(variable, row) };
        let others =
            (0..self.model.item_costs.len()).filter(|&other| other != own && !self.model.limits.is_empty());
        let coupling = |other: usize| {
            self.over_limits(|limit| 2.0 * limit.coefficients[own] * limit.coefficients[other])
        };
        row.extend(others.map(|other| ((first + other) as u32, coupling(other))));
    }
}
