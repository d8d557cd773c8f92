//! Micro-benchmarks: the exact loop, vectorised against scalar, and the pricing of a move by the tour's size.

use std::hint::black_box;

use bittp_core::plugin::Workbench;
use bittp_core::prelude::*;
use bittp_core::search::{LoadedTour, Move, Window, travel_time, travel_time_scalar};
use bittp_core::toolkit::starting_point;
use bittp_suites::{Cities, Generator};
use criterion::{BenchmarkId, Criterion};

fn exact_loop(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("exact_loop");
    for legs in [16, 256, 4096] {
        let lengths: Vec<f64> = (0..legs).map(|leg| f64::from(10 + leg % 7)).collect();
        let loads: Vec<f64> = (0..legs).map(f64::from).collect();
        let gradient = -0.9 / f64::from(legs);
        group.bench_function(BenchmarkId::new("vector", legs), |bencher| {
            bencher.iter(|| travel_time(black_box(&lengths), black_box(&loads), 1.0, gradient));
        });
        group.bench_function(BenchmarkId::new("scalar", legs), |bencher| {
            bencher.iter(|| travel_time_scalar(black_box(&lengths), black_box(&loads), 1.0, gradient));
        });
    }
}

/// Prices one 2-opt move between neighbours, in the whole tour and in a window of it.
fn price_move(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("price_move");
    for cities in [300, 30_000] {
        let instance = Generator::new(Cities::random(cities), 1).generate().expect("the size is allowed");
        let bench = Workbench::new(&instance);
        let mut context = bench.context(1);
        let subproblem = Subproblem::weighted(instance.renting_ratio().unwrap_or(1.0), 1.0);
        let start = starting_point(&subproblem, &mut context).expect("there is no band");
        let whole = LoadedTour::new(context.space(), &subproblem, start.solution());
        let window = Window::new(&whole, &context.space().region(1, 200)).expect("speeds are not frozen");
        let part = LoadedTour::new(window.space(), window.subproblem(), window.solution());
        for (name, tour) in [("whole", &whole), ("window", &part)] {
            let moves: Vec<Move> = reversals(tour).collect();
            let mut endless = moves.iter().cycle();
            group.bench_function(BenchmarkId::new(name, cities), |bencher| {
                bencher.iter(|| endless.next().and_then(|&change| tour.change_below(change, 0.0)));
            });
        }
    }
}

fn reversals(tour: &LoadedTour) -> impl Iterator<Item = Move> {
    (0..tour.city_count()).flat_map(move |city| {
        tour.space().neighbours(city).iter().map(move |&neighbour| {
            let (a, b) = (tour.position_of(city), tour.position_of(neighbour as usize));
            Move::Reverse { first: a.min(b) + 1, last: a.max(b) }
        })
    })
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    exact_loop(&mut criterion);
    price_move(&mut criterion);
}
