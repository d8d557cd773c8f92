"""Python's values as TOML, which is how configs and studies reach the compiled code."""

import math
import numbers
import os
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from . import _native
from ._numbers import LARGEST, whole


def inline(value: Any, stand_in: Callable[[Any], Any]) -> str:
    """`stand_in` gives plain data for any other object. A key whose value is None is left out."""
    return _native.inline_toml(plain(value, stand_in))


def plain(value: Any, stand_in: Callable[[Any], Any]) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    match value:
        case bool():
            return value
        case numbers.Integral():
            return whole("a number in a config", int(value), -LARGEST - 1)
        case numbers.Real():
            return float(value)
        case str() | os.PathLike():
            return os.fspath(value)
        case Mapping():
            return {str(key): plain(inner, stand_in) for key, inner in value.items() if inner is not None}
        case Sequence():
            return [plain(element, stand_in) for element in value]
    return plain(stand_in(value), stand_in)


def document(table: Mapping[str, Any], stand_in: Callable[[Any], Any]) -> str:
    """A line for each key."""
    entries = plain(table, stand_in).items()
    return "\n".join(f"{_native.inline_toml(key)} = {_native.inline_toml(value)}" for key, value in entries)


def is_plain(value: Any) -> bool:
    """Whether it comes back from a config as it went in."""
    if type(value) is dict:
        return all(type(key) is str and is_plain(element) for key, element in value.items())
    if type(value) is list:
        return all(map(is_plain, value))
    if type(value) is float:
        return math.isfinite(value)
    return type(value) in (bool, str) or (type(value) is int and abs(value) <= LARGEST)


def without_numpy(value: Any) -> Any:
    """With Python's own numbers and text for NumPy's scalars, if that makes all of it plain."""
    numpy, simple = sys.modules.get("numpy"), value
    if type(value) is dict:
        simple = {without_numpy(key): without_numpy(element) for key, element in value.items()}
    elif type(value) is list:
        simple = list(map(without_numpy, value))
    elif numpy and isinstance(value, numpy.generic) and value.dtype.kind in "biufU":
        simple = float(value) if value.dtype.kind == "f" else value.item()
    return simple if is_plain(simple) else value
