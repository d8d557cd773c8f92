"""The parts that the built-in searches are made of."""

import math
from collections.abc import Iterable
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import whole_numbers
from ._components import refiner
from ._numbers import whole
from ._plugin import Context, Solution, Subproblem

MoveKind: TypeAlias = Literal["reverse", "shift", "flip", "swap"]

REPACK = refiner("repack")


def short_tour(context: Context, kicks: int = 0, *, share: float = 1.0) -> list[int]:
    """A Lin-Kernighan tour, kicked and repaired `kicks` times or until a `share` of the time left is spent.

    With no kicks it is about 2% above the optimum; with a few per city, a few tenths of a percent.
    """
    return _native.short_tour(context, whole("kicks", kicks), share)


def best_packing(tour: Iterable[int], subproblem: Subproblem, context: Context) -> Solution | None:
    """`tour` with the best packing that `repack` finds, at true speeds; None if none keeps the constraints.

    For a weighted sum without a band, it is the optimum if (cities + items) × capacity is at most a million.
    """
    form: dict[str, Any] = {"time_cap": subproblem.time_cap, "reference": subproblem.reference}
    true = Subproblem(subproblem.time_weight, subproblem.profit_weight, subproblem.band, **form)
    start = _native.fitted(tour, true, context)
    return start and REPACK(true, start, context)


class LoadedTour:
    """A solution that is changed move by move, under a subproblem's objective and constraints.

    | Kind of move | Its arguments |
    |---|---|
    | "reverse" | The first and the last position of a stretch of the tour |
    | "shift" | The same two, the position that the stretch is to follow, and 1 to turn it round or else 0 |
    | "flip" | An item to pick or to drop |
    | "swap" | An item to drop, and one to pick |
    """

    def __init__(self, solution: Solution, subproblem: Subproblem, context: Context) -> None:
        self._moves, self._context = _native.Moves(context.instance._problem, subproblem, solution), context

    @property
    def value(self) -> float:
        """The subproblem's objective."""
        return self._moves.value()

    @property
    def solution(self) -> Solution:
        """A copy of the solution as it is now."""
        return self._moves.solution()

    def copy(self) -> "LoadedTour":
        """An independent copy. Its value is added up anew, and can differ in the last digits."""
        other = object.__new__(type(self))
        vars(other).update(vars(self), _moves=self._moves.copy())
        return other

    __copy__ = copy

    def neighbours(self, city: int) -> list[int]:
        """The cities that are worth trying next to `city`."""
        return self._moves.neighbours(whole("city", city, 0, self._context.instance.city_count - 1))

    def price(self, kind: MoveKind, moves: ArrayLike, *, below: float = math.inf) -> NDArray[np.float64]:
        """What each move, a row of arguments, would add to the value.

        The price is infinite if the move is impossible, breaks a constraint, or would not add less than `below`.
        With `below=0` most moves are rejected in constant time.
        """
        rows = np.asarray(moves)
        prices = self._moves.price(kind, whole_numbers(rows[:, None] if rows.ndim == 1 else rows, "moves", 2), below)
        self._context.steps += len(prices)
        return prices

    def apply(self, kind: MoveKind, *arguments: int) -> float:
        """Makes one move, and returns what it has added to the value."""
        return self._moves.apply(kind, whole_numbers(arguments, kind, 1).tolist())
