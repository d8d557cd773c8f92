"""What makes a comparison fair needs no option."""

import json
import re
from pathlib import Path

import pytest
from program import only_on_linux
from studies import contender, copying, read_answer, table, write_study

COMPARE = "compare study.toml --out out"
ONE_ROUND = "seeds = 4\nbudget.rounds = 1"


def searching_for_the_score():
    return contender("good", preset="score"), contender("poor", preset="score", set='{ sampler = { type = "none" } }')


def test_those_that_search_for_the_score_are_compared_by_it(bittp):
    write_study(*searching_for_the_score(), head=ONE_ROUND)
    bittp.run(COMPARE)
    assert read_answer()["measure"] == "score" and read_answer()["headline"].startswith("good wins: its score is")
    write_study(*searching_for_the_score(), head=f"measure = 'hypervolume'\n{ONE_ROUND}")
    assert bittp.run(COMPARE).startswith("0 of 8") and read_answer()["measure"] == "hypervolume"


def test_a_mixed_study_has_a_table_for_each_measure(bittp):
    fronts = contender("front"), contender("bare", set='{ sampler = { type = "none", start = "random" } }')
    write_study(*fronts, *searching_for_the_score(), head=ONE_ROUND)
    assert "Those that search for the score are compared by it. good wins" in bittp.run(COMPARE)
    assert (read_answer()["leader"], read_answer()["by_score"]["leader"]) == ("front", "good")
    columns = [list(table(f"out/tables/{name}.csv")[0]) for name in ["main", "scores"]]
    assert columns == [["instance", "front", "bare"], ["instance", "good", "poor"]]
    bittp.run("verify out")


def test_one_cap_on_points_holds_for_all(bittp):
    outside = contender("outside", command=[*copying(bittp, 'echo "$1" > told'), "{max_points}"])
    write_study(contender("few", set="{ front.max_points = 5 }"), outside, head="seeds = 1\nbudget.rounds = 1")
    bittp.run(COMPARE)
    assert len(Path("given/front.f").read_text().splitlines()) > 5
    assert [row["points"] for row in table("out/results.csv")] == ["5", "5"] and int(Path("told").read_text()) >= 5


def test_a_late_command_has_failed_and_wins_nothing(bittp):
    Path("poor.f").write_text("1e6 1\n")
    late = contender("late", command=copying(bittp, "sleep 1"))
    write_study(late, contender("poor", front="poor.f"), head="seeds = 2\nbudget.time_limit_secs = 0.1")
    assert "Late: 2 runs (late on made)" in bittp.run(COMPARE, status=1)
    assert read_answer()["headline"] == "There is no verdict: late was late in 2 of its 2 runs."
    assert table("out/tables/main.csv")[0]["late"] == "[0/2]" and read_answer()["winners"] == {"made": None}


def test_a_contender_does_not_win_on_the_runs_that_are_left(bittp):
    shaky = contender("shaky", command=[*copying(bittp, 'test "$1" = 1 && exit 1'), "{seed}"])
    Path("poor.f").write_text("1e6 1\n")
    write_study(shaky, contender("poor", front="poor.f"), head="seeds = 9\nbudget.time_limit_secs = 60")
    bittp.run(COMPARE, status=1)
    assert read_answer()["winners"] == {"made": None} and "shaky failed in 1 of its 9 runs" in read_answer()["headline"]
    assert table("out/tables/main.csv")[0]["shaky"].endswith(") [8/9]")


@pytest.mark.full
def test_rounds_name_no_leader_between_different_algorithms(bittp):
    write_study(contender("default"), contender("paper", preset="paper"), head=ONE_ROUND)
    bittp.run(COMPARE)
    answer = read_answer()
    assert (answer["leader"], answer["winners"]) == (None, {"made": None})
    assert "a round of default is not a round of paper" in answer["headline"] and not answer["effects"]


def test_a_study_can_measure_in_the_box_of_a_single_run(bittp):
    printed = bittp.run("solve made.ttp --rounds 1 --seed 1 --threads 1 --out alone")
    write_study(contender("default"), head="seeds = 1\nbudget.rounds = 1\nbounds = 'instance'")
    bittp.run(COMPARE)
    assert f"{float(table('out/results.csv')[0]['hypervolume']):.6f}" == re.search(r"Hypervolume +([\d.]+)", printed)[1]
    assert "the instance's own" in Path("out/tables/main.tex").read_text()


@pytest.mark.full
def test_large_files_of_solutions_are_packed_and_still_verify(bittp):
    bittp.generate(400, 5)
    write_study(contender("default"), head="seeds = 1\nbudget.rounds = 2\nmax_points = 400")
    forecast = int(re.search(r"about (\d+) MB", bittp.run(f"{COMPARE} --dry-run"))[1])
    bittp.run(COMPARE)
    [packed] = Path("out").glob("runs/*/*/*/front.x*")
    assert packed.suffix == ".zst" and sum(path.stat().st_size for path in packed.parent.iterdir()) < forecast * 1e6
    points = len(json.loads(packed.with_name("result.json").read_text())["points"])
    assert f"valid: {points} solutions" in bittp.run("verify out")


@only_on_linux
@pytest.mark.full
def test_a_study_that_cannot_fit_on_the_disk_is_refused(bittp):
    bittp.generate(20_000, 10)
    write_study(contender("default"), head="seeds = 10000\nbudget.rounds = 1\nmax_points = 1000000")
    assert "would be refused" in bittp.run(f"{COMPARE} --dry-run")
    assert "set a lower `max_points`" in bittp.run(COMPARE, status=2) and not list(Path("out").glob("runs/*"))
