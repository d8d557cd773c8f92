//! The built-in classical samplers. Link them with `use bittp_samplers as _;` and choose one in a config.

mod annealing;
mod chain;
mod draw;
mod exact;
mod memetic;
mod nested;
mod none;
mod portfolio;
mod recombine;
mod reroute;
mod tabu;
