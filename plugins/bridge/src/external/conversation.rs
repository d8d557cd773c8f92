//! One call to a child, from the request to the answer, and what happens when none comes.

use std::time::{Duration, Instant};

use bittp_core::abi::SolutionIds;
use bittp_core::plugin::host::Usage;
use bittp_core::prelude::*;

use super::child::{Child, Heard, locked};
use super::pool::{Launch, Pool};
use super::protocol::{self, Counted, Message, Ready};
use crate::link::{Answer, Request, count_child, crediting, solution_with_id};

const POLL: Duration = Duration::from_millis(5);
/// How long a child may take to answer once the run has ended.
const GRACE: Duration = Duration::from_secs(1);

/// The child that a scalarizer or an archive keeps between calls. A clone starts afresh.
#[derive(Debug, Default)]
pub struct KeptChild(Option<Child>);

impl Clone for KeptChild {
    fn clone(&self) -> Self {
        Self(None)
    }
}

impl KeptChild {
    /// A child that fails is dropped, which ends it.
    pub fn call(
        &mut self,
        pool: &Pool,
        request: Request,
        ids: &SolutionIds,
        context: &mut Context,
    ) -> Result<Answer, PluginError> {
        let child = self.0.take().map_or_else(|| pool.take(), Ok);
        let mut child = child.map_err(|error| format!("it cannot be started: {error}"))?;
        child.is_busy = true;
        let mut wait = Wait {
            child: &mut child,
            launch: &pool.launch,
            outlasts_a_failure: pool.launch.keeps_state || pool.launch.is_remote,
            began: Instant::now(),
            ended: None,
            has_asked_to_stop: false,
        };
        let Some(answer) = wait.converse(request, ids, context)? else {
            if !context.run_is_ending() || context.is_at_cap() {
                // The cap, or the failure of another call, is the cause to show.
                return Ok(Answer::default());
            }
            // A plugin whose calls are simply long must not fail every run that ends in the middle of one.
            if pool.launch.keeps_state || wait.began.elapsed() > 2 * *locked(&pool.slowest_answer) {
                let fix = if wait.child.ready.is_some() {
                    "poll `should_stop`"
                } else {
                    "it was still starting, so allow more time"
                };
                return Err(format!("it had not answered when the run ended, so it was killed; {fix}").into());
            }
            context.note("a plugin's last call was cut off when the run ended");
            return Ok(Answer::default());
        };
        pool.record_answer(wait.began.elapsed());
        child.is_busy = false;
        match pool.launch.keeps_state {
            true => self.0 = Some(child),
            false => pool.give_back(child),
        }
        Ok(answer)
    }
}

struct Wait<'a> {
    child: &'a mut Child,
    launch: &'a Launch,
    /// Whether its answer is still worth waiting for once another call has failed.
    outlasts_a_failure: bool,
    began: Instant,
    /// When the run was first seen to be ending, or to have failed.
    ended: Option<Instant>,
    has_asked_to_stop: bool,
}

impl Wait<'_> {
    /// None if the child has not answered when the run ends, or goes on paying past the cap on charges.
    fn converse(
        &mut self,
        request: Request,
        ids: &SolutionIds,
        context: &mut Context,
    ) -> Result<Option<Answer>, PluginError> {
        if self.child.ready.is_none() {
            // There is no call to stop yet.
            self.has_asked_to_stop = true;
            let Some(message) = self.next_message(context)? else { return Ok(None) };
            self.child.ready = Some(message.into_ready()?);
            (self.began, self.ended, self.has_asked_to_stop) = (Instant::now(), None, false);
        }
        let Ready { max_variables, is_revised } = self.child.ready.unwrap_or_default();
        let Some(line) = protocol::request(&request, is_revised.then_some(&self.launch.plan), context) else {
            return Ok(Some(Answer { max_variables, ..Answer::default() }));
        };
        self.child.send(line);
        while let Some(message) = self.next_message(context)? {
            let instance = context.instance();
            match message {
                Message::Offer { solution, child } => {
                    let offered = solution.read(ids, instance)?.solution().clone();
                    crediting(child.as_deref(), context, |context| context.offer(offered));
                }
                Message::Load { id } => self.child.send(protocol::loaded(solution_with_id(ids, id)?)),
                Message::Note { text } => context.note(text),
                Message::Cap { secs } => context.lower_cap(secs.max(0.0)),
                Message::Reserve { secs } => {
                    self.outlasts_a_failure = true;
                    self.child.send(protocol::allowed(context.reserve(secs)));
                }
                Message::Spend { cost } => {
                    self.outlasts_a_failure = true;
                    if !context.spend_in_good_faith(cost) && !self.launch.keeps_state {
                        return Ok(None);
                    }
                    self.child.send(protocol::allowed(!context.is_at_cap()));
                }
                Message::Answer(reply) => {
                    context.count_steps(reply.steps);
                    context.spend(reply.cost);
                    reply.seconds.inspect(|&secs| context.count_work(secs));
                    for (key, &Counted { calls, seconds, steps, gains }) in &reply.children {
                        let usage = Usage { calls, seconds, steps, gains, ..Usage::default() };
                        count_child(key, usage, context)?;
                    }
                    return reply.read(&request, ids, instance).map(Some);
                }
                Message::Error { message } => return Err(message.into()),
                Message::Ready { .. } => return Err("it said `ready` twice".into()),
            }
        }
        Ok(None)
    }

    /// None if the run has ended and the grace is over.
    fn next_message(&mut self, context: &Context) -> Result<Option<Message>, PluginError> {
        loop {
            if !self.has_asked_to_stop && context.should_stop() {
                self.child.send(protocol::STOP);
                self.has_asked_to_stop = true;
            }
            let grace = if self.child.ready.is_some() { GRACE } else { self.launch.starting_grace };
            // Only a failure elsewhere stops a call that still has time.
            let is_recalled = !self.outlasts_a_failure
                && context.should_stop()
                && context.time_left().is_none_or(|left| !left.is_zero());
            self.ended =
                (is_recalled || context.run_is_ending()).then(|| self.ended.unwrap_or_else(Instant::now));
            if self.ended.is_some_and(|ended| ended.elapsed() > grace) {
                return Ok(None);
            } else if context.run_time_left().is_none() && self.began.elapsed() > self.launch.timeout {
                let seconds = self.launch.timeout.as_secs_f64();
                return Err(format!("it had not answered after {seconds} s, so it was killed; if it needs longer, raise `timeout_secs`").into());
            }
            match self.child.listen(POLL) {
                Heard::Line(line) if !line.trim_ascii().is_empty() => return Message::parse(&line).map(Some),
                Heard::Line(_) | Heard::Nothing => {}
                Heard::End(Some(status)) => {
                    return Err(format!("it exited without answering ({status})").into());
                }
                Heard::End(None) => return Err("it closed its standard output without answering".into()),
            }
        }
    }
}
