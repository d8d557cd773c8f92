"""Instances and solutions that are given as arrays."""

import math
from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._native import InputError
from ._numbers import LARGEST
from ._plugin import Instance, Item

#: For each metric of the plane: its unit of length, and how it rounds.
ROUNDINGS: dict[str, tuple[float, Callable[[NDArray[Any]], NDArray[Any]]]] = {
    "CEIL_2D": (1, np.ceil),
    "EUC_2D": (1, np.rint),
    "ATT": (math.sqrt(10), np.ceil),
}
#: The most that rounding may change the legs from some cities to their nearest ones, as a share of their length.
MOST_DISTORTION, CITIES_LOOKED_AT, NEAR_CITIES = 0.1, 200, 4
SCALING = {
    "profits": "scale them to a smaller unit, as in `np.round(profits * 100)`, and any renting ratio likewise",
    "weights": "scale them to a smaller unit, as in `np.round(weights * 1000)`, and the capacity likewise",
    "capacity": "scale it and the weights to a smaller unit, such as grams",
    "distances": "scale them to a smaller unit, as in `np.round(distances * 1000)`",
}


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
    metric: Literal["CEIL_2D", "EUC_2D", "ATT", "GEO", "haversine"] = "CEIL_2D",
    renting_ratio: float | None = None,
    name: str = "",
) -> Instance:
    """Makes an instance from n × 2 `coordinates` or n × n `distances`, and each item's profit, weight and city.

    Distances are whole numbers, so coordinates are refused if rounding would distort them. With the `metric`
    "haversine", coordinates are latitudes and longitudes in degrees, and distances are in metres.
    Beside `distances`, coordinates only serve the report's map.
    """
    if coordinates is None and distances is None:
        raise InputError("give either `coordinates` or `distances`")
    places = None if coordinates is None else numbers(coordinates, "coordinates", 2)
    is_on_the_globe = places is not None and metric.lower() == "haversine"
    given = {"profits": profits, "weights": weights, "cities": cities}
    columns = [amounts(values, key, 1).tolist() for key, values in given.items()]
    for key, column in zip(given, columns, strict=True):
        if column and (least := min(column)) < 0:
            raise InputError(f"{key}: item {column.index(least)} has {least}; give whole numbers from 0")
    if len({len(column) for column in columns}) > 1:
        lengths = ", ".join(str(len(column)) for column in columns)
        raise InputError(f"profits, weights and cities have the lengths {lengths}; give one of each per item")
    instance = Instance(
        items=list(map(Item, *columns)),
        capacity=amounts(capacity, "capacity", 0).item(),
        min_speed=min_speed,
        max_speed=max_speed,
        coordinates=None if places is None else places.tolist(),
        distances=None if distances is None else [row.tolist() for row in amounts(distances, "distances", 2)],
        metric=metric if distances is None or is_on_the_globe else "EXPLICIT",
        renting_ratio=renting_ratio,
        name=name,
    )
    _ = instance._problem  # checks it
    if places is not None and instance.metric.upper() in ROUNDINGS:
        check_rounding(places.astype(float), instance.metric.upper())
    return instance


def check_rounding(places: NDArray[np.float64], metric: str) -> None:
    """It looks at the legs between near cities, of which good tours are made. Whole coordinates always pass."""
    unit, rounded = ROUNDINGS[metric]
    places, is_whole = places / unit, (places == np.rint(places)).all()
    # Rounding changes a leg by less than 1, and no tour is shorter than twice the map's width.
    if is_whole or len(places) <= MOST_DISTORTION * 2 * np.ptp(places, axis=0).max():
        return
    distinct = np.unique(places, axis=0)
    if not (count := min(NEAR_CITIES, len(distinct) - 1)):
        return
    lengths = (np.hypot(*(distinct - place).T) for place in distinct[:: len(distinct) // CITIES_LOOKED_AT + 1])
    legs = np.concatenate([np.partition(row, count)[: count + 1] for row in lengths])
    legs = legs[legs > 0]
    if (distortion := abs(rounded(legs) - legs).sum() / legs.sum()) > MOST_DISTORTION:
        factor = 10 ** math.ceil(math.log10(100 / legs.mean()))
        raise InputError(
            f"coordinates: near cities are about {legs.mean():.2g} apart, and the metric {metric} rounds each distance "
            f"to a whole number, which changes them by {distortion:.0%}\n"
            f"  fix: scale the coordinates, as in `coordinates * {factor}`; "
            'for latitudes and longitudes in degrees, pass metric="haversine"'
        )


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


def amounts(given: ArrayLike, name: str, dimensions: int) -> NDArray[np.int64]:
    """Whole numbers, as far as floating point can tell: 8.7 * 100 falls just short of 870."""
    array = numbers(given, name, dimensions)
    if array.dtype.kind == "f" and np.isfinite(array).all():
        nearest, error = np.rint(array), max(1e-12, 4 * float(np.finfo(array.dtype).eps))
        if (fractions := array[abs(array - nearest) > np.minimum(error * np.maximum(abs(array), 1), 1e-3)]).size:
            advice = SCALING.get(name, "")
            raise InputError(f"{name}: {fractions[0]} is not a whole number" + (advice and f"\n  fix: {advice}"))
        array = nearest
    return whole_numbers(array, name, dimensions)
