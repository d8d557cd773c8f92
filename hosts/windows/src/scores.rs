//! A solver's trial in figures, by kind and size of window, beside the controls'.

use std::collections::BTreeMap;

use bittp_core::search::Random;
use bittp_report::table::{Cell, Table, count, text};
use bittp_statistics::{quantile, sorted};
use rand::{RngExt, SeedableRng};
use serde::Serialize;

use super::folder::{INDEX_FILE, Window};
use super::solver::{Attempt, SolverResults, size_class};

/// The normal distribution's quantile for a 95% interval.
const Z: f64 = 1.959_963_984_540_054;
const RESAMPLES: usize = 1000;
/// The chance of success that the time to solution is for.
const SURENESS: f64 = 0.99;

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
}

/// Each interval is of 95%. In JSON, an infinite time is null.
#[derive(Serialize)]
struct Scores {
    reads: f64,
    /// The share of the windows in which some read has the best energy.
    success_rate: f64,
    success_interval: [f64; 2],
    /// The share of the reads that have it.
    read_success_rate: f64,
    /// By how much the best read lies above the best energy, on average.
    gap: f64,
    gap_interval: [f64; 2],
    /// The median over the windows, in seconds.
    time_to_solution: f64,
    time_to_solution_interval: [f64; 2],
}

/// A row for each kind and size of the windows that the solver has answered.
pub fn rows(windows: &[Window], solver: &SolverResults, controls: &[SolverResults]) -> Vec<Row> {
    let mut groups: BTreeMap<(&str, usize), Vec<usize>> = BTreeMap::new();
    for (index, window) in windows.iter().enumerate().filter(|&(index, _)| solver.attempts[index].is_some()) {
        groups.entry((&window.kind, size_class(window))).or_default().push(index);
    }
    let row = |((kind, _), members): ((&str, usize), Vec<usize>)| {
        let scores = |trial: &SolverResults| {
            let attempts =
                members.iter().map(|&index| Some((&windows[index], trial.attempts[index].as_ref()?)));
            Some(Scores::of(&attempts.collect::<Option<Vec<_>>>()?))
        };
        let sizes = || members.iter().map(|&index| windows[index].variables);
        Some(Row {
            kind: kind.to_owned(),
            min_variables: sizes().min()?,
            max_variables: sizes().max()?,
            windows: members.len(),
            proven: members
                .iter()
                .filter(|&&index| windows[index].is_proven && !is_beaten(windows, index, solver, controls))
                .count(),
            solver: solver.name.clone(),
            scores: scores(solver)?,
            controls: controls
                .iter()
                .filter_map(|control| Some((control.name.clone(), scores(control)?)))
                .collect(),
        })
    };
    let lower = |(window, attempt): &(&Window, &Option<Attempt>)| {
        !window.is_proven && attempt.as_ref().is_some_and(|attempt| gap(window, attempt) < 0.0)
    };
    if let [(first, _), others @ ..] = &Vec::from_iter(windows.iter().zip(&solver.attempts).filter(lower))[..]
    {
        log::warn!(
            "the solver has found less than the `best_energy` of {} and of {} more; that counts as a success",
            first.file,
            others.len()
        );
    }
    groups.into_iter().filter_map(row).collect()
}

/// What is wrong if a solver has gone below an energy that the index calls proven.
pub fn false_proof(windows: &[Window], solver: &SolverResults, controls: &[SolverResults]) -> Option<String> {
    let index = (0..windows.len())
        .find(|&index| windows[index].is_proven && is_beaten(windows, index, solver, controls))?;
    let Window { file, best_energy, .. } = &windows[index];
    Some(format!(
        "{file} has a state below {best_energy}, which {INDEX_FILE} calls its proven best energy, so the figures do not hold; export the windows again"
    ))
}

fn is_beaten(windows: &[Window], index: usize, solver: &SolverResults, controls: &[SolverResults]) -> bool {
    let mut attempts = controls.iter().chain([solver]).flat_map(|trial| &trial.attempts[index]);
    attempts.any(|attempt| gap(&windows[index], attempt) < 0.0)
}

fn gap(window: &Window, attempt: &Attempt) -> f64 {
    let gap = attempt.energies.iter().copied().fold(f64::INFINITY, f64::min) - window.best_energy;
    if gap.abs() <= window.resolution { 0.0 } else { gap }
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The upper one of two, which may be infinite.
fn median(values: &[f64]) -> f64 {
    sorted(values.iter().copied())[values.len() / 2]
}

impl Scores {
    fn of(attempts: &[(&Window, &Attempt)]) -> Self {
        let each = |value: &dyn Fn(&Window, &Attempt) -> f64| {
            Vec::from_iter(attempts.iter().map(|(window, attempt)| value(window, attempt)))
        };
        let chance = |window: &Window, attempt: &Attempt| {
            let best = window.best_energy + window.resolution;
            attempt.energies.iter().filter(|&&energy| energy <= best).count() as f64
                / attempt.energies.len() as f64
        };
        let times = each(&|window, attempt| match chance(window, attempt) {
            0.0 => f64::INFINITY,
            chance => {
                attempt.seconds / attempt.energies.len() as f64
                    * ((1.0 - SURENESS).ln() / (1.0 - chance).ln()).max(1.0)
            }
        });
        let (gaps, success_rate) =
            (each(&gap), mean(&each(&|window, attempt| f64::from(chance(window, attempt) > 0.0))));
        Self {
            reads: mean(&each(&|_, attempt| attempt.energies.len() as f64)),
            success_rate,
            success_interval: wilson(success_rate, attempts.len() as f64),
            read_success_rate: mean(&each(&chance)),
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

/// For a reader.
pub fn table(rows: &[Row]) -> Table {
    let with = |value: f64, [low, high]: [f64; 2], shown: fn(f64) -> String| {
        text(format!("{} ({} to {})", shown(value), shown(low), shown(high)))
    };
    let time = |seconds: f64| if seconds.is_finite() { format!("{seconds:.1e}") } else { "never".to_owned() };
    let mut lines = Vec::new();
    for row in rows {
        let variables = format!("{}–{}", row.min_variables, row.max_variables);
        let mut group = [text(&row.kind), text(variables), count(row.windows), count(row.proven)];
        let controls = row.controls.iter().map(|(name, scores)| (format!("control: {name}"), scores));
        for (name, scores) in [(row.solver.clone(), &row.scores)].into_iter().chain(controls) {
            let [kind, variables, windows, proven] =
                std::mem::replace(&mut group, [const { Cell::Empty }; 4]);
            let success =
                with(scores.success_rate, scores.success_interval, |rate| format!("{:.0}%", 100.0 * rate));
            let gap = with(scores.gap, scores.gap_interval, |gap| format!("{gap:.2}"));
            let seconds = with(scores.time_to_solution, scores.time_to_solution_interval, time);
            lines.push([kind, variables, windows, proven, text(name), success, gap, seconds]);
        }
    }
    let columns = [
        "kind",
        "variables",
        "windows",
        "proven",
        "solver",
        "success",
        "gap_in_energy",
        "seconds_to_solution",
    ];
    Table::new(columns, lines)
}
