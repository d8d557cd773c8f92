use std::path::PathBuf;

use bittp_core::problem::{FrozenSpeeds, ProfitBand, Subproblem};
use bittp_files::{InputError, read_evaluated};
use bittp_quadratic::{Cqm, ModelSize, NonlinearModel, QuboModel};

use super::export_windows::WindowArgs;
use crate::failure::Failure;
use crate::instance_arg::InstanceArg;
use crate::out_file::OutFile;

/// A solver holds all of a nonlinear model's arrays in memory. This is room for the largest matrix that an instance may have.
const MOST_NONLINEAR_BYTES: u64 = 1 << 30;

#[derive(clap::Args)]
pub struct Export {
    /// The .ttp file, a benchmark instance's name, or - for standard input
    instance: InstanceArg,
    /// The kind of model
    #[arg(long, value_enum)]
    format: Format,
    /// The least profit allowed
    #[arg(long, value_name = "P")]
    profit_min: Option<u64>,
    /// The largest profit allowed
    #[arg(long, value_name = "P")]
    profit_max: Option<u64>,
    /// Write a later iteration's model, with the speeds of this file's first solution
    #[arg(long, value_name = "FRONT.x")]
    freeze: Option<PathBuf>,
    #[command(flatten)]
    windows: WindowArgs,
    /// The file to write, or - for standard output; for windows, a new folder
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    /// The paper's constrained quadratic model
    Cqm,
    /// The same as an LP file with named variables, for SCIP, Gurobi, CPLEX and others
    Lp,
    /// A QUBO, with penalties in the place of constraints and no load ceilings
    Bqm,
    /// The true travel time, for Leap's nonlinear solver
    Nl,
    /// Small QUBOs that a search has met, each with its best energy, as a benchmark for QUBO solvers
    Windows,
}

impl Export {
    pub fn run(self) -> Result<(), Failure> {
        let refuse = |flags: &str, cause: &str| Err(Failure::input(flags, cause, "leave them out"));
        match self.format {
            Format::Windows if self.profit_min.or(self.profit_max).is_some() || self.freeze.is_some() => {
                refuse("--profit-min, --profit-max and --freeze", "do not apply to `--format windows`")
            }
            Format::Windows => self.windows.export(&self.instance.read()?, &self.out),
            _ if self.windows.are_given() => refuse(
                "--count, --max-variables, --seed, --config and --set",
                "apply only to `--format windows`",
            ),
            _ => self.write_model(),
        }
    }

    fn write_model(&self) -> Result<(), Failure> {
        let band = ProfitBand { min: self.profit_min.unwrap_or(0), max: self.profit_max.unwrap_or(u64::MAX) };
        if band.min > band.max {
            let cause = format!("{} is above --profit-max, which is {}", band.min, band.max);
            return Err(Failure::input("--profit-min", cause, "swap them"));
        }
        if self.freeze.is_some() && self.format == Format::Nl {
            let cause = "does not apply to `--format nl`, which has the true speeds";
            return Err(Failure::input("--freeze", cause, "leave it out"));
        }
        let target = OutFile::new(&self.out, &self.instance.as_input().and(&self.freeze))?;
        let instance = self.instance.read()?;
        let mut subproblem = Subproblem::banded(band);
        if let Some(path) = &self.freeze {
            let solutions = read_evaluated(path, &instance)?;
            subproblem.frozen =
                Some(FrozenSpeeds::of(&instance, solutions[0].solution()).map_err(Failure::run)?);
        }
        let (size, unit) = if self.format == Format::Cqm {
            let model = Cqm::new(&instance, &subproblem);
            let size = self.checked(model.size())?;
            target.write_seeking(|file| model.write(file)).map(|()| (size, "terms"))
        } else if self.format == Format::Lp {
            let model = Cqm::new(&instance, &subproblem);
            let size = self.checked(model.lp_size())?;
            target.write(|file| model.write_lp(file)).map(|()| (size, "terms"))
        } else if self.format == Format::Bqm {
            let model = QuboModel::new(&instance, &subproblem);
            let size = self.checked(model.size())?;
            target.write(|file| model.write(file)).map(|()| (size, "terms"))
        } else {
            let model = NonlinearModel::new(&instance, &subproblem);
            let size = self.checked(model.size())?;
            target.write_seeking(|file| model.write(file)).map(|()| (size, "nodes"))
        }?;
        let ModelSize { variables, constraints, terms, .. } = size;
        target.sum_up(format!("{variables} variables, {constraints} constraints, {terms} {unit}"))
    }

    /// Refuses a model that is too large.
    fn checked(&self, size: ModelSize) -> Result<ModelSize, InputError> {
        let gigabytes = size.bytes as f64 / 1e9;
        let has_too_many_terms = self.format == Format::Bqm && size.terms > i32::MAX as u64 / 2;
        let cause = match self.format {
            Format::Nl if size.bytes > MOST_NONLINEAR_BYTES => format!(
                "its model would take {gigabytes:.1} GB: it has a row for each city, of GEO or EXPLICIT distances and of the most items in a city"
            ),
            _ if size.bytes > ModelSize::MOST_BYTES || has_too_many_terms => {
                format!("its model would have {} terms and take {gigabytes:.0} GB", size.terms)
            }
            _ => return Ok(size),
        };
        Err(InputError::new(&self.instance, cause, "solve it in windows, with the `qubo` sampler"))
    }
}
