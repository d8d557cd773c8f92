//! D-Wave's Leap solvers: the samplers `leap-hybrid`, `leap-nonlinear` and `qpu-direct`, and the QUBO solvers `leap-bqm` and `qpu`. Link them
//! with `use bittp_dwave as _;`.
//!
//! They are tested against D-Wave's Python packages and a local server. They have never met the live service.

mod hybrid;
mod leap;
mod leap_bqm;
mod leap_hybrid;
mod leap_nonlinear;
mod qpu;
mod qpu_direct;

/// For `tests/fuzz`: reads `json` as an answer of each format. What is taken must have the model's size.
#[cfg(any(test, fuzzing))]
pub fn fuzz(json: &str) {
    let from_hybrid = hybrid::read_answer(json, 3).map(|(samples, _)| samples);
    let from_qpu = qpu::ising::read_answer(json, &[vec![0, 1], vec![4], vec![9, 2, 30]], &[4].into());
    let read = [from_hybrid, from_qpu.map(|(readout, _)| readout.samples)];
    assert!(read.iter().flatten().flatten().all(|sample| sample.len() == 3));
}
