//! The host's functions, as code inside a library calls them.
//!
//! Every `unsafe` block here rests on the same two facts: the call is under way for as long as its relay lives, and what
//! the host is passed outlives the function that it is passed to.

use std::ptr::null;
use std::time::{Duration, Instant};

use super::layout::{self, Call, Host};
use super::{FlatSolution, c_text};
use crate::plugin::{Context, Cost, OwningRun, PluginError, Refusal};
use crate::problem::{Evaluated, Instance, Objectives, Solution, Subproblem};

#[derive(Debug)]
pub(super) struct Relay {
    call: *const Call,
    host: &'static Host,
    max_points: usize,
    deadline: Option<Instant>,
}

// SAFETY: a context reaches through `&self` only those functions that the header allows from several threads.
unsafe impl Sync for Relay {}

/// The moment that lies `seconds` ahead; none if they are infinite.
pub(super) fn after(seconds: f64) -> Option<Instant> {
    Duration::try_from_secs_f64(seconds).ok().map(|span| Instant::now() + span)
}

impl Relay {
    /// The relay must be dropped before `call` returns to the host.
    pub(super) unsafe fn new(call: *const Call) -> Self {
        let Call { host, max_points, run_seconds_left, .. } = unsafe { call.read() };
        Self { call, host: unsafe { &*host }, max_points, deadline: after(run_seconds_left) }
    }

    pub(super) fn fail(&self, cause: &str) {
        unsafe { (self.host.fail)(self.call, c_text(cause).as_ptr()) }
    }

    pub(super) fn refuse(&self, refusal: &Refusal) {
        let [key, cause, fix] = [&refusal.key, &refusal.cause, &refusal.fix].map(|text| c_text(text));
        unsafe { (self.host.refuse)(self.call, key.as_ptr(), cause.as_ptr(), fix.as_ptr()) }
    }

    pub(super) fn load(&self, id: u64, instance: &Instance) -> Result<Evaluated, PluginError> {
        let (mut tour, mut packing) = (vec![0; instance.city_count()], vec![0; instance.items().len()]);
        if !unsafe { (self.host.load)(self.call, id, tour.as_mut_ptr(), packing.as_mut_ptr()) } {
            return Err(format!("the host has no point {id}").into());
        }
        let view = layout::Solution { tour: tour.as_ptr(), packing: packing.as_ptr() };
        Ok(instance.evaluate(unsafe { view.read(instance) }?)?)
    }

    pub(super) fn put_solution(&self, solution: &Solution, instance: &Instance) -> Result<(), PluginError> {
        let flat = FlatSolution::new(solution, instance)
            .map_err(|invalid| format!("it returned a false solution: {invalid}"))?;
        unsafe { (self.host.put_solution)(self.call, &flat.view(), null()) };
        Ok(())
    }

    pub(super) fn put_point(&self, id: u64) {
        unsafe { (self.host.put_point)(self.call, id) }
    }

    pub(super) fn put_subproblem(
        &self,
        subproblem: &Subproblem,
        instance: &Instance,
    ) -> Result<(), PluginError> {
        layout::Subproblem::with(subproblem, instance, |view| unsafe {
            (self.host.put_subproblem)(self.call, view)
        })
    }

    pub(super) fn put_state(&self, bits: &[bool], variables: usize) -> Result<(), PluginError> {
        if bits.len() != variables {
            return Err(format!("it gave {} bits for {variables} variables", bits.len()).into());
        }
        // A `bool` is a byte that holds 0 or 1.
        unsafe { (self.host.put_state)(self.call, bits.as_ptr().cast()) };
        Ok(())
    }

    /// Hands over what the context was offered, and what it has counted for the run record.
    pub(super) fn put_accounts(&self, context: &Context) {
        for flat in
            context.offers.iter().flat_map(|offer| FlatSolution::new(offer.solution(), context.instance()))
        {
            unsafe { (self.host.offer)(self.call, &flat.view()) };
        }
        if let Some(invalid) = &context.bad_offer {
            self.fail(&format!("it offered a false solution: {invalid}"));
        }
        let Cost { jobs, run_secs, charge_secs, qpu_secs } = context.cost;
        unsafe { (self.host.count_steps)(self.call, context.steps) };
        unsafe { (self.host.spend)(self.call, jobs, run_secs, charge_secs, qpu_secs) };
        for (what, tally) in &context.tallies {
            unsafe { (self.host.tally)(self.call, c_text(what).as_ptr(), tally.count, tally.of) };
        }
    }
}

impl OwningRun for Relay {
    fn max_points(&self) -> usize {
        self.max_points
    }

    fn deadline(&self) -> Option<Instant> {
        self.deadline
    }

    fn is_ending(&self) -> bool {
        unsafe { (self.host.run_is_ending)(self.call) }
    }

    fn recalls(&self) -> bool {
        unsafe { (self.host.should_stop)(self.call) }
    }

    fn wants(&self, point: Objectives) -> bool {
        unsafe { (self.host.wants)(self.call, &point.into()) }
    }

    fn note(&self, text: String) {
        unsafe { (self.host.note)(self.call, c_text(&text).as_ptr()) }
    }

    fn stop(&self, reason: String) {
        unsafe { (self.host.stop_run)(self.call, c_text(&reason).as_ptr()) }
    }
}
