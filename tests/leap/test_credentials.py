"""The same settings as Ocean's loader takes from the same files and variables."""

import json
from pathlib import Path

import pytest
from dwave.cloud import Client
from dwave.cloud.config import load_config
from program import only_on_linux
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
    "a file in the home folder": (
        {"home/my.conf": "[a]\ntoken = TOKEN\nendpoint = @one"},
        {"DWAVE_CONFIG_FILE": "~/${WHICH}.conf", "WHICH": "my", "HOME": "home"},
    ),
    "percent signs and other keys": (
        {USER: "[defaults]\nbase = @o\n[a]\ntoken = TOKEN\nendpoint = %(base)s%%20ne"},
        {},
    ),
    "one named file": (
        {LOCAL: "[a]\ntoken = no\nendpoint = @one", "named.conf": "[b]\ntoken = TOKEN\nendpoint = @two"},
        {"DWAVE_CONFIG_FILE": "named.conf"},
    ),
}


# Elsewhere the folders cannot be moved, and it would read the developer's own settings.
@only_on_linux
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


def test_the_default_region_is_asked_of_a_custom_metadata_service(bittp, leap, monkeypatch):
    monkeypatch.delenv("DWAVE_API_ENDPOINT")
    monkeypatch.delenv("DWAVE_LEAP_API_ENDPOINT")
    bittp.solve(ONE_JOB)
    assert leap.count(" /na-west-1/") == len(leap.requests) - 1 and len(leap.jobs) == 1


@pytest.mark.parametrize("timeout", ["(60, 120)", "[5.5, 60]", "None", "1e2"])
def test_every_timeout_that_ocean_takes_is_taken(bittp, leap, timeout):
    Path("test.conf").write_text(f"[a]\nrequest_timeout = {timeout}")
    Client.from_config().close()
    assert bittp.solve(ONE_JOB)["front"]["points"] == 1


@pytest.mark.full
def test_solver_filters_choose_what_ocean_chooses(bittp, leap):
    leap.solvers = [solver for solver in leap.solvers if solver["identity"]["name"].startswith("cqm")]
    for solver, load, hours, tags in zip(
        leap.solvers, [0.2, 0.7, 0], [24.0, 12, 1], [["a", "b"], ["b"], ["z"]], strict=True
    ):
        solver["avg_load"] = load
        solver["properties"] |= {
            "maximum_time_limit_hrs": hours,
            "tags": tags,
            "span": [0, hours],
            "deep": {"x": hours},
        }
    leap.solver("cqm_old")["properties"]["parameters"] = {"time_limit": "", "special": ""}
    old = [
        {"name__contains": "old"},
        {"name__regex": "c.*d"},
        {"name__in": ["cqm_old", "other"]},
        {"id": "cqm_old"},
        {"identity": {"name": "cqm_old"}},
        {"maximum_time_limit_hrs": 24},
        {"maximum_time_limit_hrs__gt": 12},
        {"deep__x__gte": 24},
        {"deep.x__within": [20, 30]},
        {"avg_load__lt": 0.5},
        {"span__covers": [1, 13]},
        {"tags__issuperset": ["b", "a"]},
        {"special": True},
        {"order_by": "avg_load"},
        {"hybrid": True, "order_by": "-properties.maximum_time_limit_hrs"},
    ]
    new = [
        {"name__regex": "c.."},
        {"special__available": False},
        {"tags__issubset": ["b", "c"]},
        {"order_by": "-avg_load"},
    ]
    for seed, filters in enumerate(old + new):
        Path("test.conf").write_text(f"[a]\nsolver = {json.dumps(filters)}")
        with Client.from_config() as client:
            assert (expected := client.get_solver().name) == ("cqm_old" if filters in old else "cqm"), filters
        bittp.solve(f"{ONE_JOB} --seed {seed}")
        assert leap.jobs[seed].status["solver"]["name"] == expected, filters
    Path("test.conf").write_text('[a]\nsolver = {"avg_load__lt": "high"}')
    assert "`avg_load__lt` cannot be applied" in bittp.run(f"solve made.ttp {ONE_JOB}", status=1)
