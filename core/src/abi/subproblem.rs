//! A subproblem as the header's structs, and back.

use std::ptr::null;

use super::{FlatSolution, layout as c, slice};
use crate::plugin::PluginError;
use crate::problem::{
    Demand, FrozenSpeeds, Instance, InvalidSolution, ProfitBand, ReferencePoint, Solution, Subproblem,
};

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

fn flattened<'a>(
    solutions: &'a [Solution],
    instance: &Instance,
) -> Result<Vec<FlatSolution<'a>>, InvalidSolution> {
    solutions.iter().map(|solution| FlatSolution::new(solution, instance)).collect()
}

/// `first` must point to `count` solutions of `instance`.
unsafe fn read_all(
    first: *const c::Solution,
    count: usize,
    instance: &Instance,
) -> Result<Vec<Solution>, InvalidSolution> {
    // SAFETY: the caller vouches for them.
    unsafe { slice(first, count).iter().map(|view| view.read(instance)).collect() }
}

impl c::Subproblem {
    /// Calls `work` with a view of `subproblem`, its details, and whether it is auxiliary.
    pub fn with<T>(
        subproblem: &Subproblem,
        instance: &Instance,
        work: impl FnOnce(&Self, c::Details, bool) -> T,
    ) -> Result<T, PluginError> {
        let Subproblem {
            time_weight,
            profit_weight,
            band,
            // `Form::of` has these two.
            time_cap: _,
            reference: _,
            ref frozen,
            ref starts,
            ref donors,
            perturbed,
            effort,
            demand,
            auxiliary,
        } = *subproblem;
        let flat = [flattened(starts, instance)?, flattened(donors, instance)?];
        let [starts, donors] = flat.each_ref().map(|all| Vec::from_iter(all.iter().map(FlatSolution::view)));
        let (allowed, frozen) = (subproblem.allowed_profits(), frozen.as_ref());
        if frozen.is_some_and(|frozen| frozen.speeds().len() != instance.city_count()) {
            return Err("the frozen speeds are those of another instance".into());
        }
        let view = Self {
            time_weight,
            profit_weight,
            effort,
            has_band: band.is_some(),
            profit_min: allowed.min,
            profit_max: allowed.max,
            frozen_speeds: frozen.map_or(null(), |frozen| frozen.speeds().as_ptr()),
            load_ceilings: frozen.map_or(null(), |frozen| frozen.ceilings().as_ptr()),
            starts: starts.as_ptr(),
            start_count: starts.len(),
        };
        let demand = demand_number(demand) as u32;
        Ok(work(
            &view,
            c::Details { demand, perturbed, donors: donors.as_ptr(), donor_count: donors.len() },
            auxiliary,
        ))
    }

    pub unsafe fn read(&self, instance: &Instance) -> Result<Subproblem, PluginError> {
        let cities = instance.city_count();
        // SAFETY: by the header, each array is null or of the length given here.
        let (speeds, ceilings, starts) = unsafe {
            (
                slice(self.frozen_speeds, cities),
                slice(self.load_ceilings, cities),
                read_all(self.starts, self.start_count, instance)?,
            )
        };
        let frozen = FrozenSpeeds::new(speeds, ceilings)
            .ok_or("frozen speeds must be above 0, and come with ceilings")?;
        Ok(Subproblem {
            band: self.has_band.then_some(ProfitBand { min: self.profit_min, max: self.profit_max }),
            frozen: (!speeds.is_empty()).then_some(frozen),
            starts,
            effort: self.effort,
            ..Subproblem::weighted(self.time_weight, self.profit_weight)
        })
    }
}

impl c::Details {
    /// For a call that has no subproblem.
    pub const NONE: Self = Self { demand: 0, perturbed: false, donors: null(), donor_count: 0 };

    pub unsafe fn read_into(
        &self,
        subproblem: &mut Subproblem,
        instance: &Instance,
    ) -> Result<(), PluginError> {
        let Self { demand, perturbed, donors, donor_count } = *self;
        let unknown = || format!("there is no demand {demand}; use one that bittp.h names");
        subproblem.demand = DEMANDS.get(demand as usize).ok_or_else(unknown)?.0;
        subproblem.perturbed = perturbed;
        // SAFETY: by the header, there are so many donors.
        subproblem.donors = unsafe { read_all(donors, donor_count, instance) }?;
        Ok(())
    }
}

impl c::Form {
    pub fn of(&Subproblem { time_cap, reference, .. }: &Subproblem) -> Self {
        Self {
            has_time_cap: time_cap.is_some(),
            time_cap: time_cap.unwrap_or(f64::INFINITY),
            has_reference: reference.is_some(),
            reference_time: reference.map_or(0.0, |point| point.time),
            reference_profit: reference.map_or(0.0, |point| point.profit),
        }
    }

    pub fn read_into(&self, subproblem: &mut Subproblem) {
        let reference = ReferencePoint { time: self.reference_time, profit: self.reference_profit };
        subproblem.time_cap = self.has_time_cap.then_some(self.time_cap);
        subproblem.reference = self.has_reference.then_some(reference);
    }
}
