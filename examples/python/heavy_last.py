"""A sampler on top of the built-ins: after a short annealing, it puts off the cities where the load grows most."""

import bittp
import numpy as np

anneal = bittp.sampler("annealing", moves_per_city=100)


def heavy_last(subproblem: bittp.Subproblem, context: bittp.Context, cities: int = 20) -> list[bittp.Solution]:
    found = []
    for start in anneal(subproblem, context, share=0.8):
        tour, count = bittp.LoadedTour(start, subproblem, context), len(start.tour)
        gained = np.diff(context.instance.loads(start), prepend=0)
        for city in np.array(start.tour)[np.argsort(-gained)[:cities]]:
            here = tour.solution.tour.index(city)
            moves = [(here, here, after, 0) for after in range(here + 1, count)]
            if moves and (prices := tour.price("shift", moves, below=0)).min() < 0:
                tour.apply("shift", *moves[prices.argmin()])
        found.append(tour.solution)
    return found
