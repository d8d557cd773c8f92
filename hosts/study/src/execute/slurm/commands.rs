//! Calling Slurm's commands, so that they mean the same in anybody's environment.

use std::env;
use std::process::{Command, Output};

/// The variables that choose clusters for `sbatch`. The first that is set counts.
const CLUSTER_VARIABLES: [&str; 2] = ["SLURM_CLUSTERS", "SBATCH_CLUSTERS"];
const USUAL_MAX_ARRAY_SIZE: usize = 1000;

/// The clusters that `sbatch` would choose among under `options`, as `--clusters` takes them.
pub fn wanted_clusters(options: &[String]) -> Option<String> {
    let from_options = options.iter().enumerate().rev().find_map(|(index, option)| {
        let value = match option.split_once('=') {
            Some(("--clusters" | "--cluster", value)) => value,
            _ if ["--clusters", "--cluster", "-M"].contains(&option.as_str()) => options.get(index + 1)?,
            _ => option.strip_prefix("-M")?,
        };
        Some(value.trim().to_owned())
    });
    let set = |name| env::var(name).ok().filter(|value| !value.is_empty());
    from_options.or_else(|| CLUSTER_VARIABLES.into_iter().find_map(set))
}

/// Other `SBATCH_` variables stay, since sites set accounts and partitions with them. Our options overrule those that matter.
pub fn sbatch(arguments: &[String], variable: Option<(&str, String)>) -> Result<Output, String> {
    output_of(Command::new("sbatch").args(arguments).envs(variable).env_remove("SBATCH_WAIT"))
}

/// What `squeue` or `scontrol` prints about `clusters`, with none of the user's filters, and with times in seconds.
pub fn ask(program: &str, clusters: Option<&str>, arguments: &[&str]) -> Result<String, String> {
    let (mut command, prefix) = (Command::new(program), format!("{}_", program.to_uppercase()));
    for (name, _) in env::vars_os() {
        if name.to_str().is_some_and(|name| name.starts_with(&prefix) || CLUSTER_VARIABLES.contains(&name)) {
            command.env_remove(name);
        }
    }
    command.env("SLURM_TIME_FORMAT", "%s").args(clusters.map(|clusters| format!("--clusters={clusters}")));
    let output = output_of(command.args(arguments))?;
    match output.status.success() {
        true => Ok(String::from_utf8_lossy(&output.stdout).into_owned()),
        false => Err(format!("{program} failed: {}", String::from_utf8_lossy(&output.stderr).trim())),
    }
}

fn output_of(command: &mut Command) -> Result<Output, String> {
    let program = command.get_program().display().to_string();
    command.output().map_err(|error| format!("cannot run {program}, which is part of Slurm: {error}"))
}

/// The most tasks that one array may have, as far as the cluster's config says.
pub fn longest_array(clusters: Option<&str>) -> usize {
    let config = ask("scontrol", clusters, &["show", "config"]).unwrap_or_default().to_lowercase();
    let words: Vec<&str> = config.split([' ', '\n', '=', ',']).filter(|word| !word.is_empty()).collect();
    let limit = |key| words.windows(2).find(|pair| pair[0] == key)?[1].parse().ok().filter(|&size| size > 0);
    let longest = limit("maxarraysize").unwrap_or(USUAL_MAX_ARRAY_SIZE);
    ["max_array_tasks", "maxjobcount"].into_iter().filter_map(limit).fold(longest, usize::min)
}
