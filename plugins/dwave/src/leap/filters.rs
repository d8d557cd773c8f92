//! Ocean's `solver` filters: a JSON object of `feature__operator: value`, and perhaps `order_by`.

use std::cmp::Ordering;

use regex_lite::Regex;
use serde_json::{Map, Value};

/// Takes what the solver has and what is wanted. `None` if it does not suit the values.
type Operator = fn(&Value, &Value) -> Option<bool>;

const OPERATORS: [(&str, Operator); 13] = [
    ("eq", |found, wanted| Some(equal(found, wanted))),
    ("available", |found, wanted| {
        Some(found.is_null() != number(wanted).map_or(!wanted.is_null(), |x| x != 0.0))
    }),
    ("in", |found, wanted| contains(wanted, found)),
    ("lt", |found, wanted| compare(found, wanted).map(Ordering::is_lt)),
    ("lte", |found, wanted| compare(found, wanted).map(Ordering::is_le)),
    ("gt", |found, wanted| compare(found, wanted).map(Ordering::is_gt)),
    ("gte", |found, wanted| compare(found, wanted).map(Ordering::is_ge)),
    ("regex", |found, wanted| {
        Some(Regex::new(&format!(r"\A(?:^{}$)", wanted.as_str()?)).ok()?.is_match(found.as_str()?))
    }),
    ("covers", covers),
    ("within", |found, wanted| covers(wanted, found)),
    ("contains", contains),
    ("issubset", |found, wanted| includes(wanted, found)),
    ("issuperset", includes),
];
/// Ocean looks for these among a solver's own features first, and for all others among its parameters and properties.
const DERIVED: [&str; 10] = [
    "id",
    "name",
    "online",
    "avg_load",
    "qpu",
    "hybrid",
    "software",
    "lower_noise",
    "num_active_qubits",
    "graph_id",
];

/// The indices of the solvers that pass, each given by its features. They are in the order asked for, or else as given.
pub fn select(solvers: &[Value], filters: &Map<String, Value>) -> Result<Vec<usize>, String> {
    let mut chosen = Vec::new();
    for (index, features) in solvers.iter().enumerate() {
        let mut conditions = filters.iter().filter(|(key, _)| *key != "order_by");
        let all_hold = conditions.try_fold(true, |all, (key, wanted)| {
            let fix = "correct `solver` in dwave.conf";
            let misfit = || format!("the solver filter `{key}` cannot be applied to {wanted}; {fix}");
            Ok::<_, String>(all && holds(features, key, wanted).ok_or_else(misfit)?)
        })?;
        chosen.extend(all_hold.then_some(index));
    }
    if let Some(order) = filters.get("order_by").and_then(Value::as_str) {
        let key = |index: usize| at(&solvers[index], order.trim_start_matches('-'));
        chosen.sort_by(|&a, &b| sorted(key(a), key(b)));
        if order.starts_with('-') {
            chosen.reverse();
        }
    }
    Ok(chosen)
}

/// `None` if the operator does not suit the values.
fn holds(features: &Value, key: &str, wanted: &Value) -> Option<bool> {
    let named = |name: &str| OPERATORS.into_iter().find(|known| known.0 == name);
    let split = key.rsplit_once("__").filter(|(_, name)| named(name).is_some());
    let (path, operator) = split.map_or((key, None), |(path, name)| (path, Some(name)));
    let path = path.replace("__", ".");
    let is_derived = DERIVED.contains(&path.as_str()) || path == "version" && features["qpu"] == true;
    let places = [(&features["parameters"], "available"), (&features["properties"], "eq")];
    let stated = places
        .into_iter()
        .map(|(table, usual)| (at(table, &path), usual))
        .find(|(found, _)| !is_derived && !found.is_null());
    let (found, usual) = stated.unwrap_or((at(features, &path), "eq"));
    let (name, operator) = named(operator.unwrap_or(usual))?;
    if found.is_null() && !["eq", "available", "in"].contains(&name) {
        return Some(false);
    }
    operator(found, wanted)
}

fn at<'a>(table: &'a Value, path: &str) -> &'a Value {
    path.split('.').fold(table, |table, part| match (table, part.parse::<usize>()) {
        (Value::Array(_), Ok(index)) => &table[index],
        _ => &table[part],
    })
}

fn number(value: &Value) -> Option<f64> {
    value.as_f64().or(value.as_bool().map(f64::from))
}

/// As in Python, where 24 is 24.0.
fn equal(a: &Value, b: &Value) -> bool {
    compare(a, b).map_or(a == b, Ordering::is_eq)
}

fn compare(a: &Value, b: &Value) -> Option<Ordering> {
    match (a, b) {
        (Value::String(a), Value::String(b)) => Some(a.cmp(b)),
        (Value::Array(a), Value::Array(b)) => match a.iter().zip(b).find(|(a, b)| !equal(a, b)) {
            Some((a, b)) => compare(a, b),
            None => Some(a.len().cmp(&b.len())),
        },
        _ => number(a)?.partial_cmp(&number(b)?),
    }
}

/// Values that cannot be compared go by their kind, a missing one last.
fn sorted(a: &Value, b: &Value) -> Ordering {
    let kind = |value: &Value| (value.is_null(), value.is_object(), value.is_array(), value.is_string());
    compare(a, b).unwrap_or_else(|| kind(a).cmp(&kind(b)))
}

/// `inner` is a value, or a range too.
fn covers(range: &Value, inner: &Value) -> Option<bool> {
    let [one, other] = range.as_array()?.as_slice() else { return None };
    let is_between =
        |value: &Value| Some(compare(one, value)? != compare(other, value)? || equal(one, value));
    match inner.as_array().map(Vec::as_slice) {
        Some([low, high]) => Some(is_between(low)? && is_between(high)?),
        _ => is_between(inner),
    }
}

fn contains(whole: &Value, part: &Value) -> Option<bool> {
    match whole {
        Value::Array(members) => Some(members.iter().any(|member| equal(member, part))),
        Value::String(text) => Some(text.contains(part.as_str()?)),
        Value::Object(table) => Some(part.as_str().is_some_and(|key| table.contains_key(key))),
        _ => None,
    }
}

fn includes(whole: &Value, parts: &Value) -> Option<bool> {
    let keys =
        parts.as_object().map(|table| table.keys().map(|key| key.as_str().into()).collect::<Vec<Value>>());
    keys.as_ref().or(parts.as_array())?.iter().try_fold(true, |all, part| Some(all && contains(whole, part)?))
}
