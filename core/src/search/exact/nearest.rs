//! Each city's two shortest legs, by a k-d tree. The search's neighbour lists will not do for a bound, since they may miss a near city.

use std::array::from_fn;

use crate::problem::Instance;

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
    let node = |&point| Node { spot: metric.spot(point), corners: Default::default() };
    let mut tree: Vec<Node> = points.iter().map(node).collect();
    arrange(&mut tree);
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
struct Node {
    spot: Spot,
    /// Of the box around the tree that it is the root of.
    corners: [Spot; 2],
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
    root.corners = [low, high];
    arrange(before);
    arrange(after);
}

/// The two least of `found` and of the squared distances from `from` to the others in `tree`, which is not empty.
fn nearest(tree: &[Node], from: &Node, mut found: [f64; 2]) -> [f64; 2] {
    let square = |to: Spot| (0..3).map(|axis| from.spot[axis] - to[axis]).map(|gap| gap * gap).sum::<f64>();
    let middle = tree.len() / 2;
    if !std::ptr::eq(&tree[middle], from) {
        found = two_least(found, square(tree[middle].spot));
    }
    // Rounding keeps the order of numbers, so no spot in a box comes out nearer than the box.
    let mut sides = [&tree[..middle], &tree[middle + 1..]].map(|side| {
        let to_box = |&Node { corners: [low, high], .. }: &Node| {
            square(from_fn(|axis| from.spot[axis].clamp(low[axis], high[axis])))
        };
        (side.get(side.len() / 2).map_or(f64::INFINITY, to_box), side)
    });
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
