//! The `bittp` command line, with every built-in component linked in.

mod commands;
mod config_args;
mod failure;
mod instance_arg;
mod messages;
mod out_file;
mod progress;
mod results;
mod source;
mod watch;

use std::process::ExitCode;
use std::time::Instant;

use clap::Parser;
use commands::Arguments;
use failure::Failure;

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
