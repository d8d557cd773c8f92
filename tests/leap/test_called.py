"""Leap's components under the run's cap, when Python code calls them."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

PLUGIN = """
import bittp

def sample(subproblem, context, **options):
    solver = bittp.qubo_solver("leap-bqm", **options)
    while solver(bittp.Qubo([1.0, context.random.random()], []), context):
        pass
    return [bittp.Solution([0, 1, 2, 3], [])]

if __name__ == "__main__":
    bittp.serve_sampler(sample)
"""
WAYS = {"function": "type = 'python', function = 'mine:sample'"}
WAYS["subprocess"] = "type = 'external', command = ['python3', 'mine.py']"


def python(code):
    done = subprocess.run([sys.executable, "-c", f"import bittp, mine\n{code}"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


@pytest.fixture(autouse=True)
def plugin(bittp, with_package):
    Path("mine.py").write_text(PLUGIN)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(("runs", "own"), [(10, 600), (600, 10)])
@pytest.mark.full
def test_all_calls_of_a_run_share_the_lower_cap(leap, way, runs, own):
    sampler = f"sampler = {{ {WAYS[way]}, options.max_charge_secs = {own} }}"
    Path("run.toml").write_text(f"max_charge_secs = {runs}\nscalarizer.type = 'weighted-sum'\n{sampler}")
    done = python("bittp.solve('made.ttp', config='run.toml', rounds=1, threads=2).save('out')")
    record = json.loads(Path("out/run.json").read_text())
    charged = sum(job.answer["data"]["info"]["charge_time"] for job in leap.jobs) / 1e6
    assert record["ending"]["reason"] == "stopped" and f"endpoint is {leap.url}" in done.stderr
    assert 6 < record["components"][1]["cost"]["charge_secs"] == charged <= 10


def test_calls_outside_a_run_have_their_own_cap(leap):
    done = python("mine.sample(None, bittp.Context(bittp.generate(4), 1), max_charge_secs=10)")
    assert "`max_charge_secs` (10 s)" in done.stderr
    assert 6 < sum(job.answer["data"]["info"]["charge_time"] for job in leap.jobs) / 1e6 <= 10


def test_python_refuses_a_run_that_cannot_finish_under_its_cap(leap):
    call = "bittp.solve('made.ttp', preset='paper-leap', set={'max_charge_secs': 99})"
    done = python(f"try:\n    {call}\nexcept bittp.InputError as error:\n    print(error)")
    assert "at least 100.0 s" in done.stdout and not leap.requests
