"""An operator as a step of the default search, and a study of what it adds. docs/tutorial.md goes through it."""

import argparse

import bittp
import numpy as np


def heavy_last(
    subproblem: bittp.Subproblem, start: bittp.Solution, context: bittp.Context, cities: int = 20
) -> bittp.Solution:
    """Puts off the cities where the load grows most, each to the later place that gains most."""
    tour = bittp.LoadedTour(start, subproblem, context)
    gained = np.diff(context.instance.loads(start), prepend=0)
    for city in np.array(start.tour)[np.argsort(-gained, kind="stable")[:cities]]:
        if context.should_stop():
            break
        here = tour.solution.tour.index(city)
        moves = [(here, here, after, 0) for after in range(here + 1, len(start.tour))]
        if moves and (prices := tour.price("shift", moves, below=0)).min() < 0:
            tour.apply("shift", *moves[prices.argmin()])
    return tour.solution


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cities", type=int, default=200)
    parser.add_argument("--seconds", type=float, default=2.0, help="for each run")
    parser.add_argument("--seeds", type=int, default=8)
    arguments = parser.parse_args()
    instance = bittp.generate(arguments.cities, 3, kind="bounded-strongly-corr")

    steps = bittp.steps()
    steps.insert(2, bittp.step(refiner=heavy_last, share=0.2))
    search = bittp.sampler("memetic", steps=steps)

    for row in bittp.solve(instance, sampler=search, rounds=3).record["components"]:
        if row.get("within") == "memetic":
            print(f"{row['name']}: {row['calls']} calls, {row.get('gains', 0)} gains, {row['seconds']:.3f} s")

    study = {
        "instances": [instance],
        "seeds": arguments.seeds,
        "budget": {"time_limit_secs": arguments.seconds},
        "contenders": [{"name": "heavy last", "sampler": search, "ablate": ["heavy_last"]}],
    }
    comparison = bittp.compare(study, out="runs/heavy-last")
    print(comparison)


# Each run of the study imports this file to find `heavy_last`, and must not start the study again.
if __name__ == "__main__":
    main()
