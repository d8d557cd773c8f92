//! Components that break their contracts are named, and cannot spoil the front.

use bittp_config::ConfigLayers;
use bittp_core::prelude::*;
use bittp_run::{Ending, RunOptions, run};
use serde::{Deserialize, Serialize};

use crate::support::*;

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Faulty {
    fault: String,
}

fn overloaded(start: &Evaluated) -> Solution {
    Solution {
        tour: start.solution().tour.clone(),
        packing: vec![true; start.solution().packing.item_count()].into_iter().collect(),
    }
}

#[typetag::serde(name = "faulty")]
impl Refiner for Faulty {
    fn refine(
        &mut self,
        _: &Subproblem,
        start: &Evaluated,
        context: &mut Context,
    ) -> Result<Solution, PluginError> {
        let mut solution = start.solution().clone();
        match self.fault.as_str() {
            "panic" => panic!("on purpose"),
            "error" => return Err("on purpose".into()),
            "overload" => solution = overloaded(start),
            "offer" => context.offer(overloaded(start)),
            "short" => solution.tour = Tour::new(&[0, 1])?,
            "band" => solution.packing = Packing::empty(solution.packing.item_count()),
            _ => solution.tour = random_solution(context.rng(), &generated(30, 2)).solution().tour.clone(),
        }
        Ok(solution)
    }
}

#[typetag::serde(name = "faulty")]
impl Scalarizer for Faulty {
    fn next_round(&mut self, state: &RunState, _: &mut Context) -> Result<Round, PluginError> {
        Ok(Round::new(vec![Subproblem::weighted(1.0, if state.round == 0 { 1.0 } else { f64::NAN })]))
    }
}

#[typetag::serde(name = "faulty")]
impl ParetoArchive for Faulty {
    fn offer(&mut self, _: Evaluated, _: &mut Context) -> Result<bool, PluginError> {
        Err("on purpose".into())
    }

    fn solutions(&mut self, _: &mut Context) -> Result<Vec<Evaluated>, PluginError> {
        Ok(Vec::new())
    }
}

#[test]
fn a_faulty_component_is_named_and_the_front_so_far_is_true() {
    let base = "budget.rounds = 2\nscalarizer.type = 'epsilon-constraint'\nsampler.type = 'tabu'\narchive.type = 'unbounded'";
    let cases = [
        ("refiners=[{type='faulty',fault='panic'}]", "refiner `faulty` panicked: on purpose"),
        ("refiners=[{type='faulty',fault='error'}]", "refiner `faulty` failed: on purpose"),
        (
            "refiners=[{type='faulty',fault='overload'}]",
            "refiner `faulty` returned a false solution: the items weigh",
        ),
        (
            "refiners=[{type='faulty',fault='offer'}]",
            "refiner `faulty` offered a false solution: the items weigh",
        ),
        (
            "refiners=[{type='faulty',fault='short'}]",
            "refiner `faulty` returned a false solution: the tour has 2 cities",
        ),
        ("refiners=[{type='faulty',fault='band'}]", "refiner `faulty` left the band"),
        ("refiners=[{type='faulty',fault='worse'}]", "refiner `faulty` made a solution worse"),
        ("scalarizer={type='faulty',fault=''}", "scalarizer `faulty` gave a negative or non-finite weight"),
        ("archive={type='faulty',fault=''}", "archive `faulty` failed: on purpose"),
    ];
    let instance = generated(30, 2);
    for (setting, expected) in cases {
        let config = ConfigLayers::default()
            .text("base", base)
            .unwrap()
            .set("case", setting)
            .unwrap()
            .build(None)
            .unwrap();
        let output = run(&instance, &config, RunOptions::default(), &mut |_| {}).unwrap();
        assert!(
            matches!(&output.record.ending, Ending::Failed { message } if message.starts_with(expected)),
            "{:?}",
            output.record.ending
        );
        assert!(!output.front.is_empty(), "{setting}");
        for point in output.front.iter() {
            assert_eq!(instance.evaluate(point.solution().clone()).unwrap().objectives(), point.objectives());
        }
    }
}
