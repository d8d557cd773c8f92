"""Running a study, and running it again."""

import json
import re
import shutil
import signal
import subprocess
from pathlib import Path

import pytest
from program import BINARIES, REPOSITORY, Program, is_running, published, wait_until
from studies import contender, finished, fronts, table, write_front, write_study

COMPARE = "compare study.toml --out out"
PAPER = contender("paper", preset="paper", sweep='{ "scalarizer.segments" = [2, 4] }')


def shell(script):
    """The script gets the instance, the seed and the folder."""
    return ["sh", "-c", script, "sh", "{instance_path}", "{seed}", "{out}"]


def solver(bittp):
    return f'{bittp.binary} solve "$1" --seed "$2" --rounds 2 --out "$3"'


@pytest.mark.full
def test_each_run_is_the_run_that_solve_gives(bittp):
    Path("configs").mkdir()
    Path("configs/mine.toml").write_text("seed = 9\nbudget.rounds = 7\nsampler.type = 'tabu'")
    mine = contender("mine", config="configs/mine.toml", set="{ refiners = [] }")
    write_study(PAPER, mine, contender("outside", command=shell(solver(bittp))), contender("default"))
    bittp.run(COMPARE)
    rows = {(row["contender"], row["seed"]): row for row in table("out/results.csv")}
    assert len(rows) == 15
    for name, flags in [
        ("paper (segments=4)", "--preset paper --set scalarizer.segments=4"),
        ("mine", "--set sampler.type=tabu --set refiners=[]"),
        ("outside", ""),
        ("default", ""),
    ]:
        bittp.run(f"solve made.ttp {flags} --seed 2 --rounds 2 --out 'alone-{name}'")
        assert (
            Path(f"alone-{name}/front.x").read_text() == Path("out", rows[name, "2"]["folder"], "front.x").read_text()
        )

    files = " ".join(f"out/{row['folder']}/front.f" for row in rows.values())
    scored = json.loads(bittp.run(f"score {files} --json"))["fronts"]
    assert [front["hypervolume"] for front in scored] == [float(row["hypervolume"]) for row in rows.values()]


def test_progress_and_time_to_target_follow_the_runs_own_record(bittp):
    write_study(
        contender("one", set="{ front.bounds = [0, 9000, 30000] }"),
        head="seeds = 1\nbudget.rounds = 9\nbounds = [0, 9000, 30000]",
    )
    bittp.run(COMPARE)
    [row] = table("out/results.csv")
    recorded = json.loads(Path("out", row["folder"], "run.json").read_text())["progress"]
    progress = table("out/tables/progress.csv")
    assert [float(entry["hypervolume"]) for entry in progress[:-1]] == [entry["hypervolume"] for entry in recorded]
    first = next(entry for entry in recorded if entry["hypervolume"] >= 0.99 * float(row["hypervolume"]))
    assert float(row["seconds_to_target"]) == pytest.approx(first["seconds"], abs=1e-6)


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT, signal.SIGTERM])
@pytest.mark.full
def test_a_study_that_is_stopped_and_repeated_equals_one_left_alone(bittp, how):
    # The third seed waits at a gate, so the study is always stopped half-way.
    gate = (
        "if [ $2 = 3 ] && [ ! -e open ]; then echo $$ > waiting; while [ ! -e open ]; do sleep 0.05; done; exit 1; fi; "
    )
    write_study(PAPER, contender("gated", command=shell(gate + solver(bittp))), head="seeds = 5\nbudget.rounds = 2")
    child = bittp.start(f"{COMPARE} --jobs 1")
    wait_until(lambda: Path("waiting").exists() and Path("waiting").read_text())
    assert "is in use" in bittp.run(COMPARE, status=2)
    child.send_signal(how)
    bittp.finish(child, -9 if how == signal.SIGKILL else 130)
    wait_until(lambda: not is_running(int(Path("waiting").read_text())))
    before = finished("out")
    assert len(before) == 8

    Path("open").touch()
    assert "7 of 15 runs to do" in bittp.run(COMPARE)
    bittp.run("compare study.toml --out alone")
    assert before.items() <= finished("out").items() and fronts("out") == fronts("alone")


def test_nothing_outlives_a_study_that_is_killed(bittp):
    outside = contender("outside", command=shell("sleep 1000 & echo $! > sleeper; wait"))
    write_study(contender("ours"), outside, head="seeds = 1\nbudget.time_limit_secs = 1000")
    child = bittp.start(f"{COMPARE} --jobs 2")
    wait_until(lambda: list(Path("out").glob("unfinished/*/out/front.x")) and Path("sleeper").read_text())
    started = subprocess.run(["pgrep", "-P", str(child.pid)], capture_output=True, text=True).stdout.split()
    child.kill()
    bittp.finish(child, -signal.SIGKILL)
    assert len(started) >= 2
    wait_until(lambda: not any(map(is_running, [*started, int(Path("sleeper").read_text())])))


@pytest.mark.full
def test_what_a_run_left_undone_reaches_the_study(bittp):
    bands = contender("bands", preset="paper", set="{ scalarizer.segments = 10000 }")
    weights = contender("weights", set="{ scalarizer = { type = 'weighted-sum', weights = 9999 } }")
    write_study(bands, weights, head="seeds = 1\nbudget = { time_limit_secs = 0.2, rounds = 1 }")
    printed = bittp.run(COMPARE)
    for row, note in zip(table("out/results.csv"), ["10000 bands were not", "9999 subproblems were not"], strict=True):
        assert all(note in text for text in [row["message"], Path("out/report.html").read_text()])
    assert "10000 bands were not" in printed and "The report has 1 more" in printed


def test_an_instance_that_is_removed_leaves_no_tables(bittp):
    shutil.copy("made.ttp", "gone.ttp")
    for instances in [["made.ttp", "gone.ttp"], ["made.ttp"]]:
        write_study(contender("one"), head="seeds = 1\nbudget.rounds = 2", instances=instances)
        bittp.run(COMPARE)
        files = [path for path in Path("out").glob("*/*") if path.is_file()]
        assert any("gone" in path.name + path.read_text() for path in files) == ("gone.ttp" in instances)


@pytest.mark.full
def test_only_what_has_changed_is_run_again(bittp):
    def to_do(flags=""):
        printed = bittp.run(f"{COMPARE} {flags}")
        return int(printed.split()[0])

    Path("mine.toml").write_text("sampler.type = 'tabu'")
    Path("run.sh").write_text(f'echo >> "$4"; {solver(bittp)}')
    script = contender("script", command=["sh", "run.sh", "{instance_path}", "{seed}", "{out}", "calls.txt"])
    entries = [contender("mine", config="mine.toml"), script]
    write_study(*entries)
    assert (to_do("--dry-run"), to_do(), to_do()) == (6, 6, 0)
    write_study(*entries, PAPER, head="seeds = 4\nbudget.rounds = 2\nbounds = 'all-points'")
    assert to_do() == 2 + 8
    Path("mine.toml").write_text("# A comment\n[sampler]\ntype = 'tabu'")
    assert to_do() == 0
    Path("mine.toml").write_text("sampler.type = 'annealing'")
    assert to_do() == 4
    Path("run.sh").write_text(solver(bittp))
    assert to_do() == 4
    Path("mine.toml").write_text("sampler.type = 'tabu'")
    assert to_do() == 0

    another_build = Program(BINARIES / "probe")
    assert "12 of them have a result from another build" in another_build.run(f"{COMPARE} --dry-run")
    assert another_build.run(f"{COMPARE} --any-build").startswith("0 of 16")
    bittp.generate(30, 2, seed=2)
    assert to_do("--dry-run") == 16


def test_a_changed_plugin_is_run_again(bittp):
    bittp.run("new-plugin --kind refiner --lang python mine")
    write_study(contender("mine", config="mine/config.toml"), head="seeds = 1\nbudget.rounds = 1")
    bittp.run(COMPARE)
    with open("mine/plugin.py", "a") as plugin:
        plugin.write("\n")
    assert bittp.run(COMPARE).startswith("1 of 1")


def test_a_failed_run_stops_no_other_and_shows_as_failed(bittp):
    faults = {
        "exits": ("echo it broke; exit 3", "exit status: 3: it broke"),
        "is silent": ("true", "front.x: cannot be read"),
        "overloads": (solver(bittp) + '; sed -i.bak "2s/0/1/g" "$3/front.x"', "solution 1 is invalid: the items weigh"),
        "boasts": (solver(bittp) + '; sed -i.bak "1s/.*/1 1/" "$3/front.f"', "solution 1 is said to have time 1"),
        "hangs": ("sleep 1000 & echo $! > sleeper; wait", "far past its time limit"),
    }
    entries = [contender(name, command=shell(script)) for name, (script, _) in faults.items()]
    absent = contender("absent", command=["./absent", "{out}"])
    write_study(*entries, absent, contender("sound"), head="seeds = 1\nbudget.time_limit_secs = 0.2")
    assert "6 runs failed" in bittp.run(COMPARE, status=1)
    rows = {row["contender"]: row for row in table("out/results.csv")}
    for name, (_, message) in (faults | {"absent": ("", "cannot start")}).items():
        assert (rows[name]["status"], rows[name]["hypervolume"]) == ("failed", "") and message in rows[name]["message"]
    assert rows["sound"]["status"] == "ok" and "it broke" in Path("out/report.html").read_text()
    wait_until(lambda: not is_running(int(Path("sleeper").read_text())))
    assert bittp.run(f"{COMPARE} --dry-run").startswith("6 of 7")


def test_a_file_that_changes_under_a_study_is_not_taken_for_the_old_one(bittp):
    Path("mine.toml").write_text("")
    meddler = contender("meddler", command=shell("echo \"sampler.type = 'tabu'\" > mine.toml; " + solver(bittp)))
    write_study(meddler, contender("mine", config="mine.toml"), head="seeds = 1\nbudget.rounds = 1")
    assert "mine.toml changed while the study ran" in bittp.run(f"{COMPARE} --jobs 1", status=1)


def test_all_get_the_same_threads_and_cap_or_the_report_says_otherwise(bittp):
    write_front("made.f", [(4000 + step, step) for step in range(50)])
    script = shell(f"echo $OMP_NUM_THREADS {{threads}} {{rounds}} {{max_points}} {{instance}} > given; {solver(bittp)}")
    entries = [contender("ours"), contender("outside", command=script), contender("published", front="{instance}.f")]
    head = "seeds = 1\nbudget.rounds = 3\nthreads = 2\nmax_points = 7"
    write_study(*entries, head=head)
    assert "not equal" not in bittp.run(COMPARE) and Path("given").read_text() == "2 2 3 7 made\n"
    assert [row["points"] for row in table("out/results.csv")] == ["7"] * 3
    write_study(contender("swept", sweep="{ budget.rounds = [1, 2] }"), head=head)
    assert "The budgets are not equal: 1 rounds on 2 threads; 2 rounds on 2 threads." in bittp.run(COMPARE)


@pytest.mark.parametrize(
    ("head", "entry", "message"),
    [
        ("seed = 1", "", "study.toml:2: unknown field `seed`"),
        ("seeds = 0", "", "study.toml:2: seeds: there are none"),
        ("version = 2\nnew = 1", "", "reads version 1 of studies, not 2"),
        ("", "", "study.toml:3: contender `one` has no budget"),
        ("budget.rounds = 1\nbounds = 'all'", "", "study.toml:3: bounds: `all` is neither a rule nor a file"),
        ("budget.rounds = 1\nbounds.other = [1, 2, 3]", "", "bounds: there are none for `made`"),
        ("budget.rounds = 1\ntarget = 'two'", "", "study.toml:3: target"),
        ("budget.rounds = 1", "preset = 'papers'", "there is no preset `papers`\n  fix: use one of `default`, `paper`"),
        ("budget.rounds = 1", "preset = 'paper'\nfront = 'a.f'", "is of two kinds"),
        ("budget.rounds = 1", "sweep = { 'sampler.typ' = [1] }", "study.toml:3: sampler.typ: unknown key"),
        ("budget.rounds = 1", "sweep = { 'sampler.type' = 'tabu' }", "cannot sweep `sampler.type`"),
        ("budget.rounds = 1", "config = 'absent.toml'", "absent.toml: cannot be read"),
        ("budget.rounds = 1", "front = '{instance}.g'", "there is no front"),
        ("budget.rounds = 1", "command = ['true']", "has no `{out}`"),
        ("budget.rounds = 1", "command = ['true', '{out}', '{time_limit}']", "which this study does not set"),
        ("budget.rounds = 1\ntolerance = -1", "", "study.toml:3: tolerance"),
        ("budget.rounds = 1\ntable.against = 'two'", "", "study.toml:3: against: there is no contender `two`"),
        ("budget = { time_limit_secs = 1, cpu_limit_secs = 1 }", "", "study.toml:2: budget: it limits both"),
        ("", "front = 'a.f'\nablate = true", "has no components to take away"),
        ("budget.rounds = 1", "[[contenders]]\nname = 'one'", "two contenders are named `one`"),
    ],
)
def test_a_mistake_is_refused_before_anything_runs(bittp, head, entry, message):
    write_study(contender("one"), entry, head=head)
    assert message in bittp.run(COMPARE, status=2) and not Path("out").exists()


def test_a_run_folder_is_not_taken_for_a_study(bittp):
    bittp.solve("--rounds 1")
    write_study(contender("one"))
    assert "holds the run.json of a run" in bittp.run(COMPARE, status=2)


def test_the_example_studies_are_valid(bittp):
    shutil.copytree(REPOSITORY / "examples", "examples", ignore=shutil.ignore_patterns("instances", "target"))
    bittp.run(f"fetch paper --from {published() / 'cities'}")
    Path("threshold.toml").write_text(
        (REPOSITORY / "CONTRIBUTING.md")
        .read_text()
        .split("```toml\n")[1]
        .split("```")[0]
        .replace('" = "threshold"', '" = "tabu"')
    )
    studies = [*sorted(Path("examples/studies").glob("*.toml")), "threshold.toml"]
    counts = [int(bittp.run(f"compare {study} --out out --dry-run").split()[0]) for study in studies]
    assert counts == [105, 18, 90, 60, 180, 120, 72, 25]


@pytest.mark.full
def test_the_pymoo_baselines_verify_and_improve(bittp, with_package):
    script = str(REPOSITORY / "examples" / "pymoo" / "baselines.py")
    flags = ["--population=30", "--generations={generations}", "--start={start}"]
    command = ["python3", script, "{algorithm}", "{instance_path}", "{seed}", "inf", "{out}", *flags]
    sweep = '{ algorithm = ["nsga2", "unsga3", "moead"], generations = [1, 40] }'
    entries = [
        contender("plain", command=command, sweep=sweep, set='{ start = "random" }'),
        contender("seeded", command=command, set='{ start = "good-tours", algorithm = "nsga2", generations = 1 }'),
    ]
    write_study(*entries, head="seeds = 1\nbudget.rounds = 1\nbounds = 'all-points'")
    bittp.run(COMPARE)
    volumes = [float(row["hypervolume"]) for row in table("out/results.csv")]
    assert (
        all(short < long for short, long in zip(volumes[0:6:2], volumes[1:6:2], strict=True))
        and volumes[6] > volumes[0]
    )


def test_bounds_come_from_a_spreadsheets_file(bittp):
    write_front("given.f", [(10, 0), (20, 60), (30, 70), (40, 100)])
    write_study(contender("given", front="given.f"), head="bounds = 'bounds.csv'")
    header = "Instance;Time min;Time max;Profit max;Max points\r\n"
    Path("bounds.csv").write_text(f"{header};;;;\r\n \r\nmade;10;50;100;3\r\n", encoding="utf-16")
    bittp.run("compare study.toml --out out")
    assert float(table("out/results.csv")[0]["hypervolume"]) == pytest.approx(0.5 * 0.6 + 0.25)
    Path("bounds.csv").write_text(f"Bounds of May\n# from the survey\n{header}made;10,0;50,0;100;\n")
    bittp.run("compare study.toml --out out")
    assert float(table("out/results.csv")[0]["hypervolume"]) == pytest.approx(0.25 * (0.6 + 0.7 + 1))
    Path("bounds.csv").write_text(f"{header}made;10;50;100;3;9\n")
    assert "bounds.csv:2: expected 5 values, found 6" in bittp.run("compare study.toml --out out", status=2)


def test_every_name_in_a_study_folder_is_one_that_windows_and_macos_can_hold(bittp):
    shutil.copy("made.ttp", "con.ttp")
    names = ["aux", "AUX", "com1", "nul.x", "a: b?", "end.", "mine", "Mine"]
    write_study(*map(contender, names), head="seeds = 1\nbudget.rounds = 1", instances=["con.ttp"])
    bittp.run(COMPARE)
    paths = list(Path("out").rglob("*"))
    assert len({str(path).lower() for path in paths}) == len(paths) and len(finished("out")) == len(names)
    forbidden = r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?|.*[<>:\"|?*\\].*|.*[. ]"
    assert not [path for path in paths if re.fullmatch(forbidden, path.name, re.IGNORECASE)]


def test_stored_runs_in_a_folder_with_the_name_of_a_windows_device_still_count(bittp):
    write_study(contender("aux"), head="seeds = 2\nbudget.rounds = 1")
    bittp.run(COMPARE)
    (folder,) = Path("out/runs/made").iterdir()
    folder.rename(folder.with_name("aux"))
    before = finished("out")
    bittp.run(COMPARE)
    assert finished("out") == before and len(before) == 2
    bittp.run("verify out")
