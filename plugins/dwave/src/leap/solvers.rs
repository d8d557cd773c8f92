//! Choosing a solver among those that Leap lists.

use percent_encoding::percent_decode_str;
use reqwest::Method;
use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::api::Api;
use super::filters;

/// What a solver is wanted for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Cqm,
    Bqm,
    Nonlinear,
    Qpu,
}

impl Kind {
    pub fn problem_type(self) -> &'static str {
        match self {
            Self::Cqm => "cqm",
            Self::Bqm => "bqm",
            Self::Nonlinear => "nl",
            Self::Qpu => "ising",
        }
    }

    fn category(self) -> &'static str {
        if self == Self::Qpu { "qpu" } else { "hybrid" }
    }
}

#[derive(Deserialize)]
pub struct Solver {
    /// Sent back unchanged with each job.
    pub identity: Value,
    #[serde(default)]
    status: String,
    avg_load: Option<f64>,
    #[serde(default)]
    pub properties: Value,
}

impl Solver {
    pub fn name(&self) -> &str {
        self.identity["name"].as_str().unwrap_or_default()
    }

    pub fn property<'a, T: Deserialize<'a>>(&'a self, key: &str) -> Result<T, String> {
        T::deserialize(&self.properties[key])
            .map_err(|_| format!("the solver {} states no usable `{key}`", self.name()))
    }

    /// Refuses `count` of `what` if the property `key` gives a lower limit.
    pub fn allows(&self, what: &str, count: u64, key: &str) -> Result<(), String> {
        match self.properties[key].as_f64() {
            Some(limit) if count as f64 > limit => Err(format!(
                "the model has {count} {what} but {} takes {limit}, so nothing was sent; use a smaller instance, or smaller windows with the `qubo` sampler",
                self.name()
            )),
            _ => Ok(()),
        }
    }

    fn serves(&self, kind: Kind) -> bool {
        let types: Vec<&str> = self.property("supported_problem_types").unwrap_or_default();
        self.status == "ONLINE"
            && self.properties["category"] == kind.category()
            && types.contains(&kind.problem_type())
    }

    /// More working qubits are better, and then a later version.
    fn rank(&self) -> (usize, Vec<u64>) {
        let version = self.properties["version"].to_string();
        let parts = version.trim_matches('"').split('.').map(|part| part.parse().unwrap_or(0));
        (self.properties["qubits"].as_array().map_or(0, Vec::len), parts.collect())
    }

    /// `choice` is `NAME` or `NAME;graph_id=ID`.
    fn is_named(&self, choice: &str) -> bool {
        let decoded = |text: &str| percent_decode_str(text).decode_utf8_lossy().into_owned();
        let (name, graph) =
            choice.split_once(";graph_id=").map_or((choice, None), |(name, graph)| (name, Some(graph)));
        decoded(name) == self.name()
            && graph.is_none_or(|graph| self.identity["version"]["graph_id"] == decoded(graph))
    }

    /// What Ocean's filters see of it.
    fn features(&self) -> Value {
        let (properties, version) = (&self.properties, &self.identity["version"]);
        let id = version["graph_id"]
            .as_str()
            .map_or(self.name().to_owned(), |graph| format!("{};graph_id={graph}", self.name()));
        json!({
            "id": id,
            "name": self.name(),
            "identity": self.identity,
            "version": version,
            "graph_id": version["graph_id"],
            "online": self.status == "ONLINE",
            "avg_load": self.avg_load,
            "qpu": properties["category"] == "qpu",
            "hybrid": properties["category"] == "hybrid",
            "software": properties["category"] == "software",
            "num_qubits": properties["num_qubits"],
            "num_active_qubits": properties["qubits"].as_array().map(Vec::len),
            "lower_noise": properties["tags"].as_array().is_some_and(|tags| tags.contains(&"lower_noise".into())),
            "parameters": properties["parameters"],
            "properties": properties,
        })
    }
}

/// The best solver of `kind` that is online and matches `choice`.
pub async fn discover(api: &Api, kind: Kind, choice: Option<&str>) -> Result<Solver, String> {
    api.endpoint().await?;
    let request = || api.request(Method::GET, &["solvers", "remote", ""], Some("solver-definition-list"));
    let mut solvers: Vec<Solver> = api.retrying(request).await.map_err(|fault| {
        let has_moved = fault.status().is_some_and(|status| status.is_redirection());
        let fix = if has_moved { "; if Leap has moved, name its new address in dwave.conf" } else { "" };
        format!("listing the solvers: {fault}{fix}")
    })?;
    solvers.retain(|solver| solver.serves(kind));
    solvers.sort_by_key(|solver| std::cmp::Reverse(solver.rank()));
    let names = solvers.iter().map(Solver::name).collect::<Vec<_>>().join(", ");
    let wanted = format!("{} solver for `{}` problems", kind.category(), kind.problem_type());
    let first = match choice.map(|choice| (choice, serde_json::from_str::<Map<String, Value>>(choice))) {
        None => (!solvers.is_empty()).then_some(0),
        Some((_, Ok(wishes))) => {
            let features: Vec<Value> = solvers.iter().map(Solver::features).collect();
            filters::select(&features, &wishes)?.first().copied()
        }
        Some((name, Err(_))) => solvers.iter().position(|solver| solver.is_named(name)),
    };
    if let Some(index) = first {
        return Ok(solvers.swap_remove(index));
    }
    Err(api.clean(&match choice {
        Some(choice) if !names.is_empty() => {
            format!("`{choice}` names no {wanted} that is online; set `solver_name` to one of {names}")
        }
        _ => format!("this account has no {wanted} online; try again later"),
    }))
}

/// The line through `points`, which rise in x, and flat beyond its ends.
pub fn interpolate(points: &[(f64, f64)], x: f64) -> Option<f64> {
    let after = points.partition_point(|point| point.0 < x);
    let (left, right) = (points.get(after.saturating_sub(1))?, points.get(after).or(points.last())?);
    Some(if left.0 == right.0 {
        left.1
    } else {
        left.1 + (right.1 - left.1) * (x - left.0) / (right.0 - left.0)
    })
}
