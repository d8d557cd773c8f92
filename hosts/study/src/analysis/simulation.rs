//! Studies of contenders that are known to be equal, or known to differ.

use bittp_statistics::{Test, Tester, median, sorted};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::comparison::{Family, Finding, Sample, test_of};
use super::effects::Pair;
use super::lineup::Lineup;
use super::ranking::Ranking;

const STUDIES: usize = 2000;
const TOLERANCE: f64 = 1e-6;
/// 5%, and three standard errors of a count out of 2,000.
const MOST_FALSE_CLAIMS: usize = 129;

#[derive(Clone, Copy, Debug)]
struct Design {
    contenders: usize,
    seeds: usize,
    instances: usize,
    /// With this few possible values, ties abound.
    levels: Option<u32>,
    /// The chance that a run fails, and that a contender has nothing on an instance.
    gaps: f64,
    /// By how much the first contender is better.
    edge: f64,
}

/// How many studies did each of these.
#[derive(Debug, Default)]
struct Claims {
    winner_on_an_instance: usize,
    any_difference_on_an_instance: usize,
    any_difference_across: usize,
    interval_that_misses: usize,
}

fn simulate(design: Design) -> Claims {
    let (mut rng, mut tester, mut claims) =
        (Xoshiro256PlusPlus::seed_from_u64(1), Tester::new(TOLERANCE), Claims::default());
    let has_difference = |family: &Family| {
        family.all().iter().any(|one| matches!(one.finding, Finding::Better | Finding::Worse))
    };
    for _ in 0..STUDIES {
        let cases: Vec<Vec<Vec<f64>>> = (0..design.instances)
            .map(|_| (0..design.contenders).map(|one| runs(design, one, &mut rng)).collect())
            .collect();
        let samples: Vec<_> = cases[0].iter().map(|values| (&values[..], false)).collect();
        let lineup =
            Lineup { field: (0..design.contenders).collect(), references: Vec::new(), control: None };
        let family = Family::of_pairs(&lineup.families(), |first, second| {
            test_of(samples[first], samples[second], &mut tester)
        });
        let present = Vec::from_iter((0..design.contenders).filter(|&one| !cases[0][one].is_empty()));
        let medians: Vec<Vec<_>> =
            cases.iter().map(|case| case.iter().map(|values| median(values.clone())).collect()).collect();
        let interval = family.get(0, 1).and_then(|one| one.test.shift.interval);
        claims.winner_on_an_instance += usize::from(family.winner(&present).is_some());
        claims.any_difference_on_an_instance += usize::from(has_difference(&family));
        claims.any_difference_across += usize::from(has_difference(
            &Ranking::new(
                &medians,
                &lineup,
                &Family::default(),
                bittp_report::Measure::Hypervolume,
                TOLERANCE,
            )
            .tests,
        ));
        claims.interval_that_misses +=
            usize::from(interval.is_some_and(|[low, high]| !(low..=high).contains(&design.edge)));
    }
    claims
}

fn runs(design: Design, contender: usize, rng: &mut Xoshiro256PlusPlus) -> Vec<f64> {
    let seeds = if rng.random_bool(design.gaps) { 0 } else { design.seeds };
    let run = |_| {
        // Rounding parts values that are equal, and always the same way for one contender.
        let tied = |levels| f64::from(rng.random_range(0..levels)) / 10.0 + 1e-7 * contender as f64;
        let value = design.levels.map(tied).unwrap_or_else(|| rng.random());
        (!rng.random_bool(design.gaps)).then_some(value + if contender == 0 { design.edge } else { 0.0 })
    };
    sorted((0..seeds).filter_map(run))
}

#[test]
#[ignore = "`tests/run --full` runs it"]
fn equal_contenders_have_a_winner_in_at_most_one_study_of_twenty() {
    for (contenders, seeds, instances) in [(2, 4, 6), (2, 10, 12), (3, 4, 1), (4, 8, 9)] {
        for (levels, gaps) in [(None, 0.0), (Some(2), 0.0), (None, 0.15), (Some(3), 0.15)] {
            let design = Design { contenders, seeds, instances, levels, gaps, edge: 0.0 };
            let claims @ Claims {
                winner_on_an_instance,
                any_difference_on_an_instance,
                any_difference_across,
                interval_that_misses,
            } = &simulate(design);
            let counts = [
                winner_on_an_instance,
                any_difference_on_an_instance,
                any_difference_across,
                interval_that_misses,
            ];
            assert!(counts.iter().all(|&&count| count <= MOST_FALSE_CLAIMS), "{design:?} {claims:?}");
        }
    }
}

#[test]
fn a_better_contender_mostly_wins_and_its_edge_lies_in_the_interval() {
    let claims =
        simulate(Design { contenders: 3, seeds: 10, instances: 9, levels: None, gaps: 0.0, edge: 0.6 });
    assert!(claims.winner_on_an_instance.min(claims.any_difference_across) > STUDIES * 3 / 4, "{claims:?}");
    assert!((1..=MOST_FALSE_CLAIMS).contains(&claims.interval_that_misses), "{claims:?}");
}

/// Of five instances and eight seeds. Values have a long tail to the poor side, wider on some instances, and with a `grid` many ties.
fn pair_with_an_effect(percent: f64, grid: Option<f64>, rng: &mut Xoshiro256PlusPlus) -> Pair {
    let mut runs = |instance: i32, factor: f64| {
        let mut shortfall = || 0.001 * 1.5_f64.powi(instance) * -(1.0 - rng.random::<f64>()).ln();
        let on_the_grid = |shortfall: f64| grid.map_or(shortfall, |step| (shortfall / step).round() * step);
        sorted((0..8).map(|_| factor * (0.5 + 0.1 * f64::from(instance)) * (1.0 - on_the_grid(shortfall()))))
    };
    let values: Vec<[Vec<f64>; 2]> =
        (0..5).map(|instance| [runs(instance, 1.0 + percent / 100.0), runs(instance, 1.0)]).collect();
    let samples: Vec<Vec<Sample>> =
        values.iter().map(|both| both.iter().map(|values| (&values[..], false)).collect()).collect();
    Pair::of(&samples, 0, 1, TOLERANCE)
}

#[test]
#[ignore = "`tests/run --full` runs it"]
fn an_effect_has_its_stated_level_coverage_and_power() {
    let (mut rng, mut tester) = (Xoshiro256PlusPlus::seed_from_u64(1), Tester::new(TOLERANCE));
    let alone = |test: Option<Test>| Family::new(vec![(0, 1, test.unwrap())]).all()[0];
    for grid in [None, Some(0.0003)] {
        let mut study = |percent| pair_with_an_effect(percent, grid, &mut rng);
        let placebos = (0..10_000).filter(|_| alone(study(0.0).test(&mut tester)).is_significant()).count();
        let intervals = (0..1000).filter_map(|_| study(0.1).test_with_shift(&mut tester)?.shift.interval);
        let covered = intervals.filter(|&[low, high]| (low..=high).contains(&0.1)).count();
        let detectable = |pair: Pair| {
            pair.effect(alone(pair.test_with_shift(&mut tester)), None, &mut tester).detectable_percent
        };
        let stated: Vec<f64> = (0..50).map(|_| study(0.0)).filter_map(detectable).collect();
        let is_found = |&percent: &f64| alone(study(percent).test(&mut tester)).finding == Finding::Better;
        let found = stated.repeat(20).into_iter().filter(is_found).count();
        println!(
            "grid {grid:?}: {placebos} placebos of 10,000; of 1,000, {covered} covered and {found} found"
        );
        // The first bound is 5% and two standard errors.
        assert!(placebos <= 544 && (930..=980).contains(&covered) && (700..=900).contains(&found));
    }
}
