//! The `bittp` command line, with every built-in component linked in.

mod commands;
mod config_args;
mod failure;
mod instance_arg;
mod keeper;
mod messages;
mod out_file;
mod presets;
mod progress;
mod results;
mod run_folder;
mod source;
mod summary;

use std::process::ExitCode;
use std::time::Instant;

use clap::Parser;
// A plugin crate that nothing refers to would be dropped at link time.
use {
    bittp_archives as _, bittp_dwave as _, bittp_qubo as _, bittp_refiners as _, bittp_samplers as _,
    bittp_scalarizers as _,
};

use commands::Command;
use failure::Failure;

/// Finds tours and packings that trade travel time against profit in the Traveling Thief Problem.
#[derive(Parser)]
#[command(name = "bittp", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Show no progress; results, warnings and errors are still printed
    #[arg(long, short, global = true, display_order = 900)]
    quiet: bool,
}

/// Runs the command line. A program that registers components of its own and calls this has them in every command.
pub fn main() -> ExitCode {
    let started = Instant::now();
    let Arguments { command, quiet } = Arguments::parse();
    messages::begin(quiet);
    let outcome = bittp_core::plugin::catalogue().map_err(Failure::run).and_then(|_| command.run(started));
    outcome.map_or_else(
        |failure| {
            messages::tell(&failure);
            ExitCode::from(failure.exit_status())
        },
        |()| ExitCode::SUCCESS,
    )
}
