"""One run."""

import json
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from . import _native
from ._algorithm import algorithm_parts
from ._components import Given, pipeline
from ._folder import Folder
from ._front import Front
from ._functions import Session
from ._instances import FilePath, as_instance, known_name
from ._layers import layers
from ._meter import Meter
from ._numbers import LARGEST, whole
from ._plugin import Instance, Solution
from ._result import Progress, Result
from ._warnings import passing_on_warnings

RANGES = {"rounds": (1, 10**9), "seed": (0, LARGEST), "threads": (1, 1024), "max_points": (1, 10**7)}


def solve(
    instance: Instance | FilePath,
    *,
    time_limit: float | None = None,
    cpu_limit: float | None = None,
    rounds: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    max_points: int | None = None,
    start: Front | Solution | Iterable[Solution] | FilePath | None = None,
    preset: str | None = None,
    config: Mapping[str, Any] | FilePath | None = None,
    set: Mapping[str, Any] | None = None,
    scalarizer: Given | None = None,
    sampler: Given | None = None,
    refiners: Iterable[Given] | None = None,
    archive: Given | None = None,
    algorithm: Callable[..., Any] | None = None,
    out: FilePath | None = None,
    overwrite: bool = False,
    history: bool = False,
    callback: Callable[[Progress], object] | None = None,
    progress: bool | None = None,
) -> Result:
    """Finds a front, as `bittp solve` does. Most arguments are that command's flags.

    The run's config is made in layers, and each overrides those before it:

    1. The `preset`, or else the one that the `config` names.
    2. The `config`, which is a file or a dict.
    3. `scalarizer`, `sampler`, `refiners` and `archive`. Each is the name of a built-in component, a function, or what
       `bittp.sampler` and its like return. A built-in keeps the options that earlier layers gave to its `type`.
    4. `set`, with keys such as "scalarizer.segments".
    5. The numbers, from `time_limit` to `max_points`.

    An `algorithm` is a function `(instance, context)` that takes the place of the scalarizer, the sampler and the
    refiners. It is called once, offers or returns what it finds, and has a round for each `context.should_stop()`.

    With `out` the run is saved there, on the way too. `callback` gets the front after each round, and stops the run
    by returning True. `progress` turns the display on or off.

    A mistake raises `InputError` before the run, and a failed run `RunError`. Ctrl-C and the exceptions of your own
    functions come as themselves. Whatever ends a run early has the front so far as its attribute `result`.
    """
    if out is None and (history or overwrite):
        raise _native.InputError("`history` and `overwrite` are about the folder `out`; name one")
    session, place = Session(), None if out is None else Folder(out)
    named = {"scalarizer": scalarizer, "sampler": sampler, "refiners": refiners, "archive": archive}
    with passing_on_warnings(), Meter(progress) as meter:
        parts = pipeline(named)
        parts |= algorithm_parts({**named, "algorithm": algorithm, "preset": preset, "config": config, "set": set})
        preset, file, changes = layers(session, preset, config, parts, set)
        given = zip(RANGES, (rounds, seed, threads, max_points), strict=True)
        numbers = [None if value is None else whole(name, value, *RANGES[name]) for name, value in given]
        for name, limit in [("time_limit", time_limit), ("cpu_limit", cpu_limit)]:
            if isinstance(limit, int) and abs(limit) >= LARGEST:
                whole(name, limit, 1, 10**9)
        origin = instance if isinstance(instance, str | os.PathLike) else None
        origin = known_name(instance) if isinstance(instance, Instance) else origin
        job = _native.Job(preset, file, changes, (time_limit, cpu_limit), numbers, origin)
        session.instance = instance = as_instance(instance)
        watcher = Watcher(session, instance, meter, callback)
        saving = None if place is None else (place.absolute, overwrite, history)
        try:
            outcome = job.run(instance._problem, starts(start, instance), saving, watcher)
            solutions, record, certificate, folder, fault = outcome
            raised = watcher.raised or next(iter(session.errors), None) or (_native.RunError(fault) if fault else None)
        except _native.RunError as error:
            raise watcher.raised or error from None
        finally:
            session.calls.close()
    result = Result(instance, solutions, record, certificate, place.shown(folder) if place and folder else None)
    if raised is not None:
        vars(raised)["result"] = result
        raise raised
    return result


def dry_run(
    instance: Instance | FilePath,
    *,
    preset: str | None = None,
    config: Mapping[str, Any] | FilePath | None = None,
    set: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """The resolved `config`, and a `forecast` of what remote solvers would cost. Nothing is solved or sent."""
    session = Session(instance := as_instance(instance))
    with passing_on_warnings():
        job = _native.Job(*layers(session, preset, config, {}, set))
        return json.loads(job.dry_run(instance._problem, session))  # type: ignore[no-any-return]


def starts(given: Any, instance: Instance) -> _native.Solutions | None:
    if isinstance(given, str | os.PathLike):
        return _native.read_solutions(given, instance._problem, True)
    solutions = given._compiled if isinstance(given, Front) else [given] if isinstance(given, Solution) else given
    return None if solutions is None else _native.starts_among(solutions, instance._problem)


class Watcher:
    """What the compiled code calls during a run, on the thread that called `solve`."""

    def __init__(
        self, session: Session, instance: Instance, meter: Meter, callback: Callable[[Progress], object] | None
    ) -> None:
        self.session, self.instance, self.meter, self.callback = session, instance, meter, callback
        self.holds_rounds, self.interrupt = callback is not None, session.calls.interrupt
        #: By a signal's handler or by the callback.
        self.raised: BaseException | None = None

    def show(self, done: float, text: str, rounds: int, seconds: float, front: _native.Solutions | None) -> bool:
        """Whether to stop."""
        self.meter.show(done, text)
        if front is None or self.callback is None:
            return False
        returned = self.callback(Progress(self.instance, front, rounds, seconds))
        return isinstance(returned, bool | np.bool_) and bool(returned)
