//! The structs of `include/bittp.h`, which documents them.

use std::ffi::{c_char, c_void};

pub const VERSION: u32 = 2;

#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Item {
    pub profit: u64,
    pub weight: u64,
    pub city: u64,
}

#[repr(C)]
#[derive(Debug)]
pub struct Instance {
    pub name: *const c_char,
    pub city_count: usize,
    pub item_count: usize,
    pub items: *const Item,
    pub capacity: u64,
    pub min_speed: f64,
    pub max_speed: f64,
    pub renting_ratio: f64,
    pub metric: *const c_char,
    pub coordinates: *const [f64; 2],
}

#[repr(C)]
pub struct Solution {
    pub tour: *const u32,
    pub packing: *const u8,
}

#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Objectives {
    pub time: f64,
    pub profit: u64,
}

#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub id: u64,
    pub objectives: Objectives,
}

#[repr(C)]
pub struct Subproblem {
    pub time_weight: f64,
    pub profit_weight: f64,
    pub effort: f64,
    pub has_band: bool,
    pub profit_min: u64,
    pub profit_max: u64,
    pub frozen_speeds: *const f64,
    pub load_ceilings: *const u64,
    pub starts: *const Solution,
    pub start_count: usize,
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
pub struct Points {
    pub points: *const Point,
    pub count: usize,
}

#[repr(C)]
pub struct State {
    pub round: u64,
    pub progress: f64,
    pub parallelism: usize,
    pub front: Points,
    pub results: *const Points,
    pub result_count: usize,
}

#[repr(C)]
pub struct Coupling {
    pub first: u32,
    pub second: u32,
    pub value: f64,
}

#[repr(C)]
pub struct Qubo {
    pub variable_count: usize,
    pub coupling_count: usize,
    pub offset: f64,
    pub linear: *const f64,
    pub couplings: *const Coupling,
}

#[repr(C)]
pub struct Plan {
    pub uses_bands: bool,
    pub linearize: bool,
    pub rounds: u64,
    pub config_folder: *const c_char,
}

#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct PlanDetails {
    pub keeps_tour: bool,
    pub fills_front: bool,
    pub is_a_check: bool,
}

#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct Needs {
    pub uses_bands: bool,
    pub calls_in_flight: usize,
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
pub struct Usage {
    pub calls: u64,
    pub steps: u64,
    pub seconds: f64,
    pub counts_gains: bool,
    pub gains: u64,
}

#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct Estimate {
    pub variables: u64,
    pub terms: u64,
    pub jobs: u64,
    pub upload_bytes: u64,
    pub solver_secs: f64,
    pub charge_cap_secs: f64,
}

pub type EstimateFunction = unsafe extern "C" fn(*mut Call, *const Subproblem, usize, *mut Estimate) -> bool;

#[repr(C)]
#[derive(Debug)]
pub struct Host {
    pub distance: unsafe extern "C" fn(*const Call, u32, u32) -> f64,
    pub evaluate: unsafe extern "C" fn(*const Call, *const Solution, *mut Objectives) -> bool,
    pub number: unsafe extern "C" fn(*const Call, *const c_char, f64) -> f64,
    pub should_stop: unsafe extern "C" fn(*const Call) -> bool,
    pub run_is_ending: unsafe extern "C" fn(*const Call) -> bool,
    pub wants: unsafe extern "C" fn(*const Call, *const Objectives) -> bool,
    pub offer: unsafe extern "C" fn(*const Call, *const Solution),
    pub load: unsafe extern "C" fn(*const Call, u64, *mut u32, *mut u8) -> bool,
    pub put_solution: unsafe extern "C" fn(*const Call, *const Solution, *const Objectives),
    pub put_point: unsafe extern "C" fn(*const Call, u64),
    pub put_subproblem: unsafe extern "C" fn(*const Call, *const Subproblem),
    pub put_state: unsafe extern "C" fn(*const Call, *const u8),
    pub fail: unsafe extern "C" fn(*const Call, *const c_char),
    pub refuse: unsafe extern "C" fn(*const Call, *const c_char, *const c_char, *const c_char),
    pub count_steps: unsafe extern "C" fn(*const Call, u64),
    pub tally: unsafe extern "C" fn(*const Call, *const c_char, u64, u64),
    pub spend: unsafe extern "C" fn(*const Call, u64, f64, f64, f64),
    pub note: unsafe extern "C" fn(*const Call, *const c_char),
    pub stop_run: unsafe extern "C" fn(*const Call, *const c_char),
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

#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct Form {
    pub has_time_cap: bool,
    pub time_cap: f64,
    pub has_reference: bool,
    pub reference_time: f64,
    pub reference_profit: f64,
}

#[repr(C)]
#[derive(Debug)]
pub struct Additions3 {
    pub declare_forms: unsafe extern "C" fn(*const Call, bool, bool),
    pub form: unsafe extern "C" fn(*const Call) -> Form,
    pub put_form: unsafe extern "C" fn(*const Call, *const Form),
}

/// What a call's `host` points to.
#[repr(C)]
#[derive(Debug)]
pub struct WholeHost {
    pub host: Host,
    pub additions: Additions,
    pub additions_2: Additions2,
    pub additions_3: Additions3,
}

#[repr(C)]
#[derive(Debug, Default)]
pub struct Component {
    pub name: *const c_char,
    pub check: Option<unsafe extern "C" fn(*mut Call, *const Plan, *mut Needs)>,
    pub open: Option<unsafe extern "C" fn(*mut Call, *const Plan)>,
    pub close: Option<unsafe extern "C" fn(*mut c_void)>,
    pub release: Option<unsafe extern "C" fn(*mut c_void)>,
    pub next_round: Option<unsafe extern "C" fn(*mut Call, *const State) -> f64>,
    pub sample: Option<unsafe extern "C" fn(*mut Call, *const Subproblem)>,
    pub refine: Option<unsafe extern "C" fn(*mut Call, *const Subproblem, *const Solution)>,
    pub offer: Option<unsafe extern "C" fn(*mut Call, *const Point) -> bool>,
    pub solutions: Option<unsafe extern "C" fn(*mut Call, bool)>,
    pub solve: Option<unsafe extern "C" fn(*mut Call, *const Qubo)>,
    pub max_variables: Option<unsafe extern "C" fn(*mut Call) -> usize>,
}

// SAFETY: a component and its name are constants of a library that is never unloaded.
unsafe impl Send for Component {}
// SAFETY: as above.
unsafe impl Sync for Component {}

#[repr(C)]
pub struct Call {
    pub host: *const Host,
    pub component: *const Component,
    pub instance: *const Instance,
    pub options: *const c_char,
    pub shared: *mut c_void,
    pub own: *mut c_void,
    pub random: [u64; 4],
    pub seconds_left: f64,
    pub run_seconds_left: f64,
    pub max_points: usize,
    pub threads: usize,
    pub host_data: *mut c_void,
}
