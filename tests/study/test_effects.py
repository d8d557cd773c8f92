"""One effect over all instances and seeds, against SciPy, and the words that give it."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy import signal, stats
from studies import around, contender, judge, read_answer, table, write_study


def exact_p(first, second):
    """Van Elteren's test on instances of one size, by going through every order on each instance."""
    chances, observed = [1], 0
    for ours, theirs in zip(first, second, strict=True):
        ranks = (2 * stats.rankdata([*ours, *theirs])).astype(int)
        parts = ranks[: len(ours)], ranks[len(ours) :]
        orders = stats.permutation_test(parts, lambda a, b, axis: a.sum(axis), n_resamples=np.inf, vectorized=True)
        sums = orders.null_distribution.astype(int)
        chances, observed = (
            signal.convolve(chances, np.bincount(sums) / len(sums), method="direct"),
            observed + sum(parts[0]),
        )
    return min(1, 2 * min(chances[: observed + 1].sum(), chances[observed:].sum()))


@pytest.mark.parametrize("levels", [4, 200])
def test_the_stratified_test_agrees_with_scipy(bittp, levels):
    random = np.random.default_rng(levels)
    first, second = 100 * np.arange(1, 6)[:, None] + random.integers(levels, size=(2, 5, 6))
    first += random.integers(1 + levels // 3, size=first.shape)
    answer, _ = judge(bittp, {"a": first.tolist(), "b": second.tolist()}, "against = 'b'")
    [effect] = answer["effects"]
    assert (effect["contender"], effect["against"], effect["p"]) == ("a", "b", pytest.approx(exact_p(first, second)))
    percent = np.median(second, axis=1)[:, None] / 100
    assert effect["percent"] == pytest.approx(np.median((first / percent)[:, :, None] - (second / percent)[:, None]))
    if levels > 4:
        shifts = [effect[end] + step for end in ["low", "high"] for step in [-1e-4, 1e-4]]
        assert [exact_p(first - by * percent, second) > 0.05 for by in shifts] == [False, True, True, False]


def test_many_runs_of_unequal_numbers_agree_with_the_textbook_formula(bittp):
    random = np.random.default_rng(1)
    first, second = (
        [random.integers(100, 130, size=count) for count in counts] for counts in [(30, 9, 20), (25, 30, 7)]
    )
    answer, _ = judge(bittp, {"a": [runs.tolist() for runs in first], "b": [runs.tolist() for runs in second]})
    excess = variance = 0
    for ours, theirs in zip(first, second, strict=True):
        size, pairs = len(ours) + len(theirs), len(ours) * len(theirs)
        excess += (stats.mannwhitneyu(ours, theirs).statistic - pairs / 2) / (size + 1)
        variance += pairs / 12 / (size + 1) * stats.tiecorrect(stats.rankdata([*ours, *theirs]))
    # Ours has a correction for continuity.
    assert answer["effects"][0]["p"] == pytest.approx(2 * stats.norm.sf(abs(excess) / variance**0.5), abs=0.005)


def test_few_instances_and_enough_runs_give_an_answer_for_those_instances(bittp):
    answer, printed = judge(bittp, {"old": [around(500, 5)] * 3, "new": [around(510, 5)] * 3}, "against = 'old'")
    assert answer["headline"] == "new is better than old: its hypervolume is 2.0% higher (95% interval 1.8% to 2.2%)."
    assert "for other instances like them: too few instances to tell." in printed and len(printed.splitlines()) <= 12
    assert "new against old" in Path("out/figures/effects.svg").read_text()


@pytest.mark.parametrize("lead", [-3, 3])
def test_an_interval_around_zero_gives_the_side_of_each_end(bittp, lead):
    answer, _ = judge(bittp, {"old": [around(500, 6, 4)], "new": [around(500 + lead, 6, 4)]}, "against = 'old'")
    [effect] = answer["effects"]
    low, high = map(float, re.search(r"interval ([\d.]+)% lower to ([\d.]+)% higher", answer["headline"]).groups())
    assert [-low, high] == pytest.approx([effect["low"], effect["high"]], abs=0.05) and (low > high) == (lead < 0)
    assert "better in the hypervolume" in Path("out/tables/effects.tex").read_text()


def test_runs_that_tie_are_not_promised_more_from_more_seeds(bittp):
    answer, _ = judge(bittp, {"old": [[500] * 6], "new": [[500] * 6]}, "against = 'old'")
    assert answer["grounds"][0].startswith("Most runs tie") and "would have found" not in str(answer)


def test_nothing_is_a_share_of_zero(bittp):
    answer, _ = judge(bittp, {"good": [around(500)] * 2, "none": [[0] * 8, [250] * 8]})
    assert "above that of none by 7" in answer["headline"] and "% of its own value" in answer["headline"]
    assert answer["effects"][0]["percent_of"] == "good"


def test_only_the_comparisons_with_the_control_are_corrected_for(bittp):
    profits = {name: [around(100 * index, 5)] for index, name in enumerate("abcde", 1)}
    assert {row["first_is"] for row in judge(bittp, profits) and table("out/tables/tests.csv")} == {
        "too few seeds to tell after correction for 10 comparisons"
    }
    assert [cell[-1] for cell in table("out/tables/main.csv")[0].values()] == list("0)????")
    answer, _ = judge(bittp, profits, "against = 'a'")
    assert [row["corrected_p"] for row in answer["effects"]] == pytest.approx([4 * 2 / 252] * 4)
    assert [cell[-1] for cell in table("out/tables/main.csv")[0].values()] == list("0)++++")
    Path("study.toml").write_text(Path("study.toml").read_text().replace("against = 'a'", "against = 'f'"))
    assert "there is no contender `f`" in bittp.run("compare study.toml --out out", status=2)


def test_a_record_takes_no_power_from_the_contenders(bittp):
    answer, _ = judge(bittp, {"bittp": [around(890, 5)], "paper": [around(620, 5)], "record": [898], "other": [600]})
    assert answer["headline"].startswith("bittp wins:") and answer["winners"] == {"i0": "bittp"}
    assert [cell[-1] for cell in table("out/tables/main.csv")[0].values()] == list("0)-??")
    assert "Beside the published values, bittp is" in answer["grounds"][-1]


def test_where_nothing_is_found_the_study_says_what_it_would_have_found(bittp):
    first, second = np.random.default_rng(1).integers(500, 540, size=(2, 5, 8))
    answer, printed = judge(bittp, {"a": first.tolist(), "b": second.tolist()}, "against = 'b'")
    stated = float(re.search(r"would have found ([\d.]+)% four times in five; about 32 seeds", printed)[1])
    # The t-test needs 2.8 standard errors, and a rank test of such values a little more.
    assert 2.8 < stated / (100 * np.std([first, second], ddof=1) / 520 * (2 / 40) ** 0.5) < 3.6
    assert "no significant difference" in answer["headline"] and not answer["effects"][0]["significant"]


def test_an_interval_that_excludes_zero_comes_with_the_reason(bittp):
    profits = {"control": [around(500, 8, 2)], "near": [around(507, 8, 2)]} | {
        name: [around(500, 8, 2)] for name in "xyz"
    }
    answer, _ = judge(bittp, profits, "against = 'control'")
    assert (
        answer["effects"][0]["low"] > 0 and "not significant after correction for 4 comparisons" in answer["headline"]
    )


@pytest.mark.full
def test_only_the_named_components_are_taken_away(bittp):
    shutil.copy("made.ttp", "twin.ttp")
    mine = {"preset": "paper", "set": '{ sampler.start = "random" }'}
    write_study(
        contender("mine", ablate=["annealing"], **mine), head="seeds = 3\nbudget.rounds = 1", instances=["*.ttp"]
    )
    bittp.run("compare study.toml --out out")
    assert {row["contender"] for row in table("out/results.csv")} == {"mine", "mine without annealing"}
    assert read_answer()["headline"].startswith("annealing helps mine: with it the hypervolume is")
    write_study(contender("mine", ablate=["tabu"], **mine))
    assert "name some of `annealing`, `lea`" in bittp.run("compare study.toml --out out", status=2)
