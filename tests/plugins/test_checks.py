"""Each conformance check fails a plugin that breaks its promise."""

from pathlib import Path

import pytest

TABLES = {
    "scalarizer": "[scalarizer]",
    "sampler": "[sampler]",
    "refiner": "[[refiners]]",
    "archive": "[archive]",
    "qubo_solver": "[sampler]\ntype = 'qubo'\nwindows = 1\n[sampler.solver]",
}
PLAIN = "Solution(list(range(context.instance.city_count)), [])"


@pytest.mark.parametrize(
    ("kind", "function", "check", "cause"),
    [
        ("sampler", f"lambda posed, context: [{PLAIN}]", "feasible results", "outside the band"),
        ("sampler", "lambda posed, context: []", "feasible results", "found nothing"),
        ("sampler", "lambda posed, context: time.sleep(1000)", "stops when its time is spent", "had not answered"),
        (
            "refiner",
            "lambda posed, start, context: time.sleep(min(context.seconds_left(), 1000)) or start",
            "stops when cancelled",
            "had not answered",
        ),
        (
            "refiner",
            "lambda posed, start, context: start if posed.effort > 1 else Solution(sorted(start.tour), start.picked)",
            "feasible and never worse",
            "made a solution worse",
        ),
        (
            "refiner",
            "lambda posed, start, context: context.instance.items[0] and start",
            "edge-case instances",
            "on an instance with no items, it failed: IndexError",
        ),
        (
            "scalarizer",
            "lambda state, context: [Subproblem(1, random.random())]",
            "same seed, same result",
            "gave two results",
        ),
        ("scalarizer", "lambda state, context: [Subproblem(-1, 1)]", "stops when cancelled", "negative"),
        ("archive", "lambda held, new, context: [*held, new]", "stops when cancelled", "equals or dominates"),
        ("qubo_solver", "lambda qubo, context: [[0]]", "stops when cancelled", "gave 1 bits for 100 variables"),
    ],
)
@pytest.mark.full
def test_a_broken_promise_is_found(bittp, kind, function, check, cause):
    Path("plugin.py").write_text(f"import random, time\nfrom bittp import *\nserve_{kind}({function})")
    Path("run.toml").write_text(f"{TABLES[kind]}\ntype = 'external'\ncommand = ['python3', 'plugin.py']")
    printed = bittp.run("check run.toml", status=1)
    assert any(line.startswith(f"  FAILED   {check}: ") and cause in line for line in printed.splitlines()), printed
    assert f"{kind.replace('_', '-')} `python3 plugin.py`" in printed.splitlines()[-1]
    assert "FAILED" not in bittp.run("check run.toml --config-only")


@pytest.mark.parametrize(
    ("kind", "claim", "function", "cause"),
    [
        ("sampler", "keeps_tour", f"lambda posed, context: [{PLAIN}]", "returned another tour"),
        ("refiner", "fills_front", "lambda posed, start, context: {'search': start}[posed.demand]", "'filling'"),
    ],
)
def test_a_plugin_is_tried_on_what_it_claims(bittp, kind, claim, function, cause):
    Path("plugin.py").write_text(f"from bittp import *\nserve_{kind}({function})")
    keys = f"type = 'external'\ncommand = ['python3', 'plugin.py']\n{claim} = true"
    others = "refiners = []" if kind == "sampler" else "sampler.type = 'none'"
    Path("run.toml").write_text(f"{others}\n{TABLES[kind]}\n{keys}")
    assert any("FAILED" in line and cause in line for line in bittp.run("check run.toml", status=1).splitlines())


def test_remote_solvers_are_left_out_unless_asked_for(bittp):
    Path("run.toml").write_text("sampler = { type = 'qubo', solver.type = 'qpu' }")
    assert bittp.run("check run.toml").count("it would be charged for") == 2
    assert "no API token" in bittp.run("check run.toml --remote", status=2)
