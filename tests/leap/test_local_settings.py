"""A colleague's folder or config cannot take the user's token. `other` stands for the colleague's server."""

import shutil
from pathlib import Path

import pytest
from program import only_on_linux
from server import TOKEN, Leap

# Elsewhere the folders cannot be moved, and it would read the developer's own settings.
pytestmark = only_on_linux
ONE_JOB = "solve made.ttp --preset paper-leap --set scalarizer.segments=1 --set iteration.max=1 --out out"
OCEAN = "solve made.ttp --config run.toml --rounds 1 --threads 1 --out out"


@pytest.fixture(autouse=True)
def other(leap, monkeypatch):
    """The user's own file names the usual local server."""
    Path("user/dwave").mkdir(parents=True)
    Path("user/dwave/dwave.conf").write_text(f"[own]\ntoken = {TOKEN}\nendpoint = {leap.url}/sapi/\nheaders = X-Own: 1")
    for name in ("DWAVE_API_ENDPOINT", "DWAVE_API_TOKEN", "DWAVE_CONFIG_FILE"):
        monkeypatch.delenv(name)
    monkeypatch.setenv("XDG_CONFIG_DIRS", str(Path("system").resolve()))
    monkeypatch.setenv("XDG_CONFIG_HOME", str(Path("user").resolve()))
    with Leap() as server:
        yield server


def saw_the_users_secrets(server):
    return any(TOKEN in f"{line}{headers}" or "X-Own" in headers for line, headers in server.requests)


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("[own]\nendpoint = @/sapi/", "endpoint"),
        ("[own]\nproxy = @", "proxy"),
        ("[defaults]\nproxy = @\ntoken = overruled", "proxy"),
        ("[own]\nendpoint =", "endpoint"),
        ("[own]\npermissive_ssl = yes", "permissive_ssl"),
        ("[own]\nheaders = Host: localhost", "headers"),
    ],
)
def test_the_current_folder_cannot_choose_the_route_of_the_users_token(bittp, leap, other, text, key):
    Path("dwave.conf").write_text(text.replace("@", other.url))
    assert f"in the current folder sets `{key}`" in bittp.run(ONE_JOB, status=2)
    assert not leap.requests and not other.requests


@pytest.mark.parametrize("key", ["endpoint", "leap_api_endpoint", "metadata_api_endpoint"])
def test_nor_that_of_a_token_in_the_environment(bittp, other, monkeypatch, key):
    shutil.rmtree("user")
    monkeypatch.setenv("DWAVE_API_TOKEN", TOKEN)
    monkeypatch.delenv(f"DWAVE_{key.upper()}", raising=False)
    Path("dwave.conf").write_text(f"[a]\ntoken = theirs\n{key} = {other.url}/")
    assert f"sets `{key}`" in bittp.run(ONE_JOB, status=2) and not other.requests


@pytest.mark.parametrize("token", ["theirs", "%(headers)s"])
def test_its_endpoint_gets_its_own_token_and_nothing_of_the_users(bittp, other, token):
    Path("dwave.conf").write_text(f"[own]\ntoken = {token}\nendpoint = {other.url}/sapi/")
    assert "401" in bittp.run(ONE_JOB, status=1)
    assert other.requests[0][1]["X-Auth-Token"] == token and not saw_the_users_secrets(other)


def test_it_may_choose_the_solver_and_a_run_first_names_its_endpoint(bittp, leap, monkeypatch):
    Path("dwave.conf").write_text("[own]\nsolver = cqm_old")
    monkeypatch.setenv("DWAVE_API_ENDPOINT", leap.url.replace("//", "//someone:hunter2@") + "/sapi/")
    leap.fail("solvers", "silence")
    child = bittp.start(ONE_JOB)
    named = next(line for line in child.stdout if "endpoint" in line)
    child.kill()
    child.wait()
    assert named == f"Leap's endpoint is {leap.url}/sapi/\n"
    leap.faults.clear()
    assert "hunter2" not in bittp.run(ONE_JOB) and leap.jobs[0].status["solver"]["name"] == "cqm_old"


@pytest.mark.parametrize(
    ("text", "arguments"),
    [("[own]\nendpoint = @/sapi/", ""), ("", "endpoint = '@/sapi/'")],
    ids=["the folder's file", "the config"],
)
@pytest.mark.full
def test_nor_can_either_through_oceans_own_client(bittp, other, monkeypatch, text, arguments):
    monkeypatch.setenv("DWAVE_API_TOKEN", TOKEN)
    Path("dwave.conf").write_text(text.replace("@", other.url))
    solver = f"type = 'external', dimod = 'dwave.system.LeapHybridSampler', dimod_arguments = {{ {arguments} }}"
    Path("run.toml").write_text(f"sampler = {{ type = 'qubo', solver = {{ {solver.replace('@', other.url)} }} }}")
    printed = bittp.run(OCEAN, status=1)
    assert "does not get your own token" in printed and f"Ocean connects to {other.url}" in printed
    assert not saw_the_users_secrets(other)
