//! The order of the contenders. Each pair is compared on the instances that both have, so a gap counts for neither.

use std::cmp::Reverse;

use bittp_report::Measure;

use super::comparison::{Family, Finding, pairs};
use crate::statistics::{Friedman, Tester, friedman, snapped};

/// The instances on which one contender's median is above, equal to and below another's.
#[derive(Clone, Copy, Default)]
pub struct Record {
    pub ahead: usize,
    pub level: usize,
    pub behind: usize,
}

impl Record {
    pub fn shared(self) -> usize {
        self.ahead + self.level + self.behind
    }
}

pub struct Ranking {
    /// By first contender, and then by second.
    records: Vec<Vec<Record>>,
    /// Wilcoxon's tests of the medians.
    pub tests: Family,
    /// The contenders, the best first.
    pub order: Vec<usize>,
    /// For each contender, one more than the number that stand above it. None if it has no result.
    pub places: Vec<Option<usize>>,
    /// The one that is ahead of every other that it shares an instance with.
    pub leader: Option<usize>,
    /// The contenders that have a result wherever any has. Mean ranks with gaps in them would mislead.
    pub complete: Vec<usize>,
    /// Of those, if there are two or more.
    pub friedman: Option<Friedman>,
}

/// How far one median is above another. Scores differ by orders of magnitude between instances, so their differences count as shares
/// of the larger.
pub fn lead(one: f64, other: f64, measure: Measure, tolerance: f64) -> f64 {
    snapped(one - other, tolerance) / measure.choose(1.0, one.abs().max(other.abs()).max(f64::MIN_POSITIVE))
}

impl Ranking {
    /// `medians` are by instance, and then by contender.
    pub fn new(medians: &[Vec<Option<f64>>], measure: Measure, tolerance: f64, tester: &mut Tester) -> Self {
        let count = medians.first().map_or(0, Vec::len);
        let (mut records, mut tests) = (vec![vec![Record::default(); count]; count], Vec::new());
        for (first, second) in pairs(count) {
            let differences: Vec<f64> = medians
                .iter()
                .filter_map(|row| Some(lead(row[first]?, row[second]?, measure, tolerance)))
                .collect();
            let [ahead, behind] =
                [1.0, -1.0].map(|sign| differences.iter().filter(|&&lead| sign * lead > 0.0).count());
            let level = differences.len() - ahead - behind;
            records[first][second] = Record { ahead, level, behind };
            records[second][first] = Record { ahead: behind, level, behind: ahead };
            if !differences.is_empty() && medians.len() > 1 {
                tests.push((first, second, tester.signed_rank(&differences)));
            }
        }
        let solved: Vec<&Vec<Option<f64>>> =
            medians.iter().filter(|row| row.iter().any(Option::is_some)).collect();
        let coverage = |contender: usize| solved.iter().filter(|row| row[contender].is_some()).count();
        let complete: Vec<usize> =
            (0..count).filter(|&contender| coverage(contender) == solved.len()).collect();
        let blocks: Vec<Vec<f64>> =
            solved.iter().map(|row| complete.iter().filter_map(|&one| row[one]).collect()).collect();
        let friedman = friedman(&blocks, tolerance).filter(|_| complete.len() > 1);
        let mut ranking = Self {
            records,
            tests: Family::new(tests),
            order: (0..count).collect(),
            places: Vec::new(),
            leader: None,
            complete,
            friedman,
        };

        let paths = &ranking.strongest_paths();
        let above = |one: usize| (0..count).filter(|&other| paths[other][one] > paths[one][other]).count();
        ranking.places = (0..count).map(|one| (coverage(one) > 0).then(|| 1 + above(one))).collect();
        let margins: Vec<i64> =
            (0..count).map(|one| (0..count).map(|other| ranking.margin(one, other)).sum()).collect();
        ranking
            .order
            .sort_by_cached_key(|&one| (ranking.places[one].unwrap_or(usize::MAX), Reverse(margins[one])));
        let leads = |&one: &usize| {
            let mut met = ranking.opponents(one).peekable();
            met.peek().is_some() && met.all(|other| ranking.margin(one, other) > 0)
        };
        if let [only] = (0..count).filter(leads).collect::<Vec<_>>()[..] {
            ranking.leader = Some(only);
        }
        ranking
    }

    pub fn record(&self, first: usize, second: usize) -> Record {
        self.records[first][second]
    }

    /// Those that share an instance with `contender`, the best first.
    pub fn opponents(&self, contender: usize) -> impl Iterator<Item = usize> {
        self.order.iter().copied().filter(move |&other| self.records[contender][other].shared() > 0)
    }

    pub fn mean_rank(&self, contender: usize) -> Option<f64> {
        Some(self.friedman.as_ref()?.mean_ranks[self.complete.binary_search(&contender).ok()?])
    }

    /// Positive if the first is ahead on more instances than behind. A significant test, which also weighs how far, overrules that.
    pub fn margin(&self, first: usize, second: usize) -> i64 {
        let Record { ahead, behind, .. } = self.records[first][second];
        let margin = ahead as i64 - behind as i64;
        match self.tests.get(first, second).map(|comparison| comparison.finding) {
            Some(Finding::Better) => margin.max(1),
            Some(Finding::Worse) => margin.min(-1),
            _ => margin,
        }
    }

    /// For each pair, the weakest margin on the best chain from the first to the second. Where pairs form a circle, the
    /// weakest link then gives way (Schulze's method).
    fn strongest_paths(&self) -> Vec<Vec<i32>> {
        let all = 0..self.records.len();
        let row = |first| all.clone().map(|second| self.margin(first, second).max(0) as i32).collect();
        let mut paths: Vec<Vec<i32>> = all.clone().map(row).collect();
        for via in all {
            let onward = paths[via].clone();
            for row in paths.iter_mut().filter(|row| row[via] > 0) {
                let to_via = row[via];
                row.iter_mut().zip(&onward).for_each(|(path, &rest)| *path = (*path).max(to_via.min(rest)));
            }
        }
        paths
    }
}
