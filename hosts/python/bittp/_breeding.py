"""The parts that an evolutionary algorithm is made of."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._components import inline
from ._front import Front
from ._functions import Session
from ._indicators import Points, rows_of
from ._numbers import whole
from ._plugin import Context, Instance, Solution


def crossover(parent: Solution, donor: Solution, context: Context, children: int = 1) -> list[Solution]:
    """Makes at most `children` solutions by edge assembly crossover. Each is `parent` with one AB-cycle of `donor`.

    A child has `parent`'s items, and runs in the direction that is faster with them. Equal tours give no child.
    """
    return _native.crossover(parent, donor, whole("children", children, 1, 10**6), context)


def repair(solution: Solution, context: Context) -> Solution:
    """Returns a copy that fits the knapsack. It drops the items of the least profit per weight, one by one."""
    return _native.repair(solution, context)


def non_dominated_ranks(points: Points) -> NDArray[np.int64]:
    """For each row of time and profit: 0 if no other dominates it, 1 if only those of rank 0 do, and so on."""
    return _native.non_dominated_ranks(rows_of(points))


def crowding_distances(points: Points) -> NDArray[np.float64]:
    """For each row of time and profit: the gaps between its two neighbours of the same rank, in time and in profit.

    The gaps are added, each as a share of the rank's range. Both ends of a rank get infinity. Of equal rows the first
    counts, and the others get 0.
    """
    return _native.crowding_distances(rows_of(points))


class Archive:
    """A built-in archive, by its name and options. It is the caller's own: what it takes does not reach a run."""

    def __init__(self, instance: Instance, name: str = "unbounded", /, **options: Any) -> None:
        self.instance = instance
        self._archive = _native.OwnArchive(instance._problem, inline({"type": name, **options}, Session().admit))

    def offer(self, solution: Solution) -> bool:
        """Whether it takes this solution, which must be feasible."""
        return self._archive.offer(solution)

    def front(self) -> Front:
        """The solutions that it would report now, by rising time."""
        return Front(self.instance, self._archive.front())
