"""Instances from files and from the generator, and their compiled side."""

import os
from typing import Literal, TypeAlias

from ._native import InputError, Problem
from ._plugin import Instance, Item
from ._warnings import passing_on_warnings

FilePath: TypeAlias = str | os.PathLike[str]


def read_instance(path: FilePath) -> Instance:
    """Reads a .ttp file, in any form that the command takes."""
    with passing_on_warnings():
        return instance_of(Problem.read(path))


def generate(
    cities: int | FilePath,
    items_per_city: int = 1,
    *,
    kind: Literal["uncorr", "uncorr-similar-weights", "bounded-strongly-corr"] = "uncorr",
    capacity_category: int = 5,
    seed: int = 1,
) -> Instance:
    """An instance like the benchmark's, on so many random cities or on those of a TSPLIB file.

    The knapsack holds `capacity_category` elevenths of the items' weight, from 1 to 10.
    """
    count, tsplib = (0, cities) if isinstance(cities, str | os.PathLike) else (cities, None)
    try:
        with passing_on_warnings():
            return instance_of(Problem.generate(count, tsplib, items_per_city, kind, capacity_category, seed))
    except OverflowError as error:
        raise InputError("generate: a number is negative or far too large") from error


def benchmark_instance(name: str, tsplib: FilePath, renting_ratio: float | None = None) -> Instance:
    """The published instance `name`, such as "a280_n279_uncorr_01", on the cities of a TSPLIB file."""
    with passing_on_warnings():
        return instance_of(Problem.of_benchmark(name, tsplib, renting_ratio))


def as_instance(given: Instance | FilePath) -> Instance:
    if not isinstance(given, Instance | str | os.PathLike):
        raise TypeError(f"expected a bittp.Instance or the path of one, not {type(given).__name__}")
    return given if isinstance(given, Instance) else read_instance(given)


def instance_of(problem: Problem) -> Instance:
    fields = problem.fields()
    instance = Instance(**{**fields, "items": list(map(Item._make, fields["items"]))})
    vars(instance)["_problem"] = problem
    return instance


def compile_instance(instance: Instance) -> Problem:
    metric, places = instance.metric, instance.coordinates
    if instance.distances is not None:
        metric, places = "EXPLICIT", instance.distances
    if places is None:
        raise InputError("the instance has no cities; give it `coordinates` or `distances`")
    thief = (instance.capacity, instance.min_speed, instance.max_speed)
    try:
        return Problem(instance.name, metric, places, instance.items, thief, instance.renting_ratio)
    except (TypeError, OverflowError) as error:
        fix = (
            "give rows of numbers, and whole numbers from 0 as the capacity and as each item's profit, weight and city"
        )
        raise InputError(f"the instance is malformed: {error}\n  fix: {fix}") from error
