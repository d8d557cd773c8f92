//! The default search as a list of steps, and components that hold others.

use bittp_config::ConfigLayers;
use bittp_core::plugin::{Child, Workbench};
use bittp_core::prelude::*;
use bittp_core::search::{LoadedTour, MixedProposer, Move, MoveMix, Proposer};
use bittp_core::toolkit::{Annealer, Temperatures, starting_point};
use bittp_run::{ComponentRecord, Ending, RunOptions, RunOutput, run};
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::support::*;

/// Does what its option says to its first start.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase", tag = "does")]
enum Mischief {
    Empties,
    Panics,
    Overloads,
    /// Fails unless its start is marked as perturbed and has nothing picked.
    Expects,
}

#[typetag::serde]
impl Sampler for Mischief {
    fn sample(&mut self, subproblem: &Subproblem, context: &mut Context) -> Result<Samples, PluginError> {
        let (start, items) = (&subproblem.starts[0], context.instance().items().len());
        let packing = match self {
            Self::Panics => panic!("on purpose"),
            Self::Overloads => (0..items).map(|_| true).collect(),
            Self::Expects if !subproblem.perturbed || start.packing.picked().count() > 0 => {
                return Err("not perturbed".into());
            }
            _ => Packing::empty(items),
        };
        Ok(Samples::from_iter([Solution { tour: start.tour.clone(), packing }]))
    }
}

/// A stranger's sampler that holds another.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Twice {
    inner: Box<dyn Sampler>,
}

#[typetag::serde]
impl Sampler for Twice {
    fn sample(&mut self, subproblem: &Subproblem, context: &mut Context) -> Result<Samples, PluginError> {
        context.call_child("inner", |context| self.inner.sample(subproblem, context))?;
        context.call_child("inner", |context| self.inner.sample(subproblem, context))
    }

    fn children(&self) -> Vec<Child> {
        vec![self.inner.as_child("inner")]
    }
}

fn layers(sampler: &str) -> ConfigLayers {
    let text = format!(
        "budget.rounds = 3\nscalarizer = {{ type = 'adaptive', batch = 4 }}\narchive.type = 'unbounded'\nsampler = {sampler}"
    );
    ConfigLayers::default().text("test", &text).unwrap()
}

fn solve(sampler: &str) -> RunOutput {
    let instance = generated(40, 2);
    run(&instance, &layers(sampler).build(Some(&instance)).unwrap(), RunOptions::default(), &mut |_| ())
        .unwrap()
}

fn row<'a>(output: &'a RunOutput, key: &str) -> &'a ComponentRecord {
    output.record.components.iter().find(|component| component.key == key).unwrap()
}

#[test]
fn each_step_has_a_row_with_its_calls_and_gains() {
    let output = solve(
        "{ type = 'memetic', steps = [{ sampler = { type = 'none' } }, { refiner = { type = 'two-opt' }, probability = 1e-12 }, \
         { sampler = { type = 'annealing' } }, { refiner = { type = 'or-opt' }, probability = 0 }] }",
    );
    let rows =
        ["0.sampler", "1.refiner", "2.sampler"].map(|key| row(&output, &format!("sampler.steps.{key}")));
    assert!(rows.iter().all(|row| row.within.as_deref() == Some("memetic")));
    assert!(output.record.components.iter().all(|component| component.name != "or-opt"));
    // The first round's call is for the shortest tour, and takes no step.
    let whole = row(&output, "sampler");
    assert_eq!(rows.map(|row| row.calls), [whole.calls - 1, 0, whole.calls - 1]);
    assert_eq!([rows[0].gains, rows[1].gains], [Some(0), None]);
    assert!(rows[2].gains > Some(0) && rows[2].steps == whole.steps && rows[2].seconds < whole.seconds);
    let points: u64 = output.record.components.iter().map(|component| component.front_points).sum();
    assert!(rows[2].front_points > 0 && points == output.front.len() as u64);
}

#[test]
fn the_record_and_the_checks_reach_into_a_strangers_component() {
    let sampler =
        "{ type = 'Twice', inner = { type = 'memetic', steps = [{ refiner = { type = 'or-opt' } }] } }";
    let output = solve(sampler);
    let [outer, inner, step] =
        ["sampler", "sampler.inner", "sampler.inner.steps.0.refiner"].map(|key| row(&output, key));
    assert_eq!((inner.calls, inner.within.as_deref()), (2 * outer.calls, Some("Twice")));
    assert_eq!((step.calls, step.within.as_deref()), (inner.calls - 2, Some("memetic")));
    let subjects: Vec<String> =
        layers(sampler).build(None).unwrap().suites().iter().map(|suite| suite.subject()).collect();
    assert_eq!(subjects[1..4], ["sampler `Twice`", "sampler `memetic`", "refiner `or-opt`"]);
}

#[test]
fn a_worse_result_is_gone_on_from_only_where_that_is_asked_and_is_never_returned() {
    let instance = generated(40, 2);
    let (bench, posed) = (Workbench::new(&instance), Subproblem::weighted(1e-3, 1.0));
    let start = starting_point(&posed, &mut bench.context(1)).unwrap().solution().clone();
    let sample = |accept_worse: bool| {
        let steps = format!(
            "steps = [{{ sampler = {{ type = 'Mischief', does = 'empties' }}, accept_worse = {accept_worse} }}, \
             {{ sampler = {{ type = 'Mischief', does = 'expects' }} }}]"
        );
        component::<Box<dyn Sampler>>("memetic", &steps)
            .sample(&posed.clone().with_starts([start.clone()]), &mut bench.context(1))
    };
    assert!(sample(false).unwrap_err().to_string().contains("not perturbed"));
    let samples = sample(true).unwrap();
    assert_eq!(samples.solutions, std::slice::from_ref(&start));
    assert_eq!(samples.alternatives, [Solution { packing: Packing::empty(instance.items().len()), ..start }]);
}

#[test]
fn a_step_that_fails_is_named() {
    for (deed, said) in [
        ("panics", "sampler `Mischief` within `memetic` panicked: on purpose"),
        ("overloads", "its step `Mischief` failed: it returned a false solution"),
    ] {
        let output = solve(&format!(
            "{{ type = 'memetic', steps = [{{ sampler = {{ type = 'Mischief', does = '{deed}' }} }}] }}"
        ));
        assert!(
            matches!(&output.record.ending, Ending::Failed { message } if message.contains(said)),
            "{:?}",
            output.record.ending
        );
        assert!(!output.front.is_empty());
    }
}

#[test]
fn recombining_takes_parts_of_donors_and_not_of_further_starts() {
    let instance = generated(60, 1);
    let (bench, posed) = (Workbench::new(&instance), Subproblem::weighted(1.0, 1.0));
    let poor = random_solution(&mut rng(1), &instance).solution().clone();
    let good = starting_point(&posed, &mut bench.context(1)).unwrap().solution().clone();
    let result = |posed: Subproblem| {
        let mut recombine: Box<dyn Sampler> = component("recombine", "start = 'plain'");
        recombine.sample(&posed, &mut bench.context(1)).unwrap().solutions.remove(0)
    };
    assert_eq!(result(posed.clone().with_starts([poor.clone(), good.clone()])), poor);
    let child = result(posed.with_starts([poor.clone()]).with_donors([good]));
    let space = bench.context(1).space();
    assert!(space.length_of(&child.tour) < 0.5 * space.length_of(&poor.tour));
}

#[test]
fn the_printed_steps_and_the_released_options_give_the_same_search() {
    let desk = Desk::new();
    desk.run("generate --cities 30 --items-per-city 2 --out small.ttp").succeeds();
    desk.write("printed.toml", desk.run("config").succeeds());
    let front = |flags: &str| {
        desk.solve("small.ttp", &format!("--rounds 3 {flags}"));
        desk.front()
    };
    let usual = front("");
    assert_eq!(usual, front("--config printed.toml"));
    for (released, listed) in [
        ("sampler.reroute_probability=0.1", "sampler.steps.1.probability=0.1"),
        ("sampler.recombine=true", "sampler.steps.0.probability=1"),
        (
            "sampler.moves_per_city=20",
            "sampler.steps.2.sampler.moves_per_city=20 --set sampler.steps.1.sampler.mending_moves_per_city=10",
        ),
        ("scalarizer.scout_share=0.7", "scalarizer.lineage_share=0.7"),
    ] {
        let changed = front(&format!("--set {listed}"));
        assert_eq!(changed, front(&format!("--config printed.toml --set {released}")), "{released}");
        assert!(changed != usual || released.contains("recombine"), "{released}");
    }
}

#[test]
fn a_wrong_step_is_refused_with_its_place() {
    let desk = Desk::new();
    let cases: [(&str, &[&str]); 7] = [
        ("sampler.steps.3.share=0.5", &["sampler.steps.3.sampler", "needs a `sampler` or a `refiner`"]),
        ("sampler.steps.0.refiner.type=two-opt", &["sampler.steps.0.refiner", "a step of its own"]),
        ("sampler.steps.1.probability=2", &["sampler.steps.1.probability", "from 0 to 1"]),
        ("sampler.steps.2.sampler.ranges.hot=[2,1]", &["ranges.hot", "lower end first"]),
        ("sampler.steps.2.sampler.cold=1", &["ranges.hot", "`cold`"]),
        ("sampler={type='annealing',cold=1}", &["sampler.cold", "`hot`, which is 0.25"]),
        ("scalarizer.scout_share=3", &["--set scalarizer.scout_share=3", "0.75"]),
    ];
    for (setting, phrases) in cases {
        Outcome::of(desk.command("config --set").arg(setting)).fails(2, phrases);
    }
}

/// Hands on the built-in moves, as a plugin's own proposer would.
struct Relayed(MixedProposer);

impl Proposer for Relayed {
    fn begin(&mut self, tour: &LoadedTour, subproblem: &Subproblem, rng: &mut bittp_core::search::Random) {
        self.0.begin(tour, subproblem, rng);
    }

    fn refresh(&mut self, tour: &LoadedTour) {
        self.0.refresh(tour);
    }

    fn propose(
        &mut self,
        tour: &LoadedTour,
        bits: u64,
        judge: impl Fn(Move) -> Option<Move>,
    ) -> Option<Move> {
        self.0.propose(tour, bits, judge)
    }
}

#[test]
fn a_plugins_proposer_runs_the_chain_of_annealing_and_the_mix_decides_the_moves() {
    let instance = generated(30, 2);
    let start = random_solution(&mut rng(1), &instance).solution().clone();
    let (bench, posed) =
        (Workbench::new(&instance), Subproblem::weighted(1.0, 1.0).with_starts([start.clone()]));
    let built_in = |options: &str| {
        let mut sampler: Box<dyn Sampler> =
            component("annealing", &format!("start = 'plain'\nmoves_per_city = 100\n{options}"));
        sampler.sample(&posed, &mut bench.context(1)).unwrap().solutions.remove(0)
    };
    let mut context = bench.context(1);
    // The sampler has drawn a generator for its start.
    context.fork_rng();
    let mut annealer = Annealer::new(Relayed(MixedProposer::new(MoveMix::default())));
    let own = annealer.anneal(&posed, &start, Temperatures::new(0.25, 0.02, 0.5), 3000, &mut context);
    assert!(own == built_in("") && own.tour != start.tour);
    let items_only =
        built_in("moves = { two_opt = 0, or_opt = 0, segment_insertion = 0, flip_and_insertion = 0 }");
    assert!(items_only.tour == start.tour && items_only.packing != start.packing);
}

#[test]
fn once_is_one_call_whose_course_is_recorded() {
    let desk = Desk::new();
    let flags = "--set scalarizer.type=once --set sampler.type=annealing --set sampler.start=random --set refiners=[]";
    let [short, long] = [1, 3].map(|rounds| desk.solve("example.ttp", &format!("--rounds {rounds} {flags}")));
    let [one, three] = [&short, &long].map(|record| &record["components"][1]);
    assert_eq!((&one["calls"], &three["calls"]), (&json!(1), &json!(1)));
    assert!(three["steps"].as_u64().unwrap() > 2 * one["steps"].as_u64().unwrap());
    let progress = long["progress"].as_array().unwrap();
    assert!(progress.len() > 2 && progress[0]["points"] == 1);
    assert!(progress.is_sorted_by_key(|entry| entry["seconds"].as_f64()));
    let scored = desk.solve("example.ttp", &format!("--rounds 1 {flags} --set scalarizer.goal=score"));
    assert!(scored["score"]["renting_ratio"].is_number() && long["score"].is_null());
}

#[test]
fn a_proof_searches_with_the_scalarizer_that_it_is_given() {
    let desk = Desk::new();
    desk.run("generate --cities 6 --items-per-city 1 --out six.ttp").succeeds();
    let flags = "--preset exact --rounds 5 --set scalarizer.search.type=weighted-sum --set scalarizer.search.weights=3";
    let record = desk.solve("six.ttp", flags);
    assert_eq!(
        (&record["proof"]["whole"], record["subproblems"].as_array().unwrap().len()),
        (&json!(true), 4)
    );
    let mut components = record["components"].as_array().unwrap().iter();
    assert!(
        components.any(|row| row["name"] == "weighted-sum" && row["within"] == "proof" && row["calls"] == 2)
    );
}
