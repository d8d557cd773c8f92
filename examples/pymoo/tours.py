"""Short tours to start a population from: nearest neighbour, then 2-opt with double-bridge kicks."""

import time

import numpy as np
from thief import Array

KICKS = 100


def short_tours(distances: Array, count: int, random: np.random.Generator, deadline: float) -> list[Array]:
    """Up to `count` tours from city 0, each in both directions."""
    tours: list[Array] = []
    while len(tours) < 2 * count and (not tours or time.monotonic() < deadline):
        best = two_opt(nearest_neighbour(distances, int(random.integers(len(distances)))), distances)
        for _ in range(KICKS):
            if time.monotonic() > deadline:
                break
            one, two, three, four = np.split(best, np.sort(random.integers(len(best), size=3)))
            kicked = two_opt(np.concatenate([one, three, two, four]), distances)
            best = min(best, kicked, key=lambda tour: distances[tour, np.roll(tour, -1)].sum())
        best = np.roll(best, -int(np.argmin(best)))
        tours += [best, np.roll(best[::-1], 1)]
    return tours


def nearest_neighbour(distances: Array, start: int) -> Array:
    tour, barred = [start], np.zeros(len(distances))
    while len(tour) < len(distances):
        barred[tour[-1]] = np.inf
        tour.append(int(np.argmin(distances[tour[-1]] + barred)))
    return np.array(tour)


def two_opt(tour: Array, distances: Array) -> Array:
    while True:
        between = distances[tour][:, tour]
        legs = distances[tour, np.roll(tour, -1)]
        changes = np.triu(between + np.roll(between, (-1, -1), axis=(0, 1)) - legs - legs[:, None], 1)
        first, last = divmod(int(changes.argmin()), len(tour))
        if changes[first, last] >= 0:
            return tour
        tour[first + 1 : last + 1] = tour[last:first:-1]
