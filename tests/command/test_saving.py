"""Nothing that was computed is lost, and nothing is overwritten unasked."""

import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from program import skip_or_fail, tool, wait_until

ENDLESS = "solve made.ttp --time-limit 100000 --out out"


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def points(folder):
    return [tuple(map(float, line.split())) for line in Path(folder, "front.f").read_text().splitlines()]


def assert_no_worse(after, before):
    assert all(any(time <= old[0] and profit >= old[1] for time, profit in after) for old in before)


def test_an_earlier_run_is_replaced_only_when_asked_for_and_then_whole(bittp):
    bittp.solve("--rounds 2 --history")
    Path("out/notes.txt").write_text("mine")
    earlier = contents("out")
    printed = bittp.run(ENDLESS, status=2)
    assert "out: holds the front.x of an earlier run" in printed and "--overwrite" in printed
    assert "--start" not in bittp.run(f"{ENDLESS} --overwrite --start absent.x", status=2)
    assert contents("out") == earlier

    bittp.run("solve made.ttp --rounds 1 --max-points 1 --out out --overwrite")
    assert bittp.record()["front"]["points"] == 1
    assert set(earlier) - set(contents("out")) == {Path("out/history.f")}


@pytest.mark.parametrize(
    ("sound_calls", "earlier", "failed"), [(0, "out", "out/failed-1"), (1, "out/earlier-1", "out")]
)
def test_a_run_that_fails_keeps_the_earlier_one(bittp, sound_calls, earlier, failed):
    bittp.solve("--rounds 2")
    before = contents("out")
    Path("faulty.py").write_text(f"""import bittp
bittp.serve_scalarizer(lambda state, context: [bittp.Subproblem()] if state.round < {sound_calls} else 1 / 0)""")
    Path("run.toml").write_text("scalarizer = { type = 'external', command = ['python3', 'faulty.py'] }")
    printed = bittp.run("solve made.ttp --config run.toml --rounds 5 --out out --overwrite", status=1)
    assert f"the earlier front is kept in {earlier}\n" in printed
    assert all(Path(earlier, path.relative_to("out")).read_bytes() == content for path, content in before.items())
    assert json.loads(Path(failed, "run.json").read_text())["ending"]["reason"] == "failed"
    assert bool(Path(failed, "front.x").read_text()) == bool(sound_calls)


def test_the_front_is_on_the_disk_before_it_gets_its_name(bittp):
    trace = [tool("strace"), "-y", "-o", "calls", "-e", "trace=/sync$|^rename"]
    subprocess.run([*trace, *bittp.command("solve made.ttp --rounds 1 --out out")], check=True)
    calls = Path("calls").read_text()
    for name in ["front.x", "front.f", "run.json"]:
        renamed = re.search(rf'(\.bittp-\w+)".*"out/{name}"', calls)
        assert re.search(rf"sync\(.*{renamed[1]}", calls[: renamed.start()])


def test_a_folder_with_other_files_is_used(bittp):
    bittp.run("solve made.ttp --rounds 1 --out .")
    bittp.run("verify made.ttp front.x front.f")


def test_an_unwritable_folder_is_found_before_solving(bittp):
    for out in ["made.ttp", "made.ttp/below", "/proc" if sys.platform == "linux" else "/System"]:
        assert f"{out}: cannot be written to" in bittp.run(f"solve made.ttp --time-limit 100000 --out {out}", status=2)


@pytest.mark.full
def test_after_a_kill_the_front_verifies_and_a_run_goes_on_from_it(bittp):
    child = bittp.start(f"{ENDLESS} --max-points 200")
    wait_until(Path("out/run.json").exists)
    assert "is in use by another run" in bittp.run(f"{ENDLESS} --overwrite", status=2)
    first = Path("out/run.json").stat().st_mtime_ns
    wait_until(lambda: any(path.stat().st_mtime_ns > first for path in Path("out").glob("run.json")))
    child.kill()
    bittp.finish(child, -signal.SIGKILL)
    assert bittp.record()["ending"]["reason"] == "running"

    before = points("out")
    Path("out/.bittp-half").write_text("what the kill left half written")
    bittp.run("solve made.ttp --preset paper --rounds 1 --start out/front.x --out out --overwrite")
    assert bittp.record()["ending"]["reason"] == "rounds" and not list(Path("out").glob(".bittp-*"))
    assert_no_worse(points("out"), before)


def test_no_archive_can_lose_the_starting_points(bittp):
    bittp.run("solve made.ttp --rounds 3 --max-points 50 --out first")
    bittp.solve("--rounds 1 --start first/front.x --set archive.points=2")
    assert_no_worse(points("out"), points("first"))


@pytest.mark.full
def test_a_kill_at_any_step_of_saving_leaves_files_that_agree(bittp):
    strace, sizes = tool("strace"), set()
    for call in ["write", "unlink", "rename"]:
        for step in range(1, 100):
            bittp.solve("--rounds 1 --max-points 3")
            kill = [strace, "-o", os.devnull, "-e", f"inject=/^{call}:signal=KILL:when={step}"]
            again = bittp.command("solve made.ttp --rounds 2 --max-points 4 --out out --overwrite --quiet")
            status = subprocess.run([*kill, *again], capture_output=True).returncode
            stated = "out/front.f" if Path("out/front.f").exists() else ""
            size = int(bittp.run(f"verify made.ttp out/front.x {stated}").split()[1])
            assert all(json.loads(path.read_text())["front"]["points"] == size for path in Path("out").glob("run.json"))
            assert all(f"at most {size}" in path.read_text() for path in Path("out").glob("report.html"))
            sizes.add((size, status))
            if status == 0:
                break
    assert sizes == {(3, -signal.SIGKILL), (4, -signal.SIGKILL), (4, 0)}


@pytest.fixture
def on_a_small_disk(bittp):
    """Runs a script with a file system of its own as `small`, and gives its status and what it printed."""
    private = [tool("unshare"), "--map-root-user", "--mount", "sh", "-c"]
    Path("small").mkdir()
    if subprocess.run([*private, "mount -t tmpfs none small"], capture_output=True).returncode:
        skip_or_fail("this system allows no private mounts")

    def run(kilobytes, script):
        command = [*private, f"mount -t tmpfs -o size={kilobytes}k none small; {script}", bittp.binary]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        done = subprocess.run(command, text=True, env={**os.environ, "TMPDIR": os.getcwd()}, **pipes)
        return done.returncode, done.stdout

    return run


def test_a_disk_that_is_full_already_is_found_before_solving(on_a_small_disk):
    status, printed = on_a_small_disk(16, f"cat /dev/zero > small/zeros; $0 {ENDLESS.replace(' out', ' small')}")
    assert status == 2 and "small: cannot be written to: No space left" in printed


def test_a_front_that_does_not_fit_is_saved_elsewhere(bittp, on_a_small_disk):
    status, printed = on_a_small_disk(12, "$0 solve made.ttp --rounds 4 --out small || { ls -A small; exit 1; }")
    assert status == 1 and "error: cannot write small/front.x: No space left" in printed
    folder = re.search("the front is saved in (.*) instead\n$", printed)[1]
    bittp.solve("--rounds 4")
    assert Path(folder, "front.x").read_bytes() == Path("out/front.x").read_bytes()


def test_a_file_that_does_not_fit_leaves_the_old_one(on_a_small_disk):
    script = "echo old > small/a; $0 generate --cities 999 --items-per-city 9 --out small/a; echo $?; cat small/*"
    assert re.fullmatch("error: small/a: cannot be written: No space left.*\n1\nold\n", on_a_small_disk(16, script)[1])


def test_a_pipe_or_a_link_given_as_the_file_stays_what_it_is(bittp):
    os.mkfifo("pipe")
    child = bittp.start("generate --cities 30 --items-per-city 2 --out pipe")
    assert Path("pipe").read_text() == Path("made.ttp").read_text() and Path("pipe").is_fifo()
    bittp.finish(child)
    os.symlink("made.ttp", "link")
    bittp.generate(5, out="link")
    assert Path("link").is_symlink() and "DIMENSION:\t5\n" in Path("made.ttp").read_text()


@pytest.mark.parametrize("name", ["report.html", "run.json", "history.f", "tables/components.tex", "front.x"])
def test_overwriting_takes_no_file_that_no_run_wrote(bittp, name):
    Path("out/tables").mkdir(parents=True)
    Path("out/front.x").touch()
    Path("out", name).write_text("mine")
    assert f"holds a {name} that no run has written" in bittp.run(f"{ENDLESS} --overwrite", status=2)
    assert Path("out", name).read_text() == "mine"


@pytest.mark.parametrize("name", ["history.f", "best-solution.txt"])
def test_a_file_that_the_earlier_run_did_not_have_is_not_taken_for_its_own(bittp, name):
    bittp.solve("--rounds 1")
    Path("out", name).write_text("1 2 3\n")
    assert "that no run has written" in bittp.run(f"{ENDLESS} --overwrite", status=2)


def test_a_front_without_a_record_is_kept_when_it_is_overwritten(bittp):
    Path("out").mkdir()
    Path("out/front.x").write_text("1 2 3\n0 1\n")
    bittp.run("solve made.ttp --rounds 1 --out out --overwrite")
    assert Path("out/earlier-1/front.x").read_text() == "1 2 3\n0 1\n"


def test_a_file_that_appears_during_a_run_is_left_alone(bittp):
    Path("writer.py").write_text("""import bittp, pathlib
pathlib.Path("out/report.html").write_text("mine")
bittp.serve_refiner(lambda subproblem, start, context: start)""")
    Path("run.toml").write_text("refiners = [{ type = 'external', command = ['python3', 'writer.py'] }]")
    env = os.environ | {"TMPDIR": os.getcwd()}
    printed = bittp.run("solve made.ttp --config run.toml --rounds 1 --out out", status=1, env=env)
    assert Path("out/report.html").read_text() == "mine"
    bittp.run(f"verify made.ttp {re.search('the front is saved in (.*) instead', printed)[1]}/front.x")
