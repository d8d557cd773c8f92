use bittp_core::prelude::*;
use rand::RngExt;

/// From random states, flips bits for as long as that lowers the energy.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Plugin {
    /// The number of states.
    restarts: usize,
}

impl Default for Plugin {
    fn default() -> Self {
        Self { restarts: 4 }
    }
}

register!(QuboSolver, Plugin);
export!();

#[typetag::serde(name = "my-qubo-solver")]
impl QuboSolver for Plugin {
    fn solve(&mut self, qubo: &Qubo, context: &mut Context) -> Result<Vec<Vec<bool>>, PluginError> {
        let flip_helps = |bits: &[bool], variable: usize| {
            let coupled = qubo.row(variable).iter().filter(|(other, _)| bits[*other as usize]);
            let cost_of_one = qubo.linear()[variable] + coupled.map(|(_, value)| value).sum::<f64>();
            if bits[variable] { cost_of_one > 0.0 } else { cost_of_one < 0.0 }
        };
        let descend = |_| {
            let mut bits: Vec<bool> = (0..qubo.variable_count()).map(|_| context.rng().random()).collect();
            while let Some(variable) = (0..bits.len()).find(|&variable| flip_helps(&bits, variable))
                && !context.should_stop()
            {
                bits[variable] = !bits[variable];
            }
            bits
        };
        Ok((0..self.restarts).map(descend).collect())
    }
}
