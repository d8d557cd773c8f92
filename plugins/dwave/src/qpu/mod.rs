mod chains;
mod chip;
mod clique;
pub mod ising;
mod timing;

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use bittp_core::plugin::Estimate;
use bittp_core::prelude::*;
use serde::Deserialize;
use serde_json::json;

use crate::leap::{Kind, Order, Payload, Solver, leap_component};
use chains::Chain;
use chip::Chip;
use ising::Ising;

/// For estimates: the largest clique of today's processors, and about the bytes of a job on one.
const USUAL_LARGEST_CLIQUE: u64 = 184;
const USUAL_JOB_BYTES: u64 = 200_000;

leap_component! {
    /// Sends each QUBO to a D-Wave quantum processor, embedded as a clique on Pegasus or Zephyr. It is charged for.
    pub struct Qpu {
        /// The anneals per job, each giving a sample.
        reads: u32 = 100,
        /// The microseconds of each anneal. If unset, the processor's default.
        annealing_time_us: Option<f64> = None,
        /// The chain strength, as a multiple of the couplings' root mean square times the root of the mean degree.
        chain_strength: f64 = 1.414,
        #[serde(skip)]
        embedder: Arc<Embedder> = Arc::default(),
    }
    max_charge_secs = 10.0, in_flight = 8
}

register!(QuboSolver, Qpu);

#[typetag::serde(name = "qpu")]
impl QuboSolver for Qpu {
    fn solve(&mut self, qubo: &Qubo, context: &mut Context) -> Result<Vec<Vec<bool>>, PluginError> {
        let session = self.link.session()?;
        let Some(solver) = session.solver(context)? else { return Ok(Vec::new()) };
        let (chip, chains) =
            (self.embedder.chip(solver)?, self.embedder.clique(solver, qubo.variable_count())?);
        if chains.len() < qubo.variable_count() {
            return Err(format!(
                "{} holds {} coupled variables, not {}",
                solver.name(),
                chains.len(),
                qubo.variable_count()
            )
            .into());
        }
        let estimate_secs = timing::access_secs(
            solver,
            chains.iter().map(Vec::len).sum(),
            self.reads,
            self.annealing_time_us,
        )
        .map_err(|error| session.before_a_change(error))?;
        let mut params = json!({ "num_reads": self.reads });
        if let Some(microseconds) = self.annealing_time_us {
            params["annealing_time"] = microseconds.into();
        }
        let mut description = json!([params, self.chain_strength]).to_string().into_bytes();
        qubo.write(&mut description)?;
        if solver.properties["parameters"].get("auto_scale").is_some() {
            params["auto_scale"] = false.into();
        }

        let problem = Ising::embed(qubo, &chains, chip, self.chain_strength).scaled(solver)?;
        let order = Order {
            description: &description,
            payload: Payload::Inline(problem.encode(chip)),
            params,
            estimate_secs,
            run_secs: estimate_secs,
            legend: json!(*chains),
        };
        // An answer from the journal is read with the chains that it was made with.
        let read = |answer: &str, legend: &_| ising::read_answer(answer, &Vec::<Chain>::deserialize(legend)?);
        let Some(readout) = session.fulfil(solver, &order, context, read)? else { return Ok(Vec::new()) };
        context.tally("broken_chains", readout.broken_chains, readout.chains_read);
        Ok(readout.samples)
    }

    fn max_variables(&mut self, context: &mut Context) -> Result<usize, PluginError> {
        let solver = self.link.session()?.solver(context)?;
        Ok(solver
            .map(|solver| self.embedder.clique(solver, usize::MAX))
            .transpose()?
            .map_or(usize::MAX, |chains| chains.len()))
    }

    fn check(&self, _: &Plan) -> Result<(), Refusal> {
        Refusal::unless_within("reads", self.reads, 1..=10_000)?;
        Refusal::unless_within("annealing_time_us", self.annealing_time_us.unwrap_or(20.0), 0.001..=1e6)?;
        Refusal::unless_within("chain_strength", self.chain_strength, 0.001..=1000.0)?;
        self.access().check()
    }

    fn prepare(&mut self, plan: &Plan) -> Result<(), Refusal> {
        (self.link, self.embedder) = (self.access().link(Kind::Qpu, plan)?, Arc::default());
        Ok(())
    }

    fn calls_in_flight(&self) -> Option<usize> {
        Some(self.in_flight)
    }

    fn estimate(&self, variables: usize) -> Option<Estimate> {
        let (variables, secs) = (
            (variables as u64).min(USUAL_LARGEST_CLIQUE),
            timing::usual_access_secs(self.reads, self.annealing_time_us),
        );
        Some(Estimate::job(
            variables,
            variables * (variables + 1) / 2,
            USUAL_JOB_BYTES,
            secs,
            self.max_charge_secs,
        ))
    }
}

/// The run's processor, and the cliques found on it so far by the size wanted.
#[derive(Debug, Default)]
struct Embedder {
    chip: OnceLock<Result<Chip, String>>,
    cliques: Mutex<HashMap<usize, Arc<Vec<Chain>>>>,
}

impl Embedder {
    fn chip(&self, solver: &Solver) -> Result<&Chip, String> {
        self.chip.get_or_init(|| Chip::of(solver)).as_ref().map_err(String::clone)
    }

    /// Chains for `size` variables, or for as many as fit.
    fn clique(&self, solver: &Solver, size: usize) -> Result<Arc<Vec<Chain>>, String> {
        let (chip, mut cliques) =
            (self.chip(solver)?, self.cliques.lock().unwrap_or_else(PoisonError::into_inner));
        Ok(cliques.entry(size).or_insert_with(|| Arc::new(clique::find(chip, size))).clone())
    }
}
