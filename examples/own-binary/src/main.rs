//! bittp with one more scalarizer. It has every command, and `list` shows `dichotomic`.

use bittp_core::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Dichotomic search: finds both ends, then weighs time and profit so that two neighbours on the front's hull tie.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Dichotomic {
    /// The most gaps to search per round, the widest first.
    #[schemars(range(min = 1, max = 1000))]
    gaps: usize,
}

impl Default for Dichotomic {
    fn default() -> Self {
        Self { gaps: 16 }
    }
}

register!(Scalarizer, Dichotomic);

#[typetag::serde(name = "dichotomic")]
impl Scalarizer for Dichotomic {
    fn next_round(&mut self, state: &RunState, _: &mut Context) -> Result<Round, PluginError> {
        if state.round == 0 {
            let ends = vec![Subproblem::weighted(1.0, 0.0), Subproblem::weighted(0.0, 1.0)];
            return Ok(Round::new(ends).with_time_share(0.2));
        }
        let tie = |pair: &[&Evaluated]| {
            let (more_time, more_profit) = step(pair[0], pair[1]);
            Subproblem::weighted(more_profit, more_time)
                .with_starts(pair.iter().map(|end| end.solution().clone()))
        };
        let mut subproblems: Vec<Subproblem> = hull(state.front).windows(2).map(tie).collect();
        let area = |gap: &Subproblem| gap.time_weight * gap.profit_weight;
        subproblems.sort_by(|a, b| area(b).total_cmp(&area(a)));
        subproblems.truncate(self.gaps);
        Ok(Round::new(subproblems).with_time_share(0.05))
    }
}

fn step(from: &Evaluated, to: &Evaluated) -> (f64, f64) {
    let (from, to) = (from.objectives(), to.objectives());
    (to.time - from.time, (to.profit - from.profit) as f64)
}

/// The points that some weighted sum would choose.
fn hull(front: &[Evaluated]) -> Vec<&Evaluated> {
    let slope = |(time, profit): (f64, f64)| profit / time;
    let mut hull = Vec::new();
    for point in front {
        while let [.., before, last] = hull[..]
            && slope(step(before, last)) <= slope(step(last, point))
        {
            hull.pop();
        }
        hull.push(point);
    }
    hull
}

fn main() -> std::process::ExitCode {
    bittp::main()
}
