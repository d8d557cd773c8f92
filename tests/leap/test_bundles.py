"""Many windows in one job, and the ways of annealing them, against D-Wave's own."""

import copy
import itertools
import json
import signal
import subprocess
from pathlib import Path
from types import SimpleNamespace

import dimod
import networkx
import pytest
import solvers
from dwave.cloud.coders import encode_problem_as_qp
from dwave.cloud.solver import StructuredSolver
from dwave.embedding import chain_strength, embed_bqm, verify_embedding
from dwave.system import DWaveSampler
from program import REPOSITORY, wait_until
from test_qpu import working_graph

EXAMPLE = REPOSITORY / "examples" / "configs" / "qpu-direct.toml"
SMALL = f"--config {EXAMPLE} --rounds 2 --set scalarizer.batch=4 --set sampler.max_variables=8 --set sampler.bundle=4"
SMALL += " --set sampler.windows=8 --set sampler.tour_windows=12 --set sampler.qpu.reads=3"
REVERSE = [[0, 1], [5, 0.5], [45, 0.5], [50, 1]]


def entries():
    return [json.loads(path.read_text()) for path in Path("runs/leap-journal").glob("*.json")]


def write_windows(count, size):
    """Cliques whose terms differ by orders of magnitude. Only a small one gets its true best energy."""
    Path("windows").mkdir()
    models, lines = [], ["file,kind,best_energy"]
    for index in range(count):
        models.append(model := dimod.generators.gnp_random_bqm(size, 1, "SPIN", random_state=index))
        model.change_vartype("BINARY")
        model.scale(10.0 ** (index % 7 - 3))
        Path(f"windows/{index}.bqm").write_bytes(model.to_file().read())
        lines.append(f"{index}.bqm,made,{dimod.ExactSolver().sample(model).first.energy if size < 10 else -1e9}")
    Path("windows/windows.csv").write_text("\n".join(lines))
    return models


def solve_windows(bittp, solver, bundle, status=0):
    Path("run.toml").write_text(f"[sampler]\nbundle = {bundle}\nsolver = {{ {solver} }}")
    printed = bittp.run("solve-windows windows --config run.toml --json --quiet", status, stderr=subprocess.DEVNULL)
    return json.loads(printed)


@pytest.mark.parametrize("chip", [("pegasus", 16, 0.03, 0.002), ("zephyr", 12, 0.03, 0.002)], ids=str)
@pytest.mark.full
def test_each_window_of_a_job_has_its_own_qubits_and_its_own_scale(bittp, leap, chip):
    leap.solvers, leap.with_junk = [solver := solvers.qpu(*chip)], True
    models, graph = write_windows(12, 32), working_graph(solver)
    solve_windows(bittp, "type = 'qpu', reads = 1", bundle=12)
    [job], [entry] = leap.jobs, entries()
    h, couplings = job.model
    assert sorted(itertools.chain(*entry["legend"])) == sorted(h)
    official = encode_problem_as_qp(StructuredSolver(client=None, data=copy.deepcopy(solver)), h, couplings)
    assert job.request["data"] == {key: official[key] for key in ("format", "lin", "quad")}

    whole = dimod.BQM("SPIN")
    for index, model in enumerate(models):
        chains = dict(enumerate(entry["legend"][32 * index :][:32]))
        assert verify_embedding(chains, networkx.complete_graph(32), graph)
        own = embed_bqm(model.spin, chains, graph, chain_strength=chain_strength.uniform_torque_compensation)
        own.scale(h[chains[0][0]] / own.linear[chains[0][0]])
        assert -2 <= min(own.quadratic.values()) < -1
        whole.update(own)
    assert h == pytest.approx(dict(whole.linear))
    assert couplings == pytest.approx({ends: whole.get_quadratic(*ends, default=0) for ends in couplings})


def test_the_example_puts_at_least_twelve_windows_in_a_job(bittp, leap):
    leap.solvers, leap.with_junk = [solvers.qpu("zephyr", 12, 0.03, 0.002)], True
    bittp.generate(100)
    record = bittp.solve(f"--config {EXAMPLE} --rounds 1 --set sampler.tour_windows=1")
    assert len(leap.jobs) == 1 and record["components"][-1]["qubos"] >= 12


@pytest.mark.parametrize(
    ("solver", "jobs"),
    [("type = 'qpu', reads = 30", 2), ("type = 'qpu', reads = 30, spin_reversal_transforms = 2", 4)]
    + [("type = 'leap-bqm'", 2)],
)
def test_each_window_is_read_by_itself_and_none_is_paid_for_twice(bittp, leap, solver, jobs):
    write_windows(10, 5)
    for _ in range(2):
        [row] = solve_windows(bittp, solver, bundle=5)
        assert (row["windows"], row["success_rate"], len(leap.jobs)) == (10, 1, jobs)


def test_solving_windows_keeps_the_cap_and_goes_on_under_a_higher_one(bittp, leap):
    write_windows(10, 5)
    leap.solvers = [solvers.slow_qpu()]
    Path("run.toml").write_text("sampler = { bundle = 2, solver = { type = 'qpu', reads = 2 } }")
    refused = bittp.run("solve-windows windows --config run.toml --set max_charge_secs=0.07", status=2)
    assert "at least 0.079 s" in refused and not leap.requests
    for cap, windows in [(0.24, 4), (1, 10)]:
        [row] = solve_windows(bittp, f"type = 'qpu', reads = 2, max_charge_secs = {cap}", bundle=2)
        assert (row["windows"], len(leap.jobs)) == (windows, windows // 2)


def test_a_spin_reversal_transform_is_the_same_problem_within_the_ranges(bittp, leap):
    write_windows(3, 6)
    for transforms in [0, 1]:
        solve_windows(bittp, f"type = 'qpu', reads = 1, spin_reversal_transforms = {transforms}", bundle=3)
    plain, transformed = (dimod.BQM(*job.model, 0, "SPIN") for job in leap.jobs)
    [legend] = [entry["legend"] for entry in entries() if "reversed" in entry["legend"]]
    assert 0 < len(legend["reversed"]) < len(plain) and max(transformed.quadratic.values()) <= 1
    for qubit in legend["reversed"]:
        transformed.flip_variable(qubit)
    for index in range(3):
        own = list(itertools.chain(*legend["chains"][6 * index :][:6]))
        ratios = [transformed.linear[qubit] / plain.linear[qubit] for qubit in own]
        ratios += [transformed.adj[a][b] / value for a in own for b, value in plain.adj[a].items() if value]
        assert ratios == pytest.approx([ratios[0]] * len(ratios)) and ratios[0] > 0.8
    assert all(len({qubit in legend["reversed"] for qubit in chain}) == 1 for chain in legend["chains"])


@pytest.mark.parametrize("transforms", [0, 1])
def test_a_reverse_anneal_begins_at_the_present_solution_as_ocean_encodes_it(bittp, leap, transforms):
    """The first job on four cities is the whole model, whose first nine bits are the tour."""
    flags = "--rounds 1 --set sampler.type=qpu-direct --set sampler.windows=1 --set refiners=[]"
    Path("start.x").write_text("1 3 4 2\n0 0 0\n")
    flags += f" --start start.x --set 'sampler.qpu.anneal_schedule={REVERSE}'"
    bittp.solve(f"{flags} --set sampler.qpu.spin_reversal_transforms={transforms}")
    [job], [entry], properties = leap.jobs, entries(), leap.solvers[-1]["properties"]
    legend = entry["legend"] if transforms else {"chains": entry["legend"], "reversed": []}
    state = {
        qubit: int((variable in [1, 3 + 2, 6 + 0]) != (qubit in legend["reversed"]))
        for variable, chain in enumerate(legend["chains"])
        for qubit in chain
    }
    expected = {"num_reads": 100, "anneal_schedule": REVERSE, "initial_state": state, "reinitialize_state": True}
    numbers = {"num_qubits": max(properties["num_qubits"], max(properties["qubits"]) + 1)}
    assert job.request["params"] == StructuredSolver.reformat_parameters("ising", expected, numbers) | {
        "auto_scale": False
    }


@pytest.mark.parametrize("schedule", [REVERSE, [[0, 0], [10, 0.4], [110, 0.4], [120, 1]]])
def test_the_estimate_of_a_schedule_is_oceans(bittp, leap, schedule):
    write_windows(2, 5)
    leap.solvers = [solvers.slow_qpu()]
    solver = f"type = 'qpu', anneal_schedule = {schedule}"
    solve_windows(bittp, solver, bundle=2)
    official, params = (
        StructuredSolver(client=None, data=copy.deepcopy(leap.solvers[-1])),
        leap.jobs[0].request["params"],
    )
    estimate = official.estimate_qpu_access_time(len(leap.jobs[0].model[0]), **params) / 1e6
    for factor, jobs in [(1.0499, 1), (1.0501, 2)]:
        solve_windows(bittp, f"{solver}, chain_strength = 1, max_charge_secs = {factor * estimate}", 2, status=2 - jobs)
        assert len(leap.jobs) == jobs


@pytest.mark.parametrize(
    ("schedule", "status", "words"),
    [
        ([[0, 0]], 2, "second point"),
        ([[0, 0], [5, 0.5], [5, 1]], 2, "times must rise"),
        ([[0, 0], [5, 0.9]], 2, "end at 1"),
        ([[0, 0.5], [5, 1]], 2, "begin at the fraction 0"),
        ([[0, 0], [5, 0.6], [9, 0.5], [20, 1]], 2, "must not fall"),
        ([[0, 0], [0.01, 0.9], [20, 1]], 1, "less steep"),
        ([[0, 0], [99999, 1]], 1, "annealing_time_range"),
        ([[step, step / 40] for step in range(41)], 1, "points"),
    ],
)
def test_a_schedule_that_ocean_refuses_is_not_sent(bittp, leap, schedule, status, words):
    properties = leap.solvers[-1]["properties"]
    with pytest.raises(ValueError):
        DWaveSampler.validate_anneal_schedule(
            SimpleNamespace(properties=properties, parameters=properties["parameters"]), schedule
        )
    flags = f"--rounds 1 --set sampler.type=qpu-direct --set 'sampler.qpu.anneal_schedule={schedule}' --out out"
    flags += " --set max_charge_secs=1000"
    assert words in bittp.run(f"solve made.ttp {flags}", status) and not leap.jobs


def test_the_dry_run_counts_the_jobs_and_a_killed_run_pays_for_none_twice(bittp, leap):
    bittp.generate(30)
    flags = f"{SMALL} --set sampler.qpu.spin_reversal_transforms=2"
    forecast = json.loads(bittp.run(f"solve made.ttp {flags} --dry-run --json --quiet"))["forecast"]
    leap.hold_from = 9
    child = bittp.start(f"solve made.ttp {flags} --out out")
    wait_until(
        lambda: sum(bool(entry["id"] and not entry["answer"]) for entry in entries()) == 4 and len(leap.jobs) == 13
    )
    child.kill()
    bittp.finish(child, -signal.SIGKILL)
    leap.hold_from = None
    record = bittp.solve(flags)
    assert len(leap.jobs) == record["components"][1]["cost"]["jobs"] == forecast["most"]["jobs"] == 2 * (3 + 4 * 2)
    assert record["components"][-1]["qubos"] == 12 + 4 * 8
