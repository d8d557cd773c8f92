//! A subproblem at the true travel time, as a model for D-Wave's nonlinear solver.

mod graph;
mod npy;
mod states;

use std::io;

use bittp_core::problem::{Instance, Metric, Solution, Subproblem};
use serde_json::json;

use crate::{ModelSize, SeekingWriter};
use graph::{Content, Graph, Id};
pub(crate) use states::read_states;

/// The model in dwave-optimization's format. It has two decisions: a list of the cities after the first, each numbered one
/// lower, and a bit for each item. Frozen speeds play no part in it.
///
/// Distances are computed inside the model where its operations allow, and are a matrix otherwise.
pub struct NonlinearModel<'a> {
    graph: Graph<'a>,
}

const VISITS: Id = 0;
const PICKS: Id = 1;

impl<'a> NonlinearModel<'a> {
    /// Lays out the model. Its arrays are made only as it is written.
    pub fn new(instance: &'a Instance, subproblem: &Subproblem) -> Self {
        subproblem.expect_a_weighted_sum();
        let (mut graph, items, thief) = (Graph::default(), instance.items(), instance.thief());
        let others = instance.city_count() - 1;
        graph.node("ListVariable", &[], others);
        let shape = json!({ "max_value": others, "min_size": others, "max_size": others });
        graph.attach(VISITS, "shape.json", Content::text(shape));
        graph.node("BinaryVariable", &[], items.len());
        graph.attach(PICKS, "shape.json", Content::text(json!({ "shape": [items.len()] })));
        graph.attach(PICKS, "lower_bound.npy", Content::scalar(0.0));
        graph.attach(PICKS, "upper_bound.npy", Content::scalar(1.0));

        let home = graph.constant(&[1], move |_| others as f64);
        let (from, to) = (graph.join(home, VISITS), graph.join(VISITS, home));
        let weights = graph.constant(&[items.len()], |item| items[item].weight as f64);
        let profits = graph.constant(&[items.len()], |item| items[item].profit as f64);
        let [weights, profits] = [weights, profits].map(|amounts| graph.each("Multiply", &[PICKS, amounts]));
        let (weight, profit) = (graph.sum(weights), graph.sum(profits));

        let capacity = graph.scalar(thief.capacity as f64);
        graph.require_at_most(weight, capacity);
        let band = subproblem.allowed_profits();
        if band.min > 0 {
            let least = graph.scalar(band.min as f64);
            graph.require_at_most(least, profit);
        }
        if band.max < items.iter().map(|item| item.profit).sum() {
            let most = graph.scalar(band.max as f64);
            graph.require_at_most(profit, most);
        }

        let (lengths, speeds) =
            (lengths(&mut graph, instance, from, to), speeds(&mut graph, instance, weights, from));
        let legs = graph.each("Divide", &[lengths, speeds]);
        let terms = [(graph.sum(legs), subproblem.time_weight), (profit, subproblem.profit_weight)];
        let terms = terms.map(|(amount, weight)| {
            let weight = graph.scalar(weight);
            graph.each("Multiply", &[amount, weight])
        });
        graph.objective = graph.each("Subtract", &terms);
        Self { graph }
    }

    /// Sends `start`, a solution of the instance, along as the initial state.
    pub fn with_start(mut self, Solution { tour, packing }: &'a Solution) -> Self {
        let visits = &tour.cities()[1..];
        let order = Content::array(&[1, visits.len()], |at| f64::from(visits[at] - 1));
        let picks = Content::array(&[1, packing.item_count()], |item| packing.contains(item).into());
        self.graph.attach(VISITS, "states.npy", order);
        self.graph.attach(PICKS, "states.npy", picks);
        self.graph.state_count = 1;
        self
    }

    /// Its size. The variables are the decisions' elements, and the terms are the nodes of its graph.
    pub fn size(&self) -> ModelSize {
        self.graph.size()
    }

    /// Writes the file that `dwave.optimization.Model.from_file` reads.
    pub fn write(&self, out: &mut dyn SeekingWriter) -> io::Result<()> {
        self.graph.write(out)
    }
}

/// The model numbers city 0 last.
fn city_at(index: usize, instance: &Instance) -> usize {
    (index + 1) % instance.city_count()
}

/// The speed on leaving each of the cities `from`, given the picked `weights`.
fn speeds<'a>(graph: &mut Graph<'a>, instance: &'a Instance, weights: Id, from: Id) -> Id {
    let (count, items, thief) = (instance.city_count(), instance.items(), instance.thief());
    if thief.slowdown() == 0.0 {
        // Zero times a load of unknown bounds would have no bounds either, and be refused as a divisor.
        return graph.scalar(thief.max_speed);
    }
    let mut by_city = vec![Vec::new(); count];
    items.iter().enumerate().for_each(|(index, item)| by_city[item.city].push(index));
    let most = by_city.iter().map(Vec::len).fold(1, usize::max);
    // A city with fewer items is filled up with one past the last, which weighs nothing.
    let slots = graph.constant(&[count * most], move |slot| {
        by_city[city_at(slot / most, instance)].get(slot % most).map_or(items.len(), |&item| item) as f64
    });
    let nothing = graph.constant(&[1], |_| 0.0);
    let padded = graph.join(weights, nothing);
    let in_slots = graph.look_up(padded, &[slots]);
    let in_cities = graph.row_sums(in_slots, count, most);
    let taken = graph.look_up(in_cities, &[from]);
    let loads = graph.running_sums(taken);

    let [slowdown, fastest, slowest] =
        [thief.slowdown(), thief.max_speed, thief.min_speed].map(|value| graph.scalar(value));
    let lost = graph.each("Multiply", &[loads, slowdown]);
    let speeds = graph.each("Subtract", &[fastest, lost]);
    // Only a load above the capacity is slower, but a divisor's bounds must exclude zero.
    graph.each("Maximum", &[speeds, slowest])
}

fn lengths<'a>(graph: &mut Graph<'a>, instance: &'a Instance, from: Id, to: Id) -> Id {
    let (count, metric) = (instance.city_count(), instance.metric());
    let Some(points) =
        instance.coordinates().filter(|_| matches!(metric, Metric::Ceil2d | Metric::Euc2d | Metric::Att))
    else {
        let distance = move |cell: usize| {
            instance.distance(city_at(cell / count, instance), city_at(cell % count, instance))
        };
        let matrix = graph.constant(&[count, count], distance);
        return graph.look_up(matrix, &[from, to]);
    };
    let squares = [0, 1].map(|axis| {
        let places = graph.constant(&[count], move |index| points[city_at(index, instance)][axis]);
        let ends = [from, to].map(|cities| graph.look_up(places, &[cities]));
        let difference = graph.each("Subtract", &ends);
        graph.each("Square", &[difference])
    });
    let mut square = graph.each("Add", &squares);
    if metric == Metric::Att {
        let ten = graph.scalar(10.0);
        square = graph.each("Divide", &[square, ten]);
    }
    // The format rounds only to the nearest whole number, halves to the even one. That is then corrected by one.
    let mut length = graph.each("SquareRoot", &[square]);
    if metric == Metric::Euc2d {
        let half = graph.scalar(0.5);
        length = graph.each("Add", &[length, half]);
    }
    let nearest = graph.each("Rint", &[length]);
    let (order, correction) =
        if metric == Metric::Euc2d { ([nearest, length], "Subtract") } else { ([length, nearest], "Add") };
    let is_right = graph.each("LessEqual", &order);
    let is_off = graph.each("Not", &[is_right]);
    graph.each(correction, &[nearest, is_off])
}
