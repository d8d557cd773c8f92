//! The `bittp` command line, with every built-in component linked in.

mod commands;
mod config_args;
mod failure;
mod identity;
mod inputs;
mod instance_arg;
mod messages;
mod out_file;
mod progress;
mod results;
mod source;
mod streams;
mod watch;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use bittp_runner::{Started, expand_home};
use bittp_study::Program;
use clap::Parser;

use commands::Arguments;
use failure::Failure;

/// Runs the command line. A program that registers components of its own and calls this has them in every command.
pub fn main() -> ExitCode {
    ExitCode::from(main_as(std::env::args_os().collect(), None))
}

/// For a host that is not an executable of its own, and so says which `program` starts it. Returns the exit status.
#[doc(hidden)]
pub fn main_as(arguments: Vec<OsString>, program: Option<Program>) -> u8 {
    let started = Started::now();
    let Arguments { command, quiet } = Arguments::parse_from(arguments.into_iter().map(with_home));
    messages::begin(quiet);
    let run = || {
        bittp_core::plugin::host::check_names().map_err(Failure::run)?;
        command.run(started, &program.map_or_else(Program::this_executable, Ok).map_err(Failure::Run)?)
    };
    run().inspect_err(|failure| messages::tell(failure)).map_or_else(|failure| failure.exit_status(), |()| 0)
}

/// A shell leaves the `~` of `--out=~/runs` as it is, and Windows' shells leave every one.
fn with_home(argument: OsString) -> OsString {
    let Some(text) = argument.to_str() else { return argument };
    let (flag, value) =
        text.split_at(text.find('=').filter(|_| text.starts_with("--")).map_or(0, |sign| sign + 1));
    OsString::from_iter([flag.as_ref(), expand_home(Path::new(value)).as_os_str()])
}
