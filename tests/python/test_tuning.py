"""Options' ranges, and the scenario for irace."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import bittp
import pytest
from program import REPOSITORY, Program, published, tool

MAKERS = {"sampler": bittp.sampler, "refiner": bittp.refiner, "scalarizer": bittp.scalarizer}
MAKERS |= {"archive": bittp.archive, "qubo-solver": bittp.qubo_solver}


def test_each_number_has_a_range_and_is_refused_just_outside_it():
    listed = [one for one in bittp.components() if one["name"] not in ["dynamic", "external", "python"]]
    assert all(one in json.loads(Program().run("list --json")) for one in listed)
    numbers = [(one, option) for one in listed for option in one["options"] if option["type"] in ["integer", "number"]]
    assert [(one["name"], option["name"]) for one, option in numbers if not option["range"]] == []
    for one, option in numbers:
        (least, most), step = option["range"], 1 if option["type"] == "integer" else 1e-7
        assert option["default"] is None or least <= option["default"] <= most
        for value in [least - step, most + step * (1 if step == 1 else most)]:
            with pytest.raises(bittp.InputError, match=option["name"]):
                MAKERS[one["kind"]](one["name"], **{option["name"]: value})


def test_the_search_space_reaches_into_the_steps(monkeypatch):
    monkeypatch.syspath_prepend(REPOSITORY / "examples" / "python")
    from search_space import search_space

    space = {parameter.key: parameter for parameter in search_space()}
    assert space["sampler.steps.1.probability"].range == (0, 1) and "tuned" in space["sampler.start"].choices
    assert space["sampler.steps.2.sampler.moves_per_city"].range == (250, 4000)
    defaults, instance = {key: parameter.default for key, parameter in space.items()}, bittp.generate(10)
    assert bittp.dry_run(instance, set=defaults) == bittp.dry_run(instance)


def test_the_scenario_has_no_key_that_irace_4_has_removed():
    keys = set(re.findall(r"^(\w+) *=", (REPOSITORY / "examples/irace/scenario.txt").read_text(), re.MULTILINE))
    assert "targetRunner" in keys and not keys & {
        "digits",
        "forbiddenFile",
        "forbiddenExps",
        "targetRunnerLauncherArgs",
    }


@pytest.mark.full
def test_irace_runs_the_scenario(monkeypatch):
    shutil.copytree(REPOSITORY / "examples" / "irace", "irace")
    names = Path("irace/instances.txt").read_text().split()
    Program().run(f"fetch {' '.join(names)} --from {published() / 'tsplib'}")
    Path("bin").mkdir()
    Path("bin/bittp").symlink_to(Program().binary)
    monkeypatch.setenv(
        "PATH", os.pathsep.join([os.path.abspath("bin"), os.path.dirname(sys.executable), os.environ["PATH"]])
    )
    monkeypatch.setenv("RUN_SECONDS", "0.02")
    script = 'irace::irace.cmdline("--max-experiments 40 --iterations 1 --first-test 2 --mu 2 --seed 1")'
    done = subprocess.run([tool("Rscript"), "-e", script], cwd="irace", capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    _, *switches = done.stdout.split("as commandlines")[1].splitlines()[1].split()
    assert len(switches) == 5
    Program().run(f"solve {names[0]} --preset score --rounds 1 --dry-run {' '.join(switches)}")
