"""Solutions whose lists are made when they are first read. `src/unread.rs` is the other half."""

from functools import cached_property
from typing import Any

from . import _native
from ._plugin import Solution


def unread(source: _native.Source) -> Solution:
    solution = object.__new__(Solution)
    vars(solution)["_source"] = source
    return solution


def on_demand(name: str) -> "cached_property[Any]":
    """A solution that has the list already never gets here."""
    attribute = cached_property(lambda solution: getattr(solution._source, name)())
    attribute.__set_name__(Solution, name)
    return attribute


def state_of(solution: Solution) -> dict[str, Any]:
    """For copies and pickles."""
    others = {name: value for name, value in vars(solution).items() if name != "_source"}
    return {"tour": solution.tour, "picked": solution.picked, **others}


# A subclass would not compare equal to the solutions that a function makes.
for name, attribute in [("tour", on_demand("tour")), ("picked", on_demand("picked")), ("__getstate__", state_of)]:
    setattr(Solution, name, attribute)
