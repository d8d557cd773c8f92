use bittp_core::prelude::*;
use bittp_core::quality::{Front, select_points};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A small cap on points still needs a dense front to choose from.
const LEAST_RESERVE: usize = 2000;

/// Keeps both ends of the front and, between them, exactly the points with the largest hypervolume.
///
/// A point that looks useless now can be the best choice once its neighbours have moved, so many more are held
/// during the run than are reported at its end.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Hypervolume {
    /// How many points to report. If unset, the run's cap on points.
    #[schemars(range(min = 1, max = 10_000_000))]
    points: Option<usize>,
    /// How many times as many to hold during the run; at least 2,000 are.
    #[schemars(range(min = 2, max = 1000))]
    reserve: usize,
    /// Fewer are held where they could need more memory than this.
    #[schemars(range(min = 1, max = 1_000_000))]
    memory_mb: usize,
    #[serde(skip)]
    front: Front<Evaluated>,
}

impl Default for Hypervolume {
    fn default() -> Self {
        Self { points: None, reserve: 8, memory_mb: 500, front: Front::default() }
    }
}

register!(ParetoArchive, Hypervolume);

impl Hypervolume {
    fn points_to_report(&self, context: &Context) -> usize {
        self.points.unwrap_or(usize::MAX).min(context.max_points())
    }

    fn points_to_hold(&self, context: &Context) -> usize {
        let (instance, reported) = (context.instance(), self.points_to_report(context));
        let bytes_each = 4 * instance.city_count() + instance.items().len() / 8 + 128;
        let affordable = self.memory_mb.saturating_mul(1_000_000) / bytes_each;
        reported.saturating_mul(self.reserve).max(LEAST_RESERVE).min(affordable).max(2 * reported)
    }
}

#[typetag::serde(name = "hypervolume")]
impl ParetoArchive for Hypervolume {
    fn offer(&mut self, candidate: Evaluated, context: &mut Context) -> Result<bool, PluginError> {
        let (taken, room) = (self.front.insert(candidate), self.points_to_hold(context));
        if self.front.len() > room {
            self.front = select_points(&self.front, room - room / 4, context.instance());
        }
        Ok(taken)
    }

    fn solutions(&mut self, _: &mut Context) -> Result<Vec<Evaluated>, PluginError> {
        Ok(self.front.to_vec())
    }

    fn finish(&mut self, context: &mut Context) -> Result<Vec<Evaluated>, PluginError> {
        // The run applies its own cap in the same way, and knows the bounds that the front is measured in.
        let own_cap = self.points.filter(|&points| points < context.max_points());
        Ok(select_points(&self.front, own_cap.unwrap_or(usize::MAX), context.instance()).to_vec())
    }
}
