//! The config of a run, and reading it from presets, files and settings.

mod cap;
mod layers;
mod migration;
mod suites;
mod toml_text;

use std::path::PathBuf;
use std::sync::atomic::AtomicBool;

use bittp_core::plugin::host::{Charges, check_ranges};
use bittp_core::plugin::{Child, Kind, Removal};
use bittp_core::prelude::*;
use bittp_core::quality::Bounds;
use serde::{Deserialize, Serialize};
use toml::Value;

use toml_text::as_json;

pub use layers::{ConfigLayers, component_from_toml};
pub use toml_text::parse_toml;

const CONFIG_VERSION: u32 = 2;
/// The largest cap on points.
pub const MOST_POINTS: usize = 10_000_000;

/// The components of a run and its settings. [`ConfigLayers`] reads one.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Config {
    #[serde(default = "todays_version")]
    version: u32,
    /// All randomness derives from it.
    #[serde(default = "one")]
    pub seed: u64,
    /// The number of threads; all cores if unset.
    pub threads: Option<usize>,
    /// The most seconds that remote solvers may charge for the whole run; see [`Self::charge_cap_secs`] if unset.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_charge_secs: Option<f64>,
    /// When to stop.
    #[serde(default)]
    pub budget: BudgetConfig,
    /// What to report.
    #[serde(default)]
    pub front: FrontConfig,
    /// Names the subproblems.
    pub scalarizer: Box<dyn Scalarizer>,
    /// How often each subproblem is sampled and refined.
    #[serde(default)]
    pub iteration: IterationConfig,
    /// Solves the subproblems.
    pub sampler: Box<dyn Sampler>,
    /// Improve the sampler's best solution, in this order.
    #[serde(default)]
    pub refiners: Vec<Box<dyn Refiner>>,
    /// Keeps the front.
    pub archive: Box<dyn ParetoArchive>,
    #[serde(skip)]
    folder: Option<PathBuf>,
    /// In a prepared copy: [all the refiners](Self::all_refiners). Those above stay as they were listed, for the record.
    #[serde(skip)]
    #[doc(hidden)]
    pub prepared_refiners: Vec<Box<dyn Refiner>>,
    /// Whether it is [`Self::started`]'s copy, which a run takes as it is.
    #[serde(skip)]
    is_started: bool,
}

fn todays_version() -> u32 {
    CONFIG_VERSION
}

fn one() -> u64 {
    1
}

/// `[budget]`. With no key, the time limit grows with the instance. With `rounds` and a limit, the run is one in rounds
/// that the limit can cut short.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
#[non_exhaustive]
pub struct BudgetConfig {
    /// Wall time for the whole run.
    pub time_limit_secs: Option<f64>,
    /// CPU time for the whole run, over all threads and subprocesses, in place of a time limit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cpu_limit_secs: Option<f64>,
    /// The number of rounds. The result then depends on the seed alone.
    pub rounds: Option<u64>,
}

/// `[iteration]`: the paper's Algorithm 2.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
#[non_exhaustive]
pub struct IterationConfig {
    /// Whether the sampler sees frozen speeds in place of the exact travel time.
    pub linearize: bool,
    /// The most iterations per subproblem. They stop sooner when one brings no gain.
    pub max: u32,
}

impl Default for IterationConfig {
    fn default() -> Self {
        Self { linearize: false, max: 1 }
    }
}

/// `[front]`.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
#[non_exhaustive]
pub struct FrontConfig {
    /// The most points to report; if unset, the run chooses it by the size of the instance.
    pub max_points: Option<usize>,
    /// Which solutions the archive is offered.
    pub keep: Keep,
    /// The bounds of the reported hypervolume; the instance's own box if unset.
    pub bounds: Option<Bounds>,
}

/// Which solutions the archive is offered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Keep {
    /// Every feasible solution that a component returns or offers.
    #[default]
    All,
    /// Only the final result of each subproblem that is not [auxiliary](bittp_core::problem::Subproblem::auxiliary), as in the paper.
    Results,
}

impl Config {
    /// Asks every setting and component whether the run makes sense.
    pub fn check(&self, instance: Option<&Instance>) -> Result<(), Refusal> {
        if self.version != CONFIG_VERSION {
            let cause = format!("this program reads versions up to {CONFIG_VERSION}, not {}", self.version);
            return Err(Refusal::new("version", cause, "upgrade bittp"));
        }
        let BudgetConfig { time_limit_secs, cpu_limit_secs, rounds } = self.budget;
        Refusal::unless_within("budget.time_limit_secs", time_limit_secs.unwrap_or(1.0), 0.001..=1e9)?;
        Refusal::unless_within("budget.cpu_limit_secs", cpu_limit_secs.unwrap_or(1.0), 0.001..=1e9)?;
        Refusal::unless_within("budget.rounds", rounds.unwrap_or(1), 1..=1_000_000_000)?;
        Refusal::unless_within("threads", self.threads.unwrap_or(1), 1..=1024)?;
        Refusal::unless_within("iteration.max", self.iteration.max, 1..=1000)?;
        Refusal::unless_within("front.max_points", self.front.max_points.unwrap_or(1), 1..=MOST_POINTS)?;
        self.check_ranges()?;

        // A component in a library adds its part to the plan only once it has been checked, so only the second verdicts count.
        _ = self.scalarizer.check(&self.plan(None));
        _ = self.sampler.check(&self.plan(None));
        self.refiners.iter().for_each(|refiner| _ = refiner.check(&self.plan(None)));
        self.scalarizer.check(&self.plan(instance)).map_err(|refusal| refusal.within("scalarizer"))?;
        let plan = self.plan(instance);
        self.sampler.check(&plan).map_err(|refusal| refusal.within("sampler"))?;
        for (index, refiner) in self.refiners.iter().enumerate() {
            refiner.check(&plan).map_err(|refusal| refusal.within(&format!("refiners.{index}")))?;
        }
        self.archive.check(&plan).map_err(|refusal| refusal.within("archive"))?;
        Refusal::unless_within(cap::KEY, self.max_charge_secs.unwrap_or(0.0), 0.0..=1e9)?;
        self.check_cpu_limit()
    }

    /// The cap on the charges of a run with this checked config: [`Self::max_charge_secs`], or else the least cap that a component
    /// asks for, or else 600 s.
    pub fn charge_cap_secs(&self) -> f64 {
        let of_components =
            || self.components().iter().filter_map(|one| one.charge_cap_secs).reduce(f64::min);
        self.max_charge_secs.or_else(of_components).unwrap_or(Charges::DEFAULT_CAP_SECS)
    }

    /// Whether a component of this checked config says that it may cost money. The cap holds for the others too.
    pub fn may_charge(&self) -> bool {
        self.components().iter().any(|component| component.may_charge)
    }

    fn check_ranges(&self) -> Result<(), Refusal> {
        let check = |kind, key: &str, table: Result<Value, toml::ser::Error>| {
            // A component that TOML cannot hold was not read from a config.
            let Ok(table) = table else { return Ok(()) };
            check_ranges(kind, &as_json(table)).map_err(|refusal| refusal.within(key))
        };
        check(Kind::Scalarizer, "scalarizer", Value::try_from(&self.scalarizer))?;
        check(Kind::Sampler, "sampler", Value::try_from(&self.sampler))?;
        for (index, refiner) in self.refiners.iter().enumerate() {
            check(Kind::Refiner, &format!("refiners.{index}"), Value::try_from(refiner))?;
        }
        check(Kind::ParetoArchive, "archive", Value::try_from(&self.archive))
    }

    fn check_cpu_limit(&self) -> Result<(), Refusal> {
        let refuse = |cause, fix| Err(Refusal::new("budget.cpu_limit_secs", cause, fix));
        match self.budget.cpu_limit_secs {
            Some(_) if self.budget.time_limit_secs.is_some() => {
                refuse("there is a time limit too", "give one of the two")
            }
            Some(_) if self.sampler.calls_in_flight().is_some() => refuse(
                "the sampler waits for a remote solver, which takes no CPU time here",
                "give a time limit or rounds",
            ),
            _ => Ok(()),
        }
    }

    /// A checked copy for one run, with its components prepared.
    #[doc(hidden)]
    pub fn prepared(&self, instance: Option<&Instance>) -> Result<Self, Refusal> {
        if self.is_started {
            return Ok(self.clone());
        }
        self.check(instance)?;
        self.prepared_for(self.plan(instance))
    }

    /// A prepared copy for one run on so many `threads`, whose plugins' processes are ready, unless `cancel` was set meanwhile.
    #[doc(hidden)]
    pub fn started(&self, instance: &Instance, threads: usize, cancel: &AtomicBool) -> Result<Self, Refusal> {
        self.check(Some(instance))?;
        let mut plan = self.plan(Some(instance));
        plan.head_start = Some((self.sampler.calls_in_flight().unwrap_or(threads), cancel));
        Ok(Self { is_started: true, ..self.prepared_for(plan)? })
    }

    fn prepared_for(&self, plan: Plan) -> Result<Self, Refusal> {
        let mut config = self.clone();
        config.scalarizer.prepare(&plan).map_err(|refusal| refusal.within("scalarizer"))?;
        config.sampler.prepare(&plan).map_err(|refusal| refusal.within("sampler"))?;
        config.prepared_refiners = self.all_refiners();
        for (index, refiner) in config.prepared_refiners.iter_mut().enumerate() {
            refiner.prepare(&plan).map_err(|refusal| refusal.within(&format!("refiners.{index}")))?;
        }
        config.archive.prepare(&plan).map_err(|refusal| refusal.within("archive"))?;
        Ok(config)
    }

    /// The tour of the `starts`, if the sampler is to keep it. They must then have exactly one.
    #[doc(hidden)]
    pub fn given_tour(&self, starts: &[Evaluated]) -> Result<Option<Tour>, &'static str> {
        match starts.first().map(|start| &start.solution().tour) {
            _ if !self.sampler.keeps_tour() => Ok(None),
            None => Err("the sampler is to keep the tour of the start, and none is given"),
            Some(tour) if starts.iter().any(|start| start.solution().tour != *tour) => {
                Err("the sampler is to keep the tour of the start, and the starts have different ones")
            }
            tour => Ok(tour.cloned()),
        }
    }

    /// Those that it lists, and the one that the scalarizer brings if none of those fills the front.
    #[doc(hidden)]
    pub fn all_refiners(&self) -> Vec<Box<dyn Refiner>> {
        let filling =
            self.scalarizer.filling().filter(|_| !self.refiners.iter().any(|one| one.fills_front()));
        let filler = filling
            .and_then(|filling| serde_json::from_value(serde_json::json!({ "type": filling.refiner })).ok());
        self.refiners.iter().cloned().chain(filler).collect()
    }

    /// The components in the order that a solution passes through them, each with those that it holds.
    #[doc(hidden)]
    pub fn components(&self) -> Vec<Child> {
        let mut components = vec![self.scalarizer.as_child("scalarizer"), self.sampler.as_child("sampler")];
        for (index, refiner) in self.all_refiners().iter().enumerate() {
            let key = format!("refiners.{index}");
            components.push(refiner.as_child(&key).with_removal(Removal::Delete(key)));
        }
        components.push(self.archive.as_child("archive"));
        components
    }

    /// The kind and label of each component, in the order that a solution passes through them.
    pub fn labels(&self) -> Vec<(Kind, String)> {
        self.components().into_iter().map(|component| (component.kind, component.label)).collect()
    }

    /// What the components are told of a run on `instance`.
    pub fn plan<'a>(&'a self, instance: Option<&'a Instance>) -> Plan<'a> {
        let mut plan = Plan::default();
        (plan.instance, plan.config_folder) = (instance, self.folder.as_deref());
        (plan.rounds, plan.linearize) = (self.budget.rounds, self.iteration.linearize);
        (plan.uses_bands, plan.keeps_tour) = (self.scalarizer.uses_bands(), self.sampler.keeps_tour());
        plan.fills_front = self.all_refiners().iter().any(|refiner| refiner.fills_front());
        plan.uses_bands |= self.scalarizer.uses_caps_or_references() && self.takes_bands(plan);
        plan
    }

    /// Whether neither the sampler nor a refiner refuses `plan` just because it has bands.
    #[doc(hidden)]
    pub fn takes_bands(&self, plan: Plan) -> bool {
        let refuses = |check: &dyn Fn(&Plan) -> Result<(), Refusal>| {
            let passes = |uses_bands| {
                let mut plan = plan;
                plan.uses_bands = uses_bands;
                check(&plan).is_ok()
            };
            !passes(true) && passes(false)
        };
        !refuses(&|plan| self.sampler.check(plan))
            && !self.refiners.iter().any(|refiner| refuses(&|plan| refiner.check(plan)))
    }

    /// Whether the sampler gets `subproblem` as it is, and not as a sequence of weighted sums.
    #[doc(hidden)]
    pub fn poses_directly(&self, subproblem: &Subproblem) -> bool {
        subproblem.is_a_weighted_sum() || self.sampler.takes().cover(subproblem) && !self.iteration.linearize
    }

    /// The config as JSON, with every default written out.
    pub fn to_json(&self) -> serde_json::Result<serde_json::Value> {
        serde_json::to_value(self)
    }

    /// The config as TOML, with every default written out.
    pub fn to_toml(&self) -> Result<String, toml::ser::Error> {
        toml::to_string(self)
    }
}
