//! How long a job holds the processor, which is what is charged.

use serde::Deserialize;

use crate::leap::{Solver, interpolate};

/// An Advantage processor in 2022, in microseconds: programming, the default anneal, and reading the whole chip.
const USUAL_PROGRAMMING: f64 = 15_100.0;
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
    readout_time_model: String,
    /// Numbers of qubits, and then as many times.
    readout_time_model_parameters: Vec<f64>,
}

pub fn usual_access_secs(reads: u32, anneal: Option<f64>) -> f64 {
    (USUAL_PROGRAMMING + f64::from(reads) * (anneal.unwrap_or(USUAL_ANNEAL) + USUAL_READOUT)) / 1e6
}

/// The estimate by the solver's own figures, or an error if the job is outside its limits.
pub fn access_secs(solver: &Solver, qubits: usize, reads: u32, anneal: Option<f64>) -> Result<f64, String> {
    let by_its_figures = |timing: Timing| {
        let (sizes, times) =
            timing.readout_time_model_parameters.split_at(timing.readout_time_model_parameters.len() / 2);
        let points: Vec<(f64, f64)> = sizes.iter().copied().zip(times.iter().copied()).collect();
        let readout = match timing.readout_time_model.as_str() {
            "pwl_log_log" => 10f64.powf(interpolate(&points, (qubits as f64).log10())?),
            _ => interpolate(&points, qubits as f64)?,
        };
        let each = anneal.unwrap_or(timing.default_annealing_time)
            + readout
            + timing.qpu_delay_time_per_sample
            + timing.default_readout_thermalization;
        Some(
            (timing.typical_programming_time
                + timing.default_programming_thermalization
                + f64::from(reads) * each)
                / 1e6,
        )
    };
    let secs = solver
        .property("problem_timing_data")
        .ok()
        .and_then(by_its_figures)
        .unwrap_or(usual_access_secs(reads, anneal));

    let limits = [
        ("num_reads_range", Some(f64::from(reads)), "`reads`"),
        ("annealing_time_range", anneal, "`annealing_time_us`"),
        ("problem_run_duration_range", Some(secs * 1e6), "`reads` or `annealing_time_us`"),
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
