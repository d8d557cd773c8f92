//! S5: Faulkner, Polyakovskiy, Schultz and Wagner, "Approximate Approaches to the Traveling Thief Problem", GECCO 2015.
//!
//! As in the authors' program, a tour is packed only in the direction in which it comes. Our Lin-Kernighan search stands in for
//! Concorde's, with the same depth and kicks.

use bittp_core::prelude::*;
use bittp_core::toolkit::chained_lin_kernighan;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::fixed_tour::FixedTour;
use crate::incumbent::{Incumbent, refuse_bands};
use crate::pack_iterative::{PackIterative, Program};

/// Packs one fresh short tour after another with PackIterative, and keeps the best: S5 (Faulkner and others, 2015).
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct S5 {
    /// The kicks of the chained Lin-Kernighan search, per city.
    #[schemars(range(min = 0.0, max = 1000.0))]
    kicks_per_city: f64,
    /// The options of `pack-iterative`.
    packing: PackIterative,
}

impl Default for S5 {
    fn default() -> Self {
        Self { kicks_per_city: 1.0, packing: PackIterative::default() }
    }
}

register!(Sampler, S5);

#[typetag::serde(name = "s5")]
impl Sampler for S5 {
    fn sample(&mut self, subproblem: &Subproblem, context: &mut Context) -> Result<Samples, PluginError> {
        let (instance, mut incumbent) = (context.instance(), Incumbent::new(subproblem));
        let kicks = (self.kicks_per_city * instance.city_count() as f64) as usize;
        while incumbent.goes_on(context) {
            let route = FixedTour::new(instance, chained_lin_kernighan(context, kicks));
            let packed = self.packing.search(&route, Program::S5, subproblem, context);
            incumbent.meet(packed.solution(), context)?;
        }
        Ok(incumbent.result())
    }

    fn check(&self, plan: &Plan) -> Result<(), Refusal> {
        refuse_bands(plan)?;
        self.packing.check(plan).map_err(|refusal| refusal.within("packing"))
    }
}
