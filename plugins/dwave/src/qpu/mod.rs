mod anneal;
mod embedder;
pub mod ising;
mod job;
mod timing;

use std::sync::Arc;

use bittp_core::plugin::Estimate;
use bittp_core::prelude::*;

use crate::leap::{Kind, leap_component};
use embedder::{Cliques, Embedder};
use job::Job;

/// For estimates: the largest clique of today's processors, and about the bytes of a job on one.
const USUAL_LARGEST_CLIQUE: u64 = 184;
const USUAL_JOB_BYTES: u64 = 200_000;
const FULL_JOB_BYTES: u64 = 500_000;

leap_component! {
    /// Sends each QUBO to a D-Wave quantum processor, embedded as a clique on Pegasus or Zephyr. It is charged for.
    pub struct Qpu {
        /// The anneals per job, each giving a sample.
        #[schemars(range(min = 1, max = 10_000))]
        reads: u32 = 100,
        /// The microseconds of each anneal. If unset, the processor's default.
        #[schemars(range(min = 0.001, max = 1e6))]
        annealing_time_us: Option<f64> = None,
        /// Pairs of microseconds and the anneal fraction, in place of `annealing_time_us`. One that begins at the fraction 1 anneals in reverse,
        /// from the present solution.
        anneal_schedule: Vec<[f64; 2]> = Vec::new(),
        /// Makes so many jobs of each, with the spins of other random chains turned round, which evens out the processor's biases. Each has all the reads.
        #[schemars(range(min = 0, max = 100))]
        spin_reversal_transforms: u32 = 0,
        /// The chain strength, as a multiple of the couplings' root mean square times the root of the mean degree.
        #[schemars(range(min = 0.001, max = 1000.0))]
        chain_strength: f64 = 1.414,
        #[serde(skip)]
        embedder: Arc<Embedder> = Arc::default(),
        /// Those that `bundle_size` has found for this copy's bundles.
        #[serde(skip)]
        places: Cliques = Cliques::default(),
    }
    max_charge_secs = 10.0, in_flight = 8
}

register!(QuboSolver, Qpu);

#[typetag::serde(name = "qpu")]
impl QuboSolver for Qpu {
    fn solve(&mut self, qubo: &Qubo, context: &mut Context) -> Result<Vec<Vec<bool>>, PluginError> {
        Ok(self.solve_bundle(std::slice::from_ref(qubo), context)?.concat())
    }

    fn solve_bundle(
        &mut self,
        qubos: &[Qubo],
        context: &mut Context,
    ) -> Result<Vec<Vec<Vec<bool>>>, PluginError> {
        let mut states = vec![Vec::new(); qubos.len()];
        let Some(solver) = self.session()?.solver(context)? else { return Ok(states) };
        let size = qubos.iter().map(Qubo::variable_count).max().unwrap_or(0);
        let holds_them = |cliques: &Cliques| {
            cliques.len() >= qubos.len() && cliques.iter().all(|chains| chains.len() >= size)
        };
        let cliques = match qubos.len() > 1 && holds_them(&self.places) {
            true => self.places.clone(),
            false => self.embedder.cliques(solver, size, qubos.len())?,
        };
        let (name, held, count) = (solver.name(), cliques[0].len(), cliques.len());
        if held < size {
            return Err(format!("{name} holds {held} coupled variables, not {size}").into());
        } else if !holds_them(&cliques) {
            return Err(format!("{name} holds {count} QUBOs of {size} variables, not {}", qubos.len()).into());
        }
        let chains = qubos.iter().zip(&*cliques).map(|(qubo, chains)| &chains[..qubo.variable_count()]);
        let job = Job { qubos, chains: chains.collect(), chip: self.embedder.chip(solver)?, qpu: self };
        for _ in 0..self.jobs_each() {
            for sample in job.samples(solver, context)? {
                let mut bits = sample.into_iter();
                states.iter_mut().zip(qubos).for_each(|(states, qubo)| {
                    states.push(bits.by_ref().take(qubo.variable_count()).collect())
                });
            }
        }
        Ok(states)
    }

    fn bundle_size(
        &mut self,
        variables: usize,
        wanted: usize,
        context: &mut Context,
    ) -> Result<usize, PluginError> {
        let Some(solver) = self.session()?.solver(context)? else { return Ok(wanted) };
        self.places = self.embedder.cliques(solver, variables, wanted)?;
        Ok(self.places.len())
    }

    fn max_variables(&mut self, context: &mut Context) -> Result<usize, PluginError> {
        let Some(solver) = self.session()?.solver(context)? else { return Ok(usize::MAX) };
        Ok(self.embedder.cliques(solver, usize::MAX, 1)?[0].len())
    }

    /// The largest clique has the longest chains, which break most often.
    fn wants_its_largest(&self) -> bool {
        false
    }

    fn reads(&self) -> Option<u64> {
        Some(u64::from(self.reads) * self.jobs_each())
    }

    fn check(&self, _: &Plan) -> Result<(), Refusal> {
        self.check_schedule()
    }

    fn prepare(&mut self, plan: &Plan) -> Result<(), Refusal> {
        self.connect(Kind::Qpu, plan).map(|()| self.embedder = Arc::default())
    }

    fn calls_in_flight(&self) -> Option<usize> {
        Some(self.in_flight)
    }

    fn estimate(&self, variables: usize) -> Option<Estimate> {
        self.estimate_bundle(variables, 1)
    }

    fn estimate_bundle(&self, variables: usize, qubos: usize) -> Option<Estimate> {
        let (each, qubos) = ((variables as u64).min(USUAL_LARGEST_CLIQUE), qubos as u64);
        let (bytes, [least_secs, secs]) =
            (FULL_JOB_BYTES.min(qubos * USUAL_JOB_BYTES), timing::usual_access_secs(self));
        let job =
            Estimate::job(qubos * each, qubos * each * (each + 1) / 2, bytes, secs, self.max_charge_secs);
        Some(job.at_least(least_secs).times(self.jobs_each()))
    }
}

impl Qpu {
    fn jobs_each(&self) -> u64 {
        self.spin_reversal_transforms.max(1).into()
    }
}
