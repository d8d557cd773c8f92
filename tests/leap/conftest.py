import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from server import TOKEN, Leap

REPOSITORY = Path(__file__).resolve().parents[2]
BINARIES = Path(os.environ.get("CARGO_TARGET_DIR", REPOSITORY / "target")).resolve() / "debug"
CONF = "[defaults]\nhttp_retry_total = 3\nhttp_retry_backoff_factor = 0.01\n"


@pytest.fixture(autouse=True)
def leap(tmp_path, monkeypatch):
    """D-Wave's clients default to the real service, so every test first points all of them at a local server."""
    for name in os.environ.copy():
        if name.startswith("DWAVE_") or name.lower().endswith("_proxy"):
            monkeypatch.delenv(name)
    monkeypatch.chdir(tmp_path)
    Path("test.conf").write_text(CONF)
    with Leap() as server:
        settings = {
            "DWAVE_API_ENDPOINT": f"{server.url}/sapi/",
            "DWAVE_METADATA_API_ENDPOINT": f"{server.url}/metadata/",
            "DWAVE_LEAP_API_ENDPOINT": f"{server.url}/leap/",
            "DWAVE_API_TOKEN": TOKEN,
            "DWAVE_CONFIG_FILE": "test.conf",
            "XDG_CACHE_HOME": str(tmp_path / "cache"),
            # The real service is https, so even a client that ignored the endpoints would stay on this machine.
            "https_proxy": "http://127.0.0.1:9",
        }
        for name, value in settings.items():
            monkeypatch.setenv(name, value)
        yield server


class Program:
    def start(self, arguments):
        command = [BINARIES / "bittp-under-test", *arguments.split()]
        return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)

    def finish(self, child, status=0):
        """Gives what it printed, after checking that the token is neither there nor in any file that it wrote."""
        printed = child.communicate(timeout=300)[0]
        assert child.returncode == status, printed
        written = [path for folder in ("out", "runs") for path in Path(folder).rglob("*") if path.is_file()]
        assert TOKEN not in printed and not any(TOKEN.encode() in path.read_bytes() for path in written)
        return printed

    def run(self, arguments, status=0):
        return self.finish(self.start(arguments), status)

    def generate(self, cities, items_per_city=1, seed=1):
        self.run(f"generate --cities {cities} --items-per-city {items_per_city} --seed {seed} --out made.ttp")

    def solve(self, flags):
        """Solves made.ttp, and gives the record of a front that verifies."""
        self.run(f"solve made.ttp {flags} --out out")
        return self.record()

    def record(self):
        self.run("verify made.ttp out/front.x out/front.f")
        return json.loads(Path("out/run.json").read_text())

    def probe(self, *arguments):
        return json.loads(subprocess.check_output([BINARIES / "probe", *arguments]))


@pytest.fixture
def bittp():
    """The program, with a 4-city instance as made.ttp."""
    program = Program()
    program.generate(4)
    return program


@pytest.fixture
def published_example():
    """The competition's 4-city example, as made.ttp."""
    folder = Path(os.environ.get("BITTP_PUBLISHED", REPOSITORY.parent / "shared"))
    source = folder / "data" / "odd" / "test-example-n4.txt"
    if not source.exists():
        assert "CI" not in os.environ, f"{folder} holds no published data"
        pytest.skip("set BITTP_PUBLISHED to a folder of published data")
    shutil.copyfile(source, "made.ttp")
