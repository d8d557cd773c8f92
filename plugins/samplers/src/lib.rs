//! The built-in classical samplers. Link them with `use bittp_samplers as _;` and choose one in a config.

mod annealing;
mod exact;
mod memetic;
mod neighbourhood;
mod none;
mod portfolio;
mod tabu;
