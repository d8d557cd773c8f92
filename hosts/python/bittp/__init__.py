"""A solver framework for the bi-objective Traveling Thief Problem. Cities and items count from 0.

>>> result = bittp.solve("a280.ttp", time_limit=2)
>>> result.objectives  # a row of time and profit for each solution
"""

import importlib
import os
from typing import TYPE_CHECKING

from . import _engine, _plugin
from ._native import VERSION, InputError, RunError
from ._plugin import (
    PROTOCOL,
    Context,
    FrozenSpeeds,
    Instance,
    Item,
    Message,
    Objectives,
    Plan,
    Point,
    Qubo,
    Round,
    RunState,
    Samples,
    Solution,
    Subproblem,
    reporting_errors,
    serve_archive,
    serve_qubo_solver,
    serve_refiner,
    serve_sampler,
    serve_scalarizer,
)

_plugin._engine = _engine

__version__: str = VERSION
__all__ = [
    "AlgorithmContext",
    "Archive",
    "Comparison",
    "Component",
    "Context",
    "Front",
    "FrozenSpeeds",
    "InputError",
    "Instance",
    "Item",
    "LoadedTour",
    "Message",
    "Model",
    "Objectives",
    "PROTOCOL",
    "Plan",
    "Point",
    "Progress",
    "Qubo",
    "Result",
    "Round",
    "RunError",
    "RunState",
    "Samples",
    "Solution",
    "Subproblem",
    "WindowResults",
    "additive_epsilon",
    "archive",
    "attainment",
    "benchmark_instance",
    "best_packing",
    "compare",
    "components",
    "crossover",
    "crowding_distances",
    "dry_run",
    "fetch",
    "generate",
    "hypervolume",
    "igd_plus",
    "instance_from_arrays",
    "model",
    "non_dominated_ranks",
    "qubo_solver",
    "read_front",
    "read_fronts",
    "read_instance",
    "read_solutions",
    "refiner",
    "repair",
    "reporting_errors",
    "sample",
    "sampler",
    "scalarizer",
    "serve_archive",
    "serve_qubo_solver",
    "serve_refiner",
    "serve_sampler",
    "serve_scalarizer",
    "short_tour",
    "solve",
    "solve_windows",
    "step",
    "steps",
    "suites",
]

if TYPE_CHECKING:
    from ._arrays import instance_from_arrays
    from ._blocks import LoadedTour, best_packing, short_tour
    from ._breeding import Archive, crossover, crowding_distances, non_dominated_ranks, repair
    from ._components import Component, archive, components, qubo_solver, refiner, sampler, scalarizer
    from ._front import Front, read_solutions
    from ._functions import AlgorithmContext
    from ._indicators import additive_epsilon, attainment, hypervolume, igd_plus, read_front, read_fronts
    from ._instances import benchmark_instance, generate, read_instance
    from ._model import Model, model
    from ._result import Progress, Result
    from ._solve import dry_run, solve
    from ._steps import step, steps
    from ._study import Comparison, compare
    from ._suites import fetch, sample, suites
    from ._windows import WindowResults, solve_windows
else:
    # A plugin's start counts towards its time limit, so NumPy waits until it is needed. The first six do without it.
    _MODULES = [
        "_components",
        "_instances",
        "_functions",
        "_steps",
        "_suites",
        "_model",
        "_arrays",
        "_blocks",
        "_front",
        "_indicators",
        "_breeding",
        "_result",
        "_solve",
        "_study",
        "_windows",
    ]

    def __getattr__(name: str) -> object:
        for module in _MODULES if name in __all__ else ():
            if found := getattr(importlib.import_module(f"bittp.{module}"), name, None):
                return globals().setdefault(name, found)
        raise AttributeError(f"module 'bittp' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]


if "BITTP_PLUGIN" in os.environ:
    _engine.import_ahead()
