"""Runs on the hybrid solvers, when all goes well."""

import json
import re
import shutil
from pathlib import Path

import dimod
import pytest
from dwave.system import DWaveSampler, LeapHybridCQMSampler, LeapHybridSampler
from program import REPOSITORY


def test_the_official_client_works_against_the_server(bittp, leap):
    bittp.run("export made.ttp --format cqm --out model")
    with open("model", "rb") as file, LeapHybridCQMSampler(solver="cqm") as sampler:
        assert sampler.sample_cqm(dimod.CQM.from_file(file)).record.is_feasible.any()
    with LeapHybridSampler() as sampler:
        assert sampler.sample(dimod.BQM({0: 1, 1: -2}, {(0, 1): 3}, 0, "BINARY")).first.sample == {0: 0, 1: 1}
    with DWaveSampler() as sampler:
        a, b = sampler.edgelist[0]
        assert sampler.sample_ising({a: 1}, {(a, b): 1}, num_reads=5).first.sample == {a: -1, b: 1}
    assert len(leap.jobs) == 3


def test_paper_leap_finds_what_the_exact_solver_finds(bittp, published_example):
    def bands(flags):
        record = bittp.solve(f"--preset paper-leap {flags}")
        return [(band["band"], band["status"], band["result"]) for band in record["subproblems"]]

    on_leap = bands("")
    assert on_leap == bands("--set sampler.type=exact")
    assert sum(status == "solved" for _, status, _ in on_leap) >= 6


def test_a_tchebycheff_distance_reaches_leap_as_bands_within_the_forecast(bittp, leap, published_example):
    flags = "--preset paper-leap --set scalarizer.type=tchebycheff --set scalarizer.weights=4 --set refiners=[]"
    forecast = json.loads(bittp.run(f"solve made.ttp {flags} --dry-run --json --quiet"))["forecast"]
    on_leap = [one["result"] for one in bittp.solve(flags)["subproblems"]]
    assert 4 < len(leap.jobs) <= forecast["most"]["jobs"] == 4 * 8 * 5
    profits = [one["profit"] for one in on_leap]
    assert profits == sorted(profits, reverse=True) and len(set(profits)) >= 3


def test_the_record_has_the_times_and_the_share_of_feasible_samples(bittp, leap):
    bittp.generate(5)
    record = bittp.solve("--preset paper-leap")
    sampler, jobs = record["components"][1], len(leap.jobs)
    assert {job.status["solver"]["name"] for job in leap.jobs} == {"cqm"}
    expected = {"jobs": jobs, "run_secs": 1.01 * jobs, "charge_secs": jobs, "qpu_secs": 0.016 * jobs}
    assert sampler["cost"] == pytest.approx(expected)
    verdicts = [flag for job in leap.jobs for flag in job.answer["data"]["vectors"]["is_feasible"]["data"]]
    tally = sampler["tallies"]["feasible_as_returned"]
    assert (tally["count"], tally["of"]) == (sum(verdicts), len(verdicts))
    assert any("load_2" in job.model.constraints for job in leap.jobs)


def test_bands_are_in_flight_together_on_one_thread(bittp, leap):
    leap.hold_from = 0
    child = bittp.start("solve made.ttp --preset paper-leap --threads 1 --out out")
    leap.wait_until(lambda: len(leap.jobs) == 10)
    leap.hold_from = None
    bittp.finish(child)


def test_a_large_model_goes_up_in_parts_as_the_dry_run_said(bittp, leap):
    bittp.generate(75)
    leap.with_junk = True
    flags = "--preset paper-leap --set scalarizer.segments=1 --set iteration.max=1"
    forecast = bittp.run(f"solve made.ttp {flags} --dry-run")
    assert not leap.requests
    bittp.solve(flags)
    [upload], [job] = leap.uploads, leap.jobs
    assert len(upload["parts"]) == 2
    said = {label: float(number) for label, number in re.findall(r"# (\w+) +([\d.]+)", forecast)}
    assert (said["Variables"], said["Terms"], said["Calls"]) == (len(job.model.variables), job.model.num_biases(), 1)
    assert said["Upload"] == pytest.approx(upload["size"] / 1e6, rel=0.02)


@pytest.mark.parametrize("scalarizer", ["adaptive", "weighted-sum"])
def test_other_scalarizers_run_on_leap(bittp, scalarizer):
    flags = f"--set scalarizer.type={scalarizer} --set sampler.type=leap-hybrid --set iteration.linearize=true"
    assert bittp.solve(f"{flags} --rounds 3")["front"]["points"] >= 2


def test_the_profit_bound_can_come_from_leap(bittp):
    record = bittp.solve("--preset paper-leap --rounds 2 --set scalarizer.profit_bound=sampler")
    assert record["subproblems"][0]["result"]["profit"] == bittp.solve("--rounds 2")["knapsack"]["profit"]


def test_leap_bqm_improves_windows(bittp, leap):
    bittp.generate(20, 3)
    solver = "--set sampler.type=qubo --set sampler.solver.type=leap-bqm --set sampler.windows=4"
    record = bittp.solve(f"--set scalarizer.type=weighted-sum --set scalarizer.weights=3 {solver} --rounds 1")
    sampler = record["components"][1]
    assert sampler["cost"]["jobs"] == len(leap.jobs) == 12
    assert sampler["tallies"]["windows_that_improved"]["count"] >= 3


@pytest.mark.parametrize(
    "limit, flag, message",
    [
        ({"maximum_number_of_variables": 11}, "", "has 12 variables but cqm takes 11"),
        ({"maximum_number_of_biases": 20}, "", "terms but cqm takes 20"),
        ({"maximum_number_of_constraints": 3}, "", "constraints but cqm takes 3"),
        ({}, "--set sampler.time_limit_secs=0.5", "a time limit from 1.00"),
        ({}, "--set sampler.solver_name=bqm", "one of cqm, cqm_old"),
        ({}, "--set sampler.journal=made.ttp/journal", "`journal` folder"),
    ],
)
def test_limits_are_checked_before_any_upload(bittp, leap, limit, flag, message):
    leap.solver("cqm")["properties"].update(limit)
    assert message in bittp.run(f"solve made.ttp --preset paper-leap {flag} --out out", status=1)
    assert not leap.uploads and not leap.jobs


def test_a_journal_of_version_1_is_collected(bittp, leap):
    """The key of an entry depends on the endpoint, so the stored entry is put under the name that this server gives."""
    fixture = REPOSITORY / "tests" / "fixtures" / "journal-1"
    shutil.copyfile(fixture / "instance.ttp", "made.ttp")
    flags = "--preset paper-leap --set scalarizer.segments=1 --set iteration.max=1"
    bittp.solve(flags)
    [entry] = Path("runs/leap-journal").iterdir()
    shutil.copyfile(fixture / "entry.json", entry)
    stored = json.loads(entry.read_text())["answer"]["data"]
    sampler = bittp.solve(flags)["components"][1]
    assert len(leap.jobs) == 1
    assert sampler["cost"]["charge_secs"] == stored["info"]["charge_time"] / 1e6 != 1
    assert sampler["tallies"]["feasible_as_returned"]["of"] == stored["num_rows"]


@pytest.mark.parametrize(
    "sampler",
    ["type = 'leap-hybrid'", "type = 'qpu-direct', windows = 2"]
    + [f"type = 'qubo', windows = 2, max_variables = 9, solver.type = '{name}'" for name in ["qpu", "leap-bqm"]],
)
@pytest.mark.full
def test_remote_components_pass_the_conformance_checks(bittp, sampler):
    Path("run.toml").write_text(f"iteration.linearize = true\nsampler = {{ {sampler} }}")
    printed = bittp.run("check run.toml --remote")
    assert "ok       feasible results" in printed and printed.count("skipped") == printed.count("takes no seed")
