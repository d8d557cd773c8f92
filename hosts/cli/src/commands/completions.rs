use clap_complete::Shell;

use crate::failure::Failure;
use crate::results::Results;

#[derive(clap::Args)]
pub struct Completions {
    /// The shell to write the script for
    #[arg(value_enum)]
    shell: Shell,
}

impl Completions {
    pub fn run(self, all: clap::Command) -> Result<(), Failure> {
        // The generator would offer hidden commands too, and would panic on a closed pipe.
        let mut script = Vec::new();
        let mut shown = clap::Command::new("bittp")
            .version(env!("CARGO_PKG_VERSION"))
            .args(all.get_arguments())
            .subcommands(all.get_subcommands().filter(|command| !command.is_hide_set()));
        clap_complete::generate(self.shell, &mut shown, "bittp", &mut script);
        write!(Results, "{}", String::from_utf8_lossy(&script))
    }
}
