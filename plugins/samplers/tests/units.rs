//! The modules that have unit tests. Compiled alone, they spare the tests a second build of the whole crate.

#![allow(dead_code)]

#[path = "../src/chain/mod.rs"]
mod chain;
