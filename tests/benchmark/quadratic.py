"""The tables that compare our QUBO code with D-Wave's packages, which `tests/run` installs into .venv."""

from __future__ import annotations

import itertools
import json
import math
import random
import subprocess
import time
from pathlib import Path
from statistics import mean, median

import dimod
import numpy as np
from dwave.samplers import SimulatedAnnealingSampler, TabuSampler
from measure import PROGRAM, Bench, timed
from tables import Case, table

PROBE = PROGRAM.with_name("probe")
READS = 64
Terms = tuple[list[float], list[tuple[int, int, float]]]


def random_qubo(size: int, density: float) -> Terms:
    rng = random.Random(size)
    pairs = [(i, j, rng.gauss(0, 1)) for i, j in itertools.combinations(range(size), 2) if rng.random() < density]
    return [rng.gauss(0, 1) for _ in range(size)], pairs


def solvers(case: Case, scratch: Path) -> str:
    windows = json.loads(subprocess.check_output([PROBE, "windows", case.path]))
    models: dict[str, Terms] = {
        "Dense, 500 variables": random_qubo(500, 1.0),
        "Sparse, 1,000 variables of degree 8": random_qubo(1000, 0.008),
        "Window of 5 pieces": windows["pieces"],
        "Window of moves and items": windows["moves"],
        "Window of 100 items": windows["items"],
    }
    qubo_file, solver_file = scratch / "qubo.json", scratch / "solver.toml"

    def ours(name: str, key: str, work: int) -> tuple[float, float]:
        solver_file.write_text(f"type = '{name}'\nreads = {READS}\n{key} = {work}")
        result = json.loads(subprocess.check_output([PROBE, "sample", solver_file, qubo_file]))
        return mean(result["energies"]), result["seconds"]

    def row(label: str, name: str, key: str, rival: dimod.Sampler) -> list[object]:
        linear, pairs = models[label]
        qubo_file.write_text(json.dumps([linear, pairs]))
        bqm = dimod.BQM(dict(enumerate(linear)), {(i, j): value for i, j, value in pairs}, 0, "BINARY")
        began = time.perf_counter()
        target = float(rival.sample(bqm, num_reads=READS, seed=1).record.energy.mean())
        their_seconds = time.perf_counter() - began
        theirs = [label, f"`{name}`", f"{target:.2f} in {1e3 * their_seconds:.0f} ms"]
        previous = None
        for work in sorted({round(1.4**step) for step in range(28)}):
            energy, seconds = ours(name, key, work)
            reached = energy <= target + 1e-9 * abs(target)
            # Two rungs in a row, so that one lucky draw does not count.
            if reached and previous:
                return [*theirs, *previous]
            previous = (
                [f"{energy:.2f} in {1e3 * seconds:.1f} ms", f"{seconds / their_seconds:.3f}"] if reached else None
            )
            if seconds > 3 * their_seconds:
                break
        return [*theirs, "not reached", ""]

    rivals = [("annealing", "sweeps", SimulatedAnnealingSampler()), ("tabu", "steps_per_variable", TabuSampler())]
    header = ["Model", "Solver", "dwave-samplers", "bittp", "Time ratio"]
    return table(header, [row(label, *rival) for rival in rivals for label in models])


def read_instance(path: Path) -> tuple[list[list[float]], list[list[int]], int]:
    """The distances, each item's profit and weight, and the capacity of a clean `CEIL_2D` file."""
    head, rest = path.read_text().split("NODE_COORD_SECTION")
    cities, items = (
        [line.split()[1:3] for line in part.strip().splitlines()[1:]] for part in rest.split("ITEMS SECTION")
    )
    points = [(float(x), float(y)) for x, y in cities]
    distances = [[float(math.ceil(math.dist(a, b))) for b in points] for a in points]
    return distances, [[int(p), int(w)] for p, w in items], int(head.split("CAPACITY OF KNAPSACK:")[1].split()[0])


def write_with_dimod(instance: Path, out: Path) -> None:
    """The model of `bittp export`, built from NumPy arrays, which is dimod's fastest way."""
    rows, items, capacity = read_instance(instance)
    distances, free = np.array(rows), len(rows) - 1
    linear = np.zeros(free * free + len(items))
    linear[:free] += distances[0, 1:]
    linear[free * (free - 1) : free * free] += distances[0, 1:]
    later, earlier = np.nonzero(~np.eye(free, dtype=bool))
    offsets: np.ndarray = np.arange(free - 1)[:, None] * free
    pairs = (
        (offsets + free + later).ravel(),
        (offsets + earlier).ravel(),
        np.tile(distances[later + 1, earlier + 1], free - 1),
    )
    cqm = dimod.ConstrainedQuadraticModel()
    cqm.set_objective(dimod.BQM.from_numpy_vectors(linear, pairs, 0, "BINARY"))
    for index in range(free):
        cqm.add_discrete_from_iterable(range(index * free, (index + 1) * free), check_overlaps=False)
        cqm.add_constraint_from_iterable([(slot * free + index, 1) for slot in range(free)], "==", 1)
    cqm.add_constraint_from_iterable([(free * free + k, item[1]) for k, item in enumerate(items)], "<=", capacity)
    with cqm.to_file() as file, out.open("wb") as target:
        while block := file.read(1 << 22):
            target.write(block)


def export(case: Case, scratch: Path) -> str:
    model, log = scratch / "model.cqm", scratch / "log"

    def measure_ours() -> tuple[float, float]:
        model.unlink(missing_ok=True)
        return timed([PROGRAM, "export", case.path, "--format", "cqm", "--out", model], log)

    runs = [measure_ours() for _ in range(3)]
    seconds, size = median(run[0] for run in runs), model.stat().st_size
    model.unlink()
    began = time.perf_counter()
    write_with_dimod(case.path, model)
    their_seconds = time.perf_counter() - began
    model.unlink()
    figures = [f"{size / 1e6:.0f} MB", f"{their_seconds:.2f} s", f"{seconds:.2f} s", f"{seconds / their_seconds:.3f}"]
    header = ["Instance", "File", "dimod builds and writes it", "`bittp export`", "Time ratio", "Peak MB"]
    return table(header, [[case.name, *figures, f"{max(run[1] for run in runs):.0f}"]])


def samplers(bench: Bench, case: Case, scratch: Path) -> str:
    distances, items, _ = read_instance(case.path)
    tour, unvisited = [0], set(range(1, len(distances)))
    while unvisited:
        tour.append(min(sorted(unvisited), key=distances[tour[-1]].__getitem__))
        unvisited.remove(tour[-1])
    start = scratch / "start.x"
    start.write_text(f"{' '.join(map(str, tour))}\n{' '.join('0' * len(items))}\n")

    def row(sampler: str, solver: str | None = None) -> list[object]:
        settings = ["scalarizer.type=weighted-sum", "refiners=[]", f"sampler.type={sampler}", case.bounds_setting]
        settings += [f"sampler.solver.type={solver}"] if solver else []
        flags = [word for setting in settings for word in ("--set", setting)]
        run = bench.solve(case.path, "--start", start, "--time-limit", 10, "--threads", 2, "--max-points", 100, *flags)
        name = f"`{sampler}` with `{solver}`" if solver else f"`{sampler}`"
        return [name, f"{run.least_time:.0f}", run.largest_profit, f"{run.hypervolume:.4f}", f"{run.qubos:,}"]

    length = sum(distances[a][b] for a, b in itertools.pairwise([*tour, 0]))
    rows = [row("qubo", "annealing"), row("qubo", "tabu"), row("annealing"), row("tabu"), row("memetic")]
    header = ["Sampler", "Least time", "Largest profit", "Hypervolume", "QUBOs"]
    return table(header, [["The start", f"{length:.0f}", 0, 0, 0], *rows])
