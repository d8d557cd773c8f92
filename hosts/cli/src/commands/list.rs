use std::io::Write;

use bittp_core::plugin::catalogue;

use crate::failure::Failure;

#[derive(clap::Args)]
pub struct List {
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl List {
    pub fn run(self, out: &mut impl Write) -> Result<(), Failure> {
        let components = catalogue().map_err(Failure::run)?;
        if self.json {
            return Ok(writeln!(out, "{:#}", serde_json::json!(components))?);
        }
        for component in components {
            writeln!(out, "{} {}\n    {}", component.kind, component.name, component.summary)?;
            for option in component.options {
                let default =
                    if option.default.is_null() { "unset".to_owned() } else { option.default.to_string() };
                writeln!(
                    out,
                    "    {} = {default}  ({})\n        {}",
                    option.name, option.type_name, option.meaning
                )?;
            }
            writeln!(out)?;
        }
        Ok(())
    }
}
