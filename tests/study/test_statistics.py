"""Indicators against moocore, and statistics against NumPy and SciPy. Coarse fronts make ties abound."""

import functools
import itertools
import shutil
from pathlib import Path

import moocore
import numpy as np
import pytest
from program import published
from scipy import stats
from studies import contender, table, write_front, write_study

SEEDS = {"a": 12, "b": 9, "c": 4, "d": 6, "fixed": 1}


def random_study(bittp, bounds, grid):
    """Each run's points, as time and negated profit."""
    random, points = np.random.default_rng(grid), {}
    for instance in ["i0", "i1", "i2", "i3", "i4", "i5"]:
        shutil.copy("made.ttp", f"{instance}.ttp")
        for skill, (name, seeds) in enumerate(SEEDS.items()):
            for seed in range(1, seeds + 1):
                profits = random.integers(1, grid, size=random.integers(1, 9))
                times = 1 + profits + random.integers(0, 1 + grid * (skill % 3 + 1) // 4, size=len(profits))
                write_front(f"{instance}/{name}{seed}.f", zip(times, profits, strict=True))
                points[instance, name, seed] = moocore.filter_dominated(np.column_stack([times, -profits]))
    entries = [contender(name, front=f"{{instance}}/{name}{{seed}}.f", seeds=SEEDS[name]) for name in "abcd"]
    write_study(
        *entries, contender("fixed", front="{instance}/fixed1.f"), head=f"bounds = {bounds}", instances=["i*.ttp"]
    )
    bittp.run("compare study.toml --out out")
    return points


def exact_rank_sum_p(first, second):
    """SciPy's exact method ignores ties, so with ties this goes through every order."""
    ranks = stats.rankdata([*first, *second])
    if len(set(ranks)) == len(ranks):
        return stats.mannwhitneyu(first, second, method="exact").pvalue
    sums = ranks[subsets(len(ranks), len(first))].sum(axis=1)
    observed = ranks[: len(first)].sum()
    return min(1, 2 * min((sums <= observed).mean(), (sums >= observed).mean()))


@functools.cache
def subsets(count, size):
    return np.array(list(itertools.combinations(range(count), size)), dtype=np.int8)


def family_of(test):
    return test["instance"], test["second"] == "fixed"


def hypervolumes():
    found = {}
    for row in table("out/results.csv"):
        found.setdefault((row["instance"], row["contender"]), []).append(float(row["hypervolume"]))
    return found


@pytest.mark.parametrize("grid", [5, 1000])
@pytest.mark.parametrize("bounds", ["'non-dominated'", "'all-points'", "[3, 700, 900]"])
@pytest.mark.full
def test_indicators_and_attainment_agree_with_moocore(bittp, bounds, grid):
    points = random_study(bittp, bounds, grid)
    page = Path("out/report.html").read_text()
    for row in table("out/results.csv"):
        everything = np.vstack([front for key, front in points.items() if key[0] == row["instance"]])
        merged = moocore.filter_dominated(everything)
        ideal, worst = {
            "'non-dominated'": (merged.min(axis=0), [merged[:, 0].max(), 0]),
            "'all-points'": (everything.min(axis=0), everything.max(axis=0)),
        }.get(bounds, (np.array([3, -900]), [700, 0]))
        front, reference = (
            (values - ideal) / (worst - ideal)
            for values in [points[row["instance"], row["contender"], int(row["seed"] or 1)], merged]
        )
        expected = [
            moocore.hypervolume(front, ref=[1, 1]),
            moocore.igd_plus(front, reference),
            moocore.epsilon_additive(front, reference),
        ]
        assert [float(row[key]) for key in ["hypervolume", "igd_plus", "epsilon"]] == pytest.approx(expected, abs=1e-12)
        assert f"time {ideal[0]:.0f} to {worst[0]:.0f}, profit {abs(worst[1]):.0f} to {-ideal[1]:.0f}" in page

    for name in "abcd":
        runs = [front for key, front in points.items() if key[:2] == ("i3", name)]
        sets = np.repeat(np.arange(len(runs)), [len(run) for run in runs])
        for percent in [25, 50, 75]:
            expected = moocore.eaf(np.vstack(runs).astype(float), sets, percentiles=[percent])[:, :2].tolist()
            rows = [row for row in table("out/tables/attainment-i3.csv") if row["contender"] == name]
            found = [
                [float(row["time"]), -float(row["profit"])] for row in rows if row["percent_of_runs"] == str(percent)
            ]
            assert found == sorted(expected)


@pytest.mark.parametrize("grid", [4, 1000])
def test_statistics_agree_with_scipy(bittp, grid):
    random_study(bittp, "[0, 2000, 1000]\ntolerance = 1e-12" if grid > 4 else "'non-dominated'", grid)
    values, tests = hypervolumes(), table("out/tables/tests.csv")
    assert any(len(set(sample)) < len(sample) for sample in values.values()) == (grid == 4)
    for row in table("out/tables/summary.csv"):
        found = [float(row[key]) for key in ["lower_quartile", "median_hypervolume", "upper_quartile"]]
        assert found == pytest.approx(np.percentile(values[row["instance"], row["contender"]], [25, 50, 75]), abs=1e-14)

    assert len(tests) == 6 * 10
    for row in tests:
        first, second = (np.array(values[row["instance"], row[key]]) for key in ["first", "second"])
        test = stats.mannwhitneyu(first, second)
        expected = exact_rank_sum_p(first, second)
        if row["second"] == "fixed":
            tosses = int((first != second).sum())
            expected = stats.binomtest(int((first > second).sum()), tosses).pvalue if tosses else 1
        assert float(row["p"]) == pytest.approx(expected, rel=1e-8)
        assert float(row["A12"]) == pytest.approx(test.statistic / len(first) / len(second))
        family = sorted(float(other["p"]) for other in tests if family_of(other) == family_of(row))
        steps = [(len(family) - step) * p for step, p in enumerate(family) if p <= float(row["p"])]
        assert float(row["corrected_p"]) == pytest.approx(min(1, max(steps)))
        assert (row["first_is"] in ["better", "worse"]) == (float(row["corrected_p"]) <= 0.05)

    for row in table("out/tables/pairs.csv"):
        first, second = ([np.median(values[f"i{i}", row[key]]) for i in range(6)] for key in ["first", "second"])
        leads = np.subtract(first, second).round(12)
        expected = stats.wilcoxon(leads, method=stats.PermutationMethod()).pvalue if any(leads) else 1
        assert (float(row["p"]), row["instances"]) == (pytest.approx(expected), "6")

    medians = np.array([[np.median(values[f"i{block}", name]) for name in "abcd"] for block in range(6)])
    ranks = {row["contender"]: float(row["mean_rank"]) for row in table("out/tables/ranks.csv")}
    assert [ranks[name] for name in "abcd"] == pytest.approx(stats.rankdata(-medians, axis=1).mean(axis=0))


@pytest.mark.full
def test_the_published_fronts_score_their_published_values(bittp):
    data = published()
    records = [row for row in table(data / "reference.csv") if row["source"] == "competition"]
    names = {"HPI": "HPI", "NDS-BRKGA": "NDS-BRKGA", "WSM 5 h": "WSM-5h", "NTGA": "NTGA"}
    entries = [contender(name, front=f"{data}/fronts/{{instance}}/{file}.f") for name, file in names.items()]
    instances = [f"{data}/instances/{row['instance']}.ttp" for row in records]
    write_study(*entries, head=f"bounds = '{data}/reference.csv'", instances=instances)
    bittp.run("compare study.toml --out out")
    values = hypervolumes()
    for row in records:
        assert f"{values[row['instance'], row['record_holder']][0]:.6f}" == row["record_hv"]
