//! The benchmark by name: its published figures, the cache of cities that its instances are built on, and new instances like them. Only `fetch` uses the
//! network. This crate serves bittp's own hosts alone, and its items may change.

#![doc(hidden)]

mod cache;
mod download;
mod fetch;
mod generator;
mod name;
mod origin;
mod own_box;
mod sample;
mod standing;
mod suite;

pub use cache::Cache;
pub use fetch::{FetchError, Fetched, fetch};
pub use generator::{Cities, Generator, KnapsackKind, benchmark_instance};
pub use origin::Origin;
pub use own_box::own_box;
pub use sample::{Sample, matcher};
pub use standing::standing;
pub use suite::{Row, Suite};
