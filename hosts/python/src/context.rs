//! A call's context, as Python code reaches it.

#![expect(unsafe_code, reason = "Python objects cannot carry the lifetime of what a call borrows")]

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::NonNull;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, OnceLock, PoisonError, TryLockError};
use std::time::{Duration, Instant};

use bittp_bridge::host::{count_child, crediting, solution_with_id};
use bittp_core::abi::SolutionIds;
use bittp_core::plugin::Cost;
use bittp_core::plugin::host::{Charges, HostCharges, Usage};
use bittp_core::prelude::*;
use bittp_run::DetachedCall;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use rand::RngExt;

use crate::calls::{NOTICE, call, call_method, interrupt_thread};
use crate::errors::{bad_input, failure};
use crate::instance::Problem;
use crate::values::{self, Object};
use crate::waiting::heeding_signals;

/// The context and the ids of a call that is under way.
struct Borrow(NonNull<Context<'static>>, NonNull<SolutionIds>);

// SAFETY: both may be sent, and the mutex in `BorrowedContext` lets one thread at a time use them.
unsafe impl Send for Borrow {}

/// It is empty once its call has returned, however long Python keeps it.
#[pyclass(frozen, module = "bittp._native")]
pub struct BorrowedContext(Mutex<Option<Borrow>>);

impl BorrowedContext {
    /// Lends `context` and `ids` to Python for as long as `work` takes.
    pub fn during<'py, T>(
        py: Python<'py>,
        context: &mut Context,
        ids: &SolutionIds,
        work: impl FnOnce(&Bound<'py, Self>) -> PyResult<T>,
    ) -> PyResult<T> {
        struct Recall<'py>(Bound<'py, BorrowedContext>);
        impl Drop for Recall<'_> {
            fn drop(&mut self) {
                let BorrowedContext(loan) = self.0.get();
                if loan.try_lock().map(|mut loan| *loan = None).is_err() {
                    // A thread of the function's own is still using it, and may need the GIL to finish.
                    self.0.py().detach(|| *loan.lock().unwrap_or_else(PoisonError::into_inner) = None);
                }
            }
        }
        let loan = Borrow(NonNull::from(context).cast(), NonNull::from(ids));
        let recall = Recall(Bound::new(py, Self(Mutex::new(Some(loan))))?);
        work(&recall.0)
    }

    fn with<T>(&self, work: impl FnOnce(&mut Context, &SolutionIds) -> T) -> PyResult<T> {
        let mut loan = match self.0.try_lock() {
            Ok(loan) => loan,
            Err(TryLockError::Poisoned(poisoned)) => poisoned.into_inner(),
            Err(TryLockError::WouldBlock) => {
                return Err(failure("the context is in use by a built-in that has not returned"));
            }
        };
        let Borrow(context, ids) =
            loan.as_mut().ok_or_else(|| failure("the call that this context was given to has returned"))?;
        // SAFETY: `during` holds both borrows, and does not return until it has emptied the loan under this lock. `work` takes
        // any lifetime, so nothing that it keeps can outlive them.
        Ok(unsafe { work(context.as_mut(), ids.as_ref()) })
    }
}

#[pymethods]
impl BorrowedContext {
    /// As a subprocess gets it.
    fn draw_seed(&self) -> PyResult<u32> {
        self.with(|context, _| context.rng().random::<u32>() >> 1)
    }

    fn max_points(&self) -> PyResult<usize> {
        self.with(|context, _| context.max_points())
    }

    fn seconds_left(&self) -> PyResult<f64> {
        self.with(|context, _| context.time_left().map_or(f64::INFINITY, |left| left.as_secs_f64()))
    }

    fn should_stop(&self) -> PyResult<bool> {
        self.with(|context, _| context.should_stop())
    }

    fn given_tour(&self) -> PyResult<Option<Vec<u32>>> {
        self.with(|context, _| context.given_tour().map(|tour| tour.cities().to_vec()))
    }

    fn steps_counted(&self) -> PyResult<u64> {
        self.with(|context, _| context.steps_counted())
    }

    #[pyo3(signature = (key, calls = 0, seconds = 0.0, steps = 0, gains = None))]
    fn count_child(
        &self,
        key: &str,
        calls: u64,
        seconds: f64,
        steps: u64,
        gains: Option<u64>,
    ) -> PyResult<()> {
        let usage = Usage { calls, seconds, steps, gains, ..Usage::default() };
        self.with(|context, _| count_child(key, usage, context))?.map_err(bad_input)
    }

    fn offer(&self, solution: &Object, child: Option<String>) -> PyResult<()> {
        self.with(|context, ids| {
            let found = values::read_evaluated(solution, ids, context.instance())?;
            if context.wants(found.objectives()) {
                crediting(child.as_deref(), context, |context| context.offer(found.solution().clone()));
            }
            Ok(())
        })?
    }

    fn load<'py>(&self, py: Python<'py>, id: u64) -> PyResult<Object<'py>> {
        self.with(|_, ids| values::solution(py, solution_with_id(ids, id).map_err(bad_input)?.solution()))?
    }

    fn note(&self, text: String) -> PyResult<()> {
        self.with(|context, _| context.note(text))
    }

    fn count_steps(&self, steps: u64) -> PyResult<()> {
        self.with(|context, _| context.count_steps(steps))
    }

    fn count_work(&self, secs: f64) -> PyResult<()> {
        self.with(|context, _| context.count_work(secs))
    }

    /// False if the call is to be cut off.
    fn spend(&self, run_secs: f64, charge_secs: f64, qpu_secs: f64) -> PyResult<bool> {
        let cost = Cost { jobs: 1, run_secs, charge_secs, qpu_secs };
        self.with(|context, _| context.spend_in_good_faith(cost))
    }
}

/// The `bittp.Context` of a subprocess, which asks the bittp that has started it.
#[derive(Debug)]
struct ServedContext(AssertUnwindSafe<Py<PyAny>>);

impl ServedContext {
    /// Without an answer, nothing more may be paid for.
    fn ask(&self, method: &str, argument: impl for<'py> IntoPyObject<'py>) -> bool {
        let ask = |py: Python| call_method(self.0.bind(py), method, (argument,))?.is_truthy();
        Python::try_attach(|py| ask(py).unwrap_or(false)).unwrap_or(false)
    }
}

impl HostCharges for ServedContext {
    fn reserve(&self, secs: f64) -> bool {
        self.ask("_reserve", secs)
    }

    fn spend(&self, Cost { jobs, run_secs, charge_secs, qpu_secs }: Cost) -> bool {
        self.ask("_spend", (jobs, run_secs, charge_secs, qpu_secs))
    }
}

/// The cap on charges of a component that Python code calls.
#[derive(Default)]
pub struct OwnCap {
    /// What it asks for. The run cannot know that beforehand, so this can only lower the run's cap.
    pub secs: Option<f64>,
    /// For its calls outside a run.
    pub charges: Arc<Charges>,
}

fn problem_of<'py>(context: &Object<'py>) -> PyResult<Bound<'py, Problem>> {
    let py = context.py();
    Ok(context.getattr(intern!(py, "instance"))?.getattr(intern!(py, "_problem"))?.cast_into()?)
}

pub fn instance_of(context: &Object) -> PyResult<Arc<Instance>> {
    Ok(problem_of(context)?.get().instance.clone())
}

/// Does `work` without the GIL, in what the `bittp.Context` stands for, on a `share` of its time. `instance` is the one that the
/// work was made for. Work that may be charged for has a `cap`.
pub fn within<T: Send>(
    context: &Object,
    instance: &Instance,
    share: f64,
    cap: Option<&OwnCap>,
    work: impl FnOnce(&mut Context) -> Result<T, PluginError> + Send,
) -> PyResult<T> {
    let (py, no_cap) = (context.py(), OwnCap::default());
    let cap = cap.unwrap_or(&no_cap);
    if !(share > 0.0 && share <= 1.0) {
        return Err(bad_input(format!("share: {share} is out of range; use more than 0, and at most 1")));
    }
    let size = |instance: &Instance| (instance.city_count(), instance.items().len());
    let work = |context: &mut Context| {
        if size(context.instance()) != size(instance) {
            return Err(bad_input("the context's `instance` has been replaced"));
        }
        cap.secs.inspect(|&secs| context.lower_cap(secs));
        let outcome = catch_unwind(AssertUnwindSafe(|| context.with_share(share, work)));
        outcome.unwrap_or_else(|_| Err("a built-in has panicked".into())).map_err(failure)
    };
    match context.getattr_opt(intern!(py, "_lent"))? {
        Some(lent) => {
            let lent = lent.cast::<BorrowedContext>()?.get();
            let child: Option<String> = context.getattr(intern!(py, "_child"))?.extract()?;
            py.detach(|| lent.with(|context, _| crediting(child.as_deref(), context, work)))?
        }
        None => detached_from_a_run(context, cap, work),
    }
}

fn this_thread(py: Python) -> PyResult<u64> {
    py.import("threading")?.call_method0("get_ident")?.extract()
}

/// For the context of a subprocess, or one made by hand.
fn detached_from_a_run<T: Send>(
    context: &Object,
    cap: &OwnCap,
    work: impl FnOnce(&mut Context) -> PyResult<T> + Send,
) -> PyResult<T> {
    let (py, problem) = (context.py(), problem_of(context)?);
    problem.get().build_space(py)?;
    let seed = context.getattr("random")?.call_method1("getrandbits", (64,))?.extract()?;
    let seconds_left = call_method(context, "seconds_left", PyTuple::empty(py))?.extract()?;
    let time_left = Duration::try_from_secs_f64(seconds_left).ok();
    let Problem { instance, tables, .. } = problem.get();
    let max_points = context.getattr("max_points")?;
    let max_points = max_points
        .extract::<usize>()
        .map_err(|_| bad_input(format!("max_points: {max_points} is out of range; use 1 to {}", usize::MAX)))?
        .max(1);
    let served = ServedContext(AssertUnwindSafe(context.clone().unbind()));
    let mut detached = DetachedCall::new(instance, time_left.filter(|left| left.as_secs() < 1 << 32));
    let bench = &mut detached.bench;
    (bench.tables, bench.charges, bench.max_points) = (tables.clone(), cap.charges.clone(), max_points);
    if context.getattr("_is_served")?.is_truthy()? {
        cap.secs.map(|secs| call_method(context, "_lower_cap", (secs,))).transpose()?;
        bench.host_charges = Some(&served);
    }
    let should_stop = context.getattr("should_stop")?.unbind();
    // A subprocess passes offers on as they come. Elsewhere no run waits for them, and which are passed must not depend on the clock.
    let (is_served, offer) =
        (!py.import("bittp._plugin")?.getattr("_host")?.is_none(), context.getattr("offer")?.unbind());
    let tick = |py: Python| {
        for found in if is_served { detached.take_offers() } else { Vec::new() } {
            call(offer.bind(py), (values::solution(py, found.solution())?,))?;
        }
        call(should_stop.bind(py), PyTuple::empty(py))?
            .is_truthy()
            .map(|is_due| is_due.then(|| detached.bench.recall.store(true, Ordering::Relaxed)))
            .map(drop)
    };
    // The built-in may hold a function, which then runs on that call's thread.
    let (thread, mut cancelled) = (OnceLock::new(), None);
    let run = || {
        Python::try_attach(|py| this_thread(py).map(|ident| thread.set(ident)).is_ok());
        detached.run(seed, work)
    };
    let cancel = || {
        detached.bench.cancel.store(true, Ordering::Relaxed);
        if let Some(&thread) =
            thread.get().filter(|_| cancelled.get_or_insert_with(Instant::now).elapsed() > NOTICE)
        {
            Python::try_attach(|py| {
                let exception = py.import("bittp._threads").and_then(|module| module.getattr("Interrupted"));
                exception.map(|exception| interrupt_thread(thread, &exception)).is_ok()
            });
        }
    };
    let (result, counts) = heeding_signals(py, run, tick, cancel)?;

    // Outside a run, nothing else would say why the answer is empty or cut short.
    if let Some(reason) = detached.bench.stop_at_cap() {
        call_method(py.import("warnings")?.as_any(), "warn", (reason,))?;
    }
    let offers = values::list(py, &detached.take_offers(), |offer| values::solution(py, offer.solution()))?;
    let Cost { jobs, run_secs, charge_secs, qpu_secs } = counts.cost;
    let cost = (jobs, run_secs, charge_secs, qpu_secs);
    call_method(context, "_settle", (offers, counts.steps, cost, detached.bench.notes()))?;
    result
}
