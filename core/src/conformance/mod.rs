//! Checks that a component keeps the promises of its trait. `bittp check` runs them, and so can a plugin's own test:
//!
//! ```
//! # use bittp_core::prelude::*;
//! # #[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
//! # struct Idle {}
//! # #[typetag::serde]
//! # impl Refiner for Idle {
//! #     fn refine(&mut self, _: &Subproblem, start: &Evaluated, _: &mut Context) -> Result<Solution, PluginError> {
//! #         Ok(start.solution().clone())
//! #     }
//! # }
//! use bittp_core::conformance::Suite;
//!
//! let report = Suite::refiner(Box::new(Idle {})).run();
//! assert!(report.passed(), "{report}");
//! ```

mod cases;
mod exercises;
mod probe;
mod report;

use std::path::PathBuf;
use std::sync::Arc;

pub use report::{Check, Report, Verdict};

use crate::plugin::host::AnyComponent;
use crate::plugin::host::Charges;
use crate::plugin::{Kind, ParetoArchive, Plan, QuboSolver, Refiner, Sampler, Scalarizer};
use probe::{Interruption, Probe, Subject};

/// The checks of one component.
#[derive(Clone, Debug)]
pub struct Suite(Subject);

impl Suite {
    /// Checks that its subproblems are well formed.
    pub fn scalarizer(component: Box<dyn Scalarizer>) -> Self {
        Self::new(AnyComponent::Scalarizer(component))
    }

    /// Checks that its solutions are feasible and meet the subproblem's constraints.
    pub fn sampler(component: Box<dyn Sampler>) -> Self {
        Self::new(AnyComponent::Sampler(component))
    }

    /// Checks that its result is feasible, inside the band and no worse than its start.
    pub fn refiner(component: Box<dyn Refiner>) -> Self {
        Self::new(AnyComponent::Refiner(component))
    }

    /// Checks that it holds only solutions that it took, none of which dominates another.
    pub fn archive(component: Box<dyn ParetoArchive>) -> Self {
        Self::new(AnyComponent::Archive(component))
    }

    /// Checks that it gives states, each with a bit per variable.
    pub fn qubo_solver(component: Box<dyn QuboSolver>) -> Self {
        Self::new(AnyComponent::QuboSolver(component))
    }

    #[doc(hidden)]
    pub fn new(component: AnyComponent) -> Self {
        Self(Subject {
            is_remote: component.as_child().may_charge,
            component,
            plan: Plan { uses_bands: true, fills_front: true, ..Plan::default() },
            config_folder: None,
            charges: Arc::default(),
            stop_at_cap: Arc::default(),
        })
    }

    /// Takes the config's folder from `plan`, and whether there are bands, frozen speeds, a kept tour and a refiner that fills
    /// the front. Without it, the component is told that there are bands and such a refiner, and neither of the others.
    pub fn with_plan(self, plan: &Plan) -> Self {
        Self(Subject {
            plan: plan.unborrowed(),
            config_folder: plan.config_folder.map(PathBuf::from),
            ..self.0
        })
    }

    /// Sets [`Self::is_remote`], for a component that says nothing of itself until it has been checked.
    #[doc(hidden)]
    pub fn with_remote(self, is_remote: bool) -> Self {
        Self(Subject { is_remote, ..self.0 })
    }

    /// The component, as errors name it.
    pub fn subject(&self) -> String {
        format!("{} `{}`", self.0.component.kind(), self.0.component.label())
    }

    /// Whether the component says that it may send work to a remote solver, so that [`Self::run`] would be charged for.
    pub fn is_remote(&self) -> bool {
        self.0.is_remote
    }

    /// Counts its charges against this cap. With a cap of 0, the checks end at the first charge.
    #[doc(hidden)]
    pub fn with_charges(self, charges: Arc<Charges>) -> Self {
        Self(Subject { charges, ..self.0 })
    }

    /// Whether [`Self::run`] has left out checks because of the cap on charges.
    #[doc(hidden)]
    pub fn has_stopped_at_cap(&self) -> bool {
        self.0.stop_at_cap.get().is_some()
    }

    /// Runs the checks, each on instances that the component does not refuse. A call that never returns leaves its
    /// thread behind.
    pub fn run(&self) -> Report {
        let promise = match self.0.component.kind() {
            Kind::Scalarizer => "sound subproblems",
            Kind::Sampler => "feasible results",
            Kind::Refiner => "feasible and never worse",
            Kind::ParetoArchive => "holds a front of what it took",
            Kind::QuboSolver => "a bit per variable",
        };
        // These two come first, because they show soonest that a component hangs.
        let mut checks = vec![
            Check { name: "stops when its time is spent", verdict: self.stops(Interruption::TimeLimit) },
            Check { name: "stops when cancelled", verdict: self.stops(Interruption::Cancel) },
        ];
        let stops = !checks.iter().any(Check::failed);
        let mut add = |name, check: &dyn Fn() -> Verdict| {
            let verdict =
                if stops { check() } else { Verdict::Skipped("mend the failure above first".into()) };
            checks.push(Check { name, verdict });
        };
        add(promise, &|| self.on_each(cases::ordinary(), 1));
        add("edge-case instances", &|| self.on_each(cases::edges(), 1));
        add("same seed, same result", &|| match self.is_remote() {
            true => Verdict::Skipped("a remote solver takes no seed".into()),
            false => self.on_each(cases::ordinary(), 2),
        });
        Report { subject: self.subject(), checks }
    }

    /// Tries the largest instance that the component takes.
    fn stops(&self, interruption: Interruption) -> Verdict {
        let mut cases = cases::ordinary();
        // A remote solver would charge minutes for it.
        cases.extend((!self.is_remote()).then(|| ("500 cities", cases::generated(500, 2))));
        let verdicts = cases
            .into_iter()
            .rev()
            .map(|case| Probe { subject: self.0.clone(), case, interruption, repeats: 1 }.run());
        first_or_skipped(verdicts, |_| true)
    }

    fn on_each(&self, cases: Vec<cases::Case>, repeats: usize) -> Verdict {
        let probes = cases.into_iter().map(|case| Probe {
            subject: self.0.clone(),
            case,
            interruption: Interruption::None,
            repeats,
        });
        first_or_skipped(probes.map(Probe::run), |verdict| *verdict != Verdict::Passed)
    }
}

/// The first verdict that was not skipped and `is_final`. Failing that, a pass if there is one, or else a skip.
fn first_or_skipped(verdicts: impl Iterator<Item = Verdict>, is_final: impl Fn(&Verdict) -> bool) -> Verdict {
    let mut so_far = None;
    for verdict in verdicts {
        match verdict {
            Verdict::Skipped(_) => so_far = so_far.or(Some(verdict)),
            _ if is_final(&verdict) => return verdict,
            _ => so_far = Some(verdict),
        }
    }
    so_far.unwrap_or(Verdict::Passed)
}
