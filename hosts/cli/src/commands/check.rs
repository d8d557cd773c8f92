use std::io::Write;
use std::path::PathBuf;

use bittp_core::conformance::{Report, Suite};
use bittp_core::plugin::host::Charges;
use bittp_report::Secrets;
use bittp_runner::Preset;

use crate::failure::Failure;
use crate::instance_arg::InstanceArg;
use crate::watch::Watch;

#[derive(clap::Args)]
pub struct Check {
    /// The config file
    config: PathBuf,
    /// Also check that the components can take this instance
    #[arg(long, value_name = "FILE")]
    instance: Option<InstanceArg>,
    /// Leave out the conformance checks
    #[arg(long)]
    config_only: bool,
    /// Also check the components that may cost money, within the config's cap on charges
    #[arg(long, conflicts_with = "config_only")]
    remote: bool,
}

impl Check {
    pub fn run(self, out: &mut impl Write) -> Result<(), Failure> {
        let layers = Preset::DEFAULT.layers()?.file(&self.config)?;
        let instance = self.instance.as_ref().map(InstanceArg::read).transpose()?;
        let config = layers.build(instance.as_ref())?;
        writeln!(out, "{} is valid: {}", self.config.display(), bittp_runner::summary::pipeline(&config))?;
        if self.config_only {
            return Ok(());
        }
        let (suites, mut failed) = (config.suites(), Vec::new());
        if self.remote || !suites.iter().any(Suite::is_remote) {
            layers.check_ready()?;
        }
        let (watch, secrets) = (Watch::begin()?, Secrets::of(&serde_json::json!(config)));
        for suite in suites {
            if suite.is_remote() && !self.remote {
                writeln!(
                    out,
                    "{}\n  skipped  it would be charged for; add --remote",
                    secrets.hidden_in(&suite.subject())
                )?;
                continue;
            }
            let suite = if self.remote { suite } else { suite.with_charges(Charges::new(0.0).into()) };
            let report: Report = watch.during(|| suite.run(), || watch.abandon_if_broken(&suite.subject()));
            if suite.has_stopped_at_cap() && !self.remote {
                let advice = "it reported a charge; declare `may_charge`, and add --remote";
                writeln!(out, "{}\n  stopped  {advice}", suite.subject())?;
                continue;
            }
            writeln!(out, "{}", secrets.hidden_in(&report.to_string()))?;
            failed.extend((!report.passed() || suite.has_stopped_at_cap()).then_some(report.subject));
        }
        // A check that hung has left its thread, and perhaps a process with its folder.
        bittp_bridge::host::end_children();
        bittp_files::remove_temporaries();
        match failed.is_empty() {
            true => Ok(()),
            false => Err(Failure::run(format!("the checks were not passed by {}", failed.join(", ")))),
        }
    }
}
