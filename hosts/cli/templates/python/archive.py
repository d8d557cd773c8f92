"""An archive: takes a solution only if no held one is nearly as good."""

import bittp


def update(
    held: list[bittp.Point], candidate: bittp.Point, context: bittp.Context, least_gain: float = 0.002
) -> list[bittp.Point]:
    time, profit = candidate.time * (1 + least_gain), candidate.profit * (1 - least_gain)
    if any(point.time <= time and point.profit >= profit for point in held):
        return held
    return [point for point in held if point.time < candidate.time or point.profit > candidate.profit] + [candidate]


if __name__ == "__main__":
    bittp.serve_archive(update)
