//! A run in a few labelled lines, for the terminal and the report.

use bittp_core::problem::Objectives;
use bittp_core::run::{Ending, RunRecord, SubproblemStatus};

pub fn rows(record: &RunRecord) -> Vec<(&'static str, String)> {
    let front = &record.front;
    let reason = match record.ending {
        Ending::TimeLimit => "time limit reached",
        Ending::Rounds => "all rounds done",
        Ending::Finished => "all subproblems done",
        Ending::Interrupted => "interrupted",
        _ => "failed",
    };
    let mut rows = vec![(
        "Ended",
        format!("{reason}, after {:.1} s and {}", record.seconds, counted(record.rounds, "round")),
    )];

    let cap = &record.config["front"]["max_points"];
    let chosen = if front.points < front.points_before_cap {
        format!(", chosen from {}", front.points_before_cap)
    } else {
        String::new()
    };
    rows.push(("Points", format!("{}{chosen} (at most {cap})", front.points)));

    let bounds_source =
        if record.config["front"]["bounds"].is_null() { "this front's own" } else { "as configured" };
    rows.push((
        "Hypervolume",
        match front.hypervolume.zip(front.bounds) {
            Some((volume, bounds)) => format!(
                "{volume:.6} for time {:.3} to {:.3} and profit up to {} ({bounds_source})",
                bounds.time_min, bounds.time_max, bounds.profit_max
            ),
            None => "none: it takes two points, or `front.bounds`".into(),
        },
    ));
    let describe = |point: Objectives| format!("time {:.3}, profit {}", point.time, point.profit);
    rows.extend(front.fastest.map(|point| ("Fastest", describe(point))));
    rows.extend(front.richest.map(|point| ("Richest", describe(point))));
    rows.extend(
        front.best_score.map(|score| ("Best score", format!("{score:.3} (profit − renting ratio × time)"))),
    );

    for (status, what) in
        [(SubproblemStatus::NoSolution, "no solution found"), (SubproblemStatus::NotStarted, "not reached")]
    {
        let listed = record.subproblems.iter().filter(|subproblem| subproblem.status == status);
        let bands = listed.filter_map(|subproblem| subproblem.band).filter(|band| band.max < u64::MAX);
        let bands: Vec<String> = bands.map(|band| format!("{}–{}", band.min, band.max)).collect();
        if !bands.is_empty() {
            let more = if bands.len() > 8 { ", …" } else { "" };
            rows.push((
                "Note",
                format!(
                    "{what} for {}: {}{more}",
                    counted(bands.len() as u64, "band"),
                    bands[..bands.len().min(8)].join(", ")
                ),
            ));
        }
    }
    rows.extend(record.notes.iter().map(|note| ("Note", note.clone())));
    rows
}

pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
