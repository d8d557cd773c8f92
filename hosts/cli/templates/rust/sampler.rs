use bittp_core::prelude::*;
use bittp_core::search::{LoadedTour, Move};
use bittp_core::toolkit::Start;
use rand::RngExt;

/// Flips random items, and keeps each flip that helps.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Plugin {
    /// The flips to try per call.
    tries: usize,
    /// What the search starts from. A study with `ablate = true` sets it against this start alone.
    start: Start,
}

impl Default for Plugin {
    fn default() -> Self {
        Self { tries: 200, start: Start::Tuned }
    }
}

register!(Sampler, Plugin);
export!();

#[typetag::serde(name = "my-sampler")]
impl Sampler for Plugin {
    fn sample(&mut self, subproblem: &Subproblem, context: &mut Context) -> Result<Samples, PluginError> {
        let Some(start) = self.start.point(subproblem, context) else { return Ok(Samples::default()) };
        let mut tour = LoadedTour::new(context.space(), subproblem, start.solution());
        let items = context.instance().items().len();
        for _ in 0..self.tries {
            if items == 0 || context.should_stop() {
                break;
            }
            let flip = Move::Flip { item: context.rng().random_range(0..items) };
            if tour.change_below(flip, 0.0).is_some() {
                tour.apply(flip);
            }
        }
        Ok(Samples::from_iter([tour.solution()]))
    }
}
