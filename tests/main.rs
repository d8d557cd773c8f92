//! The tests that are written in Rust, in one binary so that it is linked once. Each folder is a subject.

mod command {
    mod cli;
    mod config;
    mod page;
}

mod files {
    mod distances;
    mod encodings;
    mod foreign_files;
    mod fronts;
    mod instances;
    mod named_solutions;
    mod packed;
    mod tables;
}

mod plugins {
    mod conformance;
    mod faults;
}

mod project {
    mod docs;
}

mod proofs {
    mod certificates;
    mod exact;
}

mod releases {
    mod formats;
}

mod search {
    mod archives;
    mod baselines;
    mod filling;
    mod forms;
    mod moves;
    mod packing;
    mod published;
    mod quadratic;
    mod quality;
    mod refiners;
    mod runs;
    mod samplers;
    mod scalarizers;
    mod starts;
    mod steps;
    mod tours;
}

mod suites {
    mod isolation;
}

mod support;

// The built-in components, for the tests that call them directly.
use bittp as _;
