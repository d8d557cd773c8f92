//! The built-in Pareto archives. Link them with `use bittp_archives as _;` and choose one in a config.

mod hypervolume;
mod unbounded;
