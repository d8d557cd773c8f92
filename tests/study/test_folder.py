"""A study's folder is the user's too: nothing of theirs is lost, and damage to the study's own files is mended."""

import os
from pathlib import Path

import pytest
from program import wait_until
from studies import contender, finished, table, write_study

COMPARE = "compare study.toml --out out"
HEAD = "seeds = 2\nbudget.rounds = 1"


@pytest.fixture(autouse=True)
def study(bittp):
    write_study(contender("one"), head=HEAD)


def put(name, text="mine"):
    Path("out", name).parent.mkdir(parents=True, exist_ok=True)
    Path("out", name).write_text(text)


def test_the_users_files_stay_beside_the_studys(bittp):
    names = ["figures/architecture.svg", "tables/attainment-mine.csv", "unfinished/draft/a.tex", "provenance/code/a.py"]
    names += ["instances/made.ttp", "runs/notes.txt", "set-aside/a", "study.lock"]
    for name in names:
        put(name)
    for _ in range(2):
        bittp.run(COMPARE)
        assert all(Path("out", name).read_text() == "mine" for name in names)


@pytest.mark.parametrize(
    "name", ["tables/main.tex", "results.csv", "report.html", "figures/made-fronts.svg", "provenance/record.json"]
)
def test_a_file_that_is_in_the_way_stops_the_study_before_it_runs(bittp, name):
    put(name)
    for flag in ["--dry-run", "--report-only", ""]:
        assert f"{name}: was not written by this study" in bittp.run(f"{COMPARE} {flag}", status=2)
    assert [path for path in Path("out").rglob("*") if path.is_file()] == [Path("out", name)]
    assert Path("out", name).read_text() == "mine"


def test_a_file_whose_name_only_the_results_bring_up_is_spared_too(bittp):
    put("provenance/configs/one.toml")
    assert "was not written by this study" in bittp.run(COMPARE, status=1)
    assert Path("out/provenance/configs/one.toml").read_text() == "mine" and len(finished("out")) == 2


@pytest.mark.parametrize("has_record", [True, False])
def test_an_edited_file_of_the_report_is_set_aside(bittp, has_record):
    bittp.run(COMPARE)
    bittp.run(COMPARE)
    assert not Path("out/set-aside").exists()
    put("tables/main.tex")
    if not has_record:
        Path("out/provenance/record.json").unlink()
    assert "set-aside/report.1" in bittp.run(COMPARE)
    assert Path("out/set-aside/report.1/tables/main.tex").read_text() == "mine"
    bittp.run("verify out")


@pytest.mark.parametrize("text", ["", "{", "[]", '{"format_version": 2}'])
@pytest.mark.full
def test_a_result_that_cannot_be_read_is_done_again(bittp, text):
    bittp.run(COMPARE)
    next(iter(finished("out"))).write_text(text)
    Path("out/study.lock").unlink()
    bittp.run(f"{COMPARE} --report-only", status=1)
    assert sorted(row["message"] for row in table("out/results.csv")) == ["", "result.json is not readable"]
    assert bittp.run(COMPARE).startswith("1 of 2") and Path("out/study.lock").exists()
    bittp.run("verify out")


def test_a_result_of_a_later_release_is_not_taken_for_damage(bittp):
    bittp.run(COMPARE)
    next(iter(finished("out"))).write_text('{"format_version": 99}')
    assert "upgrade bittp" in bittp.run(COMPARE, status=1)


def test_a_folder_holds_one_kind_of_result(bittp):
    commands = [COMPARE, "solve made.ttp --rounds 1 --overwrite --out out"]
    commands.append("export made.ttp --format windows --count 2 --max-variables 9 --out out")
    for first in commands:
        bittp.run(first)
        before = {path: path.read_bytes() for path in Path("out").rglob("*") if path.is_file()}
        for second in commands:
            if second != first:
                bittp.run(second, status=2)
        assert before == {path: path.read_bytes() for path in Path("out").rglob("*") if path.is_file()}
        Path("out").rename(first.split()[0])


def test_a_study_stays_out_of_the_folder_of_a_run_that_has_saved_nothing_yet(bittp):
    plugin = "sampler = { type = 'external', command = ['sh', '-c', 'touch started; sleep 600'] }"
    Path("run.toml").write_text(plugin)
    child = bittp.start("solve made.ttp --config run.toml --rounds 1 --out out")
    try:
        wait_until(Path("started").exists)
        assert "is in use" in bittp.run(COMPARE, status=2)
    finally:
        child.terminate()
        child.communicate()


def test_a_dry_run_writes_nothing(bittp):
    bittp.run(f"{COMPARE} --dry-run")
    assert not Path("out").exists()


@pytest.mark.parametrize("kind", ["pipe", "device"])
def test_a_file_without_an_end_is_a_fault(bittp, kind):
    bittp.run(COMPARE)
    run = next(iter(finished("out"))).parent
    paths = [
        run / "result.json",
        run / "front.x",
        run / "history.f",
        run / "run.json",
        *Path().glob("out/instances/*/*"),
    ]
    for path in [*paths, Path("out/results.csv"), Path("out/provenance/record.json")]:
        path.rename("whole")
        os.mkfifo(path) if kind == "pipe" else os.symlink("/dev/zero", path)
        assert path.name in bittp.run("verify out", status=1)
        os.replace("whole", path)


def test_too_many_runs_are_refused_in_little_memory(bittp):
    sweep = f"{{ scalarizer.batch = {list(range(4, 104))}, iteration.max = {list(range(1, 101))} }}"
    write_study(contender("one", sweep=sweep, ablate=True), head="seeds = 100000\nbudget.rounds = 1")
    child = bittp.start(COMPARE)
    assert "more than 1000000 runs" in child.stdout.read()
    assert os.wait4(child.pid, 0)[2].ru_maxrss < 500_000


@pytest.mark.parametrize(
    ("line", "advice"), [('only = ["C:\\Users\\me"]', "single quotes"), (".".join("a" * 20000) + " = 1", "deep")]
)
def test_a_study_file_that_is_no_toml_says_why(bittp, line, advice):
    write_study(contender("one"), head=line)
    assert advice in bittp.run(COMPARE, status=2)
