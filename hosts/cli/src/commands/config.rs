use std::io::Write;

use crate::config_args::ConfigArgs;
use crate::failure::Failure;

#[derive(clap::Args)]
pub struct PrintConfig {
    #[command(flatten)]
    config: ConfigArgs,
}

impl PrintConfig {
    pub fn run(self, out: &mut impl Write) -> Result<(), Failure> {
        Ok(write!(out, "{}", self.config.layers()?.build(None)?.to_toml().map_err(Failure::run)?)?)
    }
}
