"""What was stored or built for a release keeps working. formats.rs has the configs and run folders."""

import csv
import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from program import REPOSITORY

FIXTURES = REPOSITORY / "tests" / "fixtures"


def rows(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def test_a_study_of_version_1_opens_whole(bittp):
    shutil.copytree(FIXTURES / "study-1", "study")
    stored = rows("study/out/results.csv")
    Path("study/out/results.csv").unlink()
    assert "0 of 5 runs to do" in bittp.run("compare study/study.toml --out study/out --any-build")
    assert len(stored) == 6 and all(row["status"] == "ok" for row in stored)
    for old, new in zip(stored, rows("study/out/results.csv"), strict=True):
        assert old.items() <= new.items()


def test_a_study_of_version_1_is_checked_by_its_solutions_and_can_be_made_verifiable(bittp):
    shutil.copytree(FIXTURES / "study-1", "study")
    assert "--report-only" in bittp.run("verify study/out", status=2)
    bittp.run("compare study/study.toml --out study/out --report-only")
    assert "of 5 runs evaluated again" in bittp.run("verify study/out")
    result = next(Path("study/out/runs").glob("*/tabu/*/result.json"))
    result.write_text(result.read_text().replace('"points":[[', '"points":[[1'))
    printed = bittp.run("compare study/study.toml --out study/out --report-only", status=1)
    assert "result.json does not have the times and profits" in printed


def test_a_provenance_of_version_1_verifies_whatever_todays_rules_conclude(bittp):
    printed = bittp.run(f"verify {FIXTURES / 'provenance-1'}")
    assert "of 2 runs evaluated again, each run's figures recomputed" in printed and "Today's rules" in printed


def test_a_study_with_results_provenance_and_answer_of_version_2_opens_whole(bittp):
    shutil.copytree(FIXTURES / "study-2", "study")
    assert "of 4 runs evaluated again, every number and verdict recomputed" in bittp.run("verify study/out")
    assert "0 of 4 runs to do" in bittp.run("compare study/study.toml --out study/out --any-build")


def test_a_slurm_task_of_version_2_is_performed(bittp):
    shutil.copytree(FIXTURES / "study-2", "project")
    paths = json.dumps([str(Path("project").resolve()), str(Path.cwd())])
    bittp.run(f"compare-task {FIXTURES / 'slurm-task-2' / '0.json'}", env=os.environ | {"BITTP_PATHS": paths})
    [result] = Path("project/q/runs").glob("*/outside/*/result.json")
    assert len(json.loads(result.read_text())["points"]) > 0


def test_a_slurm_task_of_version_1_is_performed(bittp):
    shutil.copytree(FIXTURES / "study-1", "study")
    stored = (FIXTURES / "slurm-task-1" / "0.json").read_text()
    Path("study/0.json").write_text(stored.replace("/STUDY", str(Path("study").resolve())))
    result = next(Path("study/out/runs").glob("*/outside*/*"))
    front = (result / "front.x").read_bytes()
    shutil.rmtree(result)
    bittp.run(f"compare-task {Path('study/0.json').resolve()}")
    assert (result / "front.x").read_bytes() == front and (result / "result.json").exists()


def assert_runs(bittp, config):
    # The library's sampler reports a charge.
    printed = bittp.run(f"check {config} --remote")
    assert "skipped" not in printed and "stopped" not in printed
    record = bittp.solve(f"--config {config} --rounds 2")
    assert record["front"]["points"] > 1 and all(part["calls"] for part in record["components"])


def test_a_library_of_version_2_runs(bittp):
    shutil.copytree(FIXTURES / "plugins-1", "old")
    shutil.copy(FIXTURES / "plugins-2" / "bittp.h", "old")
    subprocess.run(["cc", "-O1", "-shared", "-fPIC", "old/every_kind.c", "-o", "old/every_kind.so"], check=True)
    assert_runs(bittp, "old/library.toml")


def test_a_study_whose_config_has_keys_of_version_1_does_not_run_again(bittp):
    shutil.copytree(FIXTURES / "old-keys-1", "study")
    stored = rows("study/out/results.csv")
    assert f"0 of {len(stored)} runs to do" in bittp.run("compare study/study.toml --out study/out --any-build")
    for old, new in zip(stored, rows("study/out/results.csv"), strict=True):
        assert all(old[key] == new[key] for key in ["contender", "seed", "status", "folder"])


def test_a_library_of_version_1_runs(bittp):
    shutil.copytree(FIXTURES / "plugins-1", "old")
    subprocess.run(["cc", "-O1", "-shared", "-fPIC", "old/every_kind.c", "-o", "old/every_kind.so"], check=True)
    assert_runs(bittp, "old/library.toml")


@pytest.mark.parametrize("module", ["its own", "today's"])
@pytest.mark.full
def test_a_python_plugin_of_version_1_runs(bittp, module):
    shutil.copytree(FIXTURES / "plugins-1", "old")
    if module == "today's":
        Path("old/bittp.py").unlink()
    assert_runs(bittp, "old/subprocess.toml")


@pytest.mark.parametrize("flag", ["--report-only", "--any-build"])
def test_an_ablation_keeps_the_controls_of_its_day(bittp, flag):
    shutil.copytree(FIXTURES / "ablation-1", "study")
    stored, contributions = rows("study/out/results.csv"), rows("study/out/tables/contributions.csv")
    assert any(row["contender"] == "default without repack" for row in stored)
    # The second call finds them in the record that the first has written.
    for _ in range(2):
        bittp.run(f"compare study/study.toml --out study/out {flag}")
        for old, new in zip(stored, rows("study/out/results.csv"), strict=True):
            assert all(old[key] == new[key] for key in ["contender", "seed", "status", "hypervolume", "folder"])
        for old, new in zip(contributions, rows("study/out/tables/contributions.csv"), strict=True):
            assert all(old[key] == new[key] for key in ["component", "replaced_by", "gain"])
    bittp.run("verify study/out")


def test_a_sweep_of_types_keeps_the_runs_of_its_day(bittp):
    shutil.copytree(FIXTURES / "sweep-1", "study")
    stored = [(row["hypervolume"], row["folder"]) for row in rows("study/out/results.csv")]
    for flag in ["--report-only", "--any-build"]:
        bittp.run(f"compare study/study.toml --out study/out {flag}")
        assert [(row["hypervolume"], row["folder"]) for row in rows("study/out/results.csv")] == stored


def test_a_result_of_version_1_still_knows_its_modules(bittp):
    shutil.copytree(FIXTURES / "modules-1", "project")
    compare = "compare project/study/study.toml --out project/study/out --any-build --dry-run"
    for module in [Path("project/study/near.py"), Path("project/far.py")]:
        assert bittp.run(compare).startswith("0 of 1")
        whole = module.read_text()
        module.write_text("# changed")
        assert bittp.run(compare).startswith("1 of 1")
        module.write_text(whole)
