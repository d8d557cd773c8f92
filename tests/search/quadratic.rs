//! QUBOs, their solvers, and the search by windows. `tests/leap` checks the files and the remote solvers.

use bittp_core::plugin::Workbench;
use bittp_core::prelude::*;
use bittp_quadratic::least_energy;
use bittp_quadratic::{QuboModel, decode_samples, read_bqm, write_bqm};
use proptest::prelude::*;
use rand::RngExt;

use crate::support::oracle;
use crate::support::*;

/// A state of least energy, by walking through all of them one flip at a time.
fn ground_state(qubo: &Qubo) -> Vec<bool> {
    let mut bits = vec![false; qubo.variable_count()];
    let (mut energy, mut best) = (0.0, (0.0, bits.clone()));
    for flipped in (1..1u32 << bits.len()).map(|step| step.trailing_zeros() as usize) {
        let field = qubo.linear()[flipped]
            + qubo.row(flipped).iter().filter(|term| bits[term.0 as usize]).map(|term| term.1).sum::<f64>();
        bits[flipped] ^= true;
        energy += if bits[flipped] { field } else { -field };
        if energy < best.0 {
            best = (energy, bits.clone());
        }
    }
    best.1
}

#[test]
fn the_ground_state_of_a_whole_qubo_is_the_optimum() {
    let mut checked = 0;
    for seed in 0..600 {
        let rng = &mut rng(seed);
        let instance = random_instance(rng, 1 + seed as usize % 5, seed as usize % 4);
        let anchor = random_solution(rng, &instance);
        let mut subproblem = random_subproblem(rng, &instance, &anchor);
        // A QUBO has no ceilings, so later iterations' speeds are tried only where none can bind.
        if subproblem.frozen.is_none()
            || instance.items().len() > 1
            || subproblem.profit_weight > 0.0
            || subproblem.band.is_some()
        {
            subproblem.frozen = Some(FrozenSpeeds::unloaded(&instance));
        }
        let model = QuboModel::new(&instance, &subproblem);
        if model.size().variables > 18 {
            continue;
        }
        let qubo = model.to_qubo();
        assert_eq!(model.size().terms, (qubo.variable_count() + qubo.pair_count()) as u64);
        let (bits, optimum) = (ground_state(&qubo), oracle::optimum(&instance, &subproblem).unwrap());
        assert!(
            (qubo.energy(&bits) - optimum).abs() < 1e-5,
            "seed {seed}: {} for {optimum}",
            qubo.energy(&bits)
        );
        let decoded =
            decode_samples(&subproblem, &[bits], &mut Workbench::new(&instance).context(1)).unwrap();
        assert!(
            close(oracle::value(&instance, &subproblem, decoded[0].solution()).unwrap(), optimum),
            "seed {seed}"
        );
        checked += 1;
    }
    assert!(checked > 300);
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn any_bits_decode_to_a_solution_under_the_ceilings(seed: u64, cities in 1..12usize, items in 0..20usize, share in 0.0..1.0) {
        let rng = &mut rng(seed);
        let instance = random_instance(rng, cities, items);
        let anchor = random_solution(rng, &instance);
        let mut subproblem = random_subproblem(rng, &instance, &anchor);
        let bits = (0..(cities - 1).pow(2) + items).map(|_| rng.random_bool(share)).collect();
        let decoded = decode_samples(&subproblem, &[bits], &mut Workbench::new(&instance).context(1)).unwrap();
        subproblem.band = None;
        prop_assert!(oracle::value(&instance, &subproblem, decoded[0].solution()).is_some());
    }

    #[test]
    fn solvers_find_the_ground_state_of_small_sparse_and_dense_qubos(seed: u64, count in 1..17usize, share in 0.02..0.6) {
        let rng = &mut rng(seed);
        let linear = (0..count).map(|_| rng.random_range(-5.0..5.0)).collect();
        let all_pairs = (0..count).flat_map(|i| (0..i).map(move |j| (i, j)));
        let coupled: Vec<_> = all_pairs.filter(|_| rng.random_bool(share)).collect();
        let pairs = coupled.into_iter().map(|(i, j)| (i, j, rng.random_range(-9.0..9.0)));
        let (qubo, instance) = (Qubo::new(3.0, linear, pairs), generated(2, 0));
        for name in ["annealing", "tabu"] {
            let samples = component::<Box<dyn QuboSolver>>(name, "reads = 11").solve(&qubo, &mut Workbench::new(&instance).context(seed)).unwrap();
            let least = samples.iter().map(|bits| qubo.energy(bits)).fold(f64::INFINITY, f64::min);
            prop_assert!(samples.len() == 11 && close(least, qubo.energy(&ground_state(&qubo))), "{name}");
        }
    }

    #[test]
    fn the_qubo_sampler_keeps_to_every_shape_and_never_loses_its_start(seed: u64, cities in 1..20usize, items in 0..30usize) {
        let rng = &mut rng(seed);
        let instance = random_instance(rng, cities, items);
        let start = random_solution(rng, &instance);
        let subproblem = random_subproblem(rng, &instance, &start).with_starts([start.solution().clone()]);
        let options = format!("max_variables = 36\nbundle = {}\nsolver = {{ type = 'tabu' }}", [1, 5][seed as usize % 2]);
        let mut sampler: Box<dyn Sampler> = component("qubo", &options);
        let samples = sampler.sample(&subproblem, &mut Workbench::new(&instance).context(seed)).unwrap();
        let value = oracle::value(&instance, &subproblem, &samples.solutions[0]);
        prop_assert!(value.is_some_and(|value| value <= subproblem.value(&instance, &start).unwrap() + 1e-6));
    }
}

#[test]
fn windows_improve_both_the_tour_and_the_packing_of_a_poor_start() {
    let instance = generated(60, 3);
    let bench = Workbench::new(&instance);
    let start = random_solution(&mut rng(1), &instance);
    let subproblem = Subproblem::weighted(1.0, 1.0).with_starts([start.solution().clone()]).with_effort(3.0);
    let length = |tour: &Tour| tour.edges().map(|(a, b)| instance.distance(a, b)).sum::<f64>();
    for solver in ["annealing", "tabu"] {
        let mut sampler: Box<dyn Sampler> = component("qubo", &format!("solver = {{ type = '{solver}' }}"));
        let found = instance
            .evaluate(sampler.sample(&subproblem, &mut bench.context(1)).unwrap().solutions.remove(0))
            .unwrap();
        assert!(length(&found.solution().tour) < 0.6 * length(&start.solution().tour), "{solver}");

        let mut exact: Box<dyn Refiner> = component("repack", "exact_cells = 100000000");
        let best = instance
            .evaluate(exact.refine(&subproblem, &found, &mut bench.context(1)).unwrap())
            .unwrap()
            .objectives();
        assert!(
            subproblem.cost(found.objectives()) - subproblem.cost(best) < 0.02 * best.profit as f64,
            "{solver}"
        );
    }
}

#[test]
#[ignore = "`tests/run --full` runs it"]
fn the_preset_owes_its_front_to_the_solver() {
    let desk = Desk::new();
    let good = &desk.solve("example.ttp", "--rounds 6")["front"];
    let bounds =
        format!("[{},{},{}]", good["fastest"]["time"], good["richest"]["time"], good["richest"]["profit"]);
    let volume = |solver: &str| {
        let flags = format!(
            "--preset qubo --rounds 6 --set sampler.windows=150 --set front.bounds={bounds} {solver}"
        );
        desk.solve("example.ttp", &flags)["front"]["hypervolume"].as_f64().unwrap()
    };
    let [own, random, drowned] = [
        "",
        "--set sampler.solver={type='random',reads=1}",
        "--set sampler.solver={type='noisy',share=50,of='largest',solver={type='descent',reads=1}}",
    ]
    .map(volume);
    assert!(own > 0.75 && random < own - 0.05 && drowned < own - 0.03, "{own} {random} {drowned}");
}

#[test]
fn a_dry_run_prices_a_leap_run_with_no_token() {
    let desk = Desk::new();
    let printed = desk.run("solve example.ttp --preset paper-leap --dry-run").succeeds();
    for line in [
        "# Variables      10098 in",
        "# Calls          20 to 50",
        "# Upload",
        "# Solver time",
        "# Cap on charges 600 s",
    ] {
        assert!(printed.contains(line), "{printed}");
    }
    assert!(printed.parse::<toml::Table>().is_ok());
    assert!(
        desk.run("solve example.ttp --set sampler.type=qpu-direct --dry-run")
            .succeeds()
            .contains("more follow")
    );
    assert!(!desk.run("solve example.ttp --set sampler.type=qubo --dry-run").succeeds().contains("# Calls"));

    desk.run("solve absent.ttp --preset paper-leap")
        .fails(2, &["no API token", "DWAVE_API_TOKEN", "--preset paper"]);
    desk.run("solve example.ttp --set sampler.type=qubo --set sampler.solver.type=qpu")
        .fails(2, &["sampler.solver.type", "no API token"]);
    assert!(!desk.path("runs").exists());
}

#[test]
fn export_refuses_what_it_cannot_write() {
    let desk = Desk::new();
    desk.run("generate --cities 3000 --items-per-city 1 --out large.ttp").succeeds();
    desk.run("export large.ttp --format cqm --out model").fails(2, &["GB", "`qubo` sampler"]);
    desk.run("export example.ttp --format bqm --profit-min 9 --profit-max 8 --out model")
        .fails(2, &["--profit-min"]);
    assert!(!desk.path("model").exists());
}

#[test]
fn branch_and_bound_finds_the_least_energy_and_claims_no_proof_when_cut_short() {
    let rng = &mut rng(2);
    for count in (0..=10).cycle().take(300) {
        // Whole terms make ties.
        let mut term = || f64::from(rng.random_range(-4..=4));
        let (offset, linear) = (term(), (0..count).map(|_| term()).collect());
        let qubo = Qubo::new(
            offset,
            linear,
            (0..count).flat_map(|a| (0..a).map(move |b| (a, b))).map(|(a, b)| (a, b, term())),
        );
        let energies = (0..1 << count)
            .map(|state| qubo.energy(&Vec::from_iter((0..count).map(|bit| state >> bit & 1 == 1))));
        let least = energies.fold(f64::INFINITY, f64::min);
        assert_eq!(least_energy(&qubo, f64::INFINITY, u64::MAX), (least, true));
        let (found, is_proven) = least_energy(&qubo, offset, rng.random_range(0..20));
        assert!(found == least || found > least && !is_proven);

        let mut file = Vec::new();
        write_bqm(&qubo, &mut file).unwrap();
        assert_eq!(read_bqm(&file).as_ref(), Ok(&qubo));
        assert!(read_bqm(&file[..rng.random_range(0..file.len())]).is_err());
        let spoilt = rng.random_range(0..file.len());
        file[spoilt] = rng.random();
        assert!(read_bqm(&file).iter().all(|read| read.linear().iter().all(|term| term.is_finite())));
    }
}

#[test]
fn descent_ends_where_no_flip_gains() {
    let (instance, rng) = (generated(4, 1), &mut rng(1));
    let mut term = || rng.random_range(-1.0..1.0);
    let linear = (0..30).map(|_| term()).collect();
    let qubo = Qubo::new(
        0.0,
        linear,
        (0..30).flat_map(|a| (0..a).map(move |b| (a, b))).map(|(a, b)| (a, b, term())),
    );
    let mut descent: Box<dyn QuboSolver> = component("descent", "reads = 5");
    let samples = descent.solve(&qubo, &mut Workbench::new(&instance).context(1)).unwrap();
    assert_eq!(samples.len(), 5);
    for (bits, variable) in samples.iter().flat_map(|bits| (0..30).map(move |variable| (bits, variable))) {
        let mut flipped = bits.clone();
        flipped[variable] ^= true;
        assert!(qubo.energy(&flipped) >= qubo.energy(bits));
    }
}
