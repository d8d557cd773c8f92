"""QUBO solvers side by side, on exported windows."""

import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from . import _native
from ._components import DimodSampler, Given, as_part, inline
from ._functions import Session
from ._instances import FilePath
from ._meter import Meter
from ._plugin import Instance
from ._warnings import passing_on_warnings

Solver = Given | DimodSampler | os.PathLike[str]


class WindowResults(list[dict[str, Any]]):
    """What `solve_windows` returns: the rows that `bittp solve-windows --json` prints."""

    def __init__(self, results: dict[str, Any], folder: Path) -> None:
        super().__init__(results["rows"])
        #: A dict for each window and solver, as in results.csv. `pandas.DataFrame` takes them.
        self.windows: list[dict[str, Any]] = [
            {**row, "control": row["control"] == "true", "new_best": row["new_best"] == "true"}
            for row in results["windows"]
        ]
        #: The test of each pair of solvers.
        self.pairs: list[dict[str, Any]] = results["pairs"]
        #: What the command prints.
        self.summary: str = "\n".join([results["table"], *results["sentences"]])
        #: Where the rows and the figure are saved.
        self.folder = folder

    def __str__(self) -> str:
        return self.summary


def solve_windows(
    folder: FilePath,
    solvers: Mapping[str, Solver] | Iterable[Solver] | Solver,
    *,
    time_limit: float | None = None,
    set: Mapping[str, Any] | None = None,
    out: FilePath | None = None,
    progress: bool | None = None,
) -> WindowResults:
    """Compares QUBO solvers on the windows in `folder`, as `bittp solve-windows` does.

    `solvers` is a list, or a dict by name. Each is what `bittp.qubo_solver` takes or returns, or a config's file.
    `time_limit` is for each window, and `set` has keys of a config, such as "seed" or "max_charge_secs".

    If a solver fails, the exception has the results so far as its attribute `result`.
    """
    named: list[tuple[str | None, Any]]
    if isinstance(solvers, Mapping) and "type" not in solvers:
        named = list(solvers.items())
    elif isinstance(solvers, Iterable) and not isinstance(solvers, str | Mapping):
        named = [(None, solver) for solver in solvers]
    else:
        named = [(None, solvers)]
    if not named:
        raise _native.InputError("there are no solvers\n  fix: name one, such as 'tabu'")
    # A context needs an instance, though a QUBO solver never looks at it.
    session = Session(Instance([], 0, 1.0, 1.0, distances=[[0]]))
    changes = [f"{key}={inline(value, session.admit)}" for key, value in (set or {}).items() if value is not None]
    configs: list[tuple[str | None, FilePath | None, list[str]]] = []
    for name, solver in named:
        if isinstance(solver, os.PathLike) or (isinstance(solver, str) and solver.endswith(".toml")):
            configs.append((name or Path(solver).stem, solver, changes))
        else:
            table = inline(as_part("qubo-solver", solver), session.admit)
            configs.append((name, None, [f"sampler.solver={table}", *changes]))
    try:
        with passing_on_warnings(), Meter(progress) as meter:
            text, saved, fault = _native.solve_windows(folder, configs, time_limit, out, session, meter.show)
    finally:
        session.calls.close()
    results = WindowResults(json.loads(text), saved)
    if raised := next(iter(session.errors), None) or (fault and _native.RunError(fault)):
        vars(raised)["result"] = results
        raise raised
    return results
