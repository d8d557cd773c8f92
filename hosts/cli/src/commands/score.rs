use std::path::PathBuf;

use bittp_core::problem::Objectives;
use bittp_core::quality::{Bounds, Front, hypervolume};
use bittp_files::read_runs;
use serde_json::json;

use crate::failure::Failure;
use crate::results::Results;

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
    pub fn run(self) -> Result<(), Failure> {
        // Each run has its file, its number from 1, its name and its points.
        let mut runs = Vec::new();
        for path in &self.fronts {
            let (file, in_file) = (path.display().to_string(), read_runs(path)?);
            let is_alone = in_file.len() == 1;
            for (number, points) in (1..).zip(in_file) {
                let name = if is_alone { file.clone() } else { format!("{file}, run {number}") };
                runs.push((file.clone(), number, name, points));
            }
        }
        let merged: Front<Objectives> = runs.iter().flat_map(|(.., points)| points).copied().collect();
        let bounds = self.bounds.or(Bounds::of(&merged)).ok_or_else(|| {
            let cause = "one non-dominated point spans no box";
            Failure::input(self.fronts[0].display(), cause, "give the box with --bounds")
        })?;
        let source = if self.bounds.is_some() { "given" } else { "merged non-dominated set" };
        let (mut lines, mut fronts) = (String::new(), Vec::new());
        for (file, number, name, points) in runs {
            let front: Front<Objectives> = points.iter().copied().collect();
            let volume = hypervolume(&front, bounds);
            // Within a box of their own making, it is no news that a dominated front has some slower points.
            let is_news = self.bounds.is_some() || volume == 0.0;
            if let Some(outside) = bounds.describe_outside(&points).filter(|_| is_news) {
                log::warn!("{name}: {outside}");
            }
            lines += &format!("{volume:11.6}  {:6}  {name}\n", points.len());
            fronts.push(json!({
                "file": file,
                "run": number,
                "points": points.len(),
                "non_dominated": front.len(),
                "hypervolume": volume,
            }));
        }
        if self.json {
            return writeln!(
                Results,
                "{:#}",
                json!({ "bounds": bounds, "bounds_source": source, "fronts": fronts })
            );
        }
        write!(Results, "bounds {bounds} ({source})\nhypervolume  points  file\n{lines}")
    }
}
