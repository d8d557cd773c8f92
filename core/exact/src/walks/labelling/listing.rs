//! Labels that are spans, and the search backwards from the last step that they prune. It lists the tours that may reach the floor.

use std::collections::HashMap;

use bittp_core::problem::Tour;
use rayon::prelude::*;

use super::nodes::{Choice, Labelling, Labels, MeetTour, Node, Visited, toggled};
use super::span::{Side, Span};
use crate::pass::Halt;
use crate::walks::grid::Mover;

/// An operation on a span is as much work as one on so many more points.
const OVERHEAD: usize = 40;

impl Labels for Span {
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

    fn decide(&mut self, choice: &Choice, floor: f64, labelling: &Labelling, mover: &mut Mover) {
        self.add_item(
            labelling.walks.weighted(choice.item),
            Side::Behind,
            &choice.trends,
            labelling.grid,
            mover,
        );
        self.trim(&choice.after, floor, labelling.grid);
    }

    fn drive(&self, (from, to): (usize, usize), rest: &[f32], floor: f64, labelling: &Labelling) -> Self {
        self.reaching(labelling.walks.cost(from, to), (0, rest), floor, labelling.grid)
    }
}

pub(super) fn list_tours(labelling: &Labelling, floor: f64, meet: MeetTour) -> Result<(), Halt> {
    let Labelling { walks, grid, certificate, .. } = labelling;
    let start = Span::start(&grid.trends(&certificate.table[0][0].arriving[0]), grid);
    let (mut layers, mut arriving) = (Vec::new(), vec![labelling.first_node(start)]);
    for step in 0..walks.states.len() {
        let [mut left, next] = labelling.step(step, arriving, floor)?;
        left.par_sort_unstable_by_key(|node| (node.visited, node.city));
        left.shrink_to_fit();
        layers.push(left);
        arriving = next;
    }
    let (home, everywhere) = (
        Span { first: 0, values: vec![0.0; grid.len()] },
        (0..layers.len()).fold(Visited::default(), toggled),
    );
    let (end, trends, mover) = Default::default();
    Listing { labelling, end, floor, meet, trends, mover }.go_back(&layers, everywhere, &home)
}

struct Listing<'a> {
    labelling: &'a Labelling<'a>,
    /// The end of a tour, from its last city back.
    end: Vec<u32>,
    floor: f64,
    meet: MeetTour<'a>,
    /// By step and city.
    trends: HashMap<(usize, usize), Vec<f64>>,
    mover: Mover,
}

impl Listing<'_> {
    /// Tries each node of the last of `layers` that has `visited` just the cities before the end. `ahead` bounds what the end adds.
    fn go_back(&mut self, layers: &[Vec<Node<Span>>], visited: Visited, ahead: &Span) -> Result<(), Halt> {
        let Labelling { walks, grid, certificate, allowance, .. } = self.labelling;
        walks.setting.go_on()?;
        let Some((nodes, earlier)) = layers.split_last() else {
            let cities: Vec<u32> = self.end.iter().rev().copied().collect();
            self.floor = (self.meet)(&Tour::from_cycle(&cities))?;
            return Ok(());
        };
        let to = self.end.last().map_or(0, |&city| city as usize);
        let from_first = &nodes[nodes.partition_point(|node| node.visited < visited)..];
        for &Node { city, labels: ref label, .. } in
            from_first.iter().take_while(|node| node.visited == visited)
        {
            let floor = self.floor - certificate.rounding;
            let mut ahead = ahead.reaching(walks.cost(city, to), (label.first, &label.values), floor, grid);
            allowance.spend(label.work() / 2, 0)?;
            if ahead.is_empty() {
                continue;
            }
            let trends = self
                .trends
                .entry((earlier.len(), city))
                .or_insert_with(|| grid.trends(&certificate.table[earlier.len()][city].arriving[0]));
            for (rank, item) in walks.items_in(city).enumerate() {
                walks.setting.go_on_at(rank)?;
                ahead.add_item(item, Side::Ahead, trends, grid, &mut self.mover);
                allowance.spend(2 * ahead.work(), 0)?;
            }
            self.end.push(city as u32);
            self.go_back(earlier, toggled(visited, city), &ahead)?;
            self.end.pop();
        }
        Ok(())
    }
}
