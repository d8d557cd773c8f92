//! What a component asks Leap for.

use std::fs::File;
use std::io::{self, BufWriter};

use serde_json::{Value, json};

use super::Solver;

/// Writes a file to upload. It is not called for a job that the journal has.
pub type WriteModel<'a> = &'a dyn Fn(&mut BufWriter<&File>) -> io::Result<()>;

/// A job's model.
pub enum Payload<'a> {
    File(WriteModel<'a>),
    Inline(Value),
}

/// A job to be done.
pub struct Order<'a> {
    pub solver: &'a Solver,
    /// Says which model this is, and with which of the user's options. The journal knows the job by it.
    pub description: &'a [u8],
    pub payload: Payload<'a>,
    pub params: Value,
    /// What it may be charged.
    pub estimate_secs: f64,
    /// How long it runs.
    pub run_secs: f64,
    /// Kept with the job, and handed back with its answer.
    pub legend: Value,
}

impl<'a> Order<'a> {
    /// For a hybrid solver that runs for `secs`, and is charged for them.
    pub fn hybrid(solver: &'a Solver, description: &'a [u8], write: WriteModel<'a>, secs: f64) -> Self {
        let (payload, params, legend) = (Payload::File(write), json!({ "time_limit": secs }), Value::Null);
        Self { solver, description, payload, params, estimate_secs: secs, run_secs: secs, legend }
    }
}
