"""The program's main jobs, with nothing that only one system has. It needs only the Python package.

Argument: the folder of a debug build of the workspace. `--keep FOLDER` keeps each job's files there.
"""

import argparse
import contextlib
import functools
import http.server
import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[2]
IS_WINDOWS = sys.platform == "win32"
ENDLESS = ["solve", "made.ttp", "--time-limit", "100000", "--out", "out", "--quiet"]

# Its connection closes when it ends, however that happens, and so shows whether it has.
LINGERER = """
import socket, sys, time
connection = socket.create_connection(("127.0.0.1", int(sys.argv[1])))
time.sleep(600)
"""
# In a console of its own, so that the key reaches no other program.
PRESS_CTRL_C = """
import ctypes, os, signal, subprocess, sys, time
ctypes.windll.kernel32.SetConsoleCtrlHandler(None, False)
signal.signal(signal.SIGINT, lambda *_: None)
child = subprocess.Popen(sys.argv[1:])
while not os.path.exists("press") and child.poll() is None:
    time.sleep(0.05)
os.kill(0, signal.CTRL_C_EVENT)
sys.exit(child.wait())
"""


def run(*command, status=0):
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=300)
    printed = (done.stdout + done.stderr).decode(errors="replace")
    assert done.returncode == status, (command, done.returncode, printed)
    return printed


def bittp(*arguments, status=0):
    return run(PROGRAM, *arguments, status=status)


@contextlib.contextmanager
def started(*command, **options):
    with open("log.txt", "w") as log:
        child = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, **options)
    try:
        yield child
    finally:
        child.kill()
        child.wait()


def wait_until(condition):
    end = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < end, Path("log.txt").read_text()
        time.sleep(0.05)


def verified_record(folder="out"):
    bittp("verify", "made.ttp", f"{folder}/front.x", f"{folder}/front.f")
    return json.loads(Path(folder, "run.json").read_text(encoding="utf-8"))


def assert_plugin_works(config):
    bittp("solve", "made.ttp", "--config", config, "--rounds", "2", "--out", "out", "--overwrite")
    record = verified_record()
    assert record["front"]["points"] > 1 and all(part["calls"] for part in record["components"] if "within" not in part)


def solve():
    shutil.copy(REPOSITORY / "examples" / "random100.ttp", "made.ttp")
    bittp("solve", "made.ttp", "--rounds", "3", "--out", "out")
    assert verified_record()["front"]["points"] > 100


def fetch():
    Path("mirror").mkdir()
    cities = "NAME: tiny4\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 0 9\n3 9 9\n4 9 0\n"
    Path("mirror/tiny4.tsp").write_text(cities)
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory="mirror")
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        for source in [f"http://127.0.0.1:{server.server_port}", os.path.abspath("mirror")]:
            shutil.rmtree("cache", ignore_errors=True)
            assert "1 of them new" in bittp("fetch", "tiny4_n3_uncorr_05", "--from", source)
        server.shutdown()
    bittp("solve", "tiny4_n3_uncorr_05", "--rounds", "1")


def study():
    names = ["aux", "NUL", "nul", "a: b?", "mine", "Mine"]
    outside = ["python3", "-m", "bittp", "solve", "{instance_path}", "--rounds", "1", "--out", "{out}"]
    lines = ["instances = ['made.ttp']", "seeds = 2", "budget.rounds = 1"]
    lines += [f"[[contenders]]\nname = '{name}'" for name in names]
    lines += [f"[[contenders]]\nname = 'outside'\ncommand = {json.dumps(outside)}"]
    Path("study.toml").write_text("\n".join(lines))
    bittp("compare", "study.toml", "--out", "out")
    assert len(list(Path("out/runs").glob("*/*/*/front.x"))) == 2 * len(names) + 2
    assert "0 of 14 runs to do" in bittp("compare", "study.toml", "--out", "out", "--dry-run")
    bittp("verify", "out")


def subprocess_plugins():
    for kind in ["scalarizer", "sampler", "refiner", "archive", "qubo-solver"]:
        bittp("new-plugin", "--kind", kind, "--lang", "python", kind)
        assert_plugin_works(f"{kind}/config.toml")
    # It names `python3`, which Windows does not have.
    assert_plugin_works(REPOSITORY / "examples" / "python" / "config.toml")


def shared_libraries():
    # tests/systems/run also builds the example in C.
    for library in ["bittp_exchange", *(path.stem for path in BUILD.glob("bit_flip.dll"))]:
        Path("run.toml").write_text(f"refiners = [{{ type = 'dynamic', library = '{BUILD / library}' }}]")
        bittp("check", "run.toml")
        assert_plugin_works("run.toml")


def python_contract():
    run(sys.executable, REPOSITORY / "tests" / "python" / "contract.py")
    verified_record("runs/mine")


def function_as_a_contender():
    script = REPOSITORY / "examples" / "python" / "heavy_last.py"
    run(sys.executable, script, "--cities", "12", "--seconds", "1", "--seeds", "1")
    # The verdict depends on how busy the machine is.
    runs = Path("runs/heavy-last/runs").glob("*/*/*/run.json")
    assert {"heavy_last" in json.dumps(json.loads(path.read_text("utf-8"))["components"]) for path in runs} == {
        True,
        False,
    }


def ctrl_c():
    bittp("new-plugin", "--kind", "refiner", "--lang", "python", "plugin")
    for program in [[PROGRAM], [sys.executable, "-m", "bittp"]]:
        shutil.rmtree("out", ignore_errors=True)
        Path("press").unlink(missing_ok=True)
        console = [sys.executable, "-c", PRESS_CTRL_C] if IS_WINDOWS else []
        options = {"creationflags": subprocess.CREATE_NO_WINDOW} if IS_WINDOWS else {}
        with started(*console, *program, *ENDLESS, "--config", "plugin/config.toml", **options) as child:
            wait_until(Path("out/front.x").exists)
            assert "in use by another run" in bittp(*ENDLESS, "--overwrite", status=2)
            Path("press").touch() if IS_WINDOWS else child.send_signal(signal.SIGINT)
            assert child.wait(120) == 130, Path("log.txt").read_text()
        assert verified_record()["ending"]["reason"] == "interrupted"


def children_end_with_their_parent():
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(60)
        Path("lingerer.py").write_text(LINGERER)
        grandchild = f"subprocess.run([sys.executable, 'lingerer.py', '{server.getsockname()[1]}'])"
        Path("wrapper.py").write_text(f"import subprocess, sys, bittp\n{grandchild}")
        command = "command = ['python3', 'wrapper.py', '{out}']"
        Path("run.toml").write_text(f"sampler = {{ type = 'external', {command} }}")
        Path("study.toml").write_text(
            f"instances = ['made.ttp']\nseeds = 1\nbudget.rounds = 1\ncontenders = [{{ name = 'a', {command} }}]"
        )
        for arguments in [[*ENDLESS, "--config", "run.toml", "--threads", "1"], ["compare", "study.toml"]]:
            with started(PROGRAM, *arguments):
                connection = server.accept()[0]
            with connection, contextlib.suppress(ConnectionResetError):
                connection.settimeout(60)
                assert connection.recv(1) == b""


def saving_past_a_reader():
    bittp("solve", "made.ttp", "--rounds", "1", "--max-points", "9", "--out", "out")
    with contextlib.ExitStack() as readers:
        for name in ["front.x", "front.f", "run.json", "report.html"]:
            readers.enter_context(Path("out", name).open())
        bittp("solve", "made.ttp", "--rounds", "1", "--max-points", "4", "--out", "out", "--overwrite")
    assert verified_record()["front"]["points"] == 4 and "at most 4" in Path("out/report.html").read_text("utf-8")
    assert not [path for path in Path("out").iterdir() if path.name.startswith((".", "earlier"))]


JOBS = [
    solve,
    fetch,
    study,
    subprocess_plugins,
    shared_libraries,
    python_contract,
    function_as_a_contender,
    ctrl_c,
    children_end_with_their_parent,
    saving_past_a_reader,
]

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("--keep", type=Path)
    parser.add_argument("--only", nargs="+", choices=[job.__name__ for job in JOBS])
    given = parser.parse_args()
    BUILD = given.build.absolute()
    PROGRAM = BUILD / ("bittp.exe" if IS_WINDOWS else "bittp")
    if "PYTHONPATH" in os.environ:
        os.environ["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, os.environ["PYTHONPATH"].split(os.pathsep)))
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    os.environ.update(DWAVE_API_ENDPOINT="http://127.0.0.1:9/", DWAVE_CONFIG_FILE=os.devnull)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as temporary:
        root = (given.keep or Path(temporary)).absolute()
        for job in (job for job in JOBS if not given.only or job.__name__ in given.only):
            (root / job.__name__).mkdir(parents=True)
            os.chdir(root / job.__name__)
            os.environ["BITTP_CACHE"] = os.path.abspath("cache")
            bittp("generate", "--cities", "30", "--items-per-city", "2", "--out", "made.ttp")
            job()
            print(f"{job.__name__}: passed", flush=True)
        os.chdir(REPOSITORY)
