//! The usual slips by which another program comes to a wrong travel time.

use bittp_core::problem::{Evaluated, Instance, Metric, Objectives, Solution};

type Rounding = fn(f64) -> f64;

const ROUNDINGS: [(&str, Rounding); 4] = [
    ("unrounded distances give", |length| length),
    ("rounding distances to the nearest whole number gives", f64::round),
    ("rounding distances up gives", f64::ceil),
    ("rounding distances down gives", f64::floor),
];

/// Words that read on from "the stated time is", and the fix. None if no slip explains `stated`.
pub fn likely_cause(stated: Objectives, found: &Evaluated, instance: &Instance) -> Option<(String, String)> {
    other_reckoning(stated, found, instance).or_else(|| too_few_digits(stated, found.objectives()))
}

/// A rounded time is not accepted, since a front is measured by the times that it states.
fn too_few_digits(stated: Objectives, exact: Objectives) -> Option<(String, String)> {
    // C prints six digits by default, and so rounds a large time to tens.
    let steps = (-3..=15).map(|power| 10_f64.powi(power)).filter(|&step| step <= 1_f64.max(exact.time / 1e4));
    let mut rounded =
        steps.flat_map(|step| [f64::round, f64::floor].map(|round| round(exact.time / step) * step));
    (rounded.any(|time| stated.agree_with(Objectives { time, ..exact })))
        .then(|| ("only rounded".into(), "save the times with four decimals or more".into()))
}

fn other_reckoning(stated: Objectives, found: &Evaluated, instance: &Instance) -> Option<(String, String)> {
    let (solution, metric) = (found.solution(), instance.metric());
    let explains = |time: Option<f64>| {
        time.is_some_and(|time| stated.agree_with(Objectives { time, ..found.objectives() }))
    };
    let time = |solution: &Solution, legs: usize, distance: &dyn Fn(usize, usize) -> f64| {
        let loaded_legs = solution.tour.edges().zip(instance.loads(solution).ok()?).take(legs);
        Some(loaded_legs.map(|((from, to), load)| distance(from, to) / instance.thief().speed(load)).sum())
    };
    let (all, exact) = (instance.city_count(), &|from, to| instance.distance(from, to));
    let slip = |slip: &str, fix: &str| Some((format!("what {slip}"), fix.to_owned()));
    if explains(time(solution, all - 1, exact)) {
        return slip("the tour takes without its last leg", "count the way back to city 1");
    } else if explains(time(&Solution { tour: solution.tour.reversed(), ..solution.clone() }, all, exact)) {
        return slip("the tour takes in the other direction", "list the cities as they are visited");
    }
    let points = instance.coordinates()?;
    let scale = if metric == Metric::Att { 10_f64.sqrt() } else { 1.0 };
    let length = |from: usize, to: usize| {
        (points[from][0] - points[to][0]).hypot(points[from][1] - points[to][1]) / scale
    };
    let fix = format!("reckon the whole round trip with the instance's {} distances", metric.tsplib_name());
    for (legs, and_more) in [(all, ""), (all - 1, ", without the last leg")] {
        for (rounding, round) in ROUNDINGS {
            if explains(time(solution, legs, &|from, to| round(length(from, to)))) {
                return slip(&format!("{rounding}{and_more}"), &fix);
            }
        }
    }
    None
}
