"""A whole algorithm."""

import functools
import importlib
import json
import runpy
import signal
import sys
import time
from pathlib import Path

import bittp
import pytest
from program import REPOSITORY, Program, wait_until


def with_items(count):
    """None of these dominates another."""
    return bittp.Solution(list(range(30)), list(range(count)))


@pytest.mark.parametrize("others", [{}, {"time_limit": 500}, {"preset": "paper"}])
def test_it_is_called_once_has_its_rounds_and_is_alone(instance, others):
    answers = []

    def mine(given, context):
        assert given is instance
        for _ in range(5):
            bittp.short_tour(context, kicks=3)
            answers.append(context.should_stop())
        context.offer(with_items(1))
        context.steps += 7
        return [with_items(2)]

    result = bittp.solve(instance, algorithm=mine, rounds=3, **others)
    assert answers == [False, False, False, True, True] and result.solutions == [with_items(1), with_items(2)]
    scalarizer, row, archive = result.record["components"]
    assert row["name"].endswith("mine") and (row["calls"], row["steps"], row["front_points"]) == (1, 7, 2)


def test_the_example_repeats_exactly_and_gains_with_rounds(instance):
    nsga2 = functools.partial(runpy.run_path(REPOSITORY / "examples/python/nsga2.py")["nsga2"], size=12)
    short, one, two = (
        bittp.solve(instance, algorithm=nsga2, rounds=rounds, threads=threads)
        for rounds, threads in [(1, 1), (8, 1), (8, 2)]
    )
    assert one.solutions == two.solutions and bittp.igd_plus(one, short) == 0 < bittp.igd_plus(short, one)
    assert one.record["config"]["sampler"]["options"]["size"] == 12


def test_it_gets_the_starts_and_may_return_solutions_in_any_form(instance):
    seen, new = [], with_items(3)
    for returned in [new, [new], iter([new]), bittp.Front(instance, [new])]:

        def mine(instance, context, returned=returned):
            seen.append(context.starts)
            return returned

        assert bittp.solve(instance, algorithm=mine, rounds=1, start=with_items(1)).solutions == [with_items(1), new]
    assert seen == [[with_items(1)]] * 4
    with pytest.raises(TypeError, match="an algorithm returns solutions"):
        bittp.solve(instance, algorithm=lambda *_: 3, rounds=1)


def test_what_it_has_yielded_outlives_its_exception(instance):
    def mine(instance, context):
        yield with_items(1)
        raise KeyError("mine")

    with pytest.raises(KeyError) as raised:
        bittp.solve(instance, algorithm=mine, rounds=1)
    assert raised.value.result.solutions == [with_items(1)]


@pytest.mark.parametrize(
    "arguments",
    [
        {"preset": "score", "config": {"scalarizer": {"ratio": 1e6}}},
        {"preset": "score", "set": {"scalarizer.ratio": 1e6}},
        {"preset": "exact-score", "config": {"scalarizer": {"ratio": 1e6}}},
    ],
)
def test_a_run_for_the_score_keeps_its_renting_ratio(instance, arguments):
    result = bittp.solve(instance, algorithm=lambda *_: map(with_items, range(3)), rounds=1, **arguments)
    assert result.record["config"]["scalarizer"] == {"type": "once", "goal": "score", "ratio": 1e6}
    assert result.solutions == [with_items(0)] and result.score == -1e6 * result.objectives[0, 0]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"sampler": "tabu"}, "`sampler`"),
        ({"scalarizer": "adaptive"}, "`scalarizer`"),
        ({"refiners": ["lea"]}, "`refiners`"),
        ({"set": {"iteration.max": 2}}, "`iteration.max`"),
        ({"set": {"scalarizer": {"type": "adaptive"}}}, "`scalarizer.type`"),
        ({"algorithm": "nsga2"}, "is no function"),
        ({"algorithm": bittp.sampler("tabu")}, "is no function"),
        ({"algorithm": lambda context: None}, "too many positional"),
    ],
)
def test_a_conflict_is_refused(instance, arguments, cause):
    arguments = {"algorithm": lambda instance, context: None, **arguments}
    with pytest.raises(bittp.InputError, match=f"algorithm: .*{cause}"):
        bittp.solve(instance, rounds=1, **arguments)
    with pytest.raises(bittp.InputError, match=f"algorithm: .*{cause}"):
        bittp.compare({"instances": [instance], "contenders": [{"name": "mine", **arguments}]}, "out")


MINE = """
import bittp
def whole(instance, context, step=1):
    count = 0
    while not context.should_stop():
        context.offer(bittp.Solution(list(range(30)), list(range(count := count + step))))
"""


def test_it_is_a_contender_and_gets_no_credit_from_an_ablation(instance, monkeypatch):
    Path("whole_one.py").write_text(MINE)
    monkeypatch.syspath_prepend(Path.cwd())
    mine = {"name": "mine", "algorithm": importlib.import_module("whole_one").whole}
    study = {"instances": [instance], "seeds": 1, "budget": {"rounds": 2}}
    rows = bittp.compare({**study, "contenders": [{**mine, "preset": "paper"}]}, "front")
    assert bittp.read_solutions(Path("front", rows[0]["folder"], "front.x"), instance).solutions == [
        with_items(1),
        with_items(2),
    ]
    swept = {**mine, "sweep": {"sampler.options.step": [0, 1]}}
    rows = bittp.compare({**study, "measure": "score", "contenders": [swept]}, "score")
    scores = [
        profit - instance.renting_ratio * time for time, profit in map(instance.evaluate, map(with_items, range(3)))
    ]
    assert [row["score"] for row in rows] == [scores[0], max(scores[1:])]
    record = json.loads(Path("score", rows[0]["folder"], "run.json").read_text())
    assert record["config"]["scalarizer"]["goal"] == "score" and record["components"][1]["name"] == "whole_one:whole"
    with pytest.raises(bittp.InputError, match="no components that `ablate`"):
        bittp.compare({**study, "contenders": [{**mine, "ablate": True}]}, "ablated")


def test_its_course_is_recorded_as_it_goes(instance):
    began = time.monotonic()

    def mine(instance, context):
        for count in range(3):
            # Snapshots are taken at growing intervals.
            time.sleep((time.monotonic() - began) / 2)
            context.offer(with_items(count))

    progress = bittp.solve(instance, algorithm=mine, time_limit=500).record["progress"]
    assert sorted({entry["points"] for entry in progress}) == [1, 2, 3]


ENDLESS = """
import pathlib, time, bittp
def whole(instance, context):
    context.offer(bittp.Solution(list(range(30)), []))
    context.offer(bittp.Solution(list(range(30)), [0]))
    pathlib.Path("running").touch()
    while not context.should_stop():
        time.sleep(0.01)
try:
    bittp.solve("made.ttp", algorithm=whole, time_limit=500, out="out")
except KeyboardInterrupt as stop:
    print(len(stop.result))
"""


@pytest.mark.parametrize(("number", "ending"), [(signal.SIGINT, "interrupted"), (signal.SIGKILL, "running")])
def test_an_early_end_keeps_its_front(command, with_package, number, ending):
    Path("script.py").write_text(ENDLESS)
    python = Program(sys.executable)
    child = python.start("script.py")
    try:
        wait_until(Path("running").exists)
        if number == signal.SIGKILL:
            wait_until(Path("out/run.json").exists)
    finally:
        child.send_signal(number)
    assert python.finish(child, 0 if number == signal.SIGINT else -number) == "2\n" * (number == signal.SIGINT)
    record = command.record()
    assert (record["ending"]["reason"], record["front"]["points"]) == (ending, 2)
