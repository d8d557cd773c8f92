//! One component on one instance, on a thread of its own so that a hang can be reported.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::channel;
use std::time::{Duration, Instant};

use rand::SeedableRng;

use super::Verdict;
use super::cases::{Case, generated, random_solution};
use super::exercises::Exercise;
use crate::plugin::Plan;
use crate::problem::Subproblem;
use crate::run::{AnyComponent, Workbench, catching};
use crate::search::Random;

/// How long a component works before it is told to stop.
const SHORT_RUN: Duration = Duration::from_millis(200);
/// How long it may then take. This is far more than polling needs, so that a busy machine fails no check.
const GRACE: Duration = Duration::from_secs(10);
/// How long a small instance may take when nothing limits the time.
const PATIENCE: Duration = Duration::from_secs(60);
const REMOTE_PATIENCE: Duration = Duration::from_secs(3600);

/// What is to stop the component, other than finishing its work.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ending {
    None,
    TimeLimit,
    Cancel,
}

/// A component, and what it is told of the run.
#[derive(Clone, Debug)]
pub(super) struct Subject {
    pub component: AnyComponent,
    pub uses_bands: bool,
    pub linearize: bool,
    pub keeps_tour: bool,
    pub fills_front: bool,
    pub config_folder: Option<PathBuf>,
}

impl Subject {
    pub fn is_remote(&self) -> bool {
        match &self.component {
            AnyComponent::Sampler(sampler) => {
                sampler.estimate(&generated(4, 1), &Subproblem::weighted(1.0, 1.0)).is_some()
            }
            AnyComponent::QuboSolver(solver) => solver.estimate(4).is_some(),
            _ => false,
        }
    }
}

pub(super) struct Trial {
    pub subject: Subject,
    pub case: Case,
    pub ending: Ending,
    /// How often to go through the exercise; all must give the same.
    pub repeats: usize,
}

impl Trial {
    pub fn run(self) -> Verdict {
        let (name, ending) = (self.case.0, self.ending);
        let (wait, fault) = match ending {
            Ending::None if self.subject.is_remote() => (REMOTE_PATIENCE, "did not finish in an hour"),
            Ending::None => {
                (PATIENCE, "did not finish in a minute; without a time limit it must end by itself")
            }
            _ => (SHORT_RUN, "went on for 10 s after it was told to stop; poll `should_stop`"),
        };
        let (cancel, (sender, receiver)) = (Arc::new(AtomicBool::new(false)), channel());
        let flag = cancel.clone();
        let work = move || sender.send(catching(|| self.exercise(&flag)).flatten());
        std::thread::Builder::new()
            .stack_size(crate::run::stack_bytes())
            .spawn(work)
            .expect("a thread can be started");

        let outcome = receiver.recv_timeout(wait).ok().or_else(|| {
            cancel.store(ending != Ending::TimeLimit, Ordering::Relaxed);
            receiver.recv_timeout(GRACE).ok().filter(|_| ending != Ending::None)
        });
        cancel.store(true, Ordering::Relaxed);
        let outcome = outcome.unwrap_or(Err(fault.to_owned()));
        outcome.unwrap_or_else(|deed| Verdict::Failed(format!("on an instance with {name}, it {deed}")))
    }

    fn exercise(self, cancel: &Arc<AtomicBool>) -> Result<Verdict, String> {
        let (
            Subject { mut component, uses_bands, linearize, keeps_tour, fills_front, config_folder },
            instance,
        ) = (self.subject, &self.case.1);
        let rounds = (self.ending != Ending::TimeLimit).then_some(Exercise::ROUNDS);
        let plan = Plan {
            instance: Some(instance),
            uses_bands,
            rounds,
            linearize,
            keeps_tour,
            fills_front,
            is_a_check: true,
            config_folder: config_folder.as_deref(),
        };
        // Some components need bands, and others cannot have them.
        let plan =
            Plan { uses_bands: uses_bands && component.clone().check_and_prepare(&plan).is_ok(), ..plan };
        if let Err(refusal) = component.check_and_prepare(&plan) {
            return Ok(Verdict::Skipped(format!("it refuses: {refusal}")));
        }
        let mut transcripts = Vec::new();
        for _ in 0..self.repeats {
            let mut bench = Workbench::new(instance);
            bench.cancel = cancel.clone();
            bench.end = (self.ending == Ending::TimeLimit).then(|| Instant::now() + SHORT_RUN);
            if matches!(&component, AnyComponent::Sampler(sampler) if sampler.keeps_tour()) {
                bench.keep_tour(
                    random_solution(instance, &mut Random::seed_from_u64(0)).solution().tour.clone(),
                );
            }
            let is_hurried = self.ending != Ending::None;
            transcripts.push(Exercise::new(&bench, linearize, is_hurried).perform(&component)?);
        }
        if transcripts.iter().any(|transcript| *transcript != transcripts[0]) {
            return Err("gave two results; draw from the context's generator alone, and read no clock".into());
        }
        Ok(Verdict::Passed)
    }
}
