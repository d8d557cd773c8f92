"""What there is to tune in a config: each number and choice of its components, the steps of the search included."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import bittp

#: Most of an option's range is of no use, so a search keeps within this factor of the default.
REACH = 4
#: The kind of component under each key that can hold one.
KINDS = {"scalarizer": "scalarizer", "sampler": "sampler", "refiner": "refiner", "refiners": "refiner"}


@dataclass
class Parameter:
    #: As `--set` takes it.
    key: str
    default: Any
    #: The least and the largest value of a number.
    range: tuple[float, float] | None
    choices: list[Any]
    is_whole: bool = False
    is_logarithmic: bool = False


def search_space(preset: str = "default") -> list[Parameter]:
    config = bittp.dry_run(bittp.generate(10), preset=preset)["config"]
    return [parameter for key in KINDS if key in config for parameter in of_component(key, config[key], KINDS[key])]


def of_component(key: str, table: Any, kind: str) -> Iterator[Parameter]:
    if isinstance(table, list):
        for index, entry in enumerate(table):
            yield from of_component(f"{key}.{index}", entry, kind)
    else:
        component = next(one for one in bittp.components() if (one["kind"], one["name"]) == (kind, table["type"]))
        yield from of_options(key, table, component["options"])


def of_options(outer: str, table: dict[str, Any], options: list[dict[str, Any]]) -> Iterator[Parameter]:
    """Options that are unset stay so, and so do steps that are off."""
    for option in options:
        key, value = f"{outer}.{option['name']}", table.get(option["name"])
        if isinstance(value, dict) and option["name"] in KINDS:
            yield from of_component(key, value, KINDS[option["name"]])
        elif isinstance(value, dict):
            yield from of_options(key, value, option["options"])
        elif isinstance(value, list) and option["options"]:
            for index, entry in enumerate(value):
                if entry.get("probability") != 0:
                    yield from of_options(f"{key}.{index}", entry, option["options"])
        elif value is not None and option["choices"]:
            yield Parameter(key, value, None, option["choices"])
        elif isinstance(value, int | float) and value > 0 and option["range"]:
            least, most = option["range"]
            yield number(key, value, least, most, is_whole=option["type"] == "integer")


def number(key: str, default: float, least: float, most: float, is_whole: bool) -> Parameter:
    if most <= 1:
        return Parameter(key, default, (least, most), [])
    low, high = max(least, default / REACH), min(most, default * REACH)
    return Parameter(key, default, (max(1, round(low)), round(high)) if is_whole else (low, high), [], is_whole, True)
