"""A library, a subprocess and a function can say and see all that a compiled-in component can."""

import json
import shutil
import sys
from pathlib import Path

import pytest
from libraries import BUILT_INS, compile_c, front_bytes
from program import Program, package, wait_until

WAYS = ["C", "subprocess", "function"]
# What a library declares for itself.
KEYS = {
    "next_round": "score_ratio = 2, asks_for_proof = true",
    "sample": "child_components = [{ key = 'part', kind = 'refiner', name = 'two-opt' }]",
    "anneal": "child_components = [{ key = 'part', kind = 'sampler', name = 'annealing' }]",
    "refine": "trades_time_for_profit = true, fills_front = true",
}


class PackageProgram(Program):
    """The command that pip installs, which alone has the type `python`."""

    def command(self, arguments):
        return [sys.executable, package() / "bittp" / "__main__.py", *super().command(arguments)[1:]]


def program(way):
    return PackageProgram() if way == "function" else Program()


@pytest.fixture(autouse=True)
def twins(bittp):
    compile_c(Path(__file__).with_name("revised.c"), "librevised.so")
    shutil.copy(Path(__file__).with_name("revised.py"), ".")


def table(way, name, *more):
    keys = {
        "C": ["type = 'dynamic', library = 'librevised.so'"],
        "subprocess": [f"type = 'external', command = ['python3', 'revised.py', '{name}']", KEYS[name]],
        "function": [f"type = 'python', function = 'revised:{name}'", KEYS[name]],
    }
    return "{ " + ", ".join([*keys[way], *more]) + " }"


def config(*lines, file="run.toml"):
    Path(file).write_text("\n".join(lines))
    return f"--config {file}"


def pipeline(way, *sampler_keys):
    return config(
        f"scalarizer = {table(way, 'next_round')}",
        f"sampler = {table(way, 'sample', *sampler_keys)}",
        f"refiners = [{table(way, 'refine')}]",
    )


def row(record, key):
    return next(part for part in record["components"] if part["key"] == key)


def test_every_way_in_declares_sees_and_gives_the_same():
    fronts = set()
    for way in WAYS:
        record = program(way).solve(f"{pipeline(way)} --rounds 2")
        seen = ["alternatives 1 of 2", "plan 0 1", "refine filling 1", "refine optimum 0", "sample optimum 1 1"]
        assert record["notes"] == seen, way
        assert record["score"]["renting_ratio"] == 2 and record["proof"]["proven"] is False
        part = row(record, "sampler.options.part")
        assert [part[key] for key in ["name", "calls", "steps", "gains", "archive_entries"]] == ["two-opt", 1, 5, 1, 1]
        assert (row(record, "sampler")["calls"], row(record, "refiners.0")["calls"]) == (1, 2)
        fronts.add(front_bytes())
    assert len(fronts) == 1


@pytest.mark.parametrize("way", WAYS)
def test_a_sampler_that_keeps_the_tour_needs_one_and_gets_it(way):
    flags = pipeline(way, "options.keep = 1", *["keeps_tour = true"] * (way != "C")) + " --rounds 1"
    assert "is to keep the tour" in program(way).run(f"solve made.ttp {flags} --out out", status=2)
    Path("start.x").write_text(" ".join(map(str, [1, *range(30, 1, -1)])) + "\n" + "0 " * 58 + "\n")
    assert {"plan 1 1", "given 29"} < set(program(way).solve(f"{flags} --start start.x")["notes"])


def test_each_way_in_serves_as_a_step_of_the_default_search():
    steps = [f"{{ sampler = {table(way, 'sample')} }}, {{ refiner = {table(way, 'refine')} }}" for way in WAYS]
    flags = config(
        f"scalarizer = {table('C', 'next_round')}",
        f"sampler = {{ type = 'memetic', start = 'plain', steps = [{', '.join(steps)}] }}",
        "refiners = []",
    )
    record = PackageProgram().solve(f"{flags} --rounds 2")
    for index in [0, 2, 4]:
        keys = [f"{index}.sampler", f"{index}.sampler.options.part", f"{index + 1}.refiner"]
        assert [row(record, f"sampler.steps.{key}")["calls"] for key in keys] == [1, 1, 1]
    assert {"alternatives 3 of 4", "plan 0 0", "sample optimum 1 1"} < set(record["notes"])


@pytest.mark.parametrize("way", ["subprocess", "function"])
def test_a_built_in_called_as_a_child_fills_that_row(with_package, way):
    flags = config("scalarizer.type = 'once'", f"sampler = {table(way, 'anneal')}", "refiners = []")
    record = program(way).solve(f"{flags} --rounds 1")
    part = row(record, "sampler.options.part")
    assert part["steps"] == row(record, "sampler")["steps"] > 0 and part["front_points"] > 0


def has_grown(front):
    return front.exists() and len(front.read_text().splitlines()) > 1


def test_offers_reach_the_saved_front_while_the_only_call_goes_on(bittp, with_package):
    Path("start.x").write_text(" ".join(map(str, range(1, 31))) + "\n" + "0 " * 58 + "\n")
    samplers = [(way, table(way, "sample", "options.wait = 1")) for way in WAYS] + [
        ("Rust", f"{{ type = 'dynamic', library = '{BUILT_INS}', component = 'annealing' }}"),
        ("subprocess", table("subprocess", "anneal")),
    ]
    children = []
    try:
        for index, (way, sampler) in enumerate(samplers):
            flags = config("scalarizer.type = 'once'", f"sampler = {sampler}", file=f"{index}.toml")
            children.append(
                program(way).start(f"solve made.ttp {flags} --start start.x --time-limit 900 --out {index}")
            )
        for index, child in enumerate(children):
            saved = Path(f"{index}/front.f")
            wait_until(lambda saved=saved, child=child: child.poll() is not None or has_grown(saved))
            assert child.poll() is None, child.communicate()[0]
            child.kill()
    finally:
        for child in children:
            child.kill()
            child.communicate()
    for index in range(len(samplers)):
        bittp.run(f"verify made.ttp {index}/front.x")


def test_a_plugin_that_refuses_unknown_keys_gets_those_of_the_first_release(bittp):
    Path("strict.py").write_text(
        """import json, sys
assert set(json.loads(input())) == {"type", "protocol", "kind", "options", "instance"}
print(json.dumps({"type": "ready", "protocol": 1}), flush=True)
for request in map(json.loads, sys.stdin):
    assert set(request) == {"type", "subproblem", "context"}
    assert set(request["context"]) == {"seed", "seconds_left", "max_points"}
    assert set(request["subproblem"]) == {"time_weight", "profit_weight", "band", "frozen", "starts", "effort"}
    print(json.dumps({"type": "answer", "solutions": request["subproblem"]["starts"]}), flush=True)
"""
    )
    sampler = "sampler = { type = 'external', command = ['python3', 'strict.py'] }"
    record = bittp.solve(config(f"scalarizer = {table('C', 'next_round')}", sampler) + " --rounds 1")
    assert row(record, "sampler")["calls"] == 1


def test_a_subprocess_that_is_charged_for_is_priced_and_spared_the_checks(bittp):
    sampler = table("subprocess", "sample", "remote_estimate = { solver_secs = 1.5, charge_cap_secs = 50 }")
    flags = config(
        "scalarizer = { type = 'epsilon-constraint', segments = 4 }", f"sampler = {sampler}", "refiners = []"
    )
    most = json.loads(bittp.run(f"solve made.ttp {flags} --dry-run --json --quiet"))["forecast"]["most"]
    assert most["solver_secs"] == 1.5 * most["jobs"] > 0 and most["charge_cap_secs"] == 50
    assert "it would be charged for" in bittp.run("check run.toml")


@pytest.mark.parametrize(
    ("place", "value", "status", "message"),
    [
        ("sampler", table("subprocess", "refine"), 2, "sampler.trades_time_for_profit: is only for a refiner"),
        ("scalarizer", "{ type = 'external', command = ['x'], score_ratio = -1 }", 2, "score_ratio: -1 is out of"),
        ("scalarizer", "{ type = 'external', command = ['x'], score_ratio = 'x' }", 2, 'a number or "instance"'),
        ("scalarizer", table("C", "next_round", "options.demand = 9"), 1, "there is no demand 9"),
        ("scalarizer", table("subprocess", "next_round", "options.demand = 'all'"), 1, 'there is no demand "all"'),
    ],
    ids=range(5),
)
def test_a_false_claim_or_demand_is_named(bittp, place, value, status, message):
    assert message in bittp.run(f"solve made.ttp {config(f'{place} = {value}')} --rounds 1 --out out", status=status)
