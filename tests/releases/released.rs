//! Every path that a release has made public. One that is lost stops this from compiling.

#![expect(unused_imports, reason = "naming them is the test")]

use bittp_core::plugin::conformance::{Check, Report, Suite, Verdict};
use bittp_core::plugin::{
    ComponentInfo, Context, Cost, DuplicateName, Estimate, FrozenSpeeds, Kind, OptionInfo, ParetoArchive,
    Plan, PluginError, ProfitBand, QuboSolver, Random, Refiner, Refusal, Registration, Round, RunState,
    Sampler, Samples, Scalarizer, Subproblem, Tally, Workbench, abi, catalogue,
};
use bittp_core::problem::{
    Cities, Evaluated, Generator, InputError, Instance, InvalidInstance, InvalidSolution, Item, KnapsackKind,
    Metric, Objectives, Packing, Solution, Thief, Tour, read_evaluated, read_objectives, read_solutions,
    write_objectives, write_solutions,
};
use bittp_core::quadratic::{Cqm, ModelSize, Qubo, QuboModel, Start, WindowSearch, decode_samples};
use bittp_core::quality::{
    Bounds, Front, InvalidBounds, additive_epsilon, attainment, best_subset, hypervolume, igd_plus,
    select_points,
};
use bittp_core::run::{
    Budget, BudgetConfig, ComponentRecord, Config, ConfigLayers, Ending, Forecast, FrontConfig, FrontRecord,
    InstanceRecord, IterationConfig, IterationRecord, Keep, KnapsackRecord, Limits, Monitor, Progress,
    ProgressRecord, RunOptions, RunOutput, RunRecord, SubproblemRecord, SubproblemStatus, forecast, run,
};
use bittp_core::search::tsp::{Crossover, short_tour, shortest_tours};
use bittp_core::search::{
    KnapsackOptimum, LoadedTour, Move, Packer, SearchSpace, Window, fit_to, knapsack_optimum, starting_point,
};

mod since_the_second_release {
    use bittp_core::problem::Demand;
    use bittp_core::quadratic::{NonlinearModel, decode_states};
    use bittp_core::run::{ProofRecord, ScoreRecord};
    use bittp_core::search::{ExactSearch, Random, Start};
}

const _: () = {
    const fn crosses_threads<T: Send + Sync + std::panic::RefUnwindSafe>() {}
    crosses_threads::<Context>();
    crosses_threads::<Workbench>();
};
