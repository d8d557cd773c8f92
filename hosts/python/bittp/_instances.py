"""Instances from files and from the generator, and their compiled side."""

import os
from pathlib import Path
from typing import Literal, TypeAlias

from ._native import InputError, Problem
from ._numbers import whole
from ._plugin import Instance, Item
from ._warnings import passing_on_warnings

FilePath: TypeAlias = str | os.PathLike[str]


def read_instance(path: FilePath, renting_ratio: float | None = None) -> Instance:
    """Reads a .ttp file, in any form that the command takes, or after `fetch` builds a benchmark instance by its name.

    A `renting_ratio` replaces the file's, or the published one.
    """
    with passing_on_warnings():
        return instance_of(Problem.read(path, renting_ratio), file_stem(path))


def generate(
    cities: int | FilePath,
    items_per_city: int = 1,
    *,
    kind: Literal["uncorr", "uncorr-similar-weights", "bounded-strongly-corr"] = "uncorr",
    capacity_category: int = 5,
    seed: int = 1,
) -> Instance:
    """Makes an instance like the benchmark's. `cities` is a number of random cities, or a TSPLIB file.

    The knapsack holds `capacity_category` elevenths of the items' weight, from 1 to 10.
    """
    count, tsplib = (0, cities) if isinstance(cities, str | os.PathLike) else (whole("cities", cities, 1, 10**6), None)
    each = whole("items_per_city", items_per_city, 0, 10**7)
    category = whole("capacity_category", capacity_category, 1, 10)
    with passing_on_warnings():
        return instance_of(Problem.generate(count, tsplib, each, kind, category, whole("seed", seed, 0, 2**64 - 1)))


def benchmark_instance(name: str, tsplib: FilePath, renting_ratio: float | None = None) -> Instance:
    """The published instance `name`, such as "a280_n279_uncorr_01", on the cities of a TSPLIB file."""
    with passing_on_warnings():
        return instance_of(Problem.of_benchmark(name, tsplib, renting_ratio), name.removesuffix(".ttp"))


def as_instance(given: Instance | FilePath) -> Instance:
    if not isinstance(given, Instance | str | os.PathLike):
        raise TypeError(f"expected a bittp.Instance or the path of one, not {type(given).__name__}")
    return given if isinstance(given, Instance) else read_instance(given)


def file_stem(path: FilePath) -> str:
    """What a study calls the instance in this file."""
    return Path(Path(path).name.removesuffix(".gz").removesuffix(".zst")).stem


def known_name(instance: Instance) -> str | None:
    """The name of its file or in the benchmark, under which results are published. A variant has none."""
    if instance._origin and instance._origin[1:] == (instance.name, instance._problem.fingerprint()):
        return instance._origin[0]
    return None


def instance_of(problem: Problem, known_as: str | None = None) -> Instance:
    fields = problem.fields()
    origin = (known_as, fields["name"], problem.fingerprint()) if known_as else None
    instance = Instance(**{**fields, "items": map(Item._make, fields["items"])}, _origin=origin)
    vars(instance)["_problem"] = problem
    return instance


def compile_instance(instance: Instance) -> Problem:
    places = (instance.coordinates, instance.distances)
    thief = (instance.capacity, instance.min_speed, instance.max_speed)
    try:
        return Problem(instance.name, instance.metric, places, instance.items, thief, instance.renting_ratio)
    except (TypeError, OverflowError) as error:
        fix = (
            "give rows of numbers, and whole numbers from 0 as the capacity and as each item's profit, weight and city"
        )
        raise InputError(f"the instance is malformed: {error}\n  fix: {fix}") from error
