"""The quality of fronts. Each is a result, or rows of time and profit. Profit is maximised, and not negated."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import numbers, whole_numbers
from ._front import Front
from ._instances import FilePath
from ._warnings import passing_on_warnings

Points: TypeAlias = "Front | ArrayLike"


def hypervolume(front: Points, bounds: Sequence[float] | None = None) -> float:
    """The share of the box `(time_min, time_max, profit_max)` that the front dominates.

    Without `bounds`, a `Front` or a result gives its own `hypervolume`. Bare rows have no instance, so their box is
    then their extremes.
    """
    if bounds is None and isinstance(front, Front):
        return front.hypervolume
    with passing_on_warnings():
        return _native.indicator("hypervolume", rows_of(front), rows_of(front), bounds)


def igd_plus(front: Points, reference: Points, bounds: Sequence[float] | None = None) -> float:
    """How far the front falls short of the reference's points, on average, in the box `bounds` or the reference's."""
    return _native.indicator("igd_plus", rows_of(front), rows_of(reference), bounds)


def additive_epsilon(front: Points, reference: Points, bounds: Sequence[float] | None = None) -> float:
    """The least shift that makes the front as good as the reference, in the box `bounds` or the reference's."""
    return _native.indicator("epsilon", rows_of(front), rows_of(reference), bounds)


def attainment(fronts: Iterable[Points], count: int) -> NDArray[np.float64]:
    """The best points that at least `count` of the fronts reach."""
    runs = [rows_of(front) for front in fronts]
    if not 1 <= count <= len(runs):
        raise _native.InputError(f"count: {count} is out of range; use 1 to {len(runs)}, the number of fronts")
    return _native.attainment(runs, count)


def read_fronts(path: FilePath) -> list[NDArray[np.float64]]:
    """The rows of time and profit of each run in a file of objectives."""
    with passing_on_warnings():
        return _native.read_runs(path)


def read_front(path: FilePath) -> NDArray[np.float64]:
    """The rows of time and profit in a file of objectives, such as a front.f."""
    runs = read_fronts(path)
    if len(runs) > 1:
        raise _native.InputError(f"{path}: it holds {len(runs)} runs\n  fix: read it with read_fronts")
    return runs[0] if runs else np.empty((0, 2))


def rows_of(front: Points) -> NDArray[np.float64]:
    given = np.asarray(front.objectives if isinstance(front, Front) else front)
    rows = numbers(given if given.size else given.reshape(0, 2), "front", 2).astype(np.float64)
    if rows.shape[1] != 2 or not (np.isfinite(rows) & (rows >= 0)).all():
        raise _native.InputError("front: give rows of time and profit, both finite and not negative")
    whole_numbers(rows[:, 1], "front: the profit", 1)
    return rows
