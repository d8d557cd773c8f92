"""Solutions with their objectives."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._folder import Folder
from ._instances import FilePath, as_instance
from ._plugin import Instance, Solution
from ._warnings import passing_on_warnings


class Front:
    """Feasible solutions of an instance, evaluated. Row k of each array belongs to `solutions[k]`."""

    def __init__(self, instance: Instance, solutions: Iterable[Solution] | _native.Solutions) -> None:
        self.instance = instance
        is_compiled = isinstance(solutions, _native.Solutions)
        self._compiled: Any = solutions if is_compiled else _native.Solutions(instance._problem, solutions)

    @cached_property
    def objectives(self) -> NDArray[np.float64]:
        """A row of time and profit for each solution."""
        return self._compiled.objectives()  # type: ignore[no-any-return,unused-ignore]

    @cached_property
    def tours(self) -> NDArray[np.int32]:
        """A row of cities for each solution."""
        return self._compiled.tours()  # type: ignore[no-any-return,unused-ignore]

    @cached_property
    def packings(self) -> NDArray[np.bool_]:
        """A row for each solution, true where it picks the item."""
        return self._compiled.packings()  # type: ignore[no-any-return,unused-ignore]

    @cached_property
    def solutions(self) -> list[Solution]:
        """The solutions as objects, each with its tour and the numbers of its items."""
        return self._compiled.objects()  # type: ignore[no-any-return]

    @property
    def hypervolume(self) -> float:
        """The share of the instance's own box that it dominates."""
        return float(self._compiled.hypervolume())

    def save(self, folder: FilePath, *, overwrite: bool = False) -> Path:
        """Writes every solution to front.x and front.f, by rising time, and returns their folder."""
        place = Folder(folder)
        self._compiled.save_front(place.absolute, overwrite)
        return place.shown(place.absolute)

    def plot(self, axes: Any = None, **style: Any) -> Any:
        """Draws profit over time with matplotlib, into `axes` or a new figure, and returns the axes."""
        if axes is None:
            try:
                from matplotlib import pyplot
            except ImportError as error:
                raise ImportError("plot() needs matplotlib; run `pip install matplotlib`") from error
            axes = pyplot.subplots()[1]
        rows = self.objectives[np.argsort(self.objectives[:, 0])]
        axes.plot(*rows.T, **{"marker": ".", "drawstyle": "steps-post", **style})
        axes.set(xlabel="Travel time", ylabel="Profit")
        return axes

    def __len__(self) -> int:
        return len(self._compiled)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {len(self)} solutions of {self.instance!r}>"

    def _repr_html_(self) -> str:
        return str(self._compiled.figure())

    def __getstate__(self) -> dict[str, Any]:
        made_again = ("objectives", "tours", "packings", "solutions")
        kept = {name: value for name, value in vars(self).items() if name not in made_again}
        return {**kept, "_compiled": None, "_packed": self._compiled.packed()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._compiled = _native.Solutions.unpacked(self.instance._problem, vars(self).pop("_packed"))


def read_solutions(path: FilePath, instance: Instance | FilePath) -> Front:
    """Reads and evaluates a file of solutions, such as a front.x."""
    instance = as_instance(instance)
    with passing_on_warnings():
        return Front(instance, _native.read_solutions(path, instance._problem, False))
