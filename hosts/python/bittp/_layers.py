"""A run's config, from the arguments that are laid over its preset."""

import functools
import json
import operator
from collections.abc import Mapping
from typing import Any

from . import _native
from ._components import functions_in, inline, plain_table
from ._functions import Session
from ._instances import FilePath


def layers(
    session: Session,
    preset: str | None,
    config: Mapping[str, Any] | FilePath | None,
    parts: Mapping[str, Any],
    changes: Mapping[str, Any] | None,
) -> tuple[str | None, FilePath | None, list[tuple[str, str]]]:
    """The preset, the config's file, and each `KEY=VALUE` to lay over it, with the argument that it came from."""
    file, table = (None, config) if isinstance(config, Mapping) else (config, {})
    given = [("config", key, value) for key, value in table.items()]
    for kind, part in parts.items():
        if kind == "refiners":
            given.append((kind, kind, part))
            continue
        component = plain_table(session.admit, part)
        given.append((kind, kind, component))
        for key in functions_in(kind, component):
            # The first clears the table.
            given += [(kind, key, []), (kind, key, functools.reduce(operator.getitem, key.split(".")[1:], component))]
    given += [("set", key, value) for key, value in (changes or {}).items()]
    settings = [(name, f"{key}={inline(value, session.admit)}") for name, key, value in given if value is not None]
    return preset or table.get("preset"), file, settings


def resolved(preset: str | None, config: Mapping[str, Any] | FilePath | None = None) -> dict[str, Any]:
    """The `config` over the `preset`, with the components' defaults filled in."""
    job = _native.Job(*layers(Session(), preset, config, {}, None))
    return json.loads(job.config())  # type: ignore[no-any-return]


def leaves(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in table.items():
        found |= leaves(value, f"{prefix}{key}.") if isinstance(value, Mapping) else {f"{prefix}{key}": value}
    return found
