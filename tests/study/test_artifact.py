"""A study's folder: what it keeps, what makes its runs stale, and verifying it elsewhere."""

import hashlib
import json
import shutil
from pathlib import Path

import pytest
from program import BINARIES, Program
from studies import contender, table, write_front, write_study

COMPARE = "compare study.toml --out out"
IDEA = """
import sys, bittp, helpers
sys.path.append("site-packages")
import tool
bittp.serve_refiner(lambda subproblem, start, context: start)
"""


def with_an_idea(kind="plugin"):
    """A contender that imports a module of the user's and an installed package."""
    Path("helpers.py").write_text("LIMIT = 1\n")
    Path("unused.py").write_text("")
    Path("site-packages/tool-1.0.dist-info").mkdir(parents=True)
    Path("site-packages/tool-1.0.dist-info/RECORD").write_text("tool.py,,\n")
    Path("site-packages/tool.py").write_text("")
    if kind == "plugin":
        Path("idea.py").write_text(IDEA)
        Path("idea.toml").write_text("refiners = [{ type = 'external', command = ['python3', 'idea.py'] }]")
        return contender("idea", config="idea.toml")
    Path("idea.py").write_text(IDEA.replace("bittp, ", "").rpartition("bittp.serve")[0])
    Path("run.sh").write_text(f'python3 idea.py && {Program().binary} solve "$1" --rounds 1 --out "$2"')
    return contender("idea", command=["sh", "run.sh", "{instance_path}", "{out}"])


@pytest.mark.parametrize("kind", ["plugin", "command"])
@pytest.mark.full
def test_a_changed_module_makes_its_runs_stale(bittp, kind):
    write_study(with_an_idea(kind), contender("plain"), head="seeds = 2\nbudget.rounds = 1")
    bittp.run(COMPARE)
    assert {"what": "tool", "which": "1.0", "runs": "2"} in table("out/tables/environment.csv")
    Path("unused.py").write_text("# changed")
    assert bittp.run(COMPARE).startswith("0 of 4")

    Path("helpers.py").write_text("LIMIT = 22\n")
    bittp.run(f"{COMPARE} --report-only")
    assert [row["status"] for row in table("out/results.csv")] == ["missing", "missing", "ok", "ok"]
    printed = bittp.run(COMPARE)
    assert printed.startswith("2 of 4") and "changed since: helpers.py" in printed
    assert len(list(Path("out/set-aside").rglob("front.x"))) == 2 and bittp.run(COMPARE).startswith("0 of 4")
    assert Path("out/provenance/code/helpers.py").read_text() == "LIMIT = 22\n"


@pytest.mark.parametrize("change", ["file", "version"])
@pytest.mark.full
def test_a_changed_package_makes_its_runs_stale_even_without_the_logs(bittp, change):
    write_study(with_an_idea(), contender("plain"), head="seeds = 1\nbudget.rounds = 1")
    bittp.run(COMPARE)
    for log in Path("out").rglob("log.txt"):
        log.unlink()
    assert bittp.run(f"{COMPARE} --dry-run").startswith("0 of 2")
    if change == "file":
        Path("site-packages/tool.py").write_text("# changed")
    else:
        Path("site-packages/tool-1.0.dist-info").rename("site-packages/tool-1.1.dist-info")
    assert bittp.run(f"{COMPARE} --any-build").startswith("0 of 2")
    printed = bittp.run(COMPARE)
    assert printed.startswith("1 of 2") and "changed since: the package tool" in printed
    assert bittp.run(f"{COMPARE} --dry-run").startswith("0 of 2")


def test_a_module_that_changes_during_a_run_fails_it(bittp):
    write_study(with_an_idea(), head="seeds = 1\nbudget.rounds = 1")
    Path("helpers.py").write_text("import os\nos.utime(__file__, (1, 1))")
    assert "helpers.py changed while the study ran" in bittp.run(COMPARE, status=1)


def test_a_project_that_moves_keeps_its_runs_and_watches_the_moved_modules(bittp):
    write_study(with_an_idea(), head="seeds = 1\nbudget.rounds = 1")
    bittp.run(COMPARE)
    shutil.copytree(".", "copy", ignore=shutil.ignore_patterns("copy"))
    assert bittp.run(f"{COMPARE} --dry-run", cwd="copy").startswith("0 of 1")
    Path("copy/helpers.py").write_text("LIMIT = 22\n")
    assert bittp.run(f"{COMPARE} --dry-run", cwd="copy").startswith("1 of 1")


@pytest.fixture
def moved(bittp):
    """A finished study in `elsewhere`, with nothing left of what it was made from."""
    write_front("given.f", [(4000, 0), (4200, 9000)])
    entries = [with_an_idea(), contender("paper", preset="paper", ablate=True), contender("given", front="given.f")]
    write_study(*entries, head="seeds = 2\nbudget.rounds = 1")
    bittp.run(COMPARE)
    Path("out").rename("elsewhere")
    for path in [path for path in Path().iterdir() if path.is_file()]:
        path.unlink()
    return Path("elsewhere")


@pytest.mark.full
def test_a_moved_study_verifies_and_holds_what_it_was_made_from(bittp, moved):
    before = {path: path.stat().st_mtime_ns for path in moved.rglob("*")}
    printed = bittp.run("verify elsewhere")
    assert "of 8 runs evaluated again" in printed and "Another build" not in printed
    assert json.loads((moved / "answer.json").read_text())["headline"] in printed
    assert before == {path: path.stat().st_mtime_ns for path in moved.rglob("*")}
    assert "valid: " in Program(BINARIES / "probe").run("verify elsewhere")
    assert {path.name for path in moved.glob("provenance/code/*")} == {"helpers.py", "idea.py", "idea.toml"}
    assert "ablate = true" in (moved / "provenance/study.toml").read_text()
    assert [row["what"] for row in table(moved / "tables/environment.csv")] == ["machine", "bittp", "Python", "tool"]

    [instance] = moved.glob("instances/*/made.ttp")
    bittp.run(f"solve {instance} --config elsewhere/provenance/configs/paper.toml --out again")
    assert Path("again/front.x").read_bytes() == next(moved.glob("runs/made/paper/1-*/front.x")).read_bytes()


@pytest.mark.full
def test_any_edit_or_loss_is_found_and_named(bittp, moved):
    run = next(moved.glob("runs/made/paper/1-*"))
    files = [run / name for name in ["front.x", "front.f", "history.f", "run.json", "result.json"]]
    files += [
        moved / name for name in ["results.csv", "answer.json", "report.html", "tables/main.tex", "tables/tests.csv"]
    ]
    files += [*moved.glob("instances/*/*"), moved / "provenance/code/helpers.py", moved / "figures/made-fronts.svg"]
    for path in [*files, moved / "provenance/record.json"]:
        whole = path.read_text()
        head, _, tail = whole.rpartition("1")
        path.write_text(f"{head}2{tail}")
        faults = bittp.run("verify elsewhere", status=1).partition("does not verify")[2].splitlines()[1:-1]
        assert [fault.split()[0] for fault in faults] == [path.relative_to(moved).as_posix()]
        path.unlink()
        assert path.relative_to(moved).as_posix() in bittp.run("verify elsewhere", status=1 if path in files else 2)
        path.write_text(whole)
    bittp.run("verify elsewhere")


def digest(text):
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def forge(path, old, new):
    """Edits a sealed file, and seals it again."""
    body = path.read_text().rpartition(',"seal":')[0]
    assert old in body
    body = body.replace(old, new, 1)
    path.write_text(f'{body},"seal":"{digest(body + "}")}"}}')


@pytest.mark.parametrize("program", ["bittp-under-test", "probe"])
@pytest.mark.full
def test_an_edit_with_all_its_digests_made_anew_is_still_found(moved, program):
    bittp, record, results = Program(BINARIES / program), moved / "provenance/record.json", moved / "results.csv"
    whole = results.read_text()
    results.write_text(whole.replace(",ok,0.", ",ok,1.", 1))
    forge(record, digest(whole), digest(results.read_text()))
    assert "results.csv does not follow from the runs: row 1, `hypervolume`" in bittp.run("verify elsewhere", status=1)

    result = next(moved.glob("runs/made/paper/1-*/result.json"))
    whole = result.read_text()
    forge(result, '"points":[[', '"points":[[1')
    forge(record, digest(whole), digest(result.read_text()))
    assert "result.json does not have the times and profits" in bittp.run("verify elsewhere", status=1)


@pytest.mark.full
def test_a_report_takes_no_damaged_run_and_the_next_call_repeats_it(bittp):
    write_study(contender("good"), contender("poor", set="{ sampler.type = 'none' }"))
    bittp.run(COMPARE)
    good, poor = (sorted(Path("out/runs/made", name).iterdir()) for name in ["good", "poor"])
    shutil.copytree(good[0], poor[0], dirs_exist_ok=True)
    (poor[1] / "result.json").write_text(
        (poor[1] / "result.json").read_text().replace('"points":[', '"points":[[1,99999],')
    )
    (good[2] / "front.x").unlink()
    (good[1] / "log.txt").unlink()
    assert "missing or was changed count as failed, and there are 3" in bittp.run(f"{COMPARE} --report-only", status=1)
    assert [row["message"] for row in table("out/results.csv") if row["status"] == "failed"] == [
        "front.x is missing",
        "result.json is that of another run",
        "result.json was changed after the run",
    ]
    bittp.run("verify out", status=1)
    assert bittp.run(COMPARE).startswith("3 of 6")
    bittp.run("verify out")


def test_no_token_is_copied_into_the_folder(bittp):
    token = "DEV-" + "0123456789" * 4
    write_study(with_an_idea(), head="seeds = 1\nbudget.rounds = 1")
    Path("helpers.py").write_text(f"TOKEN = '{token}'")
    bittp.run(COMPARE)
    assert not any(token.encode() in path.read_bytes() for path in Path("out").rglob("*") if path.is_file())
    assert "Not kept: code/helpers.py seems to hold a secret" in bittp.run("verify out")


def test_what_is_no_study_is_named(bittp):
    bittp.solve("--rounds 1")
    assert "has no provenance/record.json" in bittp.run("verify out", status=2)
    assert "no solutions are named" in bittp.run("verify made.ttp", status=2)
