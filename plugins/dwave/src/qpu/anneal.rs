//! How a processor is to anneal, and whether it can.

use bittp_core::prelude::*;
use serde_json::{Value, json};

use super::Qpu;
use crate::leap::Solver;

impl Qpu {
    /// Whether it begins at a given state.
    pub fn is_reverse(&self) -> bool {
        self.anneal_schedule.first().is_some_and(|&[_, fraction]| fraction == 1.0)
    }

    /// None for the processor's default.
    pub fn duration_us(&self) -> Option<f64> {
        self.annealing_time_us.or(self.anneal_schedule.last().map(|&[time, _]| time))
    }

    /// The rules that hold on every processor.
    pub fn check_schedule(&self) -> Result<(), Refusal> {
        let schedule = &self.anneal_schedule[..];
        let (Some(&[first_time, first]), Some(&[_, last])) = (schedule.first(), schedule.last()) else {
            return Ok(());
        };
        let any_step = |is_wrong: fn([f64; 2], [f64; 2]) -> bool| {
            schedule.windows(2).any(|pair| is_wrong(pair[0], pair[1]))
        };
        let rules = [
            (self.annealing_time_us.is_some(), "`annealing_time_us` is set too"),
            (schedule.len() < 2 || first_time != 0.0, "it must begin at time 0, and have a second point"),
            (any_step(|from, to| !to[0].is_finite() || to[0] <= from[0]), "its times must rise"),
            (
                schedule.iter().any(|point| !(0.0..=1.0).contains(&point[1])),
                "its fractions must lie from 0 to 1",
            ),
            (
                last != 1.0 || first != 0.0 && first != 1.0,
                "it must begin at the fraction 0, or at 1 in reverse, and end at 1",
            ),
            (
                first == 0.0 && any_step(|from, to| to[1] < from[1]),
                "the fractions of a forward anneal must not fall",
            ),
        ];
        let fix = "write it alone, as in [[0, 0], [10, 0.4], [30, 0.4], [40, 1]], or in reverse as in [[0, 1], [5, 0.5], [15, 0.5], [20, 1]]";
        rules
            .into_iter()
            .find(|(is_broken, _)| *is_broken)
            .map_or(Ok(()), |(_, cause)| Err(Refusal::new("anneal_schedule", cause, fix)))
    }

    /// The rules that `solver` states for a schedule.
    pub fn check_schedule_on(&self, solver: &Solver) -> Result<(), String> {
        if self.anneal_schedule.is_empty() {
            return Ok(());
        }
        let name = solver.name();
        let mut needed =
            ["anneal_schedule", "initial_state"].into_iter().take(1 + usize::from(self.is_reverse()));
        if let Some(lacking) = needed.find(|key| solver.properties["parameters"].get(key).is_none()) {
            return Err(format!(
                "{name} takes no `{lacking}`; remove `anneal_schedule`, or choose another solver with `solver_name`"
            ));
        }
        let (most_points, [least_time, _]): (usize, [f64; 2]) =
            (solver.property("max_anneal_schedule_points")?, solver.property("annealing_time_range")?);
        let is_too_steep = |pair: &[[f64; 2]]| {
            (pair[1][1] - pair[0][1]).abs() * least_time > (pair[1][0] - pair[0][0]) * (1.0 + 1e-10)
        };
        if self.anneal_schedule.len() > most_points {
            Err(format!("{name} takes a schedule of up to {most_points} points; shorten `anneal_schedule`"))
        } else if self.anneal_schedule.windows(2).any(is_too_steep) {
            Err(format!(
                "{name} takes at least {least_time} µs for the fractions 0 to 1; make `anneal_schedule` less steep"
            ))
        } else {
            Ok(())
        }
    }

    /// A job's parameters, but for an initial state.
    pub fn params(&self) -> Value {
        let mut params = json!({ "num_reads": self.reads });
        if let Some(microseconds) = self.annealing_time_us {
            params["annealing_time"] = microseconds.into();
        } else if !self.anneal_schedule.is_empty() {
            params["anneal_schedule"] = json!(self.anneal_schedule);
        }
        params
    }
}
