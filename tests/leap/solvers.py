"""What the test server's solvers state and answer. All of it is classical, and made with D-Wave's packages."""

import base64
import copy
import functools
import random

import dimod
import numpy as np
from dwave.cloud.testing import mocks
from dwave.samplers import SimulatedAnnealingSampler

PARAMETERS = ["num_reads", "annealing_time", "auto_scale", "anneal_schedule", "initial_state", "reinitialize_state"]
QPU_ACCESS_US = 20_000.0
# A larger CQM is answered with random bits.
MOST_ENUMERATED_VARIABLES = 24


@functools.cache
def qpu(family, size, dead_qubits=0.0, dead_couplers=0.0, seed=1):
    make = {"pegasus": mocks.qpu_pegasus_solver_data, "zephyr": mocks.qpu_zephyr_solver_data}[family]
    sums = {"pegasus": {"per_qubit_coupling_range": [-18, 15]}, "zephyr": {"per_group_coupling_range": [-13, 10]}}
    solver = make(
        size,
        problem_timing_data=mocks.qpu_problem_timing_data(),
        problem_run_duration_range=[0, 1e6],
        max_anneal_schedule_points=12,
        parameters=dict.fromkeys(PARAMETERS, ""),
        **sums[family],
    )
    rng, properties = random.Random(seed), solver["properties"]

    def surviving(parts, share):
        # Shuffled too, because a job's encoding follows the order of these lists.
        return rng.sample(parts, len(parts) - int(share * len(parts)))

    properties["qubits"] = surviving(properties["qubits"], dead_qubits)
    working = set(properties["qubits"])
    properties["couplers"] = surviving([ends for ends in properties["couplers"] if working >= set(ends)], dead_couplers)
    return solver


def slow_qpu():
    """It takes 200 ms to program, so a cap can lie between the forecast and its own estimate."""
    solver = copy.deepcopy(qpu("pegasus", 6, 0.01))
    solver["properties"]["problem_timing_data"]["typical_programming_time"] = 200_000.0
    return solver


def usual():
    """With an older and an offline solver, neither of which may be chosen."""
    roomy = {"maximum_number_of_biases": 10**7}
    return [
        mocks.hybrid_cqm_solver_data(name="cqm_old", version="1.9", **roomy),
        mocks.hybrid_cqm_solver_data(name="cqm", version="1.12", **roomy),
        mocks.hybrid_cqm_solver_data(name="cqm_offline", version="2.0", status="OFFLINE"),
        mocks.hybrid_bqm_solver_data(name="bqm"),
        mocks.hybrid_nl_solver_data(name="nl"),
        qpu("pegasus", 6, 0.01),
    ]


def least_time_limit(properties, model):
    if "nl" in properties["supported_problem_types"]:
        # It takes any limit above 0.
        return np.nextafter(0, 1)
    if "minimum_time_limit" in properties:
        return np.interp(model.num_variables, *zip(*properties["minimum_time_limit"], strict=True))
    variables = len(model.variables)
    return max(
        properties["minimum_time_limit_s"],
        properties.get("num_variables_multiplier", 1.57e-4) * variables
        + properties.get("num_biases_multiplier", 4.65e-6) * model.num_biases()
        + properties.get("num_constraints_multiplier", 6.44e-9) * variables * len(model.constraints),
    )


def answer_hybrid(model, time_limit, with_junk):
    """Columns come back in another order than the model's, and a CQM's lowest rows can be infeasible."""
    labels = random.Random(1).sample(list(model.variables), len(model.variables))
    if isinstance(model, dimod.BinaryQuadraticModel):
        found = SimulatedAnnealingSampler().sample(model, num_reads=3, num_sweeps=300, seed=1)
        rows = [[sample[label] for label in labels] for sample in found.samples()]
        samples = dimod.SampleSet.from_samples_bqm((rows, labels), model, sort_labels=False)
    else:
        if with_junk or len(labels) > MOST_ENUMERATED_VARIABLES:
            rows = np.random.default_rng(1).integers(0, 2, (3, len(labels)))
        else:
            found = dimod.ExactCQMSolver().sample_cqm(model)
            chosen = [*found.truncate(2).samples(), *found.filter(lambda row: row.is_feasible).truncate(60).samples()]
            rows = [[sample[label] for label in labels] for sample in chosen]
        samples = dimod.SampleSet.from_samples_cqm((rows, labels), model, sort_labels=False)
    samples.info.update(run_time=time_limit * 1.01e6, charge_time=time_limit * 1e6, qpu_access_time=16_000)
    return {"format": "bq", "data": samples.to_serializable(pack_samples=isinstance(model, dimod.BinaryQuadraticModel))}


def states_of(model, with_junk):
    """The initial state and random ones, judged by the model itself: the best few, and then the worst."""
    visits, picks = model.iter_decisions()
    rng = np.random.default_rng(1)
    tried = [(visits.state(index).copy(), picks.state(index).copy()) for index in range(model.states.size())]
    tried += [(rng.permutation(visits.size()), rng.random(picks.size()) < rng.random()) for _ in range(300)]

    def load(states):
        model.states.clear()
        model.states.resize(len(states))
        for index, (order, bits) in enumerate(states):
            visits.set_state(index, order)
            picks.set_state(index, bits)

    load(tried)
    with model.lock():
        ranked = sorted((not model.feasible(i), model.objective.state(i).item(), i) for i in range(len(tried)))
    load([tried[index] for *_, index in ranked[: 0 if with_junk else 3] + ranked[-1:]])
    with model.states.to_file() as file:
        return file.read()


def decode_ising(properties, data):
    """D-Wave's own decoder cannot read a problem that uses only some couplers."""
    linear, quadratic = (np.frombuffer(base64.b64decode(data[key]), "<f8").tolist() for key in ("lin", "quad"))
    h = {qubit: bias for qubit, bias in zip(properties["qubits"], linear, strict=True) if not np.isnan(bias)}
    active = [(a, b) for a, b in properties["couplers"] if a in h and b in h]
    return h, dict(zip(active, quadratic, strict=True))


def answer_qpu(properties, h, couplings, reads, with_junk):
    sweeps = 1 if with_junk else 200
    found = (
        SimulatedAnnealingSampler().sample_ising(h, couplings, num_reads=reads, num_sweeps=sweeps, seed=1).aggregate()
    )

    def encoded(array):
        return base64.b64encode(array.tobytes()).decode()

    return {
        "format": "qp",
        "num_variables": properties["num_qubits"],
        "active_variables": encoded(np.array(found.variables, "<i4")),
        "energies": encoded(found.record.energy.astype("<f8")),
        "num_occurrences": encoded(found.record.num_occurrences.astype("<i4")),
        "solutions": encoded(np.packbits(found.record.sample > 0, axis=1)),
        "timing": {"qpu_access_time": QPU_ACCESS_US},
    }
