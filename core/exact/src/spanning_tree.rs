//! The length of a minimum spanning tree of the cities. Distances are whole numbers, so their sum is the same in any order.

use std::ops::Range;

use bittp_core::problem::Instance;

use super::nearest::{Node, tree_of};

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
    // By node: a squared length that no leg to another part undercuts, and where that leg led, or else the node itself.
    let mut known = Vec::from_iter((0..count).map(|node| (0.0, node)));
    let (mut parts_left, mut length) = (count, 0.0);
    while parts_left > 1 {
        (0..count).for_each(|node| forest.parts[node] = forest.part_of(node));
        forest.mark(0..count);
        let mut legs = vec![(f64::INFINITY, [0; 2]); count];
        for (node, &(square, other)) in known.iter().enumerate() {
            let part = forest.parts[node];
            if forest.parts[other] != part && square < legs[part].0 {
                legs[part] = (square, [node, other]);
            }
        }
        for (node, known) in known.iter_mut().enumerate() {
            let leg = &mut legs[forest.parts[node]];
            if known.0 < leg.0 {
                forest.shorten(leg, node, 0..count);
                *known = (leg.0, if leg.1[0] == node { leg.1[1] } else { node });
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
        let ((root, [before, after]), node, part) = (split(tree), &self.nodes[from], self.parts[from]);
        if self.sole_parts[root] == Some(part) {
            return;
        }
        let square = node.square_to(self.nodes[root].spot);
        if self.parts[root] != part && square < leg.0 {
            *leg = (square, [from, root]);
        }
        let axis = self.nodes[root].axis;
        let gap = node.spot[axis] - self.nodes[root].spot[axis];
        let (near, far) = if gap < 0.0 { (before, after) } else { (after, before) };
        if !near.is_empty() {
            self.shorten(leg, from, near);
        }
        if gap * gap < leg.0 && node.square_to_box(&self.nodes[far.clone()]) < leg.0 {
            self.shorten(leg, from, far);
        }
    }
}
