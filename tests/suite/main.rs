//! Tests of the public API and the command line, in one binary so that it is linked once.

mod archives;
mod baselines;
mod cli;
mod config;
mod conformance;
mod distances;
mod docs;
mod encodings;
mod faults;
mod filling;
mod foreign_files;
mod formats;
mod fronts;
mod instances;
mod moves;
mod named_solutions;
mod oracle;
mod packing;
mod proofs;
mod published;
mod quadratic;
mod quality;
mod refiners;
mod released;
mod runs;
mod samplers;
mod scalarizers;
mod starts;
mod steps;
mod support;
mod tours;

// The built-in components, for the tests that call them directly.
use bittp as _;
