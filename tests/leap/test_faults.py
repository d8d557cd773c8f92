"""Whatever goes wrong, nothing is paid for twice. `Program.finish` checks each run for the token."""

import json
import signal
import time
from pathlib import Path

import pytest
from dwave.system import LeapHybridCQMSampler
from server import Leap, Redirect

ONE_JOB = "solve made.ttp --preset paper-leap --set scalarizer.segments=1 --set iteration.max=1 --out out"
ALL_BANDS = "solve made.ttp --preset paper-leap --out out --overwrite"
SUBMIT, POLL, LOAD = "POST /sapi/problems/", r"GET /sapi/problems/\?id", "GET /sapi/problems/job"


def journal():
    return [json.loads(path.read_text()) for path in Path("runs/leap-journal").glob("*.json")]


def wait_for_ids(count):
    for _ in range(6000):
        if sum(entry["id"] is not None for entry in journal()) >= count:
            return
        time.sleep(0.01)
    pytest.fail("the journal never got the ids")


@pytest.mark.parametrize("action", [429, 500, 503, "drop-after", "cut"])
@pytest.mark.parametrize("request_", ["GET /sapi/solvers", "POST /sapi/bqm/multipart$", "PUT", "combine", POLL, LOAD])
@pytest.mark.full
def test_a_passing_fault_in_a_free_call_is_retried(bittp, leap, request_, action):
    leap.fail(request_, action, times=2)
    bittp.run(ONE_JOB)
    assert leap.faults[0].times == 0 and len(leap.jobs) == leap.count(SUBMIT) == 1
    assert bittp.record()["front"]["points"] == 1


@pytest.mark.parametrize("action", ["drop-after", "500-after", "cut"])
def test_a_submit_whose_reply_is_lost_is_found_by_its_label(bittp, leap, action):
    leap.fail(SUBMIT, action)
    leap.fail("label=", [], times=2)
    bittp.run(ONE_JOB)
    assert len(leap.jobs) == leap.count(SUBMIT) == bittp.record()["front"]["points"] == 1


@pytest.mark.parametrize("action", ["drop-before", 503, Redirect("/elsewhere/problems/")])
def test_an_unclear_submit_is_never_sent_again(bittp, leap, action):
    leap.fail(SUBMIT, action)
    for _ in range(2):
        assert "It was not sent again" in bittp.run(ONE_JOB, status=1)
    assert leap.count("POST .*problems") == 1
    next(Path("runs/leap-journal").iterdir()).unlink()
    bittp.run(ONE_JOB)


@pytest.mark.parametrize("action, reason", [(403, "403"), ([{"error_code": 400, "error_msg": "No quota"}], "No quota")])
def test_a_rejected_submit_is_reported_and_can_be_repeated(bittp, leap, action, reason):
    leap.fail(SUBMIT, action)
    printed = bittp.run(ONE_JOB, status=1)
    assert reason in printed and "nothing was charged" in printed
    assert leap.count(SUBMIT) == 1 and not journal()
    bittp.run(ONE_JOB)


def test_a_refused_token_says_where_to_set_it(bittp, leap):
    leap.fail("", 401, times=100)
    printed = bittp.run(ALL_BANDS, status=1)
    assert "401" in printed and "DWAVE_API_TOKEN" in printed and "[hidden]" in printed
    assert len(leap.requests) == 1


def test_no_connection_is_a_clear_error(bittp, monkeypatch):
    monkeypatch.setenv("DWAVE_API_ENDPOINT", "http://127.0.0.1:9/")
    assert "cannot connect to Leap" in bittp.run(ONE_JOB, status=1)


def test_a_failed_job_gives_its_reason(bittp, leap):
    leap.ending_as = "FAILED"
    assert "job-0 ended as FAILED: the solver crashed" in bittp.run(ONE_JOB, status=1)
    assert len(leap.jobs) == 1


@pytest.mark.parametrize("request_, action", [(LOAD, "cut"), (LOAD, 500), (POLL, 429)])
def test_an_answer_that_cannot_be_fetched_now_is_collected_later(bittp, leap, request_, action):
    leap.fail(request_, action, times=4)
    assert "repeat the command to collect it" in bittp.run(ONE_JOB, status=1)
    bittp.run(ONE_JOB)
    assert len(leap.jobs) == len(leap.uploads) == bittp.record()["front"]["points"] == 1


def test_an_answer_that_does_not_fit_the_model_is_kept_but_not_used(bittp, leap):
    data = {"variable_labels": list(range(12)), "sample_packed": False, "sample_data": {"data": [[1, 0]]}}
    leap.fail(LOAD, {"id": "job-0", "status": "COMPLETED", "answer": {"format": "bq", "data": data}})
    assert "a sample is cut short" in bittp.run(ONE_JOB, status=1)
    assert journal()[0]["answer"]["data"] == data


def test_with_no_feasible_sample_the_front_is_repaired_and_says_so(bittp, leap):
    bittp.generate(8, 2)
    leap.with_junk = True
    assert "feasible as returned: 0 of" in bittp.run(ALL_BANDS)
    assert bittp.record()["front"]["points"] >= 2


def test_a_killed_run_is_finished_by_repeating_it(bittp, leap):
    bittp.run(f"{ALL_BANDS} --set sampler.journal=other")
    front, jobs_needed = Path("out/front.x").read_text(), len(leap.jobs)
    leap.jobs.clear()

    # Every job is either answered or held when the run is killed.
    leap.hold_from = 0
    child = bittp.start(ALL_BANDS)
    wait_for_ids(10)
    child.kill()
    bittp.finish(child, status=-signal.SIGKILL)
    leap.hold_from = None

    for from_journal in (10, jobs_needed):
        assert f"answers from the journal: {from_journal} of {jobs_needed}" in bittp.run(ALL_BANDS)
        assert len(leap.jobs) == jobs_needed and Path("out/front.x").read_text() == front
    bittp.run(f"{ALL_BANDS} --seed 2")
    assert len(leap.jobs) == 2 * jobs_needed


@pytest.mark.parametrize("waiting_as", ["PENDING", "IN_PROGRESS"])
def test_an_interrupt_cancels_what_is_pending_and_keeps_the_rest(bittp, leap, waiting_as):
    leap.hold_from, leap.waiting_as = 1, waiting_as
    child = bittp.start(ONE_JOB.replace("max=1", "max=2"))
    wait_for_ids(2)
    child.send_signal(signal.SIGINT)
    printed = bittp.finish(child, status=130)
    assert bittp.record()["front"]["points"] == 1
    if waiting_as == "PENDING":
        assert leap.jobs[1].status["status"] == "CANCELLED" and len(journal()) == 1
    else:
        assert "may be charged" in printed and len(journal()) == 2


def test_the_cap_stops_a_run_before_it_is_passed(bittp, leap):
    """The forecast is 50 s, and the live solver takes 12 s a job."""
    leap.solver("cqm")["properties"]["minimum_time_limit_s"] = 12
    flags = "--set iteration.max=1 --set sampler.in_flight=3"
    assert "at least 50.0 s" in bittp.run(f"{ALL_BANDS} {flags} --set sampler.max_charge_secs=49", status=2)
    assert not leap.requests
    printed = bittp.run(f"{ALL_BANDS} {flags} --set sampler.max_charge_secs=90")
    record = bittp.record()
    assert "max_charge_secs" in printed and record["ending"]["reason"] == "stopped"
    assert record["components"][1]["cost"]["charge_secs"] == 12 * len(leap.jobs) == 84


def test_a_job_that_would_outlast_the_time_limit_is_not_sent(bittp, leap):
    printed = bittp.run(f"{ONE_JOB} --time-limit 100 --set sampler.time_limit_secs=200", status=1)
    assert "would not end within the time limit" in printed and not leap.jobs


@pytest.mark.parametrize("action", [429, [{"error_code": 429, "error_msg": "Too many"}]])
def test_a_submit_that_is_refused_as_one_too_many_is_sent_again(bittp, leap, action):
    leap.fail(SUBMIT, action, times=5)
    bittp.run(ONE_JOB)
    assert leap.count(SUBMIT) == 6 and len(leap.jobs) == len(leap.uploads) == 1


@pytest.mark.parametrize("retry_after", ["3600", "Fri, 01 Jan 2100 00:00:00 GMT"])
def test_a_refused_submit_waits_as_told_and_leaves_nothing_in_the_journal(bittp, leap, retry_after):
    leap.retry_after = retry_after
    leap.fail(SUBMIT, 429)
    child = bittp.start(ONE_JOB)
    line = next(line for line in child.stdout if "sending the job again" in line)
    assert int(line.split()[-2]) >= 3600 and not journal()
    child.send_signal(signal.SIGINT)
    bittp.finish(child, status=130)
    assert leap.count(SUBMIT) == 1 and not leap.jobs


def test_jobs_that_are_ready_together_go_in_one_request(bittp, leap):
    flags = "--set scalarizer.type=weighted-sum --set sampler.type=qpu-direct --set sampler.max_variables=9"
    bittp.solve(f"{flags} --set sampler.windows=2 --set sampler.qpu.reads=2 --rounds 1")
    assert leap.count(SUBMIT) < len(leap.jobs) == len(journal())
    assert {entry["id"]: entry["label"] for entry in journal()} == {
        job.status["id"]: job.status["label"] for job in leap.jobs
    }


def test_a_job_that_was_cancelled_after_the_interrupt_is_submitted_anew(bittp, leap):
    leap.hold_from, leap.waiting_as = 0, "IN_PROGRESS"
    child = bittp.start(ONE_JOB)
    wait_for_ids(1)
    child.send_signal(signal.SIGINT)
    bittp.finish(child, status=130)
    leap.jobs[0].status["status"], leap.hold_from = "CANCELLED", None
    leap.solver("cqm")["properties"]["minimum_time_limit_s"] = 5
    assert "max_charge_secs" in bittp.run(f"{ONE_JOB} --set sampler.max_charge_secs=5", status=1)
    assert len(leap.jobs) == 1
    leap.hold_from = 1
    child = bittp.start(ONE_JOB)
    wait_for_ids(1)
    child.send_signal(signal.SIGINT)
    bittp.finish(child, status=130)
    leap.jobs[1].status["status"], leap.hold_from = "CANCELLED", None
    bittp.run(ONE_JOB)
    assert [entry["id"] for entry in journal()] == ["job-2"]


def test_a_paid_job_is_polled_through_any_number_of_server_errors(bittp, leap):
    leap.fail(POLL, 502, times=15)
    bittp.run(ONE_JOB)
    assert leap.faults[0].times == 0 and len(leap.jobs) == 1


def test_only_silence_times_out(bittp, leap):
    Path("test.conf").write_text("[a]\nrequest_timeout = (3, 0.5)\nhttp_retry_backoff_factor = 0.01")
    bittp.generate(40)
    leap.with_junk, leap.reading_pause = True, 0.1
    leap.fail("GET /sapi/solvers", "silence")
    bittp.run(ONE_JOB)
    assert leap.uploads[0]["size"] > 10 << 16 and leap.count("PUT") == 1 and leap.count("GET /sapi/solvers") >= 2


def test_an_expired_answer_is_said_to_be_gone(bittp, leap):
    leap.fail(LOAD, 410)
    printed = bittp.run(ONE_JOB, status=1)
    [entry] = Path("runs/leap-journal").iterdir()
    assert f"is gone. To pay for it anew, delete {entry.resolve()}" in printed and "to collect it" not in printed


def test_a_redirect_is_followed_only_within_the_origin(bittp, leap):
    leap.fail("GET /sapi/solvers", Redirect("/moved/solvers/remote/", 302))
    leap.fail("PUT /sapi", Redirect(f"{leap.url}/moved/bqm/multipart/0/part/1", 308))
    bittp.run(ONE_JOB)
    assert leap.count(" /moved/") == 2
    with Leap() as other:
        leap.fail("GET /sapi/solvers", Redirect(f"{other.url}/sapi/solvers/remote/"))
        assert "only within the same origin" in bittp.run(f"{ONE_JOB} --overwrite", status=1)
        assert not other.requests


@pytest.mark.parametrize("ending_as, status", [("COMPLETED", 0), ("FAILED", 1)])
def test_each_deprecation_notice_is_shown_once_and_whole(bittp, leap, ending_as, status):
    long, short = "Version 3, " + "which is old, " * 40 + "ends.", "So does this solver."
    leap.headers = [
        ("X-Deprecation", f'a;message="{long}", b;message="{short}"'),
        ("X-Deprecation", f'b;message="{short}"'),
    ]
    leap.ending_as = ending_as
    printed = bittp.run(ALL_BANDS, status=status)
    assert printed.count(long) == printed.count(short) == 1


def test_a_solver_without_multipliers_gets_those_of_ocean(bittp, leap):
    properties = leap.solver("cqm")["properties"]
    for key in [key for key in properties if key.endswith("_multiplier")]:
        del properties[key]
    properties["minimum_time_limit_s"], leap.with_junk = 0.01, True
    bittp.generate(30)
    bittp.run(ONE_JOB)
    with LeapHybridCQMSampler(solver="cqm") as sampler:
        least = sampler.min_time_limit(leap.jobs[0].model)
    assert 0.1 < least <= leap.jobs[0].request["params"]["time_limit"] <= least + 0.01
