"""The benchmark by name."""

import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal

from . import _native
from ._instances import FilePath
from ._meter import Meter
from ._numbers import whole
from ._warnings import passing_on_warnings


def fetch(
    *wanted: str | Sequence[str], source: FilePath | Sequence[FilePath] | None = None, progress: bool | None = None
) -> Path:
    """Gets the cities of suites, sets of cities or instances into the cache, as `bittp fetch` does. Returns its path.

    `source` is a folder or URL with TSPLIB's files, or several to try in turn. Without it, they come from where they
    are published.
    """
    names = [name for given in wanted for name in ([given] if isinstance(given, str) else given)]
    if not names:
        raise _native.InputError("nothing to fetch\n  fix: name a suite, such as 'gecco2019', or an instance")
    sources = [source] if isinstance(source, str | os.PathLike) else source or []
    with passing_on_warnings(), Meter(progress) as meter:
        return Path(_native.fetch(names, [os.fspath(place) for place in sources], meter.show))


def suites() -> dict[str, list[dict[str, Any]]]:
    """Each suite's rows, with the `instance`, its `renting_ratio`, and any bounds, cap and `record`."""
    rows: dict[str, list[dict[str, Any]]] = json.loads(_native.suites())
    return rows


def sample(
    count: int,
    *,
    seed: int = 1,
    half: Literal["train", "test"] | None = None,
    min_cities: int | None = None,
    max_cities: int | None = None,
    max_items: int | None = None,
    only: str | Sequence[str] = (),
    suite: str = "benchmark",
) -> list[str]:
    """The names of the instances that a study draws with this `sample`, `only` and `suite`."""
    given = {"count": count, "seed": seed, "min_cities": min_cities, "max_cities": max_cities, "max_items": max_items}
    numbers = {key: whole(key, value) for key, value in given.items() if value is not None}
    return _native.sample(suite, [only] if isinstance(only, str) else list(only), {**numbers, "half": half})
