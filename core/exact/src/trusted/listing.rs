//! Labels that are spans, and the search backwards from the last step that they prune. It lists the tours that may reach the floor.

use std::collections::HashMap;

use rayon::prelude::*;

use super::backward::Table;
use super::grid::Mover;
use super::labelling::{Labelling, Labels, Meet, Node, Place, pack};
use super::problem::Halt;
use super::span::{Side, Span};
use super::stranding::{Cities, toggled};

/// An operation on a span is as much work as one on so many more points.
const OVERHEAD: usize = 40;

impl Labels for Span {
    /// The trends.
    type Choices = (Vec<f64>, Mover);

    fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    fn work(&self) -> usize {
        self.values.len() + OVERHEAD
    }

    fn bytes(&mut self) -> usize {
        self.values.shrink_to_fit();
        size_of_val(&self.values[..])
    }

    fn merge(&mut self, other: &mut Self, _: &Labelling) {
        self.include(other);
    }

    fn choices(Place { step, city, state }: Place, labelling: &Labelling) -> Result<Self::Choices, Halt> {
        Ok((labelling.table.grid.trends(labelling.table.curve(step, city, state)), Mover::default()))
    }

    fn choose(
        &mut self,
        city: usize,
        (trends, mover): &mut Self::Choices,
        _: f64,
        labelling: &Labelling,
    ) -> Result<(), Halt> {
        let Table { walks, grid, .. } = labelling.table;
        walks.terms.each_item(city, |item| self.add_item(item, Side::Behind, trends, grid, mover))
    }

    fn drive(&self, (from, to): (usize, usize), rest: &[f32], floor: f64, labelling: &Labelling) -> Self {
        self.reaching(labelling.table.walks.terms.cost(from, to), (0, rest), floor, labelling.table.grid)
    }
}

pub fn label(labelling: &Labelling, meet: Meet) -> Result<(), Halt> {
    let Table { grid, .. } = labelling.table;
    let start = Span::start(&grid.trends(labelling.table.curve(0, 0, 0)), grid);
    let (mut layers, mut arriving) = (Vec::new(), vec![labelling.first_node(start)]);
    for step in 0..labelling.city_count() {
        let [mut left, next] = labelling.step(step, arriving)?;
        left.par_sort_unstable_by_key(|node| (node.left, node.city));
        left.shrink_to_fit();
        layers.push(left);
        arriving = next;
    }
    let (home, (end, trends, mover)) = (Span { first: 0, values: vec![0.0; grid.len()] }, Default::default());
    Listing { labelling, end, floor: labelling.floor, meet, trends, mover }.go_back(
        &layers,
        Cities::default(),
        &home,
    )
}

struct Listing<'a> {
    labelling: &'a Labelling<'a>,
    /// The end of a tour, from its last city back.
    end: Vec<u16>,
    /// It rises with the best value that is met.
    floor: f64,
    meet: Meet<'a>,
    /// By step and city.
    trends: HashMap<(usize, usize), Vec<f64>>,
    mover: Mover,
}

impl Listing<'_> {
    /// Tries each node of the last of `layers` that has `left` just the cities of the end. `ahead` bounds what the end adds.
    fn go_back(&mut self, layers: &[Vec<Node<Span>>], left: Cities, ahead: &Span) -> Result<(), Halt> {
        let &Labelling { table: table @ Table { walks, grid, .. }, allowance, dominance, .. } =
            self.labelling;
        walks.terms.go_on()?;
        let Some((nodes, earlier)) = layers.split_last() else {
            let tour: Vec<u16> = self.end.iter().rev().copied().collect();
            for point in pack(walks.terms, &tour, self.floor, dominance, allowance)? {
                let value = walks.terms.weights.of(point);
                self.floor = self.floor.max(value - table.margin(value));
                (self.meet)(point, &tour);
            }
            return Ok(());
        };
        let to = self.end.last().map_or(0, |&city| usize::from(city));
        let from_first = &nodes[nodes.partition_point(|node| node.left < left)..];
        for &Node { city, labels: ref label, .. } in from_first.iter().take_while(|node| node.left == left) {
            let mut ahead =
                ahead.reaching(walks.terms.cost(city, to), (label.first, &label.values), self.floor, grid);
            allowance.spend(label.work() / 2, 0)?;
            if ahead.is_empty() || !walks.arcs.has(earlier.len(), city, to) {
                continue;
            }
            let trends = self.trends.entry((earlier.len(), city));
            let trends = trends.or_insert_with(|| grid.trends(table.curve(earlier.len(), city, 0)));
            walks
                .terms
                .each_item(city, |item| ahead.add_item(item, Side::Ahead, trends, grid, &mut self.mover))?;
            allowance.spend(2 * ahead.work() * walks.terms.problem.items[city].len(), 0)?;
            self.end.push(city as u16);
            self.go_back(earlier, toggled(left, city), &ahead)?;
            self.end.pop();
        }
        Ok(())
    }
}
