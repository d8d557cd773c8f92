"""The same settings as Ocean's loader takes from the same files and variables."""

from pathlib import Path

import pytest
from dwave.cloud.config import load_config
from server import TOKEN

ONE_JOB = "--preset paper-leap --set scalarizer.segments=1 --set iteration.max=1"
SYSTEM, USER, LOCAL = "system/dwave/dwave.conf", "user/dwave/dwave.conf", "dwave.conf"

# In the files, @name stands for an endpoint on the local server, and TOKEN for its token.
CASES = {
    "later files win key by key": ({SYSTEM: "[a]\ntoken = TOKEN\nendpoint = @one", USER: "[a]\nendpoint = @two"}, {}),
    "the current folder is last": ({USER: "[a]\ntoken = no\nendpoint = @one", LOCAL: "[a]\nTOKEN_KEY: TOKEN"}, {}),
    "the first profile": (
        {USER: "[defaults]\ntoken = TOKEN\n\n# note\n[a]\nendpoint = @one\n[b]\nendpoint = @two"},
        {},
    ),
    "the default profile": (
        {USER: "[defaults]\nprofile = b\ntoken = TOKEN\n[a]\nendpoint = @one\n[b]\nendpoint = @two"},
        {},
    ),
    "defaults alone": ({USER: "[defaults]\ntoken = TOKEN\nendpoint = @one"}, {}),
    "a profile from the environment": (
        {USER: "[a]\ntoken = no\nendpoint = @one\n[b]\ntoken = TOKEN\nendpoint = @two"},
        {"DWAVE_PROFILE": "b"},
    ),
    "the environment wins unless empty": (
        {USER: "[a]\ntoken = no\nendpoint = @one"},
        {"DWAVE_API_TOKEN": TOKEN, "DWAVE_API_ENDPOINT": ""},
    ),
    "one named file": (
        {LOCAL: "[a]\ntoken = no\nendpoint = @one", "named.conf": "[b]\ntoken = TOKEN\nendpoint = @two"},
        {"DWAVE_CONFIG_FILE": "named.conf"},
    ),
}


@pytest.mark.parametrize("files, variables", CASES.values(), ids=CASES)
def test_settings_are_found_as_ocean_finds_them(bittp, leap, monkeypatch, files, variables):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        text = text.replace("TOKEN_KEY", "Token").replace("TOKEN", TOKEN).replace("@", f"{leap.url}/")
        Path(name).write_text(text)
    for name in ("DWAVE_API_ENDPOINT", "DWAVE_API_TOKEN", "DWAVE_CONFIG_FILE"):
        monkeypatch.delenv(name)
    folders = {"XDG_CONFIG_DIRS": str(Path("system").resolve()), "XDG_CONFIG_HOME": str(Path("user").resolve())}
    for name, value in (folders | variables).items():
        monkeypatch.setenv(name, value)

    ocean = load_config()
    assert ocean["token"] == TOKEN and ocean["endpoint"].startswith(leap.url)
    bittp.solve(ONE_JOB)
    assert leap.requests[0][0] == f"GET {ocean['endpoint'].removeprefix(leap.url)}/solvers/remote/"


@pytest.mark.parametrize("choice", ["cqm_old", '{"name": "cqm_old"}', '{"hybrid": true, "version": "1.9"}'])
def test_the_solver_and_extra_headers_come_from_the_file(bittp, leap, choice):
    Path("test.conf").write_text(f"[a]\nsolver = {choice}\nheaders = X-One: 1\n    X-Two: 2\n")
    bittp.solve(ONE_JOB)
    assert leap.jobs[0].status["solver"]["name"] == "cqm_old"
    assert all((headers["X-One"], headers["X-Two"]) == ("1", "2") for _, headers in leap.requests)


def test_a_region_is_looked_up_and_never_guessed(bittp, leap, monkeypatch):
    Path("test.conf").write_text(f"[a]\nendpoint = {leap.url}/overruled/\n")
    monkeypatch.setenv("DWAVE_API_REGION", "test-1")
    monkeypatch.delenv("DWAVE_API_ENDPOINT")
    monkeypatch.delenv("DWAVE_LEAP_API_ENDPOINT")
    bittp.solve(ONE_JOB)
    assert leap.count(" /test-1/") == len(leap.requests) - 1 and "X-Auth-Token" not in leap.requests[0][1]

    monkeypatch.setenv("DWAVE_API_REGION", "test-2")
    assert "there is no region `test-2`" in bittp.run(f"solve made.ttp {ONE_JOB}", status=1)


@pytest.mark.parametrize(
    "text, flag, message",
    [
        (f"token = {TOKEN}", "", "test.conf:1"),
        (f"[a]\n{TOKEN}", "", "test.conf:2"),
        ("[a]\nrequest_timeout = soon", "", "`request_timeout`"),
        ("[a]", "--set sampler.profile=b", "profile `b`"),
    ],
)
def test_a_faulty_file_is_refused_without_being_quoted(bittp, leap, text, flag, message):
    Path("test.conf").write_text(text)
    assert message in bittp.run(f"solve made.ttp {ONE_JOB} {flag}", status=2)
    assert not leap.requests
