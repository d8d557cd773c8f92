//! The `qubo` sampler, and classical QUBO solvers for it. Link them with `use bittp_qubo as _;`.

mod annealing;
mod blind;
mod descent;
mod noisy;
mod random;
mod sampler;
mod state;
mod tabu;

pub use sampler::QuboSampler;
