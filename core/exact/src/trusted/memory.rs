//! What a walk remembers of the cities behind it. It may not enter one that it remembers.
//!
//! A walk remembers only cities that it has visited, and never home. So every tour is a permitted walk, whatever the arcs are told to keep.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::problem::Halt;

/// Cities in rising order.
pub type Remembered = Vec<u16>;

const FORBIDDEN: u32 = u32::MAX;
/// For each city, on average.
pub const MOST_STATES: usize = 1000;

/// By arc: the cities that a walk does not forget on it.
#[derive(Clone, Default)]
pub struct Memory(BTreeMap<(usize, usize), BTreeSet<u16>>);

impl Memory {
    pub fn of(cycles: &[Vec<u16>]) -> Self {
        let mut memory = Self::default();
        cycles.iter().for_each(|cycle| _ = memory.forbid(cycle));
        memory
    }

    /// Forbids going along `cycle` and back to its first city. Gives the number of arcs that it had to change.
    pub fn forbid(&mut self, cycle: &[u16]) -> usize {
        let arcs = cycle.windows(2).map(|arc| (arc[0].into(), arc[1].into()));
        arcs.filter(|&arc| !cycle.contains(&0) && self.0.entry(arc).or_default().insert(cycle[0])).count()
    }
}

/// The states of a walk in one city. In state 0 it remembers nothing.
pub struct States {
    pub remembered: Vec<Remembered>,
    /// By next city: its place among the special ones. An arc to any other is *plain*: every state may take it, and arrives in state 0.
    places: Vec<Option<u16>>,
    /// By state and place.
    next: Vec<Vec<u32>>,
}

impl States {
    /// By city: all that a walk can reach.
    pub fn of(memory: &Memory, city_count: usize) -> Result<Vec<Self>, Halt> {
        // By city and special next city: what is kept on the way there.
        let mut special = vec![BTreeMap::<usize, Remembered>::new(); city_count];
        for (&(from, to), kept) in &memory.0 {
            special[from].insert(to, kept.iter().copied().collect());
            kept.iter().for_each(|&city| _ = special[to].entry(city.into()).or_default());
        }
        let blank = |special: &BTreeMap<usize, Remembered>| {
            let mut places = vec![None; city_count];
            special.keys().zip(0..).for_each(|(&to, place)| places[to] = Some(place));
            Self { remembered: vec![Vec::new()], places, next: Vec::new() }
        };
        let (mut all, mut count): (Vec<Self>, _) = (special.iter().map(blank).collect(), 0);
        let mut numbers = vec![HashMap::from([(Remembered::new(), 0)]); city_count];
        while let Some(from) = all.iter().position(|states| states.next.len() < states.len()) {
            count += 1;
            if count > MOST_STATES * city_count {
                return Err(Halt::Memory);
            }
            let remembered = all[from].remembered[all[from].next.len()].clone();
            let is_known = |city: &u16| usize::from(*city) == from || remembered.contains(city);
            let next = special[from].iter().map(|(&to, kept)| {
                if remembered.contains(&(to as u16)) {
                    return FORBIDDEN;
                }
                *numbers[to].entry(kept.iter().copied().filter(is_known).collect()).or_insert_with_key(
                    |after| {
                        all[to].remembered.push(after.clone());
                        all[to].len() as u32 - 1
                    },
                )
            });
            let next = next.collect();
            all[from].next.push(next);
        }
        Ok(all)
    }

    pub fn len(&self) -> usize {
        self.remembered.len()
    }

    #[inline(always)]
    pub fn is_plain(&self, to: usize) -> bool {
        self.places[to].is_none()
    }

    /// The state on arriving in `to`, or `None` if a walk may not go there.
    #[inline(always)]
    pub fn next(&self, state: usize, to: usize) -> Option<usize> {
        let next = self.places[to].map_or(0, |place| self.next[state][usize::from(place)]);
        (next != FORBIDDEN).then_some(next as usize)
    }
}
