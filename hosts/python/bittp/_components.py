"""Built-ins and functions as the components of a run."""

from __future__ import annotations

import functools
import json
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Protocol, TypeAlias

from . import _dimod, _native, _toml
from ._functions import Session
from ._plugin import Context


class DimodSampler(Protocol):
    @property
    def parameters(self) -> Mapping[str, Any]: ...

    def sample(self, bqm: Any, /) -> Any: ...


#: A built-in's name, its table as in a config, or a function.
Given: TypeAlias = str | Mapping[str, Any] | Callable[..., Any]
#: Gives the keys that name a function, from the function and its label.
Namer: TypeAlias = Callable[[Callable[..., Any], str], dict[str, str]]

FORMS = ["takes_time_cap", "takes_reference"]
# What a function cannot say for itself, besides `may_charge`. Any other option is passed to it.
OWN_KEYS = {
    "scalarizer": ["uses_bands", "score_ratio", "asks_for_proof", "child_components"],
    "sampler": ["start", "calls_in_flight", "keeps_tour", "remote_estimate", "child_components", *FORMS],
    "refiner": ["trades_time_for_profit", "fills_front", "child_components", *FORMS],
    "archive": ["child_components"],
    "qubo-solver": ["max_variables", "calls_in_flight", "remote_estimate", "child_components"],
}
# The options in which built-ins hold other components, and the kind of those.
HELD = {"solver": "qubo-solver", "search": "sampler", "members": "sampler"}
METHODS = {"sampler": "sample", "refiner": "refine", "qubo-solver": "solve"}


class Component:
    """A built-in component or a function, with its options. `bittp.sampler` and its like make one."""

    def __init__(self, kind: str, what: Given | DimodSampler, options: Mapping[str, Any]) -> None:
        if isinstance(what, str):
            options = {key: as_held(HELD[key], value) if key in HELD else value for key, value in options.items()}
        if isinstance(what, str) and what == "memetic" and options.get("steps") is not None:
            options = {**options, "steps": as_steps(options["steps"])}
        self.kind, self._what, self._options = kind, what, dict(options)
        self._session = Session()
        self._table = inline(self, self._session.admit)
        _native.BuiltIn(kind, self._table, None, self._session)

    def __call__(self, *arguments: Any, share: float = 1.0) -> Any:
        """Takes what a function of its kind takes, the context last, and works for a `share` of the time left."""
        if self.kind not in METHODS:
            raise TypeError(f"a built-in {self.kind} keeps state, so only `bittp.solve` can call it")
        if not (arguments and isinstance(context := arguments[-1], Context)):
            raise TypeError(f"the last argument of a {self.kind} is the context")
        # Once per run, so that its calls share tables and a connection, and no run depends on an earlier one.
        prepared = vars(context).get("_prepared", vars(context.instance).setdefault("_prepared", {}))
        key = (self.kind, self._table, context.plan, *map(id, self._session.functions.values()))
        if key not in prepared:
            session = Session(context.instance)
            session.functions = self._session.functions
            built_in = _native.BuiltIn(self.kind, self._table, context.instance._problem, session, context.plan)
            prepared.setdefault(key, (getattr(built_in, METHODS[self.kind]), session))
        method, session = prepared[key]
        try:
            return method(*arguments, share)
        except _native.RunError:
            if not session.errors:
                raise
        raise session.errors.pop()

    def __repr__(self) -> str:
        return f"<{self.kind} {self._table}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Component, (self.kind, self._what, self._options)


def scalarizer(what: Given, /, **options: Any) -> Component:
    """Makes a scalarizer from the name of a built-in one, or from a function `(state, context)`.

    A function that poses subproblems with a profit band needs `uses_bands=True`.
    """
    return Component("scalarizer", what, options)


def sampler(what: Given, /, **options: Any) -> Component:
    """Makes a sampler from the name of a built-in one, or from a function `(subproblem, context)`.

    The result can be called like such a function.
    For a function, `start="random"`, `"plain"` or `"tuned"` puts that start first among the subproblem's.
    With `takes_time_cap=True` or `takes_reference=True`, it gets subproblems of that form as they are.
    """
    return Component("sampler", what, options)


def refiner(what: Given, /, **options: Any) -> Component:
    """Makes a refiner from the name of a built-in one, or from a function `(subproblem, start, context)`.

    The result can be called like such a function.
    """
    return Component("refiner", what, options)


def archive(what: Given, /, **options: Any) -> Component:
    """Makes an archive from the name of a built-in one, or from a function `(held, candidate, context)`."""
    return Component("archive", what, options)


def qubo_solver(what: Given | DimodSampler, /, **options: Any) -> Component:
    """Makes a QUBO solver from the name of a built-in one, a function `(qubo, context)`, or a dimod sampler.

    Give the result to `sampler("qubo", solver=…)`. `max_variables` is the size of the largest QUBO that it takes.
    A dimod sampler's other options go to its `sample`.
    """
    return Component("qubo-solver", what, options)


def components() -> list[dict[str, Any]]:
    """Every built-in, with its `kind`, `name`, `summary` and `options`.

    An option has a `name`, `type`, `default` and `meaning`; the `range` of a number, or the `choices` of a word; and
    for a table or a list of tables, `options` of its own.
    """
    return json.loads(_native.catalogue())  # type: ignore[no-any-return]


def as_component(kind: str, given: Any) -> Component:
    if isinstance(given, Component) and given.kind != kind:
        raise _native.InputError(f"{given!r} is given as a {kind}; make it with bittp.{kind.replace('-', '_')}")
    return given if isinstance(given, Component) else Component(kind, given, {})


def as_part(kind: str, given: Any) -> Component | Mapping[str, Any]:
    """A name or a table is checked with the config, which may have the options that it lacks."""
    if isinstance(given, str):
        return {"type": given}
    return given if isinstance(given, Mapping) else as_component(kind, given)


def as_held(kind: str, given: Any) -> Any:
    if isinstance(given, list | tuple):
        return [as_held(kind, one) for one in given]
    return None if given is None else as_part(kind, given)


def as_steps(given: Any) -> list[dict[str, Any]]:
    """A copy, so that editing the list for the next sampler does not change this one."""
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise _native.InputError("sampler.steps: it is no list\n  fix: edit the list that bittp.steps() returns")
    steps = []
    for index, step in enumerate(given):
        if not isinstance(step, Mapping):
            raise _native.InputError(f"sampler.steps.{index}: {step!r} is no step\n  fix: make it with bittp.step")
        held = {kind: as_held(kind, step[kind]) for kind in ("sampler", "refiner") if kind in step}
        steps.append(copied({**step, **held}))
    return steps


def copied(value: Any) -> Any:
    """Its tables and lists are new, and its components the same."""
    if isinstance(value, Mapping):
        return {key: copied(inner) for key, inner in value.items()}
    return [copied(inner) for inner in value] if isinstance(value, list) else value


def pipeline(parts: Mapping[str, Any]) -> dict[str, Any]:
    """The components that `parts` has under the keys of a config."""
    chosen: dict[str, Any] = {
        kind: as_part(kind, parts[kind]) for kind in ("scalarizer", "sampler", "archive") if parts.get(kind) is not None
    }
    if (refiners := parts.get("refiners")) is not None:
        is_one = isinstance(refiners, str | Mapping) or not isinstance(refiners, Iterable)
        chosen["refiners"] = [as_part("refiner", one) for one in ([refiners] if is_one else refiners)]
    return chosen


def inline(value: Any, namer: Namer) -> str:
    """A part of a config as TOML, with a table for each component or function in it."""
    return _toml.inline(value, functools.partial(table_of, namer))


def plain_table(namer: Namer, given: Any) -> Mapping[str, Any]:
    """That of a component, with a table for each that it holds outside a list."""
    table = given if isinstance(given, Mapping) else table_of(namer, given)
    return {key: table_within(namer, value) for key, value in table.items()}


def table_within(namer: Namer, value: Any) -> Any:
    return plain_table(namer, value) if isinstance(value, Mapping) or callable(value) or is_dimod(value) else value


def functions_in(key: str, table: Mapping[str, Any]) -> list[str]:
    """Their keys. All functions have one `type`, but none may take over the options of another."""
    if table.get("type") == "python":
        return [key]
    inner = ((f"{key}.{name}", value) for name, value in table.items() if isinstance(value, Mapping))
    return [found for place, value in inner for found in functions_in(place, value)]


def table_of(namer: Namer, given: Any) -> Mapping[str, Any]:
    if not isinstance(given, Component):
        return function_table(namer, "qubo-solver" if is_dimod(given) else "", given, {})
    if isinstance(given._what, str):
        return {"type": given._what, **given._options}
    if isinstance(given._what, Mapping):
        return {**given._what, **given._options}
    return function_table(namer, given.kind, given._what, given._options)


def function_table(namer: Namer, kind: str, function: Any, options: Mapping[str, Any]) -> dict[str, Any]:
    own = {key: options[key] for key in [*OWN_KEYS.get(kind, []), "may_charge"] if key in options}
    options = {key: value for key, value in options.items() if key not in own}
    if isinstance(function, functools.partial) and not function.args:
        function, options = function.func, {**function.keywords, **options}
    options = {key: _toml.without_numpy(value) for key, value in options.items()}
    named = function if hasattr(function, "__qualname__") else type(function)
    label = f"{named.__module__}:{named.__qualname__}"
    if is_dimod(function):
        if kind != "qubo-solver":
            raise TypeError(f'{label} solves QUBOs; give it as bittp.sampler("qubo", solver=…)')
        if may_charge(function):
            own.setdefault("may_charge", True)
        function = functools.partial(_dimod.solve, function)
    elif not callable(function):
        raise TypeError(f"expected a number, text, a list, a dict, a component or a function, not {named.__name__}")
    # What a config cannot hold stays with the function, and out of the run record.
    if objects := {key: value for key, value in options.items() if not _toml.is_plain(value)}:
        function = functools.partial(function, **objects)
    plain = {key: value for key, value in options.items() if key not in objects}
    return {"type": "python", **namer(function, label), "options": plain, **own}


def may_charge(sampler: Any) -> bool:
    """A composite is judged by the samplers that it wraps."""
    innermost = [type(layer) for layer in _dimod.layers_of(sampler) if not getattr(layer, "children", ())]
    return not all(_native.BuiltIn.is_classical(f"{kind.__module__}:{kind.__name__}") for kind in innermost)


def is_dimod(given: Any) -> bool:
    return hasattr(given, "sample") and hasattr(given, "parameters") and not isinstance(given, type)
