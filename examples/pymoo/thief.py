"""The problem and its operators for pymoo. Each works on a whole population at once.

A genome is the tour without its first city, followed by a bit per item.
"""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from pymoo.core.crossover import Crossover
from pymoo.core.duplicate import DuplicateElimination
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair

Array: TypeAlias = NDArray[Any]


class Thief(Problem):  # type: ignore[misc]
    """Reads a file in the benchmark's own layout, and keeps every non-dominated solution that it evaluates."""

    def __init__(self, path: Path) -> None:
        try:
            head, rest = path.read_text().split("NODE_COORD_SECTION")
            header = {key.strip(): value.strip() for key, _, value in (row.partition(":") for row in head.splitlines())}
            cities, items = (np.loadtxt(part.splitlines()[1:], ndmin=2) for part in rest.split("ITEMS SECTION"))
            rounded = {"CEIL_2D": np.ceil, "EUC_2D": lambda x: np.floor(x + 0.5)}[header["EDGE_WEIGHT_TYPE"]]
            self.capacity, self.max_speed = int(header["CAPACITY OF KNAPSACK"]), float(header["MAX SPEED"])
            self.slowdown = (self.max_speed - float(header["MIN SPEED"])) / max(self.capacity, 1)
        except (OSError, KeyError, ValueError) as error:
            sys.exit(f"{path}: {error!r}; give a .ttp file in the benchmark's layout, with CEIL_2D or EUC_2D distances")
        places = cities[np.argsort(cities[:, 0]), 1:]
        self.distances = rounded(np.sqrt(((places[:, None] - places) ** 2).sum(axis=2)))
        self.profits, self.weights, self.homes = items[:, 1], items[:, 2], items[:, 3].astype(int) - 1
        self.stops = len(places) - 1
        #: MOEA/D weighs the objectives against each other, so they are divided by these.
        self.scale = np.ones(2)
        self.front_genomes, self.front = np.empty((0, self.stops + len(items)), dtype=np.int32), np.empty((0, 2))
        super().__init__(n_var=self.stops + len(items), n_obj=2, vtype=int)

    def objectives(self, genomes: Array) -> Array:
        """Time and negated profit."""
        count, cities, picked = len(genomes), self.stops + 1, genomes[:, self.stops :]
        tours = np.pad(genomes[:, : self.stops], ((0, 0), (1, 1)))
        cells = (np.arange(count)[:, None] * cities + self.homes).ravel()
        weight_at = np.bincount(cells, (picked * self.weights).ravel(), count * cities).reshape(count, cities)
        loads = np.take_along_axis(weight_at, tours[:, :-1], axis=1).cumsum(axis=1)
        times = self.distances[tours[:, :-1], tours[:, 1:]] / (self.max_speed - self.slowdown * loads)
        return np.column_stack([times.sum(axis=1), -(picked @ self.profits)])

    def _evaluate(self, genomes: Array, out: dict[str, Array], *_: Any, **__: Any) -> None:
        found = self.objectives(genomes)
        out["F"] = found / self.scale
        points = np.vstack([self.front, found])
        order = np.lexsort((points[:, 1], points[:, 0]))
        kept = order[points[order, 1] < np.minimum.accumulate(np.append(np.inf, points[order[:-1], 1]))]
        self.front_genomes, self.front = np.vstack([self.front_genomes, genomes])[kept], points[kept]


def stretches(problem: Thief, count: int, random: np.random.Generator) -> tuple[Array, Array, Array]:
    """For each of `count` tours: the first and last position of a random stretch, and which positions it covers."""
    first, last = np.sort(random.integers(problem.stops, size=(2, count, 1)), axis=0)
    return first, last, (first <= np.arange(problem.stops)) & (np.arange(problem.stops) <= last)


class OrderAndUniformCrossover(Crossover):  # type: ignore[misc]
    """A stretch of one parent's tour with the other cities in the other's order, and each bit from either."""

    def __init__(self, rate: float, children: int) -> None:
        super().__init__(n_parents=2, n_offsprings=children, prob=rate)

    def _do(self, problem: Thief, parents: Array, *, random_state: np.random.Generator, **_: Any) -> Array:
        count, stops = parents.shape[1], problem.stops
        inside, swapped = stretches(problem, count, random_state)[2], random_state.random(parents[0].shape) < 0.5
        children = []
        for main, other in [parents, parents[::-1]][: self.n_offsprings]:
            child, is_kept = np.where(swapped, other, main), np.zeros((count, stops + 1), dtype=bool)
            np.put_along_axis(is_kept, main[:, :stops], inside, axis=1)
            child[:, :stops] = main[:, :stops]
            child[:, :stops][~inside] = other[:, :stops][~np.take_along_axis(is_kept, other[:, :stops], axis=1)]
            children.append(child)
        return np.array(children)


class InversionAndFlip(Mutation):  # type: ignore[misc]
    """At `rate` each: reverses a stretch of the tour, and flips one bit or a few.

    The paper does not say what its rate is of. Flipping a tenth of all bits would wreck every packing.
    """

    def __init__(self, rate: float) -> None:
        super().__init__()
        self.rate = rate

    def _do(self, problem: Thief, genomes: Array, *, random_state: np.random.Generator, **_: Any) -> Array:
        count, tours, bits = len(genomes), genomes[:, : problem.stops], genomes[:, problem.stops :]
        reverses, flips = random_state.random((2, count, 1)) < self.rate
        (first, last, inside), positions = stretches(problem, count, random_state), np.arange(problem.stops)
        tours = np.take_along_axis(tours, np.where(inside & reverses, first + last - positions, positions), axis=1)
        draws = random_state.random(bits.shape)
        chosen = (draws < 1 / bits.shape[1]) | (draws == draws.max(axis=1, keepdims=True))
        return np.hstack([tours, bits ^ (chosen & flips)])


class DropTheLeastValuable(Repair):  # type: ignore[misc]
    def _do(self, problem: Thief, genomes: Array, **_: Any) -> Array:
        order = np.argsort(-problem.profits / np.maximum(problem.weights, 1e-9))
        bits = genomes[:, problem.stops + order]
        genomes[:, problem.stops + order] = bits * ((bits * problem.weights[order]).cumsum(axis=1) <= problem.capacity)
        return genomes


class DropEqualGenomes(DuplicateElimination):  # type: ignore[misc]
    """pymoo's own compares all pairs, which would take most of the time."""

    def _do(self, population: Any, others: Any, is_duplicate: Array) -> Array:
        seen = set() if others is None else {member.X.tobytes() for member in others}
        for index, member in enumerate(population):
            is_duplicate[index] |= (genome := member.X.tobytes()) in seen
            seen.add(genome)
        return is_duplicate
