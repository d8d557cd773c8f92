//! Several QUBOs in one call of a solver.

use crate::plugin::{Context, PluginError, QuboSolver};
use crate::problem::Qubo;

/// Solves independent `qubos` as one, in which each is scaled by itself and none is coupled to another. It gives the states of each.
pub fn solve_as_one(
    solver: &mut dyn QuboSolver,
    qubos: &[Qubo],
    context: &mut Context,
) -> Result<Vec<Vec<Vec<bool>>>, PluginError> {
    if let [only] = qubos {
        return Ok(vec![solver.solve(only, context)?]);
    }
    let (joint, mut parts) = (Qubo::side_by_side(qubos), vec![Vec::new(); qubos.len()]);
    for state in solver.solve(&joint, context)? {
        if state.len() != joint.variable_count() {
            return Err(
                format!("it gave {} bits for {} variables", state.len(), joint.variable_count()).into()
            );
        }
        let mut bits = state.into_iter();
        for (states, qubo) in parts.iter_mut().zip(qubos) {
            states.push(bits.by_ref().take(qubo.variable_count()).collect());
        }
    }
    Ok(parts)
}
