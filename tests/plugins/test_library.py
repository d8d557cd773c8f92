"""Plugins in shared libraries."""

import itertools
import json
import operator
import random
import signal
import subprocess
from pathlib import Path

import pytest
from libraries import BUILT_INS, EXCHANGE, compile_c, front_bytes
from program import BINARIES, REPOSITORY, Program, tool, wait_until

IN_C = 'type = "dynamic", library = "every_kind.so"'
IN_DIMOD = "type = 'external', dimod = 'dimod.ExactSolver', max_variables = 9"


@pytest.fixture
def every_kind():
    compile_c(Path(__file__).with_name("every_kind.c"), "every_kind.so")


def config(text):
    Path("run.toml").write_text(text)
    return "--config run.toml"


def test_a_refiner_gives_the_same_bytes_compiled_in_and_loaded(bittp):
    bittp.generate(60, 3)
    # The default search leaves nothing for this refiner to find.
    flags = " --rounds 4 --set sampler.type=annealing --set sampler.start=plain --set sampler.moves_per_city=20"
    loaded = bittp.solve(config(f'refiners = [{{ type = "dynamic", library = "{EXCHANGE}" }}]') + flags)
    loaded_bytes = front_bytes()
    compiled = Program(BINARIES / "probe").solve(config("refiners = [{ type = 'exchange' }]") + flags)
    assert front_bytes() == loaded_bytes
    for key in ["calls", "steps", "archive_entries", "front_points"]:
        assert loaded["components"][2][key] == compiled["components"][2][key]
    assert loaded["components"][2]["archive_entries"] > 0


def test_a_librarys_estimate_prices_a_dry_run_and_spares_it_the_checks(bittp, every_kind):
    def forecast(sampler):
        flags = config(f"scalarizer = {{ type = 'epsilon-constraint', segments = 4 }}\nsampler = {{ {sampler} }}")
        return json.loads(bittp.run(f"solve made.ttp {flags} --dry-run --json --quiet"))["forecast"]

    priced = f"type = 'dynamic', library = '{BUILT_INS}', component = 'priced', options.secs = 1.5"
    most = forecast(priced)["most"]
    assert (most["variables"], most["jobs"], most["solver_secs"], most["charge_cap_secs"]) == (30, 4, 6, 50)
    assert most["terms"] > 0 and "it would be charged for" in bittp.run("check run.toml")
    most = forecast(f"type = 'qubo', windows = 3, max_variables = 16, solver = {{ {priced} }}")["most"]
    assert (most["variables"], most["jobs"]) == (16, 12)
    assert forecast(IN_C) is None and forecast(f"type = 'dynamic', library = '{BUILT_INS}', component = 'tabu'") is None


PIPELINES = {
    "default": (
        "scalarizer = { <adaptive> }\nsampler = { <memetic>, options.population = 10 }\n"
        "refiners = [{ <repack> }, { <fill-front> }]\narchive = { <hypervolume> }"
    ),
    "score": "scalarizer = { <renting-ratio> }\nsampler = { <memetic>, options.population = 10 }",
    "step": "sampler = { type = 'memetic', steps = [{ sampler = { <recombine> } }, { refiner = { <or-opt> } }] }",
    "proof": "scalarizer = { <proof> }\nsampler = { <none> }\nrefiners = [{ <fill-front> }]",
    "paper": (
        "scalarizer = { <epsilon-constraint> }\nsampler = { <annealing> }\nrefiners = [{ <lea> }, { <two-opt> }]\n"
        "archive = { <unbounded> }\niteration = { linearize = true, max = 3 }\nfront.keep = 'results'"
    ),
    "qubo": "sampler = { type = 'qubo', windows = 4, max_variables = 25, solver = { <tabu> } }",
}


@pytest.mark.parametrize("name", PIPELINES)
@pytest.mark.full
def test_every_kind_gives_the_same_bytes_compiled_in_and_loaded(bittp, name):
    def outcome(text):
        record = bittp.solve(config(text.replace(">", "'")) + " --rounds 4")
        counts = ["calls", "steps", "gains", "archive_entries", "front_points"]
        accounts = {part["key"].replace("options.", ""): [*map(part.get, counts)] for part in record["components"]}
        return front_bytes(), accounts, record.get("score"), record.get("proof")

    compiled_in = outcome(PIPELINES[name].replace("<", "type = '").replace("options.", ""))
    assert (
        outcome(PIPELINES[name].replace("<", f"type = 'dynamic', library = '{BUILT_INS}', component = '"))
        == compiled_in
    )


def test_a_librarys_children_are_ablated_inside_it_and_not_checked_as_built_ins(bittp):
    loaded = f"type = 'dynamic', library = '{BUILT_INS}', component = 'memetic', options.population = 10"
    config(f"sampler = {{ {loaded} }}\nrefiners = []\nscalarizer.filling_share = 0")
    Path("study.toml").write_text(
        "instances = ['made.ttp']\nseeds = 1\nbudget.rounds = 1\n"
        "contenders = [{ name = 'mine', config = 'run.toml', ablate = true }]"
    )
    bittp.run("compare study.toml --out out")
    samplers = [json.loads(path.read_text())["config"]["sampler"] for path in Path("out").glob("runs/*/*/*/run.json")]
    lists = [[step["sampler"]["type"] for step in one["options"]["steps"]] for one in samplers if "options" in one]
    whole = max(lists, key=len)
    ablated = [[one for one in whole if one != gone] for gone in ["reroute", "annealing"]]
    assert sorted(lists) == sorted([whole, *ablated])
    portfolio = f"type = 'dynamic', library = '{BUILT_INS}', component = 'portfolio'"
    config(f"sampler = {{ {portfolio}, options.members = [{{ type = 'none' }}] }}\nrefiners = []")
    assert "sampler `none`" not in bittp.run("check run.toml")


def test_c_sees_the_instance_once_and_reaches_the_record(bittp, every_kind):
    flags = config(
        f"scalarizer = {{ {IN_C} }}\nsampler = {{ {IN_C}, options = {{ a = 1 }} }}\narchive = {{ {IN_C} }}\n"
        "refiners = [{ type = 'lea' }]"
    )
    record = bittp.solve(f"{flags} --rounds 9 --threads 2 --max-points 77")
    lines = Path("made.ttp").read_text().splitlines()
    capacity, ratio, y = lines[4].split()[-1], lines[7].split()[-1], lines[11].split()[-1]
    opened = f'open random30-TTP CEIL_2D 30 58 {capacity} 0.1 1 {ratio} {y} 1 0 9 {{"a":1}}'
    assert Path("log.txt").read_text().splitlines() == [opened, "close"]
    assert record["ending"] == {"reason": "stopped", "message": "three rounds are enough"}
    assert record["subproblems"][3]["band"] == {"min": 100, "max": 4000}
    sampler = record["components"][1]
    assert sampler["cost"] == {"jobs": 6, "run_secs": 12, "charge_secs": 18, "qpu_secs": 24}
    assert sampler["tallies"]["ending"] == {"count": 0, "of": 6, "share": 0}
    assert record["notes"] == ["saw its limits"] and record["front"]["points"] > 1
    assert bittp.solve(f"{flags} --rounds 2 --set iteration.linearize=true")["notes"] == ["saw frozen speeds"]
    bittp.run("check run.toml")


@pytest.mark.parametrize("solver", [IN_C, IN_DIMOD], ids=["C", "dimod"])
@pytest.mark.full
def test_a_qubo_crosses_whole(bittp, every_kind, solver):
    draw = random.Random(1)
    linear = [draw.uniform(-1, 1) for _ in range(9)]
    pairs = [(a, b, draw.uniform(-1, 1)) for a, b in itertools.combinations(range(9), 2) if draw.random() < 0.7]
    Path("qubo.json").write_text(json.dumps([linear, pairs]))
    Path("solver.toml").write_text(solver.replace(", ", "\n"))
    found = json.loads(subprocess.check_output([BINARIES / "probe", "sample", "solver.toml", "qubo.json"]))

    def energy(bits):
        return sum(map(operator.mul, bits, linear)) + sum(bits[a] * bits[b] * value for a, b, value in pairs)

    assert tuple(found["samples"][0]) == min(itertools.product([0, 1], repeat=9), key=energy)
    config(f"sampler = {{ type = 'qubo', max_variables = 9, windows = 3, solver = {{ {solver} }} }}")
    bittp.run("check run.toml")


@pytest.mark.parametrize(
    ("library", "fault", "cause"),
    [
        (BUILT_INS, "panic", "failed: it panicked: on purpose"),
        (BUILT_INS, "error", "failed: on purpose"),
        (BUILT_INS, "exit", "exited the program"),
        (BUILT_INS, "short", "failed: it returned a false solution: the tour has 2 cities"),
        (BUILT_INS, "overload", "failed: it gave a false solution: the items weigh"),
        ("every_kind.so", "exit", "exited the program"),
        ("every_kind.so", "crash", f"crashed with signal {signal.SIGSEGV:d}"),
        ("every_kind.so", "abort", f"crashed with signal {signal.SIGABRT:d}"),
        ("every_kind.so", "hang", "had not returned 4 s after the run ended"),
        ("every_kind.so", "tour", "failed: it gave a false solution: the tour visits city 1 twice"),
        ("every_kind.so", "null", "failed: it gave NULL as a solution"),
        ("every_kind.so", "boast", "failed: it misstated its objectives: time 1 and profit 1000000"),
        ("every_kind.so", "fail", "failed: on purpose"),
    ],
    ids=lambda value: Path(value).name[:18],
)
@pytest.mark.full
def test_a_faulty_library_is_named_and_the_front_is_saved(bittp, every_kind, library, fault, cause):
    refiner = f"type = 'dynamic', library = '{library}', component = 'faulty', options.fault = '{fault}'"
    budget = "--time-limit 2" if fault == "hang" else "--rounds 5"
    printed = bittp.run(f"solve made.ttp {config(f'refiners = [{{ {refiner} }}]')} {budget} --out out", status=1)
    message = f"refiner `faulty in {Path(library).name}` {cause}"
    assert f"error: {message}" in printed and "the front so far is saved" in printed
    assert bittp.record()["ending"]["message"].startswith(message)


def test_an_interrupt_gets_past_a_hung_library(bittp, every_kind):
    flags = config(f"refiners = [{{ {IN_C}, options.fault = 'hang' }}]")
    child = bittp.start(f"solve made.ttp {flags} --rounds 5 --out out")
    wait_until(Path("out/run.json").exists)
    child.send_signal(signal.SIGINT)
    assert "refiner `every_kind.so` had not returned" in bittp.finish(child, status=130)
    bittp.record()


@pytest.mark.full
def test_check_names_a_library_that_crashes(bittp, every_kind):
    config(f"refiners = [{{ {IN_C}, options.fault = 'crash' }}]")
    assert "error: refiner `every_kind.so` crashed" in bittp.run("check run.toml", status=1)


@pytest.mark.parametrize(
    ("source", "keys", "message"),
    [
        ("unsigned bittp_abi_version(void) { return 99; }", "", "x.so has ABI version 99, and this program speaks 1"),
        ("int other;", "", "x.so is no bittp plugin"),
        (None, "library = 'absent'", "there is neither"),
        (None, "library = 'made.ttp'", "made.ttp cannot be loaded"),
        (None, "", "refiners.0.library: is missing"),
        (None, f"library = '{BUILT_INS}'", "has more than one refiner\n  fix: choose one of `faulty`, `fill-"),
        (None, f"library = '{EXCHANGE}'\ncomponent = 'x'", "has no refiner `x`\n  fix: use one of `exchange`"),
        (None, f"library = '{EXCHANGE}'\noptions.trys = 1", "run.toml:4: refiners.0.options.trys: unknown key `trys`"),
        (None, f"library = '{EXCHANGE}'\noptions.tries = 0", "run.toml:4: refiners.0.options.tries: 0 is out of range"),
        (None, f"library = '{BUILT_INS}'\ncomponent = 'lea'", "this scalarizer has no bands"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_a_library_that_cannot_serve_is_refused_before_the_run(bittp, source, keys, message):
    if source:
        Path("x.c").write_text(source)
        compile_c("x.c", "x.so")
        keys = "library = 'x.so'"
    flags = config(f"[[refiners]]\ntype = 'dynamic'\n{keys}")
    assert message in bittp.run(f"solve made.ttp {flags} --out out", status=2)
    assert not Path("out").exists()


def test_a_library_of_another_kind_is_refused(bittp):
    flags = config(f"sampler = {{ type = 'dynamic', library = '{EXCHANGE}' }}")
    assert "has no sampler" in bittp.run(f"solve made.ttp {flags}", status=2)


def test_the_header_serves_cpp_too(bittp):
    example = REPOSITORY / "examples" / "c-library" / "bit_flip.c"
    compile_c(example, "x.so", "-x", "c++", "-std=c++20", "-fvisibility=hidden", compiler=tool("c++"))
    record = bittp.solve(config("refiners = [{ type = 'dynamic', library = 'x.so' }]") + " --rounds 2")
    assert record["components"][2]["steps"] == record["components"][2]["calls"] * 58


@pytest.mark.parametrize("metric", ["ATT", "GEO", "EXPLICIT"])
@pytest.mark.full
def test_every_kind_of_distance_reaches_libraries_and_subprocesses(bittp, metric):
    draw = random.Random(1)
    places = [f"{city + 1} {draw.uniform(-80, 80):.2f} {draw.uniform(-179, 179):.2f}" for city in range(30)]
    listed = ["EDGE_WEIGHT_FORMAT: UPPER_ROW", "EDGE_WEIGHT_SECTION", *map(str, draw.sample(range(9999), 435))]
    rows = listed if metric == "EXPLICIT" else ["NODE_COORD_SECTION", *places]
    Path("map.tsp").write_text("\n".join(["DIMENSION: 30", f"EDGE_WEIGHT_TYPE: {metric}", *rows]))
    bittp.run("generate --tsplib map.tsp --items-per-city 2 --out made.ttp")
    bittp.solve("--rounds 2 --set sampler.type=annealing")
    compiled_in = front_bytes()
    bittp.solve(
        config(f'sampler = {{ type = "dynamic", library = "{BUILT_INS}", component = "annealing" }}') + " --rounds 2"
    )
    assert front_bytes() == compiled_in
    # The program fails a plugin whose stated objectives are not its own.
    Path("plugin.py").write_text(
        "import bittp\nbittp.serve_refiner(lambda _, start, context: "
        "bittp.Solution(start.tour, start.picked, context.instance.evaluate(start)))"
    )
    bittp.solve(config("refiners = [{ type = 'external', command = ['python3', 'plugin.py'] }]") + " --rounds 2")
