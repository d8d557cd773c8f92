//! How a call is held to the run's cap on charges.

use super::host::{Account, Denial, Price, Spending};
use super::{Context, Cost};

impl Context<'_> {
    /// Asks whether a job that may be charged `secs` fits under the run's cap, and keeps that much for it until [`Self::spend`].
    /// If it does not fit, send nothing and return; the run then stops after this round.
    pub fn reserve(&mut self, secs: f64) -> bool {
        self.spending.has_asked = true;
        match self.run.account() {
            Account::Here(_) => self.renew_reservation(false, Price::Secs(secs), true),
            Account::Host(host) => host.reserve(secs),
        }
    }

    /// Reports what a job on a remote solver has cost. It counts against the cap at once, and reaches the run record even if the
    /// call then fails. Without [`Self::reserve`], [`Self::should_stop`] becomes true when another such job would not fit.
    pub fn spend(&mut self, mut cost: Cost) {
        for secs in [&mut cost.run_secs, &mut cost.charge_secs, &mut cost.qpu_secs] {
            if !(0.0..f64::INFINITY).contains(secs) {
                self.stop_run(format!(
                    "stopped because a cost of {secs} s was reported, which no cap can count"
                ));
                (*secs, self.spending.is_at_cap) = (0.0, true);
            }
        }
        let charges = match self.run.account() {
            _ if cost == Cost::default() => return,
            Account::Here(charges) => charges,
            Account::Host(host) => return self.spending.is_at_cap |= !host.spend(cost),
        };
        self.counts.cost += cost;
        charges.add(&self.key, cost);
        if std::mem::take(&mut self.spending.has_asked) {
            self.spending.reservation = None;
            if charges.left_secs() < 0.0 {
                self.run.stop(charges.stop_reason());
            }
        } else if cost.charge_secs > 0.0 {
            self.spending.unasked_secs += cost.charge_secs;
            self.spending.dearest_job_secs = self.spending.dearest_job_secs.max(cost.charge_secs);
            charges.add_price(&self.key, self.spending.unasked_secs);
            // It does not wait, since the caller may hold a lock that the other calls need.
            let next_job = Price::Secs(self.spending.dearest_job_secs);
            let Spending { stated_secs, unasked_secs, dearest_job_secs, .. } = self.spending;
            // A call that has cost what it stated is over, so a run that just meets its cap has lost nothing.
            let is_over = (f64::MIN_POSITIVE..=unasked_secs).contains(&stated_secs)
                && (0.0..dearest_job_secs).contains(&charges.left_secs());
            self.spending.is_at_cap |= is_over || !self.renew_reservation(false, next_job, false);
        }
    }

    /// Like [`Self::spend`], for a host that can cut a call off. False if the call was told to stop, and has gone on past the cap.
    #[doc(hidden)]
    pub fn spend_in_good_faith(&mut self, cost: Cost) -> bool {
        let was_told = self.spending.is_at_cap;
        self.spend(cost);
        !(was_told && matches!(self.run.account(), Account::Here(charges) if charges.left_secs() < 0.0))
    }

    /// Whether the call is to return because of the cap.
    #[doc(hidden)]
    pub fn is_at_cap(&self) -> bool {
        self.spending.is_at_cap
    }

    /// For the cap of a component that the config does not show, since a plugin calls it.
    #[doc(hidden)]
    pub fn lower_cap(&self, secs: f64) {
        if let Account::Here(charges) = self.run.account() {
            charges.lower_cap(secs);
        }
    }

    /// Runs `work`, a call of the component at work, unless the `stated` price or that of its dearest call does not fit.
    #[doc(hidden)]
    pub fn within_cap<T>(&mut self, stated: Price, work: impl FnOnce(&mut Self) -> T) -> Option<T> {
        let Account::Here(charges) = self.run.account() else {
            return (!self.spending.is_at_cap).then(|| work(self));
        };
        // A call that waits must hold nothing, or two could wait for each other.
        let mut outer = std::mem::take(&mut self.spending);
        if stated != Price::Secs(0.0) || charges.has_price(&self.key) {
            outer.reservation = None;
        }
        self.spending.stated_secs = if let Price::Secs(secs) = stated { secs } else { 0.0 };
        let result = self.renew_reservation(true, stated, true).then(|| work(self));
        let Spending { unasked_secs, .. } = self.spending;
        if result.is_some() && (unasked_secs > 0.0 || stated == Price::Unknown) {
            charges.add_price(&self.key, unasked_secs);
        }
        self.spending = outer;
        result
    }

    fn renew_reservation(&mut self, is_for_a_call: bool, stated: Price, waits: bool) -> bool {
        let (run, key) = (self.run, is_for_a_call.then_some(self.key.as_str()));
        let Account::Here(charges) = run.account() else { return true };
        self.spending.reservation = None;
        match charges.reserve(key, stated, || !waits || run.is_ending() || run.recalls()) {
            Ok(reservation) => self.spending.reservation = reservation,
            Err(Denial::OtherJobs) => return false,
            Err(Denial::Cap) => {
                run.stop(charges.stop_reason());
                return false;
            }
        }
        true
    }
}
