"""`bittp.compare`, and the examples."""

import csv
import dataclasses
import functools
import importlib
import os
import sys
from pathlib import Path

import bittp
import pytest
from program import REPOSITORY, Program, published

EXAMPLES = REPOSITORY / "examples" / "python"
MINE = """
import bittp
def sample(subproblem, context, fails=False):
    assert not fails, "as asked"
    return bittp.sampler("tabu")(subproblem, context)
"""


@pytest.fixture
def mine(monkeypatch):
    """In a package that only this process has on its path."""
    Path("code/lab").mkdir(parents=True)
    Path("code/lab/mine.py").write_text(MINE)
    monkeypatch.syspath_prepend(Path("code").absolute())
    yield importlib.import_module("lab.mine").sample
    del sys.modules["lab.mine"], sys.modules["lab"]


def study_of(instance, *contenders):
    return {"instances": [instance], "seeds": 2, "budget": {"rounds": 2}, "contenders": contenders}


@pytest.mark.full
def test_a_function_is_a_contender_until_its_file_changes(instance, mine):
    import pandas

    study = study_of(instance, {"name": "mine", "sampler": mine}, {"name": "tabu", "sampler": "tabu"})
    rows = bittp.compare(study, "out")
    frame = pandas.DataFrame(rows)
    pandas.testing.assert_series_equal(frame.hypervolume, pandas.read_csv("out/results.csv").hypervolume)
    assert frame.hypervolume[:2].tolist() == frame.hypervolume[2:].tolist() and rows.answer["leader"] is None
    assert bittp.compare(study, "out") == rows and "lab.mine:sample" in Path("out/provenance/study.toml").read_text()
    assert Program().run("verify out").startswith("valid") and Path("out/provenance/code/code/lab/mine.py").exists()
    Path("code/lab/__init__.py").write_text("")
    Path("code/lab/mine.py").write_text(MINE + "from . import helpers\n")
    for text in ["", "LIMIT = 22"]:
        Path("code/lab/helpers.py").write_text(text)
        earlier, rows = rows, bittp.compare(study, "out")
        assert rows[0]["seconds"] != earlier[0]["seconds"] and rows[2:] == earlier[2:]
    Path("code/lab/mine.py").write_text(MINE.replace("fails=False", "fails=True"))
    with pytest.raises(bittp.RunError, match="(?s)2 runs failed.*as asked") as raised:
        bittp.compare(study, "out")
    assert [row["status"] for row in raised.value.result] == ["failed", "failed", "ok", "ok"]


def test_a_file_gives_the_commands_results(command):
    Path("study.toml").write_text(
        "instances = ['made.ttp']\nseeds = 2\nbudget.rounds = 2\ncontenders = [{ name = 'a' }]"
    )
    command.run("compare study.toml --out theirs")
    expected = [
        float(row["hypervolume"]) for row in csv.DictReader(Path("theirs/results.csv").read_text().splitlines())
    ]
    assert [row["hypervolume"] for row in bittp.compare("study.toml")] == pytest.approx(expected)


def test_what_cannot_be_imported_is_refused(instance, mine):
    for function in [lambda *_: [], functools.partial(mine, fails=object())]:
        with pytest.raises(bittp.InputError, match="must be importable"):
            bittp.compare(study_of(instance, {"name": "mine", "sampler": function}), "out")
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("heavy_last.py --cities 12 --seconds 0.5 --seeds 1", "heavy last"),
        ("nsga2.py --cities 12 --seconds 0.5 --seeds 1", "NSGA-II"),
        ("tune.py --trials 2 --seconds 0.02 --max-cities 76 --source {}/tsplib", "untuned"),
    ],
)
@pytest.mark.full
def test_the_example_runs(with_package, arguments, words):
    arguments = arguments.format(published()) if "--source" in arguments else arguments
    assert words in Program(sys.executable).run(f"{EXAMPLES}/{arguments}")


@pytest.mark.full
def test_the_notebook_runs_and_shows_progress_and_a_figure(with_package):
    import nbclient
    import nbformat

    notebook = nbformat.read(EXAMPLES / "first_steps.ipynb", 4)
    nbclient.NotebookClient(notebook, timeout=120).execute()
    progress, result = notebook.cells[1].outputs
    assert progress.output_type == "display_data" and "<svg" in result.data["text/html"]
    assert any("image/png" in output.data for output in notebook.cells[4].outputs)


def test_the_score_is_there_too(instance):
    parts = {"preset": "score", "sampler": "memetic", "config": {"scalarizer": {"lines": 2}}}
    result = bittp.solve(instance, rounds=2, seed=2, **parts)
    time, profit = instance.evaluate(result.solutions[0])
    rows = bittp.compare({**study_of(instance, {"name": "score", **parts}), "measure": "score"})
    assert rows[1]["score"] == result.score == profit - instance.renting_ratio * time


def test_instances_whose_names_differ_only_in_case_get_files_that_do_not():
    twins = [dataclasses.replace(bittp.generate(8, seed=seed), name=name) for seed, name in enumerate(["A", "a"])]
    study = {"instances": twins, "seeds": 1, "budget": {"rounds": 1}, "contenders": [{"name": "one"}]}
    assert [row["instance"] for row in bittp.compare(study, out="out")] == ["A", "a"]
    files = [str(path).lower() for path in Path("out").rglob("*.ttp")]
    assert len(set(files)) == len(files)


def test_an_instance_object_does_not_replace_the_file_that_it_came_from():
    Path("instances").mkdir()
    bittp.generate(8).write("instances/mine.ttp")
    source = Path("instances/mine.ttp").read_bytes()
    changed = dataclasses.replace(bittp.read_instance("instances/mine.ttp"), renting_ratio=7.0)
    assert [row["instance"] for row in bittp.compare(study_of(changed, {"name": "one"}), out=".")] == ["mine"] * 2
    assert Path("instances/mine.ttp").read_bytes() == source


@pytest.mark.full
def test_the_folder_of_a_function_has_no_path_of_the_machine(instance, mine):
    sampler = {"type": "python", "function": "lab.mine:sample", "file": os.path.abspath("code/lab/mine.py")}
    bittp.compare(study_of(instance, {"name": "mine", "sampler": mine}, {"name": "same", "sampler": sampler}), "out")
    for path in Path("out").rglob("*"):
        if path.is_file() and path.name != "log.txt":
            assert os.getcwd() not in path.read_text() and sys.prefix not in path.read_text(), path


def test_a_dry_run_keeps_nothing_and_a_result_has_its_arrays():
    instance = bittp.generate(20, 2)
    study = {"instances": [instance], "seeds": 2, "budget": {"rounds": 2}, "contenders": [{"name": "default"}]}
    before = set(Path().iterdir())
    assert bittp.compare(study, dry_run=True).summary.startswith("2 of 2") and set(Path().iterdir()) == before
    comparison = bittp.compare(study, "out")
    for row in comparison:
        run = ("default", row["instance"], row["seed"])
        front, bounds = comparison.fronts[run], comparison.bounds[row["instance"]]
        assert bittp.hypervolume(front, bounds) == pytest.approx(row["hypervolume"])
        assert comparison.curves[run][-1].tolist() == pytest.approx([row["seconds"], row["hypervolume"]])
