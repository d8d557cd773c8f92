//! The order of the contenders. Each pair is compared on the instances that both have, so a gap counts for neither.

use std::cmp::Reverse;

use bittp_report::Measure;
use bittp_statistics::{Tester, doubled_ranks, snapped};

use super::comparison::{Comparison, Family, Finding};
use super::lineup::Lineup;

/// The instances on which one contender's median is above and below another's, and all that both have.
#[derive(Clone, Copy, Default)]
pub struct Record {
    pub ahead: usize,
    pub behind: usize,
    pub shared: usize,
}

impl Record {
    /// `medians` are by instance, and then by contender.
    pub fn of(medians: &[Vec<Option<f64>>], first: usize, second: usize, tolerance: f64) -> Self {
        let differences =
            || medians.iter().filter_map(|row| Some(snapped(row[first]? - row[second]?, tolerance)));
        let [ahead, behind] =
            [1.0, -1.0].map(|sign| differences().filter(|difference| sign * difference > 0.0).count());
        Self { ahead, behind, shared: differences().count() }
    }
}

/// The mean ranks of the contenders in the field, and their tests.
pub struct Ranking {
    /// By first contender, and then by second. None unless both are of the field, and share an instance.
    margins: Vec<Vec<Option<i32>>>,
    /// Wilcoxon's tests of the medians.
    pub tests: Family,
    /// The best first.
    pub order: Vec<usize>,
    /// For each contender, one more than the number that stand above it. None if it has no result.
    pub places: Vec<Option<usize>>,
    /// The one that is ahead of every other that it shares an instance with.
    pub leader: Option<usize>,
    /// Of the contenders that have a result wherever any has, if there are two or more. Ranks with gaps in them would mislead.
    pub mean_ranks: Vec<Option<f64>>,
}

/// How far the first's median is above the second's, where both have one. Scores differ by orders of magnitude between instances, so
/// their differences count as shares of the larger.
pub fn leads(medians: &[Vec<Option<f64>>], pair: [usize; 2], measure: Measure, tolerance: f64) -> Vec<f64> {
    let size = |one: f64, other: f64| measure.choose(1.0, one.abs().max(other.abs()).max(f64::MIN_POSITIVE));
    let lead = |one: f64, other: f64| snapped(one - other, tolerance) / size(one, other);
    medians.iter().filter_map(|row| Some(lead(row[pair[0]]?, row[pair[1]]?))).collect()
}

impl Ranking {
    /// `medians` are by instance, and then by contender. `effects` are the stratified tests.
    pub fn new(
        medians: &[Vec<Option<f64>>],
        lineup: &Lineup,
        effects: &Family,
        measure: Measure,
        tolerance: f64,
    ) -> Self {
        let (field, count) = (&lineup.field, lineup.members().last().map_or(0, |last| last + 1));
        // The tolerance is in points of score, and `leads` has applied it before shares are tested.
        let mut tester = Tester::new(measure.choose(tolerance, 0.0));
        let tests = Family::of_pairs(&lineup.families(), |first, second| {
            let leads = leads(medians, [first, second], measure, tolerance);
            (!leads.is_empty() && medians.len() > 1).then(|| tester.signed_rank(&leads))
        });
        let margin_of = |first: usize, second: usize| {
            let record = Record::of(medians, first, second, tolerance);
            (first != second && record.shared > 0)
                .then(|| margin(record, effects.get(first, second), tests.get(first, second)))
        };
        let mut margins = vec![vec![None; count]; count];
        for &first in field {
            field.iter().for_each(|&second| margins[first][second] = margin_of(first, second));
        }
        let mean_ranks = mean_ranks(medians, field, count, tolerance);
        let (order, places) = (field.clone(), vec![None; count]);
        let mut ranking = Self { margins, tests, order, places, leader: None, mean_ranks };
        let paths = &ranking.strongest_paths();
        for &one in field.iter().filter(|&&one| medians.iter().any(|row| row[one].is_some())) {
            ranking.places[one] =
                Some(1 + field.iter().filter(|&&other| paths[other][one] > paths[one][other]).count());
        }
        let sums: Vec<i32> = ranking.margins.iter().map(|row| row.iter().flatten().sum()).collect();
        ranking
            .order
            .sort_by_cached_key(|&one| (ranking.places[one].unwrap_or(usize::MAX), Reverse(sums[one])));
        let leads = |&one: &usize| {
            let mut met = ranking.opponents(one).peekable();
            met.peek().is_some() && met.all(|other| ranking.margin(one, other) > 0)
        };
        if let [only] = field.iter().copied().filter(leads).collect::<Vec<_>>()[..] {
            ranking.leader = Some(only);
        }
        ranking
    }

    /// Those that share an instance with `contender`, the best first.
    pub fn opponents(&self, contender: usize) -> impl Iterator<Item = usize> {
        self.order.iter().copied().filter(move |&other| self.margins[contender][other].is_some())
    }

    pub fn margin(&self, first: usize, second: usize) -> i32 {
        self.margins[first][second].unwrap_or(0)
    }

    /// For each pair, the weakest margin on the best chain from the first to the second. Where pairs form a circle, the
    /// weakest link then gives way (Schulze's method).
    fn strongest_paths(&self) -> Vec<Vec<i32>> {
        let all = 0..self.margins.len();
        let row = |first| all.clone().map(|second| self.margin(first, second).max(0)).collect();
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

/// Positive if the first is ahead on more instances than behind. A significant test, which also weighs how far, overrules that. If
/// the runs lean the other way than the medians, the two are level.
fn margin(
    Record { ahead, behind, .. }: Record,
    effect: Option<Comparison>,
    across: Option<Comparison>,
) -> i32 {
    let margin = ahead as i32 - behind as i32;
    match [effect, across].into_iter().flatten().find(Comparison::is_significant) {
        Some(test) if test.finding == Finding::Better => margin.max(1),
        Some(_) => margin.min(-1),
        None if effect.is_some_and(|effect| (effect.test.effect - 0.5) * f64::from(margin) < -1e-9) => 0,
        None => margin,
    }
}

/// For each of `count` contenders; 1 is best.
fn mean_ranks(
    medians: &[Vec<Option<f64>>],
    field: &[usize],
    count: usize,
    tolerance: f64,
) -> Vec<Option<f64>> {
    let solved: Vec<_> = medians.iter().filter(|row| field.iter().any(|&one| row[one].is_some())).collect();
    let complete: Vec<usize> =
        field.iter().copied().filter(|&one| solved.iter().all(|row| row[one].is_some())).collect();
    let mut means = vec![None; count];
    for row in solved.iter().filter(|_| complete.len() > 1) {
        let ranks =
            doubled_ranks(&Vec::from_iter(complete.iter().filter_map(|&one| Some(-row[one]?))), tolerance);
        complete.iter().zip(ranks).for_each(|(&one, rank)| *means[one].get_or_insert(0.0) += rank as f64);
    }
    means.into_iter().map(|sum| Some(sum? / (2 * solved.len()) as f64)).collect()
}
