//! One run's connection to Leap, and the life of a job from the cap to the journal.

use std::fs::File;
use std::io::{self, BufWriter};
use std::path::PathBuf;
use std::sync::PoisonError;
use std::time::{Duration, UNIX_EPOCH};

use bittp_core::plugin::Cost;
use bittp_core::prelude::*;
use md5::{Digest, Md5};
use rand::RngExt;
use reqwest::StatusCode;
use serde_json::{Value, json};
use tokio::runtime::Runtime;
use tokio::sync::{OnceCell, Semaphore};

use super::account::Account;
use super::api::Api;
use super::fault::Fault;
use super::hosts::spellings;
use super::jobs::{self, Status};
use super::journal::{Entry, Page};
use super::order::{Order, Payload};
use super::outbox::Outbox;
use super::solvers::{Kind, Solver, discover};
use super::upload::{self, hex};
use super::{advice, download};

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

enum Collected {
    Answered(Entry),
    /// It failed or was cancelled, and is out of the journal.
    Ended(Status),
    /// The run ended first.
    Interrupted,
}

impl Session {
    pub fn new(account: Account, kind: Kind, choice: Option<String>, journal: PathBuf) -> io::Result<Self> {
        Ok(Self {
            kind,
            choice,
            // A script may change its folder during a run, and must not lose the jobs that are paid for.
            journal: std::path::absolute(journal)?,
            api: Api::new(account),
            runtime: tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build()?,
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
        advice::before_a_change(error, &self.journal)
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
        solver: &Solver,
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

        let obtained = self.obtain(solver, order, &page, &keys[0], context);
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
        solver: &Solver,
        order: &Order,
        page: &Page,
        key: &str,
        context: &mut Context,
    ) -> Result<Option<(Entry, bool)>, PluginError> {
        let known = page.read()?;
        let is_replay = known.is_some();
        // A job that is paid for is collected even at the cap.
        if !context.reserve(OVERRUN * order.estimate_secs) && !is_replay {
            return Ok(None);
        }
        let submitted = if is_replay { known } else { self.submit(solver, order, page, key, context)? };
        let Some(entry) = submitted else { return Ok(None) };
        match self.collect(entry, page, context)? {
            Collected::Answered(entry) => {
                Ok(self.with_file(entry, page, context)?.map(|entry| (entry, is_replay)))
            }
            Collected::Interrupted => Ok(None),
            // An earlier command asked for that, and could not wait to see it done.
            Collected::Ended(job) if is_replay && job.status == "CANCELLED" => {
                self.obtain(solver, order, page, key, context)
            }
            Collected::Ended(job) => {
                let (id, reason) =
                    (self.api.clean(job.id.as_deref().unwrap_or_default()), job.reason(&self.api));
                Err(format!(
                    "job {id} ended as {}: {reason}. Repeating the command submits a new one",
                    job.status
                )
                .into())
            }
        }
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
        let label = format!("bittp {key} {:x}", UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos());
        let job = json!({ "solver": solver.identity, "type": self.kind.problem_type(), "data": data, "params": order.params, "label": label });
        let mut entry = Entry::new(label, &self.api.clean(solver.name()), order.legend.clone());
        let mut refusals = 0;
        while has_time_for(order, context) {
            page.open(&entry)?;
            let (reason, is_busy, asked_pause) =
                match self.runtime.block_on(self.outbox.submit(&self.api, job.clone())) {
                    Ok(Status { id: Some(id), answer, .. }) => {
                        (entry.id, entry.answer) = (Some(id), answer);
                        page.update(&entry)?;
                        return Ok(Some(entry));
                    }
                    Ok(rejected) => (rejected.reason(&self.api), rejected.error_code == 429, None),
                    Err(fault) if fault.was_never_sent() => (fault.to_string(), false, None),
                    Err(fault)
                        if fault.status().is_some_and(|status| status.is_client_error() && status != 408) =>
                    {
                        (
                            fault.to_string(),
                            fault.status() == Some(StatusCode::TOO_MANY_REQUESTS),
                            fault.retry_after(),
                        )
                    }
                    // It may have arrived all the same; `collect` looks for it by its label.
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

    async fn upload(
        &self,
        write: &dyn Fn(&mut BufWriter<&File>) -> io::Result<()>,
    ) -> Result<String, PluginError> {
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

    /// Waits for the job. If the run ends first, it cancels the job if that can still be done.
    fn collect(&self, mut entry: Entry, page: &Page, context: &Context) -> Result<Collected, PluginError> {
        if entry.answer.is_some() {
            return Ok(Collected::Answered(entry));
        }
        let kept = |fault| advice::to_collect(fault, page);
        if entry.id.is_none() {
            entry.id = self.runtime.block_on(jobs::find(&self.api, &entry.label)).map_err(kept)?;
            page.update(&entry)?;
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
            return Ok(Collected::Interrupted);
        };
        let job = outcome.map_err(kept)?;
        if job.is_final() && job.status != "COMPLETED" {
            page.discard()?;
            return Ok(Collected::Ended(job));
        }
        entry.answer = Some(job.answer.ok_or_else(|| kept(Fault::NoReply("it holds no answer".into())))?);
        keep(&entry, page, context);
        Ok(Collected::Answered(entry))
    }

    /// Where the answer is a file, the entry with that file. `None` if the run ends first.
    fn with_file(
        &self,
        mut entry: Entry,
        page: &Page,
        context: &Context,
    ) -> Result<Option<Entry>, PluginError> {
        let Some(answer) = entry.answer.as_deref().filter(|_| self.kind == Kind::Nonlinear) else {
            return Ok(Some(entry));
        };
        let Some(fetched) = self.until_the_run_ends(context, download::attach_file(&self.api, answer)) else {
            context.note("some answers are paid for but not downloaded; repeat the command to collect them");
            return Ok(None);
        };
        if let Some(whole) = fetched.map_err(|fault| advice::to_collect(fault, page))? {
            entry.answer = Some(whole);
            keep(&entry, page, context);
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
