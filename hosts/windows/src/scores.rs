//! Each solver in figures, by kind and size of window, beside the controls.

use std::collections::BTreeMap;

use bittp_core::search::Random;
use bittp_report::table::{Cell, Table, count, text};
use bittp_statistics::{quantile, sorted};
use rand::{RngExt, SeedableRng};
use serde::Serialize;

use super::pairs::Pair;
use super::solver::{PreparedSolver, size_class};
use super::trial::{Measured, Trial};

/// The normal distribution's quantile for a 95% interval.
const Z: f64 = 1.959_963_984_540_054;
const RESAMPLES: usize = 1000;

#[derive(Serialize)]
pub struct Row {
    kind: String,
    min_variables: usize,
    max_variables: usize,
    windows: usize,
    /// How many of them have a proven best energy.
    proven: usize,
    solver: String,
    #[serde(flatten)]
    scores: Scores,
    controls: BTreeMap<String, Scores>,
    /// The solver's tests against the others, on the windows of all rows.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pairs: Vec<Pair>,
    #[serde(skip)]
    members: Vec<usize>,
}

/// Each interval is of 95%. In JSON, an infinite time is null.
#[derive(Serialize)]
struct Scores {
    /// The means for a window.
    reads: f64,
    seconds: f64,
    /// The share of the windows in which some read has the best energy.
    success_rate: f64,
    success_interval: [f64; 2],
    /// The share of the reads that have it.
    read_success_rate: f64,
    /// The windows on which it has found a best energy below the stored one.
    new_best: usize,
    /// The mean over the windows.
    gap: f64,
    gap_interval: [f64; 2],
    /// The median over the windows, in seconds.
    time_to_solution: f64,
    time_to_solution_interval: [f64; 2],
}

/// For each kind and size of window, a row for each solver that has answered any.
pub fn rows(trial: &Trial, pairs: &[Pair]) -> Vec<Row> {
    let mut groups: BTreeMap<(&str, usize, usize), Vec<usize>> = BTreeMap::new();
    for (index, window) in trial.windows.iter().enumerate() {
        for solver in
            (0..trial.solvers.len()).filter(|&one| trial.solvers[one].outcome.attempts[index].is_some())
        {
            groups.entry((&window.kind, size_class(window), solver)).or_default().push(index);
        }
    }
    let row = |((kind, _, solver), members): ((&str, usize, usize), Vec<usize>)| {
        let scores = |one: &PreparedSolver| {
            Some(Scores::of(
                &members.iter().map(|&index| trial.measure(one, index)).collect::<Option<Vec<_>>>()?,
            ))
        };
        let (solver, sizes) =
            (&trial.solvers[solver], || members.iter().map(|&index| trial.windows[index].variables));
        let is_proven = |&&index: &&usize| trial.windows[index].is_proven && !trial.is_beaten(index);
        Some(Row {
            kind: kind.to_owned(),
            min_variables: sizes().min()?,
            max_variables: sizes().max()?,
            windows: members.len(),
            proven: members.iter().filter(is_proven).count(),
            solver: solver.name.clone(),
            scores: scores(solver)?,
            controls: trial
                .controls
                .iter()
                .filter_map(|one| Some((one.name.clone(), scores(one)?)))
                .collect(),
            pairs: pairs
                .iter()
                .filter(|pair| [&pair.first, &pair.second].contains(&&solver.name))
                .cloned()
                .collect(),
            members,
        })
    };
    groups.into_iter().filter_map(row).collect()
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The upper one of two, which may be infinite.
fn median(values: &[f64]) -> f64 {
    sorted(values.iter().copied())[values.len() / 2]
}

impl Scores {
    fn of(windows: &[Measured]) -> Self {
        let each = |value: fn(&Measured) -> f64| Vec::from_iter(windows.iter().map(value));
        let (gaps, times) = (each(|one| one.gap), each(|one| one.time_to_solution));
        let success_rate = mean(&each(|one| f64::from(one.chance > 0.0)));
        Self {
            reads: mean(&each(|one| one.attempt.reads as f64)),
            seconds: mean(&each(|one| one.attempt.seconds)),
            success_rate,
            success_interval: wilson(success_rate, windows.len() as f64),
            read_success_rate: mean(&each(|one| one.chance)),
            new_best: windows.iter().filter(|one| one.is_new_best).count(),
            gap: mean(&gaps),
            gap_interval: bootstrap(&gaps, mean),
            time_to_solution: median(&times),
            time_to_solution_interval: bootstrap(&times, median),
        }
    }
}

fn wilson(rate: f64, count: f64) -> [f64; 2] {
    let spread = Z * (rate * (1.0 - rate) / count + (Z / (2.0 * count)).powi(2)).sqrt();
    [-spread, spread]
        .map(|side| ((rate + Z * Z / (2.0 * count) + side) / (1.0 + Z * Z / count)).clamp(0.0, 1.0))
}

/// The percentile interval, from resampling the windows.
fn bootstrap(values: &[f64], statistic: fn(&[f64]) -> f64) -> [f64; 2] {
    let mut rng = Random::seed_from_u64(0);
    let resampled =
        |_| statistic(&Vec::from_iter(values.iter().map(|_| values[rng.random_range(0..values.len())])));
    let results = sorted((0..=RESAMPLES).map(resampled));
    [0.025, 0.975].map(|share| quantile(&results, share).filter(|end| !end.is_nan()).unwrap_or(f64::INFINITY))
}

/// With two digits that count, or more.
pub fn short(value: f64) -> String {
    match value.abs() {
        0.0 => "0".to_owned(),
        ..0.001 => format!("{value:.1e}"),
        size => format!("{value:.0$}", (1.0 - size.log10().floor()).max(0.0) as usize),
    }
}

/// For a reader.
pub fn table(rows: &[Row]) -> Table {
    let with = |value: f64, [low, high]: [f64; 2], shown: fn(f64) -> String| {
        text(format!("{} ({} to {})", shown(value), shown(low), shown(high)))
    };
    let time = |seconds: f64| if seconds.is_finite() { format!("{seconds:.1e}") } else { "never".to_owned() };
    let mut lines = Vec::new();
    for alike in rows.chunk_by(|a, b| a.members == b.members) {
        let row = &alike[0];
        let variables = format!("{}–{}", row.min_variables, row.max_variables);
        let mut group = [text(&row.kind), text(variables), count(row.windows), count(row.proven)];
        let controls = row.controls.iter().map(|(name, scores)| (format!("control: {name}"), scores));
        for (name, scores) in alike.iter().map(|row| (row.solver.clone(), &row.scores)).chain(controls) {
            let [kind, variables, windows, proven] =
                std::mem::replace(&mut group, [const { Cell::Empty }; 4]);
            let success =
                with(scores.success_rate, scores.success_interval, |rate| format!("{:.0}%", 100.0 * rate));
            let gap = with(scores.gap, scores.gap_interval, |gap| short(100.0 * gap));
            let seconds = with(scores.time_to_solution, scores.time_to_solution_interval, time);
            lines.push([kind, variables, windows, proven, text(name), success, gap, seconds]);
        }
    }
    let columns =
        ["kind", "variables", "windows", "proven", "solver", "success", "gap_percent", "seconds_to_solution"];
    Table::new(columns, lines)
}
