//! Each pair of solvers, tested on the windows that both have answered.

use bittp_statistics::{SIGNIFICANCE, Shift, Tester, holm};
use serde::Serialize;

use super::scores::short;
use super::solver::PreparedSolver;
use super::trial::{EQUAL_TIME, Measured, Trial};

#[derive(Clone, Serialize)]
pub struct Pair {
    pub first: String,
    pub second: String,
    pub windows: usize,
    /// The windows on which the first has the lower energy, and those on which the second has.
    pub lower: usize,
    pub higher: usize,
    /// By how much the first's gap is smaller, on those windows.
    pub gap_advantage: Option<Finding>,
    /// How many times as long the second takes to a solution, on the windows that both solve.
    pub speed_advantage: Option<Finding>,
    /// The seconds that each had in all.
    pub seconds: [f64; 2],
    /// The one whose energies are significantly lower, unless it had more time.
    pub better: Option<String>,
}

/// Hodges and Lehmann's estimate, its 95% interval, and the p-value of Wilcoxon's test after Holm's correction over the pairs.
#[derive(Clone, Copy, Serialize)]
pub struct Finding {
    pub windows: usize,
    pub estimate: f64,
    pub interval: Option<[f64; 2]>,
    pub corrected_p: f64,
}

pub fn pairs(trial: &Trial) -> Vec<Pair> {
    let mut pairs = Vec::new();
    for (index, one) in trial.solvers.iter().enumerate() {
        for other in &trial.solvers[index + 1..] {
            let pair = Pair::of(trial, one, other);
            let is_behind = match (pair.gap_advantage, pair.speed_advantage) {
                (Some(gap), _) => gap.estimate < 0.0,
                (None, speed) => speed.is_some_and(|speed| speed.estimate < 1.0),
            };
            pairs.push(if is_behind { Pair::of(trial, other, one) } else { pair });
        }
    }
    correct(pairs.iter_mut().filter_map(|pair| pair.gap_advantage.as_mut()).collect());
    correct(pairs.iter_mut().filter_map(|pair| pair.speed_advantage.as_mut()).collect());
    for pair in &mut pairs {
        let is_ahead =
            pair.gap_advantage.is_some_and(|gap| gap.corrected_p <= SIGNIFICANCE && gap.estimate > 0.0);
        pair.better =
            (is_ahead && pair.seconds[0] <= EQUAL_TIME * pair.seconds[1]).then(|| pair.first.clone());
    }
    pairs
}

fn correct(findings: Vec<&mut Finding>) {
    let corrected = holm(&Vec::from_iter(findings.iter().map(|finding| finding.corrected_p)));
    findings.into_iter().zip(corrected).for_each(|(finding, p)| finding.corrected_p = p);
}

/// `shown` turns a difference into what is reported.
fn test(differences: &[f64], shown: fn(f64) -> f64) -> Option<Finding> {
    let test = (!differences.is_empty()).then(|| Tester::new(0.0).signed_rank(differences))?;
    let Shift { estimate, interval } = test.shift;
    let (estimate, interval) = (shown(estimate), interval.map(|ends| ends.map(shown)));
    Some(Finding { windows: differences.len(), estimate, interval, corrected_p: test.p })
}

impl Pair {
    fn of(trial: &Trial, first: &PreparedSolver, second: &PreparedSolver) -> Self {
        let both = |index: usize| {
            Some((
                trial.windows[index].resolution,
                [trial.measure(first, index)?, trial.measure(second, index)?],
            ))
        };
        let shared: Vec<(f64, [Measured; 2])> = (0..trial.windows.len()).filter_map(both).collect();
        let differing = shared
            .iter()
            .filter(|(resolution, [a, b])| (a.attempt.least - b.attempt.least).abs() > *resolution);
        let gaps = Vec::from_iter(differing.map(|(_, [a, b])| b.gap - a.gap).filter(|&gap| gap != 0.0));
        let speeds = shared.iter().map(|(_, [a, b])| (b.time_to_solution / a.time_to_solution).ln());
        let lower = gaps.iter().filter(|&&gap| gap > 0.0).count();
        Self {
            first: first.name.clone(),
            second: second.name.clone(),
            windows: shared.len(),
            lower,
            higher: gaps.len() - lower,
            gap_advantage: test(&gaps, |gap| gap),
            speed_advantage: test(&Vec::from_iter(speeds.filter(|speed| speed.is_finite())), f64::exp),
            seconds: [0, 1].map(|side| shared.iter().map(|(_, both)| both[side].attempt.allowed).sum()),
            better: None,
        }
    }

    pub fn verdict(&self) -> String {
        let Self { first, second, windows, lower, higher, seconds: [own, other], .. } = self;
        let times = format!("{first} had {} s in all, and {second} {} s", short(*own), short(*other));
        let is_significant = self.gap_advantage.is_some_and(|gap| gap.corrected_p <= SIGNIFICANCE);
        let is_equal = own.max(*other) <= EQUAL_TIME * own.min(*other);
        let mut text = match &self.better {
            _ if *windows == 0 => return format!("{first} and {second} have no window in common."),
            Some(_) if is_equal => format!("{first} is better than {second} at equal time."),
            Some(_) => format!("{first} is better than {second}, and in less time: {times}."),
            None if is_equal => {
                format!("{first} and {second} do not differ significantly in energy at equal time.")
            }
            None if is_significant => format!("There is no verdict, since the times are not equal: {times}."),
            None => format!("{first} and {second} do not differ significantly in energy, but {times}."),
        };
        text += &format!(
            " {first} has the lower energy on {lower} of {windows} windows, and the higher on {higher}."
        );
        let with_interval = |finding: Finding, shown: &dyn Fn(f64) -> String| match finding.interval {
            Some([low, high]) => {
                format!("{} (95% interval {} to {})", shown(finding.estimate), shown(low), shown(high))
            }
            None => format!("{} (too few windows for an interval)", shown(finding.estimate)),
        };
        if let Some(gap) = self.gap_advantage {
            let amount = with_interval(gap, &|gap| format!("{}%", short(100.0 * gap)));
            text += &format!(" Where they differ, its gap is smaller by {amount} of a window's scale.");
        }
        if let Some(speed) = self.speed_advantage {
            let factor = with_interval(speed, &short);
            text += &format!(
                " On the {} that both solve, {second} takes {factor} times as long to a solution.",
                speed.windows
            );
        }
        text
    }
}
