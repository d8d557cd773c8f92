"""Python's values as TOML on one line, which is how configs and studies reach the compiled code."""

import json
import math
import numbers
import os
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ._numbers import LARGEST, whole


def inline(value: Any, stand_in: Callable[[Any], Any]) -> str:
    """`stand_in` gives plain data for any other object. A key whose value is None is left out."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    match value:
        case bool():
            return str(value).lower()
        case numbers.Integral():
            return str(whole("a number in a config", int(value), -LARGEST - 1))
        case numbers.Real():
            return repr(float(value))
        case str() | os.PathLike():
            return json.dumps(os.fspath(value), ensure_ascii=False).replace("\x7f", "\\u007f")
        case Mapping():
            return "{" + ", ".join(assignments(value, stand_in)) + "}"
        case Sequence():
            return "[" + ", ".join(inline(element, stand_in) for element in value) + "]"
    return inline(stand_in(value), stand_in)


def assignments(table: Mapping[str, Any], stand_in: Callable[[Any], Any]) -> list[str]:
    given = ((str(key), value) for key, value in table.items() if value is not None)
    return [f"{inline(key, stand_in)} = {inline(value, stand_in)}" for key, value in given]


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
    numpy, plain = sys.modules.get("numpy"), value
    if type(value) is dict:
        plain = {without_numpy(key): without_numpy(element) for key, element in value.items()}
    elif type(value) is list:
        plain = list(map(without_numpy, value))
    elif numpy and isinstance(value, numpy.generic) and value.dtype.kind in "biufU":
        plain = float(value) if value.dtype.kind == "f" else value.item()
    return plain if is_plain(plain) else value
