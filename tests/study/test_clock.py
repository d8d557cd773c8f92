"""CPU time, and runs that have to wait for a core. Nothing here depends on how fast or how busy the machine is."""

import contextlib
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from studies import contender, finished, table, write_study

COMPARE = "compare study.toml --out out --jobs 1"
BURN = "import time\nwhile time.process_time() < {}: pass\n"

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells how long a process has waited")


@contextlib.contextmanager
def crowded():
    """What starts in here shares one core with three busy processes."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    busy = [subprocess.Popen(["sh", "-c", "while :; do :; done"]) for _ in range(3)]
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)
        for process in busy:
            process.kill()
            process.wait()


def copying(bittp, script):
    """An outside command that runs `script`, and then gives a finished front."""
    bittp.run("solve made.ttp --rounds 1 --out given --overwrite")
    return ["sh", "-c", f'{script}; cp given/front.x "$0"', "{out}"]


def test_a_starved_run_is_flagged_and_repeated_and_one_that_sleeps_is_not(bittp):
    entries = [contender("busy"), contender("waits", command=copying(bittp, "sleep 1"))]
    entries.append(contender("rounds", budget="{ rounds = 1 }"))
    write_study(*entries, head="seeds = 1\nbudget.time_limit_secs = 1")
    with crowded():
        printed = bittp.run(COMPARE).splitlines()
    rows = table("out/results.csv")
    assert [(row["status"], row["starved"]) for row in rows] == [("ok", "yes"), ("ok", "no"), ("ok", "no")]
    assert float(rows[0]["cpu_seconds"]) < 0.5 * float(rows[0]["seconds"])
    answer = json.loads(Path("out/answer.json").read_text())
    assert printed[printed.index(answer["headline"]) + 1].startswith("Note: Starved runs: 1, of busy.")
    assert answer["starved_runs"] == 1 and '</h1><ul class="caveats"><li>Starved' in Path("out/report.html").read_text()

    before = finished("out")
    assert bittp.run(COMPARE).startswith("0 of 3") and bittp.run(f"{COMPARE} --repeat-starved").startswith("1 of 3")
    assert [path.parts[3] for path, _ in finished("out").items() - before.items()] == ["busy"]


def test_a_budget_in_cpu_seconds_is_spent_on_a_crowded_core_too(bittp):
    write_study(contender("busy"), head="seeds = 1\nbudget.cpu_limit_secs = 0.6")
    with crowded():
        bittp.run(COMPARE)
    [row] = table("out/results.csv")
    record = json.loads(Path("out", row["folder"], "run.json").read_text())
    assert 0.45 < record["cpu_seconds"] < 0.9 < record["seconds"] and row["starved"] == "no"


def test_cpu_seconds_include_those_of_children(bittp):
    Path("burn.py").write_text(BURN.format(0.4))
    Path("slow.py").write_text(
        "import burn, bittp\nbittp.serve_sampler(lambda subproblem, context: subproblem.starts[:1])"
    )
    sampler = '{ sampler = { type = "external", command = ["python3", "slow.py"], start = "plain" } }'
    outside = contender("outside", command=copying(bittp, "python3 burn.py; python3 burn.py"))
    write_study(contender("plugin", set=sampler), outside, head="seeds = 1\nbudget.rounds = 1")
    bittp.run(COMPARE)
    plugin, outside = table("out/results.csv")
    recorded = json.loads(Path("out", plugin["folder"], "run.json").read_text())["cpu_seconds"]
    assert 0.37 < recorded <= float(plugin["cpu_seconds"]) + 0.03 and 0.77 < float(outside["cpu_seconds"]) < 1.2


def test_a_subprocess_spends_the_budget(bittp):
    Path("slow.py").write_text(
        "import time, bittp\n"
        "def sample(subproblem, context):\n"
        "    end = time.process_time() + 0.05\n"
        "    while time.process_time() < end: pass\n"
        "    return subproblem.starts[:1]\n"
        "bittp.serve_sampler(sample)"
    )
    Path("run.toml").write_text("sampler = { type = 'external', command = ['python3', 'slow.py'], start = 'plain' }")
    record = bittp.solve("--config run.toml --cpu-limit 1 --threads 1")
    assert record["ending"]["reason"] == "time-limit" and 0 < record["components"][1]["calls"] <= 22


def test_a_limit_on_cpu_time_that_cannot_work_is_refused(bittp):
    assert "waits for a remote solver" in bittp.run("solve made.ttp --preset paper-leap --cpu-limit 1", status=2)
    Path("run.toml").write_text("[budget]\ntime_limit_secs = 1\ncpu_limit_secs = 1")
    assert "run.toml:3: budget.cpu_limit_secs" in bittp.run("solve made.ttp --config run.toml", status=2)
