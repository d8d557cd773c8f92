use std::path::PathBuf;

use bittp_core::problem::Evaluated;
use bittp_files::{read_evaluated, write_bracketed_solutions, write_objectives, write_solutions};
use bittp_runner::summary::counted;

use crate::failure::Failure;
use crate::instance_arg::InstanceArg;
use crate::out_file::OutFile;

#[derive(clap::Args)]
pub struct Convert {
    /// The .ttp file, a benchmark instance's name, or - for standard input
    instance: InstanceArg,
    /// The tours and packings, in any form
    #[arg(value_name = "FRONT.x")]
    solutions: PathBuf,
    /// The form to write
    #[arg(long, value_enum)]
    format: Format,
    /// Write only the solution with the best single-objective score, profit − renting ratio × time
    #[arg(long)]
    best_score: bool,
    /// The file to write, or - for standard output
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// A tour and a 0 or 1 per item, as in the GECCO 2019 competition
    Competition,
    #[value(help = "[tour] and [picked items], as in WSM and the single-objective competitions")]
    Brackets,
    /// Each solution's time and profit, as in front.f
    Objectives,
}

impl Convert {
    pub fn run(self) -> Result<(), Failure> {
        let target = OutFile::new(&self.out, &self.instance.as_input().and([&self.solutions]))?;
        let instance = self.instance.read()?;
        if matches!(self.format, Format::Brackets) && !instance.numbers_items_in_order {
            let cause =
                "its INDEX column does not count 1, 2, 3, so a list of picked items could mean two things";
            let fix = "use --format competition, or number the items in order";
            return Err(Failure::input(&self.instance, cause, fix));
        }
        let mut front = read_evaluated(&self.solutions, &instance)?;
        if self.best_score {
            let scored = front.iter().filter_map(|entry| Some((instance.score(entry.objectives())?, entry)));
            let (_, best) = scored.max_by(|a, b| a.0.total_cmp(&b.0)).ok_or_else(|| {
                let fix = "use a file with a RENTING RATIO line, which `bittp generate --renting-ratio` writes, or leave out --best-score";
                Failure::input(&self.instance, "has no renting ratio", fix)
            })?;
            front = vec![best.clone()];
        }
        let solutions = front.iter().map(Evaluated::solution);
        target.write(|file| match self.format {
            Format::Competition => write_solutions(file, solutions),
            Format::Brackets => write_bracketed_solutions(file, solutions),
            Format::Objectives => write_objectives(file, front.iter().map(Evaluated::objectives)),
        })?;
        target.sum_up(counted(front.len() as u64, "solution"))
    }
}
