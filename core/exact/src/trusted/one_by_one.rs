//! Labels that are single partial solutions: over all tours, and along one.

use std::collections::HashMap;

use super::allowance::Allowance;
use super::grid::{Grid, Mover, add_item, add_leg};
use super::labelling::{Labelling, Labels, Meet, Place, bytes};
use super::problem::{Dominance, Halt, Point, Terms};

/// An operation on a label is as much work as one on so many points.
const WORK_PER_LABEL: usize = 10;
/// A longer list is checked against time and memory after each item. It needs room to double, and to be sorted.
const LABELS_WORTH_A_LOOK: usize = 5000;
const WORKING_COPIES: usize = 4;
const POINTS_FOR_ONE_TOUR: usize = 1024;

#[derive(Clone, Copy)]
pub struct Label {
    load: u64,
    point: Point,
    /// Its place in the trail of cities.
    link: usize,
}

const START: Label = Label { load: 0, point: Point { time: 0.0, profit: 0 }, link: 0 };

/// By item of a city: the curve that holds after its choice, where the last item is chosen first. An empty one prunes nothing.
type Choices = Vec<Vec<f64>>;

#[derive(Clone, Copy)]
struct Rules<'a> {
    terms: Terms<'a>,
    grid: &'a Grid,
    dominance: Dominance,
    allowance: &'a Allowance,
}

impl Rules<'_> {
    fn has_hope<T: Copy + Into<f64>>(&self, label: &Label, rest: &[T], floor: f64) -> bool {
        self.terms.weights.of(label.point) + self.grid.read(rest, self.grid.room - label.load) >= floor
    }

    /// Turns the curve on leaving `city` into that on arriving.
    fn choices(&self, city: usize, curve: &mut [f64]) -> Result<Choices, Halt> {
        let (mut choices, mut mover) = (Vec::new(), Mover::default());
        self.allowance.could_hold(self.terms.problem.items[city].len() * size_of_val(curve))?;
        self.terms.each_item(city, |item| {
            choices.push(curve.to_vec());
            add_item(curve, item, &self.grid.trends(curve), self.grid, &mut mover);
        })?;
        Ok(choices)
    }

    fn choose(
        &self,
        labels: &mut Vec<Label>,
        city: usize,
        choices: &Choices,
        floor: f64,
    ) -> Result<(), Halt> {
        for (item, after) in self.terms.problem.items[city].iter().zip(choices).rev() {
            let count = labels.len();
            for at in 0..count {
                let Label { load, point, link } = labels[at];
                let (load, profit) = (load + item.weight, point.profit + item.profit);
                labels.extend((load <= self.grid.room).then_some(Label {
                    load,
                    point: Point { profit, ..point },
                    link,
                }));
            }
            labels.retain(|label| after.is_empty() || self.has_hope(label, after, floor));
            self.drop_dominated(labels);
            if labels.len() > LABELS_WORTH_A_LOOK {
                self.terms.go_on()?;
                self.allowance.could_hold(WORKING_COPIES * size_of_val(&labels[..]))?;
            }
        }
        Ok(())
    }

    fn driven(&self, label: &Label, leg: (usize, usize)) -> Label {
        let time = label.point.time + self.terms.problem.leg_time(leg, label.load);
        Label { point: Point { time, ..label.point }, ..*label }
    }

    fn drop_dominated(&self, labels: &mut Vec<Label>) {
        let value = |label: &Label| self.terms.weights.of(label.point);
        let better = |a: &Label, b: &Label| match self.dominance {
            Dominance::Value => value(b).total_cmp(&value(a)),
            _ => b.point.profit.cmp(&a.point.profit).then(a.point.time.total_cmp(&b.point.time)),
        };
        // The lists that come here are a few sorted runs, which this sort merges.
        labels.sort_by(|a, b| a.load.cmp(&b.load).then_with(|| better(a, b)));
        match self.dominance {
            Dominance::Value => labels.dedup_by(|later, kept| value(later) <= value(kept)),
            Dominance::Both => {
                // The non-dominated points of the lighter labels, by rising profit.
                let mut front: Vec<Point> = Vec::new();
                labels.retain(|&Label { point, .. }| {
                    let richer = front.partition_point(|other| other.profit < point.profit);
                    let is_new = front.get(richer).is_none_or(|other| other.time > point.time);
                    if is_new {
                        let end = front.partition_point(|other| other.profit <= point.profit);
                        front.splice(
                            front[..end].partition_point(|other| other.time < point.time)..end,
                            [point],
                        );
                    }
                    is_new
                });
            }
            Dominance::SameProfit => {
                let mut fastest = HashMap::new();
                labels.retain(|Label { point, .. }| {
                    let known = fastest.entry(point.profit).or_insert(f64::INFINITY);
                    std::mem::replace(known, point.time.min(*known)) > point.time
                });
            }
        }
    }

    /// At home the load no longer counts.
    fn at_home(&self, mut labels: Vec<Label>) -> Vec<Label> {
        labels.iter_mut().for_each(|label| label.load = 0);
        self.drop_dominated(&mut labels);
        labels
    }
}

impl Labelling<'_> {
    fn rules(&self) -> Rules<'_> {
        let Self { table, dominance, allowance, .. } = *self;
        Rules { terms: table.walks.terms, grid: table.grid, dominance, allowance }
    }
}

impl Labels for Vec<Label> {
    type Choices = Choices;

    fn is_empty(&self) -> bool {
        self[..].is_empty()
    }

    fn work(&self) -> usize {
        WORK_PER_LABEL * (self.len() + 3)
    }

    fn bytes(&mut self) -> usize {
        self.shrink_to_fit();
        size_of_val(&self[..])
    }

    fn merge(&mut self, other: &mut Self, labelling: &Labelling) {
        self.append(other);
        labelling.rules().drop_dominated(self);
    }

    fn choices(place: Place, labelling: &Labelling) -> Result<Choices, Halt> {
        match labelling.table.walks.terms.problem.items[place.city].len() {
            // The next leg prunes as well.
            count @ 0..=1 => Ok(vec![Vec::new(); count]),
            _ => labelling.rules().choices(place.city, &mut labelling.leaving(place)),
        }
    }

    fn choose(
        &mut self,
        city: usize,
        choices: &mut Choices,
        floor: f64,
        labelling: &Labelling,
    ) -> Result<(), Halt> {
        labelling.rules().choose(self, city, choices, floor)
    }

    fn drive(&self, leg: (usize, usize), rest: &[f32], floor: f64, labelling: &Labelling) -> Self {
        let rules = labelling.rules();
        let driven = self.iter().filter(|_| !rest.is_empty()).map(|label| rules.driven(label, leg));
        driven.filter(|label| rules.has_hope(label, rest, floor)).collect()
    }
}

pub fn label(labelling: &Labelling, meet: Meet) -> Result<(), Halt> {
    // Each entry is the link before, and a city.
    let (mut trail, mut left): (Vec<(usize, u16)>, _) = (Vec::new(), Vec::new());
    let mut arriving = vec![labelling.first_node(vec![START])];
    for step in 0..labelling.city_count() {
        labelling.allowance.give_back(bytes(&mut left));
        [left, arriving] = labelling.step(step, arriving)?;
        let before = size_of_val(&trail[..]);
        for node in &mut arriving {
            for label in &mut node.labels {
                trail.push((std::mem::replace(&mut label.link, trail.len()), node.city as u16));
            }
        }
        labelling.allowance.spend(0, size_of_val(&trail[..]) - before)?;
    }
    for label in labelling.rules().at_home(arriving.into_iter().flat_map(|node| node.labels).collect()) {
        let links = std::iter::successors(Some(trail[label.link]), |&(before, _)| Some(trail[before]));
        let mut tour: Vec<u16> = links.take(labelling.city_count()).map(|(_, city)| city).collect();
        tour[1..].reverse();
        meet(label.point, &tour);
    }
    Ok(())
}

/// For each packing of `tour` that reaches `floor`, it gives that one's objectives or those of one that dominates it.
pub fn pack(
    terms: Terms,
    tour: &[u16],
    floor: f64,
    dominance: Dominance,
    allowance: &Allowance,
) -> Result<Vec<Point>, Halt> {
    let grid = &Grid::new(&terms, POINTS_FOR_ONE_TOUR);
    let (rules, floor) =
        (Rules { terms, grid, dominance, allowance }, floor - grid.margin(&terms, floor, (0, 0.0)));
    let item_count: usize = terms.problem.items.iter().map(Vec::len).sum();
    allowance.could_hold(item_count * grid.len() * size_of::<f64>())?;
    let legs = tour.iter().zip(tour[1..].iter().chain(&[0])).map(|(&from, &to)| (from.into(), to.into()));
    let (mut curve, mut stops) = (vec![0.0; grid.len()], Vec::new());
    for (from, to) in legs.collect::<Vec<_>>().into_iter().rev() {
        let onward = std::mem::take(&mut curve);
        add_leg(&mut curve, &onward, 0.0, terms.cost(from, to), grid);
        stops.push(((from, to), rules.choices(from, &mut curve)?));
    }
    allowance.spend(item_count * grid.len(), 0)?;
    let mut labels = vec![START];
    for (leg, choices) in stops.into_iter().rev() {
        rules.choose(&mut labels, leg.0, &choices, floor)?;
        allowance.spend(2 * labels.work() * choices.len(), 0)?;
        labels.iter_mut().for_each(|label| *label = rules.driven(label, leg));
    }
    let points = rules.at_home(labels).into_iter().map(|label| label.point);
    Ok(points.filter(|&point| terms.weights.of(point) >= floor).collect())
}
