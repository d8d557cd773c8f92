"""How the compiled code calls a component that is a function. `src/function.rs` is the other half."""

from __future__ import annotations

import contextlib
import functools
import importlib.machinery
import importlib.util
import inspect
import json
import math
import os
import pkgutil
import random
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

from . import _native, _unread  # noqa: F401 (so that no call has to import it)
from ._engine import import_ahead
from ._instances import instance_of
from ._numbers import whole
from ._plugin import Context, Instance, Plan, Point, Round, Samples, Solution, Subproblem
from ._threads import Calls, Interrupted, match_stack_to_pythons

# Before the context.
INPUTS = {"scalarizer": 1, "sampler": 1, "refiner": 2, "archive": 2, "qubo-solver": 1}
#: The option that makes a sampler's function a whole algorithm. No parameter can have this name.
IS_ALGORITHM = "is-algorithm"


class Session:
    """What the functions of one run share with the code that started it."""

    def __init__(self, instance: Instance | None = None) -> None:
        self.instance = instance
        self.functions: dict[str, Callable[..., Any]] = {}
        self.errors: list[BaseException] = []
        self.calls = Calls()

    def admit(self, function: Callable[..., Any], label: str) -> dict[str, str]:
        """Returns the keys that name it in a config."""
        name, count = label, 1
        while self.functions.setdefault(name, function) is not function:
            name = f"{label} ({(count := count + 1)})"
        return {"function": name}


class RunContext(Context):
    """Its parts are made when they are used, since most calls need few of them."""

    def __init__(self, instance: Instance, lent: _native.BorrowedContext, prepared: dict[Any, Any], plan: Plan) -> None:
        self.instance, self.plan, self.steps, self._lent, self._prepared = instance, plan, 0, lent, prepared

    @functools.cached_property
    def given_tour(self) -> list[int] | None:  # type: ignore[override]
        return self._lent.given_tour()

    @functools.cached_property
    def seed(self) -> int:  # type: ignore[override]
        return self._lent.draw_seed()

    @functools.cached_property
    def random(self) -> random.Random:  # type: ignore[override]
        return random.Random(self.seed)

    @property
    def max_points(self) -> int:  # type: ignore[override]
        return self._lent.max_points()

    def seconds_left(self) -> float:
        return self._lent.seconds_left()

    def should_stop(self) -> bool:
        return self._lent.should_stop()

    def offer(self, solution: Solution) -> None:
        self._lent.offer(solution, self._child)

    def load(self, point: Point) -> Solution:
        return self._lent.load(point.id)

    def note(self, text: str) -> None:
        self._lent.note(text)

    def spend(self, *, run_secs: float = 0.0, charge_secs: float = 0.0, qpu_secs: float = 0.0) -> None:
        if not self._lent.spend(run_secs, charge_secs, qpu_secs):
            # It was told to stop, and has gone on paying past the cap.
            raise Interrupted

    def _steps_so_far(self) -> int:
        return super()._steps_so_far() + self._lent.steps_counted()

    def _count(self, key: str, **amounts: Any) -> None:
        self._lent.count_child(key, **amounts)


class Caller:
    """One function in one run."""

    def __init__(self, kind: str, function: Callable[..., Any], session: Session, is_watched: bool, plan: Plan) -> None:
        self.kind, self.function, self.session, self.is_watched = kind, function, session, is_watched
        self.plan = plan
        self.prepared: dict[Any, Any] = {}

    def call(self, lent: _native.BorrowedContext, inputs: list[Any]) -> Any:
        assert self.session.instance
        context = RunContext(self.session.instance, lent, self.prepared, self.plan)
        try:
            self.session.calls.enter()
            if self.kind != "qubo-solver":
                return self.settle(self.function(*inputs, context), inputs)
            with context._working():
                states = self.settle(self.function(*inputs, context), inputs)
            lent.count_work(context._work_secs or 0.0)
            return states
        finally:
            self.session.calls.leave()
            if context.steps:
                lent.count_steps(whole("context.steps", context.steps))

    def settle(self, returned: Any, inputs: list[Any]) -> Any:
        """Runs a generator to its end while its context lasts."""
        if self.kind == "refiner":
            return returned
        if isinstance(returned, Round) and self.kind == "scalarizer":
            return list(returned.subproblems), returned.time_share
        if not isinstance(returned, Iterable):
            raise TypeError(f"a {self.kind} returns a list, not {type(returned).__name__}")
        if self.kind == "sampler":
            return returned if isinstance(returned, Samples) else Samples(returned)
        values = list(returned)
        if self.kind == "archive":
            return values, any(point.id == inputs[1].id for point in values)
        return (values, 1.0) if self.kind == "scalarizer" else values

    def failed(self, error: BaseException) -> bool:
        """Whether it was only interrupted."""
        self.session.calls.leave()
        if isinstance(error, Interrupted):
            return True
        self.session.errors.append(error)
        if not self.is_watched:
            traceback.print_exception(error)
        return False


class AlgorithmContext(RunContext):
    """What a whole algorithm is given: a `Context` that has the run's starts, and counts rounds."""

    def __init__(self, context: RunContext, subproblem: Subproblem) -> None:
        vars(self).update(vars(context))
        #: The non-dominated solutions of the run's `start`, the best score first.
        self.starts: list[Solution] = subproblem.starts
        self._rounds_left = subproblem.effort if math.isinf(context.seconds_left()) else math.inf

    def should_stop(self) -> bool:
        """Ask once for each generation. With `rounds=n`, it is False n times, and from then on True."""
        self._rounds_left -= 1
        return self._rounds_left < 0 or super().should_stop()


def run_algorithm(algorithm: Callable[..., Any], subproblem: Subproblem, context: RunContext, /, **options: Any) -> Any:
    """As a sampler."""
    own = AlgorithmContext(context, subproblem)
    try:
        returned = algorithm(context.instance, own, **options)
        if isinstance(returned, Iterator):
            # Each counts at once, so that an early end keeps it.
            for solution in returned:
                own.offer(solution)
            return []
    finally:
        context.steps = own.steps
    if returned is None or isinstance(returned, Solution):
        return [returned] if returned else []
    if not isinstance(solutions := getattr(returned, "solutions", returned), Iterable):
        raise TypeError(f"an algorithm returns solutions, a front or None, not {type(returned).__name__}")
    return solutions


def caller_of(kind: str, keys: str, folder: Path, problem: _native.Problem | None, session: Session | None) -> Caller:
    """The command has no `session`, and gives a `problem` once it has read one."""
    match_stack_to_pythons()
    import_ahead()
    table = json.loads(keys)
    name, options = table["function"], table["options"]
    known = session.functions if session else {}
    function = known[name] if name in known else load(name, Path(folder), table["file"])
    is_algorithm = kind == "sampler" and options.pop(IS_ALGORITHM, False)
    # A compiled function may have no signature.
    with contextlib.suppress(ValueError):
        inspect.signature(function).bind(*[None] * (INPUTS[kind] + 1), **options)
    if is_algorithm:
        function = functools.partial(run_algorithm, function)
    own = session or Session(instance_of(problem) if problem else None)
    return Caller(kind, functools.partial(function, **options), own, session is not None, Plan(**table["plan"]))


def load(name: str, folder: Path, file: str | None) -> Any:
    module, _, within = name.partition(":")
    if file:
        path = folder / file
        folder = path.parents[module.count(".") + (path.name == "__init__.py")]
    if (root := os.path.abspath(folder)) not in sys.path:
        sys.path.insert(0, root)
    if file and module == "__main__":
        name = f"{load_script(os.path.abspath(path)).__name__}:{within}"
    return pkgutil.resolve_name(name)


@functools.cache
def load_script(path: str) -> ModuleType:
    """Another process's main script. It gets another name, so that its guarded part does not run."""
    loader = importlib.machinery.SourceFileLoader(f"_bittp_script_{load_script.cache_info().misses}", path)
    spec = importlib.util.spec_from_file_location(loader.name, path, loader=loader)
    assert spec
    sys.modules[loader.name] = script = importlib.util.module_from_spec(spec)
    loader.exec_module(script)
    return script
