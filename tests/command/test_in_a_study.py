"""What a run does otherwise when a study has started it."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

#: Each process notes that it has started. Nothing else in these runs takes half as long as its pause.
SLOW_START = """
import time, bittp
open("starts.txt", "a").write("x")
time.sleep(0.6)
def idle(subproblem, start, context):
    return start
if __name__ == "__main__":
    bittp.serve_refiner(idle)
"""
EXTERNAL, FUNCTION = "type = 'external', command = ['python3', 'slow.py']", "type = 'python', function = 'slow:idle'"


@pytest.mark.parametrize(("plugin", "starts"), [(EXTERNAL, "xx"), (FUNCTION, "x")])
def test_plugins_start_before_the_clock_and_no_page_is_made(bittp, with_package, monkeypatch, plugin, starts):
    Path("slow.py").write_text(SLOW_START)
    Path("run.toml").write_text(f"refiners = [{{ {plugin} }}]")
    monkeypatch.setenv("BITTP_STUDY_FOLDER", str(Path.cwd()))
    flags = "made.ttp --config run.toml --threads 2 --time-limit 0.5 --history --out out"
    subprocess.run([sys.executable, "-m", "bittp", "solve", *flags.split()], check=True)
    record = bittp.record()
    assert record["startup_seconds"] > 0.6 and Path("starts.txt").read_text() == starts
    assert record["rounds"] > 1, "on the clock, the start alone would have used up the limit"
    assert {path.name for path in Path("out").iterdir()} == {"front.f", "front.x", "history.f", "run.json"}
    assert Path("out/history.f").read_text().splitlines()[-1].startswith(f"{record['seconds']:.6f} ")


def test_a_plugin_that_fails_at_its_start_fails_the_run_as_ever(bittp, monkeypatch):
    Path("slow.py").write_text("raise SystemExit(3)")
    Path("run.toml").write_text(f"refiners = [{{ {EXTERNAL} }}]")
    monkeypatch.setenv("BITTP_STUDY_FOLDER", str(Path.cwd()))
    assert "it exited without answering" in bittp.run("solve made.ttp --config run.toml --rounds 2 --out out", 1)
    assert json.loads(Path("out/run.json").read_text())["ending"]["reason"] == "failed"


def test_outside_a_study_nothing_is_left_out(bittp):
    assert "startup_seconds" not in bittp.solve("--rounds 1")
