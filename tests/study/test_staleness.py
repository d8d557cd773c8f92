"""A stored run counts only while all that decided it is as it was. test_artifact.py has Python's modules."""

import os
from pathlib import Path

import pytest
from studies import contender, write_study

COMPARE = "compare study.toml --out out"
HEAD = "seeds = 2\nbudget.rounds = 1"


def to_do(bittp, flags=""):
    return int(bittp.run(f"{COMPARE} {flags}").split()[0])


def write_program(bittp, path, comment=""):
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_text(f'#!/bin/sh\n#{comment}\n{bittp.binary} solve "$1" --rounds 1 --out "$2"\n')
    Path(path).chmod(0o755)


@pytest.mark.parametrize(
    ("words", "path"),
    [
        (["./a.out"], "a.out"),
        (["solver"], "bin/solver"),
        (["env", "A=1", "solver"], "bin/solver"),
        (["sh", "-c", './solver.v2 "$@"', "sh"], "solver.v2"),
    ],
)
@pytest.mark.full
def test_a_program_that_is_replaced(bittp, monkeypatch, words, path):
    monkeypatch.setenv("PATH", f"{Path('bin').absolute()}{os.pathsep}{os.environ['PATH']}")
    write_program(bittp, path)
    write_study(contender("mine", command=[*words, "{instance_path}", "{out}"]), head=HEAD)
    assert (to_do(bittp), to_do(bittp)) == (2, 0)
    write_program(bittp, path, "changed")
    assert (to_do(bittp), to_do(bittp)) == (2, 0)


@pytest.mark.parametrize(
    ("word", "path", "stale"),
    [("my weights.dat", "my weights.dat", 2), ("--data=w.npy", "w.npy", 2), ("{instance}-{seed}.x", "made-2.x", 1)],
)
@pytest.mark.full
def test_an_argument_that_is_a_file(bittp, word, path, stale):
    write_program(bittp, "a.out")
    Path(path).write_text("1")
    write_study(contender("mine", command=["./a.out", "{instance_path}", "{out}", word]), head=HEAD)
    assert (to_do(bittp), to_do(bittp)) == (2, 0)
    Path(path).write_text("22")
    assert (to_do(bittp), to_do(bittp)) == (stale, 0)
    assert not list(Path("out").rglob(path))


def test_a_file_among_a_plugins_options(bittp):
    Path("idea.py").write_text("import bittp\nbittp.serve_refiner(lambda subproblem, start, context, table: start)")
    Path("table.json").write_text("1")
    plugin = "{ type = 'external', command = ['python3', 'idea.py'], options.table = 'table.json' }"
    write_study(contender("mine", set=f"{{ refiners = [{plugin}] }}"), head="seeds = 1\nbudget.rounds = 1")
    assert (to_do(bittp), to_do(bittp)) == (1, 0)
    Path("table.json").write_text("22")
    assert "changed since: table.json" in bittp.run(f"{COMPARE} --dry-run")


@pytest.mark.full
def test_bounds_that_steer_the_thinning(bittp):
    for cap, stale in [("", 0), ("max_points = 5", 2)]:
        write_study(contender("one"), head=f"{HEAD}\n{cap}\nbounds = [0, 9000, 30000]")
        assert (to_do(bittp), to_do(bittp)) == (2, 0)
        for bounds in ["bounds = [0, 5000.5, 30000]", ""]:
            write_study(contender("one"), head=f"{HEAD}\n{cap}\n{bounds}")
            assert (to_do(bittp), to_do(bittp)) == (stale, 0)
