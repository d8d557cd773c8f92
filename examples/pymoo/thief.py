"""The problem and its operators for pymoo. Each works on a whole population at once.

A genome is the tour without its first city, followed by a bit per item.
"""

from __future__ import annotations

from typing import Any, TypeAlias

import bittp
import numpy as np
from numpy.typing import NDArray
from pymoo.core.crossover import Crossover
from pymoo.core.duplicate import DuplicateElimination
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair

Array: TypeAlias = NDArray[Any]


class Thief(Problem):  # type: ignore[misc]
    """A bittp instance as a pymoo problem. It keeps every non-dominated solution that it evaluates."""

    def __init__(self, instance: bittp.Instance) -> None:
        self.instance, self.capacity, self.stops = instance, instance.capacity, instance.city_count - 1
        self.profits, self.weights, _ = np.array(instance.items).reshape(-1, 3).T
        #: MOEA/D weighs the objectives against each other, so they are divided by these.
        self.scale = np.ones(2)
        genes = self.stops + len(instance.items)
        self.front_genomes, self.front = np.empty((0, genes), dtype=np.int32), np.empty((0, 2))
        super().__init__(n_var=genes, n_obj=2, vtype=int)

    def objectives(self, genomes: Array) -> Array:
        """Time and negated profit."""
        tours = np.pad(genomes[:, : self.stops], ((0, 0), (1, 0)))
        times, profits = self.instance.evaluate_many(tours, genomes[:, self.stops :])
        return np.column_stack([times, -profits])

    def _evaluate(self, genomes: Array, out: dict[str, Array], *_: Any, **__: Any) -> None:
        found = self.objectives(genomes)
        out["F"] = found / self.scale
        points = np.vstack([self.front, found])
        order = np.lexsort((points[:, 1], points[:, 0]))
        kept = order[points[order, 1] < np.minimum.accumulate(np.append(np.inf, points[order[:-1], 1]))]
        self.front_genomes, self.front = np.vstack([self.front_genomes, genomes])[kept], points[kept]


def stretches(problem: Thief, count: int, random: np.random.Generator) -> tuple[Array, Array, Array]:
    """For each of `count` tours: the first and last position of a random stretch, and which positions it covers."""
    first, last = np.sort(random.integers(max(problem.stops, 1), size=(2, count, 1)), axis=0)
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
        chosen = (draws < 1 / max(bits.shape[1], 1)) | (draws == draws.max(axis=1, keepdims=True, initial=0))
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
