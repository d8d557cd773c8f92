//! What revisions 1 and 2 add to `include/bittp.h`, which documents it. No struct of the first release has changed, so either side may be
//! the older one.

use std::ffi::{CStr, c_char};
use std::ptr::null;

use super::layout::{Call, Host, Points, Solution};
use super::{FlatSolution, slice};
use crate::plugin::{self, Plan, PluginError};
use crate::problem::{Demand, Instance, Subproblem};

pub const REVISION: u32 = 2;
/// A library asks for the host's revision as for an option, since every host can answer that.
pub const REVISION_KEY: &CStr = c"bittp:revision";

/// Each demand's name in the protocol and in Python. Its place is its number in the header.
const DEMANDS: [(Demand, &str); 4] = [
    (Demand::Search, "search"),
    (Demand::Optimum, "optimum"),
    (Demand::WholeFront, "whole-front"),
    (Demand::Filling, "filling"),
];

pub fn demand_name(demand: Demand) -> &'static str {
    DEMANDS[demand_number(demand)].1
}

pub fn demand_named(name: &str) -> Result<Demand, String> {
    let unknown = || format!("there is no demand {name:?}; use one of {:?}", DEMANDS.map(|(_, name)| name));
    DEMANDS.into_iter().find(|&(_, known)| known == name).map(|(demand, _)| demand).ok_or_else(unknown)
}

fn demand_number(demand: Demand) -> usize {
    match demand {
        Demand::Search => 0,
        Demand::Optimum => 1,
        Demand::WholeFront => 2,
        Demand::Filling => 3,
    }
}

#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct PlanDetails {
    pub keeps_tour: bool,
    pub fills_front: bool,
    pub is_a_check: bool,
}

#[repr(C)]
#[derive(Debug, Default)]
pub struct Declaration {
    pub has_score_ratio: bool,
    pub score_ratio: f64,
    pub asks_for_proof: bool,
    pub keeps_tour: bool,
    pub trades_time_for_profit: bool,
    pub fills_front: bool,
    pub children: *const c_char,
    pub options: *const c_char,
}

#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Details {
    pub demand: u32,
    pub perturbed: bool,
    pub donors: *const Solution,
    pub donor_count: usize,
}

#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Usage {
    pub calls: u64,
    pub steps: u64,
    pub seconds: f64,
    pub counts_gains: bool,
    pub gains: u64,
}

#[repr(C)]
#[derive(Debug)]
pub struct Additions {
    pub plan_details: unsafe extern "C" fn(*const Call) -> PlanDetails,
    pub declare: unsafe extern "C" fn(*const Call, *const Declaration),
    pub details: unsafe extern "C" fn(*const Call) -> Details,
    pub put_details: unsafe extern "C" fn(*const Call, *const Details),
    pub put_alternative: unsafe extern "C" fn(*const Call, *const Solution),
    pub alternatives: unsafe extern "C" fn(*const Call, usize) -> Points,
    pub given_tour: unsafe extern "C" fn(*const Call, *mut u32) -> bool,
    pub offer_of_child: unsafe extern "C" fn(*const Call, *const c_char, *const Solution),
    pub count_child: unsafe extern "C" fn(*const Call, *const c_char, *const Usage),
}

#[repr(C)]
#[derive(Debug)]
pub struct Additions2 {
    pub mark_auxiliary: unsafe extern "C" fn(*const Call),
    pub declare_charges: unsafe extern "C" fn(*const Call),
    pub reserve: unsafe extern "C" fn(*const Call, f64) -> bool,
}

/// What a call's `host` points to. An older host ends after the part of its own revision.
#[repr(C)]
#[derive(Debug)]
pub struct RevisedHost {
    pub host: Host,
    pub additions: Additions,
    pub additions_2: Additions2,
}

impl From<&Plan<'_>> for PlanDetails {
    fn from(&Plan { keeps_tour, fills_front, is_a_check, .. }: &Plan) -> Self {
        Self { keeps_tour, fills_front, is_a_check }
    }
}

impl From<plugin::Usage> for Usage {
    fn from(plugin::Usage { calls, seconds, steps, gains, .. }: plugin::Usage) -> Self {
        Self { calls, steps, seconds, counts_gains: gains.is_some(), gains: gains.unwrap_or(0) }
    }
}

impl From<Usage> for plugin::Usage {
    fn from(Usage { calls, steps, seconds, counts_gains, gains }: Usage) -> Self {
        Self { calls, seconds, steps, gains: counts_gains.then_some(gains), ..Self::default() }
    }
}

impl Details {
    /// Those of a subproblem that has none.
    pub const NONE: Self = Self { demand: 0, perturbed: false, donors: null(), donor_count: 0 };

    /// Calls `work` with those of `subproblem`.
    pub fn with<T>(
        subproblem: &Subproblem,
        instance: &Instance,
        work: impl FnOnce(Self) -> T,
    ) -> Result<T, PluginError> {
        let donors = subproblem.donors.iter().map(|donor| FlatSolution::new(donor, instance));
        let donors: Vec<FlatSolution> = donors.collect::<Result<_, _>>()?;
        let views: Vec<Solution> = donors.iter().map(FlatSolution::view).collect();
        Ok(work(Self {
            demand: demand_number(subproblem.demand) as u32,
            perturbed: subproblem.perturbed,
            donors: views.as_ptr(),
            donor_count: views.len(),
        }))
    }

    pub unsafe fn read_into(
        &self,
        subproblem: &mut Subproblem,
        instance: &Instance,
    ) -> Result<(), PluginError> {
        let unknown = || format!("there is no demand {}; use one that bittp.h names", self.demand);
        subproblem.demand = DEMANDS.get(self.demand as usize).ok_or_else(unknown)?.0;
        subproblem.perturbed = self.perturbed;
        // SAFETY: by the header, there are so many donors.
        subproblem.donors = unsafe {
            slice(self.donors, self.donor_count)
                .iter()
                .map(|donor| donor.read(instance))
                .collect::<Result<_, _>>()?
        };
        Ok(())
    }
}
