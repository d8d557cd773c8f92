//! One component on one instance, on a thread of its own so that a hang can be reported.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::channel;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use rand::SeedableRng;

use super::Verdict;
use super::cases::{Case, random_solution};
use super::exercises::Exercise;
use crate::plugin::{Charges, Plan};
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
    pub is_remote: bool,
    /// All trials count against one cap.
    pub charges: Arc<Charges>,
    /// Why no more trials are made.
    pub stop_at_cap: Arc<OnceLock<String>>,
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
        if let Some(reason) = self.subject.stop_at_cap.get() {
            return Verdict::Skipped(reason.clone());
        }
        let (name, ending) = (self.case.0, self.ending);
        let (wait, fault) = match ending {
            Ending::None if self.subject.is_remote => (REMOTE_PATIENCE, "did not finish in an hour"),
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
            Subject {
                mut component,
                uses_bands,
                linearize,
                keeps_tour,
                fills_front,
                config_folder,
                charges,
                stop_at_cap,
                ..
            },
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
            head_start: None,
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
            (bench.cancel, bench.charges) = (cancel.clone(), charges.clone());
            bench.end = (self.ending == Ending::TimeLimit).then(|| Instant::now() + SHORT_RUN);
            if matches!(&component, AnyComponent::Sampler(sampler) if sampler.keeps_tour()) {
                bench.keep_tour(
                    random_solution(instance, &mut Random::seed_from_u64(0)).solution().tour.clone(),
                );
            }
            let is_hurried = self.ending != Ending::None;
            let transcript = Exercise::new(&bench, linearize, is_hurried).perform(&component);
            if let Some(reason) = bench.stop_at_cap() {
                return Ok(Verdict::Skipped(stop_at_cap.get_or_init(|| reason).clone()));
            }
            transcripts.push(transcript?);
        }
        if transcripts.iter().any(|transcript| *transcript != transcripts[0]) {
            return Err("gave two results; draw from the context's generator alone, and read no clock".into());
        }
        Ok(Verdict::Passed)
    }
}
