"""Who gets the token, and what a user with paid jobs is told. Names under `localhost` are loopback addresses."""

from pathlib import Path

import pytest
from program import REPOSITORY
from server import TOKEN, Leap, Redirect

CONFIG = REPOSITORY / "examples" / "configs" / "paper-nonlinear.toml"
ONE_JOB = f"solve made.ttp --config {CONFIG} --set scalarizer.segments=1 --out out --overwrite"


@pytest.fixture
def plain(leap, monkeypatch):
    """The server's address without a region. The endpoint has one."""
    monkeypatch.setenv("DWAVE_API_ENDPOINT", f"http://eu-central-1.localhost:{leap.port}/sapi/")
    return f"http://localhost:{leap.port}"


@pytest.fixture
def storage(leap):
    with Leap(jobs=leap.jobs, has_open_files=True) as other:
        yield other


def hosts(server, request):
    return [headers["Host"].split(":")[0] for line, headers in server.requests if request in line]


def test_an_answer_on_the_host_without_the_region_is_fetched(bittp, leap, plain):
    leap.files_at = f"{plain}/sapi/files"
    bittp.run(ONE_JOB)
    assert hosts(leap, "files") == ["localhost"] and bittp.record()["front"]["points"] == 1


def test_every_free_call_follows_a_redirect_to_that_host(bittp, leap, plain):
    calls = ["solvers/remote/", "bqm/multipart", "bqm/multipart/0/part/1", "bqm/multipart/0/combine"]
    calls += ["problems/?id=job-0", "problems/job-0/", "files/job-0"]
    for call in calls:
        leap.fail(f" /sapi/{call.replace('?', '.')}(&|$)", Redirect(f"{plain}/moved/{call}"))
    bittp.run(ONE_JOB)
    assert hosts(leap, "/moved/") == ["localhost"] * len(calls) and len(leap.jobs) == 1


@pytest.mark.parametrize("status", [None, 302, 303, 307])
def test_a_file_elsewhere_is_fetched_without_credentials(bittp, leap, storage, status):
    Path("test.conf").write_text("[a]\nheaders = X-Key: private")
    if status:
        leap.fail("files", Redirect(f"{storage.url}/sapi/files/job-0?signature=1", status))
    else:
        leap.files_at = f"{storage.url}/sapi/files"
    storage.fail("files", Redirect("/moved/files/job-0"))
    bittp.run(ONE_JOB)
    assert len(storage.requests) == 2 and all(headers["X-Key"] for _, headers in leap.requests)
    assert not any(TOKEN in str(headers) or "private" in str(headers) for _, headers in storage.requests)


@pytest.mark.parametrize("action", [401, 410, Redirect("/sapi/files/job-0?signature=private")])
def test_a_refusal_elsewhere_neither_blames_the_token_nor_gives_up_the_job(bittp, leap, storage, action):
    leap.files_at = f"{storage.url}/sapi/files"
    storage.fail("files", action, times=100)
    printed = bittp.run(ONE_JOB, status=1)
    assert f"{storage.url}, which does not get the token" in printed and "repeat the command to collect it" in printed
    assert not any(word in printed for word in ["delete", "DWAVE_API_TOKEN", "private"])
    storage.faults.clear()
    bittp.run(ONE_JOB)
    assert len(leap.jobs) == 1


def test_a_paid_job_that_is_redirected_away_is_kept(bittp, leap, storage):
    leap.fail(r"problems/\?id", Redirect(f"{storage.url}/sapi/problems/"))
    printed = bittp.run(ONE_JOB, status=1)
    assert "The job is paid for, so keep" in printed and "delete" not in printed and "dwave.conf" not in printed
    bittp.run(ONE_JOB)
    assert len(leap.jobs) == 1 and not storage.requests


def test_another_spelling_of_the_endpoint_pays_for_nothing_again(bittp, leap, monkeypatch):
    for host, jobs in [("na-west-1.localhost", 1), ("localhost", 1), ("eu-central-1.localhost", 2)]:
        monkeypatch.setenv("DWAVE_API_ENDPOINT", f"http://{host}:{leap.port}/sapi/")
        bittp.run(ONE_JOB)
        assert len(leap.jobs) == jobs


@pytest.mark.parametrize("flag", ["solver_name=absent", "time_limit_secs=999999 --set max_charge_secs=1e7"])
def test_advice_to_change_an_option_warns_once_jobs_are_paid_for(bittp, flag):
    assert "paid for again" not in bittp.run(f"{ONE_JOB} --set sampler.{flag}", status=1)
    bittp.run(ONE_JOB)
    assert "paid for again" in bittp.run(f"{ONE_JOB} --set sampler.{flag}", status=1)


def test_a_damaged_entry_is_not_to_be_deleted(bittp, leap):
    bittp.run(ONE_JOB)
    next(Path("runs/leap-journal").iterdir()).write_text("{")
    printed = bittp.run(ONE_JOB, status=1)
    assert "restore or mend" in printed and "delete" not in printed and len(leap.jobs) == 1


def test_an_endpoint_without_tls_is_refused_unless_it_is_loopback(bittp, leap, monkeypatch):
    """The proxy keeps even a wrong client on this machine."""
    Path("test.conf").write_text(f"[a]\nproxy = {leap.url}\nhttp_retry_total = 0")
    monkeypatch.setenv("DWAVE_API_ENDPOINT", "http://leap.invalid/sapi/")
    assert "`endpoint` must be an https URL" in bittp.run(ONE_JOB, status=2)
    assert not leap.requests


def test_the_environment_s_proxy_does_not_get_the_token_in_the_clear(bittp, storage, monkeypatch):
    monkeypatch.setenv("http_proxy", storage.url)
    bittp.run(ONE_JOB)
    assert not storage.requests
