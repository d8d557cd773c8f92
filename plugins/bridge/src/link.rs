//! What libraries, subprocesses and Python functions have in common: the five traits as requests and answers.

use std::path::{Path, PathBuf};

use bittp_core::abi::{DeclaredChild, Point, SolutionIds};
use bittp_core::plugin::host::{Claims, Price, Usage};
use bittp_core::plugin::{Child, Estimate, Kind};
use bittp_core::prelude::*;
use bittp_core::toolkit::Start;
use serde_json::{Map, Value};

use crate::claims::refuse_misplaced;

/// A [`RunState`] with points in place of its solutions.
pub struct SeenState {
    pub round: u64,
    pub progress: f64,
    pub parallelism: usize,
    pub front: Vec<Point>,
    pub results: Vec<Vec<Point>>,
    pub alternatives: Vec<Vec<Point>>,
}

pub enum Request<'a> {
    NextRound(SeenState),
    Sample(&'a Subproblem),
    Refine(&'a Subproblem, &'a Evaluated),
    Offer(Point),
    Solutions { is_final: bool },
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

/// What a component holds, or has been told about its plugin.
pub trait Described {
    /// The solutions that the plugin knows by their ids.
    fn ids(&mut self) -> &mut SolutionIds;
    /// Its children, whose keys lie under `options`.
    fn declared_children(&self) -> Vec<Child>;
    fn options(&self) -> &Map<String, Value>;
    /// The start that the host makes for a sampler.
    fn start(&self) -> Option<Start>;
    /// What a sampler would send for a subproblem, or a QUBO solver for so many variables.
    fn remote_work(&self, posed: Option<(&Instance, &Subproblem)>, variables: usize) -> Option<Estimate>;
}

/// A way to reach a plugin.
pub trait Link: Described {
    fn call(&mut self, request: Request, context: &mut Context) -> Result<Answer, PluginError>;
    fn check_as(&self, kind: Kind, plan: &Plan) -> Result<(), Refusal>;
    fn prepare_as(&mut self, kind: Kind, plan: &Plan) -> Result<(), Refusal>;
    /// Only the `score_ratio` needs the instance.
    fn claims(&self, instance: Option<&Instance>) -> Claims;
    fn name(&self) -> String;

    /// Whether it is worth asking for its [`Described::remote_work`] before each call.
    fn may_be_priced(&self) -> bool {
        true
    }

    /// What an ablation calls it, if not its `type`.
    fn own_short_name(&self) -> Option<String> {
        None
    }

    /// Makes a call that may be paid for, unless the cap on charges leaves no room for it. The answer is then empty.
    fn call_within_cap(&mut self, request: Request, context: &mut Context) -> Result<Answer, PluginError> {
        let work = match request {
            _ if !self.may_be_priced() => None,
            Request::Sample(posed) => self.remote_work(Some((context.instance(), posed)), 0),
            Request::Solve(qubo) => self.remote_work(None, qubo.variable_count()),
            _ => None,
        };
        let price = match work {
            Some(work) => Price::Secs(work.solver_secs / work.jobs.max(1) as f64),
            None if self.claims(None).may_charge => Price::Unknown,
            None => Price::Secs(0.0),
        };
        context.within_cap(price, |context| self.call(request, context)).unwrap_or(Ok(Answer::default()))
    }

    fn ask_round(&mut self, state: &RunState, context: &mut Context) -> Result<Round, PluginError> {
        // Only the host's own exact search can prove anything.
        let RunState { round, progress, parallelism, front, results, alternatives, proof_is_out_of_reach: _ } =
            *state;
        let ids = self.ids();
        ids.keep_only(front.iter().chain(results.iter().flatten()));
        let mut points =
            |solutions: &[Evaluated]| solutions.iter().map(|solution| ids.point(solution)).collect();
        let front = points(front);
        let [results, alternatives] =
            [results, alternatives].map(|lists| lists.iter().map(|list| points(list)).collect());
        let seen = SeenState { round, progress, parallelism, front, results, alternatives };
        let answer = self.call(Request::NextRound(seen), context)?;
        // The share of a round that ends the run means nothing.
        let share = answer.time_share.filter(|_| !answer.subproblems.is_empty());
        Ok(Round { subproblems: answer.subproblems, time_share: share.unwrap_or(1.0) })
    }

    fn ask_samples(
        &mut self,
        subproblem: &Subproblem,
        context: &mut Context,
    ) -> Result<Samples, PluginError> {
        let start = self.start().and_then(|start| start.point(subproblem, context));
        let started = start.map(|start| {
            let mut posed = subproblem.clone();
            posed.starts.retain(|given| given != start.solution());
            posed.starts.insert(0, start.solution().clone());
            posed
        });
        let answer =
            self.call_within_cap(Request::Sample(started.as_ref().unwrap_or(subproblem)), context)?;
        let [solutions, alternatives] = [answer.solutions, answer.alternatives]
            .map(|all| all.iter().map(|one| one.solution().clone()).collect());
        Ok(Samples { solutions, alternatives })
    }

    fn check_with_start(&self, kind: Kind, plan: &Plan) -> Result<(), Refusal> {
        refuse_misplaced([("start", self.start().is_some() && kind != Kind::Sampler, "a sampler")])?;
        self.check_as(kind, plan)
    }

    fn ask_refined(
        &mut self,
        subproblem: &Subproblem,
        start: &Evaluated,
        context: &mut Context,
    ) -> Result<Solution, PluginError> {
        match &self.call_within_cap(Request::Refine(subproblem, start), context)?.solutions[..] {
            [] => Ok(start.solution().clone()),
            [refined] => Ok(refined.solution().clone()),
            several => Err(format!("it gave {} solutions, and a refiner gives one", several.len()).into()),
        }
    }

    fn ask_archived(&mut self, is_final: bool, context: &mut Context) -> Result<Vec<Evaluated>, PluginError> {
        let kept = self.call(Request::Solutions { is_final }, context)?.solutions;
        self.ids().keep_only(&kept);
        Ok(kept)
    }
}

/// The folder that a config's paths start from.
pub fn config_folder(plan: &Plan) -> PathBuf {
    let folder = Path::new(".").join(plan.config_folder.unwrap_or(Path::new("")));
    std::path::absolute(&folder).unwrap_or(folder)
}

/// The plan as a subprocess or a function gets it.
pub fn plan_fields(plan: &Plan) -> Value {
    // It is given the instance apart, and runs in the config's folder.
    let Plan {
        instance: _,
        config_folder: _,
        head_start: _,
        uses_bands,
        rounds,
        linearize,
        keeps_tour,
        fills_front,
        is_a_check,
    } = plan;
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

/// The packing of the items that a plugin lists, or else the first that it lists twice or that does not exist.
pub fn packing_of(picked: impl IntoIterator<Item = usize>, instance: &Instance) -> Result<Packing, usize> {
    let mut packing = Packing::empty(instance.items().len());
    for item in picked {
        if item >= packing.item_count() || packing.contains(item) {
            return Err(item);
        }
        packing.set(item, true);
    }
    Ok(packing)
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

pub fn solution_with_id(ids: &SolutionIds, id: u64) -> Result<&Evaluated, PluginError> {
    ids.get(id)
        .ok_or_else(|| format!("it named point {id}, which it was never given or has let go of").into())
}

/// Adds to the row of the plugin's child under `key`.
pub fn count_child(key: &str, usage: Usage, context: &mut Context) -> Result<(), PluginError> {
    if !(0.0..f64::INFINITY).contains(&usage.seconds) {
        return Err(format!("it counted {} seconds for its child `{key}`", usage.seconds).into());
    }
    context.add_usage(&DeclaredChild::key_among_options(key), usage);
    Ok(())
}

/// Does `work` so that its offers count as those of the plugin's `child`, if one is named.
pub fn crediting<T>(child: Option<&str>, context: &mut Context, work: impl FnOnce(&mut Context) -> T) -> T {
    match child {
        Some(key) => context.credit_child(&DeclaredChild::key_among_options(key), work),
        None => work(context),
    }
}
