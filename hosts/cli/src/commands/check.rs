use std::path::PathBuf;

use bittp_core::conformance::Suite;
use bittp_core::plugin::host::Charges;
use bittp_report::Secrets;
use bittp_runner::{Preset, summary};

use crate::failure::Failure;
use crate::instance_arg::InstanceArg;
use crate::results::Results;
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
    pub fn run(self) -> Result<(), Failure> {
        let layers = Preset::with_file(None, Some(&self.config))?;
        let instance = self.instance.as_ref().map(InstanceArg::read).transpose()?;
        let config = layers.build(instance.as_ref())?;
        writeln!(Results, "{} is well formed: {}", self.config.display(), summary::pipeline(&config))?;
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
                let subject = secrets.hidden_in(&suite.subject());
                writeln!(Results, "{subject}\n  skipped  it would be charged for; add --remote")?;
                continue;
            }
            let suite = if self.remote { suite } else { suite.with_charges(Charges::new(0.0).into()) };
            let report = watch.abandoning_if_broken(&suite.subject(), || suite.run());
            if suite.has_stopped_at_cap() && !self.remote {
                let advice = "it reported a charge; declare `may_charge`, and add --remote";
                writeln!(Results, "{}\n  stopped  {advice}", suite.subject())?;
                continue;
            }
            writeln!(Results, "{}", secrets.hidden_in(&report.to_string()))?;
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
