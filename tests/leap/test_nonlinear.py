"""The nonlinear model as dwave-optimization reads it, and runs on that solver."""

import itertools
import json
import re
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from dwave.optimization import Model
from program import REPOSITORY, published, wait_until

BANDS = f"--config {REPOSITORY / 'examples' / 'configs' / 'paper-nonlinear.toml'}"
ONE_JOB = f"{BANDS} --set scalarizer.segments=1"
# Profit, weight and city: the first city has an item, the second three, and the last none.
ITEMS = [(1, 3, 1), (2, 0, 2), (4, 5, 2), (8, 1, 2), (16, 4, 3)]
# From the first, the distances are 5 exactly, 2.5 and 3.5, which each rounding treats in its own way.
PLACES = "NODE_COORD_SECTION\n1 0 0\n2 3 4\n3 0 2.5\n4 -3.5 0\n5 10 30"
MATRIX = "EDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n3 40 5 6\n7 8 90\n1 0\n2"


def write_instance(metric):
    head = "DIMENSION: 5\nNUMBER OF ITEMS: 5\nCAPACITY OF KNAPSACK: 9\nMIN SPEED: 0.1\nMAX SPEED: 1.5"
    items = "\n".join(f"{number} {profit} {weight} {city}" for number, (profit, weight, city) in enumerate(ITEMS, 1))
    cities = MATRIX if metric == "EXPLICIT" else PLACES
    Path("made.ttp").write_text(f"{head}\nEDGE_WEIGHT_TYPE: {metric}\n{cities}\nITEMS SECTION\n{items}\n")


def judged(file, states):
    """The objective of each state, and whether it is feasible."""
    model = Model.from_file(file)
    visits, picks = model.iter_decisions()
    model.states.resize(len(states))
    for index, (order, bits) in enumerate(states):
        visits.set_state(index, order)
        picks.set_state(index, bits)
    with model.lock():
        return [(model.objective.state(index).item(), model.feasible(index)) for index in range(len(states))]


@pytest.mark.parametrize("metric", ["CEIL_2D", "EUC_2D", "ATT", "GEO", "EXPLICIT"])
def test_the_objective_is_the_true_time_with_every_kind_of_distance(bittp, metric):
    write_instance(metric)
    bittp.run("export made.ttp --format nl --out model")
    light = [bits for bits in itertools.product([0, 1], repeat=5) if np.dot(bits, [item[1] for item in ITEMS]) <= 9]
    states = list(itertools.product(itertools.permutations(range(4)), light))
    lines = [f"1 {' '.join(str(city + 2) for city in order)}\n{' '.join(map(str, bits))}\n\n" for order, bits in states]
    Path("all.x").write_text("".join(lines))
    stated = judged("model", states)
    assert all(is_feasible for _, is_feasible in stated)
    profits = [np.dot(bits, [item[0] for item in ITEMS]) for _, bits in states]
    Path("all.f").write_text("".join(f"{time} {profit}\n" for (time, _), profit in zip(stated, profits, strict=True)))
    bittp.run("verify made.ttp all.x all.f")


@pytest.mark.parametrize("low, high", [(0, 31), (3, 11), (10, 10), (24, 30), (1, 100)])
def test_the_band_and_the_capacity_hold_to_their_exact_ends(bittp, low, high):
    write_instance("CEIL_2D")
    bittp.run(f"export made.ttp --format nl --profit-min {low} --profit-max {high} --out model")
    packings = list(itertools.product([0, 1], repeat=5))
    totals = np.array(packings) @ np.array(ITEMS)[:, :2]
    expected = [low <= profit <= high and weight <= 9 for profit, weight in totals]
    assert [is_feasible for _, is_feasible in judged("model", [(range(4), bits) for bits in packings])] == expected


@pytest.mark.parametrize(
    "name", ["a280_n279_bounded-strongly-corr_01", "a280_n2790_uncorr_10", "fnl4461_n44600_uncorr_10"]
)
@pytest.mark.full
def test_an_independent_checker_accepts_the_published_instances(bittp, name):
    instance = published() / "instances" / f"{name}.ttp"
    bittp.run(f"export {instance} --format nl --profit-min 9000 --profit-max 30000 --out model")
    subprocess.run(
        [sys.executable, published().parent / "tools" / "check_nl.py", "model", instance, "9000", "30000"], check=True
    )


def test_frozen_speeds_are_refused(bittp):
    assert "has the true speeds" in bittp.run("export made.ttp --format nl --freeze front.x --out model", status=2)


def test_a_run_finds_what_the_exact_sampler_finds_at_the_cost_that_was_forecast(bittp, leap):
    forecast = bittp.run(f"solve made.ttp {BANDS} --dry-run")
    assert not leap.requests
    said = {label: float(number) for label, number in re.findall(r"# (\w+) +([\d.]+)", forecast)}
    record = bittp.solve(BANDS)
    assert said["Calls"] == len(leap.jobs) == 10 and record["components"][1]["cost"]["charge_secs"] == 50
    assert "the solver warns: so-so" in record["notes"]
    Path("exact.toml").write_text(
        "front.keep = 'results'\nscalarizer.type = 'epsilon-constraint'\nsampler.type = 'exact'"
    )
    exact = bittp.solve("--config exact.toml --rounds 1")
    sampled = [
        [band["iterations"][0]["sampled"] for band in run["subproblems"] if band["result"]] for run in (record, exact)
    ]
    assert sampled[0] == sampled[1] and len(sampled[0]) >= 3


def test_the_weights_and_the_start_reach_the_solver(bittp, leap):
    bittp.generate(25, 2)
    flags = "--set scalarizer.type=weighted-sum --set scalarizer.weights=3 --set sampler.type=leap-nonlinear"
    record = bittp.solve(f"{flags} --set sampler.start=tuned --set refiners=[] --rounds 1")
    weighed = [
        one["time_weight"] * one["result"]["time"] - one["profit_weight"] * one["result"]["profit"]
        for one in record["subproblems"]
    ]
    initial = []
    for upload in leap.uploads:
        Path("model").write_bytes(upload["file"])
        model = Model.from_file("model")
        with model.lock():
            initial.append(model.objective.state(0).item())
    # The server's random states do not beat a tuned start.
    assert sorted(initial) == pytest.approx(sorted(weighed))


def test_an_overweight_state_is_repaired_and_counted(bittp, leap):
    leap.with_junk = True
    bittp.generate(10, 2)
    assert "feasible as returned: 0 of 1" in bittp.run(f"solve made.ttp {ONE_JOB} --out out")
    assert bittp.record()["front"]["points"] == 1


def test_a_killed_run_pays_for_nothing_twice_and_its_answers_outlive_the_server(bittp, leap):
    flags, leap.hold_from = f"{BANDS} --set sampler.start=tuned", 4
    child = bittp.start(f"solve made.ttp {flags} --out out")
    entries = Path("runs/leap-journal").glob
    wait_until(lambda: sum(json.loads(path.read_text())["id"] is not None for path in entries("*.json")) == 10)
    child.kill()
    bittp.finish(child, status=-signal.SIGKILL)
    leap.hold_from = None
    front = bittp.solve(flags)["front"]
    leap.fail("files|problems", 410, times=100)
    assert bittp.solve(flags)["front"] == front and len(leap.jobs) == 10


@pytest.mark.parametrize("limit", [1, 0.0001])
def test_a_short_time_limit_is_sent_and_the_estimate_is_set_aside(bittp, leap, limit):
    command = f"solve made.ttp {ONE_JOB} --set sampler.time_limit_secs={limit}"
    forecast = bittp.run(f"{command} --dry-run")
    assert "does not promise to charge less than its estimate of 5 s" in forecast and "time    5.0 s" in forecast
    assert "max_charge_secs" in bittp.run(f"{command} --set sampler.max_charge_secs=5 --out out", status=1)
    assert not leap.jobs
    bittp.run(f"{command} --set sampler.max_charge_secs=5.3 --out out --overwrite")
    assert [job.request["params"]["time_limit"] for job in leap.jobs] == [limit]


@pytest.mark.parametrize("limit", ["0", "-1", "nan"])
def test_a_time_limit_must_be_above_zero(bittp, limit):
    assert "time_limit_secs" in bittp.run(f"solve made.ttp {ONE_JOB} --set sampler.time_limit_secs={limit}", status=2)


@pytest.mark.parametrize("key", ["offset", "time_constant"])
def test_the_estimate_has_its_constant_under_either_name(bittp, leap, key):
    properties = leap.solver("nl")["properties"]
    properties.pop("offset", None)
    properties[key] = 7
    bittp.solve(ONE_JOB)
    assert 7 < leap.jobs[0].request["params"]["time_limit"] < 7.1


@pytest.mark.parametrize("action, message", [({"no": "states"}, "is no file of states"), (410, "is gone")])
def test_a_file_that_cannot_be_had_is_a_clear_error(bittp, leap, action, message):
    leap.fail("files", action)
    assert message in bittp.run(f"solve made.ttp {ONE_JOB} --out out", status=1)


def test_limits_are_checked_before_any_upload(bittp, leap):
    leap.solver("nl")["properties"]["maximum_state_size"] = 100
    assert "bytes of state but nl takes 100" in bittp.run(f"solve made.ttp {ONE_JOB} --out out", status=1)
    assert not leap.uploads


@pytest.mark.full
def test_it_passes_the_conformance_checks(bittp):
    Path("run.toml").write_text("sampler = { type = 'leap-nonlinear', start = 'plain' }")
    assert "ok       feasible results" in bittp.run("check run.toml --remote")
