//! The arcs that a tour may take at each step. Leg k leads from the city of step k to that of step k + 1, and step n is home again.

use serde::{Deserialize, Serialize};

#[derive(Clone, PartialEq)]
pub struct Arcs {
    city_count: usize,
    /// By leg and city: a bit for each city that it may go to.
    bits: Vec<u64>,
}

/// A question that has one answer for each tour.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub enum Split {
    /// Does it enter the city by this step?
    Visit { city: usize, step: usize },
    /// Does it take the arc?
    Arc { from: usize, to: usize },
}

impl Arcs {
    pub fn bytes(city_count: usize) -> usize {
        city_count.saturating_pow(2).saturating_mul(city_count.div_ceil(64) * 8)
    }

    pub fn none(city_count: usize) -> Self {
        Self { city_count, bits: vec![0; Self::bytes(city_count) / 8] }
    }

    /// Those of all tours.
    pub fn all(city_count: usize) -> Self {
        let mut all = Self::none(city_count);
        let cities_at = |step: usize| if step.is_multiple_of(city_count) { 0..1 } else { 1..city_count };
        for leg in 0..city_count {
            for from in cities_at(leg) {
                cities_at(leg + 1)
                    .filter(|&to| to != from || to == 0)
                    .for_each(|to| all.insert(leg, from, to));
            }
        }
        all
    }

    #[inline(always)]
    fn row(&self, leg: usize, from: usize) -> std::ops::Range<usize> {
        let words = self.city_count.div_ceil(64);
        let first = (leg * self.city_count + from) * words;
        first..first + words
    }

    #[inline]
    pub fn insert(&mut self, leg: usize, from: usize, to: usize) {
        let word = self.row(leg, from).start + to / 64;
        self.bits[word] |= 1 << (to % 64);
    }

    #[inline]
    pub fn has(&self, leg: usize, from: usize, to: usize) -> bool {
        self.bits[self.row(leg, from).start + to / 64] >> (to % 64) & 1 == 1
    }

    #[inline]
    pub fn from(&self, leg: usize, from: usize) -> impl Iterator<Item = usize> + Clone {
        members(&self.bits[self.row(leg, from)])
    }

    /// Each as its leg and its two cities.
    pub fn iter(&self) -> impl Iterator<Item = (usize, usize, usize)> {
        let rows = (0..self.city_count).flat_map(|leg| (0..self.city_count).map(move |from| (leg, from)));
        rows.flat_map(|(leg, from)| self.from(leg, from).map(move |to| (leg, from, to)))
    }

    /// The arcs of the tours whose answer is yes, and those of the others.
    pub fn split(&self, question: Split) -> [Self; 2] {
        let mut halves = [Self::none(self.city_count), Self::none(self.city_count)];
        for (leg, from, to) in self.iter() {
            let answer = match question {
                Split::Visit { city, step } => (to == city).then_some(leg < step),
                Split::Arc { from: tail, to: head } => {
                    (from == tail || to == head).then_some(from == tail && to == head)
                }
            };
            for (half, is_yes) in halves.iter_mut().zip([true, false]) {
                if answer.is_none_or(|answer| answer == is_yes) {
                    half.insert(leg, from, to);
                }
            }
        }
        halves
    }
}

/// The places of the bits that are set.
#[inline(always)]
pub fn members(words: &[u64]) -> impl Iterator<Item = usize> + Clone {
    let (mut next_word, mut bits) = (0, 0_u64);
    std::iter::from_fn(move || {
        while bits == 0 {
            (bits, next_word) = (*words.get(next_word)?, next_word + 1);
        }
        let place = 64 * (next_word - 1) + bits.trailing_zeros() as usize;
        bits &= bits - 1;
        Some(place)
    })
}
