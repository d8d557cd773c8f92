//! How long a job holds the processor, which is what is charged.

use serde::Deserialize;

use super::anneal::Anneal;
use crate::leap::{Solver, interpolate};

/// In microseconds: programming an Advantage processor, and the slower of the Advantage2 processors.
const USUAL_PROGRAMMING: [f64; 2] = [15_100.0, 33_600.0];
/// The default anneal, and reading a whole Advantage processor.
const USUAL_ANNEAL: f64 = 20.0;
const USUAL_READOUT: f64 = 256.0;

/// In microseconds.
#[derive(Deserialize)]
struct Timing {
    typical_programming_time: f64,
    default_programming_thermalization: f64,
    default_annealing_time: f64,
    default_readout_thermalization: f64,
    qpu_delay_time_per_sample: f64,
    #[serde(default)]
    reverse_annealing_with_reinit_prog_time_delta: f64,
    #[serde(default)]
    reverse_annealing_with_reinit_delay_time_delta: f64,
    readout_time_model: String,
    /// Numbers of qubits, and then as many times.
    readout_time_model_parameters: Vec<f64>,
}

/// The least and the most on today's processors.
pub fn usual_access_secs(anneal: Anneal) -> [f64; 2] {
    let sampling = f64::from(anneal.reads) * (anneal.duration_us().unwrap_or(USUAL_ANNEAL) + USUAL_READOUT);
    USUAL_PROGRAMMING.map(|programming| (programming + sampling) / 1e6)
}

/// The estimate by the solver's own figures, or an error if the job is outside its limits.
pub fn access_secs(solver: &Solver, qubits: usize, anneal: Anneal) -> Result<f64, String> {
    let reads = anneal.reads;
    let by_its_figures = |timing: Timing| {
        let (sizes, times) =
            timing.readout_time_model_parameters.split_at(timing.readout_time_model_parameters.len() / 2);
        let points: Vec<(f64, f64)> = sizes.iter().copied().zip(times.iter().copied()).collect();
        let readout = match timing.readout_time_model.as_str() {
            "pwl_log_log" => 10f64.powf(interpolate(&points, (qubits as f64).log10())?),
            _ => interpolate(&points, qubits as f64)?,
        };
        let [more_programming, more_delay] = match anneal.is_reverse() {
            true => [
                timing.reverse_annealing_with_reinit_prog_time_delta,
                timing.reverse_annealing_with_reinit_delay_time_delta,
            ],
            false => [0.0; 2],
        };
        let each = anneal.duration_us().unwrap_or(timing.default_annealing_time)
            + more_delay
            + readout
            + timing.qpu_delay_time_per_sample
            + timing.default_readout_thermalization;
        Some(
            (timing.typical_programming_time
                + more_programming
                + timing.default_programming_thermalization
                + f64::from(reads) * each)
                / 1e6,
        )
    };
    let secs = solver
        .property("problem_timing_data")
        .ok()
        .and_then(by_its_figures)
        .unwrap_or(usual_access_secs(anneal)[1]);

    // D-Wave's limit counts only the times that a job's parameters set, and not programming, reading or the delay per sample.
    let default =
        |key: &str| solver.properties["problem_timing_data"][key].as_f64().or(solver.property(key).ok());
    let anneal_us = anneal.duration_us().or(default("default_annealing_time")).unwrap_or(USUAL_ANNEAL);
    let duration_us = f64::from(reads)
        * (anneal_us + default("default_readout_thermalization").unwrap_or(0.0))
        + default("default_programming_thermalization").unwrap_or(0.0);

    let limits = [
        ("num_reads_range", Some(f64::from(reads)), "`reads`"),
        (
            "annealing_time_range",
            anneal.duration_us(),
            if anneal.schedule.is_empty() { "`annealing_time_us`" } else { "`anneal_schedule`" },
        ),
        ("problem_run_duration_range", Some(duration_us), "`reads` or `annealing_time_us`"),
    ];
    for (key, value, options) in limits {
        if let (Ok([least, most]), Some(value)) = (solver.property::<[f64; 2]>(key), value)
            && !(least..=most).contains(&value)
        {
            return Err(format!(
                "the `{key}` of {} is {least} to {most}, and this job has {value:.0}; change {options}",
                solver.name()
            ));
        }
    }
    Ok(secs)
}
