"""Bounds without a proof: in a run's record, its progress and a study's gaps."""

import json
import re
import shutil
import signal
from pathlib import Path

import moocore
import numpy as np
import pytest
from program import REPOSITORY, wait_until
from studies import contender, table, write_front, write_study

# With no exact search, a run has only the bound that takes none.
UNPROVEN = "--rounds 3 --set sampler.type=memetic"
BOUND = "Against an upper bound"
STUCK = """
import time
import bittp

def refine(subproblem, solution, context):
    while not context.should_stop():
        time.sleep(0.02)
    return solution

bittp.serve_refiner(refine)
"""


def gaps():
    return {row["contender"]: row for row in table("out/tables/gaps.csv")}


def record_of(folder):
    return json.loads(Path(folder, "run.json").read_text())


def ceiling_of(record):
    return np.array([[point["time"], point["profit"]] for point in record["ceiling"]])


def volume(points, time_min, time_max, profit_max, profit_min=0):
    area = moocore.hypervolume(points * [1, -1], ref=[time_max, -profit_min])
    return area / ((time_max - time_min) * (profit_max - profit_min))


def edit(folder, change):
    record = record_of(folder)
    change(record)
    Path(folder, "run.json").write_text(json.dumps(record))


@pytest.fixture
def truth(bittp):
    bittp.generate(9, 3)
    bittp.run("solve made.ttp --preset exact --rounds 3 --out truth")
    return np.loadtxt("truth/front.f")


@pytest.mark.parametrize("flags", [UNPROVEN, "--rounds 3 --max-points 5", "--rounds 3 --set archive.points=5"])
def test_a_ceiling_covers_the_true_front_and_proves_only_true_points(bittp, truth, flags):
    printed = bittp.run(f"solve made.ttp --preset exact {flags} --out out")
    record, found = bittp.record(), np.loadtxt("out/front.f")
    ceiling, proof = ceiling_of(record), record["proof"]
    assert all(((ceiling[:, 0] <= time) & (ceiling[:, 1] >= profit)).any() for time, profit in truth)
    assert proof["upper_bound"] == pytest.approx(volume(ceiling, *record["front"]["bounds"]))
    true_ones = len({*map(tuple, found)} & {*map(tuple, truth)})
    assert proof["proven_points"] == (0 if flags == UNPROVEN else true_ones) and true_ones > 0
    assert proof["proven"] or f"true front: {proof['proven_points']} of {len(found)}" in printed
    whole = record_of("truth")
    assert "ceiling" not in whole and whole["proof"]["proven_points"] == len(truth)


@pytest.mark.parametrize(("preset", "measure"), [("exact", "hypervolume"), ("exact-score", "score")])
def test_the_bound_falls_within_the_last_call_and_stays_above_the_optimum(bittp, truth, preset, measure):
    record = bittp.solve(f"--preset {preset} --rounds 3 --history")
    *earlier, last = progress = record["progress"]
    bounds = [entry["upper_bound"] for entry in progress]
    best = (
        record_of("truth")["front"]["best_score"] if measure == "score" else volume(truth, *record["front"]["bounds"])
    )
    assert bounds == sorted(bounds, reverse=True) and bounds[0] > bounds[-1] == record["proof"]["upper_bound"]
    assert bounds[-1] == pytest.approx(best) and all(entry[measure] <= entry["upper_bound"] for entry in progress)
    assert any(entry["upper_bound"] == pytest.approx(best) and entry["rounds"] < last["rounds"] for entry in earlier)
    seconds = [entry["seconds"] for entry in progress]
    assert seconds == sorted(seconds) and sum(entry["points"] for entry in progress) == len(np.loadtxt("out/history.f"))
    assert all("upper_bound" not in entry for entry in bittp.solve("--rounds 3")["progress"])


def test_the_gap_of_a_score_is_also_a_share_of_the_rent(bittp):
    printed = bittp.run(f"solve made.ttp --preset exact-score {UNPROVEN} --renting-ratio 7 --out out")
    time, profit = np.loadtxt("out/front.f")
    share = 100 * (bittp.record()["proof"]["upper_bound"] - (profit - 7 * time)) / (7 * time)
    assert 0 <= float(re.findall(r"([\d.]+)% of the rent", printed)[0]) - share < 1e-4


@pytest.mark.parametrize("preset", ["exact", "exact-score"])
def test_a_call_that_does_not_end_shows_its_bound_and_is_saved_with_it(bittp, truth, preset):
    Path("stuck.py").write_text(STUCK)
    shutil.copy(REPOSITORY / "plugins" / "bridge" / "python" / "bittp.py", ".")
    refiner = """'refiners=[{ type = "external", command = ["python3", "stuck.py"] }]'"""
    flags = f"--preset {preset} --rounds 1 --start truth/front.x --set {refiner} --set front.max_points=3"
    with Path("log").open("w") as log:
        child = bittp.start(f"solve made.ttp {flags} --out out", stdout=log)
    try:
        # The exact search has ended by then, but its round has not.
        shown = wait_until(lambda: re.findall(r"bound ([\d.]+), gap 0\.00[01]+, first round", Path("log").read_text()))
        saved = wait_until(lambda: Path("out/run.json").exists() and proven_record())
    finally:
        child.send_signal(signal.SIGINT)
        bittp.finish(child, status=130)
    whole = record_of("truth")["front"]
    best = whole["hypervolume"] if preset == "exact" else whole["best_score"]
    assert 0 <= float(shown[0]) - best < 2e-3 and saved["ending"]["reason"] == "running"
    for record in [saved, bittp.record()]:
        assert record["proof"]["upper_bound"] == pytest.approx(best)
        assert preset != "exact" or np.array_equal(ceiling_of(record), truth)


def proven_record():
    """A save removes the last one's record before it puts its own in place."""
    try:
        record = record_of("out")
    except FileNotFoundError:
        return None
    return record if record["proof"]["proven"] else None


@pytest.mark.parametrize("rule", ["", "bounds = 'all-points'", "bounds = [500, 9000, 20000]"])
def test_a_ceiling_is_measured_in_the_studys_frame_and_leaves_it_alone(bittp, truth, rule):
    bittp.run(f"solve made.ttp --preset exact {UNPROVEN} --out bound")
    write_front("some.f", [(time, int(profit)) for time, profit in truth[3:-3:2]])
    write_study(contender("some", front="some.f"), head=rule)
    bittp.run("compare study.toml --out plain")
    write_study(contender("some", front="some.f"), head=f"reference = 'bound'\n{rule}")
    printed = bittp.run("compare study.toml --out out")
    for name in ["tables/bounds.csv", "results.csv", "tables/attainment-made.csv"]:
        assert table(f"out/{name}") == table(f"plain/{name}")
    for text in [printed, Path("out/report.html").read_text()]:
        assert BOUND in text and "proven optimum" not in text and "found optimum" not in text

    frame = [
        float(table("out/tables/bounds.csv")[0][key]) for key in ["time_min", "time_max", "profit_max", "profit_min"]
    ]
    most, best, own = (volume(one, *frame) for one in [ceiling_of(record_of("bound")), truth, truth[3:-3:2]])
    row = gaps()["some"]
    assert [row[key] for key in ["against", "optimum", "found_optimum", "true_points_percent"]] == ["bound", "", "", ""]
    assert [float(row["upper_bound"]), float(row["gap"])] == pytest.approx([most, most - own])
    assert float(row["gap_percent"]) == pytest.approx(100 * (1 - own / most)) and most > best > own
    shutil.rmtree("bound")
    assert "valid" in bittp.run("verify out")


def test_the_lowest_bound_counts_and_a_proof_comes_before_it(bittp, truth):
    bittp.run(f"solve made.ttp --preset exact-score {UNPROVEN} --out weak")
    weak = contender("weak", preset="exact-score", set='{ sampler.type = "memetic" }')
    capped = contender("capped", preset="exact", set="{ front.max_points = 3 }")
    head, best = "measure = 'score'\nseeds = 1\nbudget.rounds = 2", record_of("truth")["front"]["best_score"]
    for rivals, against, column, value in [
        ([weak], "bound", "upper_bound", record_of("weak")["proof"]["upper_bound"]),
        ([weak, capped], "bound", "upper_bound", best),
        ([weak, capped, contender("exact", preset="exact-score")], "proof", "optimum", best),
    ]:
        write_study(*rivals, head=head)
        assert (BOUND in bittp.run("compare study.toml --out out")) == (against == "bound")
        row, score = gaps()["weak"], float(table("out/results.csv")[0]["score"])
        assert row["against"] == against and [key for key in ["optimum", "upper_bound"] if row[key]] == [column]
        assert [float(row[column]), float(row["gap"])] == pytest.approx([value, value - score], abs=1e-4)
        assert "valid" in bittp.run("verify out")


def test_a_negative_score_has_no_share_of_a_positive_bound(bittp):
    bittp.run(f"solve made.ttp --preset exact-score {UNPROVEN} --out bound")
    Path("poor.csv").write_text("instance,score\nmade,-5.5\n")
    write_study(contender("poor", scores="poor.csv"), head="measure = 'score'\nreference = 'bound'")
    bittp.run("compare study.toml --out out")
    row = gaps()["poor"]
    assert float(row["gap"]) == pytest.approx(float(row["upper_bound"]) + 5.5) and row["gap_percent"] == ""


@pytest.mark.parametrize(
    ("flags", "measure"),
    [
        (f"--preset exact-score {UNPROVEN} --renting-ratio 50", "score"),
        (f"--preset exact-score {UNPROVEN}", "hypervolume"),
        ("--preset exact-score --rounds 1 --set sampler.keep_tour=true --start one.x", "score"),
        ("--preset exact --rounds 1 --max-points 3 --set sampler.keep_tour=true --start one.x", "hypervolume"),
    ],
)
def test_a_bound_on_another_problem_is_not_used(bittp, truth, flags, measure):
    Path("one.x").write_text(Path("truth/front.x").read_text().split("\n\n")[0] + "\n")
    bittp.run(f"solve made.ttp {flags} --out bound")
    write_study(contender("all", front="truth/front.f"), head=f"reference = 'bound'\nmeasure = '{measure}'")
    assert "is no reference" in bittp.run("compare study.toml --out out") and gaps() == {}


@pytest.mark.parametrize(
    ("preset", "head"), [("exact", ""), ("exact", "max_points = 2"), ("exact-score", "measure = 'score'")]
)
def test_a_bound_that_a_result_beats_is_refused(bittp, truth, preset, head):
    bittp.run(f"solve made.ttp --preset {preset} {UNPROVEN} --out bound")
    if preset == "exact":
        all_but_one = [{"time": time, "profit": int(profit)} for time, profit in np.delete(truth, 4, axis=0)]
        edit("bound", lambda record: record.update(ceiling=all_but_one))
    else:
        too_low = record_of("truth")["front"]["best_score"] - 0.01
        edit("bound", lambda record: record["proof"].update(upper_bound=too_low))
    write_study(contender("all", front="truth/front.f"), head=f"reference = 'bound'\n{head}")
    printed = bittp.run("compare study.toml --out out", status=2)
    assert re.search("bound: does not bound the (front|score) of made: `all` beats it", printed) and gaps() == {}
    assert "Nothing is measured against" in json.loads(Path("out/answer.json").read_text())["caveats"][0]


def test_a_contenders_beaten_bound_is_set_aside(bittp):
    Path("known.csv").write_text("instance,score\nmade,999999.5\n")
    weak = contender("weak", preset="exact-score", set='{ sampler.type = "memetic" }')
    write_study(weak, contender("known", scores="known.csv"), head="measure = 'score'\nseeds = 1\nbudget.rounds = 2")
    assert "does not bound the score of made" in bittp.run("compare study.toml --out out") and gaps() == {}


def test_a_study_that_was_reported_without_its_bounds_verifies(bittp):
    shutil.copytree(REPOSITORY / "tests" / "fixtures" / "bounded-1", "old")
    assert table("old/out/tables/gaps.csv") == [] and "of 1 runs evaluated again" in bittp.run("verify old/out")
