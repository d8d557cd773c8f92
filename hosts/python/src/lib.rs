//! The module `bittp._native`. The package in `../bittp` is its only caller, and `_native.pyi` there describes it.

mod archive;
mod batch;
mod breeding;
mod built_in;
mod calls;
mod context;
mod errors;
mod evaluator;
mod front;
mod function;
mod indicators;
mod instance;
mod loaded_tour;
mod model;
mod packed;
mod solve;
mod starts;
mod study;
mod suites;
mod unread;
mod values;
mod waiting;
mod windows;

use pyo3::prelude::*;

// Its calls into the interpreter rely on the GIL, so a free-threaded Python must turn that on.
#[pymodule(gil_used = true)]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        archive::OwnArchive,
        breeding::{crossover, crowding_distances, non_dominated_ranks, repair},
        built_in::{BuiltIn, catalogue, fitted, short_tour},
        calls::{interrupt_thread, set_stack_bytes},
        context::BorrowedContext,
        errors::{InputError, RunError, take_warnings},
        front::{Solutions, read_solutions},
        indicators::{attainment, indicator, read_runs},
        instance::Problem,
        loaded_tour::Moves,
        model::QuadraticModel,
        solve::Job,
        starts::starts_among,
        study::{compare, main},
        suites::{fetch, sample, suites},
        unread::Source,
        values::inline_toml,
        windows::solve_windows,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_init]
    fn init(module: &Bound<PyModule>) -> PyResult<()> {
        // An embedded Python may have none.
        let python = module.py().import("sys")?.getattr("executable")?.extract::<std::path::PathBuf>();
        if let Some(python) = python.ok().filter(|python| python.is_file()) {
            _ = bittp_bridge::host::OWN_PYTHON.set(python);
        }
        Ok(())
    }
}
