//! What libraries, subprocesses and Python functions have in common: the five traits as requests and answers.

use std::path::{Path, PathBuf};

use bittp_core::abi::{Held, Point, Shelf};
use bittp_core::plugin::{Child, Estimate, Kind, Price, Usage};
use bittp_core::prelude::*;
use bittp_core::toolkit::Start;

use crate::claims::{Claims, refuse_misplaced};

pub enum Request<'a> {
    NextRound {
        state: &'a RunState<'a>,
        front: Vec<Point>,
        results: Vec<Vec<Point>>,
        alternatives: Vec<Vec<Point>>,
    },
    Sample(&'a Subproblem),
    Refine(&'a Subproblem, &'a Evaluated),
    Offer(Point),
    Solutions {
        is_final: bool,
    },
    Solve(&'a Qubo),
    MaxVariables,
}

/// Each request reads the fields that concern it. The default is a sampler's, refiner's or solver's "nothing found".
#[derive(Default)]
pub struct Answer {
    pub solutions: Vec<Evaluated>,
    pub alternatives: Vec<Evaluated>,
    pub subproblems: Vec<Subproblem>,
    pub time_share: Option<f64>,
    pub is_taken: bool,
    pub states: Vec<Vec<bool>>,
    pub max_variables: Option<usize>,
}

/// A way to reach a plugin.
pub trait Link {
    fn call(&mut self, request: Request, context: &mut Context) -> Result<Answer, PluginError>;
    /// The solutions that the plugin knows by their ids.
    fn shelf(&mut self) -> &mut Shelf;
    fn check_as(&self, kind: Kind, plan: &Plan) -> Result<(), Refusal>;
    fn prepare_as(&mut self, kind: Kind, plan: &Plan) -> Result<(), Refusal>;
    fn claims(&self) -> Claims;
    /// Its children, whose keys lie under `options`.
    fn holds(&self) -> Vec<Child>;
    fn name(&self) -> String;
    /// The start that the host makes for a sampler.
    fn start(&self) -> Option<Start>;

    /// What a sampler would send for a subproblem, or a QUBO solver for so many variables.
    fn remote_work(&self, _posed: Option<(&Instance, &Subproblem)>, variables: usize) -> Option<Estimate> {
        self.claims().estimate.map(|estimate| estimate.of(variables))
    }

    /// The ratio of the score that a scalarizer spends the run on.
    fn ratio_on(&self, instance: &Instance) -> Option<f64> {
        self.claims().score_ratio?.on(instance)
    }
}

/// Makes a call that may be paid for, unless the cap on charges leaves no room for it. The answer is then empty.
pub fn call_within_cap(
    link: &mut impl Link,
    request: Request,
    context: &mut Context,
) -> Result<Answer, PluginError> {
    let Claims { may_charge, estimate, .. } = link.claims();
    let work = match request {
        // A library is slow to say that it sends nothing.
        _ if !may_charge && estimate.is_none() => None,
        Request::Sample(posed) => link.remote_work(Some((context.instance(), posed)), 0),
        Request::Solve(qubo) => link.remote_work(None, qubo.variable_count()),
        _ => None,
    };
    let price = match work {
        Some(work) => Price::Secs(work.solver_secs / work.jobs.max(1) as f64),
        None if may_charge => Price::Unknown,
        None => Price::Secs(0.0),
    };
    context.within_cap(price, |context| link.call(request, context)).unwrap_or(Ok(Answer::default()))
}

/// The folder that a config's paths start from.
pub fn config_folder(plan: &Plan) -> PathBuf {
    let folder = Path::new(".").join(plan.config_folder.unwrap_or(Path::new("")));
    std::path::absolute(&folder).unwrap_or(folder)
}

/// The plan as a subprocess or a function gets it.
pub fn plan_fields(plan: &Plan) -> serde_json::Value {
    let Plan { uses_bands, rounds, linearize, keeps_tour, fills_front, is_a_check, .. } = plan;
    serde_json::json!({
        "uses_bands": uses_bands,
        "rounds": rounds,
        "linearize": linearize,
        "keeps_tour": keeps_tour,
        "fills_front": fills_front,
        "is_a_check": is_a_check,
    })
}

pub fn false_solution(invalid: impl std::fmt::Display) -> PluginError {
    format!("it gave a false solution: {invalid}").into()
}

/// Evaluates what a plugin gives, and holds it to the objectives that it states.
pub fn judge(
    solution: Solution,
    stated: Option<Objectives>,
    instance: &Instance,
) -> Result<Evaluated, PluginError> {
    let evaluated = instance.evaluate(solution).map_err(false_solution)?;
    let exact = evaluated.objectives();
    match stated.filter(|stated| !stated.agree_with(exact)) {
        Some(Objectives { time, profit }) => Err(format!(
            "it misstated its objectives: time {time} and profit {profit}, for a solution with time {} and profit {}",
            exact.time, exact.profit
        )
        .into()),
        None => Ok(evaluated),
    }
}

pub fn shelved(shelf: &Shelf, id: u64) -> Result<&Evaluated, PluginError> {
    shelf
        .get(id)
        .ok_or_else(|| format!("it named point {id}, which it was never given or has let go of").into())
}

pub fn next_round(
    link: &mut impl Link,
    state: &RunState,
    context: &mut Context,
) -> Result<Round, PluginError> {
    let shelf = link.shelf();
    shelf.keep_only(state.front.iter().chain(state.results.iter().flatten()));
    let mut points =
        |solutions: &[Evaluated]| solutions.iter().map(|solution| shelf.point(solution)).collect();
    let front = points(state.front);
    let results = state.results.iter().map(|solutions| points(solutions)).collect();
    let alternatives = state.alternatives.iter().map(|solutions| points(solutions)).collect();
    let answer = link.call(Request::NextRound { state, front, results, alternatives }, context)?;
    // The share of a round that ends the run means nothing.
    let share = answer.time_share.filter(|_| !answer.subproblems.is_empty());
    Ok(Round::new(answer.subproblems).with_time_share(share.unwrap_or(1.0)))
}

pub fn sample(
    link: &mut impl Link,
    subproblem: &Subproblem,
    context: &mut Context,
) -> Result<Samples, PluginError> {
    let start = link.start().and_then(|start| start.point(subproblem, context));
    let started = start.map(|start| {
        let mut posed = subproblem.clone();
        posed.starts.retain(|given| given != start.solution());
        posed.starts.insert(0, start.solution().clone());
        posed
    });
    let answer = call_within_cap(link, Request::Sample(started.as_ref().unwrap_or(subproblem)), context)?;
    let plain = |sample: &Evaluated| sample.solution().clone();
    Ok(Samples::from_iter(answer.solutions.iter().map(plain))
        .with_alternatives(answer.alternatives.iter().map(plain)))
}

pub fn check(link: &impl Link, kind: Kind, plan: &Plan) -> Result<(), Refusal> {
    refuse_misplaced([("start", link.start().is_some() && kind != Kind::Sampler, "a sampler")])?;
    link.check_as(kind, plan)
}

/// Adds to the row of the plugin's child under `key`.
pub fn count_child(key: &str, usage: Usage, context: &mut Context) -> Result<(), PluginError> {
    if !(0.0..f64::INFINITY).contains(&usage.seconds) {
        return Err(format!("it counted {} seconds for its child `{key}`", usage.seconds).into());
    }
    context.add_usage(&Held::key_among_options(key), usage);
    Ok(())
}

/// Does `work` so that its offers count as those of the plugin's `child`, if one is named.
pub fn crediting<T>(child: Option<&str>, context: &mut Context, work: impl FnOnce(&mut Context) -> T) -> T {
    match child {
        Some(key) => context.credit_child(&Held::key_among_options(key), work),
        None => work(context),
    }
}

pub fn refine(
    link: &mut impl Link,
    subproblem: &Subproblem,
    start: &Evaluated,
    context: &mut Context,
) -> Result<Solution, PluginError> {
    match &call_within_cap(link, Request::Refine(subproblem, start), context)?.solutions[..] {
        [] => Ok(start.solution().clone()),
        [refined] => Ok(refined.solution().clone()),
        several => Err(format!("it gave {} solutions, and a refiner gives one", several.len()).into()),
    }
}

pub fn held(
    link: &mut impl Link,
    is_final: bool,
    context: &mut Context,
) -> Result<Vec<Evaluated>, PluginError> {
    let held = link.call(Request::Solutions { is_final }, context)?.solutions;
    link.shelf().keep_only(&held);
    Ok(held)
}

/// The methods that all five traits have.
#[doc(hidden)]
#[macro_export]
macro_rules! common_methods {
    ($kind:ident) => {
        fn check(&self, plan: &Plan) -> Result<(), Refusal> {
            $crate::host::check(self, Kind::$kind, plan)
        }

        fn prepare(&mut self, plan: &Plan) -> Result<(), Refusal> {
            self.prepare_as(Kind::$kind, plan)
        }

        fn may_charge(&self) -> bool {
            self.claims().may_charge
        }

        fn children(&self) -> Vec<bittp_core::plugin::Child> {
            self.holds()
        }

        fn label(&self) -> String {
            self.name()
        }
    };
}

/// Makes a [`Link`] a component of every kind.
#[doc(hidden)]
#[macro_export]
macro_rules! every_kind {
    ($link:ident, $name:literal) => {
        register!(Scalarizer, $link);
        register!(Sampler, $link);
        register!(Refiner, $link);
        register!(ParetoArchive, $link);
        register!(QuboSolver, $link);

        #[typetag::serde(name = $name)]
        impl Scalarizer for $link {
            fn next_round(&mut self, state: &RunState, context: &mut Context) -> Result<Round, PluginError> {
                $crate::host::next_round(self, state, context)
            }

            fn uses_bands(&self) -> bool {
                self.claims().uses_bands
            }

            fn score_ratio(&self, instance: &Instance) -> Option<f64> {
                self.ratio_on(instance)
            }

            fn asks_for_proof(&self) -> bool {
                self.claims().asks_for_proof
            }

            $crate::common_methods!(Scalarizer);
        }

        #[typetag::serde(name = $name)]
        impl Sampler for $link {
            fn sample(
                &mut self,
                subproblem: &Subproblem,
                context: &mut Context,
            ) -> Result<Samples, PluginError> {
                $crate::host::sample(self, subproblem, context)
            }

            fn calls_in_flight(&self) -> Option<usize> {
                self.claims().calls_in_flight
            }

            fn estimate(
                &self,
                instance: &Instance,
                posed: &Subproblem,
            ) -> Option<bittp_core::plugin::Estimate> {
                self.remote_work(Some((instance, posed)), 0)
            }

            fn keeps_tour(&self) -> bool {
                self.claims().keeps_tour
            }

            $crate::common_methods!(Sampler);
        }

        #[typetag::serde(name = $name)]
        impl Refiner for $link {
            fn refine(
                &mut self,
                subproblem: &Subproblem,
                start: &Evaluated,
                context: &mut Context,
            ) -> Result<Solution, PluginError> {
                $crate::host::refine(self, subproblem, start, context)
            }

            fn trades_time_for_profit(&self) -> bool {
                self.claims().trades_time_for_profit
            }

            fn fills_front(&self) -> bool {
                self.claims().fills_front
            }

            $crate::common_methods!(Refiner);
        }

        #[typetag::serde(name = $name)]
        impl ParetoArchive for $link {
            fn offer(&mut self, candidate: Evaluated, context: &mut Context) -> Result<bool, PluginError> {
                let point = self.shelf().point(&candidate);
                Ok(self.call(Request::Offer(point), context)?.is_taken)
            }

            fn solutions(&mut self, context: &mut Context) -> Result<Vec<Evaluated>, PluginError> {
                $crate::host::held(self, false, context)
            }

            fn finish(&mut self, context: &mut Context) -> Result<Vec<Evaluated>, PluginError> {
                $crate::host::held(self, true, context)
            }

            $crate::common_methods!(ParetoArchive);
        }

        #[typetag::serde(name = $name)]
        impl QuboSolver for $link {
            fn solve(&mut self, qubo: &Qubo, context: &mut Context) -> Result<Vec<Vec<bool>>, PluginError> {
                Ok($crate::host::call_within_cap(self, Request::Solve(qubo), context)?.states)
            }

            fn solve_bundle(
                &mut self,
                qubos: &[Qubo],
                context: &mut Context,
            ) -> Result<Vec<Vec<Vec<bool>>>, PluginError> {
                bittp_core::toolkit::solve_as_one(self, qubos, context)
            }

            fn bundle_size(
                &mut self,
                variables: usize,
                wanted: usize,
                context: &mut Context,
            ) -> Result<usize, PluginError> {
                Ok(wanted.min(QuboSolver::max_variables(self, context)? / variables))
            }

            fn estimate_bundle(
                &self,
                variables: usize,
                qubos: usize,
            ) -> Option<bittp_core::plugin::Estimate> {
                self.remote_work(None, variables * qubos)
            }

            fn max_variables(&mut self, context: &mut Context) -> Result<usize, PluginError> {
                Ok(self.call(Request::MaxVariables, context)?.max_variables.unwrap_or(usize::MAX))
            }

            fn calls_in_flight(&self) -> Option<usize> {
                self.claims().calls_in_flight
            }

            fn estimate(&self, variables: usize) -> Option<bittp_core::plugin::Estimate> {
                self.remote_work(None, variables)
            }

            $crate::common_methods!(QuboSolver);
        }
    };
}
