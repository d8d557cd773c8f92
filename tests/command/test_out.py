"""What `--out` names: streams are written to, inputs are spared, and Ctrl-C leaves nothing behind."""

import os
import shlex
import shutil
import signal
import subprocess
from pathlib import Path

import pytest
from program import wait_until

SOLUTION = f"{list(range(1, 31))}\n[1]\n"


def shell(bittp, script, status=0):
    done = subprocess.run(["bash", "-c", script, bittp.binary], capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    return done.stderr


def write_cities(count, metric):
    rows = "".join(f"{city + 1} {city % 170 / 2} {city // 170 / 2}\n" for city in range(count))
    Path("cities.tsp").write_text(f"DIMENSION: {count}\nEDGE_WEIGHT_TYPE: {metric}\nNODE_COORD_SECTION\n{rows}")
    thief = "NUMBER OF ITEMS: 1\nCAPACITY OF KNAPSACK: 5\nMIN SPEED: 0.1\nMAX SPEED: 1\n"
    Path("cities.ttp").write_text(f"{thief}{Path('cities.tsp').read_text()}ITEMS SECTION\n1 1 1 2\n")


@pytest.mark.parametrize(
    "command",
    [
        "convert made.ttp x --format competition",
        "generate --cities 5 --items-per-city 1",
        *(f"export five.ttp --format {kind}" for kind in ["cqm", "bqm", "nl"]),
    ],
)
def test_a_stream_gets_the_files_bytes_and_keeps_what_it_has(bittp, command):
    Path("x").write_text(SOLUTION)
    bittp.generate(5, out="five.ttp")
    bittp.run(f"{command} --out file")
    os.symlink("/dev/stdout", "link")
    for ending in ["- >> log", "/dev/stdout | cat >> log", "link >> log", "log >> log", "/dev/stderr 2>> log"]:
        shell(bittp, f"echo before > log; $0 {command} --out {ending}")
        assert Path("log").read_bytes() == b"before\n" + Path("file").read_bytes(), ending
    for path, number in [("/dev/stdout", 1), ("/dev/fd/7", 7)]:
        shell(bittp, f"(echo before >&{number}; $0 {command} --out {path}; echo after >&{number}) {number}> log")
        assert Path("log").read_bytes() == b"before\n" + Path("file").read_bytes() + b"after\n", path
    assert not Path("-").exists()


@pytest.mark.parametrize(
    ("command", "read"),
    [
        ("export made.ttp --format nl", "made.ttp"),
        ("export - --format nl < made.ttp", "made.ttp"),
        ("export made.ttp --format bqm --freeze x", "x"),
        ("convert made.ttp x --format objectives", "made.ttp"),
        ("convert made.ttp x --format objectives", "x"),
        ("generate --tsplib cities.tsp --items-per-city 1", "cities.tsp"),
        ("generate --tsplib cities.tsp --benchmark a5_n4_uncorr_01", "cities.tsp"),
    ],
)
def test_no_path_to_an_input_is_written_to(bittp, command, read):
    Path("x").write_text(SOLUTION)
    write_cities(5, "EUC_2D")
    before = Path(read).read_bytes()
    os.symlink(read, "soft")
    os.link(read, "hard")
    os.symlink(".", "here")
    for path in [read, "soft", "hard", f"here/{read}", f"- >> {read}", f"/dev/fd/5 5>> {read}"]:
        assert "is the same file as the input" in shell(bittp, f"$0 {command} --out {path}", status=2), path
    assert Path(read).read_bytes() == before


def written(folder):
    return [path for path in Path(folder).rglob("*") if path.is_file() and "runs" not in path.parts]


def test_no_file_of_a_run_replaces_an_input(bittp):
    bittp.solve("--rounds 2 --history")
    files = {*written("out"), Path("out/best-solution.txt"), Path("out/.bittp-mine")}
    assert len(files) > 10
    for path in files:
        shutil.copy("made.ttp", path)
        assert "is the same file as the input" in bittp.run(f"solve {path} --out out --overwrite", status=2)
    assert all(path.read_bytes() == Path("made.ttp").read_bytes() for path in files)
    Path("out/run.json").write_text("seed = 1")
    os.symlink("out/run.json", "link")
    for flag in ["--config", "--start"]:
        assert "the input link" in bittp.run(f"solve made.ttp {flag} link --out out --overwrite", status=2)
    assert "writes a folder" in bittp.run("solve made.ttp --out -", status=2)


def test_no_file_of_a_study_replaces_an_input(bittp):
    Path("a.f").write_text("1 1\n2 3\n")
    study = "instances = ['made.ttp']\ncontenders = [{ name = 'a', front = 'a.f' }, { name = 'b', front = '%s' }]\n"
    Path("study.toml").write_text(study % "a.f")
    bittp.run("compare study.toml --out out")
    files = [path for path in written("out") if path.name != "study.lock" and "instances" not in path.parts]
    assert len(files) > 10
    for path in files:
        whole = path.read_bytes()
        path.write_text("1 2\n3 4\n")
        Path("study.toml").write_text(study % path)
        assert "is the same file as the input" in bittp.run("compare study.toml --out out", status=2), path
        assert path.read_text() == "1 2\n3 4\n"
        path.write_bytes(whole)
    Path("out/tables/published.csv").write_text("1,2\n3,4\n")
    Path("study.toml").write_text(study % "out/tables/published.csv")
    bittp.run("compare study.toml --out out")


def test_a_matrix_of_gigabytes_is_refused(bittp):
    write_cities(30_000, "GEO")
    for kind in ["nl", "cqm", "bqm"]:
        assert " GB" in bittp.run(f"export cities.ttp --format {kind} --out model", status=2)
    assert not Path("model").exists()
    write_cities(30_000, "CEIL_2D")
    bittp.run("export cities.ttp --format nl --out model")


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_leaves_the_old_file_and_no_other(bittp, ending):
    write_cities(11_000, "GEO")
    Path("folder").mkdir()
    Path("folder/model").write_text("old")
    child = bittp.start(
        "export cities.ttp --format nl --out folder/model", preexec_fn=lambda: signal.signal(ending, signal.SIG_DFL)
    )
    wait_until(lambda: len(os.listdir("folder")) > 1)
    child.send_signal(ending)
    bittp.finish(child, 130)
    assert os.listdir("folder") == ["model"] and Path("folder/model").read_text() == "old"


def test_a_hang_up_stays_ignored_under_nohup(bittp):
    os.mkfifo("pipe")
    command = ["nohup", *bittp.command("export made.ttp --format bqm --out pipe")]
    child = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
    with open("pipe", "rb") as pipe:
        child.send_signal(signal.SIGHUP)
        assert len(pipe.read()) > 1 << 17
    bittp.finish(child)


def test_an_interrupted_check_leaves_no_temporary_folder(bittp):
    Path("temporary").mkdir()
    script = shlex.quote("touch started; sleep 600")
    Path("run.toml").write_text(f"sampler = {{ type = 'external', command = ['sh', '-c', {script}] }}")
    child = bittp.start("check run.toml", env=os.environ | {"TMPDIR": os.path.abspath("temporary")})
    wait_until(Path("started").exists)
    assert os.listdir("temporary")
    child.send_signal(signal.SIGINT)
    bittp.finish(child, 130)
    assert not os.listdir("temporary")


def test_a_tilde_that_no_shell_has_expanded_is_the_home_folder(bittp, monkeypatch):
    monkeypatch.setenv("HOME", str(Path("home").absolute()))
    Path("home").mkdir()
    bittp.generate(8, out="~/eight.ttp")
    bittp.run("solve ~/eight.ttp --rounds 1 --out=~/run")
    entries = "{ name = 'a', front = '~/run/front.f' }, { name = 'b', config = '~/b.toml' }"
    Path("home/b.toml").write_text("")
    Path("study.toml").write_text(f"instances = ['~/*.ttp']\nseeds = 1\nbudget.rounds = 1\ncontenders = [{entries}]")
    bittp.run("compare study.toml --out=~/study")
    assert Path("home/study/results.csv").read_text().count(",ok,") == 2 and not Path("~").exists()
