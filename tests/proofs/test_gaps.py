"""True gaps against a proven front or score."""

import json
import math
import shutil
import subprocess
import sys
from pathlib import Path

import moocore
import numpy as np
import pytest
from program import REPOSITORY
from studies import contender, table, write_front, write_study


def gaps():
    return {row["contender"]: row for row in table("out/tables/gaps.csv")}


@pytest.fixture
def truth(bittp):
    bittp.generate(8, 2)
    bittp.run("solve made.ttp --preset exact --out truth/made")
    return np.loadtxt("truth/made/front.f")


def test_fronts_are_measured_against_the_reference(bittp, truth):
    write_front("rounded.f", [(round(time, 5), int(profit)) for time, profit in truth])
    write_front("half.f", [(time, int(profit)) for time, profit in truth[::2]])
    rivals = [contender(name, front=f"{name}.f") for name in ["rounded", "half"]]
    write_study(*rivals, head="reference = 'truth/{instance}'")
    assert "Against the proven optimum" in bittp.run("compare study.toml --out out")
    assert "Against the proven optimum" in Path("out/report.html").read_text()

    whole, half = (moocore.hypervolume(front * [1, -1], ref=[truth[-1, 0], 0]) for front in [truth, truth[::2]])
    rows = gaps()
    assert (rows["rounded"]["found_optimum"], rows["half"]["found_optimum"]) == ("1", "0")
    assert float(rows["half"]["gap_percent"]) == pytest.approx(100 * (1 - half / whole), abs=1e-3)
    assert float(rows["half"]["true_points_percent"]) == pytest.approx(100 * len(truth[::2]) / len(truth), abs=0.1)


def test_a_contender_that_proves_the_score_is_the_reference(bittp, truth):
    idle = contender("idle", set='{ sampler.type = "none", sampler.start = "random", refiners = [] }', preset="score")
    write_study(contender("exact", preset="exact-score"), idle, head="measure = 'score'\nseeds = 2\nbudget.rounds = 2")
    bittp.run("compare study.toml --out out")
    rows, best = gaps(), json.loads(Path("truth/made/run.json").read_text())["front"]["best_score"]
    assert float(rows["idle"]["optimum"]) == pytest.approx(best, abs=0.01)
    assert (rows["exact"]["found_optimum"], rows["idle"]["found_optimum"]) == ("2", "0")
    assert float(rows["idle"]["gap"]) > 0


@pytest.mark.parametrize("flags", ["--max-points 4", "--max-points 1 --rounds 1 --set front.keep=results"])
@pytest.mark.full
def test_a_part_of_the_true_front_is_a_bound_and_no_optimum(bittp, truth, flags):
    bittp.run(f"solve made.ttp --preset exact {flags} --out truth/made --overwrite")
    write_study(contender("default"), head="reference = 'truth/{instance}'\nseeds = 1\nbudget.rounds = 2")
    assert "proven optimum" not in bittp.run("compare study.toml --out out")
    assert (gaps()["default"]["against"], gaps()["default"]["optimum"]) == ("bound", "")


@pytest.mark.parametrize("flags", ["--preset exact-score", "--rounds 3"])
@pytest.mark.full
def test_what_says_nothing_of_the_front_is_no_reference(bittp, truth, flags):
    bittp.run(f"solve made.ttp {flags} --out truth/made --overwrite")
    write_study(contender("default"), head="reference = 'truth/{instance}'\nseeds = 1\nbudget.rounds = 2")
    assert "is no reference" in bittp.run("compare study.toml --out out")
    assert gaps() == {}


def test_a_reference_for_another_instance_is_refused(bittp, truth):
    bittp.generate(7, 2)
    write_study(contender("default"), head="reference = 'truth/{instance}'\nbudget.rounds = 2")
    assert "another instance" in bittp.run("compare study.toml --out out", status=2)


PROOFS = REPOSITORY / "tests" / "fixtures" / "proofs-1"


def compare_with(bittp, reference, *contenders, status=0, head=""):
    """`reference` is a folder that version 0.1.0 wrote. It called `part` and `ends` the whole front."""
    if not Path("old").exists():
        shutil.copytree(PROOFS, "old")
    head = f"reference = 'old/{reference}'\nseeds = 1\nbudget.rounds = 2\n{head}"
    write_study(*contenders, head=head, instances=["old/six.ttp"])
    return bittp.run("compare study.toml --out out", status=status)


def true_front():
    return [(time, int(profit)) for time, profit in np.loadtxt(PROOFS / "whole" / "front.f")]


@pytest.mark.parametrize("head", ["", "measure = 'score'", "max_points = 2"])
@pytest.mark.parametrize("reference", ["part", "ends"])
def test_a_reference_that_a_contender_beats_is_refused_and_the_rest_is_written(bittp, reference, head):
    printed = compare_with(bittp, reference, contender("all", front="old/whole/front.f"), status=2, head=head)
    assert f"old/{reference}: does not hold the whole front of six: `all` beats it with time 691.65" in printed
    assert gaps() == {} and table("out/results.csv")[0]["status"] == "ok"
    assert "Nothing is measured against" in json.loads(Path("out/answer.json").read_text())["caveats"][0]


def test_the_runs_of_a_refused_reference_are_kept(bittp):
    assert "`default` beats it" in compare_with(bittp, "part", contender("default"), status=2)
    assert "0 of 1 runs to do" in compare_with(bittp, "whole", contender("default"))
    assert float(gaps()["default"]["gap"]) >= 0


@pytest.mark.parametrize(("reference", "flaw"), [("part", "a larger profit"), ("ends", "a larger hypervolume")])
def test_an_earlier_part_is_refused_even_if_no_contender_beats_it(bittp, reference, flaw):
    assert flaw in compare_with(bittp, reference, contender("one", front="old/part/front.f"), status=2)


def test_an_earlier_part_without_the_fastest_point_is_refused(bittp):
    shutil.copytree(PROOFS, "old")
    record = json.loads(Path("old/part/run.json").read_text())
    time, profit = true_front()[-1]
    record["front"] |= dict.fromkeys(["fastest", "richest"], {"time": time, "profit": profit})
    Path("old/part/run.json").write_text(json.dumps(record))
    Path("old/part/front.x").write_text(Path("old/whole/front.x").read_text().strip().split("\n\n")[-1] + "\n")
    write_front("one.f", [(time, profit)])
    assert "faster with nothing picked" in compare_with(bittp, "part", contender("one", front="one.f"), status=2)


@pytest.mark.parametrize("reference", ["whole", "filled"])
def test_a_sound_earlier_reference_stays_usable_however_fronts_are_rounded(bittp, reference):
    roundings = {"exact": float, "cents": lambda time: round(time, 2), "floor": math.floor}
    for name, rounded in roundings.items():
        write_front(f"{name}.f", [(rounded(time), profit) for time, profit in true_front()])
    compare_with(bittp, reference, *(contender(name, front=f"{name}.f") for name in roundings))
    assert gaps()["exact"]["found_optimum"] == "1" and float(gaps()["exact"]["gap"]) == 0


def test_an_earlier_capped_reference_is_left_out(bittp):
    assert "is no reference" in compare_with(bittp, "capped", contender("all", front="old/whole/front.f"))


def test_a_published_score_beats_a_proof_only_beyond_its_rounding(bittp):
    shutil.copytree(PROOFS, "old")
    bittp.run("solve old/six.ttp --preset exact-score --rounds 1 --out old/score")
    best = json.loads(Path("old/score/run.json").read_text())["front"]["best_score"]
    known, head = contender("known", scores="known.csv"), "measure = 'score'"
    rounded_up = next(round(best, digits) for digits in range(1, 6) if round(best, digits) > best)
    for reference in ["whole", "score"]:
        Path("known.csv").write_text(f"instance,score\nsix,{rounded_up:.6f}\n")
        compare_with(bittp, reference, known, head=head)
        assert gaps()["known"]["optimum"]
        Path("known.csv").write_text(f"instance,score\nsix,{best + 0.01:.6f}\n")
        assert "check that the published figure" in compare_with(bittp, reference, known, head=head, status=2)
    # A contender's proof is no input of the study's, so it is only set aside.
    exact = contender("exact", preset="exact-score")
    write_study(known, exact, head=f"{head}\nseeds = 1\nbudget.rounds = 1", instances=["old/six.ttp"])
    assert "does not hold the best score of six" in bittp.run("compare study.toml --out out")
    assert gaps() == {}


def test_a_contender_that_writes_a_part_gives_only_a_bound(bittp):
    bittp.generate(6)
    part = contender("part", preset="exact", set='{ front.keep = "results", front.max_points = 1 }')
    write_study(part, head="seeds = 1\nbudget.rounds = 1\nbounds = [600, 1600, 1600]")
    bittp.run("compare study.toml --out out")
    assert gaps()["part"]["against"] == "bound" and float(gaps()["part"]["gap"]) > 0


def test_python_words_proofs_and_refuses_references_as_the_program_does(bittp, with_package):
    shutil.copytree(PROOFS, "old")
    script = """
import bittp, pathlib, pytest
part = bittp.solve("old/six.ttp", preset="exact", rounds=1, max_points=1, config={"front": {"keep": "results"}})
assert (part.proof["whole"], part.proof["true_points"]) == (False, 7) and "which has more" in str(part)
for folder, words in {"whole": "the whole front", "part": "may have more", "capped": "which has more"}.items():
    part._record = pathlib.Path("old", folder, "run.json").read_text()
    assert words in str(part), folder
rival = {"name": "all", "front": "old/whole/front.f"}
with pytest.raises(bittp.InputError, match="beats it"):
    bittp.compare({"instances": ["old/six.ttp"], "reference": "old/part", "contenders": [rival]}, "out")
pathlib.Path("long.csv").write_text("instance,method,score\\nsix,A,21\\nsix,B,29\\n")
rival = {"name": "B", "scores": "long.csv", "where": {"method": "B"}}
assert bittp.compare({"instances": ["old/six.ttp"], "measure": "score", "contenders": [rival]}, "out")[0]["score"] == 29
"""
    subprocess.run([sys.executable, "-c", script], check=True, timeout=150)
