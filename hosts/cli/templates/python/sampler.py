"""A sampler: changes the tour or one item at random, and keeps each change that helps."""

import math

import bittp


def sample(subproblem: bittp.Subproblem, context: bittp.Context, tries: int = 200) -> list[bittp.Solution]:
    instance, random = context.instance, context.random
    # The config's `start` puts a solution first among the starts, unless it finds none in the band.
    in_order = bittp.Solution(tour=list(range(instance.city_count)), picked=[])
    best = subproblem.starts[0] if subproblem.starts else in_order
    best_value = subproblem.value(instance, best)
    for _ in range(tries):
        if context.should_stop():
            break
        tour, picked = best.tour.copy(), set(best.picked)
        if instance.items and random.random() < 0.5:
            picked ^= {random.randrange(len(instance.items))}
        else:
            first, end = sorted(random.randint(1, len(tour)) for _ in range(2))
            tour[first:end] = reversed(tour[first:end])
        candidate = bittp.Solution(tour, sorted(picked))
        if (value := subproblem.value(instance, candidate)) < best_value:
            best, best_value = candidate, value
    return [best] if best_value < math.inf else []


if __name__ == "__main__":
    bittp.serve_sampler(sample)
