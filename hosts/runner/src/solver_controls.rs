//! The controls that a QUBO solver is set against, in an ablation and on exported windows.

/// What a control takes.
pub const MOST_READS: i64 = 10_000;

pub struct SolverControl {
    /// In the output of `solve-windows`.
    pub name: &'static str,
    /// Its `type` and `start` in a config.
    pub solver: &'static str,
    pub start: Option<&'static str>,
    /// In an ablation's table.
    pub words: &'static str,
    /// Tells it from the others in a contender's name.
    pub suffix: &'static str,
}

pub const SOLVER_CONTROLS: [SolverControl; 4] = [
    SolverControl { name: "random", solver: "random", start: None, words: "random bits", suffix: "" },
    SolverControl {
        name: "blind",
        solver: "blind",
        start: None,
        words: "blind guesses",
        suffix: ", with blind",
    },
    SolverControl {
        name: "descent",
        solver: "descent",
        start: Some("random"),
        words: "descent from random bits",
        suffix: ", with descent",
    },
    SolverControl {
        name: "descent-from-present",
        solver: "descent",
        start: Some("present"),
        words: "descent from the present",
        suffix: ", with descent from the present",
    },
];
