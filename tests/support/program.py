"""Running the program under test, and finding what else the tests need."""

import atexit
import functools
import json
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pytest
from assemble import assemble

REPOSITORY = Path(__file__).resolve().parents[2]
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", REPOSITORY / "target")).resolve()
BINARIES = TARGET / "debug"


only_on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it needs what only Linux has")


class Program:
    def __init__(self, binary=BINARIES / "bittp-under-test"):
        self.binary = binary

    def command(self, arguments):
        return [self.binary, *shlex.split(arguments)]

    def start(self, arguments, **options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        return subprocess.Popen(self.command(arguments), text=True, **pipes | options)

    def finish(self, child, status=0):
        """Gives what it printed."""
        try:
            printed = child.communicate(timeout=150)[0]
        finally:
            child.kill()
        assert child.returncode == status, printed
        return printed

    def run(self, arguments, status=0, **options):
        return self.finish(self.start(arguments, **options), status)

    def generate(self, cities, items_per_city=1, seed=1, out="made.ttp"):
        self.run(f"generate --cities {cities} --items-per-city {items_per_city} --seed {seed} --out {out}")

    def solve(self, flags):
        """Solves made.ttp, and gives the record of a front that verifies."""
        shutil.rmtree("out", ignore_errors=True)
        self.run(f"solve made.ttp {flags} --out out")
        return self.record()

    def record(self):
        self.run("verify made.ttp out/front.x out/front.f")
        return json.loads(Path("out/run.json").read_text())


@functools.cache
def package():
    """A folder with the Python package, put together from the debug build. `tests/install` tries a real wheel."""
    folder = Path(tempfile.mkdtemp(prefix="bittp-package-"))
    atexit.register(shutil.rmtree, folder)
    assemble(folder, BINARIES / ("lib_native.dylib" if sys.platform == "darwin" else "lib_native.so"))
    return folder


def skip_or_fail(reason):
    assert "CI" not in os.environ, reason
    pytest.skip(reason)


def published():
    """The folder of published instances and fronts, which is not part of the repository."""
    folder = Path(os.environ.get("BITTP_PUBLISHED", REPOSITORY.parent / "shared")) / "data"
    if not (folder / "reference.csv").exists():
        skip_or_fail("set BITTP_PUBLISHED to a folder of published data")
    return folder


def tool(*names):
    """The path of the first of these programs that is installed."""
    return next(filter(None, map(shutil.which, names)), None) or skip_or_fail(f"{names[0]} is not installed")


def wait_until(condition):
    """The limit only keeps a broken test from hanging."""
    end = time.monotonic() + 120
    while not (result := condition()):
        assert time.monotonic() < end, "it never happened"
        time.sleep(0.02)
    return result


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True).stdout.strip()
    return state != "" and not state.startswith("Z")
