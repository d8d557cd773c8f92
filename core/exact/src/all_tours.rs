//! The dynamic programme over the visited cities, the last of them, and the load.

use std::sync::atomic::{AtomicUsize, Ordering};

use bittp_core::problem::{Packing, Solution, Tour};
use rayon::prelude::*;

use super::labels::{Label, STAGE_ITEMS, Trail, WORKING_COPIES, decide, drop_dominated};
use super::lines::{Line, gain};
use super::pass::{Meet, Pass, Scope, Setting};
use super::table::{Heights, MOST_PRICES, Table, lesser, members, only};
use super::trusted::problem::Halt;

const LABELS_WORTH_A_LOOK_AT_THE_CLOCK: usize = 1000;

pub(super) struct AllTours<'a> {
    setting: Setting<'a>,
    table: Table<'a>,
    /// By city.
    profits: Vec<u64>,
    /// By city and stage: what the items of its earlier stages add to each line, and their profit. Each city has a first stage.
    earlier: Vec<Vec<(Heights, u64)>>,
    /// The most stages that a city's items take. Stage `city × stages + part` is one of them.
    stages: usize,
}

/// The labels in `city` that have the cities of `left` still to visit.
struct Node {
    left: u32,
    city: usize,
    labels: Vec<Label>,
}

/// What is known of the rest of the way.
struct Outlook<'a> {
    prices: &'a [f64],
    heights: Heights,
    profit: u64,
}

impl Outlook<'_> {
    #[inline(always)]
    fn admits(&self, label: &Label, setting: &Setting, pass: &Pass) -> bool {
        let lines = self.prices.iter().zip(&self.heights).map(|(&price, &height)| Line { price, height });
        label.has_hope(
            setting,
            pass,
            lines.map(|line| line.at(label.load)).fold(f64::INFINITY, |least, at| lesser(at, least)),
            self.profit,
        )
    }
}

/// The bytes that a pass holds, counted from all threads.
struct Memory {
    held: AtomicUsize,
    most: usize,
}

impl Memory {
    fn hold(&self, bytes: usize) -> Result<(), Halt> {
        self.held.fetch_add(bytes, Ordering::Relaxed);
        self.has_room(0)
    }

    fn has_room(&self, bytes: usize) -> Result<(), Halt> {
        if self.held.load(Ordering::Relaxed) + bytes > self.most { Err(Halt::Memory) } else { Ok(()) }
    }
}

impl Node {
    /// With what the allocator and the list of nodes take.
    fn bytes(&self) -> usize {
        size_of_val(&self.labels[..]) + 3 * size_of::<Self>()
    }
}

impl<'a> AllTours<'a> {
    /// The table takes at most half of the memory.
    pub fn new(setting: Setting<'a>, most_bytes: usize) -> Result<Self, Halt> {
        let (table, space) = (Table::new(setting, most_bytes / 2)?, setting.space);
        let by_city = || (0..space.city_count()).map(|city| space.items_in(city));
        let profits = by_city()
            .map(|items| items.iter().map(|&item| space.items()[item as usize].profit).sum())
            .collect();
        let before_each_stage = |items: &[u32]| {
            let (mut gains, mut profit) = ([0.0; MOST_PRICES], 0);
            let mut sums = vec![(gains, profit)];
            for stage in items[..items.len().saturating_sub(1)].chunks_exact(STAGE_ITEMS) {
                for item in stage.iter().map(|&item| &space.items()[item as usize]) {
                    profit += item.profit;
                    for (sum, &price) in gains.iter_mut().zip(&table.prices) {
                        *sum += gain(item, setting.weights, price, setting.clock.thief.capacity);
                    }
                }
                sums.push((gains, profit));
            }
            sums
        };
        let earlier: Vec<_> = by_city().map(before_each_stage).collect();
        let stages = earlier.iter().map(Vec::len).fold(1, usize::max);
        Ok(Self { setting, table, profits, earlier, stages })
    }

    fn outlook(&self, left: u32, city: usize) -> Outlook<'_> {
        let profit = members(left).chain([city]).map(|city| self.profits[city]).sum();
        Outlook { prices: &self.table.prices, heights: self.table.arriving(left, city), profit }
    }

    /// Drives on to `city` from nodes that have visited the same cities.
    fn drive(&self, peers: &[Node], city: usize, pass: &Pass, memory: &Memory) -> Result<Option<Node>, Halt> {
        let (setting, left) = (&self.setting, peers[0].left & !only(city));
        let (leg, outlook) =
            ((self.table.everywhere & !peers[0].left).count_ones() as usize, self.outlook(left, city));
        let mut node = Node { left, city, labels: Vec::new() };
        for peer in peers {
            let length = setting.instance.distance(peer.city, city);
            let driven = peer.labels.iter().filter_map(|label| label.driven(setting, leg, length));
            node.labels.extend(driven.filter(|label| outlook.admits(label, setting, pass)));
        }
        drop_dominated(&mut node.labels, setting, pass);
        self.pack(&mut node, 0, outlook, pass, memory)?;
        Ok(Some(node).filter(|node| !node.labels.is_empty()))
    }

    /// Decides one stage of the node's items. `outlook` is from before all of them.
    fn pack(
        &self,
        node: &mut Node,
        part: usize,
        mut outlook: Outlook,
        pass: &Pass,
        memory: &Memory,
    ) -> Result<(), Halt> {
        let (setting, (gains, profit)) = (&self.setting, &self.earlier[node.city][part]);
        outlook.profit -= profit;
        outlook.heights.iter_mut().zip(gains).for_each(|(height, gain)| *height -= gain);
        let items = &setting.space.items_in(node.city)[part * STAGE_ITEMS..];
        for (bit, &item) in items.iter().take(STAGE_ITEMS).enumerate() {
            if node.labels.is_empty() {
                return Ok(());
            }
            let item = &setting.space.items()[item as usize];
            outlook.profit -= item.profit;
            for (height, &price) in outlook.heights.iter_mut().zip(outlook.prices) {
                *height -= gain(item, setting.weights, price, setting.clock.thief.capacity);
            }
            memory.has_room(WORKING_COPIES * node.bytes())?;
            if node.labels.len() > LABELS_WORTH_A_LOOK_AT_THE_CLOCK {
                setting.go_on()?;
            }
            decide(&mut node.labels, (bit, item), setting, pass, |label| {
                outlook.admits(label, setting, pass)
            });
        }
        node.labels.shrink_to_fit();
        memory.hold(node.bytes())
    }

    fn solution(&self, trail: &Trail, label: &Label) -> Solution {
        let (space, mut cities) = (self.setting.space, Vec::new());
        let mut packing = Packing::empty(space.items().len());
        for (stage, picks) in trail.back_from(label) {
            let (city, part) = (stage / self.stages, stage % self.stages);
            cities.extend((part == 0).then_some(city as u32));
            picks.for_each(|bit| packing.set(space.items_in(city)[part * STAGE_ITEMS + bit] as usize, true));
        }
        cities.reverse();
        Solution { tour: Tour::from_cycle(&cities), packing }
    }
}

impl Scope for AllTours<'_> {
    fn ceiling(&self) -> f64 {
        self.table.arriving(self.table.everywhere, 0)[..self.table.prices.len()]
            .iter()
            .copied()
            .fold(f64::INFINITY, f64::min)
    }

    fn sweep(&self, pass: Pass, meet: Meet) -> Result<u64, Halt> {
        let (setting, mut trail, last_leg) =
            (&self.setting, Trail::default(), self.setting.instance.city_count() - 1);
        let memory = Memory { held: AtomicUsize::new(self.table.bytes()), most: pass.most_bytes };
        let mut nodes = vec![Node { left: self.table.everywhere, city: 0, labels: vec![Label::START] }];
        for position in 0..=last_leg {
            for part in 0..self.stages {
                let has_part = |node: &&mut Node| part < self.earlier[node.city].len();
                if !nodes.iter_mut().any(|node| has_part(&node)) {
                    break;
                } else if part == 0 && position > 0 {
                    let onward = |peers: &[Node]| {
                        setting.go_on()?;
                        let next = members(peers[0].left).map(|city| self.drive(peers, city, &pass, &memory));
                        next.filter_map(Result::transpose).collect::<Result<Vec<Node>, Halt>>()
                    };
                    let groups: Vec<Vec<Node>> =
                        nodes.par_chunk_by(|a, b| a.left == b.left).map(onward).collect::<Result<_, _>>()?;
                    nodes = groups.into_iter().flatten().collect();
                    nodes.par_sort_unstable_by_key(|node| (node.left, node.city));
                } else {
                    let pack = |node: &mut Node| {
                        setting.go_on()?;
                        self.pack(node, part, self.outlook(node.left, node.city), &pass, &memory)
                    };
                    nodes.par_iter_mut().filter(has_part).try_for_each(pack)?;
                }
                let held = self.table.bytes() + nodes.iter().map(Node::bytes).sum::<usize>();
                for node in nodes.iter_mut().filter(has_part) {
                    trail.end_stage(node.city * self.stages + part, &mut node.labels)?;
                    memory.held.store(held + trail.bytes(), Ordering::Relaxed);
                    memory.has_room(0)?;
                }
            }
        }
        for node in &nodes {
            let length = setting.instance.distance(node.city, 0);
            for label in node.labels.iter().filter_map(|label| label.driven(setting, last_leg, length)) {
                setting.go_on()?;
                meet(label.point, &|| self.solution(&trail, &label));
            }
        }
        Ok(trail.len() as u64)
    }
}
