//! A subproblem as the paper's constrained quadratic model (27).

mod lp;

use std::io::{self, Write};

use bittp_core::problem::{Instance, Item, Subproblem};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::ModelSize;
use super::dimod::{TermSink, write_expression, write_header, write_section};
use super::tour_block::TourBlock;
use crate::SeekingWriter;

/// About what an expression takes in the file beside its terms, with the archive's entries for it.
const EXPRESSION_OVERHEAD: u64 = 800;

#[derive(Clone, Copy)]
enum Constraint {
    /// This slot, counted from position 1, holds one city.
    Slot(usize),
    /// This city, counted from city 1, has one position.
    City(usize),
    Capacity,
    ProfitMin(u64),
    ProfitMax(u64),
    /// The load on leaving this position.
    Ceiling(usize, u64),
}

/// The model, which is written as a stream and never held in memory.
///
/// Capacity and profit are linear, since each city is visited whatever the order. Only the load ceilings are quadratic,
/// and one that equals the capacity is left out.
pub struct Cqm<'a> {
    instance: &'a Instance,
    tour: TourBlock<'a>,
    profit_weight: f64,
    constraints: Vec<Constraint>,
    /// The items in city 0, and those elsewhere.
    items_at_start: Vec<usize>,
    items_on_the_way: Vec<usize>,
    /// The cities that hold the latter, in rising order.
    stocked: Vec<usize>,
}

impl<'a> Cqm<'a> {
    /// Lays out the model without building its terms.
    pub fn new(instance: &'a Instance, subproblem: &Subproblem) -> Self {
        let (items, band, free) = (instance.items(), subproblem.allowed_profits(), instance.city_count() - 1);
        let mut constraints: Vec<Constraint> =
            (0..free).map(Constraint::Slot).chain((0..free).map(Constraint::City)).collect();
        constraints.extend((!items.is_empty()).then_some(Constraint::Capacity));
        constraints.extend((band.min > 0).then_some(Constraint::ProfitMin(band.min)));
        let total_profit = items.iter().map(|item| item.profit).sum();
        constraints.extend((band.max < total_profit).then_some(Constraint::ProfitMax(band.max)));

        let (items_at_start, items_on_the_way): (Vec<usize>, Vec<usize>) =
            (0..items.len()).partition(|&item| items[item].city == 0);
        let ceilings = subproblem.frozen.iter().flat_map(|frozen| frozen.ceilings()).enumerate();
        let can_bind = |&(position, &ceiling): &(usize, &u64)| {
            ceiling < instance.thief().capacity
                && (!items_at_start.is_empty() || position > 0 && !items.is_empty())
        };
        constraints.extend(
            ceilings.filter(can_bind).map(|(position, &ceiling)| Constraint::Ceiling(position, ceiling)),
        );

        let mut stocked: Vec<usize> = items_on_the_way.iter().map(|&item| items[item].city).collect();
        stocked.sort_unstable();
        stocked.dedup();
        let (tour, profit_weight) = (TourBlock::whole(instance, subproblem), subproblem.profit_weight);
        Self { instance, tour, profit_weight, constraints, items_at_start, items_on_the_way, stocked }
    }

    /// Its size, in time linear in the instance.
    pub fn size(&self) -> ModelSize {
        let variables = self.item_variable(self.instance.items().len()) as u64;
        let (mut linear, mut pairs, mut quadratic_variables) = (variables, self.tour.leg_pair_count(), 0);
        for &constraint in &self.constraints {
            let (listed, pair_count) = self.shape(constraint);
            (linear, pairs) = (linear + listed, pairs.saturating_add(pair_count));
            quadratic_variables += if pair_count > 0 { listed - self.items_at_start.len() as u64 } else { 0 };
        }
        let constraints = self.constraints.len() as u64;
        let rest = 17 * variables + 12 * linear + EXPRESSION_OVERHEAD * (constraints + 1);
        let (terms, bytes) = (pairs.saturating_add(linear), pairs.saturating_mul(16).saturating_add(rest));
        ModelSize { variables, constraints, terms, quadratic_variables, bytes, state_bytes: 0 }
    }

    /// Writes dimod's file format for constrained quadratic models. Constraints are labelled `position_P`, `city_C` and
    /// `load_P`, with positions and cities from 1, and `capacity`, `profit_min` and `profit_max`.
    pub fn write(&self, mut out: &mut dyn SeekingWriter) -> io::Result<()> {
        let ModelSize { variables, constraints, terms, quadratic_variables, bytes, .. } = self.size();
        let json = format!(
            r#"{{"num_biases": {terms}, "num_constraints": {constraints}, "num_linear_biases_real": 0, "num_quadratic_variables": {quadratic_variables}, "num_quadratic_variables_real": 0, "num_variables": {variables}, "num_weighted_constraints": 0}}"#
        );
        write_header(&mut out, "DIMODCQM", &json)?;
        let mut archive = ZipWriter::new(out);
        let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);

        archive.start_file("varinfo", stored)?;
        let binary = [[0].as_slice(), &0f64.to_le_bytes(), &1f64.to_le_bytes()].concat();
        write_section(&mut archive, "VTYP", &binary.repeat(variables as usize))?;
        archive.start_file("objective", stored.large_file(bytes > u32::MAX.into()))?;
        self.write_objective(&mut archive)?;

        for &constraint in &self.constraints {
            let (label, sense, limit) = self.describe(constraint);
            let member = |name: &str| format!("constraints/\"{label}\"/{name}");
            archive.start_file(member("lhs"), stored)?;
            let (linear, (_, pair_count)) = (self.linear(constraint), self.shape(constraint));
            let pairs = |sink: &mut TermSink| self.pairs(constraint, sink);
            write_expression(&mut archive, "ConstraintView", &linear, pair_count, pairs)?;
            archive.start_file(member("rhs"), stored)?;
            archive.write_all(&(limit as f64).to_le_bytes())?;
            archive.start_file(member("sense"), stored)?;
            archive.write_all(sense.as_bytes())?;
            // Marked groups may not share variables, so the cities' groups stay ordinary constraints.
            if matches!(constraint, Constraint::Slot(_)) && self.tour.cities.len() > 1 {
                archive.start_file(member("discrete"), stored)?;
                archive.write_all(&[1])?;
            }
        }
        archive.finish()?.flush()
    }

    fn describe(&self, constraint: Constraint) -> (String, &'static str, u64) {
        match constraint {
            Constraint::Slot(slot) => (format!("position_{}", slot + 2), "==", 1),
            Constraint::City(index) => (format!("city_{}", index + 2), "==", 1),
            Constraint::Capacity => ("capacity".into(), "<=", self.instance.thief().capacity),
            Constraint::ProfitMin(least) => ("profit_min".into(), ">=", least),
            Constraint::ProfitMax(most) => ("profit_max".into(), "<=", most),
            Constraint::Ceiling(position, ceiling) => (format!("load_{}", position + 1), "<=", ceiling),
        }
    }

    fn item_variable(&self, item: usize) -> usize {
        self.tour.cities.len().pow(2) + item
    }

    fn write_objective(&self, out: &mut impl Write) -> io::Result<()> {
        let (linear, pair_count) = (self.objective_linear(), self.tour.leg_pair_count());
        write_expression(out, "ObjectiveView", &linear, pair_count, |sink| self.objective_pairs(sink))
    }

    fn objective_linear(&self) -> Vec<(usize, f64)> {
        let free = self.tour.cities.len();
        let ends = (0..free * free).map(|variable| self.tour.end_cost(variable));
        let rewards = self.instance.items().iter().map(|item| -self.profit_weight * item.profit as f64);
        ends.chain(rewards).enumerate().collect()
    }

    fn objective_pairs(&self, sink: &mut TermSink) -> io::Result<()> {
        let free = self.tour.cities.len();
        for (slot, to) in (1..free).flat_map(|slot| (0..free).map(move |to| (slot, to))) {
            for from in (0..free).filter(|&from| from != to) {
                sink(slot * free + to, (slot - 1) * free + from, self.tour.leg_cost(slot, from, to))?;
            }
        }
        Ok(())
    }

    /// The numbers of variables and of quadratic terms.
    fn shape(&self, constraint: Constraint) -> (u64, u64) {
        let items = self.instance.items().len() as u64;
        match constraint {
            Constraint::Slot(_) | Constraint::City(_) => (self.tour.cities.len() as u64, 0),
            Constraint::Capacity | Constraint::ProfitMin(_) | Constraint::ProfitMax(_) => (items, 0),
            Constraint::Ceiling(0, _) => (self.items_at_start.len() as u64, 0),
            Constraint::Ceiling(position, _) => (
                position as u64 * self.stocked.len() as u64 + items,
                position as u64 * self.items_on_the_way.len() as u64,
            ),
        }
    }

    fn linear(&self, constraint: Constraint) -> Vec<(usize, f64)> {
        let (free, items) = (self.tour.cities.len(), self.instance.items());
        let amounts = |of: fn(&Item) -> u64| {
            (0..items.len()).map(|item| (self.item_variable(item), of(&items[item]) as f64)).collect()
        };
        match constraint {
            Constraint::Slot(slot) => (0..free).map(|index| (slot * free + index, 1.0)).collect(),
            Constraint::City(index) => (0..free).map(|slot| (slot * free + index, 1.0)).collect(),
            Constraint::Capacity => amounts(|item| item.weight),
            Constraint::ProfitMin(_) | Constraint::ProfitMax(_) => amounts(|item| item.profit),
            Constraint::Ceiling(position, _) => {
                let places = (0..position)
                    .flat_map(|slot| self.stocked.iter().map(move |city| slot * free + city - 1));
                let carried = self.items_on_the_way.iter().filter(|_| position > 0);
                let in_pairs = places.chain(carried.map(|&item| self.item_variable(item)));
                let at_start = |&item: &usize| (self.item_variable(item), items[item].weight as f64);
                in_pairs
                    .map(|variable| (variable, 0.0))
                    .chain(self.items_at_start.iter().map(at_start))
                    .collect()
            }
        }
    }

    /// An item weighs on a position if it is picked and its city is in a slot up to there.
    fn pairs(&self, constraint: Constraint, sink: &mut TermSink) -> io::Result<()> {
        let Constraint::Ceiling(position, _) = constraint else { return Ok(()) };
        for (listed, item) in (position * self.stocked.len()..)
            .zip(self.items_on_the_way.iter().map(|&item| self.instance.items()[item]))
        {
            let rank = self.stocked.partition_point(|&city| city < item.city);
            (0..position)
                .try_for_each(|slot| sink(listed, slot * self.stocked.len() + rank, item.weight as f64))?;
        }
        Ok(())
    }
}
