"""One cap holds for all that any component is charged. The plugins keep bills, which the record must equal."""

import json
import shutil
from pathlib import Path

import pytest
from libraries import BUILT_INS, compile_c, front_bytes
from program import wait_until
from test_equals import WAYS, config, program

BANDS = "scalarizer = { type = 'epsilon-constraint', segments = 20 }"
PRICED = "remote_estimate = { solver_secs = 0.1, charge_cap_secs = 10 }"
CLOUD = "sampler = { type = 'qubo', max_variables = 9, solver = { type = 'external', dimod = 'paying.CloudSampler' } }"


@pytest.fixture(autouse=True)
def twins(bittp):
    shutil.copy(Path(__file__).with_name("paying.py"), ".")


def table(way, options, *more, name="sample"):
    if way == "C":
        compile_c(Path(__file__).with_name("paying.c"), "libpaying.so")
    keys = {
        "C": "type = 'dynamic', library = 'libpaying.so'",
        "subprocess": f"type = 'external', command = ['python3', 'paying.py', '{name}']",
        "function": f"type = 'python', function = 'paying:{name}'",
    }
    return "{ " + ", ".join([keys[way], f"options = {{ {options} }}", *more]) + " }"


def billed():
    return sum(map(float, Path("bills.txt").read_text().split())) if Path("bills.txt").exists() else 0


def recorded():
    record = json.loads(Path("out/run.json").read_text())
    return record["ending"]["reason"], sum(row["cost"]["charge_secs"] for row in record["components"])


def solve(way, *lines, flags="--threads 1"):
    """The ending and the charges. The C plugin finds nothing, which alone gives the status 1."""
    child = program(way).start(f"solve made.ttp {config(BANDS, *lines)} --rounds 1 {flags} --out out --overwrite")
    printed = child.communicate()[0]
    assert child.returncode == 0 or "no solution was found" in printed, printed
    assert recorded()[1] == billed()
    return recorded()


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("jobs", [1, 1000], ids=["many calls", "one long call"])
def test_a_plugin_that_declares_nothing_stops_at_600_seconds(way, jobs):
    assert solve(way, f"sampler = {table(way, f'secs = 70, jobs = {jobs}')}") == ("stopped", 560)


@pytest.mark.parametrize("way", WAYS[1:])
def test_a_call_that_does_not_poll_is_cut_off_once_it_has_passed_the_cap(way):
    assert solve(way, f"sampler = {table(way, 'secs = 70, jobs = 1000, polls = false')}") == ("stopped", 630)


@pytest.mark.parametrize(("users", "charged"), [("", 9), ("max_charge_secs = 4", 3), ("max_charge_secs = 20", 18)])
def test_the_plugins_cap_holds_unless_the_user_sets_one(users, charged):
    assert solve("subprocess", users, f"sampler = {table('subprocess', 'secs = 3', PRICED)}") == ("stopped", charged)


@pytest.mark.parametrize(
    ("way", "options", "more"),
    [("C", "secs = 250, asks = 1", []), ("C", "secs = 250, declares = 1", [])]
    + [(way, "secs = 250", ["may_charge = true"]) for way in WAYS[1:]],
)
def test_calls_in_flight_stay_under_the_cap_together(way, options, more):
    assert solve(way, f"sampler = {table(way, options, *more)}", flags="--threads 8") == ("stopped", 500)


def test_a_sampler_and_a_refiner_share_the_cap():
    refiner = table("subprocess", "secs = 100", name="refine")
    steps = f"steps = [{{ sampler = {table('subprocess', 'secs = 100')} }}]"
    lines = f"sampler = {{ type = 'memetic', start = 'plain', {steps} }}", f"refiners = [{refiner}]"
    assert solve("subprocess", *lines) == ("stopped", 600)


def test_a_run_under_its_cap_is_not_stopped():
    sampler = table("subprocess", "secs = 25", "may_charge = true")
    assert solve("subprocess", f"sampler = {sampler}", flags="--threads 4") == ("rounds", 500)


def test_a_dimod_sampler_has_the_cap_and_is_spared_the_checks(bittp):
    assert bittp.run(f"check {config(CLOUD).split()[1]}").count("it would be charged for") == 2 and billed() == 0
    assert solve("subprocess", CLOUD, flags="--threads 2") == ("stopped", 560)


def test_the_checks_end_at_an_undeclared_charge_and_with_remote_at_the_cap(bittp):
    config("max_charge_secs = 10", "refiners = []", f"sampler = {table('C', 'secs = 3')}")
    assert "it reported a charge" in bittp.run("check run.toml") and billed() == 3
    assert "`max_charge_secs` (10 s)" in bittp.run("check run.toml --remote", status=1) and billed() == 3 + 9


@pytest.mark.parametrize("way", WAYS[1:])
def test_a_run_that_cannot_finish_under_its_cap_is_refused(way):
    sampler = table(way, "secs = 3", "remote_estimate = { solver_secs = 3, charge_cap_secs = 10 }")
    command = f"solve made.ttp {config(BANDS, f'sampler = {sampler}')} --rounds 1"
    assert "at least 60.0 s of charged time and the cap is 10 s" in program(way).run(f"{command} --out out", status=2)
    assert "would be refused" in program(way).run(f"{command} --dry-run")
    assert billed() == 0 and not Path("out").exists()


def test_the_record_has_the_charges_of_a_call_that_fails_or_goes_on(bittp):
    failing, waiting = (table("subprocess", f"secs = 7, then = '{then}'") for then in ["fail", "wait"])
    bittp.run(f"solve made.ttp {config(f'sampler = {failing}')} --rounds 1 --threads 1 --out out", status=1)
    assert recorded() == ("failed", 7)
    shutil.rmtree("out")
    child = bittp.start(f"solve made.ttp {config(f'sampler = {waiting}')} --rounds 1 --threads 1 --out out")
    try:
        wait_until(Path("out/run.json").exists)
    finally:
        child.kill()
    assert recorded() == ("running", 7)


@pytest.mark.parametrize("secs", ["nan", "-5"])
def test_a_charge_that_is_no_number_of_seconds_stops_the_run(secs):
    sampler = table("function", "secs = 1").replace("paying:sample", "odd:sample")
    Path("odd.py").write_text(f"import paying\ndef sample(p, c, secs): return paying.sample(p, c, float('{secs}'))")
    program("function").run(f"solve made.ttp {config(f'sampler = {sampler}')} --rounds 9 --out out")
    assert recorded() == ("stopped", 0)


@pytest.mark.parametrize("way", WAYS)
def test_only_the_result_of_an_auxiliary_subproblem_is_left_off_the_front(way):
    scalarizer = table(way, "", *([] if way == "C" else ["uses_bands = true"]), name="next_round")
    lines = f"scalarizer = {scalarizer}", "front.keep = 'results'", "sampler.type = 'none'", "refiners = []"
    record = program(way).solve(f"{config(*lines)} --rounds 1")
    fastest, richest = (posed["result"] for posed in record["subproblems"])
    assert richest["profit"] > fastest["profit"]
    assert (record["front"]["points"], record["front"]["richest"]) == (1, fastest)


def test_a_scalarizer_in_a_rust_library_marks_its_bound_too(bittp):
    options, fronts = "profit_bound = 'sampler', segments = 2", []
    loaded = f"type = 'dynamic', library = '{BUILT_INS}', component = 'epsilon-constraint', options = {{ {options} }}"
    for scalarizer in [f"type = 'epsilon-constraint', {options}", loaded]:
        lines = f"scalarizer = {{ {scalarizer} }}", "front.keep = 'results'", "sampler.type = 'none'", "refiners = []"
        assert bittp.solve(f"{config(*lines)} --rounds 2")["front"]["points"] == 2
        fronts.append(front_bytes())
    assert fronts[0] == fronts[1]
