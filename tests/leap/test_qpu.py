"""Embedding, scaling, encoding and unembedding, against D-Wave's own."""

import copy
import itertools
import json
import os
import random
from pathlib import Path

import dimod
import dwave.graphs
import networkx
import pytest
import solvers
from dwave.cloud.coders import decode_qp, encode_problem_as_qp
from dwave.cloud.solver import StructuredSolver
from dwave.embedding import chain_strength, embed_bqm, unembed_sampleset, verify_embedding
from dwave.system.coupling_groups import coupling_groups
from minorminer import busclique

# Family, size, and the shares of missing qubits and couplers. On Pegasus with defects minorminer needs two minutes
# a graph, so the clique that version 0.2.22 finds is given, and is sought again only with BITTP_RUN_MINORMINER=1.
FULL_SIZE = [
    (("pegasus", 16), None),
    (("pegasus", 16, 0.01, 0.002), 147),
    (("pegasus", 16, 0.03, 0.002), 126),
    (("zephyr", 12), None),
    (("zephyr", 12, 0.01, 0.002), None),
    (("zephyr", 12, 0.03, 0.002), None),
]


def working_graph(solver):
    properties = solver["properties"]
    make = {"pegasus": dwave.graphs.pegasus_graph, "zephyr": dwave.graphs.zephyr_graph}[properties["topology"]["type"]]
    return make(
        *properties["topology"]["shape"], node_list=properties["qubits"], edge_list=map(tuple, properties["couplers"])
    )


def solve_clique(bittp, size, reads, seed=1):
    """Gives the QUBO, our samples, and the chains."""
    rng = random.Random(seed)
    linear = [rng.uniform(-9, 9) for _ in range(size)]
    pairs = [(i, j, rng.uniform(-9, 9)) for i, j in itertools.combinations(range(size), 2)]
    Path("qubo.json").write_text(json.dumps([linear, pairs]))
    Path("qpu.toml").write_text(f"type = 'qpu'\nreads = {reads}\njournal = 'journal{size}'")
    samples = bittp.probe("sample", "qpu.toml", "qubo.json")["samples"]
    [entry] = Path(f"journal{size}").iterdir()
    bqm = dimod.BQM(dict(enumerate(linear)), {(i, j): value for i, j, value in pairs}, 0, "BINARY")
    return bqm, samples, dict(enumerate(json.loads(entry.read_text())["legend"]))


@pytest.mark.parametrize("chip, minorminers", FULL_SIZE, ids=str)
@pytest.mark.full
def test_cliques_on_full_size_graphs_are_valid_and_large(bittp, leap, chip, minorminers):
    leap.solvers, leap.with_junk = [solvers.qpu(*chip)], True
    graph = working_graph(leap.solvers[0])
    if minorminers is None or os.environ.get("BITTP_RUN_MINORMINER"):
        minorminers = len(busclique.busgraph_cache(graph).largest_clique())
    Path("qpu.toml").write_text("type = 'qpu'")
    largest = bittp.probe("largest", "qpu.toml")
    print(f"{chip}: ours {largest}, minorminer's {minorminers}")
    assert largest >= 0.9 * minorminers

    longest = {}
    for size in (largest, 49):
        chains = solve_clique(bittp, size, reads=1)[2]
        assert verify_embedding(chains, networkx.complete_graph(size), graph)
        longest[size] = max(map(len, chains.values()))
    assert longest[49] <= 0.65 * longest[largest]


@pytest.mark.parametrize("size", [1, 2, 24])
@pytest.mark.parametrize("chip", [("pegasus", 6, 0.02, 0.01), ("zephyr", 4, 0.02, 0.01)], ids=str)
def test_a_job_and_its_samples_equal_what_ocean_makes(bittp, leap, chip, size):
    leap.solvers, leap.with_junk = [solver := solvers.qpu(*chip)], True
    bqm, samples, chains = solve_clique(bittp, size, reads=30)
    [job], graph, properties = leap.jobs, working_graph(solver), solver["properties"]
    h, couplings = job.model

    official = encode_problem_as_qp(StructuredSolver(client=None, data=copy.deepcopy(solver)), h, couplings)
    assert job.request["data"] == {key: official[key] for key in ("format", "lin", "quad")}

    expected = embed_bqm(bqm.spin, chains, graph, chain_strength=chain_strength.uniform_torque_compensation)
    scale = next(iter(h.values())) / expected.linear[next(iter(h))]
    assert scale > 0 and h == pytest.approx({qubit: scale * bias for qubit, bias in expected.linear.items()})
    assert couplings == pytest.approx({ends: scale * expected.quadratic.get(ends, 0) for ends in couplings})

    both_ways = couplings | {(b, a): value for (a, b), value in couplings.items()}
    groups = list(coupling_groups(graph)) or [graph.edges(qubit) for qubit in h]
    sum_range = properties.get("per_group_coupling_range") or properties["per_qubit_coupling_range"]
    limited = [
        (properties["h_range"], h.values()),
        (properties["extended_j_range"], couplings.values()),
        (sum_range, [sum(both_ways.get(ends, 0) for ends in group) for group in groups]),
    ]
    used = max(value / (high if value > 0 else low) for (low, high), values in limited for value in values)
    assert 0.9 < used <= 1 and job.request["params"]["auto_scale"] is False

    answer = decode_qp({"type": "ising", "answer": dict(job.answer)})
    rows = [
        {qubit: row[qubit] for qubit in h}
        for row, count in zip(answer["solutions"], answer["num_occurrences"], strict=True)
        for _ in range(count)
    ]
    voted = unembed_sampleset(dimod.SampleSet.from_samples(rows, "SPIN", 0), chains, bqm.spin)
    assert samples == [[bool(row[variable] > 0) for variable in range(size)] for row in voted.samples(sorted_by=None)]


def test_qpu_direct_runs_and_reports_its_broken_chains(bittp, leap):
    bittp.generate(12, 2)
    flags = "--preset paper --rounds 1 --set scalarizer.segments=3 --set sampler.type=qpu-direct"
    flags += " --set sampler.windows=3 --set sampler.max_variables=25 --set sampler.qpu.reads=10"
    record = bittp.solve(flags)
    sampler, jobs = record["components"][1], len(leap.jobs)
    assert record["front"]["points"] >= 2 and jobs >= 18
    assert (
        sampler["cost"]["qpu_secs"]
        == sampler["cost"]["charge_secs"]
        == pytest.approx(jobs * solvers.QPU_ACCESS_US / 1e6)
    )

    broken = read = 0
    for path in Path("runs/leap-journal").iterdir():
        entry = json.loads(path.read_text())
        answer = decode_qp({"type": "ising", "answer": entry["answer"]})
        for row, count in zip(answer["solutions"], answer["num_occurrences"], strict=True):
            broken += count * sum(len({row[qubit] for qubit in chain}) > 1 for chain in entry["legend"])
            read += count * len(entry["legend"])
    assert sampler["tallies"]["broken_chains"] == {"count": broken, "of": read, "share": pytest.approx(broken / read)}

    bittp.solve(flags)
    assert len(leap.jobs) == jobs


def test_the_cap_holds_by_the_solvers_own_estimate(bittp, leap):
    flags = "--preset paper --rounds 1 --set scalarizer.segments=1 --set sampler.type=qpu-direct"
    flags, leap.solvers = f"{flags} --set sampler.windows=2 --set iteration.max=1", [solvers.slow_qpu()]
    bittp.solve(f"{flags} --set sampler.windows=1")
    official = StructuredSolver(client=None, data=copy.deepcopy(leap.solvers[-1]))
    estimate = official.estimate_qpu_access_time(len(leap.jobs[0].model[0]), num_reads=100) / 1e6
    # 5% is set aside for an overrun.
    for seed, factor, jobs in [(2, 1.049, 1), (3, 1.051, 2)]:
        record = bittp.solve(f"{flags} --seed {seed} --set sampler.qpu.max_charge_secs={factor * estimate}")
        assert (record["ending"]["reason"], len(leap.jobs)) == ("stopped", jobs)
        assert jobs == 2 or any("classical start" in note for note in record["notes"])


def test_only_a_job_that_would_run_too_long_is_not_sent(bittp, leap):
    """D-Wave's limit of 1 s counts the anneals and 1 ms of thermalization, and no programming, reading or delay."""
    flags = "--rounds 1 --set sampler.type=qpu-direct --set sampler.windows=1 --set sampler.qpu.annealing_time_us=1998"
    printed = bittp.run(f"solve made.ttp {flags} --set sampler.qpu.reads=501 --out out", status=1)
    assert "problem_run_duration_range" in printed and not leap.jobs
    leap.with_junk = True
    bittp.solve(f"{flags} --set sampler.qpu.reads=500")
    assert len(leap.jobs) == 1
