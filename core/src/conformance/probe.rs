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
use crate::plugin::host::{AnyComponent, Charges, catching};
use crate::plugin::{Plan, Workbench};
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
pub(super) enum Interruption {
    None,
    TimeLimit,
    Cancel,
}

/// A component, and what it is told of the run.
#[derive(Clone, Debug)]
pub(super) struct Subject {
    pub component: AnyComponent,
    pub plan: Plan<'static>,
    pub config_folder: Option<PathBuf>,
    pub is_remote: bool,
    /// All probes count against one cap.
    pub charges: Arc<Charges>,
    /// Why no more probes are made.
    pub stop_at_cap: Arc<OnceLock<String>>,
}

pub(super) struct Probe {
    pub subject: Subject,
    pub case: Case,
    pub interruption: Interruption,
    /// How often to go through the exercise; all must give the same.
    pub repeats: usize,
}

impl Probe {
    pub fn run(self) -> Verdict {
        if let Some(reason) = self.subject.stop_at_cap.get() {
            return Verdict::Skipped(reason.clone());
        }
        let (name, interruption) = (self.case.0, self.interruption);
        let (wait, fault) = match interruption {
            Interruption::None if self.subject.is_remote => (REMOTE_PATIENCE, "did not finish in an hour"),
            Interruption::None => {
                (PATIENCE, "did not finish in a minute; without a time limit it must end by itself")
            }
            _ => (SHORT_RUN, "went on for 10 s after it was told to stop; poll `should_stop`"),
        };
        let (cancel, (sender, receiver)) = (Arc::new(AtomicBool::new(false)), channel());
        let flag = cancel.clone();
        let work = move || sender.send(catching(|| self.exercise(&flag)).flatten());
        std::thread::Builder::new()
            .stack_size(crate::plugin::host::stack_bytes())
            .spawn(work)
            .expect("a thread can be started");

        let outcome = receiver.recv_timeout(wait).ok().or_else(|| {
            cancel.store(interruption != Interruption::TimeLimit, Ordering::Relaxed);
            receiver.recv_timeout(GRACE).ok().filter(|_| interruption != Interruption::None)
        });
        cancel.store(true, Ordering::Relaxed);
        let outcome = outcome.unwrap_or(Err(fault.to_owned()));
        outcome.unwrap_or_else(|deed| Verdict::Failed(format!("on an instance with {name}, it {deed}")))
    }

    fn exercise(self, cancel: &Arc<AtomicBool>) -> Result<Verdict, String> {
        let Subject { mut component, plan, config_folder, charges, stop_at_cap, .. } = self.subject;
        let (instance, config_folder) = (&self.case.1, config_folder.as_deref());
        let rounds = (self.interruption != Interruption::TimeLimit).then_some(Exercise::ROUNDS);
        let mut plan = Plan { instance: Some(instance), rounds, is_a_check: true, config_folder, ..plan };
        // Some components need bands, and others cannot have them.
        plan.uses_bands &= component.clone().check_and_prepare(&plan).is_ok();
        if let Err(refusal) = component.check_and_prepare(&plan) {
            return Ok(Verdict::Skipped(format!("it refuses: {refusal}")));
        }
        let mut transcripts = Vec::new();
        for _ in 0..self.repeats {
            let mut bench = Workbench::new(instance);
            (bench.cancel, bench.charges) = (cancel.clone(), charges.clone());
            bench.end = (self.interruption == Interruption::TimeLimit).then(|| Instant::now() + SHORT_RUN);
            if component.claims(None).keeps_tour {
                let any = random_solution(instance, &mut Random::seed_from_u64(0));
                bench.given_tour = Some(any.solution().tour.clone());
            }
            let is_hurried = self.interruption != Interruption::None;
            let transcript = Exercise::new(&bench, plan.linearize, is_hurried).perform(&component);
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
