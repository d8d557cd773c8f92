//! A run in a few labelled lines, for the terminal and the report.

use bittp_config::Config;
use bittp_core::plugin::Cost;
use bittp_core::problem::Objectives;
use bittp_core::quality::Bounds;
use bittp_files::InputError;
use bittp_report::Secrets;
use bittp_report::table::rounded_up;
use bittp_run::{
    ComponentRecord, Ending, Forecast, FrontRecord, LiveBound, ProofRecord, RunRecord, ScoreRecord,
    StandingRecord,
};
use serde_json::{Value, json};

pub fn rows(record: &RunRecord) -> Vec<(&'static str, String)> {
    let reason = match &record.ending {
        Ending::TimeLimit if record.config["budget"]["cpu_limit_secs"].is_number() => {
            "limit on CPU time reached"
        }
        Ending::TimeLimit => "time limit reached",
        Ending::Rounds => "all rounds done",
        Ending::Finished if record.lacks_its_proof() => "without a proof",
        Ending::Finished => "all subproblems done",
        Ending::Running => "still running",
        Ending::Interrupted => "interrupted",
        Ending::Stopped { message } => message,
        _ => "failed",
    };
    let mut rows = vec![(
        "Ended",
        format!("{reason}, after {:.1} s and {}", record.seconds, counted(record.rounds, "round")),
    )];

    rows.extend(record.cpu_seconds.map(|seconds| ("CPU time", format!("{seconds:.1} s"))));
    rows.extend(
        record.startup_seconds.map(|seconds| ("Start-up", format!("{seconds:.2} s, outside the budget"))),
    );

    match record.score {
        Some(score) => _ = rows.splice(..0, score_rows(score, record)),
        None => rows.extend(front_rows(record)),
    }

    rows.extend(
        record.standing.as_ref().map(|standing| ("Record", describe_standing(standing, Some(&record.front)))),
    );
    rows.extend(record.proof.map(|proof| ("Proof", describe_proof(proof, record))));

    for component in &record.components {
        let ComponentRecord { cost, qubos, samples, calls, seconds, name, .. } = component;
        if *cost != Cost::default() {
            let Cost { run_secs, charge_secs, qpu_secs, .. } = cost;
            let times = format!("{run_secs:.3} s run, {charge_secs:.3} s charged, {qpu_secs:.3} s on a QPU");
            rows.push(("Remote", format!("{}: {times}", counted(cost.jobs, "job"))));
        }
        if *qubos > 0 {
            let solved = format!("{qubos} in {}, with {samples} samples", counted(*calls, "call"));
            rows.push(("QUBOs", format!("{solved}; `{name}` took {seconds:.2} s")));
        }
        let tallies = component.tallies.iter();
        rows.extend(tallies.map(|(what, tally)| {
            ("Counted", format!("{}: {} of {}", what.replace('_', " "), tally.count, tally.of))
        }));
    }
    // Why it was stopped stands in the first row.
    rows.extend(
        record.caveats().into_iter().filter(|caveat| caveat != reason).map(|caveat| ("Note", caveat)),
    );
    rows
}

fn describe(point: Objectives) -> String {
    format!("time {:.3}, profit {}", point.time, point.profit)
}

/// `shown` is the front whose hypervolume the reader has just been told. Another figure is given only with its reason.
pub fn describe_standing(standing: &StandingRecord, shown: Option<&FrontRecord>) -> String {
    let StandingRecord { instance, value, record, record_holder, .. } = standing;
    let (lead, rounding, figure) = match standing.bounds {
        Some(_) => (format!("{:.6}", (value - record).abs()), 5e-7, format!("{record:.6}")),
        None => (format!("{:.3}%", 100.0 * ((value - record) / record).abs()), 0.5, record.to_string()),
    };
    let side = match value - record {
        difference if difference.abs() <= rounding => "level with".to_owned(),
        difference => format!("{lead} {}", if difference > 0.0 { "above" } else { "below" }),
    };
    let verdict = match standing.is_published {
        true => format!("{side} the record of {instance}, {figure} by {record_holder}"),
        false => format!("none is published for {instance}; {side} {figure} by {record_holder}"),
    };
    let Some(bounds) = standing.bounds else { return format!("{verdict}: score {value:.3}") };
    match (shown.filter(|front| front.bounds == Some(bounds)), standing.max_points) {
        (Some(front), Some(cap)) if front.points > cap => format!(
            "{verdict}, which allows {cap} points: the best {cap} of these {} give {value:.6}",
            front.points
        ),
        (Some(_), _) => verdict,
        (None, cap) => {
            let points = cap.map_or("any number of".into(), |cap| format!("at most {cap}"));
            format!("{verdict}: hypervolume {value:.6} with {points} points in the record's box, {bounds}")
        }
    }
}

fn measure_and_decimals(is_score: bool) -> (&'static str, usize) {
    if is_score { ("score", 3) } else { ("hypervolume", 6) }
}

pub(crate) fn describe_live_bound(
    LiveBound { upper_bound, gap, is_on_score, given_tour }: LiveBound,
) -> String {
    let (_, decimals) = measure_and_decimals(is_on_score);
    let tour = if given_tour { " for the given tour" } else { "" };
    format!("bound {}{tour}, gap {}", rounded_up(upper_bound, decimals), rounded_up(gap, decimals))
}

pub(crate) fn describe_proof(proof: ProofRecord, record: &RunRecord) -> String {
    let tours = if proof.given_tour { "for the given tour" } else { "over all tours" };
    let (measure, decimals) = measure_and_decimals(record.score.is_some());
    if proof.proven && record.score.is_some() {
        return format!("proven: the best score {tours}");
    } else if proof.proven {
        let part = format!("proven: these points are on the true front {tours}");
        return match (record.has_whole_front(), proof.true_points) {
            (Some(true), _) => format!("proven: the whole front {tours}"),
            (Some(false), Some(count)) => format!("{part}, which has more: {count} in all"),
            (Some(false), None) => format!("{part}, which has more"),
            (None, _) => format!("{part}, which may have more"),
        };
    }
    let lost = proof.true_points.map(|count| {
        format!("; the true front has {}, but the run did not keep them all", counted(count as u64, "point"))
    });
    let bound = match proof.upper_bound.zip(proof.gap) {
        Some((bound, gap)) => {
            let percent_of = |whole: f64| {
                Some(100.0 * gap / whole).filter(|share| share.is_finite()).map(|share| rounded_up(share, 4))
            };
            let share =
                percent_of((bound - gap).abs()).map(|share| format!(" ({share}%)")).unwrap_or_default();
            // A score can be near zero or below it, which the rent cannot.
            let of_rent = record.score.and_then(|score| percent_of(score.renting_ratio * score.best.time));
            let of_rent = of_rent.map(|share| format!(", which is {share}% of the rent")).unwrap_or_default();
            format!(
                "not proven: {tours} the {measure} is at most {}, a gap of {}{share}{of_rent}",
                rounded_up(bound, decimals),
                rounded_up(gap, decimals)
            )
        }
        None => format!("not proven {tours}, and there is no bound on the {measure}"),
    };
    let proven = proof
        .proven_points
        .map(|count| format!("; points proven to be on the true front: {count} of {}", record.front.points));
    bound + &lost.unwrap_or_default() + &proven.unwrap_or_default()
}

fn score_rows(
    ScoreRecord { renting_ratio, best, .. }: ScoreRecord,
    record: &RunRecord,
) -> Vec<(&'static str, String)> {
    let mut rows = vec![
        ("Score", format!("{:.3} (profit − {renting_ratio} × time)", best.score(renting_ratio))),
        ("Solution", describe(best)),
    ];
    // The score that it had by each of these shares of the run, and when it first had it.
    let mut course: Vec<String> = [0.125, 0.25, 0.5, 1.0]
        .into_iter()
        .filter_map(|share| {
            record.progress.iter().rfind(|entry| entry.seconds <= share * record.seconds)?.score
        })
        .filter_map(|score| {
            let first = record.progress.iter().find(|entry| entry.score == Some(score))?;
            Some(match first.cpu_seconds.filter(|_| record.is_timed_by_cpu()) {
                Some(seconds) => format!("{score:.1} at {seconds:.2} s of CPU time"),
                None => format!("{score:.1} at {:.2} s", first.seconds),
            })
        })
        .collect();
    course.dedup();
    rows.extend((!course.is_empty()).then(|| ("Course", course.join(", "))));
    rows
}

fn front_rows(record: &RunRecord) -> Vec<(&'static str, String)> {
    let (front, mut rows) = (&record.front, Vec::new());
    let cap = &record.config["front"]["max_points"];
    let chosen = if front.points < front.points_before_cap {
        format!(", chosen from {}", front.points_before_cap)
    } else {
        String::new()
    };
    rows.push(("Points", format!("{}{chosen} (at most {cap})", front.points)));

    rows.extend(front.hypervolume.zip(front.bounds).map(|(volume, bounds)| {
        let whose = match front.bounds_are_extremes {
            _ if !record.config["front"]["bounds"].is_null() => "as configured",
            true => "this front's extremes",
            false => "the instance's own box",
        };
        let Bounds { time_min, time_max, profit_max, .. } = bounds;
        (
            "Hypervolume",
            format!(
                "{volume:.6} for time {time_min:.3} to {time_max:.3} and profit up to {profit_max} ({whose})"
            ),
        )
    }));
    rows.extend(front.fastest.map(|point| ("Fastest", describe(point))));
    rows.extend(front.richest.map(|point| ("Richest", describe(point))));
    rows.extend(
        front.best_score.map(|score| ("Best score", format!("{score:.3} (profit − renting ratio × time)"))),
    );

    rows
}

/// The summary as JSON, for a script.
pub fn object(record: &RunRecord) -> Value {
    let (front, mut remote) = (&record.front, Cost::default());
    record.components.iter().for_each(|component| remote += component.cost);
    json!({
        "instance": record.instance.name,
        "seed": record.config["seed"],
        "ending": record.ending,
        "seconds": record.seconds,
        "cpu_seconds": record.cpu_seconds,
        "rounds": record.rounds,
        "points": front.points,
        "hypervolume": front.hypervolume,
        "bounds": front.bounds,
        "fastest": front.fastest,
        "richest": front.richest,
        "best_score": front.best_score,
        "standing": record.standing,
        "proof": record.proof,
        "qubos": record.components.iter().map(|component| component.qubos).sum::<u64>(),
        "remote": remote,
        "notes": record.caveats(),
    })
}

pub fn forecast_rows(
    Forecast { least, most, rounds, is_complete, .. }: &Forecast,
) -> Vec<(&'static str, String)> {
    let range = |low: String, high: String| if low == high { low } else { format!("{low} to {high}") };
    let megabytes = |bytes: u64| format!("{:.2} MB", bytes as f64 / 1e6);
    let seconds = |secs: f64| format!("{secs:.1} s");
    let reach = if exceeds(least.solver_secs, least.charge_cap_secs) {
        "which is too low, so the run would be refused"
    } else if most.solver_secs > most.charge_cap_secs {
        "which can stop the run early"
    } else {
        "which this stays under"
    };
    let mut rows = vec![
        ("Variables", format!("{} in the largest model", most.variables)),
        ("Terms", range(least.terms.to_string(), most.terms.to_string())),
        ("Calls", range(least.jobs.to_string(), most.jobs.to_string())),
        ("Upload", range(megabytes(least.upload_bytes), megabytes(most.upload_bytes))),
        (
            "Solver time",
            range(seconds(least.solver_secs), seconds(most.solver_secs))
                + ", by the solver's documented figures",
        ),
        ("Cap on charges", format!("{} s (`max_charge_secs`), {reach}", most.charge_cap_secs)),
    ];
    if !is_complete {
        rows.push((
            "Note",
            format!(
                "this is for the first {}; more follow until the budget or the cap",
                counted(*rounds, "round")
            ),
        ));
    }
    rows
}

/// A sum of equal jobs that just meets a cap may be rounded up.
pub fn exceeds(secs: f64, cap_secs: f64) -> bool {
    secs > cap_secs * (1.0 + 1e-9)
}

/// Refuses work that would be charged `least_secs` or more, if that is above the cap.
pub fn check_cap(least_secs: f64, cap_secs: f64) -> Result<(), InputError> {
    if !exceeds(least_secs, cap_secs) {
        return Ok(());
    }
    let least = rounded_up(least_secs, if least_secs < 10.0 { 3 } else { 1 });
    let cause = format!(
        "the forecast is at least {least} s of charged time and the cap is {cap_secs} s, so nothing was sent"
    );
    Err(InputError::new(
        "max_charge_secs",
        cause,
        "raise the cap with --set max_charge_secs=SECS, or ask for less work",
    ))
}

pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The components, in the order that a solution passes through them.
pub fn pipeline(config: &Config) -> String {
    let secrets = Secrets::of(&json!(config));
    config.labels().into_iter().map(|(_, label)| secrets.hidden_in(&label)).collect::<Vec<_>>().join(" → ")
}
