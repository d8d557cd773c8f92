//! A QUBO solver that shows what it is given.

use std::sync::mpsc::SyncSender;

use bittp_core::prelude::*;

/// Passes each QUBO on to `solver`, and a copy to `listener`.
#[derive(Clone, Debug, serde::Serialize)]
pub struct Recorder {
    pub solver: Box<dyn QuboSolver>,
    #[serde(skip)]
    pub listener: SyncSender<Qubo>,
}

// No config can give it a listener, so it is not registered with typetag, and has that crate's two methods written out.
impl QuboSolver for Recorder {
    fn solve(&mut self, qubo: &Qubo, context: &mut Context) -> Result<Vec<Vec<bool>>, PluginError> {
        _ = self.listener.send(qubo.clone());
        self.solver.solve(qubo, context)
    }

    fn typetag_name(&self) -> &'static str {
        "recorder"
    }

    fn typetag_deserialize(&self) {}
}
