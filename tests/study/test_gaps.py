"""True gaps against a proven front or score."""

import json
from pathlib import Path

import moocore
import numpy as np
import pytest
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


@pytest.mark.parametrize("flags", ["--preset exact --max-points 4", "--preset exact-score", "--rounds 3"])
def test_what_does_not_prove_the_whole_front_is_no_reference(bittp, truth, flags):
    bittp.run(f"solve made.ttp {flags} --out truth/made --overwrite")
    write_study(contender("default"), head="reference = 'truth/{instance}'\nseeds = 1\nbudget.rounds = 2")
    assert "is no reference" in bittp.run("compare study.toml --out out")
    assert gaps() == {}


def test_a_reference_for_another_instance_is_refused(bittp, truth):
    bittp.generate(7, 2)
    write_study(contender("default"), head="reference = 'truth/{instance}'\nbudget.rounds = 2")
    assert "another instance" in bittp.run("compare study.toml --out out", status=2)
