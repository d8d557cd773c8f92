//! What the hybrid solvers share: their time limit, their charge, and the `bq` format of their answers.

use bittp_core::plugin::Cost;
use bittp_core::prelude::*;
use bittp_files::fingerprint;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::leap::Solver;

/// A time limit a little above the least that the solver accepts, so that rounding cannot bring it below.
pub fn rounded_up(least_secs: f64) -> f64 {
    (least_secs * 100.0).ceil() / 100.0
}

/// The time limit to ask for: `wanted` if the solver allows it, and its least if none is wanted.
pub fn time_limit(wanted: Option<f64>, least_secs: f64, solver: &Solver) -> Result<f64, String> {
    let most_secs =
        solver.property::<f64>("maximum_time_limit_hrs").map_or(f64::INFINITY, |hours| 3600.0 * hours);
    let secs = wanted.unwrap_or(rounded_up(least_secs));
    if (least_secs..=most_secs).contains(&secs) {
        return Ok(secs);
    }
    let name = solver.name();
    Err(format!(
        "for this model {name} takes a time limit from {least_secs:.2} to {most_secs} s, not {secs}; change or remove `time_limit_secs`"
    ))
}

/// What the journal knows a subproblem's job by. `detail` is whatever else shapes its model.
pub fn description(instance: &Instance, posed: &Subproblem, detail: Value, secs: Option<f64>) -> Vec<u8> {
    let (weights, band) = ([posed.time_weight, posed.profit_weight], posed.allowed_profits());
    json!([fingerprint(instance), weights, [band.min, band.max], detail, secs]).to_string().into_bytes()
}

#[derive(Deserialize)]
struct Answer {
    data: SampleSet,
}

#[derive(Deserialize)]
struct SampleSet {
    variable_labels: Vec<usize>,
    sample_packed: Option<bool>,
    sample_data: Array,
    #[serde(default)]
    info: Value,
}

#[derive(Deserialize)]
struct Array {
    data: Vec<Vec<f64>>,
}

/// Each sample's bits in the model's order, which need not be that of the answer's columns.
pub fn read_answer(json: &str, variable_count: usize) -> Result<(Vec<Vec<bool>>, Cost), PluginError> {
    let set = serde_json::from_str::<Answer>(json)?.data;
    let mut sorted = set.variable_labels.clone();
    sorted.sort_unstable();
    if !sorted.into_iter().eq(0..variable_count) {
        return Err(format!("its variables are not the model's {variable_count}").into());
    }
    let is_packed = set.sample_packed.unwrap_or(true);
    let read = |row: &Vec<f64>| {
        if row.len() != if is_packed { variable_count.div_ceil(32) } else { variable_count } {
            return Err("a sample is cut short");
        }
        let mut bits = vec![false; variable_count];
        for (column, &variable) in set.variable_labels.iter().enumerate() {
            bits[variable] =
                if is_packed { row[column / 32] as u32 >> (column % 32) & 1 == 1 } else { row[column] > 0.5 };
        }
        Ok(bits)
    };
    Ok((set.sample_data.data.iter().map(read).collect::<Result<_, _>>()?, cost(&set.info)))
}

/// From an answer's times, which are in microseconds.
pub fn cost(timing: &Value) -> Cost {
    let seconds = |key: &str| timing[key].as_f64().unwrap_or(0.0) / 1e6;
    let mut cost = Cost::default();
    (cost.run_secs, cost.charge_secs, cost.qpu_secs) =
        (seconds("run_time"), seconds("charge_time"), seconds("qpu_access_time"));
    cost
}

/// Those that suit the subproblem. Repair can fail to reach the band, and such a solution may still belong on the front.
pub fn samples(subproblem: &Subproblem, solutions: &[Evaluated], context: &mut Context) -> Samples {
    let (within, outside): (Vec<_>, Vec<_>) =
        solutions.iter().partition(|found| subproblem.value(context.instance(), found).is_some());
    outside.into_iter().for_each(|found| context.offer(found.solution().clone()));
    within.into_iter().map(|found| found.solution().clone()).collect()
}
