"""What sites add to Slurm: other clusters, limits, wrappers and NFS. No test here calls the real commands."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest
from program import wait_until
from studies import contender, finished, write_study

pytestmark = pytest.mark.full
WAITING = "compare study.toml --out out --executor slurm"
LEAVING = f"{WAITING} --no-wait"


class Site:
    def read(self):
        return json.loads(Path("site.json").read_text())

    def set(self, **changes):
        Path("site.mine").write_text(json.dumps(self.read() | changes))
        os.replace("site.mine", "site.json")

    def tasks(self):
        return self.read()["tasks"]

    def arrays(self):
        jobs = [task["job"] for task in self.tasks()]
        return [jobs.count(job) for job in sorted(set(jobs))]

    def perform(self):
        for task in self.tasks():
            if task["state"] == "PD":
                subprocess.run(["sh", *task["command"]], env=os.environ | {"SLURM_ARRAY_TASK_ID": str(task["index"])})

    def end(self, state="CD", ago=0):
        ended = {"state": state, "end": int(time.time()) - ago}
        self.set(tasks=[task | ended if task["state"] == "PD" else task for task in self.tasks()])

    def wait_for_a_verdict(self, child):
        """Until the queue was seen as it is now, and has been asked for again."""
        Path("looks").write_text("")
        wait_until(lambda: len(Path("looks").read_text()) >= 2 or child.poll() is not None)


@pytest.fixture
def site(monkeypatch):
    Path("bin").mkdir()
    for name in ["sbatch", "squeue", "scontrol"]:
        script = Path(__file__).with_name("site_slurm.py")
        Path("bin", name).write_text(f'#!/bin/sh\nexec "{sys.executable}" -IS "{script}" {name} "$@"\n')
        Path("bin", name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{Path('bin').resolve()}{os.pathsep}{os.environ['PATH']}")
    Path("site.json").write_text('{"tasks": []}')
    return Site()


def study(seeds=2, slurm=""):
    write_study(contender("one", preset="paper"), head=f"seeds = {seeds}\nbudget.rounds = 1\nslurm = {{ {slurm} }}")


@pytest.mark.parametrize(
    "way", ["'--clusters=far'", "'-M', 'near,far'", "SBATCH_CLUSTERS", "SLURM_CLUSTERS", "wrapper"]
)
def test_jobs_on_another_cluster_are_found_whatever_is_set_later(bittp, site, monkeypatch, way):
    study(slurm=f"options = [{way}]" if "-" in way else "")
    site.set(routes_to="far" if way == "wrapper" else None)
    variables = {way: "far"} if way.isupper() and "-" not in way else {}
    assert "scancel need --clusters=far;" in bittp.run(LEAVING, env=os.environ | variables)
    study()
    monkeypatch.setenv("SLURM_CLUSTERS", "near")
    assert "2 runs are in Slurm's queue" in bittp.run(LEAVING) and site.arrays() == [2]


def test_jobs_here_are_found_when_the_environment_names_another_cluster(bittp, site):
    study()
    bittp.run(LEAVING)
    bittp.run(LEAVING, env=os.environ | {"SLURM_CLUSTERS": "far", "SQUEUE_CLUSTERS": "far"})
    assert site.arrays() == [2]


@pytest.mark.parametrize("options", ["", "'--clusters=far'"])
def test_arrays_of_the_last_release_are_found(bittp, site, options):
    study(slurm=f"options = [{options}]")
    bittp.run(LEAVING)
    next(Path("out/slurm").glob("*/cluster.json")).unlink()
    study(slurm="options = ['--clusters=far']")
    bittp.run(LEAVING)
    assert site.arrays() == [2]


def test_a_silent_cluster_gets_no_duplicates_and_a_mistyped_one_is_forgotten(bittp, site):
    site.set(unreachable=["typo"])
    study(slurm="options = ['--clusters=typo']")
    assert "No cluster 'typo'" in bittp.run(LEAVING, status=1)
    study(slurm="options = ['--clusters=far']")
    bittp.run(LEAVING)
    site.set(unreachable=["far"])
    study()
    assert "when the cluster far answers" in bittp.run(LEAVING, status=1) and site.arrays() == [2]


def test_a_throttled_array_follows_the_one_before_to_its_cluster(bittp, site):
    study(slurm="options = ['--clusters=near,far'], throttle = 1, max_array_size = 1")
    bittp.run(LEAVING)
    assert site.tasks()[1]["options"].items() >= {"dependency": "afterany:100", "clusters": "far"}.items()


@pytest.mark.parametrize(
    "habit",
    [{"reply": reply} for reply in ["Welcome\n2026\n{}", "{}\n7\n", "Job {} is queued", ""]]
    + [{"complaint": "sbatch: error: Batch job submission failed: Socket timed out on send/recv operation"}],
)
def test_the_job_is_found_whatever_sbatch_prints(bittp, site, habit):
    study()
    site.set(**habit)
    assert "submitted 2 runs as job 100;" in bittp.run(LEAVING) and site.arrays() == [2]


@pytest.mark.parametrize(
    "limits, arrays",
    [
        ({"config": "MaxArraySize            = 4"}, [4, 1]),
        ({"config": "MaxArraySize = 9\nSchedulerParameters = bf_continue,max_array_tasks=3"}, [3, 2]),
        ({"config": "MaxJobCount = 4"}, [4, 1]),
        ({"longest": 2}, [2, 2, 1]),
    ],
)
def test_arrays_are_as_long_as_the_cluster_allows(bittp, site, limits, arrays):
    study(seeds=5)
    site.set(**limits)
    bittp.run(LEAVING)
    assert site.arrays() == arrays and len(list(Path("out/slurm").iterdir())) == len(arrays)


@pytest.mark.parametrize("limit", ["AssocMaxSubmitJobLimit", "QOSMaxSubmitJobPerUserLimit", ""])
def test_each_repeat_submits_what_fits(bittp, site, limit):
    study(seeds=5)
    site.set(most_queued=3, limit=limit)
    for _ in range(2):
        printed = bittp.run(LEAVING)
        assert "2 runs do not fit" in printed and "3 runs are in Slurm's queue" in printed
    site.set(most_queued=9)
    assert "submitted 2 runs" in bittp.run(LEAVING) and len(site.tasks()) == 5


def test_a_waiting_command_submits_the_rest_as_room_frees(bittp, site):
    study(seeds=3)
    site.set(most_queued=0)
    child = bittp.start(WAITING)
    assert any("3 runs do not fit" in line for line in child.stdout)
    site.set(most_queued=2)
    for count in [2, 3]:
        wait_until(lambda count=count: len(site.tasks()) == count)
        site.perform()
        site.end()
    bittp.finish(child)
    assert len(site.tasks()) == len(finished("out")) == 3


def test_a_limit_that_waiting_cannot_mend_is_an_error(bittp, site):
    study()
    site.set(most_queued=0, limit="QOSMaxWallDurationPerJobLimit")
    assert "correct [slurm]" in bittp.run(WAITING, status=1)


@pytest.mark.parametrize("state", ["CD", "purged"])
def test_a_late_result_is_awaited_even_behind_an_earlier_failure(bittp, site, state):
    script = f'[ -e mended ] && {bittp.binary} solve $0 --rounds 1 --out "$1"'
    command = ["sh", "-c", script, "{instance_path}", "{out}"]
    write_study(contender("one", command=command), head="seeds = 1\nbudget.rounds = 1")
    bittp.run("compare study.toml --out out", status=1)
    Path("mended").touch()
    child = bittp.start(WAITING)
    wait_until(site.tasks)
    queued = site.tasks()
    site.end(state)
    site.wait_for_a_verdict(child)
    subprocess.run(["sh", *queued[0]["command"]], env=os.environ | {"SLURM_ARRAY_TASK_ID": "0"}, check=True)
    assert "No run failed" in bittp.finish(child) and len(site.tasks()) == 1


@pytest.mark.parametrize("state, ago, arrays", [("CD", -3600, [2]), ("CD", 61, [2, 2]), ("TO", 0, [2, 2])])
def test_a_repeat_submits_again_only_what_can_have_no_result(bittp, site, state, ago, arrays):
    """An end that lies ahead, by the controller's clock, counts as just now."""
    study()
    bittp.run(LEAVING)
    site.end(state, ago)
    bittp.run(LEAVING)
    assert site.arrays() == arrays


def test_a_result_that_has_not_come_after_a_minute_is_a_failure(bittp, site):
    study()
    child = bittp.start(WAITING)
    wait_until(site.tasks)
    site.end(ago=61)
    assert bittp.finish(child, status=1).count("left the queue with no result") == 2


def test_tasks_that_were_cancelled_before_they_began_are_not_awaited(bittp, site):
    """Slurm gives them one line without an index."""
    study()
    child = bittp.start(WAITING)
    wait_until(site.tasks)
    site.set(tasks=[site.tasks()[0] | {"index": "N/A", "state": "CA"}])
    Path("looks").write_text("")
    assert bittp.finish(child, status=1).count("left the queue with no result") == 2
    assert len(Path("looks").read_text()) <= 2


def test_a_task_waits_for_its_file_and_does_not_repeat_a_finished_run(bittp, site):
    script = f'echo >> started; {bittp.binary} solve $0 --rounds 1 --out "$1"'
    command = ["sh", "-c", script, "{instance_path}", "{out}"]
    write_study(contender("one", command=command), head="seeds = 1\nbudget.rounds = 1")
    bittp.run(LEAVING)
    [file] = Path("out/slurm").glob("*/0.json")
    [task] = site.tasks()
    late = subprocess.Popen(["sh", *task["command"]], env=os.environ | {"SLURM_ARRAY_TASK_ID": "1"})
    site.perform()
    file.rename(file.with_name("1.json"))
    assert late.wait(timeout=120) == 0
    assert Path("started").read_text() == "\n"


def test_the_files_of_an_array_have_no_path_and_no_secret(bittp, site, monkeypatch):
    script = f'test "$1" = --token=hunter-22 && {bittp.binary} solve "$2" --rounds 1 --out "$3"'
    command = ["sh", "-c", script, "sh", "--token=hunter-22", "{instance_path}", "{out}"]
    write_study(contender("ours"), contender("outside", command=command), head="seeds = 1\nbudget.rounds = 1")
    Path("bin/sbatch").write_text(
        Path("bin/sbatch").read_text().replace("exec", "printenv BITTP_SECRETS > passed; exec")
    )
    bittp.run(LEAVING)
    assert "hunter-22" not in Path("site.json").read_text()
    monkeypatch.setenv("BITTP_SECRETS", Path("passed").read_text())
    site.perform()
    site.end()
    bittp.run(LEAVING)
    assert len(finished("out")) == 2
    for path in Path("out").rglob("*"):
        text = path.read_text() if path.is_file() else ""
        assert "hunter-22" not in text and (path.name == "log.txt" or os.getcwd() not in text), path


def test_queued_runs_share_the_cap_on_charges(bittp, site):
    def allowances():
        return [json.loads(path.read_text())["task"]["allowance_secs"] for path in Path("out/slurm").glob("*/?.json")]

    for seeds in [2, 4]:
        write_study(contender("one"), head=f"max_charge_secs = 100\nseeds = {seeds}\nbudget.rounds = 1")
        bittp.run(LEAVING)
        assert len(allowances()) == seeds and sum(allowances()) == pytest.approx(100)
