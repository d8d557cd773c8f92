"""What it costs to work from Python."""

from __future__ import annotations

import importlib
import shutil
import subprocess
import sys
import timeit
import warnings
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from measure import REPOSITORY
from tables import Case, table

POPULATION, CALLS = 500, 20_000


def measure(case: Case, scratch: Path) -> str:
    site = scratch / "site"
    shutil.rmtree(site, ignore_errors=True)
    subprocess.run(
        [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", site, REPOSITORY], check=True
    )
    sys.path.insert(0, str(site))
    bittp = importlib.import_module("bittp")
    instance = bittp.read_instance(case.path)
    return "\n\n".join([calls(bittp, instance), evaluation(instance), search(bittp, instance, case)])


def calls(bittp: Any, instance: Any) -> str:
    """The run record times each component from outside, conversions and the evaluation of its answer included."""
    start = bittp.solve(instance, rounds=2).solutions[-1]

    def pose(state: Any, context: Any) -> list[Any]:
        return [bittp.Subproblem(1.0, 1.0, starts=[start])] * 100

    def each(kind: str, **parts: Any) -> str:
        parts = {"sampler": lambda posed, _: posed.starts, "refiners": [], **parts}
        record = bittp.solve(instance, scalarizer=pose, rounds=CALLS // 100, threads=1, **parts).record
        entry = next(entry for entry in record["components"] if entry["kind"] == kind)
        return f"{entry['seconds'] / entry['calls'] * 1e6:.1f} µs"

    rows = [
        ["A sampler that returns its start", each("sampler")],
        ["A refiner that returns its start", each("refiner", refiners=[lambda posed, start, _: start])],
    ]
    return table(["A call into Python", "All that it takes"], rows)


def evaluation(instance: Any) -> str:
    count, distances = instance.city_count, instance.distance_matrix()
    profits, weights, homes = np.array(instance.items, dtype=float).T
    slowdown, random = (instance.max_speed - instance.min_speed) / instance.capacity, np.random.default_rng(1)
    tours = np.array([[0, *1 + random.permutation(count - 1)] for _ in range(POPULATION)], dtype=np.int32)
    packings = (random.random((POPULATION, len(weights))) < 0.5 * instance.capacity / weights.sum()).astype(np.int32)
    cities = homes.astype(int)

    def in_numpy() -> tuple[Any, Any]:
        closed = np.pad(tours, ((0, 0), (0, 1)))
        cells = (np.arange(POPULATION)[:, None] * count + cities).ravel()
        weight_at = np.bincount(cells, (packings * weights).ravel(), POPULATION * count).reshape(POPULATION, count)
        loads = np.take_along_axis(weight_at, tours, axis=1).cumsum(axis=1)
        times = distances[tours, closed[:, 1:]] / (instance.max_speed - slowdown * loads)
        return times.sum(axis=1), packings @ profits

    def compiled() -> Any:
        return instance.evaluate_many(tours, packings)

    fits = np.isfinite(compiled()[0])
    np.testing.assert_allclose(np.array(compiled())[:, fits], np.array(in_numpy())[:, fits])
    pairs = [[timeit.timeit(work, number=10) * 100 for work in (in_numpy, compiled)] for _ in range(50)]
    theirs, ours = map(median, zip(*pairs, strict=True))
    row = [f"{POPULATION} random solutions", f"{theirs:.2f} ms", f"{ours:.2f} ms", f"{theirs / ours:.1f}×"]
    return table(["Evaluating", "Vectorised NumPy", "`evaluate_many`", "Gain"], [row])


def search(bittp: Any, instance: Any, case: Case) -> str:
    memetic, box = bittp.sampler("memetic"), (case.time_min, case.time_max, case.profit_max)

    # The richest point can lie past the published front's slowest time.
    warnings.filterwarnings("ignore", ".*outside the bounds")

    def row(name: str, sampler: Any) -> list[str]:
        terms = {"time_limit": 10, "threads": 2, "max_points": case.max_points, "set": {"front.bounds": box}}
        volumes = [
            bittp.hypervolume(bittp.solve(instance, sampler=sampler, seed=seed, **terms), box) for seed in (1, 2, 3)
        ]
        return [name, f"{median(volumes):.6f}", f"{min(volumes):.5f}–{max(volumes):.5f}"]

    rows = [row("`memetic`", memetic), row("A function that calls it", lambda *given: memetic(*given))]
    return table(["10 s on 2 threads", "Hypervolume", "Range"], rows)
