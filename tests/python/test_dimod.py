"""dimod samplers as QUBO solvers: other people's real ones, and ones that answer oddly."""

import os
import sys
from pathlib import Path

import bittp
import dimod
import numpy as np
import pytest
from dwave.preprocessing import SpinReversalTransformComposite
from dwave.samplers import PathIntegralAnnealingSampler, SimulatedAnnealingSampler
from program import Program

QUBO = bittp.Qubo([1.0, -2.0, -1.0], [(1, 2, 4.0), (0, 1, -3.0)])
SHORT = {"num_reads": 2, "num_sweeps": 3}


@pytest.mark.parametrize(
    ("make", "options"),
    [
        (lambda openjij: openjij.SASampler(), {}),
        (lambda openjij: openjij.SQASampler(), {"trotter": 2}),
        (lambda openjij: dimod.TruncateComposite(openjij.SASampler(), 1), {}),
        (lambda _: SpinReversalTransformComposite(SimulatedAnnealingSampler()), {"num_spin_reversal_transforms": 2}),
        (lambda _: PathIntegralAnnealingSampler(), {"Gamma": 0.5}),
    ],
    ids=["SA", "SQA", "truncated", "spin reversal", "path integral"],
)
@pytest.mark.full
def test_a_sampler_takes_its_own_options_and_equal_runs_are_equal(instance, make, options):
    import openjij

    sampler = make(openjij)
    search = bittp.sampler("qubo", solver=bittp.qubo_solver(sampler, **SHORT, **options), max_variables=16, windows=2)
    one, two = (bittp.solve(instance, rounds=2, threads=threads, sampler=search, refiners=[]) for threads in (1, 2))
    assert one.solutions == two.solutions and "repeat" not in str(one.record["notes"])
    with pytest.raises(ValueError, match="unknown option 'reads'; use one of .*num_reads"):
        bittp.qubo_solver(sampler, reads=1)(QUBO, bittp.Context(instance, 1))


def test_the_record_says_when_no_seed_can_be_passed(instance):
    solver = bittp.qubo_solver(dimod.SimulatedAnnealingSampler(), **SHORT)
    result = bittp.solve(instance, rounds=1, sampler=bittp.sampler("qubo", solver=solver, max_variables=9, windows=1))
    assert any("takes no seed, so the run does not repeat" in note for note in result.record["notes"])


class Scripted:
    parameters = {}

    def __init__(self, info):
        self.info = info

    def sample(self, bqm):
        """Spins, with the variables in another order."""
        spins = ([[1, -1, -1], [-1, 1, 1], [1, -1, -1]], [2, 1, 0])
        return dimod.SampleSet.from_samples(
            spins, "SPIN", [-1, -4, -1], self.info, num_occurrences=[1, 3, 1], sort_labels=False
        )


@pytest.mark.parametrize(
    ("info", "cost"),
    [
        ({"timing": 0.25}, [0, 0, 0, 0]),
        ({"timing": None, "run_time": 5}, [0, 0, 0, 0]),
        ({"timing": [1], "charge_time": np.int64(3e6), "run_time": 4e6}, [1, 4, 3, 0]),
        ({"timing": {"charge_time": 3e6, "qpu_access_time": 1e6}}, [1, 3, 3, 1]),
        ({"qpu_access_time": 2e6, "charge_time": None}, [1, 2, 2, 2]),
    ],
)
def test_every_read_is_kept_as_bits_and_the_cost_is_recorded(instance, info, cost):
    context, costs = bittp.Context(instance, 1), [(0, 0, 0, 0)]
    context._spend = costs.append
    assert bittp.qubo_solver(Scripted(info))(QUBO, context) == [[1, 1, 0]] * 3 + [[0, 0, 1]] * 2
    assert np.sum(costs, axis=0).tolist() == cost


@pytest.mark.full
def test_external_uses_the_python_that_bittp_runs_in(command, monkeypatch):
    """The `python3` on the path has no OpenJij."""
    Path("python3").write_text("#!/bin/sh\nexit 7\n")
    Path("python3").chmod(0o755)
    monkeypatch.setenv("PATH", f"{Path.cwd()}{os.pathsep}{os.environ['PATH']}")
    solver = "type = 'external', dimod = 'openjij.SASampler', options = { num_reads = 2, num_sweeps = 3 }"
    Path("run.toml").write_text(f"threads = 1\nsampler = {{ type = 'qubo', windows = 2, solver = {{ {solver} }} }}")
    main = Path(bittp.__file__).with_name("__main__.py")
    Program(sys.executable).run(f"{main} solve made.ttp --config run.toml --rounds 1 --out out")
    here = bittp.solve("made.ttp", config="run.toml", rounds=1)
    assert here.solutions == bittp.read_solutions("out/front.x", "made.ttp").solutions
    with pytest.raises(bittp.RunError, match="exit status: 7"):
        bittp.solve("made.ttp", config="run.toml", rounds=1, set={"sampler.solver.command": ["python3"]})


class Charging(dimod.NullSampler):
    def sample(self, bqm):
        return dimod.SampleSet.from_samples_bqm(dict.fromkeys(bqm.variables, 0), bqm, info={"charge_time": 250e6})


def test_a_strangers_sampler_behind_a_composite_is_held_to_the_cap(instance):
    search = bittp.sampler("qubo", solver=dimod.TrackingComposite(Charging()), max_variables=9)
    record = bittp.solve(instance, rounds=1, threads=8, scalarizer="weighted-sum", sampler=search).record
    assert (record["ending"]["reason"], record["components"][1]["cost"]["charge_secs"]) == ("stopped", 500)
    assert record["config"]["sampler"]["solver"]["may_charge"]
    assert "may_charge" not in repr(bittp.qubo_solver(dimod.TrackingComposite(SimulatedAnnealingSampler())))
