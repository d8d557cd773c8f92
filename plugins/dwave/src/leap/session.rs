//! One run's connection to Leap, and the life of a job from the cap to the journal.

use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};
use std::sync::PoisonError;
use std::time::{Duration, UNIX_EPOCH};

use bittp_core::plugin::Cost;
use bittp_core::prelude::*;
use md5::{Digest, Md5};
use rand::RngExt;
use reqwest::StatusCode;
use serde_json::{Value, json};
use tokio::runtime::{Builder, Runtime};
use tokio::sync::{OnceCell, Semaphore};

use super::account::Account;
use super::api::Api;
use super::fault::Fault;
use super::hosts::spellings;
use super::jobs::{self, Status};
use super::journal::{self, Entry, FORMAT_VERSION, Page};
use super::order::{Order, Payload, WriteModel};
use super::outbox::Outbox;
use super::solvers::{Kind, Solver, discover};
use super::upload::{self, hex};
use super::{advice, download};

/// Not inside a run's folder, because a repeated command gets a new one.
const DEFAULT_JOURNAL: &str = "runs/leap-journal";
/// Each upload needs its model on disk, and more at once would only share the same line.
const UPLOADS_AT_ONCE: usize = 2;
/// Solvers run a little past their time limit, and that is charged too.
const OVERRUN: f64 = 1.05;
const CANCEL_POLL: Duration = Duration::from_millis(50);

pub struct Session {
    kind: Kind,
    choice: Option<String>,
    journal: PathBuf,
    api: Api,
    runtime: Runtime,
    solver: OnceCell<Result<Solver, String>>,
    outbox: Outbox,
    uploads: Semaphore,
}

impl std::fmt::Debug for Session {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Session")
    }
}

impl Session {
    /// Reads the credentials. Nothing is sent yet.
    pub fn new(
        kind: Kind,
        profile: Option<&str>,
        solver_name: Option<String>,
        journal: Option<&Path>,
        plan: &Plan,
    ) -> Result<Self, Refusal> {
        let account = Account::load(profile)?;
        let journal = journal
            .map_or(DEFAULT_JOURNAL.into(), |path| plan.config_folder.unwrap_or(Path::new("")).join(path));
        let refusal = |error: io::Error| {
            Refusal::new("type", error.to_string(), "allow the program more threads and files")
        };
        Ok(Self {
            kind,
            choice: solver_name.or(account.solver.clone()),
            // A script may change its folder during a run, and must not lose the jobs that are paid for.
            journal: std::path::absolute(journal).map_err(refusal)?,
            api: Api::new(account),
            runtime: Builder::new_multi_thread().worker_threads(1).enable_all().build().map_err(refusal)?,
            solver: OnceCell::new(),
            outbox: Outbox::default(),
            uploads: Semaphore::new(UPLOADS_AT_ONCE),
        })
    }

    /// `None` if the run ends first.
    pub fn solver(&self, context: &Context) -> Result<Option<&Solver>, String> {
        let found = self.until_the_run_ends(
            context,
            self.solver.get_or_init(|| discover(&self.api, self.kind, self.choice.as_deref())),
        );
        self.pass_on_notices(context);
        found.map(|found| found.as_ref().map_err(|error| self.before_a_change(error.clone()))).transpose()
    }

    /// For an error that asks for other options, under which the journal would not know this command's jobs.
    pub fn before_a_change(&self, error: String) -> String {
        if !journal::has_jobs(&self.journal) {
            return error;
        }
        format!(
            "{error}. But if this command has jobs in {}, keep its endpoint, region, solver and options: with others, \
             they would be paid for again",
            self.journal.display()
        )
    }

    /// A server's text, made fit for a message.
    pub fn clean(&self, text: &str) -> String {
        self.api.clean(text)
    }

    fn pass_on_notices(&self, context: &Context) {
        for notice in self.api.notices.lock().unwrap_or_else(PoisonError::into_inner).iter() {
            context.note(format!("Leap says that something is deprecated: {notice}"));
        }
    }

    /// The answer to `order`, from the journal or from Leap, as `read` makes it of the answer's JSON and the legend.
    /// `None` if the cap or the end of the run comes first.
    pub fn fulfil<T>(
        &self,
        order: &Order,
        context: &mut Context,
        read: impl FnOnce(&str, &Value) -> Result<(T, Cost), PluginError>,
    ) -> Result<Option<T>, PluginError> {
        // The draw depends on the seed, the round and the subproblem, so only a repeated command makes the same key.
        let (kind, draw) = (self.kind.problem_type(), context.rng().random::<u64>());
        let key = |endpoint| {
            let origin = format!("{endpoint} {kind} {:?} {draw}", self.choice);
            hex(&Md5::new_with_prefix(origin).chain_update(order.description).finalize())
        };
        let keys: Vec<String> =
            spellings(self.runtime.block_on(self.api.endpoint())?).into_iter().map(key).collect();
        let page = Page::find(&self.journal, &keys);

        let obtained = self.obtain(order, &page, context);
        self.pass_on_notices(context);
        let Some((Entry { answer: Some(answer), legend, solver, .. }, is_replay)) = obtained? else {
            return Ok(None);
        };

        let unreadable = |error: PluginError| {
            format!("the answer in {} cannot be used: {}", page.path(), self.api.clean(&error.to_string()))
        };
        let outcome = read(answer.get(), &legend);
        let mut cost = outcome.as_ref().map(|(_, cost)| *cost).unwrap_or_default();
        cost.jobs = 1;
        if cost.charge_secs <= 0.0 {
            cost.charge_secs = order.estimate_secs;
            context.note("some answers state no charge, so their estimate is counted as charged");
        }
        context.spend(cost);
        let (result, _) = outcome.map_err(unreadable)?;
        context.tally("answers_from_the_journal", is_replay.into(), 1);
        context.note(format!("samples are from the solver {solver}; repair, refiners and the choice among samples are classical"));
        Ok(Some(result))
    }

    /// The answered entry, and whether an earlier command had submitted it.
    fn obtain(
        &self,
        order: &Order,
        page: &Page,
        context: &mut Context,
    ) -> Result<Option<(Entry, bool)>, PluginError> {
        let known = page.read()?;
        let is_replay = known.is_some();
        // A job that is paid for is collected even at the cap.
        if !context.reserve(OVERRUN * order.estimate_secs) && !is_replay {
            return Ok(None);
        }
        let submitted = if is_replay { known } else { self.submit(order, page, context)? };
        let Some(mut entry) = submitted else { return Ok(None) };
        if entry.answer.is_none() {
            let Some(job) = self.wait(&mut entry, page, context)? else { return Ok(None) };
            if job.is_final() && job.status != "COMPLETED" {
                page.discard()?;
                // An earlier command asked for that, and could not wait to see it done.
                if is_replay && job.status == "CANCELLED" {
                    return self.obtain(order, page, context);
                }
                let id = self.api.clean(job.id.as_deref().unwrap_or_default());
                let ending = format!("job {id} ended as {}: {}", job.status, job.reason(&self.api));
                return Err(format!("{ending}. Repeating the command submits a new one").into());
            }
            let lacking = || advice::to_collect(Fault::NoReply("it holds no answer".into()), page);
            entry.answer = Some(job.answer.ok_or_else(lacking)?);
            keep(&entry, page, context);
        }
        // The nonlinear solver's answer only says where its file is.
        if let Some(answer) = entry.answer.as_deref().filter(|_| self.kind == Kind::Nonlinear) {
            let Some(fetched) = self.until_the_run_ends(context, download::attach_file(&self.api, answer))
            else {
                context
                    .note("some answers are paid for but not downloaded; repeat the command to collect them");
                return Ok(None);
            };
            if let Some(whole) = fetched.map_err(|fault| advice::to_collect(fault, page))? {
                entry.answer = Some(whole);
                keep(&entry, page, context);
            }
        }
        Ok(Some((entry, is_replay)))
    }

    /// The entry of a job that may have been accepted. `None` if none was sent.
    fn submit(&self, order: &Order, page: &Page, context: &Context) -> Result<Option<Entry>, PluginError> {
        let data = match &order.payload {
            Payload::Inline(data) => data.clone(),
            Payload::File(write) => {
                let Some(id) = self.until_the_run_ends(context, self.upload(*write)) else { return Ok(None) };
                json!({ "format": "ref", "data": id.map_err(|error| format!("uploading the model: {error}"))? })
            }
        };
        let label = format!("bittp {} {:x}", page.key, UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos());
        let job = json!({ "solver": order.solver.identity, "type": self.kind.problem_type(), "data": data, "params": order.params, "label": label });
        let (solver, legend) = (self.api.clean(order.solver.name()), order.legend.clone());
        let mut entry =
            Entry { format_version: FORMAT_VERSION, label, solver, id: None, legend, answer: None };
        let mut refusals = 0;
        while has_time_for(order, context) {
            page.open(&entry)?;
            let receipt = self.runtime.block_on(self.outbox.submit(&self.api, job.clone()));
            let (reason, is_busy, asked_pause) = match receipt {
                Ok(Status { id: Some(id), answer, .. }) => {
                    (entry.id, entry.answer) = (Some(id), answer);
                    page.update(&entry)?;
                    return Ok(Some(entry));
                }
                Ok(rejected) => (rejected.reason(&self.api), rejected.error_code == 429, None),
                Err(fault) if fault.was_never_sent() => (fault.to_string(), false, None),
                Err(ref fault @ Fault::Refused { status, retry_after, .. })
                    if status.is_client_error() && status != 408 =>
                {
                    (fault.to_string(), status == StatusCode::TOO_MANY_REQUESTS, retry_after)
                }
                // It may have arrived all the same; `wait` looks for it by its label.
                Err(fault) => {
                    log::warn!("{fault}; looking for the job by its label");
                    return Ok(Some(entry));
                }
            };
            page.discard()?;
            if !is_busy {
                return Err(
                    format!("the job was not accepted, and nothing was charged for it: {reason}").into()
                );
            }
            let pause = asked_pause.unwrap_or_default().max(self.api.pause(refusals));
            log::warn!("{reason}; sending the job again in {:.0} s", pause.as_secs_f64());
            self.until_the_run_ends(context, async { tokio::time::sleep(pause).await });
            refusals += 1;
        }
        Ok(None)
    }

    async fn upload(&self, write: WriteModel<'_>) -> Result<String, PluginError> {
        let _turn = self.uploads.acquire().await?;
        let no_room = |error: io::Error| {
            format!(
                "cannot write it to a temporary file: {error}; set TMPDIR (on Windows, TMP) to a folder with room"
            )
        };
        let file = tempfile::tempfile().map_err(no_room)?;
        let mut out = BufWriter::new(&file);
        write(&mut out).and_then(|()| out.into_inner().map_err(io::Error::from)).map_err(no_room)?;
        upload::upload(&self.api, file).await
    }

    /// The job's last status. If the run ends first, it is `None`, and the job is cancelled if that can still be done.
    fn wait(&self, entry: &mut Entry, page: &Page, context: &Context) -> Result<Option<Status>, PluginError> {
        let kept = |fault| advice::to_collect(fault, page);
        if entry.id.is_none() {
            entry.id = self.runtime.block_on(jobs::find(&self.api, &entry.label)).map_err(kept)?;
            page.update(entry)?;
        }
        let id = entry.id.as_deref().ok_or_else(|| advice::to_find(&entry.label, page))?;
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
        Ok(Some(outcome.map_err(kept)?))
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

fn has_time_for(order: &Order, context: &Context) -> bool {
    if context.run_is_ending() {
        return false;
    }
    let is_late = context.run_time_left().is_some_and(|left| left.as_secs_f64() < order.run_secs);
    if is_late {
        context.stop_run(format!(
            "stopped because a job of {:.1} s would not end within the time limit",
            order.run_secs
        ));
    }
    !is_late
}

/// The answer is paid for, so it is used even if it cannot be kept.
fn keep(entry: &Entry, page: &Page, context: &Context) {
    if let Err(error) = page.update(entry) {
        context.note(error);
    }
}
