//! The commands. Each that has work of its own has a file.

mod check;
mod compare;
mod completions;
mod convert;
mod export;
mod export_windows;
mod fetch;
mod generate;
mod list;
mod new_plugin;
mod score;
mod solve;
mod solve_windows;
mod suites;
mod verify;

use std::path::PathBuf;

use bittp_runner::Started;
use bittp_study::Program;
use clap::CommandFactory;

use crate::config_args::ConfigArgs;
use crate::failure::Failure;
use crate::results::Results;
use crate::watch::cancel_on_signal;

/// Finds tours and packings that trade travel time against profit in the Traveling Thief Problem.
#[derive(clap::Parser)]
#[command(name = "bittp", version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Show no progress; results, warnings and errors are still printed
    #[arg(long, short, global = true, display_order = 900)]
    pub quiet: bool,
}

#[derive(clap::Subcommand)]
pub enum Command {
    /// Find a Pareto front
    #[command(after_help = "Example: bittp solve examples/random100.ttp --time-limit 10 --out runs/first")]
    Solve(solve::Solve),
    /// Run a study: instances × contenders × seeds, with statistics and a report
    #[command(after_help = compare::EXAMPLE)]
    Compare(compare::Compare),
    /// One task of a Slurm array.
    #[command(hide = true)]
    CompareTask { file: PathBuf },
    /// Get the cities that the benchmark's instances are built on, so that their names work as instances
    #[command(after_help = "Example: bittp fetch gecco2019")]
    Fetch(fetch::Fetch),
    /// Show the benchmark suites, with their published ratios, bounds, caps and records
    #[command(after_help = "Example: bittp suites --json")]
    Suites(suites::Suites),
    /// Evaluate a front's solutions again, and compare them with its stated objectives; or check a whole study
    #[command(
        after_help = "Example: bittp verify examples/random100.ttp runs/first/front.x runs/first/front.f\nA study: bittp verify runs/first-study"
    )]
    Verify(verify::Verify),
    /// Write a front's solutions in another form
    #[command(
        after_help = "Example: bittp convert examples/random100.ttp runs/first/front.x --format brackets --out first.x"
    )]
    Convert(convert::Convert),
    /// Compute the hypervolume of fronts within common bounds
    #[command(after_help = "Example: bittp score runs/*/front.f")]
    Score(score::Score),
    /// Make an instance like those of the benchmark
    #[command(after_help = "Example: bittp generate --cities 200 --items-per-city 3 --out random200.ttp")]
    Generate(generate::Generate),
    /// Write the first iteration's model in one of D-Wave's file formats, or windows for QUBO solvers
    #[command(
        after_help = "Example: bittp export examples/random100.ttp --format cqm --profit-min 50000 --out model.cqm"
    )]
    Export(export::Export),
    /// Run QUBO solvers on exported windows, and set them against each other and the controls
    #[command(
        after_help = "Example: bittp export examples/random100.ttp --format windows --count 60 --out windows\n         bittp solve-windows windows --set sampler.solver.type=tabu"
    )]
    SolveWindows(solve_windows::SolveWindows),
    /// Show every component and its options
    #[command(after_help = "Example: bittp list --json")]
    List(list::List),
    /// Find the mistakes in a config, and check that its components keep the promises of their kinds
    #[command(after_help = "Example: bittp check examples/configs/paper.toml")]
    Check(check::Check),
    /// Print a config with every default written out
    #[command(after_help = "Example: bittp config --preset paper > mine.toml")]
    Config(ConfigArgs),
    /// Write a working plugin, with its config and a test
    #[command(after_help = "Example: bittp new-plugin --kind sampler --lang python my-sampler")]
    NewPlugin(new_plugin::NewPlugin),
    /// Print a script that lets a shell complete commands and flags
    #[command(
        after_help = "Example: bittp completions bash > bittp.bash\nThen source that file in the shell's start-up file."
    )]
    Completions(completions::Completions),
}

impl Command {
    pub fn run(self, started: Started, program: &Program) -> Result<(), Failure> {
        match self {
            Self::Solve(command) => command.run(started),
            Self::Compare(command) => command.run(program),
            Self::CompareTask { file } => {
                bittp_study::perform_task_file(&file, &*cancel_on_signal()?).map_err(Failure::run)
            }
            Self::Fetch(command) => command.run(),
            Self::Suites(command) => command.run(),
            Self::Verify(command) => command.run(program),
            Self::Convert(command) => command.run(),
            Self::Completions(command) => command.run(Arguments::command()),
            Self::Score(command) => command.run(),
            Self::Generate(command) => command.run(),
            Self::Export(command) => command.run(),
            Self::SolveWindows(command) => command.run(),
            Self::List(command) => command.run(),
            Self::Check(command) => command.run(),
            Self::Config(config) => {
                write!(Results, "{}", config.layers()?.build(None)?.to_toml().map_err(Failure::run)?)
            }
            Self::NewPlugin(command) => command.run(program),
        }
    }
}
