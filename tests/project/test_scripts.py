"""The scripts and the workflow, as far as they can be tried without the systems that they are for."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from program import REPOSITORY, TARGET

#: It stands for a Python, notes how it is called, and makes a venv of copies of itself.
PYTHON = """#!/bin/sh
echo "$0 $*" >> calls
if [ "$2" = venv ]; then mkdir -p "$3/{programs}" && cp "$0" "$3/{programs}/python"; fi
"""


@pytest.mark.parametrize(
    ("system", "python", "programs"),
    [("msys", "python", "Scripts"), ("cygwin", "python", "Scripts"), ("darwin25", "python3", "bin")],
)
def test_the_systems_python_makes_the_venv_and_that_installs_the_packages(system, python, programs):
    fake = Path("bin", python).absolute()
    fake.parent.mkdir()
    fake.write_text(PYTHON.format(programs=programs))
    fake.chmod(0o755)
    script = f'OSTYPE={system}; source "$0"; install_packages wanted.txt'
    environment = {**os.environ, "PATH": f"{fake.parent}{os.pathsep}{os.environ['PATH']}"}
    subprocess.run(["bash", "-euc", script, REPOSITORY / "tests/support/environment.sh"], env=environment, check=True)
    made, installed = Path("calls").read_text().splitlines()
    assert made == f"{fake} -m venv .venv"
    assert installed.startswith(f".venv/{programs}/python -m pip install") and installed.endswith("=wanted.txt")


def test_the_workflow_builds_for_old_linux_and_uses_nothing_that_is_retired():
    workflow = (REPOSITORY / ".github/workflows/check.yml").read_text()
    # PEP 599 gives manylinux2014 this version.
    assert re.findall(r'linux-gnu, glibc: "(.*)"', workflow) == ["2.17"] * workflow.count("linux-gnu")
    assert "manylinux2014" in workflow and 'zigbuild --release --locked --target "$TARGET.$GLIBC"' in workflow
    # The first versions on Node 24.
    least = {"checkout": 5, "setup-python": 6, "upload-artifact": 6}
    assert all(int(version) >= least[name] for name, version in re.findall(r"actions/(.*)@v(\d+)", workflow))
    assert not re.search("ubuntu-2[02]|macos-1[34]", workflow)


def test_the_python_module_asks_for_the_gil():
    """Only a free-threaded Python could show it, and PyO3's default is the claim to need none."""
    modules = re.findall(r"#\[pymodule\b(.*)\]", (REPOSITORY / "hosts/python/src/lib.rs").read_text())
    assert modules == ["(gil_used = true)"]


def test_no_test_in_rust_lies_where_cargo_would_pass_over_it():
    listed = subprocess.check_output(["cargo", "metadata", "--no-deps", "--format-version=1"], cwd=REPOSITORY)
    targets = [target for package in json.loads(listed)["packages"] for target in package["targets"]]
    untested = [target for target in targets if not target["test"]]
    for target in untested:
        root = Path(target["src_path"])
        for file in root.parent.rglob("*.rs") if root.name == "lib.rs" else [root]:
            assert "#[test]" not in file.read_text(), f"{file} is not built for tests; move its test under tests/"
    assert [target["name"] for target in untested if target["src_path"].endswith("lib.rs")] == ["_native"]


@pytest.mark.full
def test_the_main_jobs_for_windows_pass_here_too(with_package):
    """Otherwise only a run under Wine would show that the script has fallen behind the program."""
    subprocess.run([sys.executable, REPOSITORY / "tests/systems/main_jobs.py", TARGET / "debug"], check=True)
