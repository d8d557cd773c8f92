"""What was stored or built for a release keeps working. tests/suite/formats.rs has the configs and run folders."""

import csv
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


def test_a_slurm_task_of_version_1_is_performed(bittp):
    shutil.copytree(FIXTURES / "study-1", "study")
    stored = (FIXTURES / "slurm-task-1" / "0.json").read_text()
    Path("study/0.json").write_text(stored.replace("/STUDY", str(Path("study").resolve())))
    result = next(Path("study/out/runs").glob("*/outside*/*"))
    front = (result / "front.x").read_bytes()
    shutil.rmtree(result)
    bittp.run(f"compare-task {Path('study/0.json').resolve()}")
    assert (result / "front.x").read_bytes() == front and (result / "result.json").exists()


@pytest.mark.parametrize("config", ["library.toml", "subprocess.toml"])
def test_plugins_of_version_1_run(bittp, config):
    shutil.copytree(FIXTURES / "plugins-1", "old")
    subprocess.run(["cc", "-O1", "-shared", "-fPIC", "old/every_kind.c", "-o", "old/every_kind.so"], check=True)
    assert "skipped" not in bittp.run(f"check old/{config}")
    assert bittp.solve(f"--config old/{config} --rounds 2")["front"]["points"] > 1
