use std::io::Write;
use std::path::PathBuf;

use bittp_core::problem::{FrozenSpeeds, ProfitBand, Subproblem};
use bittp_files::{InputError, read_evaluated};
use bittp_quadratic::{Cqm, ModelSize, NonlinearModel, QuboModel};

use super::export_windows::WindowArgs;
use crate::failure::Failure;
use crate::instance_arg::InstanceArg;
use crate::out_file::OutFile;

/// What Leap takes. It also keeps every index within the format's 32 bits.
const MOST_BYTES: u64 = 40 << 30;
/// A solver holds all of a nonlinear model's arrays in memory. This is room for the largest matrix that an instance may have.
const MOST_NONLINEAR_BYTES: u64 = 1 << 30;

#[derive(clap::Args)]
pub struct Export {
    /// The .ttp file, a benchmark instance's name, or - for standard input
    instance: InstanceArg,
    /// The kind of model
    #[arg(long, value_enum)]
    format: Wanted,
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

#[derive(Clone, Copy)]
enum Format {
    Cqm,
    Bqm,
    Nl,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Wanted {
    /// The paper's constrained quadratic model
    Cqm,
    /// A QUBO, with penalties in the place of constraints and no load ceilings
    Bqm,
    /// The true travel time, for Leap's nonlinear solver
    Nl,
    /// Small QUBOs that a search has met, each with its best energy, as a benchmark for QUBO solvers
    Windows,
}

impl Export {
    pub fn run(self, out: &mut impl Write) -> Result<(), Failure> {
        let refuse = |flags: &str, cause: &str| Err(InputError::new(flags, cause, "leave them out").into());
        match self.format {
            Wanted::Windows if self.profit_min.or(self.profit_max).is_some() || self.freeze.is_some() => {
                refuse("--profit-min, --profit-max and --freeze", "do not apply to `--format windows`")
            }
            Wanted::Windows => self.windows.export(&self.instance.read()?, &self.out, out),
            _ if self.windows.are_given() => {
                refuse("--count, --max-variables and --seed", "apply only to `--format windows`")
            }
            Wanted::Cqm => self.write_model(Format::Cqm, out),
            Wanted::Bqm => self.write_model(Format::Bqm, out),
            Wanted::Nl => self.write_model(Format::Nl, out),
        }
    }

    fn write_model(&self, format: Format, out: &mut impl Write) -> Result<(), Failure> {
        let band = ProfitBand { min: self.profit_min.unwrap_or(0), max: self.profit_max.unwrap_or(u64::MAX) };
        if band.min > band.max {
            let cause = format!("{} is above --profit-max, which is {}", band.min, band.max);
            return Err(InputError::new("--profit-min", cause, "swap them").into());
        }
        if self.freeze.is_some() && matches!(format, Format::Nl) {
            return Err(InputError::new(
                "--freeze",
                "does not apply to `--format nl`, which has the true speeds",
                "leave it out",
            )
            .into());
        }
        let target = OutFile::new(&self.out, &self.instance.as_input().and(&self.freeze))?;
        let instance = self.instance.read()?;
        let mut subproblem = Subproblem::banded(band);
        if let Some(path) = &self.freeze {
            let solutions = read_evaluated(path, &instance)?;
            subproblem.frozen =
                Some(FrozenSpeeds::of(&instance, solutions[0].solution()).map_err(Failure::run)?);
        }
        let (cqm, qubo) = (Cqm::new(&instance, &subproblem), QuboModel::new(&instance, &subproblem));
        let nonlinear = NonlinearModel::new(&instance, &subproblem);
        let size = match format {
            Format::Cqm => cqm.size(),
            Format::Bqm => qubo.size(),
            Format::Nl => nonlinear.size(),
        };
        self.check_size(format, size)?;
        match format {
            Format::Cqm => target.write_seeking(|file| cqm.write(file)),
            Format::Bqm => target.write(|file| qubo.write(file)),
            Format::Nl => target.write_seeking(|file| nonlinear.write(file)),
        }?;
        let terms = if matches!(format, Format::Nl) { "nodes" } else { "terms" };
        let ModelSize { variables, constraints, .. } = size;
        target
            .sum_up(out, format!("{variables} variables, {constraints} constraints, {} {terms}", size.terms))
    }

    fn check_size(&self, format: Format, size: ModelSize) -> Result<(), InputError> {
        let gigabytes = size.bytes as f64 / 1e9;
        let has_too_many_terms = matches!(format, Format::Bqm) && size.terms > i32::MAX as u64 / 2;
        let cause = match format {
            Format::Nl if size.bytes > MOST_NONLINEAR_BYTES => format!(
                "its model would take {gigabytes:.1} GB: it has a row for each city, of GEO or EXPLICIT distances and of the most items in a city"
            ),
            _ if size.bytes > MOST_BYTES || has_too_many_terms => {
                format!("its model would have {} terms and take {gigabytes:.0} GB", size.terms)
            }
            _ => return Ok(()),
        };
        Err(InputError::new(&self.instance, cause, "solve it in windows, with the `qubo` sampler"))
    }
}
