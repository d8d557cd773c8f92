use std::io::Write;
use std::path::PathBuf;

use bittp_core::problem::{InputError, Objectives, read_objectives};
use bittp_core::quality::{Bounds, Front, hypervolume};
use serde_json::json;

use crate::failure::Failure;

#[derive(clap::Args)]
pub struct Score {
    /// Files with a line `time profit` per point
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
        let files: Vec<Vec<Objectives>> =
            self.fronts.iter().map(|path| read_objectives(path)).collect::<Result<_, _>>()?;
        let merged: Front<Objectives> = files.iter().flatten().copied().collect();
        let bounds = self.bounds.or(Bounds::of(&merged)).ok_or_else(|| {
            InputError::new(
                self.fronts[0].display(),
                "one non-dominated point spans no box",
                "give the box with --bounds",
            )
        })?;
        let source = if self.bounds.is_some() { "given" } else { "merged non-dominated set" };
        let scores = self.fronts.iter().zip(&files).map(|(path, points)| {
            let front: Front<Objectives> = points.iter().copied().collect();
            (path.display().to_string(), points.len(), front.len(), hypervolume(&front, bounds))
        });

        if self.json {
            let entry = |(file, points, non_dominated, volume)| json!({ "file": file, "points": points, "non_dominated": non_dominated, "hypervolume": volume });
            let fronts: Vec<_> = scores.map(entry).collect();
            return Ok(writeln!(
                out,
                "{:#}",
                json!({ "bounds": bounds, "bounds_source": source, "fronts": fronts })
            )?);
        }
        writeln!(out, "bounds {bounds} ({source})\nhypervolume  points  file")?;
        for (file, points, _, volume) in scores {
            writeln!(out, "{volume:11.6}  {points:6}  {file}")?;
        }
        Ok(())
    }
}
