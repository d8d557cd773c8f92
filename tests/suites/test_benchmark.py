"""The whole benchmark, and samples of it."""

import collections
import csv
import itertools
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
from program import REPOSITORY, Program, published
from studies import contender, table, write_study


@pytest.fixture
def python(with_package):
    def evaluate(expression):
        script = f"import bittp, json; print(json.dumps({expression}))"
        return json.loads(subprocess.check_output([sys.executable, "-c", script]))

    return evaluate


def published_rows():
    with (published() / "benchmark.csv").open() as file:
        return {row["instance"]: row for row in csv.DictReader(file)}


def factors(name):
    cities, items, kind, category = name.split("_")
    return cities, int(items[1:]) // (int(re.search(r"\d+", cities)[0]) - 1), kind, category


def test_every_name_has_its_published_ratio():
    rows = json.loads(Program().run("suites benchmark --json"))["benchmark"]
    expected = {name: float(row["renting_ratio"]) for name, row in published_rows().items()}
    assert {row["instance"]: row["renting_ratio"] for row in rows} == expected and len(rows) == 9720
    assert Program().run("suites benchmark").count("_n") > 9720 > 99 > Program().run("suites").count("_n")


def test_a_set_of_cities_brings_its_instances_with_their_ratios():
    program, tsplib = Program(), published() / "tsplib"
    assert "2 sets" in program.run(f"fetch berlin52 dsj1000 --from {tsplib}")
    assert "a set of cities such as" in program.run(f"fetch berlin53 --from {tsplib}", status=2)
    for name, preset in [("berlin52_n153_uncorr_07", "wsm"), ("dsj1000_n999_uncorr_01", "score")]:
        summary = json.loads(program.run(f"solve {name} --preset {preset} --rounds 1 --out {preset} --json --quiet"))
        ratio = float(published_rows()[name]["renting_ratio"])
        points = [tuple(map(float, line.split())) for line in Path(preset, "front.f").read_text().splitlines()]
        assert summary["best_score"] == pytest.approx(max(profit - ratio * time for time, profit in points))


def test_a_sample_is_seeded_balanced_and_within_its_limits(python):
    first, again, other, smaller, limited = python(
        "[bittp.sample(300), bittp.sample(300, seed=1), bittp.sample(300, seed=2), bittp.sample(30),"
        " bittp.sample(24, min_cities=400, max_cities=8000, max_items=9000, only='*_uncorr_*')]"
    )
    assert first == again != other and len(set(first)) == 300 and set(smaller) < set(first)
    for levels, count in zip(zip(*map(factors, first), strict=True), [81, 4, 3, 10], strict=True):
        uses = collections.Counter(levels).values()
        assert len(uses) == count and max(uses) - min(uses) <= 1
    for name in limited:
        cities, items = map(int, re.findall(r"\d+", name)[:2])
        assert 400 <= cities <= 8000 and items <= 9000 and "_uncorr_" in name


def test_the_halves_have_no_map_and_no_part_of_one_in_common(python):
    halves = python("[bittp.sample(41, half=half) for half in ['train', 'test']]")
    train, test = ({name.split("_")[0] for name in half} for half in halves)
    assert (len(train), len(test), len(train | test)) == (41, 40, 81)

    def places(cities):
        rows = (published() / f"tsplib/{cities}.tsp").read_text().split("NODE_COORD_SECTION")[1].splitlines()
        return {tuple(map(float, row.split()[1:])) for row in rows if len(row.split()) == 3}

    for one, other in itertools.product(map(places, train), list(map(places, test))):
        # On a grid, a few places coincide by chance.
        assert len(one & other) <= 0.1 * min(len(one), len(other))


def test_a_study_draws_what_python_does_and_follows_the_usual_rules(python):
    program = Program()
    names = python("bittp.sample(3, seed=5, max_cities=76, half='test', only='*_uncorr_*')")
    program.run(f"fetch {' '.join(names)} --from {published() / 'tsplib'}")
    head = "suite = 'benchmark'\nonly = ['*_uncorr_*']\nseeds = 1\nbudget.rounds = 1\nsample = "
    write_study(contender("a"), head=head + "{ count = 3, seed = 5, max_cities = 76, half = 'test' }", instances=[])
    program.run("compare study.toml --out out")
    assert [row["instance"] for row in table("out/results.csv") if row["hypervolume"]] == names
    assert "merged non-dominated set" in Path("out/report.html").read_text()
    for sample, message in [
        ("{ count = 81, max_cities = 52 }", "there are 80"),
        ("{ count = 1, half = 'x' }", "train"),
    ]:
        write_study(contender("a"), head=head + sample, instances=[])
        assert message in program.run("compare study.toml --out other", status=2)


def test_the_scenario_for_irace_has_a_sample_of_the_half_train(python):
    listed = (REPOSITORY / "examples/irace/instances.txt").read_text().split()
    assert listed == python("bittp.sample(6, half='train', min_cities=200, max_cities=2000)")


@pytest.mark.full
def test_a_sample_of_300_has_the_published_capacities(python):
    assert "81 sets" in Program().run(f"fetch benchmark --from {published() / 'tsplib'}")
    # The compiled instances alone, since the largest have close to a million items.
    built = python(
        "{name: (lambda fields: [fields['capacity'], fields['renting_ratio']])"
        "(bittp._native.Problem.read(name, None).fields()) for name in bittp.sample(300)}"
    )
    rows = published_rows()
    assert built == {name: [int(rows[name]["capacity"]), float(rows[name]["renting_ratio"])] for name in built}
    assert len(built) == 300
