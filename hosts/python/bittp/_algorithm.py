"""A whole algorithm as the parts of a config: one call of a sampler, and nothing else that finds solutions."""

import contextlib
import inspect
from collections.abc import Mapping
from typing import Any

from ._components import Component
from ._functions import IS_ALGORITHM
from ._layers import leaves, resolved
from ._native import InputError

#: Arguments of `solve` and keys of a contender.
RIVALS = ("scalarizer", "sampler", "refiners", "command", "front", "scores")
#: The keys of a config that an algorithm decides, and those within them that it leaves open.
DECIDED = ("scalarizer.", "sampler.", "refiners.", "iteration.", "front.keep.")
OPEN = ("scalarizer.goal.", "scalarizer.ratio.", "sampler.options.")


def algorithm_parts(given: Mapping[str, Any], is_for_score: bool = False) -> dict[str, Any]:
    """`given` is a contender, or the arguments of `solve`. Without an `algorithm` there are none."""
    if (algorithm := given.get("algorithm")) is None:
        return {}
    check_function(algorithm)
    check_company(given)
    replaced = resolved(given.get("preset"), given.get("config"))["scalarizer"]
    once = {"type": "once"}
    if replaced["type"] == "renting-ratio" or replaced.get("goal") == "score":
        once |= {"goal": "score", "ratio": replaced["ratio"]}
    elif is_for_score:
        once |= {"goal": "score"}
    return {
        "scalarizer": once,
        "sampler": Component("sampler", algorithm, {IS_ALGORITHM: True}),
        "refiners": [],
        # The preset `paper` would call it again, and drop its offers.
        "iteration": {"linearize": False, "max": 1},
        "front": {"keep": "all"},
    }


def check_function(algorithm: Any) -> None:
    fix = "give a function `(instance, context)`, with any options in a `functools.partial`"
    if isinstance(algorithm, Component) or not callable(algorithm):
        raise InputError(f"algorithm: {algorithm!r} is no function\n  fix: {fix}")
    try:
        # A compiled function may have no signature.
        with contextlib.suppress(ValueError):
            inspect.signature(algorithm).bind_partial(None, None)
    except TypeError as error:
        raise InputError(f"algorithm: {error}\n  fix: {fix}") from None


def check_company(given: Mapping[str, Any]) -> None:
    changes = leaves(given.get("set") or {}) | leaves(given.get("sweep") or {})
    keys = (f"{key}." for key, value in changes.items() if value is not None)
    rivals = [name for name in RIVALS if given.get(name) is not None]
    rivals += [key[:-1] for key in keys if key.startswith(DECIDED) and not key.startswith(OPEN)]
    if rivals:
        raise InputError(
            f"algorithm: it is the whole search, and so cannot go with `{rivals[0]}`\n"
            "  fix: remove one of the two; the algorithm can call built-ins itself"
        )
    # No control does the same work less one part, so any gain would be over a run that finds a single point.
    if given.get("ablate"):
        raise InputError(
            "algorithm: it has no components that `ablate` could take away\n"
            '  fix: give it an option that turns a part off, and use `"sweep": {"sampler.options.NAME": [True, False]}`'
        )
