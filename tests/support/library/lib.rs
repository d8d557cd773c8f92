//! The built-in components as a shared library, beside one that breaks its contract and one that is charged for.

use std::sync::atomic::{AtomicUsize, Ordering};

use bittp_core::plugin::Estimate;
use bittp_core::prelude::*;
use {
    bittp_archives as _, bittp_qubo as _, bittp_refiners as _, bittp_samplers as _, bittp_scalarizers as _,
};

export!();

/// Behaves for some calls, so that there is a front to save.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
struct Faulty {
    fault: String,
}

register!(Refiner, Faulty);

#[typetag::serde(name = "faulty")]
impl Refiner for Faulty {
    fn refine(
        &mut self,
        _: &Subproblem,
        start: &Evaluated,
        _: &mut Context,
    ) -> Result<Solution, PluginError> {
        static CALLS: AtomicUsize = AtomicUsize::new(0);
        let mut solution = start.solution().clone();
        match self.fault.as_str() {
            _ if CALLS.fetch_add(1, Ordering::Relaxed) < 3 => {}
            "panic" => panic!("on purpose"),
            "error" => return Err("on purpose".into()),
            "exit" => std::process::exit(0),
            "short" => solution.tour = Tour::new(&[0, 1])?,
            _ => solution.packing = (0..solution.packing.item_count()).map(|_| true).collect(),
        }
        Ok(solution)
    }
}

/// Says that it is charged for, as a sampler and as a QUBO solver.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
struct Priced {
    secs: f64,
}

register!(Sampler, Priced);
register!(QuboSolver, Priced);

#[typetag::serde(name = "priced")]
impl Sampler for Priced {
    fn sample(&mut self, _: &Subproblem, _: &mut Context) -> Result<Samples, PluginError> {
        Err("it must not be called".into())
    }

    fn estimate(&self, instance: &Instance, subproblem: &Subproblem) -> Option<Estimate> {
        Some(Estimate::job(
            instance.city_count() as u64,
            subproblem.allowed_profits().min,
            0,
            self.secs,
            50.0,
        ))
    }
}

#[typetag::serde(name = "priced")]
impl QuboSolver for Priced {
    fn solve(&mut self, _: &Qubo, _: &mut Context) -> Result<Vec<Vec<bool>>, PluginError> {
        Err("it must not be called".into())
    }

    fn estimate(&self, variables: usize) -> Option<Estimate> {
        Some(Estimate::job(variables as u64, 0, 0, self.secs, 50.0))
    }
}
