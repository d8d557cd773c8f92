//! How long a job holds the processor, which is what is charged.

use serde::Deserialize;

use super::Qpu;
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

impl Timing {
    fn secs(&self, qubits: usize, qpu: &Qpu) -> Option<f64> {
        let parameters = &self.readout_time_model_parameters;
        let (sizes, times) = parameters.split_at(parameters.len() / 2);
        let points: Vec<(f64, f64)> = sizes.iter().copied().zip(times.iter().copied()).collect();
        let readout = match self.readout_time_model.as_str() {
            "pwl_log_log" => 10f64.powf(interpolate(&points, (qubits as f64).log10())?),
            _ => interpolate(&points, qubits as f64)?,
        };
        let in_reverse = |more: f64| if qpu.is_reverse() { more } else { 0.0 };
        let programming = self.typical_programming_time
            + in_reverse(self.reverse_annealing_with_reinit_prog_time_delta)
            + self.default_programming_thermalization;
        let each = qpu.duration_us().unwrap_or(self.default_annealing_time)
            + in_reverse(self.reverse_annealing_with_reinit_delay_time_delta)
            + readout
            + self.qpu_delay_time_per_sample
            + self.default_readout_thermalization;
        Some((programming + f64::from(qpu.reads) * each) / 1e6)
    }
}

/// The least and the most on today's processors.
pub fn usual_access_secs(qpu: &Qpu) -> [f64; 2] {
    let sampling = f64::from(qpu.reads) * (qpu.duration_us().unwrap_or(USUAL_ANNEAL) + USUAL_READOUT);
    USUAL_PROGRAMMING.map(|programming| (programming + sampling) / 1e6)
}

/// The estimate by the solver's own figures, or an error if the job is outside its limits.
pub fn access_secs(solver: &Solver, qubits: usize, qpu: &Qpu) -> Result<f64, String> {
    let reads = qpu.reads;
    let figures = solver.property::<Timing>("problem_timing_data").ok();
    let secs = figures.and_then(|timing| timing.secs(qubits, qpu)).unwrap_or(usual_access_secs(qpu)[1]);

    // D-Wave's limit counts only the times that a job's parameters set, and not programming, reading or the delay per sample.
    let default =
        |key: &str| solver.properties["problem_timing_data"][key].as_f64().or(solver.property(key).ok());
    let anneal_us = qpu.duration_us().or(default("default_annealing_time")).unwrap_or(USUAL_ANNEAL);
    let duration_us = f64::from(reads)
        * (anneal_us + default("default_readout_thermalization").unwrap_or(0.0))
        + default("default_programming_thermalization").unwrap_or(0.0);

    let anneal_option =
        if qpu.anneal_schedule.is_empty() { "`annealing_time_us`" } else { "`anneal_schedule`" };
    let limits = [
        ("num_reads_range", Some(f64::from(reads)), "`reads`"),
        ("annealing_time_range", qpu.duration_us(), anneal_option),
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
