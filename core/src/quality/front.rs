//! A set of mutually non-dominated points.

use std::ops::Deref;

use crate::problem::Objectives;

/// Non-dominated entries, by rising time and so by rising profit. Of two equal points the first stays.
#[derive(Clone, Debug)]
pub struct Front<T> {
    entries: Vec<T>,
}

impl<T> Default for Front<T> {
    fn default() -> Self {
        Self { entries: Vec::new() }
    }
}

impl<T: AsRef<Objectives>> Front<T> {
    /// Whether no entry is at least as good as `point` in both objectives.
    #[inline]
    pub fn admits(&self, point: Objectives) -> bool {
        let richer = self.entries.partition_point(|entry| entry.as_ref().profit < point.profit);
        self.entries.get(richer).is_none_or(|entry| entry.as_ref().time > point.time)
    }

    /// Adds `entry` if it is admitted, drops what it dominates, and says whether it was added.
    pub fn insert(&mut self, entry: T) -> bool {
        let point = *entry.as_ref();
        if !self.admits(point) {
            return false;
        }
        let first = self.entries.partition_point(|other| other.as_ref().time < point.time);
        let beaten = self.entries[first..].partition_point(|other| other.as_ref().profit <= point.profit);
        self.entries.splice(first..first + beaten, [entry]);
        true
    }
}

impl<T: AsRef<Objectives>> FromIterator<T> for Front<T> {
    fn from_iter<I: IntoIterator<Item = T>>(entries: I) -> Self {
        let mut entries: Vec<T> = entries.into_iter().collect();
        entries.sort_by(|a, b| {
            let (a, b) = (a.as_ref(), b.as_ref());
            a.time.total_cmp(&b.time).then(b.profit.cmp(&a.profit))
        });
        entries.dedup_by(|later, kept| later.as_ref().profit <= kept.as_ref().profit);
        Self { entries }
    }
}

impl<T> Deref for Front<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.entries
    }
}

impl<T> IntoIterator for Front<T> {
    type Item = T;
    type IntoIter = std::vec::IntoIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        self.entries.into_iter()
    }
}
