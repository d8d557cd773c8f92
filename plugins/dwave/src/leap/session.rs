//! One run's connection to Leap, and the life of a job from the cap to the journal.

use std::fs::File;
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};
use std::sync::{Arc, PoisonError};
use std::time::{Duration, UNIX_EPOCH};

use bittp_core::plugin::Cost;
use bittp_core::prelude::*;
use md5::{Digest, Md5};
use rand::RngExt;
use serde_json::{Value, json};
use tokio::runtime::Runtime;
use tokio::sync::{OnceCell, Semaphore};

use super::account::Account;
use super::api::{Api, Fault};
use super::jobs::{self, Status};
use super::journal::{Entry, Page};
use super::purse::Purse;
use super::solvers::{Kind, Solver, discover};
use super::upload::{self, hex};

/// Not inside a run's folder, because a repeated command gets a new one.
const DEFAULT_JOURNAL: &str = "runs/leap-journal";
/// Each upload needs its model on disk, and more at once would only share the same line.
const UPLOADS_AT_ONCE: usize = 2;
const CANCEL_POLL: Duration = Duration::from_millis(50);

/// The options that every Leap component has.
pub struct Access<'a> {
    pub profile: Option<&'a str>,
    pub solver_name: Option<&'a str>,
    pub journal: Option<&'a Path>,
    pub max_charge_secs: f64,
    pub in_flight: usize,
}

impl Access<'_> {
    pub fn check(&self) -> Result<(), Refusal> {
        Refusal::unless_within("max_charge_secs", self.max_charge_secs, 0.0..=1e9)?;
        Refusal::unless_within("in_flight", self.in_flight, 1..=100)
    }

    /// Reads the credentials. Nothing is sent yet.
    pub fn link(&self, kind: Kind, plan: &Plan) -> Result<Link, Refusal> {
        let account = Account::load(self.profile)?;
        let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build();
        Ok(Link(Some(Arc::new(Session {
            kind,
            choice: self.solver_name.map(str::to_owned).or(account.solver.clone()),
            journal: self.journal.map_or(DEFAULT_JOURNAL.into(), |path| {
                plan.config_folder.unwrap_or(Path::new("")).join(path)
            }),
            api: Api::new(account),
            runtime: runtime.map_err(|error| {
                Refusal::new("type", error.to_string(), "allow the program more threads and files")
            })?,
            solver: OnceCell::new(),
            purse: Purse::new(self.max_charge_secs),
            uploads: Semaphore::new(UPLOADS_AT_ONCE),
        }))))
    }
}

/// The session that all copies of a component share, once it is prepared.
#[derive(Clone, Default)]
pub struct Link(Option<Arc<Session>>);

impl Link {
    pub fn session(&self) -> Result<&Session, &'static str> {
        self.0.as_deref().ok_or("`prepare` was not called")
    }
}

impl std::fmt::Debug for Link {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Link")
    }
}

/// A job's model.
pub enum Payload<'a> {
    /// Writes a file to upload. It is not called for a job that the journal has.
    File(&'a dyn Fn(&mut BufWriter<&File>) -> io::Result<()>),
    Inline(Value),
}

/// A job to be done.
pub struct Order<'a> {
    /// Says which model this is, and with which of the user's options. The journal knows the job by it.
    pub description: &'a [u8],
    pub payload: Payload<'a>,
    pub params: Value,
    pub estimate_secs: f64,
    /// Kept with the job, and handed back with its answer.
    pub legend: Value,
}

pub struct Session {
    kind: Kind,
    choice: Option<String>,
    journal: PathBuf,
    api: Api,
    runtime: Runtime,
    solver: OnceCell<Result<Solver, String>>,
    purse: Purse,
    uploads: Semaphore,
}

impl Session {
    /// `None` if the run ends first.
    pub fn solver(&self, context: &Context) -> Result<Option<&Solver>, String> {
        let found = self.until_the_run_ends(
            context,
            self.solver.get_or_init(|| discover(&self.api, self.kind, self.choice.as_deref())),
        );
        found.map(|found| found.as_ref().map_err(String::clone)).transpose()
    }

    /// The answer to `order`, from the journal or from Leap, as `read` makes it of the answer's JSON and the legend.
    /// `None` if the cap or the end of the run comes first.
    pub fn fulfil<T>(
        &self,
        solver: &Solver,
        order: &Order,
        context: &mut Context,
        read: impl FnOnce(&str, &Value) -> Result<(T, Cost), PluginError>,
    ) -> Result<Option<T>, PluginError> {
        // The draw depends on the seed, the round and the subproblem, so only a repeated command makes the same key.
        let endpoint = self.runtime.block_on(self.api.endpoint())?.to_string();
        let origin = format!(
            "{endpoint} {} {:?} {}",
            self.kind.problem_type(),
            self.choice,
            context.rng().random::<u64>()
        );
        let key = hex(&Md5::new_with_prefix(origin).chain_update(order.description).finalize());
        let page = Page::new(&self.journal, &key);

        let known = page.read()?;
        let is_replay = known.is_some();
        let Some(reserved) = self.purse.reserve(order.estimate_secs, is_replay) else {
            context.stop_run(format!("stopped before passing `max_charge_secs` ({} s)", self.purse.cap_secs));
            return Ok(None);
        };
        let submitted = if is_replay { known } else { self.submit(solver, order, &page, &key, context)? };
        let answered = submitted.map(|entry| self.collect(entry, &page, context)).transpose()?.flatten();
        for notice in self.api.notices.lock().unwrap_or_else(PoisonError::into_inner).iter() {
            context.note(format!("Leap says that something is deprecated: {notice}"));
        }
        let Some(Entry { answer: Some(answer), legend, solver, .. }) = answered else { return Ok(None) };

        let unreadable = |error: PluginError| {
            format!("the answer in {} cannot be used: {}", page.path(), self.api.clean(&error.to_string()))
        };
        let (result, mut cost) = read(answer.get(), &legend).map_err(unreadable)?;
        cost.jobs = 1;
        // An answer that states no charge was not free.
        self.purse.settle(reserved, if cost.charge_secs > 0.0 { cost.charge_secs } else { reserved });
        context.spend(cost);
        context.tally("answers_from_the_journal", is_replay.into(), 1);
        context.note(format!("samples are from the solver {solver}; repair, refiners and the choice among samples are classical"));
        Ok(Some(result))
    }

    /// The entry of a job that may have been accepted. `None` if none was sent.
    fn submit(
        &self,
        solver: &Solver,
        order: &Order,
        page: &Page,
        key: &str,
        context: &Context,
    ) -> Result<Option<Entry>, PluginError> {
        let data = match &order.payload {
            Payload::Inline(data) => data.clone(),
            Payload::File(write) => {
                let Some(id) = self.until_the_run_ends(context, self.upload(write)) else { return Ok(None) };
                json!({ "format": "ref", "data": id.map_err(|error| format!("uploading the model: {error}"))? })
            }
        };
        if context.run_is_ending() {
            return Ok(None);
        } else if context.run_time_left().is_some_and(|left| left.as_secs_f64() < order.estimate_secs) {
            context.stop_run(format!(
                "stopped because a job of {:.1} s would not end within the time limit",
                order.estimate_secs
            ));
            return Ok(None);
        }

        let label = format!("bittp {key} {:x}", UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos());
        let job = json!({ "solver": solver.identity, "type": self.kind.problem_type(), "data": data, "params": order.params, "label": label });
        let mut entry = Entry::new(label, &self.api.clean(solver.name()), order.legend.clone());
        page.open(&entry)?;
        let rejection = match self.runtime.block_on(jobs::submit(&self.api, &job)) {
            Ok(Status { id: Some(id), answer, .. }) => {
                (entry.id, entry.answer) = (Some(id), answer);
                page.update(&entry)?;
                return Ok(Some(entry));
            }
            Ok(rejected) => rejected.reason(&self.api),
            Err(fault @ Fault::NoConnection(_)) => fault.to_string(),
            Err(fault) if fault.status().is_some_and(|status| status.is_client_error() && status != 408) => {
                fault.to_string()
            }
            // It may have arrived all the same; `collect` looks for it by its label.
            Err(_) => return Ok(Some(entry)),
        };
        page.discard()?;
        Err(format!("the job was not accepted, and nothing was charged for it: {rejection}").into())
    }

    async fn upload(
        &self,
        write: &dyn Fn(&mut BufWriter<&File>) -> io::Result<()>,
    ) -> Result<String, PluginError> {
        let _turn = self.uploads.acquire().await?;
        let no_room = |error: io::Error| {
            format!("cannot write it to a temporary file: {error}; set TMPDIR to a folder with room")
        };
        let file = tempfile::tempfile().map_err(no_room)?;
        let mut out = BufWriter::new(&file);
        write(&mut out).and_then(|()| out.into_inner().map_err(io::Error::from)).map_err(no_room)?;
        upload::upload(&self.api, file).await
    }

    /// The entry with its answer. `None` if the run ends first, which cancels the job if that can still be done.
    fn collect(
        &self,
        mut entry: Entry,
        page: &Page,
        context: &Context,
    ) -> Result<Option<Entry>, PluginError> {
        if entry.answer.is_some() {
            return Ok(Some(entry));
        }
        let kept = |fault: Fault| {
            format!(
                "{fault}. The job is in {}: repeat the command to collect it, or delete that file to pay for it again",
                page.path()
            )
        };
        if entry.id.is_none() {
            entry.id = self.runtime.block_on(jobs::find(&self.api, &entry.label)).map_err(kept)?;
            page.update(&entry)?;
        }
        let id = entry.id.as_deref().ok_or_else(|| {
            format!(
                "a submit got no clear reply, and Leap lists no job labelled `{}`. It was not sent again, lest it be paid twice. \
                 Repeat the command to look again; if Leap's dashboard does not show it either, delete {} first",
                entry.label,
                page.path()
            )
        })?;
        let Some(outcome) = self.until_the_run_ends(context, jobs::wait(&self.api, id)) else {
            if self.runtime.block_on(jobs::cancel(&self.api, id)) {
                page.discard()?;
            } else {
                context.note(
                    "some jobs could not be cancelled and may be charged; repeat the command to collect them",
                );
            }
            return Ok(None);
        };
        let job = outcome.map_err(kept)?;
        if job.is_final() && job.status != "COMPLETED" {
            page.discard()?;
            let (id, reason) = (self.api.clean(id), job.reason(&self.api));
            return Err(format!(
                "job {id} ended as {}: {reason}. Repeating the command submits a new one",
                job.status
            )
            .into());
        }
        entry.answer = Some(job.answer.ok_or_else(|| kept(Fault::NoReply("it holds no answer".into())))?);
        if let Err(error) = page.update(&entry) {
            // The answer is paid for, so it is used even if it cannot be kept.
            context.note(error);
        }
        Ok(Some(entry))
    }

    fn until_the_run_ends<T>(&self, context: &Context, work: impl Future<Output = T>) -> Option<T> {
        let ending = async {
            while !context.run_is_ending() {
                tokio::time::sleep(CANCEL_POLL).await;
            }
        };
        self.runtime.block_on(async {
            tokio::select! {
                biased;
                done = work => Some(done),
                () = ending => None,
            }
        })
    }
}
