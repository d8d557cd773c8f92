use std::fmt;
use std::io::Write;
use std::path::{Path, PathBuf};

use bittp_core::problem::Objectives;
use bittp_core::quality::{Bounds, Front, hypervolume};
use bittp_files::{InputError, read_runs};
use serde_json::json;

use crate::failure::Failure;

#[derive(clap::Args)]
pub struct Score {
    /// Files with a line `time profit` per point. Empty lines or a column `run` part a file's runs
    #[arg(value_name = "FRONT.f", required = true)]
    fronts: Vec<PathBuf>,
    /// The box to scale to the unit square [default: the extremes of the merged non-dominated set]
    #[arg(long, value_name = "TIME_MIN,TIME_MAX,PROFIT_MAX", value_parser = parse_bounds)]
    bounds: Option<Bounds>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

fn parse_bounds(text: &str) -> Result<Bounds, String> {
    let number = |word: &str| word.trim().parse().map_err(|_| format!("`{word}` is not a number"));
    let numbers: Vec<f64> = text.split(',').map(number).collect::<Result<_, _>>()?;
    let three: [f64; 3] = numbers.try_into().map_err(|_| "give three numbers, with commas between")?;
    Bounds::try_from(three).map_err(|invalid| invalid.to_string())
}

impl Score {
    pub fn run(self, out: &mut impl Write) -> Result<(), Failure> {
        let mut runs = Vec::new();
        for path in &self.fronts {
            let in_file = read_runs(path)?;
            let number = |index: usize| (in_file.len() > 1).then_some(index + 1);
            runs.extend(in_file.iter().enumerate().map(|(index, points)| Run {
                path,
                number: number(index),
                points: points.clone(),
            }));
        }
        let merged: Front<Objectives> = runs.iter().flat_map(|run| &run.points).copied().collect();
        let bounds = self.bounds.or(Bounds::of(&merged)).ok_or_else(|| {
            InputError::new(
                self.fronts[0].display(),
                "one non-dominated point spans no box",
                "give the box with --bounds",
            )
        })?;
        let source = if self.bounds.is_some() { "given" } else { "merged non-dominated set" };
        for run in &runs {
            // Within a box of their own making, it is no news that a dominated front has some slower points.
            let is_news = self.bounds.is_some() || hypervolume(&run.front(), bounds) == 0.0;
            if let Some(outside) = bounds.describe_outside(&run.points).filter(|_| is_news) {
                log::warn!("{run}: {outside}");
            }
        }

        if self.json {
            let entry = |run: &Run| {
                json!({
                    "file": run.path.display().to_string(),
                    "run": run.number.unwrap_or(1),
                    "points": run.points.len(),
                    "non_dominated": run.front().len(),
                    "hypervolume": hypervolume(&run.front(), bounds),
                })
            };
            let fronts: Vec<_> = runs.iter().map(entry).collect();
            return Ok(writeln!(
                out,
                "{:#}",
                json!({ "bounds": bounds, "bounds_source": source, "fronts": fronts })
            )?);
        }
        writeln!(out, "bounds {bounds} ({source})\nhypervolume  points  file")?;
        for run in &runs {
            writeln!(out, "{:11.6}  {:6}  {run}", hypervolume(&run.front(), bounds), run.points.len())?;
        }
        Ok(())
    }
}

struct Run<'a> {
    path: &'a Path,
    /// From 1, where the file has several.
    number: Option<usize>,
    points: Vec<Objectives>,
}

impl Run<'_> {
    fn front(&self) -> Front<Objectives> {
        self.points.iter().copied().collect()
    }
}

impl fmt::Display for Run<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.path.display())?;
        self.number.map_or(Ok(()), |number| write!(f, ", run {number}"))
    }
}
