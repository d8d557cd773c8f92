"""Studies whose right verdicts are known."""

import itertools
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from program import published
from scipy import stats
from studies import around, contender, judge, table, write_front, write_study


def order():
    return [row["contender"] for row in table("out/tables/ranks.csv")]


@pytest.mark.parametrize(
    ("poor", "good", "headline", "leader", "winner"),
    [
        (around(10, 4), around(30, 4), "good wins: its hypervolume is 173.9% above that of poor (95%", "good", "good"),
        ([10] * 3, [30] * 3, "good leads, but there are too few seeds to tell:", "good", None),
        (
            around(10, 8, 2),
            around(11, 8, 2),
            "good leads, but not significantly:",
            "good",
            None,
        ),
        (around(10), around(10), "poor and good are level: poor's hypervolume is the same as", None, None),
    ],
)
def test_the_answer_says_how_sure_it_is(bittp, poor, good, headline, leader, winner):
    answer, _ = judge(bittp, {"poor": [poor], "good": [good]})
    assert answer["headline"].startswith(headline) and (answer["leader"], answer["winners"]) == (leader, {"i0": winner})


@pytest.mark.parametrize("third", [50, 300])
def test_a_front_on_one_instance_does_not_turn_the_ranking_round(bittp, third):
    wide = [around(200), *[around(700)] * 4]
    answer, printed = judge(bittp, {"narrow": [around(400)] * 5, "paper": [third, *[None] * 4], "wide": wide})
    assert answer["leader"] == "wide" and order() == ["wide", "narrow"]
    assert answer["winners"] == {"i0": "narrow"} | {f"i{instance}": "wide" for instance in range(1, 5)}
    ranks = {row["contender"]: (row["mean_rank"], row["instances"]) for row in table("out/tables/ranks.csv")}
    assert ranks == {"wide": ("1.2", "5"), "narrow": ("1.8", "5")}
    assert "wide is ahead of narrow on 4 of 5 instances and behind on 1" in printed


def test_a_contender_that_lacks_the_instances_of_another_pair_does_not_decide_it(bittp):
    profits = {"a": [1, 1, 9, 9, 9], "b": [5] * 5, "c": [0, 0, None, None, None], "d": [None, None, 0, 0, 0]}
    assert judge(bittp, profits)[0]["leader"] == "a" and order()[:2] == ["a", "b"]


def test_tied_runs_do_not_pass_for_more_evidence(bittp):
    answer, printed = judge(bittp, {name: [[profit] * 5] for name, profit in zip("abcde", around(1, 5), strict=True)})
    assert [float(row["corrected_p"]) for row in table("out/tables/tests.csv")] == pytest.approx([10 * 2 / 252] * 10)
    assert answer["winners"] == {"i0": None} and "6 seeds each would be enough" in printed


@pytest.mark.parametrize(("head", "winner"), [("", None), ("tolerance = 0", "ours")])
def test_rounding_decides_nothing(bittp, head, winner):
    answer, _ = judge(bittp, {"theirs": [700], "ours": [[700] * 9]}, head, {"theirs": 10.00001})
    assert (answer["leader"], answer["winners"]["i0"]) == (winner, winner)


def test_too_few_seeds_is_said_only_if_no_result_could_pass(bittp):
    _, printed = judge(bittp, {"a": [around(50, 4, 2)], "b": [around(51, 4, 2)], "many": [around(1, 12)]})
    assert "too few" not in (printed + Path("out/report.html").read_text()).lower()
    answer, _ = judge(bittp, {"a": [around(50, 4)], "b": [around(60, 4)], "many": [around(1, 12)]})
    assert answer["winners"] == {"i0": "b"}


@pytest.mark.parametrize(("instances", "verdict"), [(4, "too few instances to tell"), (6, "significantly better")])
def test_few_instances_get_the_exact_p(bittp, instances, verdict):
    _, printed = judge(bittp, {"a": [[100]] * instances, "b": [[200]] * instances})
    [pair] = table("out/tables/pairs.csv")
    assert float(pair["p"]) == 2 / 2**instances and f"for other instances like them: {verdict}." in printed
    assert ('class="group"' in Path("out/figures/critical-difference.svg").read_text()) == (instances < 6)


def test_tied_rank_sums_agree_with_scipys_permutation_test(bittp):
    first, second = [5, 5, 6, 7, 7, 7, 9], [5, 5, 5, 6]
    judge(bittp, {"a": [first], "b": [second]})
    expected = stats.mannwhitneyu(first, second, method=stats.PermutationMethod()).pvalue
    assert float(table("out/tables/tests.csv")[0]["p"]) == pytest.approx(expected)


@pytest.mark.parametrize(("seeds", "method"), [(30, "exact"), (150, "asymptotic")])
def test_many_seeds_agree_with_scipy(bittp, seeds, method):
    first, second = np.random.default_rng(2).permutation(900)[: 2 * seeds].reshape(2, -1)
    judge(bittp, {"a": [first.tolist()], "b": [second.tolist()]})
    expected = stats.mannwhitneyu(first, second, method=method).pvalue
    assert float(table("out/tables/tests.csv")[0]["p"]) == pytest.approx(expected)


def test_each_interval_holds_the_shifts_that_scipy_does_not_reject(bittp):
    random = np.random.default_rng(3)
    first, second = random.permutation(900)[: 2 * 8 * 7].reshape(2, 8, 7)
    judge(bittp, {"a": first.tolist(), "b": second.tolist(), "fixed": [450] * 8})
    rows = {(row["first"], row["second"]): row for row in table("out/tables/tests.csv") if row["instance"] == "i0"}
    across = next(row for row in table("out/tables/pairs.csv") if {row["first"], row["second"]} == {"a", "b"})
    leads = (np.median(first, axis=1) - np.median(second, axis=1)) * (1 if across["first"] == "a" else -1)
    walsh = [(a + b) / 2 for a, b in itertools.combinations_with_replacement(leads, 2)]
    cases = [
        (
            rows["a", "b"],
            np.subtract.outer(first[0], second[0]),
            lambda by: stats.mannwhitneyu(first[0] - by, second[0]),
        ),
        (rows["a", "fixed"], first[0] - 450, lambda by: stats.binomtest(int((first[0] - by > 450).sum()), 7)),
        (across, walsh, lambda by: stats.wilcoxon(leads - by)),
    ]
    for row, differences, test in cases:
        estimate, low, high = (1000 * float(row[key]) for key in ["difference", "low", "high"])
        assert estimate == pytest.approx(np.median(differences))
        accepted = [test(by).pvalue > 0.05 for by in [low - 0.01, low + 0.01, high - 0.01, high + 0.01]]
        assert accepted == [False, True, True, False]


def test_the_runs_of_one_file_count_as_seeds(bittp):
    Path("several.f").write_text("\n".join(f"10 {profit}\n15 {profit + 100}\n" for profit in around(500, 6)))
    write_front("one.f", [(10, 100)])
    write_study(
        contender("several", front="several.f"), contender("one", front="one.f"), head="bounds = [10, 20, 1000]"
    )
    assert "several wins:" in bittp.run("compare study.toml --out out")
    assert [row["seed"] for row in table("out/results.csv")] == [*"123456", ""]


def test_points_outside_the_bounds_are_pointed_out(bittp):
    answer, printed = judge(bittp, {"slow": [[5, 6]], "rich": [[2000]]}, times={"slow": 30})
    assert "warning: i0: 3 of 3 runs leave the bounds" in printed
    assert "slower than" in answer["caveats"][0] and "richer than" in answer["caveats"][1]


def test_the_studies_that_once_went_wrong(bittp):
    subprocess.run([sys.executable, published() / "faults" / "studies.py", "all"], check=True)
    for name, leader, winners, said, unsaid in [
        ("partial", "A", ["B", *"AAAAA"], "A wins", "B leads"),
        ("ties", "C", [None], "too few seeds", "wins"),
        ("rounding", None, [None], "are level", "wins"),
        ("too-few", "B", [None], "not significantly", "too few"),
        ("five-instances", "A", [None] * 5, "too few instances", "wins"),
    ]:
        printed = bittp.run(f"compare all/{name}/study.toml --out {name}")
        answer = json.loads(Path(name, "answer.json").read_text())
        assert (answer["leader"], list(answer["winners"].values())) == (leader, winners)
        assert said in printed and unsaid not in printed


def test_the_headline_has_the_narrowest_lead_and_the_others_follow(bittp):
    answer, _ = judge(bittp, {"a": [around(700)] * 6, "b": [around(500)] * 6, "c": [around(300)] * 6})
    assert answer["headline"].startswith("a wins: its hypervolume is 39.7% above that of b")
    assert answer["grounds"][1].startswith("a is better than c: its hypervolume is 131.8% higher")
