//! The module `bittp._native`. The package in `../bittp` is its only caller, and `_native.pyi` there describes it.

mod batch;
mod built_in;
mod context;
mod errors;
mod evaluator;
mod front;
mod function;
mod indicators;
mod instance;
mod loaded_tour;
mod solve;
mod study;
mod values;
mod waiting;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        built_in::{BuiltIn, catalogue, fitted, short_tour},
        context::Lent,
        errors::{InputError, RunError, take_warnings},
        front::{Solutions, read_solutions},
        function::interrupt_thread,
        indicators::{attainment, indicator, read_runs},
        instance::Problem,
        loaded_tour::Moves,
        solve::Job,
        study::{compare, main},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
