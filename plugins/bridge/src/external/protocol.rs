//! The JSON lines that pass between the host and a child, as `docs/formats.md` describes them.

use std::collections::BTreeMap;

use bittp_core::abi::{Point, SolutionIds, demand_name, demand_named};
use bittp_core::plugin::{Cost, Kind};
use bittp_core::prelude::*;
use bittp_core::problem::ReferencePoint;
use rand::RngExt;
use serde::Deserialize;
use serde_json::{Map, Value, json};

use crate::link::{Answer, Request, SeenState, false_solution, judge, packing_of, solution_with_id};

const VERSION: u32 = 1;
const REVISION: u32 = 2;
pub const STOP: &str = "{\"type\":\"stop\"}\n";

pub fn greeting(kind: Kind, options: &Map<String, Value>, instance: &Instance) -> String {
    #[derive(serde::Serialize)]
    struct Described<'a> {
        name: &'a str,
        metric: &'a str,
        coordinates: Option<&'a [[f64; 2]]>,
        distances: Option<Vec<Vec<f64>>>,
        items: Vec<(u64, u64, usize)>,
        capacity: u64,
        min_speed: f64,
        max_speed: f64,
        renting_ratio: Option<f64>,
    }
    let (cities, thief) = (0..instance.city_count(), instance.thief());
    let row = |from| cities.clone().map(|to| instance.distance(from, to)).collect();
    // Written straight to text: as a `Value`, a large instance would take many times its size.
    let described = serde_json::to_string(&Described {
        name: instance.name(),
        metric: instance.metric().tsplib_name(),
        coordinates: instance.coordinates(),
        distances: instance.coordinates().is_none().then(|| cities.clone().map(row).collect()),
        items: instance.items().iter().map(|item| (item.profit, item.weight, item.city)).collect(),
        capacity: thief.capacity,
        min_speed: thief.min_speed,
        max_speed: thief.max_speed,
        renting_ratio: instance.renting_ratio(),
    });
    let (options, described) = (json!(options), described.expect("it holds only text and numbers"));
    format!(
        r#"{{"type":"start","protocol":{VERSION},"kind":"{kind}","options":{options},"instance":{described}}}"#
    ) + "\n"
}

/// None for what the child has said when it started. `plan` is given if the child has asked for the keys of revision 1.
pub fn request(request: &Request, plan: Option<&Value>, context: &mut Context) -> Option<String> {
    let points = |points: &Vec<Point>| points.iter().map(point).collect::<Value>();
    let (lists, is_revised) =
        (|lists: &[Vec<Point>]| lists.iter().map(points).collect::<Value>(), plan.is_some());
    let mut message = match request {
        Request::NextRound(SeenState { round, progress, parallelism, front, results, alternatives }) => {
            let mut message = json!({
                "type": "next_round",
                "round": round,
                "progress": progress,
                "parallelism": parallelism,
                "front": points(front),
                "results": lists(results),
            });
            if is_revised {
                message["alternatives"] = lists(alternatives);
            }
            message
        }
        Request::Sample(posed) => json!({ "type": "sample", "subproblem": subproblem(posed, is_revised) }),
        Request::Refine(posed, start) => {
            json!({ "type": "refine", "subproblem": subproblem(posed, is_revised), "start": solution(start.solution()) })
        }
        Request::Offer(offered) => json!({ "type": "offer", "point": point(offered) }),
        Request::Solutions { is_final } => json!({ "type": "solutions", "is_final": is_final }),
        Request::Solve(qubo) => json!({
            "type": "solve",
            "qubo": { "offset": qubo.offset(), "linear": qubo.linear(), "couplings": qubo.pairs().collect::<Vec<_>>() },
        }),
        Request::MaxVariables => return None,
    };
    message["context"] = json!({
        // Every generator that a plugin may use takes a seed of 31 bits.
        "seed": context.rng().random::<u32>() >> 1,
        "seconds_left": context.time_left().map(|left| left.as_secs_f64()),
        "max_points": context.max_points(),
    });
    if let Some(plan) = plan {
        message["context"]["revision"] = REVISION.into();
        message["context"]["plan"] = plan.clone();
        message["context"]["given_tour"] = json!(context.given_tour().as_ref().map(Tour::cities));
        if let Request::Solve(qubo) = request {
            message["qubo"]["kind"] = json!(qubo.kind().map(|kind| kind.name()));
        }
    }
    Some(format!("{message}\n"))
}

pub fn loaded(solution_with_id: &Evaluated) -> String {
    format!("{}\n", json!({ "type": "loaded", "solution": solution(solution_with_id.solution()) }))
}

/// The reply to `reserve` and `spend`.
pub fn allowed(is_allowed: bool) -> String {
    format!("{}\n", json!({ "type": "allowed", "value": is_allowed }))
}

fn point(Point { id, objectives }: &Point) -> Value {
    json!({ "id": id, "time": objectives.time, "profit": objectives.profit })
}

fn solution(Solution { tour, packing }: &Solution) -> Value {
    json!({ "tour": tour.cities(), "picked": packing.picked().collect::<Vec<_>>() })
}

fn subproblem(posed: &Subproblem, is_revised: bool) -> Value {
    // Whether it is auxiliary concerns only the scalarizer.
    let Subproblem {
        time_weight,
        profit_weight,
        band,
        time_cap,
        reference,
        frozen,
        starts,
        donors,
        perturbed,
        effort,
        demand,
        auxiliary: _,
    } = posed;
    let mut fields = json!({
        "time_weight": time_weight,
        "profit_weight": profit_weight,
        "band": band.map(|band| [band.min, band.max]),
        "frozen": frozen.as_ref().map(|frozen| json!({ "speeds": frozen.speeds(), "ceilings": frozen.ceilings() })),
        "starts": starts.iter().map(solution).collect::<Value>(),
        "effort": effort,
    });
    // Only a plugin that says it takes them gets these two.
    time_cap.inspect(|&cap| fields["time_cap"] = cap.into());
    reference.inspect(|point| fields["reference"] = json!([point.time, point.profit]));
    if is_revised {
        fields["demand"] = demand_name(*demand).into();
        fields["donors"] = donors.iter().map(solution).collect();
        fields["perturbed"] = (*perturbed).into();
    }
    fields
}

#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "snake_case", deny_unknown_fields)]
pub enum Message {
    Ready { protocol: u32, revision: Option<u32>, max_variables: Option<usize> },
    Offer { solution: Given, child: Option<String> },
    Load { id: u64 },
    Note { text: String },
    Reserve { secs: f64 },
    Spend { cost: Cost },
    Cap { secs: f64 },
    Answer(Box<Reply>),
    Error { message: String },
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Ready {
    pub max_variables: Option<usize>,
    /// Whether the child asks for the keys of revision 1.
    pub is_revised: bool,
}

impl Message {
    pub fn parse(line: &[u8]) -> Result<Self, PluginError> {
        serde_json::from_slice(line).map_err(|error| {
            // Another version may say more when it starts, and the version is then the cause.
            let version =
                serde_json::from_slice::<Value>(line).ok().and_then(|value| value["protocol"].as_u64());
            if let Some(version) = version.filter(|&version| version != u64::from(VERSION)) {
                return other_version(version);
            }
            let start = String::from_utf8_lossy(&line[..line.len().min(60)]);
            let error: String = error.to_string().chars().take(200).collect();
            let fix = "print to standard error, or in Python import `bittp` before printing";
            format!("it wrote garbage, {:?}: {error}; {fix}", start.trim_end()).into()
        })
    }

    pub fn into_ready(self) -> Result<Ready, PluginError> {
        match self {
            Self::Ready { protocol: VERSION, revision, max_variables } => {
                Ok(Ready { max_variables, is_revised: revision >= Some(1) })
            }
            Self::Ready { protocol, .. } => Err(other_version(protocol.into())),
            Self::Error { message } => Err(message.into()),
            _ => Err("its first message was not `ready`".into()),
        }
    }
}

fn other_version(version: u64) -> PluginError {
    format!("it speaks protocol version {version}, and this program speaks {VERSION}; upgrade the older one")
        .into()
}

/// A solution in full, or the id of a point.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Given {
    id: Option<u64>,
    tour: Option<Vec<u32>>,
    picked: Option<Vec<usize>>,
    time: Option<f64>,
    profit: Option<u64>,
}

impl Given {
    pub fn read(self, ids: &SolutionIds, instance: &Instance) -> Result<Evaluated, PluginError> {
        let stated = match (self.time, self.profit) {
            (Some(time), Some(profit)) => Some(Objectives { time, profit }),
            (None, None) => None,
            _ => return Err("it stated one objective; state both or neither".into()),
        };
        match (self.id, self.tour, self.picked) {
            (Some(id), None, None) => {
                let known = solution_with_id(ids, id)?;
                stated.map(|_| judge(known.solution().clone(), stated, instance)).transpose()?;
                Ok(known.clone())
            }
            (None, Some(tour), Some(picked)) => {
                let packing = packing_of(picked, instance).map_err(|item| {
                    false_solution(format!("it picks item {item} (from 0) twice, or there is no such item"))
                })?;
                let tour = Tour::new(&tour).map_err(|invalid| false_solution(invalid.counted_from_zero()))?;
                judge(Solution { tour, packing }, stated, instance)
            }
            _ => Err("it gave a solution that has neither just an `id`, nor a `tour` and `picked`".into()),
        }
    }
}

fn read_all(
    given: Vec<Given>,
    ids: &SolutionIds,
    instance: &Instance,
) -> Result<Vec<Evaluated>, PluginError> {
    given.into_iter().map(|one| one.read(ids, instance)).collect()
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Posed {
    time_weight: f64,
    profit_weight: f64,
    band: Option<[u64; 2]>,
    time_cap: Option<f64>,
    reference: Option<[f64; 2]>,
    #[serde(default)]
    starts: Vec<Given>,
    effort: Option<f64>,
    demand: Option<String>,
    #[serde(default)]
    donors: Vec<Given>,
    #[serde(default)]
    perturbed: bool,
    #[serde(default)]
    auxiliary: bool,
}

impl Posed {
    fn read(self, ids: &SolutionIds, instance: &Instance) -> Result<Subproblem, PluginError> {
        let Self {
            time_weight,
            profit_weight,
            band,
            time_cap,
            reference,
            starts,
            effort,
            demand,
            donors,
            perturbed,
            auxiliary,
        } = self;
        let solutions = |given| -> Result<_, PluginError> {
            Ok(read_all(given, ids, instance)?.iter().map(|one| one.solution().clone()).collect())
        };
        Ok(Subproblem {
            time_weight,
            profit_weight,
            band: band.map(|[min, max]| ProfitBand { min, max }),
            time_cap,
            reference: reference.map(|[time, profit]| ReferencePoint { time, profit }),
            frozen: None,
            demand: demand.as_deref().map(demand_named).transpose()?.unwrap_or_default(),
            starts: solutions(starts)?,
            donors: solutions(donors)?,
            perturbed,
            effort: effort.unwrap_or(1.0),
            auxiliary,
        })
    }
}

/// What the calls of one of the plugin's children came to.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Counted {
    pub calls: u64,
    pub seconds: f64,
    pub steps: u64,
    pub gains: Option<u64>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Reply {
    solutions: Option<Vec<Given>>,
    alternatives: Vec<Given>,
    subproblems: Option<Vec<Posed>>,
    time_share: Option<f64>,
    taken: Option<bool>,
    states: Option<Vec<Vec<u8>>>,
    pub steps: u64,
    pub seconds: Option<f64>,
    pub cost: Cost,
    pub children: BTreeMap<String, Counted>,
}

impl Reply {
    pub fn read(
        self,
        request: &Request,
        ids: &SolutionIds,
        instance: &Instance,
    ) -> Result<Answer, PluginError> {
        let lacks = |key: &str| format!("its answer has no `{key}`");
        let alternatives = read_all(self.alternatives, ids, instance)?;
        let mut answer = Answer { time_share: self.time_share, alternatives, ..Answer::default() };
        match request {
            Request::NextRound(_) => {
                let posed = self.subproblems.ok_or(lacks("subproblems"))?.into_iter();
                answer.subproblems = posed.map(|one| one.read(ids, instance)).collect::<Result<_, _>>()?;
            }
            Request::Offer(_) => answer.is_taken = self.taken.ok_or(lacks("taken"))?,
            Request::Solve(_) => {
                let states = self.states.ok_or(lacks("states"))?;
                if states.iter().flatten().any(|&bit| bit > 1) {
                    return Err("it gave a state with a value other than 0 and 1".into());
                }
                answer.states =
                    states.iter().map(|bits| bits.iter().map(|&bit| bit == 1).collect()).collect();
            }
            _ => answer.solutions = read_all(self.solutions.ok_or(lacks("solutions"))?, ids, instance)?,
        }
        Ok(answer)
    }
}

/// For `tests/fuzz`: reads a child's line as the answer to each kind of request, with `known` as point 1.
#[cfg(any(test, fuzzing))]
pub fn fuzz(line: &[u8], instance: &Instance, known: &Evaluated) {
    let (mut ids, qubo) = (SolutionIds::default(), Qubo::new(0.0, vec![1.0; 3], []));
    let point = ids.point(known);
    for request in [Request::Offer(point), Request::Solve(&qubo), Request::Solutions { is_final: true }] {
        match Message::parse(line) {
            Ok(Message::Answer(mut reply)) => {
                let posed = reply.subproblems.take().into_iter().flatten();
                posed.for_each(|posed| _ = posed.read(&ids, instance));
                _ = reply.read(&request, &ids, instance);
            }
            Ok(Message::Offer { solution, .. }) => _ = solution.read(&ids, instance),
            other => _ = other.and_then(Message::into_ready),
        }
    }
}
