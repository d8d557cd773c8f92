//! Random cases, and running the program.

pub mod oracle;

use std::io::Write;
use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use bittp_core::prelude::*;
use bittp_core::problem::{Item, Metric, Thief};
use bittp_core::search::Random;
use bittp_files::{InputError, read_instance_from, read_objectives, write_instance};
use bittp_suites::{Cities, Generator};
use proptest::test_runner::{Config, RngSeed};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use serde_json::Value;
use tempfile::TempDir;

pub const EXAMPLE: &str = "examples/random100.ttp";

pub const TRIANGLE: &str = "PROBLEM NAME: triangle
DIMENSION: 3
NUMBER OF ITEMS: 2
CAPACITY OF KNAPSACK: 9
MIN SPEED: 0.1
MAX SPEED: 1
RENTING RATIO: 2.5
EDGE_WEIGHT_TYPE: CEIL_2D
NODE_COORD_SECTION (INDEX, X, Y):
1 0 0
2 3.2 0
3 0 4
ITEMS SECTION (INDEX, PROFIT, WEIGHT, ASSIGNED NODE NUMBER):
1 5 9 2
2 7 1 3
";

pub fn parse_instance(source_name: &str, text: &str) -> Result<Instance, InputError> {
    read_instance_from(source_name, &mut text.as_bytes())
}

pub fn text_of(instance: &Instance) -> String {
    let mut text = Vec::new();
    write_instance(instance, &mut text).unwrap();
    String::from_utf8(text).unwrap()
}

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub fn rng(seed: u64) -> Random {
    Random::seed_from_u64(seed)
}

/// Often awkward: cities that coincide, items in city 0, zero weights, profits or capacity, equal speeds, and
/// distances that break the triangle inequality.
pub fn random_instance(rng: &mut Random, cities: usize, items: usize) -> Instance {
    let (side, heaviest) = ([3, 100, 100][rng.random_range(0..3)], [3, 50, 50][rng.random_range(0..3)]);
    let points = (0..cities).map(|_| [(); 2].map(|()| f64::from(rng.random_range(0..side)))).collect();
    let item = |_| Item {
        profit: rng.random_range(0..40),
        weight: rng.random_range(0..heaviest),
        city: rng.random_range(0..cities),
    };
    let items: Vec<Item> = (0..items).map(item).collect();
    let capacity = items.iter().map(|item| item.weight).sum::<u64>() * rng.random_range(0..12) / 10;
    let min_speed = if rng.random_bool(0.1) { 2.0 } else { 0.2 };
    let thief = Thief { capacity, min_speed, max_speed: 2.0 };
    if rng.random_bool(0.2) {
        let cells: Vec<u32> = (0..cities * cities).map(|_| rng.random_range(0..side)).collect();
        return Instance::with_distances(cities, |a, b| cells[a * cities + b], items, thief).unwrap();
    }
    Instance::new(Metric::Ceil2d, points, items, thief).unwrap()
}

pub fn generated(cities: usize, items_per_city: usize) -> Instance {
    Generator::new(Cities::random(cities), items_per_city).generate().unwrap()
}

pub fn random_solution(rng: &mut Random, instance: &Instance) -> Evaluated {
    let mut cities: Vec<u32> = (0..instance.city_count() as u32).collect();
    cities[1..].shuffle(rng);
    let mut room = instance.thief().capacity;
    let pick = |item: &Item| {
        let picked = item.weight <= room && rng.random_bool(0.4);
        room -= if picked { item.weight } else { 0 };
        picked
    };
    let packing = instance.items().iter().map(pick).collect();
    instance.evaluate(Solution { tour: Tour::new(&cities).unwrap(), packing }).unwrap()
}

/// A subproblem of any shape that `feasible` satisfies.
pub fn random_subproblem(rng: &mut Random, instance: &Instance, feasible: &Evaluated) -> Subproblem {
    let (time_weight, profit_weight) =
        [(1.0, 0.0), (0.0, 1.0), (0.3, 1.0), (2.0, 1.0)][rng.random_range(0..4)];
    let mut subproblem = Subproblem::weighted(time_weight, profit_weight);
    let profit = feasible.objectives().profit;
    if rng.random() {
        subproblem.band = Some(ProfitBand {
            min: profit.saturating_sub(rng.random_range(0..40)),
            max: profit + rng.random_range(0..40),
        });
    }
    subproblem.frozen = match rng.random_range(0..4) {
        0 => Some(FrozenSpeeds::unloaded(instance)),
        1 => Some(FrozenSpeeds::of(instance, feasible.solution()).unwrap()),
        _ => None,
    };
    subproblem
}

/// A component from the keys of its config table.
pub fn component<T: serde::de::DeserializeOwned>(name: &str, options: &str) -> T {
    toml::from_str(&format!("type = '{name}'\n{options}")).unwrap()
}

pub fn close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-8 * (1.0 + a.abs().max(b.abs()))
}

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap().to_owned()
}

/// The folder of published instances and fronts, which is not part of the repository. Without it the test says that it
/// is skipped, or under CI fails.
pub fn published() -> Option<PathBuf> {
    let folder = std::env::var_os("BITTP_PUBLISHED").map_or(repository().join("../shared"), PathBuf::from);
    if folder.join("data/reference.csv").exists() {
        return Some(folder);
    }
    assert!(std::env::var_os("CI").is_none(), "{} holds no published data", folder.display());
    let test = std::thread::current().name().unwrap_or_default().to_owned();
    let notice = format!("SKIPPED {test}: set BITTP_PUBLISHED to a folder of published data\n");
    // `eprintln!` would be captured, and the skip would look like a pass.
    std::io::stderr().write_all(notice.as_bytes()).unwrap();
    None
}

#[derive(Debug)]
pub struct Outcome {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    pub fn of(command: &mut Command) -> Self {
        let (output, text) = (command.output().unwrap(), |bytes| String::from_utf8(bytes).unwrap());
        Self {
            status: output.status.code().unwrap(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    #[track_caller]
    pub fn succeeds(self) -> String {
        assert_eq!(self.status, 0, "{self:#?}");
        self.stdout
    }

    #[track_caller]
    pub fn fails(self, status: i32, phrases: &[&str]) {
        assert_eq!(self.status, status, "{self:#?}");
        phrases
            .iter()
            .for_each(|phrase| assert!(self.stderr.contains(phrase), "no `{phrase}` in: {}", self.stderr));
    }
}

/// The address of a local proxy that hangs up on every request.
static DEAD_END: LazyLock<String> = LazyLock::new(|| {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("http://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || listener.incoming().for_each(drop));
    address
});

/// A scratch folder to run the program in, with the example instance as `example.ttp`.
pub struct Desk(TempDir);

impl Desk {
    pub fn new() -> Self {
        let desk = Self(TempDir::new().unwrap());
        desk.copy(&repository().join(EXAMPLE), "example.ttp");
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn copy(&self, source: &Path, name: &str) {
        self.write(name, std::fs::read(source).unwrap());
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_bittp-under-test"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        // The Leap client defaults to the real service, so no test may see the developer's own settings.
        self.write("empty.conf", "");
        command.env("DWAVE_CONFIG_FILE", "empty.conf").env("DWAVE_API_ENDPOINT", "http://127.0.0.1:9/");
        command.env_remove("DWAVE_API_TOKEN").env_remove("DWAVE_PROFILE");
        // `fetch` defaults to real hosts too, so only loopback can be reached.
        for name in ["http_proxy", "https_proxy", "all_proxy", "no_proxy"] {
            let value = if name == "no_proxy" { "127.0.0.1,::1,localhost" } else { &DEAD_END };
            command.env(name, value).env(name.to_uppercase(), value);
        }
        command.env("BITTP_CACHE", self.path("cache"));
        command
    }

    pub fn run(&self, arguments: &str) -> Outcome {
        Outcome::of(&mut self.command(arguments))
    }

    /// Solves into `out`, verifies the result, and gives the run record.
    #[track_caller]
    pub fn solve(&self, instance: &str, flags: &str) -> Value {
        self.run(&format!("solve {instance} {flags} --out out --overwrite")).succeeds();
        self.verified_record(instance)
    }

    #[track_caller]
    pub fn verified_record(&self, instance: &str) -> Value {
        self.run(&format!("verify {instance} out/front.x out/front.f")).succeeds();
        let front = self.front();
        assert!(front.windows(2).all(|pair| pair[0].time < pair[1].time && pair[0].profit < pair[1].profit));
        serde_json::from_str(&self.read("out/run.json")).unwrap()
    }

    pub fn front(&self) -> Vec<Objectives> {
        read_objectives(&self.path("out/front.f")).unwrap()
    }
}
