"""Python's values as TOML on one line, which is how configs and studies reach the compiled code."""

import json
import numbers
import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any


def inline(value: Any, stand_in: Callable[[Any], Any]) -> str:
    """`stand_in` gives plain data for any other object. A key whose value is None is left out."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    match value:
        case bool():
            return str(value).lower()
        case numbers.Integral():
            return str(int(value))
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
    return type(value) in (bool, str) or (type(value) in (int, float) and abs(value) < 2**63)
