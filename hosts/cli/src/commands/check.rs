use std::io::Write;
use std::path::PathBuf;

use bittp_core::problem::Instance;

use crate::failure::Failure;
use crate::presets::Preset;

#[derive(clap::Args)]
pub struct Check {
    /// The config file
    config: PathBuf,
    /// Also check that the components can take this instance
    #[arg(long, value_name = "FILE")]
    instance: Option<PathBuf>,
}

impl Check {
    pub fn run(self, out: &mut impl Write) -> Result<(), Failure> {
        let layers = Preset::Default.layers()?.file(&self.config)?;
        let instance = self.instance.as_deref().map(Instance::read).transpose()?;
        let config = layers.build(instance.as_ref())?;
        Ok(writeln!(out, "{} is valid: {}", self.config.display(), super::solve::pipeline(&config))?)
    }
}
