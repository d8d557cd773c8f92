import os
import signal
import socket
import sys
from pathlib import Path

import pytest
from program import Program, package

# A shell's background job ignores Ctrl-C, and would hand that down to the programs that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def dead_end():
    """The address of a local port that is closed, and that no other program can take."""
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{unheard.getsockname()[1]}"


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch, dead_end):
    """An empty folder to work in. `fetch` and D-Wave's clients default to real hosts, so only loopback is open."""
    proxies = dict.fromkeys(["http_proxy", "https_proxy", "all_proxy"], dead_end)
    for name, value in {**proxies, "no_proxy": "127.0.0.1,::1,localhost"}.items():
        monkeypatch.setenv(name, value)
        monkeypatch.setenv(name.upper(), value)
    # A plugin that a test builds has the workspace's dependencies, which are here already.
    monkeypatch.setenv("CARGO_NET_OFFLINE", "true")
    for name in os.environ.copy():
        if name.startswith("DWAVE_"):
            monkeypatch.delenv(name)
    monkeypatch.chdir(tmp_path)
    for name in ["DWAVE_API_ENDPOINT", "DWAVE_METADATA_API_ENDPOINT", "DWAVE_LEAP_API_ENDPOINT"]:
        monkeypatch.setenv(name, "http://127.0.0.1:9/")
    monkeypatch.setenv("DWAVE_CONFIG_FILE", os.devnull)
    monkeypatch.setenv("BITTP_CACHE", str(tmp_path / "cache"))
    # So that a config's `python3` has the tests' packages.
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")


@pytest.fixture
def bittp():
    """The program, with an instance of 30 cities as made.ttp."""
    program = Program()
    program.generate(30, 2)
    return program


@pytest.fixture
def with_package(monkeypatch):
    """Every Python that the test starts finds the package. In other tests, plugins must do without it."""
    monkeypatch.setenv("PYTHONPATH", str(package()))
