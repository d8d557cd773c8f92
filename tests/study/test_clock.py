"""CPU time, and runs that have to wait for a core. Nothing here depends on how fast or how busy the machine is."""

import contextlib
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from studies import contender, copying, finished, read_answer, table, write_study

COMPARE = "compare study.toml --out out --jobs 1"
BURN = "import time\nend = time.process_time() + 0.4\nwhile time.process_time() < end: pass\n"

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


@pytest.mark.full
def test_a_starved_run_is_done_once_more_and_named_and_one_that_sleeps_is_not(bittp):
    entries = [contender("busy"), contender("waits", command=copying(bittp, "sleep 1"))]
    entries.append(contender("rounds", budget="{ rounds = 1 }"))
    write_study(*entries, head="seeds = 1\nbudget.time_limit_secs = 1")
    with crowded():
        printed = bittp.run(COMPARE).splitlines()
    rows = table("out/results.csv")
    assert [(row["status"], row["starved"]) for row in rows] == [("ok", "yes"), ("ok", "no"), ("ok", "no")]
    assert float(rows[0]["cpu_seconds"]) < 0.5 * float(rows[0]["seconds"])
    answer = read_answer()
    assert answer["starved_runs"] == 1 and "busy was starved" in answer["headline"] and answer["leader"] != "busy"
    assert any(line.startswith("Starved of CPU time: 1 run (busy on made, seed 1).") for line in printed)
    assert table("out/tables/main.csv")[0]["busy"].endswith("[0/1]")
    assert len(list(Path("out/set-aside").rglob("result.json"))) == 1

    before = finished("out")
    assert bittp.run(COMPARE).startswith("0 of 3") and bittp.run(f"{COMPARE} --repeat-starved").startswith("1 of 3")
    assert [path.parts[3] for path, _ in finished("out").items() - before.items()] == ["busy"]


@pytest.mark.full
def test_a_budget_in_cpu_seconds_is_spent_on_a_crowded_core_too(bittp):
    write_study(contender("busy"), head="seeds = 1\nbudget.cpu_limit_secs = 0.6")
    with crowded():
        bittp.run(COMPARE)
    [row] = table("out/results.csv")
    record = json.loads(Path("out", row["folder"], "run.json").read_text())
    assert 0.45 < record["cpu_seconds"] < 0.9 < record["seconds"] and row["starved"] == "no"
    curve = table("out/tables/progress.csv")
    assert {moment["clock"] for moment in curve} == {"CPU"} and float(row["seconds_to_target"]) < 0.9
    assert float(curve[-1]["seconds"]) == pytest.approx(record["cpu_seconds"])


def test_a_method_that_has_finished_is_not_starved(bittp):
    write_study(contender("brief"), head="seeds = 1\nbudget = { cpu_limit_secs = 5, rounds = 2 }")
    with crowded():
        bittp.run(COMPARE)
    assert table("out/results.csv")[0]["starved"] == "no" and not Path("out/set-aside").exists()


def test_importing_is_outside_the_clock_of_a_command_and_working_is_not(bittp):
    Path("heavy.py").write_text("import time\ntime.sleep(1.5)")
    entries = [
        contender("imports", command=copying(bittp, "python3 -c 'import heavy'")),
        contender("works", command=copying(bittp, "python3 -c 'import time; time.sleep(1.5)'")),
        contender("hides", command=["python3", "-c", "import solver", "{out}"]),
    ]
    Path("solver.py").write_text("import heavy, shutil, sys\nshutil.copy('given/front.x', sys.argv[1])")
    write_study(*entries, head="seeds = 1\nbudget.time_limit_secs = 1")
    bittp.run(COMPARE, status=1)
    imports, works, hides = table("out/results.csv")
    assert "late" in hides["message"]
    assert imports["status"] == "ok" and float(imports["startup_seconds"]) >= 1.5 and "late" in works["message"]


@pytest.mark.full
def test_cpu_seconds_include_those_of_children(bittp):
    Path("burn.py").write_text(BURN)
    Path("slow.py").write_text(
        "import bittp\nbittp.serve_sampler(lambda subproblem, context: __import__('burn') and subproblem.starts[:1])"
    )
    sampler = '{ sampler = { type = "external", command = ["python3", "slow.py"], start = "plain" } }'
    outside = contender("outside", command=copying(bittp, "python3 burn.py; python3 burn.py"))
    write_study(contender("plugin", set=sampler), outside, head="seeds = 1\nbudget.rounds = 1")
    bittp.run(COMPARE)
    plugin, outside = table("out/results.csv")
    recorded = json.loads(Path("out", plugin["folder"], "run.json").read_text())["cpu_seconds"]
    assert 0.37 < recorded <= float(plugin["cpu_seconds"]) + 0.03 and 0.77 < float(outside["cpu_seconds"]) < 1.4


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
