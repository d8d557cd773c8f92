import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from program import BINARIES, Program, published
from server import TOKEN, Leap

CONF = "[defaults]\nhttp_retry_total = 3\nhttp_retry_backoff_factor = 0.01\n"


@pytest.fixture(autouse=True)
def leap(desk, tmp_path, monkeypatch):
    """D-Wave's clients default to the real service, so every test first points all of them at a local server."""
    for name in os.environ.copy():
        if name.lower().endswith(("_proxy", "_ca_bundle")):
            monkeypatch.delenv(name)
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


class LeapProgram(Program):
    def finish(self, child, status=0):
        """Gives what it printed, after checking that the token is neither there nor in any file that it wrote."""
        printed = super().finish(child, status)
        written = [path for folder in ("out", "runs") for path in Path(folder).rglob("*") if path.is_file()]
        assert TOKEN not in printed and not any(TOKEN.encode() in path.read_bytes() for path in written)
        return printed

    def probe(self, *arguments):
        return json.loads(subprocess.check_output([BINARIES / "probe", *arguments]))


@pytest.fixture
def bittp():
    """The program, with a 4-city instance as made.ttp."""
    program = LeapProgram()
    program.generate(4)
    return program


@pytest.fixture
def published_example():
    """The competition's 4-city example, as made.ttp."""
    shutil.copyfile(published() / "odd" / "test-example-n4.txt", "made.ttp")
