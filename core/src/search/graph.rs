//! Cities with their distances and neighbour lists.

use crate::problem::Distances;

/// Lists of varying length in one allocation.
#[derive(Clone, Debug)]
pub(super) struct Lists<T> {
    starts: Vec<u32>,
    entries: Vec<T>,
}

impl<T> Lists<T> {
    #[inline(always)]
    pub fn of(&self, index: usize) -> &[T] {
        &self.entries[self.starts[index] as usize..self.starts[index + 1] as usize]
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// Lists of the same lengths, made from each entry and the index of its list.
    pub fn map<U>(&self, convert: impl Fn(usize, &T) -> U) -> Lists<U> {
        let convert = &convert;
        (0..self.len()).map(|index| self.of(index).iter().map(move |entry| convert(index, entry))).collect()
    }
}

impl<T, L: IntoIterator<Item = T>> FromIterator<L> for Lists<T> {
    fn from_iter<I: IntoIterator<Item = L>>(lists: I) -> Self {
        let (mut starts, mut entries) = (vec![0], Vec::new());
        for list in lists {
            entries.extend(list);
            starts.push(entries.len() as u32);
        }
        Self { starts, entries }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Graph {
    pub distances: Distances,
    /// Nearest first.
    pub neighbours: Lists<u32>,
}

impl Graph {
    pub fn len(&self) -> usize {
        self.neighbours.len()
    }

    #[inline(always)]
    pub fn distance(&self, a: u32, b: u32) -> f64 {
        self.distances.between(a as usize, b as usize)
    }

    #[inline(always)]
    pub fn near(&self, city: u32) -> &[u32] {
        self.neighbours.of(city as usize)
    }

    pub fn cycle_length(&self, cycle: &[u32]) -> f64 {
        cycle.iter().zip(cycle.iter().cycle().skip(1)).map(|(&a, &b)| self.distance(a, b)).sum()
    }
}
