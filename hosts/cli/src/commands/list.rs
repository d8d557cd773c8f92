use bittp_core::plugin::{Kind, catalogue};

use crate::failure::Failure;
use crate::results::Results;

#[derive(clap::Args)]
pub struct List {
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl List {
    pub fn run(self) -> Result<(), Failure> {
        let components = catalogue().map_err(Failure::run)?;
        if self.json {
            return writeln!(Results, "{:#}", serde_json::json!(components));
        }
        // Those that can be of any kind come last, and once.
        let is_universal = |name| components.iter().filter(|other| other.name == name).count() >= 5;
        let (universal, others): (Vec<_>, Vec<_>) =
            components.iter().partition(|component| is_universal(component.name));
        let universal = universal.into_iter().filter(|component| component.kind == Kind::Sampler);
        let labelled = others.into_iter().map(|component| (component.kind.to_string(), component));
        for (kind, component) in
            labelled.chain(universal.map(|component| ("any kind:".to_owned(), component)))
        {
            writeln!(Results, "{kind} {}\n    {}", component.name, component.summary)?;
            for option in &component.options {
                let default =
                    if option.default.is_null() { "unset".to_owned() } else { option.default.to_string() };
                let range = option.range.as_ref().map(|[least, most]| format!(" from {least} to {most}"));
                let values = format!("{}{}", option.type_name, range.unwrap_or_default());
                writeln!(Results, "    {} = {default}  ({values})\n        {}", option.name, option.meaning)?;
            }
            writeln!(Results)?;
        }
        Ok(())
    }
}
