//! The host's functions, as code inside a library calls them.
//!
//! Every `unsafe` block here rests on the same two facts: the call is under way for as long as its relay lives, and what
//! the host is passed outlives the function that it is passed to.

use std::ptr::null;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::layout::{self, Call, Host};
use super::{
    Additions, Additions2, Additions3, Declaration, FlatSolution, Form, PlanDetails, WholeHost, c_text,
};
use crate::plugin::host::{Account, HostCharges, OwningRun, StopReason};
use crate::plugin::{Context, Cost, PluginError, Refusal};
use crate::problem::{Evaluated, Forms, Instance, Objectives, Solution, Subproblem, Tour};

#[derive(Debug)]
pub(super) struct Relay {
    call: *const Call,
    host: &'static Host,
    additions: &'static Additions,
    additions_2: &'static Additions2,
    additions_3: &'static Additions3,
    max_points: usize,
    deadline: Option<Instant>,
    /// The keys of the children that have been called. Inside a library, a child's row is its place here.
    children: Mutex<Vec<String>>,
}

// SAFETY: a context reaches through `&self` only those functions that the header allows from several threads,
// and `witness`, `reserve` and `spend`, which it calls while it is borrowed mutably.
unsafe impl Sync for Relay {}

/// The moment that lies `seconds` ahead; none if they are infinite.
pub(super) fn after(seconds: f64) -> Option<Instant> {
    Duration::try_from_secs_f64(seconds).ok().map(|span| Instant::now() + span)
}

impl Relay {
    /// The relay must be dropped before `call` returns to the host.
    pub(super) unsafe fn new(call: *const Call) -> Self {
        let Call { host, max_points, run_seconds_left, .. } = unsafe { call.read() };
        let WholeHost { host, additions, additions_2, additions_3 } = unsafe { &*host.cast() };
        Self {
            call,
            host,
            additions,
            additions_2,
            additions_3,
            max_points,
            deadline: after(run_seconds_left),
            children: Mutex::default(),
        }
    }

    pub(super) fn plan_details(&self) -> PlanDetails {
        unsafe { (self.additions.plan_details)(self.call) }
    }

    pub(super) fn declare(&self, declaration: &Declaration, may_charge: bool, takes: Forms) {
        unsafe { (self.additions.declare)(self.call, declaration) };
        unsafe { (self.additions_3.declare_forms)(self.call, takes.time_cap, takes.reference) };
        if may_charge {
            unsafe { (self.additions_2.declare_charges)(self.call) }
        }
    }

    /// The call's subproblem: `view` with its details.
    pub(super) unsafe fn subproblem(
        &self,
        view: *const layout::Subproblem,
        instance: &Instance,
    ) -> Result<Subproblem, PluginError> {
        let mut subproblem = unsafe { (*view).read(instance) }?;
        unsafe { (self.additions.details)(self.call).read_into(&mut subproblem, instance) }?;
        unsafe { (self.additions_3.form)(self.call) }.read_into(&mut subproblem);
        Ok(subproblem)
    }

    pub(super) fn alternatives(&self, subproblem: usize) -> layout::Points {
        unsafe { (self.additions.alternatives)(self.call, subproblem) }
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
        let flat = returned(solution, instance)?;
        unsafe { (self.host.put_solution)(self.call, &flat.view(), null()) };
        Ok(())
    }

    pub(super) fn put_alternative(
        &self,
        solution: &Solution,
        instance: &Instance,
    ) -> Result<(), PluginError> {
        let flat = returned(solution, instance)?;
        unsafe { (self.additions.put_alternative)(self.call, &flat.view()) };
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
        layout::Subproblem::with(subproblem, instance, |view, details, is_auxiliary| unsafe {
            (self.host.put_subproblem)(self.call, view);
            (self.additions.put_details)(self.call, &details);
            (self.additions_3.put_form)(self.call, &Form::of(subproblem));
            if is_auxiliary {
                (self.additions_2.mark_auxiliary)(self.call);
            }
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

    /// Hands over what the context has counted for the run record.
    pub(super) fn put_accounts(&self, context: &Context) {
        if let Some(invalid) = &context.bad_offer {
            self.fail(&format!("it offered a false solution: {invalid}"));
        }
        unsafe { (self.host.count_steps)(self.call, context.counts.steps) };
        for (what, tally) in &context.counts.tallies {
            unsafe { (self.host.tally)(self.call, c_text(what).as_ptr(), tally.count, tally.of) };
        }
        for (key, &usage) in &context.counts.usages {
            unsafe { (self.additions.count_child)(self.call, c_text(key).as_ptr(), &usage.into()) };
        }
    }

    fn children(&self) -> MutexGuard<'_, Vec<String>> {
        self.children.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn returned<'a>(solution: &'a Solution, instance: &Instance) -> Result<FlatSolution<'a>, String> {
    FlatSolution::new(solution, instance)
        .map_err(|invalid| format!("it returned a false solution: {invalid}"))
}

impl HostCharges for Relay {
    fn reserve(&self, secs: f64) -> bool {
        unsafe { (self.additions_2.reserve)(self.call, secs) }
    }

    /// The host's `should_stop` says when the cap is reached.
    fn spend(&self, Cost { jobs, run_secs, charge_secs, qpu_secs }: Cost) -> bool {
        unsafe { (self.host.spend)(self.call, jobs, run_secs, charge_secs, qpu_secs) };
        true
    }
}

impl OwningRun for Relay {
    fn account(&self) -> Account<'_> {
        Account::Host(self)
    }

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

    fn stop(&self, reason: StopReason) {
        unsafe { (self.host.stop_run)(self.call, c_text(&reason.message).as_ptr()) }
    }

    fn given_tour(&self) -> Option<Tour> {
        let mut cities = vec![0; unsafe { (*self.call).instance.as_ref() }?.city_count];
        let is_given = unsafe { (self.additions.given_tour)(self.call, cities.as_mut_ptr()) };
        is_given.then(|| Tour::new(&cities).ok())?
    }

    fn row_of(&self, key: &str) -> Option<u32> {
        let mut keys = self.children();
        let row = keys.iter().position(|known| known == key).unwrap_or_else(|| {
            keys.push(key.to_owned());
            keys.len() - 1
        });
        Some(row as u32)
    }

    fn witness(&self, offer: &Evaluated) {
        let flat = FlatSolution::of(offer);
        let child = offer.finder.and_then(|row| self.children().get(row as usize).map(|key| c_text(key)));
        match child {
            Some(key) => unsafe { (self.additions.offer_of_child)(self.call, key.as_ptr(), &flat.view()) },
            None => unsafe { (self.host.offer)(self.call, &flat.view()) },
        }
    }
}
