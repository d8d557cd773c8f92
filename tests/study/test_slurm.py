"""Studies on a real Slurm, whose daemons have a network namespace to themselves."""

import copy
import os
import signal
import subprocess
import tempfile
from pathlib import Path

import pytest
from program import Program, published, skip_or_fail, tool, wait_until
from studies import contender, finished, fronts, table, write_study

pytestmark = pytest.mark.full
ON_SLURM = "compare study.toml --out 'out $x' --executor slurm"


class Cluster(Program):
    """Runs the program and Slurm's commands inside the cluster's namespace, so that they can reach no other cluster."""

    def __init__(self, pid, folder):
        super().__init__()
        self.enter = ["nsenter", f"--target={pid}", "--net", "--uts", "env", f"SLURM_CONF={folder}/slurm.conf"]

    def command(self, arguments):
        return self.enter + super().command(arguments)

    def ask(self, *command):
        return subprocess.run([*self.enter, *command], capture_output=True, text=True).stdout


@pytest.fixture(scope="module")
def cluster():
    for program in ["slurmctld", "slurmd", "sbatch", "munged", "ip", "unshare", "nsenter"]:
        tool(program)
    if os.geteuid() != 0:
        skip_or_fail("only root can start a Slurm cluster")
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)
        command = ["unshare", "--net", "--uts", Path(__file__).with_name("cluster.sh"), folder]
        with subprocess.Popen(command, stdin=subprocess.PIPE) as daemons:
            wait_until(lambda: daemons.poll() is not None or Path(folder, "started").exists())
            assert daemons.poll() is None
            cluster = Cluster(daemons.pid, folder)
            wait_until(lambda: "idle" in cluster.ask("sinfo"))
            yield cluster
            cluster.ask("scancel", "--user=root")
            wait_until(lambda: not cluster.ask("squeue", "--noheader"))


def test_slurm_gives_the_same_fronts_as_this_machine(bittp, cluster):
    Path("y").touch()
    names = ["x; rm y", "<script>", "a_b & c%\\"]
    entries = [
        contender(name, preset=preset) for name, preset in zip(names, ["default", "paper", "default"], strict=True)
    ]
    slurm = "slurm = { partition = 'chosen', time = '7', memory = '300M', throttle = 2, options = ['--comment=a b'] }"
    write_study(*entries, head=f"seeds = 2\nbudget.rounds = 2\n{slurm}")
    printed = cluster.run(ON_SLURM)
    bittp.run("compare study.toml --out here")
    assert fronts("out $x") == fronts("here") and Path("y").exists()

    # Six runs are more than this cluster's longest array, so there are two, and the second waited for the first.
    assert [len(list(array.glob("?.json"))) for array in Path("out $x/slurm").iterdir()] in ([4, 2], [2, 4])
    first, second = printed.split("as job ")[1].split(";")[0].split(", ")
    job = cluster.ask("scontrol", "show", "job", second)
    for setting in ["Partition=chosen", "TimeLimit=00:07:00", "MinMemoryNode=300M", "Throttle=2", "Comment=a b"]:
        assert setting in job
    times = [
        cluster.ask("squeue", "-h", "-t", "all", "-j", job, "-o", form).split()
        for job, form in [(first, "%e"), (second, "%S")]
    ]
    assert max(times[0]) <= min(times[1])
    assert not any(name in script.read_text() for script in Path("out $x").rglob("*.sh") for name in names)
    assert "submitted" not in cluster.run(ON_SLURM)


def test_a_cancelled_task_is_run_again_and_a_queued_one_is_not(bittp, cluster):
    # The first would keep sbatch from returning, and each of the others would hide the jobs.
    habits = "SBATCH_WAIT=1 SQUEUE_STATES=F SQUEUE_PARTITION=chosen SQUEUE_USERS=nobody SQUEUE_ACCOUNT=other"
    user = copy.copy(cluster)
    user.enter = cluster.enter + habits.split()
    gate = "echo >> started-$2; until [ -e open ]; do sleep 0.1; done"
    script = f'{gate}; {bittp.binary} solve $1 --rounds 2 --seed $2 --out "$3"'
    write_study(contender("gated", command=["sh", "-c", script, "sh", "{instance_path}", "{seed}", "{out}"]))
    job = user.run(f"{ON_SLURM} --no-wait").split("as job ")[1].split(";")[0]
    assert [row["status"] for row in table("out $x/results.csv")] == ["missing"] * 3
    wait_until(Path("started-1").exists)

    assert "submitted" not in user.run(f"{ON_SLURM} --no-wait")

    # The user logs in again, waits a while, and leaves.
    waiting = cluster.start(ON_SLURM)
    assert waiting.stdout.readline().startswith("3 of 3 runs to do")
    waiting.send_signal(signal.SIGINT)
    assert "submitted" not in cluster.finish(waiting, status=130)

    cluster.ask("scancel", f"{job}_0")
    wait_until(lambda: f"{job}_0" not in cluster.ask("squeue", "--array"))
    Path("open").touch()
    wait_until(lambda: not cluster.ask("squeue", "--noheader"))
    assert len(finished("out $x")) == 2
    assert "submitted 1 runs" in cluster.run(ON_SLURM)
    assert [len(Path(f"started-{seed}").read_text()) for seed in [1, 2, 3]] == [2, 1, 1] and len(fronts("out $x")) == 3


def test_a_finished_task_whose_result_is_not_in_sight_yet_is_not_submitted_again(bittp, cluster):
    write_study(contender("one"), head="seeds = 1\nbudget.rounds = 1")
    cluster.run(ON_SLURM)
    Path("out $x/runs").rename("hidden")
    assert "submitted" not in cluster.run(f"{ON_SLURM} --no-wait")


def test_a_failed_task_and_a_refused_job_are_reported(bittp, cluster):
    write_study(contender("broken", command=["false", "{out}"]), head="seeds = 1\nbudget.rounds = 1")
    assert "`broken` on made, seed 1 failed: exit status: 1" in cluster.run(ON_SLURM, status=1)
    write_study(contender("one"), head="budget.rounds = 1\nslurm.partition = 'absent'")
    assert "invalid partition" in cluster.run(ON_SLURM, status=1).lower()


def test_a_machine_without_slurm_says_so(bittp):
    write_study(contender("one"))
    assert "cannot run sbatch, which is part of Slurm" in bittp.run(
        ON_SLURM, status=1, env=os.environ | {"PATH": "/absent"}
    )


def test_a_python_function_is_a_contender_on_slurm(bittp, cluster, with_package):
    Path("mine.py").write_text("import bittp\ndef sample(*given): return bittp.sampler('tabu')(*given)")
    Path("script.py").write_text("""
import bittp, mine
contenders = [{"name": "mine", "sampler": mine.sample}, {"name": "tabu", "sampler": "tabu"}]
study = {"instances": ["made.ttp"], "seeds": 1, "budget": {"rounds": 2}, "contenders": contenders}
print(*(row["status"] for row in bittp.compare(study, "out", executor="slurm")))
""")
    assert cluster.ask("python3", "script.py") == "ok ok\n"
    assert fronts("out")[0][1] == fronts("out")[1][1]


def test_a_benchmark_name_is_an_instance_on_slurm(bittp, cluster):
    name = "a280_n279_uncorr_01"
    bittp.run(f"fetch {name} --from {published() / 'cities'}")
    Path("study.toml").write_text(f"instances = ['{name}']\nseeds = 1\nbudget.rounds = 1\n[[contenders]]\nname = 'a'")
    cluster.run("compare study.toml --out out --executor slurm")
    bittp.run("compare study.toml --out here")
    assert fronts("out") == fronts("here") and [row["status"] for row in table("out/results.csv")] == ["ok"]
