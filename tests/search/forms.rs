//! Subproblems with a cap on time or a reference point, against brute force.

use bittp_core::plugin::Workbench;
use bittp_core::prelude::*;
use bittp_core::problem::ReferencePoint;
use bittp_core::search::{LoadedTour, Random, Sequence};
use bittp_core::toolkit::fit_to;
use rand::RngExt;

use crate::support::*;

/// With any weights, and perhaps a band. Its cap may be one that nothing keeps.
fn random_goal(rng: &mut Random, instance: &Instance) -> Subproblem {
    let [one, other] = [(); 2].map(|()| random_solution(rng, instance).objectives());
    let mut goal = match rng.random_range(0..4) {
        0 => Subproblem::weighted(0.0, 1.0),
        1 => Subproblem::weighted(1.0, 0.0),
        _ => Subproblem::weighted(rng.random_range(0.01..3.0), rng.random_range(0.01..3.0)),
    };
    let form = rng.random_range(1..4);
    goal.time_cap = (form & 1 == 1).then(|| one.time * rng.random_range(0.5..1.2) + 1e-3);
    let [time, profit] = [other.time, other.profit as f64].map(|part| part * rng.random_range(0.0..2.0));
    goal.reference = (form & 2 == 2).then_some(ReferencePoint { time, profit });
    let (min, max) = (one.profit.min(other.profit), one.profit.max(other.profit));
    goal.band = rng.random_bool(0.3).then_some(ProfitBand { min, max });
    goal
}

#[test]
fn the_exact_search_finds_the_optimum_of_each_form() {
    let mut infeasible = 0;
    for seed in 0..600 {
        let rng = &mut rng(seed);
        let (cities, items) = (rng.random_range(1..=5), rng.random_range(0..=7));
        let instance = random_instance(rng, cities, items);
        let (mut goal, bench) = (random_goal(rng, &instance), Workbench::new(&instance));
        // A search would offer the whole front of so small an instance, and hide a fault.
        goal.demand = bittp_core::problem::Demand::Optimum;
        let found =
            component::<Box<dyn Sampler>>("exact", "").sample(&goal, &mut bench.context(seed)).unwrap();
        let value = found.solutions.first().map(|best| oracle::value(&instance, &goal, best).unwrap());
        match (value, oracle::optimum(&instance, &goal)) {
            (Some(found), Some(best)) => assert!(close(found, best), "seed {seed}: {found}, not {best}"),
            (None, None) => infeasible += 1,
            differing => panic!("seed {seed}: {differing:?}"),
        }
    }
    assert!((20..300).contains(&infeasible), "{infeasible}");
}

#[test]
fn a_cap_at_the_very_time_of_a_true_point_gives_that_point() {
    let instance = generated(6, 2);
    let all = oracle::all_solutions(&instance).filter_map(|solution| instance.evaluate(solution).ok());
    let front: bittp_core::quality::Front<Objectives> = all.map(|one| one.objectives()).collect();
    assert!(front.len() > 10);
    for point in front.iter() {
        let (mut goal, bench) = (Subproblem::capped(point.time), Workbench::new(&instance));
        goal.demand = bittp_core::problem::Demand::Optimum;
        let found = component::<Box<dyn Sampler>>("exact", "").sample(&goal, &mut bench.context(1)).unwrap();
        assert_eq!(instance.evaluate(found.solutions[0].clone()).unwrap().objectives(), *point);
    }
}

#[test]
fn a_sequence_of_solved_bands_is_short_and_nearly_always_optimal() {
    let mut missed = 0;
    for seed in 0..300 {
        let rng = &mut rng(seed);
        let instance = random_instance(rng, 4, 7);
        let (goal, mut steps) = (random_goal(rng, &instance), 0);
        let all =
            Vec::from_iter(oracle::all_solutions(&instance).filter_map(|one| instance.evaluate(one).ok()));
        let most = all.iter().map(|one| one.objectives().profit).max().unwrap();
        let starts = Vec::from_iter((0..seed % 3).map(|_| random_solution(rng, &instance)));
        let mut sequence = Sequence::new(&goal, starts, most, true);
        while let Some((step, _)) = sequence.next_step() {
            assert!(step.is_a_weighted_sum());
            let best = bittp_core::search::best_of(&step, all.iter().cloned(), &instance);
            sequence.record(best.as_ref(), &[]);
            steps += 1;
        }
        let found = sequence.best().map(|best| oracle::value(&instance, &goal, best.solution()).unwrap());
        let optimum = oracle::optimum(&instance, &goal);
        assert!(steps <= 8 && found.is_some() == optimum.is_some(), "seed {seed}");
        missed += usize::from(found.zip(optimum).is_some_and(|(found, best)| !close(found, best)));
    }
    assert!(missed <= 30, "{missed}");
}

#[test]
fn a_start_is_packed_up_to_the_cap() {
    let instance = generated(40, 3);
    let bench = Workbench::new(&instance);
    let tour = random_solution(&mut rng(1), &instance).solution().tour.clone();
    let empty =
        instance.evaluate(Solution { tour, packing: Packing::empty(instance.items().len()) }).unwrap();
    let cap = 1.5 * empty.objectives().time;
    let fitted = fit_to(&Subproblem::capped(cap), empty.solution(), &bench.context(1)).unwrap();
    assert!((0.98 * cap..=cap).contains(&fitted.objectives().time), "{:?}", fitted.objectives());
}

#[test]
#[should_panic(expected = "takes no cap on time")]
fn moves_that_know_only_weights_refuse_a_cap() {
    let instance = generated(5, 1);
    let (bench, start) = (Workbench::new(&instance), random_solution(&mut rng(1), &instance));
    LoadedTour::new(bench.context(1).space(), &Subproblem::capped(1e9), start.solution());
}
