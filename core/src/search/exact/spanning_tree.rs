//! The length of a minimum spanning tree of the cities. Distances are whole numbers, so their sum is the same in any order.

use std::ops::Range;

use super::nearest::{Node, tree_of};
use crate::problem::Instance;

pub(crate) fn spanning_tree_length(instance: &Instance) -> f64 {
    match instance.coordinates() {
        Some(points) => by_boruvka(instance, &tree_of(instance.metric(), points)),
        None => by_prim(instance),
    }
}

fn by_prim(instance: &Instance) -> f64 {
    let mut outside = Vec::from_iter((1..instance.city_count()).map(|city| (f64::INFINITY, city)));
    let (mut newest, mut length) = (0, 0.0);
    loop {
        outside.iter_mut().for_each(|(leg, city)| *leg = leg.min(instance.distance(newest, *city)));
        let nearest = (0..outside.len()).min_by(|&a, &b| outside[a].0.total_cmp(&outside[b].0));
        let Some((leg, city)) = nearest.map(|place| outside.remove(place)) else { return length };
        (newest, length) = (city, length + leg);
    }
}

/// In each pass, every part of the forest is joined to the nearest other. A tree that is shortest by straight lines is so by the
/// metric too. Nodes go by their places in `nodes`.
fn by_boruvka(instance: &Instance, nodes: &[Node]) -> f64 {
    let count = nodes.len();
    let mut forest = Forest { nodes, parts: Vec::from_iter(0..count), sole_parts: vec![None; count] };
    // By node: no node of another part is nearer than the root of this.
    let mut least_squares = vec![0.0; count];
    let (mut parts_left, mut length) = (count, 0.0);
    while parts_left > 1 {
        (0..count).for_each(|node| forest.parts[node] = forest.part_of(node));
        forest.mark(0..count);
        let mut legs = vec![(f64::INFINITY, [0; 2]); count];
        for (node, least) in least_squares.iter_mut().enumerate() {
            let leg = &mut legs[forest.parts[node]];
            if *least < leg.0 {
                forest.shorten(leg, node, 0..count);
                *least = leg.0;
            }
        }
        for (_, ends) in legs.into_iter().filter(|leg| leg.0.is_finite()) {
            let [one, other] = ends.map(|end| forest.part_of(end));
            // Legs of equal length can close a circle.
            if one != other {
                forest.parts[one] = other;
                length += instance.distance(nodes[ends[0]].city, nodes[ends[1]].city);
                parts_left -= 1;
            }
        }
    }
    length
}

struct Forest<'a> {
    nodes: &'a [Node],
    /// By node: another of its part, on the way to the one that stands for it. During a search it is that one.
    parts: Vec<usize>,
    /// By node: the part that holds all of its subtree, if one does.
    sole_parts: Vec<Option<usize>>,
}

/// The root of a subtree, and its two sides.
fn split(tree: Range<usize>) -> (usize, [Range<usize>; 2]) {
    let root = tree.start + tree.len() / 2;
    (root, [tree.start..root, root + 1..tree.end])
}

impl Forest<'_> {
    fn part_of(&mut self, mut node: usize) -> usize {
        while self.parts[node] != node {
            self.parts[node] = self.parts[self.parts[node]];
            node = self.parts[node];
        }
        node
    }

    fn mark(&mut self, tree: Range<usize>) -> Option<usize> {
        let (root, sides) = split(tree);
        let part = Some(self.parts[root]);
        let agree = sides.map(|side| side.is_empty() || self.mark(side) == part);
        self.sole_parts[root] = part.filter(|_| agree == [true; 2]);
        self.sole_parts[root]
    }

    /// `leg` is a squared length and two ends. It becomes the shortest from `from` to another part in `tree`, if that is shorter.
    fn shorten(&self, leg: &mut (f64, [usize; 2]), from: usize, tree: Range<usize>) {
        let ((root, sides), node, part) = (split(tree), &self.nodes[from], self.parts[from]);
        if self.sole_parts[root] == Some(part) {
            return;
        }
        let square = node.square_to(self.nodes[root].spot);
        if self.parts[root] != part && square < leg.0 {
            *leg = (square, [from, root]);
        }
        let mut sides = sides.map(|side| (node.square_to_box(&self.nodes[side.clone()]), side));
        if sides[1].0 < sides[0].0 {
            sides.reverse();
        }
        for (least, side) in sides {
            if least < leg.0 {
                self.shorten(leg, from, side);
            }
        }
    }
}
