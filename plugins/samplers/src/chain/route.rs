//! An order of a network's nodes that prices any exchange in constant time, and makes it in about √n.
//!
//! The route is a list of pieces of an older order, the base, whose running sums stay as they are. When the pieces have become
//! too many, the route becomes the base.

use std::array::from_fn;

use super::exchange::{Exchange, Walks};
use super::network::Network;
use super::worth::{Terms, Worths, exponentials, scaled};

#[derive(Clone, Copy, Default)]
pub struct Link {
    pub to: u32,
    pub length: f32,
    /// What cutting it saves: its length at the pace there, or minus infinity if it is fixed.
    pub saving: f32,
}

/// Slots `low..=high` of the base.
#[derive(Clone, Copy, Default)]
struct Piece {
    low: u32,
    high: u32,
    is_reversed: bool,
    /// The position of its first node in the route.
    position: u32,
    /// Where milepost 0 of the base would lie on the route.
    origin: f64,
    /// The route's two running sums are these offsets, plus these scales times the base's.
    offsets: [Terms; 2],
    scales: [Terms; 2],
}

/// All that an exchange changes, but for labels and links.
#[derive(Clone, Default)]
struct Layout {
    /// By label.
    pieces: Vec<Piece>,
    order: Vec<u16>,
    length: f64,
    cost: f64,
}

pub struct PiecewiseTour<'a> {
    pub network: &'a Network<'a>,
    worths: Worths,
    /// By node.
    pub links: Vec<[Link; 2]>,
    slots: Vec<u32>,
    /// By slot, with node 0 at both ends: the node, its distance from the start, and its piece.
    base: Vec<u32>,
    mileposts: Vec<f64>,
    labels: Vec<u16>,
    /// By the slot after a cut: the worths before it times e^(decay × milepost), and those after it over that.
    sums: Vec<[Terms; 2]>,
    layout: Layout,
    /// What [`Self::undo`] goes back to.
    kept: Layout,
    old_labels: Vec<(u32, u32, u16)>,
    old_links: Vec<(u32, [Link; 2])>,
}

impl<'a> PiecewiseTour<'a> {
    /// The nodes in their own order.
    pub fn new(network: &'a Network, worths: Worths) -> Self {
        let count = network.len();
        let link = |to: usize, (length, is_fixed): (f32, bool)| Link {
            to: (to % count) as u32,
            length,
            saving: if is_fixed { f32::NEG_INFINITY } else { 0.0 },
        };
        let links = |node: usize| {
            let before = (node + count - 1) % count;
            [link(before, network.onward[before]), link(node + 1, network.onward[node])]
        };
        let mut route = Self {
            network,
            worths,
            links: (0..count).map(links).collect(),
            slots: vec![0; count],
            base: Vec::new(),
            mileposts: vec![0.0; count + 1],
            labels: vec![0; count + 1],
            sums: vec![Default::default(); count + 2],
            layout: Layout::default(),
            kept: Layout::default(),
            old_labels: Vec::new(),
            old_links: Vec::new(),
        };
        route.weigh_links();
        route.lay_out((0..count as u32).collect());
        route.keep();
        route
    }

    pub fn set_worths(&mut self, worths: Worths) {
        self.worths = worths;
        self.weigh_links();
        self.rebase();
        self.keep();
    }

    fn weigh_links(&mut self) {
        for node in 0..self.links.len() {
            for side in 0..2 {
                let Link { to, length, saving } = self.links[node][side];
                if saving >= 0.0 {
                    self.links[node][side].saving = length * self.pace(node as u32, to);
                }
            }
        }
    }

    /// The length less the worth of all nodes.
    pub fn cost(&self) -> f64 {
        self.layout.cost
    }

    pub fn piece_count(&self) -> usize {
        self.layout.order.len()
    }

    /// The least that a link between two nodes is likely to have.
    #[inline(always)]
    pub fn pace(&self, one: u32, other: u32) -> f32 {
        let (one, other) = (self.worths.paces[one as usize], self.worths.paces[other as usize]);
        // `min` would take longer, to care for NaN.
        if one < other { one } else { other }
    }

    pub fn nodes(&self) -> Vec<u32> {
        let mut nodes = Vec::with_capacity(self.base.len());
        for piece in self.layout.order.iter().map(|&label| self.piece(label)) {
            let part = &self.base[piece.low as usize..=piece.high as usize];
            if piece.is_reversed { nodes.extend(part.iter().rev()) } else { nodes.extend(part) }
        }
        nodes.pop();
        nodes
    }

    #[inline(always)]
    fn piece(&self, label: u16) -> &Piece {
        &self.layout.pieces[usize::from(label)]
    }

    #[inline(always)]
    fn find(&self, node: u32) -> (u32, &Piece) {
        let slot = self.slots[node as usize];
        (slot, self.piece(self.labels[slot as usize]))
    }

    #[inline(always)]
    pub fn position_of(&self, node: u32) -> u32 {
        let (slot, piece) = self.find(node);
        piece.position + if piece.is_reversed { piece.high - slot } else { slot - piece.low }
    }

    pub fn node_at(&self, position: u32) -> u32 {
        let after = self.layout.order.partition_point(|&label| self.piece(label).position <= position);
        let piece = self.piece(self.layout.order[after - 1]);
        let steps = position - piece.position;
        self.base[(if piece.is_reversed { piece.high - steps } else { piece.low + steps }) as usize]
    }

    /// The links of the `walks` must be this route's.
    #[inline(always)]
    pub fn exchange<const N: usize>(&self, walks: &Walks<N>) -> Exchange<N> {
        Exchange::new(
            walks,
            #[inline(always)]
            |link| {
                let (one, other) = (self.position_of(link[0]), self.position_of(link[1]));
                let is_backwards = (one > other) == (one.abs_diff(other) == 1);
                (if is_backwards { other } else { one }, is_backwards)
            },
        )
    }

    #[inline(always)]
    fn milepost(&self, node: u32) -> f64 {
        let (slot, piece) = self.find(node);
        piece.origin + if piece.is_reversed { -1.0 } else { 1.0 } * self.mileposts[slot as usize]
    }

    /// One of the two running sums, at the cut after `node`.
    #[inline(always)]
    fn sum_after(&self, node: u32, which: usize) -> Terms {
        let (slot, piece) = self.find(node);
        let base = &self.sums[slot as usize + usize::from(!piece.is_reversed)]
            [which ^ usize::from(piece.is_reversed)];
        from_fn(|term| piece.offsets[which][term] + piece.scales[which][term] * base[term])
    }

    #[inline(always)]
    fn length_of(&self, one: u32, other: u32) -> f64 {
        let links = &self.links[one as usize];
        links[usize::from(links[0].to != other)].length.into()
    }

    /// What an exchange would add to the cost.
    pub fn price<const N: usize>(&self, exchange: &Exchange<N>) -> f64 {
        vectorised(
            #[inline(always)]
            || self.price_now(exchange),
        )
    }

    #[inline(always)]
    fn price_now<const N: usize>(&self, exchange: &Exchange<N>) -> f64 {
        let (nodes, decay) = (exchange.nodes(), self.worths.decay);
        let tied_length = |end: usize| f64::from(self.network.distance(nodes[end], nodes[exchange.tie(end)]));
        let added = |end: usize| tied_length(end) - self.length_of(nodes[end], nodes[end ^ 1]);
        let (old_length, added_length) = (self.layout.length, (0..nodes.len()).map(added).sum::<f64>() / 2.0);
        // The nodes after the last cut keep their worth.
        let mut gain = scaled(self.sum_after(nodes[0], 0), -decay * (old_length + added_length))
            - scaled(self.sum_after(nodes[nodes.len() - 2], 0), -decay * old_length);
        let mut left = old_length + added_length - self.milepost(nodes[0]);
        for [entry, exit] in exchange.stretches() {
            let (from, to, is_reversed) =
                (self.milepost(nodes[entry]), self.milepost(nodes[exit]), exit < entry);
            left -= tied_length(entry);
            let before = self.sum_after(nodes[entry & !1], is_reversed.into());
            let after = self.sum_after(nodes[exit & !1], is_reversed.into());
            let power = decay * (if is_reversed { from } else { -from } - left);
            gain += scaled(from_fn(|term| after[term] - before[term]), power);
            left -= (to - from).abs();
        }
        added_length - gain
    }

    pub fn make<const N: usize>(&mut self, exchange: &Exchange<N>) {
        let nodes = exchange.nodes();
        // By cut: the place in the order of the first piece after it.
        let mut places = [0; N];
        (0..exchange.cuts).for_each(|cut| places[cut] = self.split_after(nodes[2 * cut]));
        let Layout { pieces, order: old, .. } = &mut self.layout;
        let mut order = Vec::with_capacity(old.len() + N);
        order.extend(&old[..places[0]]);
        for [entry, exit] in exchange.stretches() {
            let labels = &old[places[entry.min(exit) / 2]..places[entry.max(exit) / 2]];
            if entry < exit {
                order.extend(labels);
            } else {
                labels.iter().for_each(|&label| pieces[usize::from(label)].is_reversed ^= true);
                order.extend(labels.iter().rev());
            }
        }
        order.extend(&old[places[exchange.cuts - 1]..]);
        *old = order;

        self.old_links.extend(nodes.iter().map(|&node| (node, self.links[node as usize])));
        for (end, &node) in nodes.iter().enumerate() {
            let to = nodes[exchange.tie(end)];
            let length = self.network.distance(node, to);
            let link = Link { to, length, saving: length * self.pace(node, to) };
            let links = &mut self.links[node as usize];
            links[usize::from(links[0].to != nodes[end ^ 1])] = link;
        }
        vectorised(
            #[inline(always)]
            || self.measure(),
        );
    }

    /// Makes `node` the last of its piece, and gives the next piece's place in the order. The smaller part gets a new label.
    fn split_after(&mut self, node: u32) -> usize {
        let slot = self.slots[node as usize];
        let (label, Layout { pieces, order, .. }) = (self.labels[slot as usize], &mut self.layout);
        let place = order.iter().position(|&other| other == label).unwrap_or(0);
        let whole = &mut pieces[usize::from(label)];
        let last_of_lower = slot.wrapping_sub(whole.is_reversed.into());
        if (whole.low..whole.high).contains(&last_of_lower) {
            let (mut part, is_lower) = (*whole, last_of_lower - whole.low < whole.high - last_of_lower);
            let (lower, upper) = if is_lower { (&mut part, whole) } else { (whole, &mut part) };
            (lower.high, upper.low) = (last_of_lower, last_of_lower + 1);
            self.labels[part.low as usize..=part.high as usize].fill(pieces.len() as u16);
            self.old_labels.push((part.low, part.high, label));
            order.insert(place + usize::from(is_lower == part.is_reversed), pieces.len() as u16);
            pieces.push(part);
        }
        place + 1
    }

    /// Works out where each piece lies, and with that the cost.
    #[inline(always)]
    fn measure(&mut self) {
        let (mut position, mut length, mut previous, mut before) = (0, 0.0, None, Terms::default());
        for place in 0..self.piece_count() {
            let label = self.layout.order[place];
            let &Piece { low, high, is_reversed, .. } = self.piece(label);
            let (entry, exit) = if is_reversed { (high, low) } else { (low, high) };
            length += previous.map_or(0.0, |node| self.length_of(node, self.base[entry as usize]));
            let piece = &mut self.layout.pieces[usize::from(label)];
            piece.position = position;
            piece.origin = length + if is_reversed { 1.0 } else { -1.0 } * self.mileposts[entry as usize];
            let scale = exponentials(self.worths.decay * piece.origin);
            piece.scales = [scale, from_fn(|term| 1.0 / scale[term])];
            piece.add_to(&mut before, 0, &self.sums);
            (position, previous) = (position + high - low + 1, Some(self.base[exit as usize]));
            length += self.mileposts[high as usize] - self.mileposts[low as usize];
        }
        let (mut after, Layout { pieces, order, .. }) = (Terms::default(), &mut self.layout);
        for &label in order.iter().rev() {
            pieces[usize::from(label)].add_to(&mut after, 1, &self.sums);
        }
        (self.layout.length, self.layout.cost) =
            (length, length - scaled(before, -self.worths.decay * length));
    }

    /// Makes the present route the one that [`Self::undo`] goes back to.
    pub fn keep(&mut self) {
        if self.piece_count() > 6 + 2 * self.links.len().isqrt() / 3 {
            self.rebase();
        }
        self.kept.set_to(&self.layout);
        self.old_labels.clear();
        self.old_links.clear();
    }

    pub fn undo(&mut self) {
        self.layout.set_to(&self.kept);
        for (low, high, label) in self.old_labels.drain(..).rev() {
            self.labels[low as usize..=high as usize].fill(label);
        }
        self.old_links.drain(..).rev().for_each(|(node, links)| self.links[node as usize] = links);
    }

    fn rebase(&mut self) {
        vectorised(
            #[inline(always)]
            || self.lay_out(self.nodes()),
        );
    }

    #[inline(always)]
    fn lay_out(&mut self, mut nodes: Vec<u32>) {
        let count = nodes.len();
        nodes.push(0);
        for (slot, pair) in nodes.windows(2).enumerate() {
            let (worth, before) = (&self.worths.terms[pair[0] as usize], self.sums[slot][0]);
            let scale = exponentials(self.worths.decay * self.mileposts[slot]);
            self.sums[slot + 1][0] = from_fn(|term| before[term] + worth[term] * scale[term]);
            self.sums[slot][1] = from_fn(|term| worth[term] / scale[term]);
            self.mileposts[slot + 1] = self.mileposts[slot] + self.length_of(pair[0], pair[1]);
            self.slots[pair[0] as usize] = slot as u32;
        }
        self.sums[count + 1][0] = self.sums[count][0];
        for slot in (0..count).rev() {
            self.sums[slot][1] = from_fn(|term| self.sums[slot][1][term] + self.sums[slot + 1][1][term]);
        }
        self.base = nodes;
        self.labels.fill(0);
        (self.layout.pieces, self.layout.order) =
            (vec![Piece { high: count as u32, ..Piece::default() }], vec![0]);
        self.measure();
    }
}

impl Piece {
    /// Carries one of the route's running sums across this piece, and sets the offset for it.
    #[inline(always)]
    fn add_to(&mut self, running: &mut Terms, which: usize, sums: &[[Terms; 2]]) {
        let of_base = which ^ usize::from(self.is_reversed);
        let (from, to) = if of_base == 0 { (self.low, self.high + 1) } else { (self.high + 1, self.low) };
        let (scale, from, to) =
            (&self.scales[which], &sums[from as usize][of_base], &sums[to as usize][of_base]);
        self.offsets[which] = from_fn(|term| running[term] - scale[term] * from[term]);
        *running = from_fn(|term| self.offsets[which][term] + scale[term] * to[term]);
    }
}

impl Layout {
    /// A derived `clone_from` would allocate.
    fn set_to(&mut self, other: &Self) {
        self.pieces.clone_from(&other.pieces);
        self.order.clone_from(&other.order);
        (self.length, self.cost) = (other.length, other.cost);
    }
}

/// Does `work` with the widest vector instructions that the processor has. All versions give the same bits.
#[multiversion::multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn vectorised<T, W: FnOnce() -> T>(work: W) -> T {
    work()
}
