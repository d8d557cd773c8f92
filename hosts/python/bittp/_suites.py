"""The benchmark by name."""

import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from . import _native
from ._instances import FilePath
from ._meter import Meter
from ._warnings import passing_on_warnings


def fetch(
    *wanted: str | Sequence[str], source: FilePath | Sequence[FilePath] | None = None, progress: bool | None = None
) -> Path:
    """Gets the cities of suites or benchmark instances into the cache, as `bittp fetch` does, and returns its path.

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
    """Each suite's rows, with the `instance`, its `renting_ratio`, its bounds and cap, and its `record`."""
    rows: dict[str, list[dict[str, Any]]] = json.loads(_native.suites())
    return rows
