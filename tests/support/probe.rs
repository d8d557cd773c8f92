//! Shows the Python tests what the command line does not. Each command prints JSON.
//!
//! - `values INSTANCE FRONT.x [FREEZE.x]`: each solution's linearised time, loads and ceilings.
//! - `sample SOLVER.toml QUBO.json`: a QUBO solver's samples. The QUBO is `[linear, [[i, j, coupling], …]]`.
//! - `largest SOLVER.toml`: the most variables that the solver takes.
//!
//! With other arguments it is the command line, with the example library's refiner compiled in.

use std::path::Path;
use std::process::ExitCode;

use bittp_core::plugin::Workbench;
use bittp_core::prelude::*;
use bittp_exchange as _;
use bittp_files::{read_instance, read_solutions};
use bittp_suites::{Cities, Generator};
use serde_json::{Value, json};

type Terms = (Vec<f64>, Vec<(usize, usize, f64)>);

fn main() -> Result<ExitCode, PluginError> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let output = match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["values", instance, front] => values(instance, front, None)?,
        ["values", instance, front, freeze] => values(instance, front, Some(freeze))?,
        ["sample", solver, qubo] => with_solver(solver, |solver, context| solve(solver, qubo, context))?,
        ["largest", solver] => {
            with_solver(solver, |solver, context| Ok(solver.max_variables(context)?.into()))?
        }
        _ => return Ok(bittp::main()),
    };
    println!("{output}");
    Ok(ExitCode::SUCCESS)
}

fn values(instance: &str, front: &str, freeze: Option<&str>) -> Result<Value, PluginError> {
    let instance = read_instance(Path::new(instance))?;
    let read = |path: &str| -> Result<Vec<Solution>, PluginError> {
        Ok(read_solutions(Path::new(path), &instance)?
            .into_iter()
            .map(|entry| entry.1)
            .collect::<Result<_, _>>()?)
    };
    let frozen = match freeze {
        Some(path) => FrozenSpeeds::of(&instance, &read(path)?[0])?,
        None => FrozenSpeeds::unloaded(&instance),
    };
    let mut subproblem = Subproblem::weighted(1.0, 0.0);
    subproblem.frozen = Some(frozen.clone());
    let describe = |solution: Solution| {
        // An empty knapsack passes no ceiling, and at frozen speeds takes the same time.
        let unloaded = instance.evaluate(Solution {
            tour: solution.tour.clone(),
            packing: Packing::empty(instance.items().len()),
        })?;
        let (loads, evaluated) = (instance.loads(&solution)?, instance.evaluate(solution)?);
        Ok(json!({
            "time": subproblem.value(&instance, &unloaded),
            "profit": evaluated.objectives().profit,
            "is_under_ceilings": subproblem.value(&instance, &evaluated).is_some(),
            "loads": loads,
            "ceilings": frozen.ceilings(),
        }))
    };
    read(front)?.into_iter().map(describe).collect()
}

fn with_solver(
    config: &str,
    work: impl FnOnce(&mut dyn QuboSolver, &mut Context) -> Result<Value, PluginError>,
) -> Result<Value, PluginError> {
    let mut solver: Box<dyn QuboSolver> = toml::from_str(&std::fs::read_to_string(config)?)?;
    // A context needs an instance, though a QUBO solver never looks at it.
    let instance = Generator::new(Cities::random(1), 0).generate()?;
    let plan = Plan { instance: Some(&instance), ..Plan::default() };
    solver.prepare(&plan)?;
    work(solver.as_mut(), &mut Workbench::new(&instance).context(1))
}

fn solve(solver: &mut dyn QuboSolver, path: &str, context: &mut Context) -> Result<Value, PluginError> {
    let (linear, pairs): Terms = serde_json::from_str(&std::fs::read_to_string(path)?)?;
    let qubo = Qubo::new(0.0, linear, pairs);
    let samples = solver.solve(&qubo, context)?;
    let energies: Vec<f64> = samples.iter().map(|bits| qubo.energy(bits)).collect();
    Ok(json!({ "samples": samples, "energies": energies }))
}
