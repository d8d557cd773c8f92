//! A k-d tree of the cities, and each city's two shortest legs. The search's neighbour lists will not do for a bound, since they may miss a near city.

use std::array::from_fn;

use bittp_core::problem::{Instance, Metric};

type Spot = [f64; 3];

/// By city, in any order: two lengths that its legs to two different cities do not undercut. One is infinite if there is no such leg.
pub(super) fn two_shortest_legs(instance: &Instance) -> Vec<[f64; 2]> {
    let (metric, cities) = (instance.metric(), 0..instance.city_count());
    let Some(points) = instance.coordinates() else {
        let row = |city: usize| {
            let others = cities.clone().filter(|&other| other != city);
            others.map(|other| instance.distance(city, other)).fold([f64::INFINITY; 2], two_least)
        };
        return cities.clone().map(row).collect();
    };
    let tree = tree_of(metric, points);
    let largest = points.as_flattened().iter().fold(0.0, |largest, x| x.abs().max(largest));
    let legs = |node: &Node| {
        let squares = nearest(&tree, node, [f64::INFINITY; 2]);
        squares.map(|square| if square.is_finite() { metric.least_length(square, largest) } else { square })
    };
    tree.iter().map(legs).collect()
}

fn two_least([least, next]: [f64; 2], new: f64) -> [f64; 2] {
    [least.min(new), next.min(least.max(new))]
}

/// A tree is a slice with its root in the middle, and a subtree on each side.
pub(super) struct Node {
    pub city: usize,
    pub spot: Spot,
    /// Along which it parts its two sides.
    pub axis: usize,
    /// The corners of the box around this node's subtree.
    corners: [Spot; 2],
}

impl Node {
    pub fn square_to(&self, to: Spot) -> f64 {
        (0..3).map(|axis| self.spot[axis] - to[axis]).map(|gap| gap * gap).sum()
    }

    /// Rounding keeps the order of numbers, so no spot in `tree` comes out nearer than this. It is infinite if there is none.
    pub fn square_to_box(&self, tree: &[Self]) -> f64 {
        tree.get(tree.len() / 2).map_or(f64::INFINITY, |&Self { corners: [low, high], .. }| {
            self.square_to(from_fn(|axis| self.spot[axis].clamp(low[axis], high[axis])))
        })
    }
}

pub(super) fn tree_of(metric: Metric, points: &[[f64; 2]]) -> Vec<Node> {
    let node = |(city, &point)| Node { city, spot: metric.spot(point), axis: 0, corners: Default::default() };
    let mut tree: Vec<Node> = points.iter().enumerate().map(node).collect();
    arrange(&mut tree);
    tree
}

fn arrange(tree: &mut [Node]) {
    if tree.is_empty() {
        return;
    }
    let [low, high] = [f64::min, f64::max].map(|extreme| {
        tree.iter().fold(tree[0].spot, |corner, node| from_fn(|axis| extreme(corner[axis], node.spot[axis])))
    });
    let extent = |axis: usize| high[axis] - low[axis];
    let axis = (1..3).fold(0, |widest, axis| if extent(axis) > extent(widest) { axis } else { widest });
    let (before, root, after) =
        tree.select_nth_unstable_by(tree.len() / 2, |a, b| a.spot[axis].total_cmp(&b.spot[axis]));
    (root.axis, root.corners) = (axis, [low, high]);
    arrange(before);
    arrange(after);
}

/// The two least of `found` and of the squared distances from `from` to the others in `tree`, which is not empty.
fn nearest(tree: &[Node], from: &Node, mut found: [f64; 2]) -> [f64; 2] {
    let middle = tree.len() / 2;
    if !std::ptr::eq(&tree[middle], from) {
        found = two_least(found, from.square_to(tree[middle].spot));
    }
    let mut sides = [&tree[..middle], &tree[middle + 1..]].map(|side| (from.square_to_box(side), side));
    if sides[1].0 < sides[0].0 {
        sides.reverse();
    }
    for (least, side) in sides {
        if least < found[1] {
            found = nearest(side, from, found);
        }
    }
    found
}
