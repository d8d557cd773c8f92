//! What a walk remembers of the cities behind it. It may not enter one that it remembers.
//!
//! A walk remembers only cities that it has visited. So every tour is a permitted walk, whatever the arcs are told to keep.

use std::collections::{BTreeMap, BTreeSet};

/// Cities in rising order.
pub(super) type Remembered = Vec<u16>;

const FORBIDDEN: u32 = u32::MAX;

/// By arc: the cities that a walk does not forget on it.
#[derive(Clone, Default)]
pub(super) struct Memory(BTreeMap<(usize, usize), BTreeSet<u16>>);

impl Memory {
    /// Forbids going along `cycle` and back to its first city. Gives the number of arcs that it had to change.
    pub fn forbid(&mut self, cycle: &[u16]) -> usize {
        let arcs = cycle.windows(2).map(|arc| (arc[0].into(), arc[1].into()));
        arcs.filter(|&arc| self.0.entry(arc).or_default().insert(cycle[0])).count()
    }

    /// What is remembered after the arc, or `None` if it is forbidden.
    fn after(&self, remembered: &Remembered, from: usize, to: usize) -> Option<Remembered> {
        let kept = self.0.get(&(from, to)).into_iter().flatten().copied();
        let is_known = |city: &u16| usize::from(*city) == from || remembered.contains(city);
        (!remembered.contains(&(to as u16))).then(|| kept.filter(is_known).collect())
    }
}

/// The states of a walk in one city. In state 0 it remembers nothing.
pub(super) struct States {
    pub remembered: Vec<Remembered>,
    /// The cities that every state may enter, and where each arrives in state 0. Home is not among them.
    pub plain: Vec<usize>,
    /// The others.
    pub special: Vec<usize>,
    /// By state and next city.
    next: Vec<Vec<u32>>,
}

impl States {
    /// By city: all that a walk can reach.
    pub fn of(memory: &Memory, city_count: usize) -> Vec<Self> {
        let mut special = vec![BTreeSet::new(); city_count];
        for (&(from, to), kept) in &memory.0 {
            special[from].insert(to);
            special[to].extend(kept.iter().map(|&city| usize::from(city)));
        }
        let blank = |city: usize| {
            let others = (1..city_count).filter(|&other| other != city);
            let (special, plain) = others.partition(|other| special[city].contains(other));
            Self { remembered: vec![Vec::new()], plain, special, next: Vec::new() }
        };
        let mut all: Vec<Self> = (0..city_count).map(blank).collect();
        let mut numbers = vec![BTreeMap::from([(Remembered::new(), 0)]); city_count];
        while let Some(from) = all.iter().position(|states| states.next.len() < states.len()) {
            let (remembered, mut next) =
                (all[from].remembered[all[from].next.len()].clone(), vec![FORBIDDEN; city_count]);
            all[from].plain.iter().for_each(|&to| next[to] = 0);
            for to in all[from].special.clone() {
                if let Some(after) = memory.after(&remembered, from, to) {
                    next[to] = *numbers[to].entry(after).or_insert_with_key(|after| {
                        all[to].remembered.push(after.clone());
                        all[to].len() as u32 - 1
                    });
                }
            }
            all[from].next.push(next);
        }
        all
    }

    pub fn len(&self) -> usize {
        self.remembered.len()
    }

    /// The state on arriving in `to`, or `None` if a walk may not go there.
    #[inline(always)]
    pub fn next(&self, state: usize, to: usize) -> Option<usize> {
        Some(self.next[state][to]).filter(|&next| next != FORBIDDEN).map(|next| next as usize)
    }
}
