//! D-Wave's Leap solvers: the samplers `leap-hybrid` and `qpu-direct`, and the QUBO solvers `leap-bqm` and `qpu`. Link them
//! with `use bittp_dwave as _;`.
//!
//! They are tested against D-Wave's Python packages and a local server. They have never met the live service.

mod hybrid;
mod leap;
mod leap_bqm;
mod leap_hybrid;
mod qpu;
mod qpu_direct;
