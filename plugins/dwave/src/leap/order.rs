//! What a component asks Leap for.

use std::fs::File;
use std::io::{self, BufWriter};

use serde_json::Value;

/// A job's model.
pub enum Payload<'a> {
    /// Writes a file to upload. It is not called for a job that the journal has.
    File(&'a dyn Fn(&mut BufWriter<&File>) -> io::Result<()>),
    Inline(Value),
}

/// A job to be done.
pub struct Order<'a> {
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
