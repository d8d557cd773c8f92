"""Instances and solutions that are given as arrays."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._native import InputError
from ._numbers import LARGEST
from ._plugin import Instance, Item


def instance_from_arrays(
    *,
    coordinates: ArrayLike | None = None,
    distances: ArrayLike | None = None,
    profits: ArrayLike,
    weights: ArrayLike,
    cities: ArrayLike,
    capacity: int,
    min_speed: float = 0.1,
    max_speed: float = 1.0,
    metric: Literal["CEIL_2D", "EUC_2D", "ATT", "GEO"] = "CEIL_2D",
    renting_ratio: float | None = None,
    name: str = "",
) -> Instance:
    """Makes an instance from n × 2 `coordinates` or n × n `distances`, and each item's profit, weight and city."""
    if (coordinates is None) == (distances is None):
        raise InputError("give either `coordinates` or `distances`")
    given = {"profits": profits, "weights": weights, "cities": cities}
    columns = [whole_numbers(values, key, 1).tolist() for key, values in given.items()]
    for key, column in zip(given, columns, strict=True):
        if column and (least := min(column)) < 0:
            raise InputError(f"{key}: item {column.index(least)} has {least}; give whole numbers from 0")
    if len({len(column) for column in columns}) > 1:
        lengths = ", ".join(str(len(column)) for column in columns)
        raise InputError(f"profits, weights and cities have the lengths {lengths}; give one of each per item")
    instance = Instance(
        items=list(map(Item, *columns)),
        capacity=whole_numbers(capacity, "capacity", 0).item(),
        min_speed=min_speed,
        max_speed=max_speed,
        coordinates=None if coordinates is None else numbers(coordinates, "coordinates", 2).tolist(),
        distances=None if distances is None else [row.tolist() for row in whole_numbers(distances, "distances", 2)],
        metric=metric if distances is None else "EXPLICIT",
        renting_ratio=renting_ratio,
        name=name,
    )
    _ = instance._problem  # checks it
    return instance


def evaluate_many(instance: Instance, tours: ArrayLike, packings: ArrayLike) -> tuple[NDArray[Any], NDArray[Any]]:
    tours, packings = numbers(tours, "tours", 2), numbers(packings, "packings", 2)
    if tours.dtype != np.int32:
        tours = whole_numbers(tours, "tours", 2)
    if packings.dtype in (np.bool_, np.uint8, np.int8):
        packings = packings.view(np.uint8)
    elif packings.dtype != np.int32:
        packings = whole_numbers(packings, "packings", 2)
    return instance._problem.evaluate_many(tours, packings)  # type: ignore[no-any-return]


def numbers(given: ArrayLike, name: str, dimensions: int) -> NDArray[Any]:
    array = np.asarray(given)
    if array.dtype == object and (huge := [one for one in array.flat if type(one) is int and abs(one) > LARGEST]):
        raise InputError(f"{name}: {huge[0]} is not a whole number of 64 bits")
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name}: expected numbers, not {array.dtype}")
    if array.ndim != dimensions:
        raise InputError(f"{name}: the shape is {array.shape}; give an array of {dimensions} dimensions")
    return array if array.flags.aligned else array.copy()


def whole_numbers(given: ArrayLike, name: str, dimensions: int) -> NDArray[np.int64]:
    array = numbers(given, name, dimensions)
    with np.errstate(invalid="ignore"):
        whole = array.astype(np.int64, copy=False)
    if whole is not array and (wrong := array[whole != array]).size:
        raise InputError(f"{name}: {wrong[0]} is not a whole number of 64 bits")
    return whole
