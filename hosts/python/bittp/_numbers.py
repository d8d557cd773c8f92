"""Whole numbers on their way to the compiled code, where each has a range."""

import operator
from typing import SupportsIndex

from ._native import InputError

LARGEST = 2**63 - 1


def whole(name: str, given: SupportsIndex, least: int = 0, most: int = LARGEST) -> int:
    try:
        number = operator.index(given)
    except TypeError:
        raise TypeError(f"{name}: expected a whole number, not {given!r}") from None
    if not least <= number <= most:
        raise InputError(f"{name}: {number} is out of range\n  fix: use {least} to {most}")
    return number
